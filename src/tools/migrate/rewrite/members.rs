//! The edits that make each definition a member.

use swc_common::Span;

use crate::base::text::{SpanExt, indentation_at, span};
use crate::compiler::interface::{BINARY_METAMETHODS, FALLBACKS, is_metamethod};
use crate::compiler::names::scopes::{BindingId, BindingKind, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::tools::migrate::bases::Inherited;
use crate::tools::migrate::class::{Defined, Definition, HandWrittenClass};
use crate::tools::migrate::class_types::{ClassTypes, TypeEntry};
use crate::tools::migrate::constructor::Constructor;
use crate::tools::migrate::fallbacks;
use crate::tools::migrate::find::{File, Obstacle, obstacle};
use crate::tools::migrate::layout::{Edited, comments};

/// Whether it is a function whose first parameter is an instance, whatever that is named.
pub fn is_method(file: File, types: &ClassTypes, definition: &Definition) -> bool {
    let (name, Some(function)) = (definition.name.text.as_str(), definition.function()) else {
        return false;
    };
    let first = function.parameters.first();
    let looks_like_self =
        first.is_some_and(|first| matches!(first.name.text.trim_matches('_'), "self" | "this"));
    let needs_self =
        is_metamethod(name) && !BINARY_METAMETHODS.contains(&name) || FALLBACKS.contains(&name);
    let is_called_on_an_instance = || {
        let mut found = false;
        visit::each_expr(file.block, |expr| {
            let call = expr
                .as_call()
                .filter(|call| call.method.as_ref().is_some_and(|method| method.text == name));
            let object =
                call.and_then(|call| file.scopes.named_by(&call.callee)).map(|id| &file.scopes[id]);
            let is_typed = |ty: &Type| types.is_instance_type(ty);
            found |= object.is_some_and(|object| {
                object.name == "self" || object.annotation.is_some_and(is_typed)
            });
        });
        found
    };
    let is_typed_as_one = first
        .and_then(|first| first.annotation.as_ref())
        .is_some_and(|ty| types.is_instance_type(ty));
    name != "new"
        && (definition.takes_self()
            || looks_like_self
            || needs_self
            || is_typed_as_one && !is_metamethod(name)
            || is_called_on_an_instance())
}

pub struct Members<'m, 's, 't> {
    pub file: File<'s, 't>,
    pub class: &'m HandWrittenClass<'t>,
    pub inherited: &'m Inherited,
    pub types: &'m ClassTypes<'t>,
    pub listed: &'m [TypeEntry<'t>],
    pub edited: &'m mut Edited<'t>,
}

impl<'t> Members<'_, '_, 't> {
    pub fn convert(
        &mut self,
        inside: &[&Definition<'t>],
        init: Option<&Constructor<'t>>,
    ) -> Result<(), Obstacle> {
        let (file, class) = (self.file, self.class);
        for mention in class.aliases.iter().flat_map(|&id| file.scopes.mentions(id)) {
            self.edited.replace(mention.span, class.name.text.as_str());
        }
        visit::each_expr(class.block, |expr| {
            if class.is_prototype(file, expr) {
                self.edited.replace(expr.span, class.name.text.as_str());
            }
        });
        for definition in inside {
            let name = &definition.name.text;
            match (definition.value, init.filter(|_| name == "new")) {
                (_, Some(init)) => self.initializer(definition, init),
                (Defined::Function(function, has_colon), _) => {
                    self.function(definition, function, has_colon)?
                }
                (Defined::Value(function), _) if is_metamethod(name) => {
                    self.metamethod_value(definition, function)
                }
                (Defined::Value(_), _) => {
                    self.start(definition, definition.path.span, format!("shared {name}"))
                }
            }
        }
        Ok(())
    }

    /// Turns `X.__mode = "k"` into `rawset(X, "__mode", "k")`, which the build does not check.
    pub fn set_raw(&mut self, definition: &Definition) {
        let call = format!("rawset({}, \"{}\", ", self.class.name.text, definition.name.text);
        match definition.value {
            Defined::Value(value) => {
                self.edited.replace(definition.statement.span.with_hi(value.span.lo), call);
                self.edited.replace(value.span, format!("{})", self.edited.take(value.span)));
            }
            Defined::Function(function, has_colon) => {
                self.function_start(definition, function, call + "function");
                if has_colon {
                    self.add_receiver(function, "self");
                }
                let end = function.span.end();
                self.edited.replace(span(end - "end".len(), end), "end)");
            }
        }
    }

    /// Turns `X.__call = other` into a function that calls `other`, as a class requires.
    fn metamethod_value(&mut self, definition: &Definition<'t>, function: &Expr) {
        let (name, other) = (&definition.name.text, self.edited.take(function.span));
        self.start(
            definition,
            definition.statement.span,
            format!("function {name}(self, ...) return {other}(self, ...) end"),
        );
    }

    /// Replaces the start of a member, and puts its comments from a hand-written type above it.
    fn start(&mut self, definition: &Definition, words: Span, new: String) {
        let line =
            format!("{}{}", self.edited.newline, indentation_at(self.file.text, words.start()));
        let listed = self.listed.iter().filter(|entry| entry.name == definition.name.text);
        let comments: String = listed
            .flat_map(|entry| entry.above.iter().chain(&entry.beside))
            .map(|comment| format!("{comment}{line}"))
            .collect();
        self.edited.replace(words, comments + &new);
    }

    fn function_start(&mut self, definition: &Definition, function: &Function, words: String) {
        let old = Span::new(
            function.keyword.lo.min(definition.path.span.lo),
            function.keyword.hi.max(definition.path.span.hi),
        );
        self.start(definition, old, words);
    }

    fn add_receiver(&mut self, function: &Function, name: &str) {
        let has_more = !function.parameters.is_empty() || function.vararg.is_some();
        let inside = function.parameter_list.start() + 1;
        let rest = &self.file.text[inside..];
        let next_line = rest
            .trim_start_matches([' ', '\t'])
            .starts_with(['\r', '\n'])
            .then(|| &rest[..rest.len() - rest.trim_start().len()]);
        self.edited.insert(
            inside,
            match next_line {
                Some(gap) if has_more => format!("{gap}{name},"),
                _ => format!("{name}{}", if has_more { ", " } else { "" }),
            },
        );
    }

    fn rename(&mut self, id: BindingId, name: &str) {
        let mentions = self.file.scopes.mentions(id).map(|mention| mention.span);
        // The implicit `self` of `function X:name()` has no declaration to rename.
        let declared = Some(self.file.scopes[id].span)
            .filter(|&place| self.file.scopes.declared_at(place) == Some(id));
        mentions.chain(declared).for_each(|place| self.edited.replace(place, name));
    }

    /// Removes the type parameters that the class itself declares.
    fn drop_class_generics(&mut self, function: &Function) {
        let of_class = |one: &GenericParameter| self.types.has_generic(&one.name.text);
        let Some(first) = function
            .generics
            .parameters
            .first()
            .filter(|_| function.generics.parameters.iter().any(of_class))
        else {
            return;
        };
        let own: Vec<_> = function
            .generics
            .parameters
            .iter()
            .filter(|one| !of_class(one))
            .map(|one| one.span.of(self.file.text).to_owned())
            .collect();
        let list = span(
            self.file.text[..first.span.start()].rfind('<').unwrap_or(0),
            function.parameter_list.start(),
        );
        self.edited.replace(list, crate::compiler::model::type_writer::with_arguments("", &own));
    }

    fn function(
        &mut self,
        definition: &Definition<'t>,
        function: &'t Function,
        has_colon: bool,
    ) -> Result<(), Obstacle> {
        let (scopes, name) = (self.file.scopes, &definition.name.text);
        let first = function.parameters.first().filter(|_| !has_colon);
        let is_free = |name: &str| is_free_in(scopes, function, name);
        let mut is_method = is_method(self.file, self.types, definition);
        match first.and_then(|first| scopes.declared_at(first.name.span)) {
            _ if name == "new" && definition.takes_self() => {
                if !is_free("cls") {
                    let reason = "its `new` has a variable `cls`, which will name the class; \
                                  rename it";
                    return obstacle(definition.name.span, reason);
                }
                self.rename_self_to_cls(function, has_colon);
            }
            _ if has_colon => self.add_receiver(function, "self"),
            _ if !is_method || function.takes_self_first() => {}
            Some(id) if is_free("self") => self.rename(id, "self"),
            None if function.vararg.is_none() && is_free("self") => {
                self.add_receiver(function, "self")
            }
            _ if name.starts_with("__") => {
                return obstacle(
                    definition.name.span,
                    format!("`{name}` is a method; name its first parameter `self`"),
                );
            }
            _ => is_method = false,
        }
        if let Some((first, ty)) = first.and_then(|first| Some((first, first.annotation.as_ref()?)))
            && is_method
            && self.types.is_instance_type(ty)
        {
            self.edited.replace(Span::new(first.name.span.hi, ty.span.hi), "");
            self.drop_class_generics(function);
        }
        let modifier = match is_method {
            true if self.inherited.methods.contains(name) => "override ",
            // A fallback hides a class's statics from its instances.
            false
                if name != "new"
                    && !is_metamethod(name)
                    && fallbacks::are_declarable(self.file, self.class) =>
            {
                "shared "
            }
            _ => "",
        };
        self.function_start(definition, function, format!("{modifier}function {name}"));
        self.move_signature(definition, function, true);
        if is_method {
            self.super_calls(function);
        }
        Ok(())
    }

    /// In `function X:new()`, `self` is the class. luaux calls that `cls`.
    fn rename_self_to_cls(&mut self, function: &Function, has_colon: bool) {
        let (scopes, text) = (self.file.scopes, self.file.text);
        let is_parameter = |id: &&BindingId| {
            scopes[**id].owner == Some(function.span.lo.0)
                && scopes[**id].kind == BindingKind::Parameter
        };
        for &id in scopes.named("self").iter().filter(is_parameter) {
            match function.body.statements.first().map(|first| first.span.start()) {
                // The function goes on to assign the instance to `self`.
                Some(start) if has_colon && scopes[id].writes > 0 => {
                    let (newline, indent) = (self.edited.newline, indentation_at(text, start));
                    self.edited.insert(start, format!("local self = cls{newline}{indent}"));
                }
                _ => self.rename(id, "cls"),
            }
        }
        if has_colon {
            self.add_receiver(function, "cls");
        }
    }

    /// Turns `Base.m(self, a)` into `super:m(a)`.
    fn super_calls(&mut self, function: &'t Function) {
        let (file, scopes) = (self.file, self.file.scopes);
        let Some(base) = self
            .class
            .base
            .and_then(|base| scopes.named_by(base))
            .filter(|_| scopes.named("super").is_empty())
        else {
            return;
        };
        visit::each_expr(&function.body, |expr| {
            let is_receiver = |first: &Expr| {
                scopes.named_by(first).is_some_and(|id| {
                    scopes[id].name == "self"
                        && scopes[id].writes == 0
                        && scopes[id].value.is_none()
                        && scopes[id].owner == Some(function.span.lo.0)
                })
            };
            if let Some(call) = expr.as_call().filter(|call| call.method.is_none())
                && let (ExprKind::Field(owner, name), [first, rest @ ..]) =
                    (&call.callee.kind, &call.arguments[..])
                && file.is(owner, base)
                && is_receiver(first)
                && self.inherited.methods.contains(&name.text)
            {
                self.edited.replace(call.callee.span, format!("super:{}", name.text));
                self.edited.replace(
                    first.span.with_hi(rest.first().map_or(first.span.hi, |next| next.span.lo)),
                    "",
                );
            }
        });
    }

    fn initializer(&mut self, definition: &Definition<'t>, init: &Constructor<'t>) {
        let (text, function) = (self.file.text, init.function);
        self.function_start(definition, function, "function __init".into());
        self.add_receiver(function, "self");
        self.drop_class_generics(function);
        self.move_signature(definition, function, false);
        if let Some(returns) = &function.returns {
            self.edited.replace(Span::new(function.parameter_list.hi, returns.span.hi), "");
        }
        init.variable.into_iter().for_each(|id| self.rename(id, "self"));
        let replacement = match &init.object.kind {
            ExprKind::Call(call) => format!("super{}", self.edited.take(call.argument_list)),
            ExprKind::Table(items) => self.assignments_for(init, items),
            _ => String::new(),
        };
        let mut removed = Vec::new();
        match replacement.is_empty() {
            true => removed.push(init.start),
            false => self.edited.replace(init.start.span, replacement),
        }
        for statement in removed.iter().chain(&init.boilerplate) {
            let kept = comments(statement.span.of(text));
            self.edited.remove_with_blank_line(statement.extent(), &function.body, kept);
        }
    }

    /// `self.name = value` for each item of the table that the instance started as.
    fn assignments_for(&self, init: &Constructor<'t>, items: &[TableItem]) -> String {
        let (text, statement) = (self.file.text, init.start.extent());
        let indent = indentation_at(text, statement.start());
        let line_break = format!("{}{indent}", self.edited.newline);
        let lines = self.edited.items_as_lines(init.object.span, items, indent, "self.");

        let has_comment = comments(&lines).next().is_some();
        let starts_line = text[..statement.start()].trim_end_matches([' ', '\t']).ends_with('\n');
        let rest = text[statement.end()..].trim_start_matches([' ', '\t']);
        if has_comment && !rest.starts_with(['\r', '\n']) {
            // The code that follows must not end up in the comment.
            lines + &line_break
        } else if starts_line || has_comment || init.object.span.of(text).contains('\n') {
            lines
        } else {
            lines.replace(&line_break, "; ")
        }
    }
}

/// Whether the function neither declares nor uses a variable of this name.
fn is_free_in(scopes: &Scopes, function: &Function, name: &str) -> bool {
    scopes.named(name).iter().all(|&id| {
        scopes.mentions_in(id, function.span).next().is_none()
            && !function.span.contains(scopes[id].span)
    })
}
