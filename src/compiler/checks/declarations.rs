//! Declarations that clash, or that do not do what they seem to.

use rustc_hash::FxHashMap;
use swc_common::Span;

use super::Checker;
use super::fixes::whole_lines;
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::text::{SpanExt, span};
use crate::compiler::interface::types::Ty;
use crate::compiler::model::module_graph::Value;
use crate::compiler::names::scopes::{BindingId, BindingKind, Declaration, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::Visitor;
use crate::compiler::syntax::{tokens, visit};

impl<'t> Checker<'_, 't> {
    pub(super) fn declarations(&mut self) {
        let scopes = &self.model.scopes;

        scopes.declarations.iter().for_each(|declaration| self.still_nil(declaration));

        self.model.imports().iter().for_each(|&id| self.class_named_like_a_type(id));

        let block = self.model.block;
        Blocks(self).block(block);
    }

    /// After `local Tool = require(...)`, the type `Tool` is still Roblox's.
    fn class_named_like_a_type(&mut self, id: BindingId) {
        let (model, name) = (self.model, self.model.scopes[id].name);
        let mut mentions = model
            .scopes
            .mentions(id)
            .filter(|mention| mention.role == Role::ValueAsType)
            .peekable();
        if mentions.peek().is_none() || !model.modules.is_global_type(name) {
            return;
        }
        let Value::Class(class) = model.value_at(&model.origins.of_binding(id)) else { return };
        let path = model.type_imports().find_map(|(module_id, module)| {
            Some(format!(
                "{}.{}",
                model.scopes[module_id].name,
                model.exported_name(&module, &class)?
            ))
        });
        for mention in mentions {
            let message = format!(
                "this type is Roblox's `{name}`, not the class in the variable of that name"
            );
            let fix = path.as_ref().map(|path| {
                Fix::suggested(format!("for the class, write `{path}`"), mention.span, path)
            });
            let warning = Diagnostic::new(Code::UnknownType, mention.span, message)
                .with_label(model.scopes[id].span, "the class");
            self.report(warning.with_fix(fix).with_note(
                "or give the variable another name, which is then the class's type too",
            ));
        }
    }

    /// `local f`, a use of `f`, and only then `function f()`.
    fn still_nil(&mut self, declaration: &Declaration<'t>) {
        let (scopes, block) = (&self.model.scopes, declaration.block);
        let binding = &scopes[declaration.binding];
        if binding.kind != BindingKind::Local
            || binding.writes != 1
            || !block.span.contains(binding.span)
        {
            return;
        }
        let statement = &block.statements[block.index_at(binding.span)];
        let StatementKind::Local(local) = &statement.kind else { return };
        let mut above = scopes.mentions_in(declaration.binding, declaration.above());
        let Some(early) = above.find(|used| used.owner == declaration.owner && used.is_evaluated)
        else {
            return;
        };
        if !local.values.is_empty() || early.role == Role::NilTest {
            return;
        }
        let name = binding.name;
        let advice = format!("delete `local {name}`, and the function is hoisted");
        let fix = (local.variables.len() == 1 && local.export.is_none())
            .then(|| Fix::suggested(&advice, whole_lines(self.model.text, statement), ""));
        let warning =
            Diagnostic::new(Code::StillNil, early.span, format!("`{name}` is still nil here"))
                .with_label(binding.span, "this `local` stops it from being hoisted")
                .with_label(declaration.target.path.span, "it gets its function here");
        self.report(if fix.is_some() { warning.with_fix(fix) } else { warning.with_note(advice) });
    }

    /// A class, an overload block or a `hoist` function must be the only one of its name in its
    /// block.
    fn declared_twice(&mut self, block: &'t Block) {
        let owns_name = |statement: &Statement| {
            matches!(statement.kind, StatementKind::Class(_))
                || statement.target().is_some_and(|target| target.declared_with(Declarer::Hoist))
        };
        let is_overload =
            |statement: &Statement| matches!(statement.kind, StatementKind::Overload(_));
        if !block.statements.iter().any(|statement| owns_name(statement) || is_overload(statement))
        {
            return;
        }
        let mut first_of = FxHashMap::default();
        for statement in &block.statements {
            let type_name = match &statement.kind {
                StatementKind::TypeAlias(alias) => Some(&alias.name),
                StatementKind::TypeFunction(function) => Some(&function.name),
                StatementKind::Class(class) => Some(&class.name),
                _ => None,
            };
            let is_assignment = |name: &&Name| self.model.scopes.reference_at(name.span).is_some();
            let values = statement
                .declared_names()
                .filter(|name| !is_assignment(name))
                .map(|name| (name, false));
            let clash =
                values.chain(type_name.map(|name| (name, true))).filter_map(|(name, is_type)| {
                    let (first, earlier): (&Name, &Statement) =
                        *first_of.entry((&name.text, is_type)).or_insert((name, statement));
                    let is_clash = owns_name(statement)
                        || owns_name(earlier)
                        || is_overload(statement) && is_overload(earlier);
                    (first.span != name.span && is_clash).then_some((name, first, earlier))
                });
            if let Some((name, first, earlier)) = clash.last() {
                let message = format!("`{}` is declared twice in this block", name.text);
                let error = Diagnostic::new(Code::DeclaredTwice, name.span, message);
                let error = error.with_label(first.span, "first declared here");
                let alias = [statement, earlier]
                    .into_iter()
                    .find(|one| matches!(one.kind, StatementKind::TypeAlias(_)));
                self.report(match alias.map(|alias| whole_lines(self.model.text, alias)) {
                    Some(alias) => error
                        .with_fix(Fix::suggested("remove the type: a class is its own", alias, ""))
                        .with_note("first annotate the members with the types that it gives them"),
                    None => error.with_note("rename one of them"),
                });
            }
        }
    }

    /// Two functions of one name, where the user seems to want both.
    fn redeclared(&mut self, block: &'t Block) {
        let functions = block.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Function(declaration) => Some((statement, declaration)),
            _ => None,
        });
        if functions.clone().nth(1).is_none() {
            return;
        }
        let mut last_of = FxHashMap::default();
        for (statement, second) in functions {
            let Some((earlier, first)) =
                last_of.insert(second.target.dotted_name(), (statement, second))
            else {
                continue;
            };
            let between = span(earlier.span.end(), statement.span.start());
            if self.parameters(first) != self.parameters(second)
                && !self.may_be_used(first, second, between)
            {
                let name = second.target.written_name();
                let message = format!("this `{name}` replaces the one above, which is never used");
                let block = format!(
                    "overload {name}\n    function(...) ... end\n    function(...) ... end\nend"
                );
                let warning = Diagnostic::new(Code::Redeclared, second.target.path.span, message)
                    .with_label(first.target.path.span, "replaced")
                    .with_note_lines(
                        ["to keep both, write an overload block:"].into_iter().chain(block.lines()),
                    );
                self.report(warning);
            }
        }
    }

    /// Each parameter's type, with `self` counted and names left out.
    fn parameters(&self, declaration: &FunctionStatement) -> (Vec<Option<Ty>>, bool) {
        let signature = self.model.reader().signature(&declaration.function);
        let receiver = declaration.target.is_method.then_some(None);
        (
            receiver
                .into_iter()
                .chain(signature.parameters.into_iter().map(|parameter| parameter.ty))
                .collect(),
            signature.rest.is_some(),
        )
    }

    fn may_be_used(
        &self,
        first: &FunctionStatement,
        second: &FunctionStatement,
        between: Span,
    ) -> bool {
        let scopes = &self.model.scopes;
        let root = |declaration: &FunctionStatement| {
            declaration.target.path.root_name().and_then(|name| scopes.binding_of(name))
        };
        let Some(id) = root(first) else { return true };
        match &first.target.path.kind {
            ExprKind::Field(_, field) => {
                let may_read_it = |role, after: &str| match role {
                    Role::FieldWrite(_) => false,
                    Role::Indexed => after
                        .strip_prefix(['.', ':'])
                        .is_none_or(|member| tokens::first(member.trim_start()) == field.text),
                    _ => true,
                };
                root(second) != Some(id)
                    || scopes
                        .mentions_in(id, between)
                        .any(|used| may_read_it(used.role, &self.model.text[used.span.end()..]))
            }
            _ => scopes[id].is_exported || scopes.mentions_in(id, between).next().is_some(),
        }
    }
}

/// Runs the checks that compare the statements of one block.
struct Blocks<'c, 'a, 't>(&'c mut Checker<'a, 't>);

impl<'t> Visitor<'t> for Blocks<'_, '_, 't> {
    fn block(&mut self, block: &'t Block) {
        self.0.declared_twice(block);
        self.0.redeclared(block);
        block.statements.windows(2).for_each(|pair| self.0.foreign_words(&pair[0], &pair[1]));
        visit::walk_block(self, block);
    }

    fn ty(&mut self, _: &'t Type) {}
}
