//! Each require as a link to its module's source.

use lsp_types::DocumentLink;

use crate::compiler::interface::require_path::requires_in;
use crate::compiler::syntax::ast::Expr;
use crate::index::View;
use crate::lsp::convert::range;
use crate::lsp::files::Files;

pub fn links(view: &View, files: &Files) -> Vec<DocumentLink> {
    let model = view.model;
    let link = |(_, argument): (&Expr, _)| {
        let target = files.uri(&view.required_file(argument)?);
        Some(DocumentLink {
            range: range(view.lines(), argument.span),
            target,
            tooltip: None,
            data: None,
        })
    };
    requires_in(model.block, &model.scopes).into_iter().filter_map(link).collect()
}
