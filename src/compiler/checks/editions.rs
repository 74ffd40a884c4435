//! Edition comments that are wrong or ignored, and errors that are only warnings in edition 1.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compiler::syntax::edition::{Edition, edition_comments};

impl Checker<'_, '_> {
    /// Runs a check that is newer than edition 1. Code that it refuses may work in edition 1, so
    /// there its errors become warnings.
    pub(super) fn since_edition_2(&mut self, check: impl FnOnce(&mut Self)) {
        self.since_edition_2_unless(false, check);
    }

    pub(super) fn since_edition_2_unless(&mut self, is_older: bool, check: impl FnOnce(&mut Self)) {
        let reported = self.diagnostics.len();
        check(self);
        if self.model.modules.edition == Edition::One && !is_older {
            self.downgrade_errors_from(reported, Code::ErrorInNextEdition);
        }
    }

    pub(super) fn edition_comments(&mut self) {
        for (index, comment) in edition_comments(self.model.text).into_iter().enumerate() {
            if index > 0 || !comment.is_above_code {
                let warning =
                    Diagnostic::new(Code::IgnoredEdition, comment.span, "this edition is ignored");
                self.report(
                    warning.with_note("a file states its edition once, above all of its code"),
                );
            } else if let Err(message) = comment.number.parse::<Edition>() {
                self.report(Diagnostic::new(Code::UnknownEdition, comment.span, message));
            }
        }
    }
}
