//! What the team's other tools need, now that the game is made from the output.

use super::Setup;
use crate::base::diagnostic::Report;
use crate::project::disk::files::read_lossy;

const VS_CODE_SETTINGS: [&str; 2] = [
    r#""luau-lsp.sourcemap.autogenerate": false"#,
    r#""luau-lsp.sourcemap.sourcemapFile": ".luaux/sourcemap.json""#,
];

impl Setup<'_> {
    pub(super) fn advise_on_other_tools(&mut self) {
        let out = self.name_of(&self.project.out);
        let tools: [(&[&str], String); 4] = [
            (
                &[".darklua.json", ".darklua.json5"],
                format!(
                    "darklua does not read .luaux files; run it on `{out}`, after `luaux build`"
                ),
            ),
            (
                &["moonwave.toml", "moonwave.json"],
                format!(
                    "Moonwave does not read .luaux files; \
                        run it with `--code {out}`, after `luaux build`"
                ),
            ),
            (
                &["selene.toml"],
                "Selene does not read .luaux files; `luaux check --selene` lints them".into(),
            ),
            (
                &["stylua.toml", ".stylua.toml"],
                "StyLua does not read .luaux files; `luaux fmt` formats them, in this style".into(),
            ),
        ];
        for (names, advice) in tools {
            if let Some(config) =
                names.iter().map(|name| self.project.root.join(name)).find(|file| file.is_file())
            {
                self.advise(&config, &advice);
            }
        }
    }

    /// Rojo's own sourcemap has only the paths in `out`, with which luau-lsp cannot follow a
    /// require in the sources.
    pub(super) fn set_up_vs_code(&mut self) -> Result<(), Report> {
        let file = self.project.root.join(".vscode").join("settings.json");
        if file.symlink_metadata().is_err() {
            return self.create(&file, &format!("{{\n\t{}\n}}\n", VS_CODE_SETTINGS.join(",\n\t")));
        }
        if !read_lossy(&file).is_ok_and(|text| text.contains(".luaux/sourcemap.json")) {
            self.advise(&file, &format!("for luau-lsp, add {}", VS_CODE_SETTINGS.join(" and ")));
        }
        Ok(())
    }
}
