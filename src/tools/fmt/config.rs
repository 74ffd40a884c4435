//! Finds a file's style as StyLua does.

use std::path::Path;

use stylua_lib::{Config, LuaVersion, editorconfig};

use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::text::span;
use crate::project::disk::files::read_text;
use crate::project::problem;

/// The nearest `stylua.toml` that is not above the folder `top`, or else what `.editorconfig` says.
/// `file` need not exist.
pub fn config_for(file: &Path, top: &Path) -> Result<Config, Report> {
    let folders = file.ancestors().skip(1).take_while(|folder| folder.starts_with(top));
    let mut candidates =
        folders.flat_map(|folder| ["stylua.toml", ".stylua.toml"].map(|name| folder.join(name)));
    let config = match candidates.find(|candidate| candidate.is_file()) {
        Some(found) => read_stylua_toml(&found)?,
        None => from_editorconfig(file)?,
    };
    Ok(Config { syntax: LuaVersion::Luau, ..config })
}

fn read_stylua_toml(file: &Path) -> Result<Config, Report> {
    let text = read_text(file)?;
    toml::from_str(&text).map_err(|error| {
        let place = error.span().map_or(span(0, 0), |place| span(place.start, place.end));
        Report::about(
            file,
            Some(&text),
            Diagnostic::new(Code::Config, place, error.message().trim_end()),
        )
    })
}

/// With no section of its own, a `.luaux` file keeps the style that it had as `.luau`.
fn from_editorconfig(file: &Path) -> Result<Config, Report> {
    let with_extension = |extension: &str| {
        editorconfig::parse(Config::default(), &file.with_extension(extension)).map_err(|error| {
            Report::about(
                file,
                None,
                problem(Code::Config, format!("its `.editorconfig` cannot be read: {error}")),
            )
        })
    };
    if let Some(extension) =
        file.extension().and_then(|end| end.to_str()).filter(|end| *end != "luaux")
    {
        return with_extension(extension);
    }
    let (of_luaux, of_any_file) = (with_extension("luaux")?, with_extension("any")?);
    // `Config` cannot be compared in another way.
    let has_own_section = format!("{of_luaux:?}") != format!("{of_any_file:?}");
    if has_own_section { Ok(of_luaux) } else { with_extension("luau") }
}
