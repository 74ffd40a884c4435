pub fn check(
    _: &super::check::Selection,
    _: Option<super::config::Solver>,
) -> anyhow::Result<crate::diagnostic::Report> {
    anyhow::bail!("`--types` is not available yet")
}
