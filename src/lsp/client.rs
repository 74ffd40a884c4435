//! The editor's capabilities.

use lsp_types::{MarkupContent, MarkupKind};
use serde_json::Value;

/// The `capabilities` of `initialize`.
#[derive(Clone, Copy)]
pub struct Client<'c>(pub &'c Value);

/// The places where documentation is shown, each with its own list of formats.
#[derive(Clone, Copy)]
pub enum DocPlace {
    Hover,
    Completion,
    Signature,
}

impl Client<'_> {
    fn has(self, pointer: &str) -> bool {
        self.0.pointer(pointer).is_some_and(|value| value == true)
    }

    pub fn takes_disabled_actions(self) -> bool {
        self.has("/textDocument/codeAction/disabledSupport")
    }

    pub fn takes_nested_symbols(self) -> bool {
        self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
    }

    pub fn can_watch_files(self) -> bool {
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    pub fn can_give_settings(self) -> bool {
        self.has("/workspace/configuration")
    }

    pub fn takes_markdown(self, place: DocPlace) -> bool {
        let formats = match place {
            DocPlace::Hover => "/textDocument/hover/contentFormat",
            DocPlace::Completion => "/textDocument/completion/completionItem/documentationFormat",
            DocPlace::Signature => {
                "/textDocument/signatureHelp/signatureInformation/documentationFormat"
            }
        };
        self.0
            .pointer(formats)
            .and_then(Value::as_array)
            .is_some_and(|formats| formats.contains(&"markdown".into()))
    }

    /// A doc comment reads well as plain text too.
    pub fn markup(self, place: DocPlace, value: String) -> MarkupContent {
        let kind =
            if self.takes_markdown(place) { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value }
    }
}
