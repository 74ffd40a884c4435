//! Runs the pest grammar, and packs its pairs into one flat list that is cheap to walk.

use pest::error::InputLocation;
use pest::{Parser, Token};
use swc_common::Span;

use crate::base::text::span;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/luau.pest"]
#[grammar = "../grammar/extensions.pest"]
pub struct Grammar;

#[derive(Clone, Copy)]
struct Entry {
    rule: Rule,
    start: u32,
    end: u32,
    /// How many entries below this one follow it in the list.
    descendants: u32,
}

pub struct Nodes {
    entries: Vec<Entry>,
    pub first_mistake: Option<Mistake>,
    /// Where each construct that needs an `end` starts, and where that `end` is or should be.
    pub blocks: Vec<(usize, usize)>,
}

/// A `missing_*` or `stray` match.
pub struct Mistake {
    pub rule: Rule,
    pub offset: usize,
    /// Where the last token before it ends.
    pub previous_end: usize,
    /// The rules around it and where they start, outermost first.
    pub enclosing: Vec<(Rule, usize)>,
}

#[derive(Clone, Copy)]
pub struct Node<'n> {
    entry: &'n Entry,
    descendants: &'n [Entry],
}

/// The children of a node that have not been taken yet.
#[derive(Clone)]
pub struct Children<'n>(&'n [Entry]);

/// What a match leaves in the list.
enum Kind {
    Node,
    /// Its span reaches over trailing trivia, up to the word that closes it.
    Region,
    /// It only marks where its parent ends.
    Closer,
    /// An empty placeholder for a child that the tree needs.
    Placeholder,
    /// An empty node that is not a mistake.
    Marker,
    /// A mistake that the tree can do without.
    Skipped,
    Ignored,
}

fn kind(rule: Rule) -> Kind {
    use Rule::*;
    match rule {
        block | class_body => Kind::Region,
        close_paren | close_bracket | close_brace | close_angle | close_backtick | close_block => {
            Kind::Closer
        }
        missing_expression | missing_field | missing_method | missing_name | missing_type => {
            Kind::Placeholder
        }
        missing_angle | missing_arguments | missing_arrow | missing_backtick | missing_brace
        | missing_bracket | missing_colon | missing_comma | missing_do | missing_else
        | missing_end | missing_equals | missing_function | missing_in | missing_parameters
        | missing_paren | missing_then | missing_until | stray | stray_closer => Kind::Skipped,
        uncalled => Kind::Marker,
        EOI | shebang => Kind::Ignored,
        _ => Kind::Node,
    }
}

/// The grammar takes any text, so this fails only where pest runs out of stack: at that offset.
pub fn parse(text: &str) -> Result<Nodes, usize> {
    let tokens = Grammar::parse(Rule::chunk, text)
        .map_err(|error| match error.location {
            InputLocation::Pos(offset) | InputLocation::Span((offset, _)) => offset,
        })?
        .tokens();

    let mut entries: Vec<Entry> = Vec::with_capacity(tokens.len() / 2);
    let mut open: Vec<usize> = Vec::new();
    let mut first_mistake = None;
    let mut blocks = Vec::new();
    let mut last_token_end = 0;
    let mut is_leaf = false;
    for token in tokens {
        let (rule, offset) = match token {
            // Comments are not part of the tree.
            Token::Start { rule: Rule::comment_body, .. }
            | Token::End { rule: Rule::comment_body, .. } => continue,
            Token::Start { rule, pos } => {
                open.push(entries.len());
                entries.push(Entry { rule, start: pos.pos() as u32, end: 0, descendants: 0 });
                is_leaf = true;
                continue;
            }
            Token::End { rule, pos } => (rule, pos.pos() as u32),
        };
        let Some(index) = open.pop() else { break };
        let start = entries[index].start;
        let kind = kind(rule);
        if matches!(kind, Kind::Placeholder | Kind::Skipped) && first_mistake.is_none() {
            first_mistake = Some(Mistake {
                rule,
                offset: start as usize,
                previous_end: last_token_end as usize,
                enclosing: open
                    .iter()
                    .map(|&outer| (entries[outer].rule, entries[outer].start as usize))
                    .collect(),
            });
        }
        if let (Rule::close_block | Rule::missing_end, Some(&parent)) = (rule, open.last()) {
            blocks.push((entries[parent].start as usize, start as usize));
        }
        if is_leaf && matches!(kind, Kind::Node | Kind::Closer) {
            last_token_end = offset;
        }
        is_leaf = false;
        entries[index].end =
            if matches!(kind, Kind::Region) { offset } else { last_token_end.max(start) };
        entries[index].descendants = (entries.len() - index - 1) as u32;
        if matches!(kind, Kind::Closer | Kind::Skipped | Kind::Ignored) {
            entries.truncate(index);
        }
    }
    Ok(Nodes { entries, first_mistake, blocks })
}

pub fn is_name(text: &str) -> bool {
    Grammar::parse(Rule::name, text).is_ok_and(|pairs| pairs.as_str().len() == text.len())
}

impl Nodes {
    /// The top-level blocks: one, unless a stray `end` splits the file.
    pub fn top_level(&self) -> Children<'_> {
        Children(self.entries.get(1..).unwrap_or_default())
    }
}

impl<'n> Node<'n> {
    pub fn rule(self) -> Rule {
        self.entry.rule
    }

    pub fn span(self) -> Span {
        span(self.entry.start as usize, self.entry.end as usize)
    }

    pub fn children(self) -> Children<'n> {
        Children(self.descendants)
    }
}

impl<'n> Children<'n> {
    pub fn peek(&self) -> Option<Rule> {
        self.0.first().map(|entry| entry.rule)
    }

    /// Takes the next child if it is a `rule`.
    pub fn eat(&mut self, rule: Rule) -> Option<Node<'n>> {
        self.eat_any(&[rule])
    }

    pub fn eat_any(&mut self, rules: &[Rule]) -> Option<Node<'n>> {
        if rules.contains(&self.peek()?) { self.next() } else { None }
    }
}

impl<'n> Iterator for Children<'n> {
    type Item = Node<'n>;

    fn next(&mut self) -> Option<Node<'n>> {
        let (entry, rest) = self.0.split_first()?;
        let (descendants, siblings) = rest.split_at(entry.descendants as usize);
        self.0 = siblings;
        Some(Node { entry, descendants })
    }
}
