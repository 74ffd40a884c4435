pub fn serve() -> anyhow::Result<bool> {
    anyhow::bail!("the language server is not available yet")
}
