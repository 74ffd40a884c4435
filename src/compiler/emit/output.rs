//! Generated code, and where each part of it comes from.

use swc_common::Span;

use crate::base::text::{SpanExt, span};
use crate::compiler::syntax::tokens;
use crate::compiler::syntax::tokens::is_word_byte;

/// A stretch of the output, up to the next piece.
#[derive(Debug, Clone, Copy)]
pub struct Piece {
    pub output: usize,
    /// Where it was copied from, or the place in the source that it replaces.
    pub source: usize,
    pub is_copied: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Output {
    pub code: String,
    /// In order of both `output` and `source`.
    pub(super) pieces: Vec<Piece>,
}

impl Output {
    pub fn unchanged(text: &str) -> Self {
        Self {
            code: text.to_owned(),
            pieces: vec![Piece { output: 0, source: 0, is_copied: true }],
        }
    }

    pub(super) fn push(&mut self, text: &str, source: usize, is_copied: bool) {
        let Some(&first) = text.as_bytes().first() else { return };
        let continues = self.pieces.last().is_some_and(|last| {
            last.is_copied && is_copied && last.source + (self.code.len() - last.output) == source
        });
        if !continues {
            if self.code.as_bytes().last().is_some_and(|&last| {
                is_word_byte(last) && is_word_byte(first) || last == b'-' && first == b'-'
            }) {
                self.pieces.push(Piece { output: self.code.len(), source, is_copied: false });
                self.code.push(' ');
            }
            self.pieces.push(Piece { output: self.code.len(), source, is_copied });
        }
        self.code.push_str(text);
    }

    /// This output after further edits, still mapped to the first source. `edited` is made from
    /// `self.code`.
    pub fn then(&self, edited: &Output) -> Output {
        let mut pieces = Vec::new();
        for (outer, text) in edited.pieces() {
            let is_copied = outer.is_copied && self.is_copied(outer.source);
            pieces.push(Piece {
                output: outer.output,
                source: self.source_of(outer.source),
                is_copied,
            });
            let later =
                &self.pieces[self.pieces.partition_point(|inner| inner.output <= outer.source)..];
            let inside = later
                .iter()
                .take_while(|inner| outer.is_copied && inner.output < outer.source + text.len());
            pieces.extend(inside.map(|inner| Piece {
                output: outer.output + inner.output - outer.source,
                ..*inner
            }));
        }
        Output { code: edited.code.clone(), pieces }
    }

    /// Each piece with its text.
    pub(super) fn pieces(&self) -> impl Iterator<Item = (Piece, &str)> {
        let ends = self.pieces.iter().skip(1).map(|next| next.output).chain([self.code.len()]);
        self.pieces.iter().zip(ends).map(|(piece, end)| (*piece, &self.code[piece.output..end]))
    }

    fn piece_at(&self, offset: usize) -> Option<&Piece> {
        self.pieces[..self.pieces.partition_point(|piece| piece.output <= offset)].last()
    }

    /// Whether generated text was inserted in that part of the source, or replaces some of it.
    pub(super) fn has_generated_text_in(&self, source: Span) -> bool {
        let first =
            self.pieces.partition_point(|piece| piece.source < source.start()).saturating_sub(1);
        self.pieces[first..]
            .iter()
            .take_while(|piece| piece.source <= source.end())
            .any(|piece| !piece.is_copied)
    }

    /// Whether the byte at `offset` is the user's own.
    pub fn is_copied(&self, offset: usize) -> bool {
        self.piece_at(offset).is_some_and(|piece| piece.is_copied)
    }

    /// The place in the source of the byte at `offset`.
    pub fn source_of(&self, offset: usize) -> usize {
        self.piece_at(offset).map_or(0, |piece| {
            piece.source + if piece.is_copied { offset - piece.output } else { 0 }
        })
    }

    /// The source of `start..end`. Generated text gives the token at its place.
    pub fn source_span(&self, source: &str, start: usize, end: usize) -> Span {
        let first = source.floor_char_boundary(self.source_of(start));
        let last_byte = end.saturating_sub(1).max(start);
        let last = source.ceil_char_boundary(
            self.source_of(last_byte) + usize::from(self.is_copied(last_byte) && end > start),
        );
        if last > first || start == end {
            return span(first, last.max(first));
        }
        let blanks = source[first..].len() - source[first..].trim_start_matches([' ', '\t']).len();
        span(
            first + blanks,
            first + blanks + tokens::first(&source[first + blanks..]).trim_end().len(),
        )
    }

    /// The place in the output of a cursor at `offset` in the source. It keeps to the user's own
    /// text on either side of it, and otherwise lands on what replaced that text.
    pub fn output_of(&self, offset: usize) -> usize {
        let touching = self.pieces().filter(|(piece, text)| {
            piece.is_copied && (piece.source..=piece.source + text.len()).contains(&offset)
        });
        let in_word = |(piece, text): &(Piece, &str)| {
            text.as_bytes().get(offset - piece.source).is_some_and(|&next| is_word_byte(next))
        };
        let mut touching = touching.peekable();
        let first = touching.peek().copied();
        match touching.find(in_word).or(first) {
            Some((piece, _)) => piece.output + offset - piece.source,
            None => self
                .pieces
                .iter()
                .rfind(|piece| piece.source <= offset)
                .map_or(0, |piece| piece.output),
        }
    }
}
