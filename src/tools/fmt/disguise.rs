//! Writes each extension as Luau of the same shape and, where that can be done, of the same width.
//!
//! | luaux | for StyLua |
//! |---|---|
//! | `class Sword extends Weapon ... end`, `overload aim ... end` | `do ... end` |
//! | `private damage: number = 10` | `local ________: number = 10` |
//! | `override function swing(self) ... end` | `function ______________(self) ... end` |
//! | `abstract function hit(self)` | `function ____________(self) end` |
//! | an arm, `function(n) ... end` | `function _(n) ... end` |
//! | `Connect(self:onHit)` | `Connect(self.onHit)` |
//! | `hoist function`, `export function` | `local function` |
//! | `export const MAX = 1` | `local MAX = 1` |

use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use stylua_lib::Config;
use swc_common::Span;

use super::outline::{comments, word_offsets};
use crate::base::text::{SpanExt, line_span, span, splice};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens;
use crate::compiler::syntax::visit::{self, Visitor};

pub struct Disguise {
    pub luau: String,
    /// In the order of the text.
    pub parts: Vec<Part>,
}

/// A Luau statement that is a placeholder for luaux syntax.
pub struct Part {
    /// How many words come before it, which formatting does not change.
    pub words_before: usize,
    pub kind: Kind,
    /// The original text that the placeholder replaces.
    pub words: String,
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    /// As `Opening`, for an exported value. StyLua may sort it among the requires, so it is found
    /// by its name, and by how many locals of that name come before it.
    Exported(SmolStr, usize),
    /// The words take the place of its first word.
    Opening,
    /// As `Opening`, for a class. These are its `extends` and `implements`, which follow the words.
    Header(Vec<String>),
    /// The words replace everything up to the end of its name.
    Named,
    /// As `Named`, and it has no `end`.
    Abstract,
    Arm,
    /// Not a statement: the name of a passed method, whose `:` was written as `.`.
    PassedMethod,
    /// The words replace the whole statement, which must not be formatted.
    Ignored,
}

impl Disguise {
    pub fn of(text: &str, block: &Block, config: Config) -> Disguise {
        let directives = text.match_indices("stylua:").map(|(offset, _)| offset).collect();
        let mut disguiser = Disguiser {
            text,
            config,
            directives,
            locals: FxHashMap::default(),
            edits: Vec::new(),
            parts: Vec::new(),
        };
        disguiser.number_locals(block);
        disguiser.block(block);
        let (mut edits, mut parts) = (disguiser.edits, disguiser.parts);
        edits.sort_by_key(|(place, _)| (place.lo, place.hi));
        parts.sort_by_key(|(start, ..)| *start);
        let luau = splice(text, edits.clone());
        let (words, mut edits, mut growth) =
            (word_offsets(if parts.is_empty() { "" } else { &luau }), edits.iter().peekable(), 0);
        let part = |(start, kind, real): (usize, Kind, String)| {
            while let Some((place, new)) =
                edits.next_if(|(place, _)| place.start() < start || place.end() == start)
            {
                growth += new.len() as isize - place.of(text).len() as isize;
            }
            Part {
                words_before: words
                    .partition_point(|&word| word < start.saturating_add_signed(growth)),
                kind,
                words: real,
            }
        };
        Disguise { parts: parts.into_iter().map(part).collect(), luau }
    }
}

struct Disguiser<'t> {
    text: &'t str,
    config: Config,
    /// Where the text has `stylua:`.
    directives: Vec<usize>,
    /// The `Kind::Exported` of each local at the top level, by where it starts.
    locals: FxHashMap<usize, Kind>,
    edits: Vec<(Span, String)>,
    parts: Vec<(usize, Kind, String)>,
}

/// Follows `-- stylua: ignore` and its `start` and `end` through the items of one block.
#[derive(Default)]
struct Ignoring(bool);

impl Ignoring {
    fn takes(&mut self, gap: &str) -> bool {
        let mut is_next = false;
        for line in comments(gap).flat_map(str::lines).filter(|_| gap.contains("stylua:")) {
            match line.trim_matches(['-', '[', ']', '=', ' ', '\t']) {
                "stylua: ignore" => is_next = true,
                "stylua: ignore start" => self.0 = true,
                "stylua: ignore end" => self.0 = false,
                _ => {}
            }
        }
        is_next || self.0
    }
}

impl<'t> Disguiser<'t> {
    fn number_locals(&mut self, block: &Block) {
        for (name, statements) in top_level_locals(block) {
            let numbered = statements.iter().enumerate();
            self.locals.extend(
                numbered.map(|(index, local)| {
                    (local.span.start(), Kind::Exported(name.clone(), index))
                }),
            );
        }
    }

    fn substitute(&mut self, start: Span, place: Span, luau: String, kind: Kind, words: String) {
        let lines = "\n".repeat(place.of(self.text).matches('\n').count());
        self.edits.push((place, luau.replacen('§', &lines, 1)));
        self.parts.push((start.start(), kind, words));
    }

    fn ignore(&mut self, code: Span) {
        self.substitute(code, code, "_(§)".into(), Kind::Ignored, code.of(self.text).into());
    }

    /// The words with one blank between them, unless a comment is.
    fn tidy(&self, words: Span) -> String {
        let written = words.of(self.text);
        if comments(written).next().is_some() {
            written.into()
        } else {
            written.split_whitespace().collect::<Vec<_>>().join(" ")
        }
    }

    /// A type or an expression on one line, as StyLua writes it after `start`.
    fn fragment(&self, start: &str, code: Span) -> String {
        let config = Config { column_width: usize::MAX / 2, ..self.config };
        let formatted = super::stylua(
            &format!("{start}{}", code.of(self.text).replace(['\r', '\n'], " ")),
            config,
        )
        .unwrap_or_default();
        formatted
            .trim_end()
            .strip_prefix(start)
            .filter(|line| !line.contains('\n'))
            .unwrap_or(code.of(self.text))
            .into()
    }

    /// Its start, and its clauses.
    fn header(&self, class: &Class) -> (String, Vec<String>) {
        let written = class.header.of(self.text);
        if tokens::split(written)
            .any(|token| token.text.starts_with("--") || token.text.contains('\n'))
        {
            return (written.into(), Vec::new());
        }
        let list = |items: Vec<String>| {
            if items.is_empty() { String::new() } else { format!("<{}>", items.join(", ")) }
        };
        let types = |types: &[Type]| {
            types.iter().map(|ty| self.fragment("type _ = ", ty.span)).collect::<Vec<_>>()
        };
        let generic = |one: &GenericParameter| {
            let default = one
                .default
                .iter()
                .map(|default| format!(" = {}", self.fragment("type _ = ", default.span)));
            format!(
                "{}{}{}",
                one.name.text,
                if one.is_pack { "..." } else { "" },
                default.collect::<String>()
            )
        };
        let start = self.tidy(class.header.with_hi(class.name.span.hi))
            + &list(class.generics.parameters.iter().map(generic).collect());
        let extends = class.base.as_ref().map(|base| {
            format!(
                "extends {}{}",
                self.fragment("_ = ", base.value.span),
                list(types(&base.type_arguments))
            )
        });
        let implements = (!class.implements.is_empty())
            .then(|| format!("implements {}", types(&class.implements).join(", ")));
        (start, extends.into_iter().chain(implements).collect())
    }

    /// Writes a `do` for the `header`, with a blank only where a word would run into it, as StyLua
    /// keeps the blanks of what it ignores.
    fn open_block(&mut self, header: Span, kind: Kind, words: String) {
        let rest = span(header.end(), line_span(self.text, header.end()).end());
        let rest_text = rest.of(self.text);
        let opening = if rest_text.is_empty() || rest_text.starts_with(char::is_whitespace) {
            "do"
        } else {
            "do "
        };
        // A comment that ends the header's line must be on that of the `do`, to stay where it is.
        let has_comment =
            tokens::first_comment(self.text[header.end()..].trim_start()) == rest_text.trim();
        let breaks_at = if has_comment { rest.shrink_to_hi() } else { header.shrink_to_hi() };
        self.edits.push((header, opening.into()));
        self.edits.push((breaks_at, "\n".repeat(header.of(self.text).matches('\n').count())));
        self.parts.push((header.start(), kind, words));
    }

    /// StyLua would join the lines of such a type, and so comment out a part of it.
    fn has_comment_in_its_type(&self, member: &Member) -> bool {
        let MemberKind::Field { annotation: Some(ty), .. } = &member.kind else { return false };
        !matches!(ty.kind, TypeKind::Table(_)) && comments(ty.span.of(self.text)).next().is_some()
    }

    fn class(&mut self, class: &'t Class) {
        let (start, clauses) = self.header(class);
        self.open_block(class.header, Kind::Header(clauses), start);
        let (mut ignoring, mut done) = (Ignoring::default(), class.header.hi);
        for member in &class.members {
            let whole = member.span.with_hi(member.separator.unwrap_or(member.span).hi);
            if ignoring
                .takes(Span::new(std::mem::replace(&mut done, whole.hi), whole.lo).of(self.text))
                || self.has_comment_in_its_type(member)
            {
                self.ignore(whole);
            } else {
                self.edits.extend(member.separator.map(|separator| (separator, " ".into())));
                self.member(member);
            }
        }
    }

    fn arms(&mut self, start: Span, block: &'t OverloadBlock) {
        let without_blanks = |words: String, mark| {
            words.replace(&format!(" {mark}"), mark).replace(&format!("{mark} "), mark)
        };
        self.open_block(
            start,
            Kind::Opening,
            [".", ":"].into_iter().fold(self.tidy(start), without_blanks),
        );
        let (mut ignoring, mut done) = (Ignoring::default(), start.hi);
        for arm in &block.arms {
            if ignoring.takes(
                Span::new(std::mem::replace(&mut done, arm.span.hi), arm.span.lo).of(self.text),
            ) {
                self.ignore(arm.span);
            } else {
                self.substitute(
                    arm.span,
                    arm.keyword,
                    "function _".into(),
                    Kind::Arm,
                    "function".into(),
                );
                self.function(arm);
            }
        }
    }
}

impl<'t> Visitor<'t> for Disguiser<'t> {
    fn block(&mut self, block: &'t Block) {
        let mut ignoring = Ignoring::default();
        // A block's span starts at its first statement, below the comments that lead it.
        let start = block.span.start();
        let last_directive =
            self.directives[..self.directives.partition_point(|&offset| offset < start)].last();
        let mut done =
            last_directive.map_or(start, |&last| leading_comments(self.text, last, start));
        for statement in &block.statements {
            let is_ignored = ignoring.takes(
                span(done.min(statement.span.start()), statement.span.start()).of(self.text),
            );
            let (edits, parts) = (self.edits.len(), self.parts.len());
            self.statement(statement);
            if is_ignored && self.parts.len() > parts {
                self.edits.truncate(edits);
                self.parts.truncate(parts);
                self.ignore(statement.span);
            }
            done = statement.extent().end();
        }
    }

    fn statement(&mut self, statement: &'t Statement) {
        match &statement.kind {
            StatementKind::Class(class) => self.class(class),
            StatementKind::Overload(overload) => {
                self.arms(statement.span.with_hi(overload.target.path.span.hi), &overload.block)
            }
            _ => {
                let words = match (
                    &statement.kind,
                    statement.target().and_then(|target| target.declarer),
                ) {
                    (_, Some((Declarer::Hoist | Declarer::Export, word))) => Some(word),
                    (StatementKind::Local(local), _) => {
                        local.export.map(|word| word.with_hi(local.keyword.hi))
                    }
                    _ => None,
                };
                if let Some(words) = words {
                    let kind =
                        self.locals.get(&statement.span.start()).cloned().unwrap_or(Kind::Opening);
                    self.substitute(statement.span, words, "local§".into(), kind, self.tidy(words));
                }
                visit::walk_statement(self, statement);
            }
        }
    }

    fn expr(&mut self, expr: &'t Expr) {
        if let ExprKind::PassedMethod(inner) = &expr.kind
            && let Some(Call { callee, method: Some(name), .. }) = inner.as_call()
            && let Some(colon) = tokens::first_between(self.text, callee.span, name.span)
        {
            self.substitute(name.span, colon, ".".into(), Kind::PassedMethod, ":".into());
        }
        visit::walk_expr(self, expr);
    }

    fn member(&mut self, member: &'t Member) {
        let keyword = match &member.kind {
            MemberKind::Overload(block) => {
                return self.arms(member.span.with_hi(member.name.span.hi), block);
            }
            MemberKind::Function(function) => function.keyword,
            MemberKind::Field { .. } => member.name.span,
        };
        let start = member
            .modifiers
            .first()
            .map_or(keyword, |(_, first)| *first)
            .with_hi(member.name.span.hi);
        let words = self.tidy(start);
        let lead = match &member.kind {
            MemberKind::Field { annotation: None, default: Some(_) } => "",
            MemberKind::Field { .. } => "local ",
            _ => "function ",
        };
        let name = "_".repeat(words.len().saturating_sub(lead.len()).max(1));
        let is_abstract =
            member.modifier(Modifier::Abstract).is_some() && !member.functions().is_empty();
        self.substitute(
            member.span,
            start,
            format!("{lead}§{name}"),
            if is_abstract { Kind::Abstract } else { Kind::Named },
            words,
        );
        self.edits.extend(is_abstract.then(|| (member.span.shrink_to_hi(), " end ".into())));
        visit::walk_member(self, member);
    }
}

/// The `local` statements of the block, by their first variable.
pub fn top_level_locals(block: &Block) -> FxHashMap<&SmolStr, Vec<&Statement>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for statement in &block.statements {
        if let StatementKind::Local(local) = &statement.kind {
            local
                .variables
                .iter()
                .take(1)
                .for_each(|first| found.entry(&first.name.text).or_default().push(statement));
        }
    }
    found
}

/// The start of the comment at `offset`, if only comments lie between it and `end`. Otherwise
/// `end`.
fn leading_comments(text: &str, offset: usize, end: usize) -> usize {
    let start = text[..offset].rfind("--").unwrap_or(end);
    let mut rest = text[start..end].trim_start();
    while rest.starts_with("--") {
        rest = rest[tokens::first_comment(rest).len().max(2)..].trim_start();
    }
    if rest.is_empty() { start } else { end }
}
