//! The declarations of a file, nested as they are written.

use std::path::PathBuf;

use lsp_types::{
    DocumentSymbol, Location, OneOf, SymbolInformation, SymbolKind, Uri, WorkspaceSymbol,
};
use swc_common::Span;

use crate::base::text::LineIndex;
use crate::compiler::syntax::ast::*;
use crate::lsp::convert::range;
use crate::lsp::files::Files;
use crate::project::parsed::Parsed;

pub fn outline(parsed: &Parsed) -> Vec<DocumentSymbol> {
    Outliner(LineIndex::for_editor(&parsed.text)).block(&parsed.tree.block, true)
}

/// The same, for an editor that takes no nested symbols.
pub fn flat_outline(
    symbols: Vec<DocumentSymbol>,
    uri: &Uri,
    container: Option<&str>,
) -> Vec<SymbolInformation> {
    let with_children = |DocumentSymbol { name, kind, range, children, .. }| {
        let children = flat_outline(children.unwrap_or_default(), uri, Some(&name));
        let (location, container_name) =
            (Location::new(uri.clone(), range), container.map(String::from));
        #[expect(deprecated, reason = "the protocol's `deprecated` field must still be given")]
        let symbol = SymbolInformation {
            name,
            kind,
            tags: None,
            deprecated: None,
            location,
            container_name,
        };
        [symbol].into_iter().chain(children)
    };
    symbols.into_iter().flat_map(with_children).collect()
}

struct Outliner<'t>(LineIndex<'t>);

impl Outliner<'_> {
    /// `None` for a name that has yet to be typed, which editors refuse.
    fn symbol(
        &self,
        name: &str,
        kind: SymbolKind,
        whole: Span,
        selection: Span,
        children: Vec<DocumentSymbol>,
    ) -> Option<DocumentSymbol> {
        #[expect(deprecated, reason = "the protocol's `deprecated` field must still be given")]
        let symbol = DocumentSymbol {
            name: name.to_owned(),
            detail: None,
            kind,
            tags: None,
            deprecated: None,
            range: range(&self.0, whole.with_hi(whole.hi.max(selection.hi))),
            selection_range: range(&self.0, selection),
            children: Some(children),
        };
        (!name.is_empty()).then_some(symbol)
    }

    fn block(&self, block: &Block, with_variables: bool) -> Vec<DocumentSymbol> {
        block
            .statements
            .iter()
            .flat_map(|statement| self.statement(statement, with_variables))
            .collect()
    }

    fn statement(&self, statement: &Statement, with_variables: bool) -> Vec<DocumentSymbol> {
        let named = |name: &Name, kind, children| {
            self.symbol(&name.text, kind, statement.span, name.span, children)
        };
        let function = |target: &Target, children| {
            let kind = if target.is_method { SymbolKind::METHOD } else { SymbolKind::FUNCTION };
            self.symbol(&target.written_name(), kind, statement.span, target.path.span, children)
        };
        Vec::from_iter(match &statement.kind {
            StatementKind::Class(class) => named(
                &class.name,
                SymbolKind::CLASS,
                class.members.iter().filter_map(|member| self.member(member)).collect(),
            ),
            StatementKind::Function(declaration) => {
                function(&declaration.target, self.block(&declaration.function.body, false))
            }
            StatementKind::Overload(overload) => function(&overload.target, Vec::new()),
            StatementKind::TypeAlias(alias) => {
                named(&alias.name, SymbolKind::INTERFACE, Vec::new())
            }
            StatementKind::TypeFunction(declaration) => {
                named(&declaration.name, SymbolKind::INTERFACE, Vec::new())
            }
            StatementKind::Local(local) if with_variables => {
                let kind = if local.is_const { SymbolKind::CONSTANT } else { SymbolKind::VARIABLE };
                return statement
                    .declared_names()
                    .filter_map(|name| named(name, kind, Vec::new()))
                    .collect();
            }
            _ => None,
        })
    }

    fn member(&self, member: &Member) -> Option<DocumentSymbol> {
        let kind = match member.functions() {
            [] => SymbolKind::FIELD,
            _ if member.name.text == "__init" => SymbolKind::CONSTRUCTOR,
            functions if functions.iter().any(Function::takes_self_first) => SymbolKind::METHOD,
            _ => SymbolKind::FUNCTION,
        };
        self.symbol(&member.name.text, kind, member.span, member.name.span, Vec::new())
    }
}

/// The declarations of the `sources` whose names hold the letters of `query`, in order.
pub fn workspace_symbols(sources: &[PathBuf], query: &str, files: &Files) -> Vec<WorkspaceSymbol> {
    const MAX_SYMBOLS: usize = 500;
    let query = query.to_lowercase();
    let matches = |name: &str| {
        let mut letters = name.chars().map(|letter| letter.to_ascii_lowercase());
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let in_file = |file: &PathBuf| {
        let (uri, mut found) = (files.uri(file)?, Vec::new());
        let top = outline(&*files.repaired(file)?)
            .into_iter()
            .filter(|symbol| symbol.kind != SymbolKind::VARIABLE);
        let mut pending: Vec<_> = top.map(|symbol| (symbol, None)).rev().collect();
        while let Some((
            DocumentSymbol { name, kind, selection_range, children, .. },
            container_name,
        )) = pending.pop()
        {
            pending.extend(
                children.into_iter().flatten().rev().map(|child| (child, Some(name.clone()))),
            );
            let location = OneOf::Left(Location::new(uri.clone(), selection_range));
            found.extend(matches(&name).then_some(WorkspaceSymbol {
                name,
                kind,
                tags: None,
                container_name,
                location,
                data: None,
            }));
        }
        Some(found)
    };
    sources.iter().filter_map(in_file).flatten().take(MAX_SYMBOLS).collect()
}
