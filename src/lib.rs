//! luaux is Luau with hoisted functions, overload blocks and classes. It compiles to plain Luau,
//! line for line.
//!
//! ```
//! let luau = luaux::compile("print(twice(2))\nlocal function twice(n) return n * 2 end\n").unwrap();
//! assert_eq!(luau.lines().count(), 2);
//!
//! let errors = luaux::compile("class Sword damage: number end\nSword.new({})\n").unwrap_err();
//! assert_eq!((errors[0].code, errors[0].line), ("E0302", 2));
//! ```
//!
//! Projects, requires and source maps are the business of the `luaux` command.
//! `docs/architecture.md` is a map of the source.

#![forbid(unsafe_code)]

mod base;
mod cli;
mod compiler;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod index;
mod lsp;
mod project;
mod tools;

#[doc(hidden)]
pub use crate::cli::main;

use crate::base::diagnostic::Diagnostic;
use crate::base::text::{ColumnUnit, LineIndex, SpanExt};
use crate::base::{encoding, threads};
use crate::compiler::model::host::NoProject;

/// A mistake in the source.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Such as `E0301`. `luaux explain` has more on each.
    pub code: &'static str,
    pub message: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}:{}: error[{}]: {}", self.line, self.column, self.code, self.message)
    }
}

impl std::error::Error for Error {}

/// Compiles one file to Luau. What it requires is unknown to it, so nothing is checked across
/// modules.
pub fn compile(source: &str) -> Result<String, Vec<Error>> {
    let (text, compiled) = threads::run(|| match encoding::decode(source.into()) {
        Ok(text) => {
            let compiled = compiler::compile(
                std::path::Path::new(""),
                &text,
                &compiler::syntax::parse(&text),
                &NoProject,
            );
            (text, compiled)
        }
        Err(undecodable) => (
            undecodable.text,
            compiler::Compiled { diagnostics: vec![*undecodable.error], ..Default::default() },
        ),
    });
    compiled.output.map(|output| output.code).ok_or_else(|| {
        let lines = LineIndex::new(&text);
        let locate = |diagnostic: Diagnostic| {
            let (line, column) = lines.position(diagnostic.span.start(), ColumnUnit::Character);
            Error {
                code: diagnostic.code.id(),
                message: diagnostic.message,
                line: line + 1,
                column: column + 1,
            }
        };
        compiled.diagnostics.into_iter().filter(Diagnostic::is_error).map(locate).collect()
    })
}
