//! `luaux fmt`. StyLua does the layout: each extension is disguised as the Luau that is most like it, and put back afterwards.

mod disguise;
mod ignored;
mod outline;
mod restore;

use std::path::Path;

use stylua_lib::{Config, LuaVersion, OutputVerification, SortRequiresConfig};

use self::disguise::Disguise;
pub use self::ignored::Ignored;
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::faults;
use crate::base::text::{ColumnUnit, LineIndex, span};
use crate::compiler::syntax;
use crate::compiler::syntax::ast::Block;
use crate::project::disk::files::read_text;
use crate::project::originals::report_of;
use crate::project::problem;

/// StyLua itself may move a line again when it is given its own result.
const MAX_PASSES: usize = 4;

/// The nearest `stylua.toml`, or else what `.editorconfig` says of a `.luau` file in the same place.
fn config_for(file: &Path) -> Result<Config, Report> {
    let mut candidates =
        file.ancestors().skip(1).flat_map(|folder| ["stylua.toml", ".stylua.toml"].map(|name| folder.join(name)));
    let config = match candidates.find(|candidate| candidate.is_file()) {
        Some(found) => {
            let text = read_text(&found)?;
            toml::from_str(&text).map_err(|error| {
                let place = error.span().map_or(span(0, 0), |place| span(place.start, place.end));
                Report::about(&found, Some(&text), Diagnostic::new(Code::Config, place, error.message().trim_end()))
            })?
        }
        None => stylua_lib::editorconfig::parse(Config::default(), &file.with_extension("luau")).map_err(|error| {
            Report::about(file, None, problem(Code::Config, format!("its `.editorconfig` cannot be read: {error}")))
        })?,
    };
    Ok(Config { syntax: LuaVersion::Luau, ..config })
}

/// `file` says where to look for a config, and need not exist.
pub fn format(file: &Path, text: &str) -> Result<String, Report> {
    faults::catch(|| format_unguarded(file, text)).unwrap_or_else(|fault| Err(Report::about(file, None, *fault)))
}

fn format_unguarded(file: &Path, text: &str) -> Result<String, Report> {
    let (config, tree) = (config_for(file)?, syntax::parse(text));
    if !tree.errors.is_empty() {
        return Err(report_of(file, Some(text), syntax::all_errors(text, &tree)));
    }
    let refuse = |error: Box<Diagnostic>| Report::about(file, Some(text), error.with_note("the file is left as it is"));
    // Sorting would break a require that uses another, so then the file keeps its order.
    let unsorted = Config { sort_requires: SortRequiresConfig { enabled: false }, ..config };
    for config in [config].into_iter().chain(config.sort_requires.enabled.then_some(unsorted)) {
        let formatted = until_stable(text, &tree.block, config).map_err(refuse)?;
        if formatted == text || outline::is_same(text, &formatted, config.sort_requires.enabled) {
            return Ok(formatted);
        }
    }
    Err(refuse(problem(Code::CannotFormat, "formatting would change this file's code or lose a comment").into()))
}

fn until_stable(text: &str, block: &Block, config: Config) -> Result<String, Box<Diagnostic>> {
    let disguise = Disguise::of(text, block, config);
    let mut formatted = once(text, &disguise, config)?;
    // Plain Luau must come out exactly as StyLua gives it.
    let passes = if disguise.parts.is_empty() || formatted == text { 1 } else { MAX_PASSES };
    for _ in 1..passes {
        match once(&formatted, &Disguise::of(&formatted, &syntax::parse(&formatted).block, config), config) {
            Ok(again) if again != formatted => formatted = again,
            _ => break,
        }
    }
    Ok(formatted)
}

fn once(text: &str, disguise: &Disguise, config: Config) -> Result<String, Box<Diagnostic>> {
    let formatted = stylua(&disguise.luau, config).map_err(|line| {
        // A disguise adds no line and removes none.
        let start = LineIndex::new(text).offset(line.saturating_sub(1), 0, ColumnUnit::Byte);
        Diagnostic::new(Code::CannotFormat, span(start, start), "StyLua cannot read the syntax here")
    })?;
    let lost = || problem(Code::CannotFormat, "StyLua has changed more of this file than its layout").into();
    restore::restore(&formatted, &disguise.parts).ok_or_else(lost)
}

/// The error is the line that StyLua fails on.
fn stylua(luau: &str, config: Config) -> Result<String, usize> {
    let line_of = |error| match error {
        stylua_lib::Error::ParseError(errors) => errors.first().map_or(1, |error| error.range().0.line()),
        _ => 1,
    };
    let format = || stylua_lib::format_code(luau, config, None, OutputVerification::None).map_err(line_of);
    faults::catch(format).unwrap_or(Err(1))
}
