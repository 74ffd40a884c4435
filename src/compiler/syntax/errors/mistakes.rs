//! Messages for what the grammar found missing or stray.

use swc_common::Span;

use crate::base::diagnostic::{Code, Diagnostic, Expected, Fix};
use crate::base::text::{SpanExt, line_number, span};
use crate::compiler::syntax::nodes::{Mistake, Rule};
use crate::compiler::syntax::tokens;

pub fn too_deep(text: &str, offset: usize) -> Diagnostic {
    Diagnostic::new(
        Code::TooLarge,
        token_at(text, offset),
        "this is nested deeper than Luau allows",
    )
    .with_note("Luau stops at 1000 levels; move inner parts into locals or functions")
}

pub fn describe(text: &str, mistake: &Mistake) -> Diagnostic {
    let site = Site { text, mistake };
    if site.rest().starts_with("--") {
        return Diagnostic::new(
            Code::Literal,
            span(mistake.offset, mistake.offset + 3),
            "unfinished comment",
        )
        .with_primary("this comment is never closed");
    }
    match mistake.rule {
        Rule::missing_end => site.unclosed_block("end"),
        Rule::missing_until => site.unclosed_block("until"),
        Rule::missing_paren => site.unclosed_bracket(")"),
        Rule::missing_bracket => site.unclosed_bracket("]"),
        Rule::missing_brace => site.unclosed_bracket("}"),
        Rule::missing_angle => site.unclosed_bracket(">"),
        Rule::missing_backtick => Diagnostic::new(
            Code::Literal,
            span(site.parent().1, mistake.offset),
            "unfinished string",
        )
        .with_primary("expected a closing backtick on this line"),
        Rule::missing_then => {
            site.absent_word("then", "after the condition").expecting(Expected::ThenOrDo)
        }
        Rule::missing_do => {
            site.absent_word("do", "to start the loop's body").expecting(Expected::ThenOrDo)
        }
        Rule::missing_in => site.expected("`in` or `=` after the loop's variables"),
        Rule::missing_else => {
            site.expected("`else`").with_note("an `if` that gives a value needs both branches")
        }
        Rule::missing_comma => site.expected("`,` and the loop's last number"),
        Rule::missing_equals => site.expected("`=`"),
        Rule::missing_colon => site.expected("`:` and the property's type"),
        Rule::missing_arrow => site.expected("`->` and the function's result"),
        Rule::missing_parameters => site.expected("`(` to start the parameters"),
        Rule::missing_arguments => site.uncalled().expecting(Expected::Method),
        Rule::missing_function => site.expected("a function after the attribute"),
        Rule::missing_type => site.expected("a type"),
        Rule::missing_name => site.expected_name("a name"),
        Rule::missing_field => site.expected_name("a field's name after `.`"),
        Rule::missing_method => {
            site.expected_name("a method's name after `:`").expecting(Expected::Method)
        }
        Rule::missing_expression if site.parent().0 == Rule::hole => site
            .expected("an expression between `{` and `}`")
            .with_note("for a plain brace, write `\\{`")
            .expecting(Expected::Expression),
        Rule::missing_expression => site.expected("an expression").expecting(Expected::Expression),
        _ => site.stray(),
    }
}

/// `object:name` in front of a `,` or a `)`, where it is not a whole argument.
pub fn uncalled_method(text: &str, name: Span) -> Diagnostic {
    let next =
        tokens::split(&text[name.end()..]).find(|token| token.kind != tokens::TokenKind::Comment);
    let offset = name.end() + next.map_or(0, |next| next.offset);
    describe(
        text,
        &Mistake {
            rule: Rule::missing_arguments,
            offset,
            previous_end: name.end(),
            enclosing: Vec::new(),
        },
    )
}

pub fn token_at(text: &str, offset: usize) -> Span {
    let token = tokens::first(&text[offset..]);
    span(offset, offset + token.lines().next().unwrap_or_default().len())
}

struct Site<'a> {
    text: &'a str,
    mistake: &'a Mistake,
}

impl Site<'_> {
    fn rest(&self) -> &str {
        &self.text[self.mistake.offset..]
    }

    fn parent(&self) -> (Rule, usize) {
        self.mistake.enclosing.last().copied().unwrap_or((Rule::chunk, 0))
    }

    fn found(&self) -> String {
        match tokens::first(self.rest()) {
            "" => "the end of the file".into(),
            "\n" | "\r" => "the end of the line".into(),
            "`" => "a backtick".into(),
            token if token.len() > 1 && token.starts_with(['"', '\'', '[']) => "a string".into(),
            token => format!(
                "`{}`",
                token.chars().take(40).flat_map(char::escape_debug).collect::<String>()
            ),
        }
    }

    /// Where the last token ends, if the bad token is a line or more below it.
    fn end_of_earlier_line(&self) -> Option<Span> {
        let (after, before) = (self.mistake.previous_end, self.mistake.offset);
        let gap = &self.text[after..before];
        let last =
            tokens::split(gap).filter(|token| token.kind != tokens::TokenKind::Comment).last();
        let end = after + last.map_or(0, |token| token.end());
        (self.rest().is_empty() || self.text[end..before].contains('\n')).then(|| span(end, end))
    }

    fn at_bad_token(&self, message: String) -> Diagnostic {
        let at = match self.end_of_earlier_line() {
            Some(end) if self.rest().is_empty() => end,
            _ => token_at(self.text, self.mistake.offset),
        };
        Diagnostic::new(Code::Syntax, at, message)
    }

    /// Points at the line that stops short, not at the next one, which is most likely fine.
    fn expected(&self, what: &str) -> Diagnostic {
        let at = self.end_of_earlier_line().unwrap_or(token_at(self.text, self.mistake.offset));
        Diagnostic::new(Code::Syntax, at, format!("expected {what}, found {}", self.found()))
    }

    fn uncalled(&self) -> Diagnostic {
        let end = self.mistake.previous_end;
        let start = self.text[..end]
            .bytes()
            .rposition(|byte| !tokens::is_word_byte(byte))
            .map_or(0, |last| last + 1);
        let name =
            if start == end { String::new() } else { format!(" `{}`", &self.text[start..end]) };
        self.expected(&format!("`(` to call the method{name}")).with_note(
            "a method goes without `(...)` only as a whole argument, with no blank after its colon, as in `signal:Connect(object:method)`; \
             elsewhere, write `function(...) return object:method(...) end`",
        )
    }

    fn expected_name(&self, what: &str) -> Diagnostic {
        let token = tokens::first(self.rest());
        let error = self.expected(what);
        if token.starts_with(|first: char| first.is_ascii_lowercase())
            && self.end_of_earlier_line().is_none()
        {
            return error.with_note(format!(
                "`{token}` is a reserved word; as a key, write it `[\"{token}\"]`"
            ));
        }
        error
    }

    fn absent_word(&self, word: &str, purpose: &str) -> Diagnostic {
        let fix = self
            .end_of_earlier_line()
            .map(|end| Fix::suggested(format!("add `{word}`"), end, format!(" {word}")));
        let error = self.expected(&format!("`{word}` {purpose}")).with_fix(fix);
        let start = self.parent().1;
        let is_far = self.text[start..error.span.start()].contains('\n');
        if is_far {
            error.with_label(token_at(self.text, start), "the statement starts here")
        } else {
            error
        }
    }

    fn unclosed_block(&self, closer: &str) -> Diagnostic {
        let (rule, start) = self.parent();
        self.unclosed(closer, construct_name(rule), token_at(self.text, start))
    }

    fn unclosed(&self, closer: &str, opener: &str, at: Span) -> Diagnostic {
        let line = line_number(self.text, at.start());
        let expected = match closer {
            "end" => Expected::End,
            ">" => Expected::ClosingAngle,
            _ => Expected::Closer,
        };
        self.at_bad_token(format!(
            "expected `{closer}` to close the `{opener}` on line {line}, found {}",
            self.found()
        ))
        .expecting(expected)
        .with_label(at, "opened here")
    }

    fn unclosed_bracket(&self, closer: &str) -> Diagnostic {
        let (rule, start) = self.parent();
        let opener = match closer {
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => "<",
        };
        let start = start + self.text[start..].find(opener).unwrap_or(0);
        let error = self.unclosed(closer, opener, span(start, start + 1));
        let is_list =
            matches!(rule, Rule::table | Rule::table_type | Rule::arguments | Rule::parameters);
        let token = tokens::first(self.rest());
        let habit =
            |message, note| Diagnostic::new(Code::Habit, error.span, message).with_note(note);
        match (rule, token) {
            (Rule::parameters, "=") => {
                let note = "make it optional, as in `count: number?`, and start the body with `if count == nil then count = 1 end`";
                return habit("a parameter cannot have a default value", note);
            }
            (Rule::arguments, "=") => {
                return habit(
                    "an argument cannot have a name",
                    "pass a table: `f({ name = value })`",
                );
            }
            _ => {}
        }
        if is_list
            && (crate::compiler::syntax::is_identifier(token)
                || token
                    .starts_with(|first: char| first.is_ascii_digit() || "\"'[{".contains(first)))
        {
            let end = self.mistake.previous_end;
            return error.with_fix(Fix::suggested(
                "if the list goes on, add a comma",
                span(end, end),
                ",",
            ));
        }
        error
    }

    fn stray(&self) -> Diagnostic {
        let found = self.found();
        let mut enclosing = self.mistake.enclosing.iter().rev();
        match (enclosing.next(), enclosing.next()) {
            (Some((Rule::chunk, _)), _) => self
                .at_bad_token(format!("this {found} has no block to close"))
                .expecting(Expected::Closer)
                .with_note("remove it, or look above for an `end` too many"),
            (Some((Rule::class_body, _)), Some(&(_, start))) => self
                .at_bad_token(format!(
                    "expected a field, a function or `end` in this class, found {found}"
                ))
                .expecting(Expected::Member)
                .with_label(token_at(self.text, start), "the class starts here"),
            (Some(&(Rule::overload_statement | Rule::member_overload, start)), _) => self
                .at_bad_token(format!(
                    "expected `function` or `end` in this overload block, found {found}"
                ))
                .with_label(token_at(self.text, start), "the block starts here"),
            (_, Some(&(rule, start)))
                if rule != Rule::chunk && self.rest().starts_with([')', '}', ']']) =>
            {
                self.unclosed("end", construct_name(rule), token_at(self.text, start))
            }
            _ => self.at_bad_token(format!("expected a statement, found {found}")),
        }
    }
}

fn construct_name(rule: Rule) -> &'static str {
    match rule {
        Rule::if_statement => "if",
        Rule::elseif_branch => "elseif",
        Rule::else_branch => "else",
        Rule::for_statement => "for",
        Rule::while_statement => "while",
        Rule::repeat_statement => "repeat",
        Rule::do_statement => "do",
        Rule::class_statement => "class",
        Rule::overload_statement | Rule::member_overload => "overload",
        _ => "function",
    }
}
