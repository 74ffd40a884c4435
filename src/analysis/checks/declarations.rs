//! Checks on plain variables and functions: Luau's own rules that need scopes, and our warnings.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::analysis::interface::path_name;
use crate::analysis::scopes::{BindingId, BindingKind, Declaration, Role};
use crate::diagnostic::{Code, Diagnostic, Fix};
use crate::syntax::ast::*;
use crate::syntax::habits::new_keyword;
use crate::syntax::visit::{self, Visitor};
use crate::text::{SpanExt, line_span, span};

impl<'t> Checker<'_, 't> {
    pub(super) fn declarations(&mut self) {
        let scopes = &self.model.scopes;
        scopes
            .ids()
            .filter(|&id| scopes[id].is_const && scopes[id].writes > 0)
            .for_each(|id| self.assigned_constant(id));
        scopes.aliases.iter().for_each(|statement| self.type_function(statement));
        scopes.declarations.iter().for_each(|declaration| self.still_nil(declaration));
        self.exports();
        let block = self.model.block;
        Blocks(self).block(block);
    }

    fn assigned_constant(&mut self, id: BindingId) {
        let binding = &self.model.scopes[id];
        let what = match binding.kind {
            BindingKind::Class(_) => "a class",
            BindingKind::Overload(_) => "an overload block",
            BindingKind::Function => "a constant function",
            _ => "`const`",
        };
        for write in self.model.scopes.mentions(id).filter(|mention| mention.role == Role::Write) {
            let message = format!("`{}` is {what}, so it cannot be assigned", binding.name);
            let note = "use a `local` variable for a value that changes";
            self.report(
                Diagnostic::new(Code::AssignedConstant, write.span, message)
                    .with_label(binding.span, "declared here")
                    .with_note(note),
            );
        }
    }

    fn type_function(&mut self, statement: &Statement) {
        let scopes = &self.model.scopes;
        let StatementKind::TypeFunction(_) = statement.kind else { return };
        for used in scopes.references_in(statement.span).iter().filter(|used| !used.role.is_type()) {
            let binding = &scopes[used.binding];
            if scopes.is_variable(used.binding) && binding.span.hi <= statement.span.lo {
                let message = format!("a type function cannot use `{}`, a local from outside it", binding.name);
                self.report(Diagnostic::new(Code::Misplaced, used.span, message));
            }
        }
    }

    fn exports(&mut self) {
        let scopes = &self.model.scopes;
        let Some(&first) = scopes.exports.first() else { return };
        let mut seen = FxHashMap::default();
        for binding in scopes.exports.iter().map(|&id| &scopes[id]) {
            if let Some(earlier) = seen.insert(binding.name, binding.span) {
                let message = format!("`{}` is exported twice", binding.name);
                self.report(
                    Diagnostic::new(Code::Export, binding.span, message).with_label(earlier, "first exported here"),
                );
            }
        }
        for statement in visit::returns_in(self.model.block).into_iter().map(|(statement, _)| statement) {
            self.report(
                Diagnostic::new(Code::Export, statement.span, "a module that exports values cannot also `return`")
                    .with_label(scopes[first].span, "exported here")
                    .with_note(
                        "its exports are what `require` gives; remove the `return`, or every `export` of a value",
                    ),
            );
        }
    }

    /// `local f`, a use of `f`, and only then `function f()`.
    fn still_nil(&mut self, declaration: &Declaration<'t>) {
        let (scopes, block) = (&self.model.scopes, declaration.block);
        let binding = &scopes[declaration.binding];
        if binding.kind != BindingKind::Local || binding.writes != 1 || !block.span.contains(binding.span) {
            return;
        }
        let statement = &block.statements[block.index_at(binding.span)];
        let StatementKind::Local(local) = &statement.kind else { return };
        let mut above = scopes.mentions_in(declaration.binding, block.span.with_hi(declaration.statement().span.lo));
        let Some(early) = above.find(|used| used.owner == declaration.owner && used.is_evaluated) else { return };
        if !local.values.is_empty() || early.role == Role::NilTest {
            return;
        }
        let name = binding.name;
        let advice = format!("delete `local {name}`, and the function is hoisted");
        let fix = (local.variables.len() == 1 && local.export.is_none())
            .then(|| Fix::suggested(&advice, self.whole_lines(statement), ""));
        let warning = Diagnostic::new(Code::StillNil, early.span, format!("`{name}` is still nil here"))
            .with_label(binding.span, "this `local` stops it from being hoisted")
            .with_label(declaration.target.path.span, "it gets its function here");
        self.report(if fix.is_some() { warning.with_fix(fix) } else { warning.with_note(advice) });
    }

    /// The statement with its line, if nothing else is on that.
    fn whole_lines(&self, statement: &Statement) -> swc_common::Span {
        let text = self.model.text;
        let line = line_span(text, statement.span.start());
        match line.of(text).trim() == statement.extent().of(text) {
            true => {
                span(line.start(), text[line.end()..].find('\n').map_or(text.len(), |newline| line.end() + newline + 1))
            }
            false => statement.extent(),
        }
    }

    /// A class, an overload block or a `hoist` function must be the only one of its name in its block.
    fn declared_twice(&mut self, block: &'t Block) {
        let owns_name = |statement: &Statement| {
            matches!(statement.kind, StatementKind::Class(_))
                || statement.target().is_some_and(|target| target.declared_with(Declarer::Hoist))
        };
        let is_overload = |statement: &Statement| matches!(statement.kind, StatementKind::Overload(_));
        if !block.statements.iter().any(|statement| owns_name(statement) || is_overload(statement)) {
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
            let values = statement.declared_names().filter(|name| !is_assignment(name)).map(|name| (name, false));
            let clash = values.chain(type_name.map(|name| (name, true))).filter_map(|(name, is_type)| {
                let (first, earlier): (&Name, &Statement) =
                    *first_of.entry((&name.text, is_type)).or_insert((name, statement));
                let is_clash =
                    owns_name(statement) || owns_name(earlier) || is_overload(statement) && is_overload(earlier);
                (first.span != name.span && is_clash).then_some((name, first))
            });
            if let Some((name, first)) = clash.last() {
                let message = format!("`{}` is declared twice in this block", name.text);
                self.report(
                    Diagnostic::new(Code::DeclaredTwice, name.span, message)
                        .with_label(first.span, "first declared here")
                        .with_note("rename one of them"),
                );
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
            let Some((earlier, first)) = last_of.insert(path_name(&second.target.path, false), (statement, second))
            else {
                continue;
            };
            let between = span(earlier.span.end(), statement.span.start());
            if self.parameters(first) != self.parameters(second) && !self.may_be_used(first, second, between) {
                let name = path_name(&second.target.path, second.target.is_method);
                self.report(
                    Diagnostic::new(Code::Redeclared, second.target.path.span, format!("this `{name}` replaces the one above, which is never used"))
                        .with_label(first.target.path.span, "replaced")
                        .with_note(format!("to keep both, write an overload block:\noverload {name}\n    function(...) ... end\n    function(...) ... end\nend")),
                );
            }
        }
    }

    /// Each parameter's type, with `self` counted and names left out.
    fn parameters(&self, declaration: &FunctionStatement) -> (Vec<Option<crate::analysis::ty::Ty>>, bool) {
        let signature = self.model.reader().signature(&declaration.function);
        let receiver = declaration.target.is_method.then_some(None);
        (
            receiver.into_iter().chain(signature.parameters.into_iter().map(|parameter| parameter.ty)).collect(),
            signature.rest.is_some(),
        )
    }

    fn may_be_used(&self, first: &FunctionStatement, second: &FunctionStatement, between: swc_common::Span) -> bool {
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
                        .get(1..)
                        .is_none_or(|name| after.starts_with('[') || name.starts_with(field.text.as_str())),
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

    /// `local sword = new Sword()` is valid Luau: it reads a global and then makes a call.
    fn new_keyword(&mut self, first: &'t Statement, second: &'t Statement) {
        let (StatementKind::Local(Local { values, .. }) | StatementKind::Assign { values, .. }) = &first.kind else {
            return;
        };
        let Some(new) = values.last().filter(|last| self.model.scopes.is_builtin(last, "new")) else { return };
        let StatementKind::Expr(Expr { kind: ExprKind::Call(call), .. }) = &second.kind else { return };
        if self.model.line_of(new.span) == self.model.line_of(call.callee.span) && first.semicolon.is_none() {
            let habit = new_keyword(new.span, call.callee.span, self.model.source(call.callee.span));
            let code = if self.model.class_of(&call.callee).is_some() { Code::Habit } else { Code::SuspectedHabit };
            self.report(Diagnostic { code, severity: code.severity(), ..habit });
        }
    }
}

/// Runs the checks that compare the statements of one block.
struct Blocks<'c, 'a, 't>(&'c mut Checker<'a, 't>);

impl<'t> Visitor<'t> for Blocks<'_, '_, 't> {
    fn block(&mut self, block: &'t Block) {
        self.0.declared_twice(block);
        self.0.redeclared(block);
        block.statements.windows(2).for_each(|pair| self.0.new_keyword(&pair[0], &pair[1]));
        visit::walk_block(self, block);
    }

    fn ty(&mut self, _: &'t Type) {}
}
