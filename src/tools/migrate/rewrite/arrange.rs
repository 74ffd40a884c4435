//! A class's members must be together, so each statement between them moves above the class or
//! below it. A member that cannot move up into the class stays a statement below it.

use rustc_hash::FxHashSet;
use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::interface::{FALLBACKS, is_metamethod};
use crate::compiler::names::scopes::{BindingId, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens::{self, TokenKind};
use crate::compiler::syntax::visit;
use crate::tools::migrate::class::{Defined, Definition, HandWrittenClass};
use crate::tools::migrate::fallbacks;
use crate::tools::migrate::find::File;
use crate::tools::migrate::obstacles::uses_as_a_value;
use crate::tools::migrate::purity::{is_declaration, is_pure};

/// The metamethods that Luau has a default for, each with the tokens of code that would use it.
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
pub fn is_set_raw(file: File, class: &HandWrittenClass, definition: &Definition) -> bool {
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
        _ => value.as_name().is_some() && is_pure(file, value),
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

/// The place of each statement from the header to the last member. Of the `removed` ones, only the
/// comments are kept.
pub fn arrange<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    removed: &[Span],
) -> Vec<Place> {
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
        values_are_pure: class
            .base
            .or(class.moved_metatable())
            .is_none_or(|base| is_pure(file, base)),
        has_effect_below: false,
        has_rawset_below: false,
        may_have_returned: false,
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

/// Places the statements one by one, from the top.
struct Arranger<'c, 's, 't> {
    file: File<'s, 't>,
    class: &'c HandWrittenClass<'t>,
    /// The class, and the variables through which running code may reach it.
    reach_class: FxHashSet<BindingId>,
    declared_below: FxHashSet<BindingId>,
    inside: Vec<Span>,
    below: Vec<Span>,
    /// Whether the base and the values in the class can be computed at any time.
    values_are_pure: bool,
    has_effect_below: bool,
    has_rawset_below: bool,
    /// Whether a statement below the class may return before the later members exist.
    may_have_returned: bool,
    /// The tokens of all the code that may have run with the class so far. A member with one of
    /// these names must not be defined any sooner than it was.
    seen_words: FxHashSet<&'t str>,
    /// Whether code that has run so far could have looked for a member of any name.
    sees_everything: bool,
    /// Whether the class is in a table that other modules can reach.
    has_escaped: bool,
    may_have_instances: bool,
}

impl<'t> Arranger<'_, '_, 't> {
    fn mentions(&self, place: Span) -> impl Iterator<Item = &Reference<'t>> {
        self.file.scopes.references_in(place).iter().filter(|used| used.is_evaluated)
    }

    fn may_reach_class(&self, place: Span) -> bool {
        self.mentions(place).any(|used| self.reach_class.contains(&used.binding))
    }

    fn needs_what_is_below(&self, place: Span) -> bool {
        self.mentions(place).any(|used| self.declared_below.contains(&used.binding))
    }

    /// Whether code that has run so far would notice a member of this name.
    fn would_be_noticed(&self, name: &str) -> bool {
        let implicit = IMPLICIT_USES
            .iter()
            .filter(|(metamethod, _)| *metamethod == name && self.may_have_instances)
            .flat_map(|(_, words)| *words);
        self.sees_everything || implicit.chain([&name]).any(|word| self.seen_words.contains(word))
    }

    fn member(&mut self, definition: &Definition<'t>) -> Place {
        let (name, statement) = (definition.name.text.as_str(), definition.statement);
        let first = self.class.members().find(|member| member.text == name);
        let is_redefinition = first.is_none_or(|first| first.span != definition.name.span);
        let computed = match definition.value {
            Defined::Value(value) if !is_pure(self.file, value) && !self.is_member_alias(value) => {
                Some(value)
            }
            _ => None,
        };
        // The class's values are computed before the `setmetatable` and `rawset` lines below it.
        let is_finished_below = self.class.moved_metatable().is_some() || self.has_rawset_below;
        let would_run_too_soon = computed.is_some_and(|value| {
            self.has_effect_below || is_finished_below && self.may_reach_class(value.span)
        });
        let is_raw = is_set_raw(self.file, self.class, definition);
        let stays_below = is_raw
            || is_redefinition
            || would_run_too_soon
            || self.may_have_returned
            || self.would_be_noticed(name)
            || self.needs_what_is_below(statement.span);

        self.has_rawset_below |= is_raw;
        if let Some(value) = computed {
            self.note_running_code(value.span);
        }
        if stays_below {
            self.has_effect_below |= computed.is_some() || !is_raw;
            return Place::Below;
        }
        self.values_are_pure &= computed.is_none();
        self.inside.push(statement.span);
        Place::Inside
    }

    /// Whether it is `X.name`, for a member that is in the class already and is never assigned
    /// again.
    fn is_member_alias(&self, value: &Expr) -> bool {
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
                is_pure(self.file, metatable)
            }
            StatementKind::Do(block) => {
                block.statements.iter().all(|inner| self.only_defines(inner))
            }
            StatementKind::Assign { targets, values } => {
                targets.iter().all(|target| target.root_name().is_some())
                    && values.iter().all(|value| is_pure(self.file, value))
            }
            _ => statement.target().is_some() || is_declaration(self.file, statement),
        }
    }

    /// Places a statement that is not a member.
    fn other(&mut self, statement: &'t Statement) -> Place {
        let (scopes, place) = (self.file.scopes, statement.span);
        let owner = scopes[self.class.id].owner;
        let only_defines = self.only_defines(statement);
        let needs_class = match only_defines {
            true => self.mentions(place).any(|used| {
                let is_class =
                    used.binding == self.class.id || self.class.aliases.contains(&used.binding);
                is_class && used.owner == owner
            }),
            false => self.may_reach_class(place),
        };
        let keeps_order =
            is_declaration(self.file, statement) || !self.has_effect_below && self.values_are_pure;
        let can_move_up = keeps_order
            && !needs_class
            && !self.needs_what_is_below(place)
            && !self.would_change_a_name(statement);
        if self.may_reach_class(place) {
            self.note_stored_class(statement, only_defines && needs_class);
        }
        if can_move_up {
            return Place::Above;
        }

        self.declared_below
            .extend(scopes.declared_by(statement).filter(|&id| scopes.is_variable(id)));
        self.has_effect_below |= !is_declaration(self.file, statement);
        let returns = visit::returns_in(self.class.block);
        self.may_have_returned |= returns.iter().any(|(exit, _)| place.contains(exit.span));
        // A later member must still replace one of its name that this statement assigns.
        for used in scopes.references_in(place).iter().filter(|used| used.owner == owner) {
            if let Role::FieldWrite(Some(name)) = used.role {
                self.seen_words.insert(name);
            }
        }
        if !only_defines {
            self.note_running_code(place);
        }
        Place::Below
    }

    /// Whether it declares a name that means another variable in the code that it would move past.
    fn would_change_a_name(&self, statement: &Statement) -> bool {
        let scopes = self.file.scopes;
        let is_in_passed_code = |other: BindingId| {
            let mut passed = self.inside.iter().chain(&self.below);
            self.declared_below.contains(&other)
                || passed.any(|&code| scopes.mentions_in(other, code).next().is_some())
        };
        scopes.declared_by(statement).any(|id| {
            let namesakes = scopes.named(scopes[id].name);
            namesakes.iter().any(|&other| other != id && is_in_passed_code(other))
        })
    }

    /// Records that the variables which the statement declares or assigns may now lead to the
    /// class. `stores_class` says that it assigns the class itself.
    fn note_stored_class(&mut self, statement: &Statement, stores_class: bool) {
        let scopes = self.file.scopes;
        let owner = scopes[self.class.id].owner;
        let is_assigned = |used: &&Reference| {
            matches!(used.role, Role::Write | Role::FieldWrite(_)) && used.owner == owner
        };
        let assigned: Vec<_> =
            self.mentions(statement.span).filter(is_assigned).map(|used| used.binding).collect();
        let is_of_this_file = |&id: &BindingId| {
            let value = scopes[id].constant_value().map(Expr::without_casts);
            let is_table = matches!(value, Some(Expr { kind: ExprKind::Table(_), .. }));
            id == self.class.id || scopes[id].is_bare || is_table
        };
        self.has_escaped |= stores_class && !assigned.iter().all(is_of_this_file);
        self.reach_class.extend(scopes.declared_by(statement).chain(assigned));
    }

    /// Whether the code gives an instance, or anything else made from the class, to a function that
    /// this file does not define.
    fn passes_to_another_module(&self, place: Span) -> bool {
        let (scopes, mut found) = (self.file.scopes, false);
        // Functions are not instances, and `note_running_code` follows them anyway.
        let may_be_an_instance = |used: &Reference| {
            let after = &self.file.text[used.span.end()..];
            let name = after.strip_prefix('.').filter(|_| used.binding == self.class.id);
            let member = name.and_then(|name| self.class.definition(tokens::first(name)));
            let is_harmless = member.is_some_and(|member| match member.value {
                Defined::Value(value) => is_pure(self.file, value),
                Defined::Function(..) => {
                    after[1 + member.name.text.len()..].starts_with([',', ')'])
                }
            });
            self.reach_class.contains(&used.binding)
                && used.owner == scopes[self.class.id].owner
                && !is_harmless
        };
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
                found |=
                    is_foreign(call) && self.mentions(call.argument_list).any(may_be_an_instance);
            }
        });
        found
    }

    /// Records which members the code at `place` may look for, directly or through the members and
    /// local functions that it may call.
    fn note_running_code(&mut self, place: Span) {
        let (text, class) = (self.file.text, self.class);
        self.sees_everything |= self.has_escaped;
        if !self.may_reach_class(place) {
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
        let has_computed_key =
            |pair: &[&str]| pair[1] == "[" && (pair[0] == "self" || pair[0] == class.name.text);
        let ends_setmetatable = |three: &[&str]| three == [",", &class.name.text, ")"];

        let (mut pending, mut visited) = (vec![place], FxHashSet::from_iter([place]));
        while let Some(code) = pending.pop() {
            let words = words_of(code.of(text));
            self.sees_everything |= handed_over.iter().any(|used| code.contains(*used))
                || words.windows(2).any(has_computed_key);
            self.may_have_instances |=
                words.contains(&"new") || words.windows(3).any(ends_setmetatable);
            let callees = self.callees(code, &words).into_iter();
            pending
                .extend(callees.filter(|callee| callee.lo < place.lo && visited.insert(*callee)));
            self.seen_words.extend(words);
        }
    }

    /// The members that the code names, and the values of the variables that it uses.
    fn callees(&self, code: Span, words: &[&str]) -> Vec<Span> {
        let members = self.class.definitions.iter();
        let members = members.filter(|one| words.contains(&one.name.text.as_str()));
        let variables = self.mentions(code).filter(|used| used.binding != self.class.id);
        let values = variables.filter_map(|used| {
            let variable = &self.file.scopes[used.binding];
            let function = variable.function.map(|function| function.span);
            function.or(variable.value.map(|value| value.span))
        });
        members.map(|one| one.statement.span).chain(values).collect()
    }
}

/// The code's tokens. A string loses its quotes, and interpolated text is a backtick.
fn words_of(code: &str) -> Vec<&str> {
    let words = tokens::split(code).filter_map(|token| match token.kind {
        TokenKind::Comment => None,
        TokenKind::InterpolatedText => Some("`"),
        _ => Some(token.text.trim_matches(['"', '\''])),
    });
    words.collect()
}
