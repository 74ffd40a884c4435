//! Whole constructs that other languages have, with what Luau writes in their place.

use super::{Line, habit, replace};
use crate::base::diagnostic::{Diagnostic, Fix};
use crate::base::text::{SpanExt, span};
use crate::compiler::syntax::is_identifier;

/// The first words of statements that Luau lacks.
const STATEMENTS: [(&[&str], &str); 9] = [
    (&["enum"], "write a type of strings: `type Color = \"red\" | \"blue\"`"),
    (
        &["try", "catch", "except", "finally"],
        "write `local ok, problem = pcall(function() ... end)`",
    ),
    (&["throw", "raise"], "write `error(\"message\")`"),
    (&["switch", "match", "case"], "write `if x == 1 then ... elseif x == 2 then ... end`"),
    (&["struct", "record"], "write `class Name ... end`, or `type Name = { ... }`"),
    (&["namespace", "module", "package"], "a file is a module, which ends in `return` and a table"),
    (&["using", "from", "include"], "load a module with `local Name = require(...)`"),
    (&["foreach"], "write `for _, item in list do ... end`"),
    (&["async"], "remove it, as any function can wait"),
];

impl Line<'_> {
    pub fn foreign_statement(&self) -> Option<Diagnostic> {
        let first = usize::from(matches!(self.word(0), "}" | "export" | "const"));
        let (word, next) = (self.word(first), self.word(first + 1));
        let (_, advice) = STATEMENTS.iter().find(|(words, _)| words.contains(&word))?;
        // As a variable's name it would be followed by something else.
        let opens_block = matches!(self.word(self.tokens.len() - 1), "{" | ":")
            && matches!(next, "{" | "(" | ":");
        let is_statement = is_identifier(next)
            || matches!(next, "" | "function" | "do")
            || next.starts_with(char::is_numeric);
        (is_statement || opens_block)
            .then(|| habit(self.tokens[first], format!("Luau has no `{word}`")).with_note(*advice))
    }

    pub fn foreign_loop(&self) -> Option<Diagnostic> {
        let at = Some(self.error.span).filter(|_| self.word(0) == "for")?;
        match at.of(self.text) {
            "of" => {
                let fix = Fix::suggested("use `in`", at, "in");
                // The first variable is the index.
                let has_one_variable = self.tokens.get(2) == Some(&at);
                let fix = if has_one_variable {
                    fix.and(self.tokens[1].shrink_to_lo(), "_, ")
                } else {
                    fix
                };
                Some(
                    habit(at, "a loop over a list is written `for _, item in list do`")
                        .with_fix(fix),
                )
            }
            "(" => Some(habit(
                at,
                "a loop has no parentheses: write `for i = 1, 10 do` or `for _, item in list do`",
            )),
            _ => None,
        }
    }

    /// `value as Type` and `value instanceof Class`, or `await value`.
    pub fn foreign_infix(&self) -> Option<Diagnostic> {
        let (index, at) = self.suspects().find(|&(index, at)| {
            at.hi >= self.error.span.lo
                && matches!(self.word(index), "as" | "instanceof" | "is")
                && index > 0
                || self.word(index) == "await" && is_identifier(self.word(index + 1))
        })?;
        Some(match self.word(index) {
            "as" if (index + 1..self.tokens.len()).any(|later| self.word(later) == "as") => {
                habit(at, "Luau has no `as`: two casts are written `(value :: any) :: Type`")
            }
            "as" => replace(at, "Luau has no `as`: a cast is written `value :: Type`", "::"),
            "await" => habit(at, "Luau has no `await`: remove it, as a call waits by itself"),
            word => {
                habit(at, format!("Luau has no `{word}`: write `class.isinstance(value, Class)`"))
            }
        })
    }

    /// `Stack.new<string>()`.
    pub fn single_angles(&self) -> Option<Diagnostic> {
        let is_opener = |&(index, at): &(usize, swc_common::Span)| {
            let is_attached = index > 0
                && self.tokens[index - 1].hi == at.lo
                && is_identifier(self.word(index - 1));
            is_attached && self.word(index) == "<" && self.word(index + 1) != "<"
        };
        let (open, at) = self.suspects().find(is_opener)?;
        let is_closer =
            |&index: &usize| self.word(index) == ">" && matches!(self.word(index + 1), "(" | ".");
        let close = (open..self.tokens.len()).find(is_closer)?;
        let is_declared =
            (0..open).any(|index| matches!(self.word(index), "function" | "class" | "type"));
        (!is_declared).then(|| match (self.word(close + 1), self.tokens.get(close + 2)) {
            (".", Some(function)) => {
                let arguments = span(at.end(), self.tokens[close].start()).of(self.text);
                let (whole, meant) = (
                    at.with_hi(function.hi),
                    format!(".{}<<{arguments}>>", function.of(self.text)),
                );
                let fix = Fix::suggested(
                    format!("write `{}{meant}(...)`", self.word(open - 1)),
                    whole,
                    meant,
                );
                habit(whole, "type arguments follow the function's name, in `<<` and `>>`")
                    .with_fix(fix)
            }
            _ => type_arguments(at, self.tokens[close]),
        })
    }

    pub fn foreign_class_header(&self) -> Option<Diagnostic> {
        let class = (0..self.tokens.len())
            .find(|&index| self.word(index) == "class" && is_identifier(self.word(index + 1)))?;
        let mut allowed = [&["export"][..], &["open", "abstract"]].into_iter();
        if let Some(index) =
            (0..class).find(|&index| !allowed.any(|words| words.contains(&self.word(index))))
        {
            let (at, word) = (self.tokens[index], self.word(index));
            let error = habit(
                at,
                format!(
                    "`{word}` is not allowed here: before `class` come only `export`, then `open` or `abstract`"
                ),
            );
            let fix = Fix::suggested(
                format!("remove `{word}`"),
                at.with_hi(self.tokens[index + 1].lo),
                "",
            );
            return (is_identifier(word) && self.error.span.lo <= self.tokens[class].lo)
                .then(|| error.with_fix(fix));
        }
        let at = self.error.span;
        match at.of(self.text) {
            "(" if self.tokens.get(class + 2) == Some(&at) => {
                let close = (class..self.tokens.len()).find(|&index| self.word(index) == ")")?;
                let base = span(at.end(), self.tokens[close].start()).of(self.text).trim();
                let written = span(
                    self.tokens[class + 1].end(),
                    self.tokens[close + usize::from(self.word(close + 1) == ":")].end(),
                );
                let fix = match base {
                    "" | "object" => Fix::suggested("remove the parentheses", written, ""),
                    _ => Fix::suggested(
                        format!("write `extends {base}`"),
                        written,
                        format!(" extends {base}"),
                    ),
                };
                Some(
                    habit(at, "a base class is named with `extends`, not in parentheses")
                        .with_fix(fix),
                )
            }
            "extends"
                if (class..self.tokens.len()).any(|index| self.word(index) == "implements") =>
            {
                Some(habit(at, "`extends` comes before `implements`"))
            }
            "," if (class..self.tokens.len()).any(|index| self.word(index) == "extends") => {
                Some(habit(at, "a class `extends` only one base").with_note(
                    "keep an instance of the other in a field, or list types after `implements`",
                ))
            }
            _ => None,
        }
    }

    /// `get name()` and `set name(value)`, among members.
    pub fn accessor(&self, first: usize) -> Option<Diagnostic> {
        let (word, name) = (self.word(first), self.word(first + 1));
        let name = if name == "function" { self.word(first + 2) } else { name };
        let parameters = if word == "get" { "self" } else { "self, value" };
        (matches!(word, "get" | "set") && is_identifier(name)).then(|| {
            let method = format!("{word}{}{}", name[..1].to_uppercase(), &name[1..]);
            habit(self.tokens[first], format!("a class has no `{word}` accessors"))
                .with_note(format!("write a method: `function {method}({parameters}) ... end`"))
                .with_note("or handle undeclared names with `__index` and `__newindex`")
        })
    }
}

/// The error for the single `<` and `>` around a call's type arguments.
pub fn type_arguments(open: swc_common::Span, close: swc_common::Span) -> Diagnostic {
    let fix = Fix::suggested("write `<<` and `>>`", open, "<<").and(close, ">>");
    habit(open, "a call's type arguments go in double brackets: `name<<Type>>(...)`").with_fix(fix)
}
