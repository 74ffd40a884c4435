//! `luaux fmt`. StyLua does the layout: each extension is disguised as the Luau that is most like
//! it, and put back afterwards.

mod config;
mod disguise;
mod ignored;
mod outline;
mod range;
mod restore;

use std::path::Path;

use stylua_lib::{Config, OutputVerification, SortRequiresConfig};

pub use self::config::config_for;
use self::disguise::Disguise;
pub use self::ignored::Ignored;
pub use self::range::format_range;
use crate::base::diagnostic::{Code, Diagnostic, Report};
use crate::base::faults;
use crate::base::text::{ColumnUnit, LineIndex, span};
use crate::compiler::syntax;
use crate::compiler::syntax::ast::Block;
use crate::project::originals::report_of;
use crate::project::problem;

/// StyLua itself may move a line again when it is given its own result.
const MAX_PASSES: usize = 4;

/// `file` is only for messages.
pub fn format(file: &Path, text: &str, config: Config) -> Result<String, Report> {
    faults::catch(|| format_unguarded(file, text, config))
        .unwrap_or_else(|fault| Err(Report::about(file, None, *fault)))
}

fn format_unguarded(file: &Path, text: &str, config: Config) -> Result<String, Report> {
    let tree = syntax::parse(text);
    if !tree.errors.is_empty() {
        return Err(report_of(file, Some(text), syntax::all_errors(text, &tree)));
    }
    let refuse = |error: Box<Diagnostic>| {
        Report::about(file, Some(text), error.with_note("the file is left as it is"))
    };
    // Sorting would break a require that uses another, so then the file keeps its order.
    let unsorted = Config { sort_requires: SortRequiresConfig { enabled: false }, ..config };
    let mut formatted = String::new();
    for config in [config].into_iter().chain(config.sort_requires.enabled.then_some(unsorted)) {
        formatted = until_stable(text, &tree.block, config).map_err(refuse)?;
        if formatted == text || outline::is_same(text, &formatted, config.sort_requires.enabled) {
            return Ok(formatted);
        }
    }
    let start = outline::first_changed_statement(text, &formatted)
        .and_then(|index| tree.block.statements.get(index));
    let place = start.map_or(span(0, 0), |statement| statement.span.shrink_to_lo());
    let error = Diagnostic::new(
        Code::CannotFormat,
        place,
        "formatting would change this code or lose a comment",
    );
    Err(refuse(
        error.with_note("`-- stylua: ignore` above a statement keeps it as it is written").into(),
    ))
}

fn until_stable(text: &str, block: &Block, config: Config) -> Result<String, Box<Diagnostic>> {
    let disguise = Disguise::of(text, block, config);
    let mut formatted = once(text, &disguise, config)?;
    // Plain Luau must come out exactly as StyLua gives it.
    let passes = if disguise.parts.is_empty() || formatted == text { 1 } else { MAX_PASSES };
    for _ in 1..passes {
        let disguise = Disguise::of(&formatted, &syntax::parse(&formatted).block, config);
        match once(&formatted, &disguise, config) {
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
        Diagnostic::new(
            Code::CannotFormat,
            span(start, start),
            "StyLua cannot read the syntax here",
        )
    })?;
    let lost = || {
        problem(Code::CannotFormat, "StyLua has changed more of this file than its layout").into()
    };
    restore::restore(&formatted, &disguise.parts, config).ok_or_else(lost)
}

/// The error is the line that StyLua fails on.
fn stylua(luau: &str, config: Config) -> Result<String, usize> {
    let line_of = |error| match error {
        stylua_lib::Error::ParseError(errors) => {
            errors.first().map_or(1, |error| error.range().0.line())
        }
        _ => 1,
    };
    let format =
        || stylua_lib::format_code(luau, config, None, OutputVerification::None).map_err(line_of);
    faults::catch(format).unwrap_or(Err(1))
}
