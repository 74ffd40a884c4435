//! What each name in a file means: its bindings, and every mention of them.

use std::cell::OnceCell;
use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use swc_common::Span;

use crate::base::text::SpanExt;
use crate::compiler::syntax::ast::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BindingId(pub(super) u32);

impl BindingId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A function body or a field's default, by the offset where it starts. The file itself is `None`.
pub type Owner = Option<u32>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BindingKind {
    /// One for each name that is mentioned and not declared.
    Global,
    Local,
    Parameter,
    /// The `self` of a function or a default in the class with this index.
    Receiver(usize),
    Function,
    /// An index into `Scopes::overloads`.
    Overload(usize),
    /// An index into `Scopes::classes`. It is both a value and a type.
    Class(usize),
    /// An index into `Scopes::aliases`.
    Alias(usize),
    Generic,
}

#[derive(Debug)]
pub struct Binding<'t> {
    pub name: &'t str,
    pub kind: BindingKind,
    /// Where the name is declared.
    pub span: Span,
    /// Where the name can be used.
    pub scope: Span,
    /// The block or function that it is declared in, which holds `scope`.
    pub block: Span,
    pub owner: Owner,
    pub is_const: bool,
    pub is_exported: bool,
    /// How many assignments and function statements replace its value.
    pub writes: u32,
    pub annotation: Option<&'t Type>,
    /// What it starts as, if an expression of its own says so.
    pub value: Option<&'t Expr>,
    /// For a variable of a `for`: what the loop goes over, and the variable's place among the
    /// others.
    pub iterates: Option<(&'t [Expr], usize)>,
    /// The function of the last function statement that defines it.
    pub function: Option<&'t Function>,
    /// Whether its `local` statement gives no values, so that it starts as nil.
    pub is_bare: bool,
    pub shadows: Option<BindingId>,
    /// Indexes into `Scopes::references`, in source order.
    pub(super) mentions: Vec<u32>,
}

impl<'t> Binding<'t> {
    /// Its initial value, if it is never assigned again.
    pub fn constant_value(&self) -> Option<&'t Expr> {
        self.value.filter(|_| self.writes == 0)
    }
}

/// What a mention does with the name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role<'t> {
    Read,
    Call,
    /// `if name then`, `name == nil`, `not name`, `name or default`.
    NilTest,
    /// `name + 1`, `#name` or `name < limit`.
    Operand,
    /// `local other = name`, with the place of `other`.
    SavedIn(Span),
    /// `name.field`, `name[key]` or `name:method()`, and writes further down such as
    /// `name.a.b = 1`.
    Indexed,
    /// `name = value`, or `function name()`.
    Write,
    /// `name.field = value` or `function name.field()`; `None` for `name[key] = value`.
    FieldWrite(Option<&'t str>),
    /// The name of a type, or the `name` of `name.Type`.
    Type,
    /// A local used as a type, which is right if the local holds a class.
    ValueAsType,
}

impl Role<'_> {
    pub fn is_type(self) -> bool {
        matches!(self, Role::Type | Role::ValueAsType)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Reference<'t> {
    pub span: Span,
    pub binding: BindingId,
    pub role: Role<'t>,
    pub owner: Owner,
    /// Where the innermost stretch of code that may be skipped starts.
    pub guard: u32,
    /// False inside types, `typeof` included.
    pub is_evaluated: bool,
    pub raises_on_nil: bool,
}

/// A function statement or overload block with a plain name: something that hoisting could move.
#[derive(Debug, Clone, Copy)]
pub struct Declaration<'t> {
    pub binding: BindingId,
    pub target: &'t Target,
    pub block: &'t Block,
    /// Its place among the block's statements.
    pub index: usize,
    pub owner: Owner,
    /// Whether its block is in a function or a loop.
    pub can_run_twice: bool,
}

impl<'t> Declaration<'t> {
    pub fn statement(&self) -> &'t Statement {
        &self.block.statements[self.index]
    }

    pub fn name(&self) -> &'t str {
        self.target.plain_name().map_or("", |name| &name.text)
    }

    /// The part of its block that precedes it.
    pub fn above(&self) -> Span {
        self.block.span.with_hi(self.statement().span.lo)
    }
}

#[derive(Debug, Default)]
pub struct Scopes<'t> {
    pub(super) bindings: Vec<Binding<'t>>,
    /// In source order.
    pub(super) references: Vec<Reference<'t>>,
    /// Each declared name's offset, in order, and its binding.
    pub(super) declared: Vec<(u32, BindingId)>,
    pub(super) globals: FxHashMap<&'t str, BindingId>,
    pub declarations: Vec<Declaration<'t>>,
    /// Those of a block come before those of the blocks inside it.
    pub classes: Vec<(&'t Statement, &'t Class)>,
    /// For each class, the block that holds it.
    pub class_blocks: Vec<&'t Block>,
    /// In source order, each class's index and that of the class around it.
    pub(super) class_nesting: Vec<(usize, Option<usize>)>,
    pub overloads: Vec<(&'t Statement, &'t OverloadStatement)>,
    pub passed_methods: Vec<Span>,
    /// Type aliases and type functions.
    pub aliases: Vec<&'t Statement>,
    pub exports: Vec<BindingId>,
    /// The span of the file's outermost block.
    pub file: Span,
    /// Whether the file comes near a limit that only Luau's compiler knows exactly.
    pub may_exceed_limits: bool,
    /// Such a `continue` may not jump over a local that `until` uses.
    pub has_continue_in_repeat: bool,
    /// Whether the file itself has a `return`.
    pub has_return: bool,
    /// The tables that a `for` goes over, with or without `pairs` or `ipairs`.
    pub(super) iterated: FxHashSet<Span>,
    /// The names that are the first argument of a function of `math`, `string` or `table`.
    pub(super) given_to_libraries: FxHashSet<Span>,
    written_fields: OnceCell<FxHashSet<(BindingId, Option<SmolStr>)>>,
    written_through_parameters: OnceCell<FxHashSet<&'t str>>,
    by_name: OnceCell<FxHashMap<&'t str, Vec<BindingId>>>,
}

impl<'t> Index<BindingId> for Scopes<'t> {
    type Output = Binding<'t>;

    fn index(&self, id: BindingId) -> &Binding<'t> {
        &self.bindings[id.0 as usize]
    }
}

impl<'t> Scopes<'t> {
    /// The place of something that Luau has no syntax for.
    pub fn any_extension(&self) -> Option<Span> {
        let hoist = self
            .declarations
            .iter()
            .find(|declaration| declaration.target.declared_with(Declarer::Hoist));
        let block = self
            .classes
            .first()
            .map(|class| class.0)
            .or(self.overloads.first().map(|overload| overload.0));
        let statement = block.or(hoist.map(Declaration::statement));
        statement.map(|statement| statement.span).or(self.passed_methods.first().copied())
    }

    pub fn ids(&self) -> impl Iterator<Item = BindingId> + use<> {
        (0..self.bindings.len() as u32).map(BindingId)
    }

    pub fn reference_at(&self, name: Span) -> Option<&Reference<'t>> {
        let index =
            self.references.binary_search_by_key(&name.lo, |reference| reference.span.lo).ok()?;
        Some(&self.references[index])
    }

    pub fn declared_at(&self, name: Span) -> Option<BindingId> {
        self.declared
            .binary_search_by_key(&name.lo.0, |&(offset, _)| offset)
            .ok()
            .map(|index| self.declared[index].1)
    }

    /// The binding whose declared name a cursor at `offset` touches.
    pub fn declared_touching(&self, offset: usize) -> Option<BindingId> {
        let before =
            &self.declared[..self.declared.partition_point(|&(start, _)| start as usize <= offset)];
        before.last().map(|&(_, id)| id).filter(|&id| self[id].span.touches(offset))
    }

    /// The binding that a name declares or mentions.
    pub fn binding_of(&self, name: &Name) -> Option<BindingId> {
        self.reference_at(name.span)
            .map(|reference| reference.binding)
            .or_else(|| self.declared_at(name.span))
    }

    /// The binding of `expr`, if that is a plain name.
    pub fn named_by(&self, expr: &Expr) -> Option<BindingId> {
        self.binding_of(expr.as_name()?)
    }

    /// The variables that `statement` adds to its block.
    pub fn declared_by(&self, statement: &Statement) -> impl Iterator<Item = BindingId> + Clone {
        statement.declared_names().filter_map(|name| self.declared_at(name.span))
    }

    /// Whether it is the `self` of a function in a class.
    pub fn is_receiver(&self, id: BindingId) -> bool {
        matches!(self[id].kind, BindingKind::Receiver(_))
    }

    pub fn references_in(&self, span: Span) -> &[Reference<'t>] {
        let first = self.references.partition_point(|reference| reference.span.lo < span.lo);
        let count =
            self.references[first..].partition_point(|reference| reference.span.lo < span.hi);
        &self.references[first..first + count]
    }

    pub fn mentions(&self, id: BindingId) -> impl DoubleEndedIterator<Item = &Reference<'t>> {
        self.references_of(id, &self[id].mentions)
    }

    pub fn mentions_in(
        &self,
        id: BindingId,
        span: Span,
    ) -> impl DoubleEndedIterator<Item = &Reference<'t>> {
        self.references_of(id, self.mention_indexes(id, span))
    }

    fn references_of<'s>(
        &'s self,
        id: BindingId,
        indexes: &'s [u32],
    ) -> impl DoubleEndedIterator<Item = &'s Reference<'t>> {
        // A global keeps the indexes of the mentions that hoisting took from it.
        indexes
            .iter()
            .map(|&index| &self.references[index as usize])
            .filter(move |reference| reference.binding == id)
    }

    fn mention_indexes(&self, id: BindingId, span: Span) -> &[u32] {
        let all = &self[id].mentions;
        let before =
            |offset| all.partition_point(|&index| self.references[index as usize].span.lo < offset);
        &all[before(span.lo)..before(span.hi)]
    }

    /// Makes the mentions of `global` inside `span` mean `local`, whose scope grows to hold them.
    pub(super) fn rebind(&mut self, global: BindingId, span: Span, local: BindingId) {
        let mut taken = self.mention_indexes(global, span).to_vec();
        taken.retain(|&index| self.references[index as usize].binding == global);
        taken.iter().for_each(|&index| self.references[index as usize].binding = local);
        let local = &mut self.bindings[local.0 as usize];
        local.mentions.splice(0..0, taken);
        local.scope.lo = span.lo;
    }

    pub fn global(&self, name: &str) -> Option<BindingId> {
        self.globals.get(name).copied()
    }

    /// Whether `expr` is the global `name`, which the file never assigns, or the copy that
    /// `local name = name` makes.
    pub fn is_builtin(&self, expr: &Expr, name: &str) -> bool {
        let is_global = |id: BindingId| match self[id].kind {
            BindingKind::Global => self[id].writes == 0,
            // These two are luaux's keywords, so no local can be a copy of them.
            _ if matches!(name, "class" | "super") => false,
            _ => self[id].constant_value().is_some_and(|value| self.is_builtin(value, name)),
        };
        expr.as_name().is_some_and(|found| found.text == name)
            && self.named_by(expr).is_some_and(is_global)
    }

    /// `("pcall", None)` or `("table", Some("sort"))`.
    pub fn builtin_called<'c>(&self, call: &'c Call) -> Option<(&'c str, Option<&'c str>)> {
        let (global, member) = match &call.callee.kind {
            ExprKind::Field(library, member) => (&**library, Some(member.text.as_str())),
            _ => (&call.callee, None),
        };
        let name = global.as_name()?.text.as_str();
        (call.method.is_none() && self.is_builtin(global, name)).then_some((name, member))
    }

    /// Whether some function assigns this field of a parameter, which may be any table.
    pub fn is_written_through_a_parameter(&self, field: &str) -> bool {
        let written = |used: &Reference<'t>| match (used.role, self[used.binding].kind) {
            (Role::FieldWrite(name), BindingKind::Parameter) => name,
            _ => None,
        };
        self.written_through_parameters
            .get_or_init(|| self.references.iter().filter_map(written).collect())
            .contains(field)
    }

    /// Whether a loop or a library function raises if the name at this place is nil.
    pub fn needs_a_value(&self, name: Span) -> bool {
        self.is_iterated(name) || self.given_to_libraries.contains(&name)
    }

    pub fn is_iterated(&self, table: Span) -> bool {
        self.iterated.contains(&table)
    }

    /// Whether `object` is a variable, and the file assigns its `field`, or with `None` a computed
    /// key.
    pub fn writes_field(&self, object: &Expr, field: Option<&str>) -> bool {
        let written = self.written_fields.get_or_init(|| {
            let field_write = |used: &Reference<'t>| {
                if let Role::FieldWrite(field) = used.role {
                    Some((used.binding, field.map(SmolStr::from)))
                } else {
                    None
                }
            };
            self.references.iter().filter_map(field_write).collect()
        });
        self.named_by(object).is_some_and(|id| written.contains(&(id, field.map(SmolStr::from))))
    }

    /// Every variable and type of this name.
    pub fn named(&self, name: &str) -> &[BindingId] {
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            self.ids().for_each(|id| by_name.entry(self[id].name).or_default().push(id));
            by_name
        });
        by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn is_variable(&self, id: BindingId) -> bool {
        !matches!(self[id].kind, BindingKind::Global | BindingKind::Alias(_) | BindingKind::Generic)
    }

    /// The variable that `name` would mean if it were written at `offset`. `None` for a global.
    pub fn lookup(&self, name: &str, offset: usize) -> Option<BindingId> {
        let visible = self
            .named(name)
            .iter()
            .filter(|&&id| self.is_variable(id) && self[id].scope.touches(offset));
        visible.copied().max_by_key(|&id| (self[id].scope.lo, id))
    }

    pub fn is_visible(&self, id: BindingId, offset: usize) -> bool {
        self.lookup(self[id].name, offset)
            == Some(id).filter(|_| self[id].kind != BindingKind::Global)
    }

    /// The index of the innermost class whose statement holds `offset`.
    pub fn class_around(&self, offset: usize) -> Option<usize> {
        self.classes_around(offset).next()
    }

    /// Innermost first.
    pub fn classes_around(&self, offset: usize) -> impl Iterator<Item = usize> {
        let span_of = |index: usize| self.classes[index].0.span;
        let last_started_by = move |offset: usize| {
            self.class_nesting[..self
                .class_nesting
                .partition_point(|&(index, _)| span_of(index).start() <= offset)]
                .last()
        };
        let outwards = std::iter::successors(last_started_by(offset), move |(_, outer)| {
            last_started_by(span_of((*outer)?).start())
        });
        outwards.map(|&(index, _)| index).filter(move |&index| span_of(index).holds(offset))
    }

    /// Whether the name of the class with this index is its type's at `offset`.
    pub fn class_type_is_visible(&self, index: usize, offset: usize) -> bool {
        let is_type = |id: &&BindingId| {
            matches!(self[**id].kind, BindingKind::Class(_) | BindingKind::Alias(_))
        };
        let types = self.named(&self.classes[index].1.name.text).iter().filter(is_type);
        // Generated text may be on a blank line above the file's first statement.
        let is_outermost = |id: BindingId| {
            self[id].kind == BindingKind::Class(index) && self.class_blocks[index].span == self.file
        };
        let visible = types.filter(|&&id| self[id].scope.touches(offset) || is_outermost(id));
        visible
            .max_by_key(|&&id| self[id].scope.lo)
            .is_some_and(|&id| self[id].kind == BindingKind::Class(index))
    }
}
