//! One file from text to Luau. Nothing here or below reads a file: other modules come through a
//! `Host`.

pub mod checks;
pub mod emit;
mod generate;
pub mod interface;
mod lower;
pub mod model;
pub mod names;
pub mod syntax;

use std::path::Path;

use self::checks::pending::PendingWarning;
use self::emit::Output;
use self::generate::generate;
use self::interface::require_path::{Require, evaluated_requires};
use self::lower::lower;
use self::model::Model;
use self::model::host::Host;
use self::syntax::Tree;
use self::syntax::edition::Edition;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::paths;

#[derive(Default)]
pub struct Compiled {
    pub edition: Edition,
    /// `None` if there are errors.
    pub output: Option<Output>,
    pub diagnostics: Vec<Diagnostic>,
    pub requires: Vec<Require>,
    pub pending_warnings: Vec<PendingWarning>,
}

/// `tree` is `syntax::parse(text)`.
pub fn compile(file: &Path, text: &str, tree: &Tree, host: &dyn Host) -> Compiled {
    if tree.is_broken {
        let mut diagnostics = syntax::all_errors(text, tree);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.lo);
        return Compiled { diagnostics, ..Compiled::default() };
    }
    let mut diagnostics = tree.errors.clone();
    let model = Model::new(file, text, &tree.block, host, &mut diagnostics);
    let pending_warnings = checks::run(&model, &mut diagnostics);
    checks::remove_silenced(text, &mut diagnostics);
    let output = match diagnostics.iter().any(Diagnostic::is_error) {
        true => None,
        false => generate(&model)
            .map_err(|error| diagnostics.push(blame_required_module(&model, *error)))
            .ok(),
    };
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.lo);
    let requires = evaluated_requires(text, &tree.block, &model.scopes);
    Compiled { edition: model.modules.edition, output, diagnostics, requires, pending_warnings }
}

/// A required module with a syntax error can make our output invalid. That is not a bug in luaux.
fn blame_required_module(model: &Model, error: Diagnostic) -> Diagnostic {
    let Some(module) = model.modules.module_with_errors().filter(|_| error.code == Code::Internal)
    else {
        return error;
    };
    let message = format!(
        "this cannot be built until the error in `{}` is fixed",
        paths::file_name(module.file())
    );
    Diagnostic::new(Code::Syntax, error.span, message)
}

/// The best Luau there is for a file, even one with errors: what a type checker is given in its
/// place.
pub fn draft(file: &Path, text: &str, tree: &Tree, host: &dyn Host) -> Output {
    let model = Model::new(file, text, &tree.block, host, &mut Vec::new());
    let is_whole = tree.errors.is_empty();
    let checked = is_whole.then(|| generate(&model).ok()).flatten();
    checked.or_else(|| lower(&model).apply(text).ok()).unwrap_or_else(|| Output::unchanged(text))
}
