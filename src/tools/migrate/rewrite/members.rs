//! The edits that make each definition a member.

use swc_common::Span;

use crate::base::text::{SpanExt, indentation_at, span};
use crate::compiler::interface::{BINARY_METAMETHODS, is_metamethod};
use crate::compiler::names::scopes::BindingId;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit;
use crate::tools::migrate::constructor::Constructor;
use crate::tools::migrate::fields::{HandTypes, Listed, assignments, type_of};
use crate::tools::migrate::find::{Defined, Definition, File, HandClass, Obstacle, obstacle};
use crate::tools::migrate::layout::{Edited, comments};
use crate::tools::migrate::plan::Plan;

pub struct Members<'m, 's, 't> {
    pub file: File<'s, 't>,
    pub class: &'m HandClass<'t>,
    pub plan: &'m Plan,
    pub types: &'m HandTypes<'t>,
    pub listed: &'m [Listed<'t>],
    pub edited: &'m mut Edited<'t>,
}

impl<'t> Members<'_, '_, 't> {
    pub fn convert(mut self, init: Option<&Constructor<'t>>) -> Result<(), Obstacle> {
        for mention in self.class.aliases.iter().flat_map(|&id| self.file.scopes.mentions(id)) {
            self.edited.replace(mention.span, self.class.name.text.as_str());
        }
        self.prototype_mentions()?;
        let new = self.class.definition("new").and_then(Definition::function).filter(|_| self.plan.ignores_arguments);
        for definition in &self.class.definitions {
            match (definition.value, init.filter(|_| definition.name.text == "new")) {
                (_, Some(init)) => self.initializer(definition, init),
                (Defined::Function(function, has_colon), _) => self.function(definition, function, has_colon)?,
                (Defined::Value(method), _) if is_metamethod(&definition.name.text) => {
                    let body = format!("return {}(self, ...)", self.edited.take(method.span));
                    self.start(
                        definition,
                        definition.statement.span,
                        format!("function {}(self, ...) {body} end", definition.name.text),
                    );
                }
                (Defined::Value(value), _) => {
                    let is_static = self.plan.statics.contains(&definition.name.text) || self.is_hidden(definition);
                    let is_nil =
                        matches!(value.kind, ExprKind::Nil) && !self.plan.on_instances.contains(&definition.name.text);
                    let modifier = if is_static || is_nil { "static" } else { "shared" };
                    self.start(definition, definition.path.span, format!("{modifier} {}", definition.name.text));
                }
            }
        }
        if let Some(new) = new.filter(|new| new.vararg.is_none()) {
            let last = new.parameters.last().map(|last| last.annotation.as_ref().map_or(last.name.span, |ty| ty.span));
            let comma = if last.is_some() || init.is_some() { ", " } else { "" };
            self.edited.insert(last.map_or(new.parameter_list.end() - 1, |last| last.end()), format!("{comma}..."));
        }
        Ok(())
    }

    /// Whether instances did not see it, as they look in another table.
    fn is_hidden(&self, definition: &Definition) -> bool {
        self.class.prototype.is_some() && !definition.is_on_prototype
    }

    /// `X.prototype.m` is now `X.m`.
    fn prototype_mentions(&mut self) -> Result<(), Obstacle> {
        let (file, class) = (self.file, self.class);
        let (mut all, mut owners) = (Vec::new(), Vec::new());
        visit::each_expr(class.block, |expr| match &expr.kind {
            _ if class.is_prototype(file, expr) => all.push(expr.span),
            ExprKind::Field(owner, name) if class.has(&name.text) && class.is_prototype(file, owner) => {
                owners.push(owner.span)
            }
            _ => {}
        });
        all.retain(|place| !class.boilerplate.iter().any(|statement| statement.span.contains(*place)));
        if let Some(&place) = all.iter().find(|place| !owners.contains(place)) {
            return obstacle(place, "its table of methods is used by itself here");
        }
        all.into_iter().for_each(|place| self.edited.replace(place, class.name.text.as_str()));
        Ok(())
    }

    /// Replaces the words that a member starts with, and puts the comments that its type had for it in front.
    fn start(&mut self, definition: &Definition, words: Span, new: String) {
        let line = format!("{}{}", self.edited.newline, indentation_at(self.file.text, words.start()));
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

    fn add_self(&mut self, function: &Function) {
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
                Some(gap) if has_more => format!("{gap}self,"),
                _ => if has_more { "self, " } else { "self" }.into(),
            },
        );
    }

    fn rename_to_self(&mut self, id: BindingId) {
        let mentions = self.file.scopes.mentions(id).map(|mention| mention.span);
        mentions.chain([self.file.scopes[id].span]).for_each(|place| self.edited.replace(place, "self"));
    }

    /// A method has its class's type parameters already.
    fn drop_class_generics(&mut self, function: &Function) {
        let of_class = |one: &GenericParameter| {
            self.types
                .own
                .is_some_and(|(_, own)| own.generics.parameters.iter().any(|other| other.name.text == one.name.text))
        };
        let Some(first) =
            function.generics.parameters.first().filter(|_| function.generics.parameters.iter().any(of_class))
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
        let list = span(self.file.text[..first.span.start()].rfind('<').unwrap_or(0), function.parameter_list.start());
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
        let must_be_method =
            is_metamethod(name) && !BINARY_METAMETHODS.contains(&name.as_str()) || self.is_called_on_self(name);
        let looks_like_self = first.is_some_and(|first| matches!(first.name.text.trim_matches('_'), "self" | "this"));
        let is_method = definition.takes_self() || must_be_method || looks_like_self;
        let is_in_use =
            || scopes.named("self").iter().any(|&id| scopes.mentions_in(id, function.span).next().is_some());
        match first.and_then(|first| scopes.declared_at(first.name.span)) {
            _ if has_colon => self.add_self(function),
            _ if !is_method || function.takes_self_first() => {}
            Some(id) if !is_in_use() => self.rename_to_self(id),
            None if function.vararg.is_none() && !is_in_use() => self.add_self(function),
            _ => {
                return obstacle(
                    definition.name.span,
                    format!("`{name}` is a method; name its first parameter `self`"),
                );
            }
        }
        if let Some((first, ty)) = first.and_then(|first| Some((first, first.annotation.as_ref()?)))
            && is_method
            && self.types.is_instance_type(ty)
        {
            self.edited.replace(Span::new(first.name.span.hi, ty.span.hi), "");
            self.drop_class_generics(function);
        }
        let constructs = scopes.mentions_in(self.class.id, function.body.span).next().is_some();
        let is_static = name == "new"
            || is_metamethod(name)
            || self.is_hidden(definition)
            || constructs && !self.plan.on_instances.contains(name);
        let modifier = match is_method {
            true if self.plan.overrides.contains(name) => "override ",
            false if !is_static => "shared ",
            _ => "",
        };
        self.function_start(definition, function, format!("{modifier}function {name}"));
        if is_method {
            self.super_calls(function);
        } else if self.class.base.is_none()
            && !self.plan.has_init
            && !self.plan.keeps_setmetatable
            && self.class.has("new")
        {
            self.plain_constructions(function);
        }
        Ok(())
    }

    fn is_called_on_self(&self, name: &str) -> bool {
        let (text, call) = (self.file.text, format!(":{name}("));
        let mut mentions = self.file.scopes.named("self").iter().flat_map(|&id| self.file.scopes.mentions(id));
        name != "new" && mentions.any(|mention| text[mention.span.end()..].starts_with(&call))
    }

    /// `Base.m(self, a)` is `super:m(a)`.
    fn super_calls(&mut self, function: &'t Function) {
        let (file, scopes) = (self.file, self.file.scopes);
        let Some(base) =
            self.class.base.and_then(|base| scopes.named_by(base)).filter(|_| scopes.named("super").is_empty())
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
                && let (ExprKind::Field(owner, name), [first, rest @ ..]) = (&call.callee.kind, &call.arguments[..])
                && file.is(owner, base)
                && is_receiver(first)
                && self.plan.inherited.contains(&name.text)
            {
                self.edited.replace(call.callee.span, format!("super:{}", name.text));
                self.edited.replace(first.span.with_hi(rest.first().map_or(first.span.hi, |next| next.span.lo)), "");
            }
        });
    }

    /// In a class with no `__init`, `setmetatable({ ... }, X)` is `X({ ... })`, unless a typed field could then be required.
    fn plain_constructions(&mut self, function: &'t Function) {
        let (file, class) = (self.file, self.class);
        let assigned = assignments(file, class);
        if !self.listed.is_empty()
            || assigned.iter().any(|(_, value, _)| value.is_some_and(|value| type_of(file, value).is_some()))
        {
            return;
        }
        visit::each_expr(&function.body, |expr| {
            if let Some([table @ Expr { kind: ExprKind::Table(items), .. }, metatable]) =
                expr.as_call().and(file.builtin_call(expr, "setmetatable"))
                && file.is(metatable, class.id)
                && items.iter().all(|item| item.name().is_some_and(|name| !class.has(&name.text)))
                && !items.is_empty()
                && expr.span.with_hi(table.span.lo).of(file.text) == "setmetatable("
            {
                self.edited.replace(expr.span.with_hi(table.span.lo), format!("{}(", class.name.text));
                self.edited.replace(expr.span.with_lo(table.span.hi), ")");
            }
        });
    }

    fn initializer(&mut self, definition: &Definition<'t>, init: &Constructor<'t>) {
        let (text, function) = (self.file.text, init.function);
        self.function_start(definition, function, "function __init".into());
        self.add_self(function);
        self.drop_class_generics(function);
        if let Some(returns) = &function.returns {
            self.edited.replace(Span::new(function.parameter_list.hi, returns.span.hi), "");
        }
        init.variable.into_iter().for_each(|id| self.rename_to_self(id));
        let indent = indentation_at(text, init.start.span.start());
        let start = match &init.object.kind {
            ExprKind::Call(call) => format!("super{}", self.edited.take(call.argument_list)),
            ExprKind::Table(items) => {
                let is_on_its_line = text[..init.start.span.start()].trim_end_matches([' ', '\t']).ends_with('\n');
                let lines = self.edited.items_as_lines(init.object.span, items, indent, |_| "self.".into());
                let has_comment = comments(&lines).next().is_some();
                let joint = format!("{}{indent}", self.edited.newline);
                if is_on_its_line || has_comment || init.object.span.of(text).contains('\n') {
                    lines
                } else {
                    lines.replace(&joint, "; ")
                }
            }
            _ => String::new(),
        };
        let is_spent = start.is_empty();
        if !is_spent {
            self.edited.replace(init.start.span, start);
        }
        for statement in is_spent.then_some(&init.start).into_iter().chain(&init.boilerplate) {
            self.edited.remove_tidily(statement.extent(), &function.body, comments(statement.span.of(text)));
        }
    }
}
