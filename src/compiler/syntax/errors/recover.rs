//! Finds a file's other syntax errors, by blanking each broken statement and reading the file
//! again.
//!
//! The indentation says where a broken statement ends. Where it does not agree with the keywords,
//! the search stops, since whatever came next could be a consequence.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::{SpanExt, indentation_at, line_span};
use crate::compiler::syntax::tokens::{Token, TokenKind};
use crate::compiler::syntax::{Tree, is_identifier, parse, tokens};

/// Each error costs a parse of the whole file.
const MAX_ROUNDS: usize = 25;
const MAX_BYTES_READ: usize = 4 << 20;

/// `tree` is `parse(text)`.
pub fn all_errors(text: &str, tree: &Tree) -> Vec<Diagnostic> {
    let mut errors = tree.errors.clone();
    let (mut text, mut broken) = (text.to_owned(), broken_place(text, tree));
    let mut blanked = Vec::new();
    for _ in 0..MAX_ROUNDS.min(MAX_BYTES_READ / text.len().max(1)) {
        let Some(start) = broken else { break };
        let Some((blanked_text, tree)) = without_statement(&text, start) else { break };
        blanked.push(start);
        // A `break` may have lost the loop that allowed it, and an overload block its only arm.
        let is_new = |error: &&Diagnostic| {
            error.code != Code::Misplaced
                && !blanked.iter().any(|&start| error.span.holds(start))
                && errors.iter().all(|known| known.span != error.span)
        };
        let found: Vec<_> = tree.errors.iter().filter(is_new).cloned().collect();
        errors.extend(found);
        broken = broken_place(&blanked_text, &tree);
        text = blanked_text;
    }
    errors
}

/// Where the broken statement starts or, in an `if`, the line of its broken branch.
fn broken_place(text: &str, tree: &Tree) -> Option<usize> {
    let start = tree.broken_statement?;
    let error = tree.errors.last().map(|last| last.span.start());
    Some(error.filter(|&error| is_branch(line_span(text, error).of(text))).unwrap_or(start))
}

fn is_branch(line: &str) -> bool {
    let mut code = tokens::split(line)
        .filter(|token| token.kind != TokenKind::Comment)
        .map(|token| token.text);
    matches!(code.next(), Some("elseif" | "elif" | "elsif")) && code.last() == Some("then")
}

/// The text with the statement at `start` blanked, or only its first line if the rest can do
/// without that.
fn without_statement(text: &str, start: usize) -> Option<(String, Tree)> {
    let first_line = line_span(text, start);
    let extent = Extent::of(text, first_line.start())?;
    let attempt = |placeholder: &str, end: usize| {
        let from = first_line.start() + indentation_at(text, start).len();
        let blank = |byte| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' };
        let blanks: String = text
            .as_bytes()
            .get(from + placeholder.len()..end)?
            .iter()
            .copied()
            .map(blank)
            .collect();
        let blanked_text = format!("{}{placeholder}{blanks}{}", &text[..from], &text[end..]);
        let tree = parse(&blanked_text);
        // An error that is still there is a consequence of the blanking.
        broken_place(&blanked_text, &tree)
            .is_none_or(|next| !(first_line.start()..end).contains(&next))
            .then_some((blanked_text, tree))
    };
    let keeping_body = extent.header.and_then(|(placeholder, end)| attempt(placeholder, end));
    keeping_body.or_else(|| attempt("", extent.end))
}

/// The lines of one statement.
struct Extent {
    end: usize,
    /// If its first line is all of a block's header: a valid header of that kind, and where the
    /// line's code ends.
    header: Option<(&'static str, usize)>,
}

impl Extent {
    fn of(text: &str, start: usize) -> Option<Extent> {
        let rest = &text[start..];
        let code: Vec<_> =
            tokens::split(rest).filter(|token| token.kind != TokenKind::Comment).collect();
        let lines: Vec<_> =
            code.chunk_by(|one, next| !rest[one.end()..next.offset].contains('\n')).collect();
        let depth_of = |line: &[Token]| indentation_at(rest, line[0].offset).len();
        if is_branch(rest.lines().next()?) {
            return Some(Extent { end: start + lines.first()?.last()?.end(), header: None });
        }
        let mut nesting = Nesting::default();
        nesting.read(lines.first()?);
        let header = placeholder(lines[0]).filter(|_| nesting.blocks == 1 && nesting.brackets == 0);
        let (mut last, mut has_body) = (lines[0], false);
        for &line in &lines[1..] {
            let is_deeper = depth_of(line) > depth_of(lines[0]);
            let is_level = depth_of(line) == depth_of(lines[0]);
            // In indented code, an `end` that is level with a broken header is its own.
            if is_level
                && line[0].text == "end"
                && nesting.blocks == 0
                && (has_body || depth_of(line) > 0)
            {
                nesting.blocks += 1;
            }
            if !(is_deeper || is_level && nesting.goes_on_with(line[0].text)) {
                break;
            }
            nesting.read(line);
            (last, has_body) = (line, has_body || is_deeper);
        }
        let end_of = |line: &[Token]| start + line[line.len() - 1].end();
        let is_whole = nesting.blocks == 0
            || nesting.blocks > 0 && (has_body || last[last.len() - 1].text == "}");
        let header = header
            .filter(|_| nesting.blocks == 0)
            .map(|placeholder| (placeholder, end_of(lines[0])));
        is_whole.then_some(Extent { end: end_of(last), header })
    }
}

fn placeholder(line: &[Token]) -> Option<&'static str> {
    let has = |word| line.iter().any(|token| token.text == word);
    let last = line.last()?.text;
    match line[0].text {
        "if" if last == "then" => Some("if _ then"),
        "for" | "while" if last == "do" => Some("do"),
        _ if !matches!(last, ")" | "?" | ">" | "}") && !is_identifier(last) => None,
        "function" if line.get(1).is_some_and(|next| next.text == "(") => Some("function()"),
        _ if has("function") => Some("function _()"),
        _ => has("class").then_some("class _"),
    }
}

/// How many blocks and brackets are open, by the tokens alone.
#[derive(Default)]
struct Nesting {
    blocks: isize,
    brackets: isize,
    awaits_do: bool,
}

impl Nesting {
    fn read(&mut self, line: &[Token]) {
        let word = |index: Option<usize>| {
            index.and_then(|index| line.get(index)).map_or("", |token| token.text)
        };
        for (index, token) in
            line.iter().enumerate().filter(|(_, token)| token.kind == TokenKind::Code)
        {
            let (before, after) = (word(index.checked_sub(1)), word(Some(index + 1)));
            let follows_statement = || {
                is_identifier(before)
                    || matches!(before, "" | ";" | ")" | "end" | "then" | "do" | "else")
            };
            match token.text {
                "(" | "{" | "[" => self.brackets += 1,
                ")" | "}" | "]" => self.brackets -= 1,
                "end" | "until" => self.blocks -= 1,
                "do" if std::mem::take(&mut self.awaits_do) => {}
                "for" | "while" => (self.blocks, self.awaits_do) = (self.blocks + 1, true),
                "do" | "repeat" => self.blocks += 1,
                "function" if before != "abstract" => self.blocks += 1,
                "if" if follows_statement() => self.blocks += 1,
                "class" | "overload" if is_identifier(after) => self.blocks += 1,
                "get" | "set"
                    if index == 0
                        && is_identifier(after)
                        && word(Some(line.len() - 1)) == "end" =>
                {
                    self.blocks += 1
                }
                _ => {}
            }
        }
    }

    /// Whether a line that starts with `token`, level with the first line, is still part of the
    /// statement.
    fn goes_on_with(&self, token: &str) -> bool {
        match token {
            "end" | "else" | "elseif" | "until" | "then" | "do" | "{" => {
                self.blocks > 0 || self.brackets > 0 && token == "{"
            }
            ")" | "}" | "]" => self.brackets > 0,
            _ => false,
        }
    }
}
