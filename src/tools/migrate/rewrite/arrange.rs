//! A class's members stand together, so each statement between them goes above the class or below
//! it. A member that cannot move up to the class stays a statement below it.

use rustc_hash::FxHashSet;
use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::interface::{FALLBACKS, is_metamethod};
use crate::compiler::names::scopes::{BindingId, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens::{self, TokenKind};
use crate::compiler::syntax::visit;
use crate::tools::migrate::class::{Defined, Definition, HandClass};
use crate::tools::migrate::fallbacks;
use crate::tools::migrate::find::File;
use crate::tools::migrate::obstacles::uses_as_a_value;
use crate::tools::migrate::purity::{is_declaration, is_inert};

/// The metamethods without which code runs all the same, and the words that such code has.
const IMPLICIT_USES: [(&str, &[&str]); 6] = [
    ("__eq", &["==", "~=", "find"]),
    ("__tostring", &["tostring", "print", "warn", "format", "`"]),
    ("__len", &["#"]),
    ("__iter", &["for"]),
    ("__index", &["setmetatable"]),
    ("__newindex", &["setmetatable"]),
];

/// Whether the definition must become a `rawset` below the class.
///
/// A class declares a metamethod as a function. For `X.__call = other` that function calls `other`,
/// which must therefore be sure to stay the same. It will not do for a comparison, as Luau compares
/// two values only if they have the very same function.
pub fn is_set_raw(file: File, class: &HandClass, definition: &Definition) -> bool {
    let name = definition.name.text.as_str();
    if FALLBACKS.contains(&name) {
        return !fallbacks::are_declarable(file, class);
    }
    let Defined::Value(value) = definition.value else { return false };
    let is_fixed = match &value.kind {
        ExprKind::Field(owner, member) => {
            let is_function_above = |other: &Definition| {
                other.function().is_some() && other.statement.span.lo < value.span.lo
            };
            class.is(file, owner) && class.definition(&member.text).is_some_and(is_function_above)
        }
        _ => value.as_name().is_some() && is_inert(file, value),
    };
    matches!(name, "__mode" | "__metatable" | "__eq" | "__lt" | "__le")
        || is_metamethod(name) && !is_fixed
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place {
    Above,
    Inside,
    Below,
}

/// The place of each statement after the header, up to the last member. `removed` ones leave only
/// their comments.
pub fn arrange<'t>(file: File<'_, 't>, class: &HandClass<'t>, removed: &[Span]) -> Vec<Place> {
    let first = class.block.index_at(class.header.span) + 1;
    let last =
        class.definitions.last().map_or(0, |last| class.block.index_at(last.statement.span) + 1);
    let mut arranger = Arranger {
        file,
        class,
        reach_class: class
            .aliases
            .iter()
            .copied()
            .chain([class.id])
            .chain(class.prototype.and_then(|table| file.scopes.named_by(table)))
            .collect(),
        declared_below: FxHashSet::default(),
        inside: vec![class.header.span],
        below: Vec::new(),
        values_are_inert: class
            .base
            .or(class.moved_metatable())
            .is_none_or(|base| is_inert(file, base)),
        has_effect_below: false,
        has_rawset_below: false,
        may_have_left: false,
        seen_words: FxHashSet::default(),
        sees_everything: false,
        has_escaped: false,
        may_have_instances: false,
    };
    let place = |statement: &'t Statement| {
        let definition = class.definitions.iter().find(|one| one.statement.span == statement.span);
        let place = match definition {
            _ if removed.contains(&statement.span) => Place::Inside,
            Some(definition) => arranger.member(definition),
            None => arranger.other(statement),
        };
        if place == Place::Below {
            arranger.below.push(statement.span);
        }
        place
    };
    class.block.statements[first..last.max(first)].iter().map(place).collect()
}

struct Arranger<'c, 's, 't> {
    file: File<'s, 't>,
    class: &'c HandClass<'t>,
    /// The class, and the variables through which running code may come to it.
    reach_class: FxHashSet<BindingId>,
    declared_below: FxHashSet<BindingId>,
    inside: Vec<Span>,
    below: Vec<Span>,
    values_are_inert: bool,
    has_effect_below: bool,
    has_rawset_below: bool,
    /// Whether a statement below may return before the later members exist.
    may_have_left: bool,
    /// The words of all the code that may have run with the class at hand so far. It can tell if a
    /// member of such a name comes earlier than it did.
    seen_words: FxHashSet<&'t str>,
    sees_everything: bool,
    /// Whether the class is in a table that other modules can reach.
    has_escaped: bool,
    may_have_instances: bool,
}

impl<'t> Arranger<'_, '_, 't> {
    fn mentions(&self, place: Span) -> impl Iterator<Item = &Reference<'t>> {
        self.file.scopes.references_in(place).iter().filter(|used| used.is_evaluated)
    }

    fn member(&mut self, definition: &Definition<'t>) -> Place {
        let (name, statement) = (definition.name.text.as_str(), definition.statement);
        let implicit = IMPLICIT_USES
            .iter()
            .filter(|(metamethod, _)| *metamethod == name && self.may_have_instances)
            .flat_map(|(_, words)| *words);
        let is_seen = self.sees_everything
            || implicit.chain([&name]).any(|word| self.seen_words.contains(word));
        let is_first = self
            .class
            .members()
            .find(|member| member.text == name)
            .is_some_and(|first| first.span == definition.name.span);
        let computed = match definition.value {
            Defined::Value(value) if !is_inert(self.file, value) && !self.is_second_name(value) => {
                Some(value)
            }
            _ => None,
        };
        let needs_what_is_below =
            self.mentions(statement.span).any(|used| self.declared_below.contains(&used.binding));
        // The class's values are computed before the `setmetatable` and `rawset` lines below it.
        let needs_metatable = (self.class.moved_metatable().is_some() || self.has_rawset_below)
            && computed.is_some_and(|value| {
                self.mentions(value.span).any(|used| self.reach_class.contains(&used.binding))
            });
        let is_raw = is_set_raw(self.file, self.class, definition);
        self.has_rawset_below |= is_raw;
        let can_move = !is_raw
            && is_first
            && !needs_metatable
            && !is_seen
            && !self.may_have_left
            && !needs_what_is_below
            && !(computed.is_some() && self.has_effect_below);
        computed.into_iter().for_each(|value| self.watch(value.span));
        if !can_move {
            self.has_effect_below |= computed.is_some() || !is_raw;
            return Place::Below;
        }
        self.values_are_inert &= computed.is_none();
        self.inside.push(statement.span);
        Place::Inside
    }

    /// Whether it is `X.name`, for a member that is in the class already and is never assigned
    /// again.
    fn is_second_name(&self, value: &Expr) -> bool {
        let ExprKind::Field(owner, name) = &value.kind else { return false };
        let is_class = self.class.is(self.file, owner) || self.class.is_prototype(self.file, owner);
        let assignments =
            self.class.assigned_names(self.file).into_iter().filter(|other| *other == name.text);
        let is_inside = self
            .class
            .definition(&name.text)
            .is_some_and(|one| self.inside.contains(&one.statement.span));
        is_class && is_inside && assignments.count() <= 1
    }

    /// Whether it calls nothing, though it may change a table or a global.
    fn only_defines(&self, statement: &Statement) -> bool {
        match &statement.kind {
            _ if let Some((metatable, own)) = self.class.own_metatable
                && own.span == statement.span =>
            {
                is_inert(self.file, metatable)
            }
            StatementKind::Do(block) => {
                block.statements.iter().all(|inner| self.only_defines(inner))
            }
            StatementKind::Assign { targets, values } => {
                targets.iter().all(|target| target.root_name().is_some())
                    && values.iter().all(|value| is_inert(self.file, value))
            }
            _ => statement.target().is_some() || is_declaration(self.file, statement),
        }
    }

    fn other(&mut self, statement: &'t Statement) -> Place {
        let (scopes, owner) = (self.file.scopes, self.file.scopes[self.class.id].owner);
        let only_defines = self.only_defines(statement);
        let reaches_class = |used: &&Reference| self.reach_class.contains(&used.binding);
        let is_the_class = |used: &Reference| {
            used.binding == self.class.id || self.class.aliases.contains(&used.binding)
        };
        let needs_class = self
            .mentions(statement.span)
            .filter(reaches_class)
            .any(|used| !only_defines || used.owner == owner && is_the_class(used));
        let needs_what_is_below =
            self.mentions(statement.span).any(|used| self.declared_below.contains(&used.binding));
        let can_pass =
            is_declaration(self.file, statement) || !self.has_effect_below && self.values_are_inert;
        // In the code that it would move past, each name must keep its meaning.
        let is_in_passed_code = |other: BindingId| {
            let mut passed = self.inside.iter().chain(&self.below);
            self.declared_below.contains(&other)
                || passed.any(|&code| scopes.mentions_in(other, code).next().is_some())
        };
        let hides = scopes.declared_by(statement).any(|id| {
            let namesakes = scopes.named(scopes[id].name);
            namesakes.iter().any(|&other| other != id && is_in_passed_code(other))
        });
        if self.mentions(statement.span).any(|used| self.reach_class.contains(&used.binding)) {
            let is_stored_in = |used: &&Reference| {
                matches!(used.role, Role::Write | Role::FieldWrite(_)) && used.owner == owner
            };
            let stored: Vec<_> = self
                .mentions(statement.span)
                .filter(is_stored_in)
                .map(|used| used.binding)
                .collect();
            let is_own_table = |id: &BindingId| {
                let value = scopes[*id].constant_value().map(Expr::without_casts);
                scopes[*id].is_bare || matches!(value, Some(Expr { kind: ExprKind::Table(_), .. }))
            };
            let is_elsewhere = |id: &BindingId| *id != self.class.id && !is_own_table(id);
            self.has_escaped |= only_defines && needs_class && stored.iter().any(is_elsewhere);
            self.reach_class.extend(scopes.declared_by(statement).chain(stored));
        }
        if can_pass && !needs_class && !needs_what_is_below && !hides {
            return Place::Above;
        }
        self.declared_below
            .extend(scopes.declared_by(statement).filter(|&id| scopes.is_variable(id)));
        self.has_effect_below |= !is_declaration(self.file, statement);
        let returns = visit::returns_in(self.class.block);
        self.may_have_left |= returns.iter().any(|(exit, _)| statement.span.contains(exit.span));
        // A later member of the same name would replace what it defines.
        let assigned = self
            .file
            .scopes
            .references_in(statement.span)
            .iter()
            .filter(|used| used.owner == owner);
        self.seen_words.extend(
            assigned.filter_map(
                |used| if let Role::FieldWrite(name) = used.role { name } else { None },
            ),
        );
        if !only_defines {
            self.watch(statement.span);
        }
        Place::Below
    }

    /// Whether the code gives an instance, or anything else made from the class, to a function that
    /// this file does not define.
    fn passes_to_another_module(&self, place: Span) -> bool {
        let (scopes, mut found) = (self.file.scopes, false);
        let is_foreign = |call: &Call| {
            let root = call.callee.root_name().and_then(|root| scopes.binding_of(root));
            root.is_none_or(|id| {
                scopes.is_variable(id)
                    && scopes[id].function.is_none()
                    && !self.reach_class.contains(&id)
            })
        };
        visit::each_expr(self.class.block, |expr| {
            if let Some(call) = expr.as_call().filter(|_| place.contains(expr.span)) {
                let mut arguments = self.mentions(call.argument_list);
                found |= is_foreign(call)
                    && arguments.any(|used| self.reach_class.contains(&used.binding));
            }
        });
        found
    }

    /// Notes what the code at `place` may look at, with the members and local functions that it may
    /// call.
    fn watch(&mut self, place: Span) {
        let (scopes, text, class) = (self.file.scopes, self.file.text, self.class);
        self.sees_everything |= self.has_escaped;
        if !self.mentions(place).any(|used| self.reach_class.contains(&used.binding)) {
            return;
        }
        // A base's code may call anything.
        let is_call = |used: &Reference| {
            used.binding == class.id
                && !matches!(used.role, Role::FieldWrite(_))
                && place.of(text).contains('(')
        };
        let has_base = class.base.or(class.moved_metatable()).is_some();
        let may_run_base = has_base && self.mentions(place).any(is_call);
        self.sees_everything |= may_run_base || self.passes_to_another_module(place);

        let mut handed_over = uses_as_a_value(self.file, class.id);
        handed_over.retain(|used| !text[..used.start()].trim_end().ends_with("setmetatable("));
        let (mut pending, mut visited) = (vec![place], FxHashSet::from_iter([place]));
        while let Some(code) = pending.pop() {
            self.sees_everything |= handed_over.iter().any(|used| code.contains(*used));
            let mut words = Vec::new();
            for token in
                tokens::split(code.of(text)).filter(|token| token.kind != TokenKind::Comment)
            {
                words.push(if token.kind == TokenKind::InterpolatedText {
                    "`"
                } else {
                    token.text.trim_matches(['"', '\''])
                });
            }
            let is_indexed_by_value =
                |pair: &[&str]| pair[1] == "[" && (pair[0] == "self" || pair[0] == class.name.text);
            self.sees_everything |= words.windows(2).any(is_indexed_by_value);
            let members =
                class.definitions.iter().filter(|one| words.contains(&one.name.text.as_str()));
            let functions = self.mentions(code).filter_map(|used| {
                let binding = &scopes[used.binding];
                binding
                    .function
                    .map(|function| function.span)
                    .or(binding.value.map(|value| value.span))
                    .filter(|_| used.binding != class.id)
            });
            let earlier: Vec<_> = members
                .map(|one| one.statement.span)
                .chain(functions)
                .filter(|code| code.lo < place.lo)
                .collect();
            pending.extend(earlier.into_iter().filter(|code| visited.insert(*code)));
            self.may_have_instances |= words.contains(&"new")
                || words.windows(3).any(|last| last == [",", &class.name.text, ")"]);
            self.seen_words.extend(words);
        }
    }
}
