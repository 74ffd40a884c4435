//! Classes and their members.

use swc_common::Span;

use super::functions::closing_end;
use super::{Builder, FunctionContext};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::SpanExt;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::nodes::{Node, Rule};
use crate::compiler::syntax::tokens;

impl Builder<'_> {
    pub(super) fn class(&mut self, node: Node) -> Option<Class> {
        let mut children = node.children();
        let export = self.export(&mut children);
        let openness = match children.eat(Rule::class_modifier).map(|word| self.source(word.span()))
        {
            Some("open") => Openness::Open,
            Some(_) => Openness::Abstract,
            None => Openness::Closed,
        };
        let keyword = children.eat(Rule::class_keyword)?.span();
        let header_end =
            children.clone().take_while(|part| part.rule() != Rule::class_body).last()?.span().hi;
        let name = self.name(&mut children);
        let generics = self.generics_with_defaults(&mut children);
        children.eat(Rule::missing_name);
        let base =
            children.eat(Rule::base_class).and_then(|base| base.children().next()).map(|base| {
                let mut parts = base.children();
                match base.rule() {
                    Rule::generic_base => BaseClass {
                        value: self.suffixed(&mut parts),
                        type_arguments: self.type_arguments(&mut parts),
                    },
                    _ => BaseClass { value: self.expr(base), type_arguments: Vec::new() },
                }
            });
        let implements = std::iter::from_fn(|| self.annotation(&mut children)).collect();

        let mut members: Vec<Member> = Vec::new();
        for child in children.next()?.children() {
            match members.last_mut() {
                Some(last) if child.rule() == Rule::member_separator => {
                    last.separator = Some(child.span())
                }
                _ => members.extend(self.member(child)),
            }
        }
        members.windows(2).for_each(|pair| self.check_run_on(&pair[0], &pair[1]));
        let header = node.span().with_hi(header_end);
        Some(Class {
            export,
            openness,
            keyword,
            name,
            generics,
            base,
            implements,
            header,
            members,
            end: closing_end(node),
        })
    }

    fn member(&mut self, node: Node) -> Option<Member> {
        let mut children = node.children();
        let has_attributes = self.attributes(&mut children);
        let mut modifiers = Vec::new();
        while let Some(word) = children.eat(Rule::modifier) {
            modifiers.extend(
                Modifier::named(self.source(word.span())).map(|modifier| (modifier, word.span())),
            );
        }
        let body = children.next()?;
        let mut parts = body.children();
        if let Some(word) = parts.eat(Rule::abstract_keyword) {
            modifiers.push((Modifier::Abstract, word.span()));
            if has_attributes {
                self.reject(
                    word.span(),
                    "an abstract function has no body, so it takes no attributes",
                );
            }
        }
        let keyword = parts.eat_any(&[Rule::function_keyword, Rule::overload_keyword]);
        let name = self.name(&mut parts);
        let kind = match (body.rule(), keyword) {
            (Rule::member_function, Some(keyword)) => {
                MemberKind::Function(self.function(node.span(), keyword.span(), &mut parts))
            }
            (Rule::member_overload, _) => MemberKind::Overload(self.overload_block(body, parts)),
            _ => {
                let annotation = self.annotation(&mut parts);
                // A default runs for each instance, where the file's `...` is out of reach.
                let context = FunctionContext { is_variadic: false, in_loop: false };
                let default = parts
                    .next()
                    .map(|default| self.in_function(context, |builder| builder.expr(default)));
                if modifiers.is_empty() && annotation.is_none() && default.is_none() {
                    self.report_fatal(
                        Diagnostic::new(
                            Code::Syntax,
                            name.span,
                            format!("field `{}` needs a type, a default or a modifier", name.text),
                        )
                        .with_note(format!(
                            "write `{0}: Type`, `{0} = value` or `public {0}`",
                            name.text
                        )),
                    );
                }
                MemberKind::Field { annotation, default }
            }
        };
        let member = Member { modifiers, name, kind, span: node.span(), separator: None };
        self.check_modifiers(&member);
        Some(member)
    }

    /// `private readonly hp = 1` and `public int hp` read as two fields each.
    fn check_run_on(&mut self, first: &Member, second: &Member) {
        let is_bare = matches!(first.kind, MemberKind::Field { annotation: None, default: None })
            && first.separator.is_none();
        if is_bare
            && !first.modifiers.is_empty()
            && second.modifiers.is_empty()
            && !self.source(Span::new(first.span.hi, second.span.lo)).contains('\n')
        {
            let message = format!(
                "expected the field `{}` to end here, found `{}`",
                first.name.text,
                tokens::first(&self.text[second.span.start()..])
            );
            let error = Diagnostic::new(Code::Syntax, first.name.span, message);
            self.report_fatal(
                error.with_note("a field's type follows its name, as in `hp: number`; two fields on a line need a `,`"),
            );
        }
    }

    fn check_modifiers(&mut self, member: &Member) {
        let is_visibility = |modifier| {
            matches!(modifier, Modifier::Public | Modifier::Protected | Modifier::Private)
        };
        let is_field = matches!(member.kind, MemberKind::Field { .. });
        let is_abstract = member.modifier(Modifier::Abstract).is_some();
        let has_default = matches!(member.kind, MemberKind::Field { default: Some(_), .. });
        for (index, &(modifier, word)) in member.modifiers.iter().enumerate() {
            let repeats = |&(earlier, _): &(Modifier, Span)| {
                earlier == modifier || is_visibility(earlier) && is_visibility(modifier)
            };
            let problem = match modifier {
                _ if member.modifiers[..index].iter().any(repeats) => {
                    "repeats or contradicts an earlier modifier"
                }
                Modifier::Const if !is_field => "is for fields",
                Modifier::Abstract if has_default => {
                    "is for a field with no default, which each subclass then gives"
                }
                Modifier::Abstract if !is_field && !is_before_keyword(member, index) => {
                    "goes directly before `function`"
                }
                Modifier::Shared if is_abstract && is_field => continue,
                Modifier::Private | Modifier::Static | Modifier::Shared | Modifier::Late
                    if is_abstract =>
                {
                    "cannot go with `abstract`, which subclasses must define"
                }
                Modifier::Late if !is_field => "is for fields",
                Modifier::Late if has_default => {
                    "is for a field with no default, as that is nil until it is assigned"
                }
                Modifier::Late
                    if member
                        .modifier(Modifier::Const)
                        .or(member.modifier(Modifier::Shared))
                        .is_some() =>
                {
                    "cannot go with `const` or `shared`, which start with their value"
                }
                Modifier::Shared if is_field && !has_default => "needs a value",
                Modifier::Shared if member.modifier(Modifier::Static).is_some() => {
                    "cannot go with `static`, which instances do not see"
                }
                _ => continue,
            };
            let error =
                Diagnostic::new(Code::Modifier, word, format!("`{}` {problem}", self.source(word)));
            // A misplaced `abstract` has made the parser take the next members for a body.
            return if modifier == Modifier::Abstract && !is_field {
                self.report_fatal(error)
            } else {
                self.report(error)
            };
        }
    }
}

fn is_before_keyword(member: &Member, modifier_index: usize) -> bool {
    matches!(member.kind, MemberKind::Function(_)) && modifier_index + 1 == member.modifiers.len()
}
