//! The format for people, drawn by `swc_common` in rustc's style.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::Path;

use swc_common::errors::{self, ColorConfig, DiagnosticBuilder, DiagnosticId, Handler, Level};
use swc_common::sync::Lrc;
use swc_common::{BytePos, FileName, MultiSpan, SourceMap, Span};

use super::{Code, Diagnostic, Locator};
use crate::base::text::{SpanExt, is_control, printable, printable_but};

/// A longer line would fill the screen, so its place is named and the line left out.
const MAX_SHOWN_LINE: usize = 400;

/// Prints diagnostics to standard error.
pub struct Terminal<'r> {
    locator: &'r Locator<'r>,
    map: Lrc<SourceMap>,
    starts: BTreeMap<&'r Path, BytePos>,
    handler: Handler,
}

/// Byte for byte the same length, with nothing that would move a terminal's cursor.
fn without_controls(text: &str) -> String {
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~' | b'\n' | b'\t');
    let replacement = |character: char| match character.len_utf8() {
        _ if !is_control(character) || matches!(character, '\n' | '\t') => character,
        1 => ' ',
        2 => '¿',
        _ => char::REPLACEMENT_CHARACTER,
    };
    let mut shown = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        match line.bytes().all(is_plain) {
            true => shown.push_str(line),
            false => shown.extend(line.chars().map(replacement)),
        }
    }
    shown
}

impl<'r> Terminal<'r> {
    pub fn new(locator: &'r Locator<'r>) -> Self {
        let is_plain = !std::io::stderr().is_terminal()
            || std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let color = if is_plain { ColorConfig::Never } else { ColorConfig::Always };
        let map = Lrc::new(SourceMap::default());
        let handler = Handler::with_tty_emitter(color, true, false, Some(map.clone()));
        Self { locator, map, starts: BTreeMap::new(), handler }
    }

    pub fn print(&mut self, file: &'r Path, diagnostic: &'r Diagnostic) {
        let level = if diagnostic.is_error() { Level::Error } else { Level::Warning };
        let primary = self.showable(file, diagnostic.span);
        // The type checker lays its messages out on several lines, and escapes the strings in them
        // itself.
        let message = match diagnostic.code {
            Code::TypeError => printable_but(&diagnostic.message, &['\n', '\t']),
            _ => printable(&diagnostic.message),
        };
        let message = match primary {
            Some(_) => message,
            None => format!("{message}\n --> {}", self.place_name(file, diagnostic.span)),
        };
        let mut drawn = errors::Diagnostic::new_with_code(
            level,
            Some(DiagnosticId::Error(diagnostic.code.id().into())),
            &message,
        );
        if let Some(span) = primary {
            drawn.set_span(MultiSpan::from_span(span));
            if let Some(text) = &diagnostic.primary {
                drawn.span_label(span, printable(text));
            }
        }
        for label in &diagnostic.labels {
            let label_file = label.file.as_deref().unwrap_or(file);
            match primary.and(self.showable(label_file, label.span)) {
                Some(span) => drawn.span_label(span, printable(&label.text)),
                None => drawn.note(&format!(
                    "{}: {}",
                    self.place_name(label_file, label.span),
                    printable(&label.text)
                )),
            };
        }
        for fix in &diagnostic.fixes {
            drawn.help(&printable(&fix.message));
        }
        for lines in &diagnostic.notes {
            drawn.note(&lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n"));
        }
        DiagnosticBuilder::new_diagnostic(&self.handler, drawn).emit();
    }

    fn place_name(&self, file: &Path, span: Span) -> String {
        let place = self.locator.place(file, span);
        match self.locator.text(file) {
            Some(_) => format!("{}:{}:{}", printable(&place.file), place.line, place.column),
            None => printable(&place.file),
        }
    }

    /// The span in the shared source map, cut to its first line.
    fn showable(&mut self, file: &'r Path, span: Span) -> Option<Span> {
        let (text, lines) = self.locator.text(file)?;
        let start = text.floor_char_boundary(span.start());
        let line_start = lines.line_start(lines.line(start));
        let line = text[line_start..lines.line_start(lines.line(start) + 1)]
            .trim_end_matches(['\n', '\r']);
        if line.len() > MAX_SHOWN_LINE || line.is_empty() {
            return None;
        }
        let end = text.floor_char_boundary(span.end().min(line_start + line.len())).max(start);
        let base = *self.starts.entry(file).or_insert_with(|| {
            let name = FileName::Custom(printable(&self.locator.name(file)));
            self.map.new_source_file(Lrc::new(name), without_controls(text)).start_pos
        });
        Some(Span::new(base + BytePos(start as u32), base + BytePos(end as u32)))
    }
}
