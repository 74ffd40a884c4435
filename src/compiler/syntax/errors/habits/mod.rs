//! Look-alike characters and habits from other languages: each gets a message that names the fix.

mod constructs;

pub use constructs::type_arguments;
use swc_common::Span;

use super::look_alikes::ascii_twin;
use crate::base::diagnostic::{Code, Diagnostic, Expected, Fix};
use crate::base::text::{SpanExt, line_span, span};
use crate::compiler::syntax::ast::Modifier;
use crate::compiler::syntax::tokens;
use crate::compiler::syntax::tokens::{Token, TokenKind};

/// Longer lines are generated code, so they are not searched.
const MAX_LINE: usize = 2000;

/// The error for an operator that the grammar reads only to correct it.
pub fn foreign_operator(text: &str, at: Span) -> Option<Diagnostic> {
    let written = at.of(text);
    let luau = match written {
        // `!==` is another habit, with a fix of its own.
        "!=" if !text[at.end()..].starts_with('=') => "~=",
        "&&" => "and",
        "||" => "or",
        "!" => "not",
        _ => return None,
    };
    let pad = |neighbour: Option<&u8>| {
        if luau != "~=" && neighbour.is_some_and(|&byte| tokens::is_word_byte(byte)) {
            " "
        } else {
            ""
        }
    };
    let (before, after) = text.as_bytes().split_at(at.start());
    let replacement = format!("{}{luau}{}", pad(before.last()), pad(after.get(written.len())));
    Some(
        Diagnostic::new(Code::Habit, at, format!("Luau writes `{written}` as `{luau}`"))
            .with_fix(Fix::safe(format!("use `{luau}`"), at, replacement)),
    )
}

/// A better error than `error`, if its line or that of its opener shows a known habit.
pub fn find(text: &str, error: &Diagnostic, is_among_members: bool) -> Option<Diagnostic> {
    let line = Line::at(text, error.span, error)?;
    let opener = error.labels.first().and_then(|label| Line::at(text, label.span, error));
    let among_members = || is_among_members.then(|| line.foreign_member()).flatten();
    let on_line = [
        Line::stray_overload,
        Line::foreign_word,
        Line::foreign_statement,
        Line::foreign_loop,
        Line::foreign_infix,
        Line::single_angles,
        Line::foreign_block,
        Line::foreign_symbol,
    ];
    line.look_alike()
        .or_else(|| line.comment())
        .or_else(|| line.foreign_class_header())
        .or_else(|| line.foreign_word().filter(|_| is_among_members).or_else(among_members))
        .or_else(|| on_line.iter().find_map(|habit| habit(&line)))
        .or_else(|| opener.as_ref()?.foreign_statement())
        .or_else(|| opener?.foreign_block())
}

struct Line<'a> {
    text: &'a str,
    tokens: Vec<Span>,
    error: &'a Diagnostic,
}

fn habit(at: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Habit, at, message)
}

fn replace(at: Span, message: &str, replacement: &str) -> Diagnostic {
    habit(at, message).with_fix(Fix::suggested(
        format!("use `{}`", replacement.trim()),
        at,
        replacement,
    ))
}

impl<'a> Line<'a> {
    fn at(text: &'a str, place: Span, error: &'a Diagnostic) -> Option<Self> {
        let whole = Some(line_span(text, place.start()))
            .filter(|whole| whole.of(text).len() <= MAX_LINE)?;
        let in_file = |token: Token<'_>| {
            (token.kind == TokenKind::Code)
                .then(|| span(whole.start() + token.offset, whole.start() + token.end()))
        };
        Some(Line {
            text,
            tokens: tokens::split(whole.of(text)).filter_map(in_file).collect(),
            error,
        })
    }

    fn word(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| token.of(self.text))
    }

    /// The tokens from the start of the line to the one after the error, with their indexes.
    fn suspects(&self) -> impl DoubleEndedIterator<Item = (usize, Span)> {
        let count =
            self.tokens.iter().take_while(|token| token.lo < self.error.span.hi).count() + 1;
        self.tokens.iter().copied().enumerate().take(count)
    }

    fn look_alike(&self) -> Option<Diagnostic> {
        let (_, at) = self
            .suspects()
            .find(|(_, token)| token.of(self.text).starts_with(|first: char| !first.is_ascii()))?;
        let character = at.of(self.text).chars().next()?;
        let code = format!("U+{:04X}", u32::from(character));
        let Some((name, ascii)) = ascii_twin(character) else {
            return Some(
                habit(
                    at,
                    format!("`{character}` ({code}) is allowed only in a string or a comment"),
                )
                .with_note("names are made of the letters A to Z, digits and `_`"),
            );
        };
        let advice = match ascii.as_str() {
            "" => "remove it".to_owned(),
            " " => "use a plain space".to_owned(),
            _ => format!("use `{ascii}`"),
        };
        // Quotes come in pairs, and one changed alone would leave an unfinished string.
        let twins = self.tokens.iter().filter(|token| {
            token
                .of(self.text)
                .chars()
                .next()
                .and_then(ascii_twin)
                .is_some_and(|(_, twin)| twin == ascii)
        });
        let fix = twins.fold(Fix::empty(advice), |fix, twin| fix.and(*twin, ascii.clone()));
        Some(habit(at, format!("this is {name} ({code}), which Luau cannot read")).with_fix(fix))
    }

    fn comment(&self) -> Option<Diagnostic> {
        self.suspects().find_map(|(index, at)| match at.of(self.text) {
            "//" if index == 0 || self.word(index - 1) == ";" || self.reads_as_prose(index + 1) => {
                Some(replace(at, "comments start with `--` in Luau; `//` divides", "--"))
            }
            "#" if index == 0 => {
                Some(replace(at, "comments start with `--` in Luau; `#` gives a length", "--"))
            }
            "/" if self.text[at.end()..].starts_with('*') => Some(habit(
                span(at.start(), at.end() + 1),
                "block comments are written `--[[ ... ]]` in Luau",
            )),
            _ => None,
        })
    }

    fn reads_as_prose(&self, start: usize) -> bool {
        let is_word = |index| self.word(index).bytes().next().is_some_and(tokens::is_word_byte);
        is_word(start)
            && is_word(start + 1)
            && !matches!(self.word(start + 1), "then" | "do" | "end" | "and" | "or")
            || self.word(start.wrapping_sub(2)) == ","
    }

    fn stray_overload(&self) -> Option<Diagnostic> {
        if self.word(0) == "function" && self.word(2) == "(" && self.error.span == self.tokens[1] {
            return Some(habit(
                self.tokens[1],
                "this function takes no name: write `function(...)`",
            ));
        }
        let (_, at) = self.suspects().find(|&(index, _)| {
            self.word(index) == "overload" && matches!(self.word(index + 1), "(" | "function")
        })?;
        Some(habit(at, "`overload` starts a block with a name, outside the function").with_note(
            "write each signature as a function in the block:\n\
             overload name\n    function(a: number) ... end\n    function(a: string) ... end\nend",
        ))
    }

    fn foreign_word(&self) -> Option<Diagnostic> {
        self.suspects().find_map(|(index, at)| {
            let next = self.word(index + 1);
            let before_name = crate::compiler::syntax::is_identifier(next);
            Some(match at.of(self.text) {
                "new" if before_name => new_keyword(at, self.tokens[index + 1], next),
                "constructor" if next == "(" && index <= 1 => {
                    let fix = Fix::suggested("use `function __init`", at, "function __init");
                    habit(at, "a constructor is written `function __init(self, ...) ... end`")
                        .with_fix(self.with_self(fix, index + 1))
                }
                "extend" | "inherits" | "Extends" if before_name && index > 1 => {
                    replace(at, "a base class is named with `extends`", "extends")
                }
                word @ ("Local" | "Function" | "If" | "For" | "While" | "Return" | "End"
                | "Class")
                    if index == 0 && !matches!(next, "." | "=" | "(" | ":") =>
                {
                    replace(at, "Luau's keywords are in lower case", &word.to_lowercase())
                }
                _ if at == self.error.span
                    && self.text[at.end()..].starts_with("--")
                    && index + 1 == self.tokens.len() =>
                {
                    replace(
                        span(at.end(), at.end() + 2),
                        "Luau has no `--` operator: that starts a comment",
                        " -= 1",
                    )
                }
                "let" | "var" if before_name => {
                    replace(at, "variables are declared with `local` in Luau", "local")
                }
                "def" | "fn" | "func" if before_name => {
                    replace(at, "functions are declared with `function` in Luau", "function")
                }
                "elif" | "elsif" if index == 0 => {
                    replace(at, "Luau writes this as `elseif`", "elseif")
                }
                "readonly" if before_name => {
                    replace(at, "a field that never changes is `const`", "const")
                }
                "interface" if before_name => {
                    habit(at, format!("an interface is written `type {next} = {{ ... }}`"))
                }
                "import" if index == 0 => {
                    habit(at, "modules are loaded with `local Name = require(...)`")
                }
                "local" if next == "class" || next == "overload" => {
                    habit(at, format!("`{next}` declares a local already")).with_fix(
                        Fix::suggested("remove `local`", at.with_hi(self.tokens[index + 1].lo), ""),
                    )
                }
                "class" if before_name && self.word(index + 2) == ":" => replace(
                    self.tokens[index + 2],
                    "a base class is named with `extends`",
                    " extends ",
                ),
                _ => return None,
            })
        })
    }

    /// Code that is valid in a module, or in another language's class, but not in a luaux class.
    fn foreign_member(&self) -> Option<Diagnostic> {
        let first =
            (0..self.tokens.len()).find(|&index| Modifier::named(self.word(index)).is_none())?;
        let (at, name) = (self.tokens[first], self.word(first + 1));
        Some(match (self.word(first), name, self.word(first + 2)) {
            ("function", _, ":") => habit(
                self.tokens[first + 2],
                format!(
                    "in a class, a method is written `function {}(self, ...)`",
                    self.word(first + 3)
                ),
            )
            .with_fix(self.plain_member(first + 1, true)),
            ("function", _, ".") => habit(
                self.tokens[first + 2],
                format!(
                    "in a class, a function has a plain name: `function {}(...)`",
                    self.word(first + 3)
                ),
            )
            .with_fix(self.plain_member(first + 1, false)),
            ("local", "function", _) => {
                replace(at, "a function that only the class can use is `private`", "private")
            }
            ("local", ..) => replace(at, "a class has fields, not locals", "private"),
            ("self" | "this", ".", field) => {
                habit(at, format!("a field is declared without `self`: `{field} = value`"))
            }
            ("type", _, "=" | "<") => habit(at, "a type is declared outside the class, above it"),
            ("virtual" | "async" | "final", "function", _) => {
                habit(at, format!("there is no `{}`: remove it", self.word(first)))
            }
            _ if let Some(accessor) = self.accessor(first) => accessor,
            (method, "(", _) if crate::compiler::syntax::is_identifier(method) => {
                let fix = self.with_self(
                    Fix::suggested("add `function`", at.shrink_to_lo(), "function "),
                    first + 1,
                );
                habit(at, format!("a method is written `function {method}(self, ...) ... end`"))
                    .with_fix(fix)
            }
            _ => return None,
        })
    }

    /// Takes the `Class:` or `Class.` that starts at the token `class` off a function's name.
    fn plain_member(&self, class: usize, adds_self: bool) -> Option<Fix> {
        if self.word(class + 3) != "(" {
            return None;
        }
        let prefix = self.tokens[class].with_hi(self.tokens[class + 2].lo);
        let message = format!(
            "remove `{}`{}",
            prefix.of(self.text),
            if adds_self { " and add `self`" } else { "" }
        );
        let fix = Fix::suggested(message, prefix, "");
        Some(if adds_self { self.with_self(fix, class + 3) } else { fix })
    }

    /// Makes `fix` also add `self` after the `(` that is the token `open`, unless it is there or the
    /// function is static.
    fn with_self(&self, fix: Fix, open: usize) -> Fix {
        match self.word(open + 1) {
            _ if (0..open).any(|index| self.word(index) == "static") => fix,
            "self" => fix,
            ")" => fix.and(self.tokens[open].shrink_to_hi(), "self"),
            _ => fix.and(self.tokens[open].shrink_to_hi(), "self, "),
        }
    }

    /// A block that opens with `{` or `:`.
    fn foreign_block(&self) -> Option<Diagnostic> {
        let opens_block = (0..2).any(|index| {
            matches!(
                self.word(index),
                "if" | "else" | "elseif" | "for" | "while" | "function" | "class" | "overload"
            )
        }) || self.word(2) == "class";
        let last = *self.tokens.last().filter(|_| opens_block)?;
        let is_unclosed = matches!(
            self.error.expected,
            Some(Expected::End | Expected::ClosingAngle | Expected::Closer)
        );
        let is_culprit = |token: &&Span| token.lo == self.error.span.lo && !is_unclosed;
        let opener = self
            .tokens
            .iter()
            .filter(is_culprit)
            .chain([&last])
            .find(|token| token.of(self.text) == "{");
        let has_own_opener = self
            .tokens
            .iter()
            .any(|token| matches!(token.of(self.text), "then" | "do" | "=" | "return"));
        let error = match opener.filter(|&&brace| brace != last || !has_own_opener) {
            Some(&brace) => habit(brace, "blocks have no braces in Luau: they finish with `end`"),
            None if last.of(self.text) == ":"
                && self.word(0) != "function"
                && self.word(1) != "function" =>
            {
                habit(last, "blocks do not start with `:` in Luau")
            }
            None => return None,
        };
        Some(error.with_note(
            "write `if x then ... end`, `for ... do ... end`, `function f() ... end` or `class Name ... end`",
        ))
    }

    /// Whether the line, up to the token `end`, is just `a` or `a.b`.
    fn is_lone_variable(&self, end: usize) -> bool {
        end % 2 == 1 && (1..end).step_by(2).all(|index| self.word(index) == ".")
    }

    fn foreign_symbol(&self) -> Option<Diagnostic> {
        let error = self.error;
        self.suspects().rev().find_map(|(index, at)| {
            let is_culprit = at.lo == self.error.span.lo;
            let starts = |prefix: &str| self.text[at.start()..].starts_with(prefix);
            let wide = |length: usize| span(at.start(), at.start() + length);
            Some(match at.of(self.text) {
                ":" if error.expects(Expected::Method)
                    && matches!(self.word(index.wrapping_sub(2)), "{" | "," | "")
                    && (index > 1 || matches!(self.word(self.tokens.len() - 1), ",")) =>
                {
                    replace(at, "a table's key is followed by `=` in Luau", " =")
                }
                "[" if is_culprit && error.expects(Expected::Expression) => {
                    habit(at, "a list is written with braces in Luau: `{ 1, 2 }`")
                }
                "==" if starts("===") => replace(wide(3), "Luau writes `===` as `==`", "=="),
                "!=" if starts("!==") => replace(wide(3), "Luau writes `!==` as `~=`", "~="),
                "+" if starts("++") && self.is_lone_variable(index) => {
                    replace(wide(2), "Luau has no `++`", " += 1")
                }
                "+" if starts("++") => {
                    habit(wide(2), "Luau has no `++`: write `+= 1`, as a statement of its own")
                }
                "*" if starts("**") => replace(wide(2), "Luau writes `**` as `^`", "^"),
                "?" if self.word(index + 1) == ":" => {
                    habit(at, "the `?` of an optional goes after its type: `name: number?`")
                }
                "=" if starts("=>") => habit(
                    wide(2),
                    "Luau has no `=>`: write `function(...) return ... end`, or `->` in a type",
                ),
                "=" if is_culprit && error.expects(Expected::ThenOrDo) => {
                    replace(at, "`=` assigns; `==` compares", "==")
                }
                "->" if is_culprit && self.word(index.wrapping_sub(1)) == ")" => {
                    replace(at, "a function's result type follows a `:`", ":")
                }
                "?" if is_culprit && starts("??") => {
                    replace(wide(2), "Luau has no `??`; `or` also replaces `false`", "or")
                }
                "?" if is_culprit => habit(
                    at,
                    "Luau has no `?` operator: write `if a then b else c`, or `a and a.b`",
                ),
                ">=" if is_culprit && error.expects(Expected::ClosingAngle) => {
                    replace(at, "`>=` is read as one operator here", "> =")
                }
                _ => return None,
            })
        })
    }
}

/// The error for `new Sword(...)`.
pub fn new_keyword(new: Span, class: Span, name: &str) -> Diagnostic {
    habit(new, format!("there is no `new` keyword: write `{name}.new(...)`")).with_fix(
        Fix::suggested(format!("use `{name}.new`"), new.with_hi(class.hi), format!("{name}.new")),
    )
}
