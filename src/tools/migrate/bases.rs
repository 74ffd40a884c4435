//! Finds a class's base, and reads what a subclass must know of it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use smol_str::SmolStr;

use super::Sources;
use super::class::HandWrittenClass;
use super::find::{File, candidates};
use super::purity::is_pure;
use crate::base::text::SpanExt;
use crate::compiler::interface::require_path::{RequirePath, require_path};
use crate::compiler::interface::{BINARY_METAMETHODS, FALLBACKS, OTHER_METAMETHODS, is_metamethod};
use crate::compiler::names::scopes::{BindingKind, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{tokens, visit};

/// A longer chain of bases, or of modules that only return another, is a cycle.
const MAX_DEPTH: usize = 32;

/// A class, hand-written or not, by its file and its variable.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClassName {
    pub file: PathBuf,
    pub name: SmolStr,
}

/// The variable that `expr` leads to, through any requires.
pub fn locate(sources: &Sources, path: &Path, file: File, expr: &Expr) -> Option<ClassName> {
    locate_within(sources, path, file, expr, MAX_DEPTH)
}

fn locate_within(
    sources: &Sources,
    path: &Path,
    file: File,
    expr: &Expr,
    depth: usize,
) -> Option<ClassName> {
    let (expr, depth, scopes) = (expr.without_casts(), depth.checked_sub(1)?, file.scopes);
    let further = |expr| locate_within(sources, path, file, expr, depth);
    let here = |name: &Name| Some(ClassName { file: path.to_owned(), name: name.text.clone() });
    match &expr.kind {
        ExprKind::Name(name) => {
            let variable = &scopes[scopes.binding_of(name)?];
            match variable.constant_value().map(Expr::without_casts) {
                None if matches!(variable.kind, BindingKind::Class(_)) => here(name),
                // As in `local Base; Base = {}`.
                None => here(name).filter(|_| {
                    let id = scopes.binding_of(name);
                    candidates(file).iter().any(|class| class.id == id)
                }),
                Some(value)
                    if matches!(value.kind, ExprKind::Table(_))
                        || file.builtin_call(value, "setmetatable").is_some() =>
                {
                    here(name)
                }
                Some(value) => further(value),
            }
        }
        _ if let Some(table) = file
            .frozen(expr)
            .or(file.builtin_call(expr, "setmetatable").and_then(<[_]>::first)) =>
        {
            further(table)
        }
        ExprKind::Call(call) if call.callee.as_name()?.text == "require" => {
            let module = match require_path(file.text, scopes, call.arguments.first()?) {
                // A custom loader that shadows `require` finds a module by its name.
                Some(RequirePath::String(name)) if !scopes.is_builtin(&call.callee, "require") => {
                    sources.module_named(&name)
                }
                required => sources.resolver.resolve(path, &required?),
            }?;
            sources.with_file(&module, |file| match &file.block.statements.last()?.kind {
                StatementKind::Return(values) => {
                    locate_within(sources, &module, file, values.first()?, depth)
                }
                _ => None,
            })?
        }
        _ => None,
    }
}

/// `class`, and the base of each luaux class from there up to the first hand-written one.
pub fn lineage(sources: &Sources, class: ClassName) -> Vec<ClassName> {
    let base_of = |class: &ClassName| {
        sources.with_file(&class.file, |file| {
            let mut classes = file.scopes.classes.iter();
            let (_, found) = classes.find(|(_, one)| one.name.text == class.name)?;
            locate(sources, &class.file, file, &found.base.as_ref()?.value)
        })?
    };
    std::iter::successors(Some(class), base_of).take(MAX_DEPTH).collect()
}

/// What a class inherits from its bases.
#[derive(Default)]
pub struct Inherited {
    pub is_open: bool,
    /// Whether `extends` is unsafe, as when the base is of edition 1, has a metatable of its own,
    /// or walks its subclasses' metatables.
    pub is_unsafe_to_extend: bool,
    pub has_fallback: bool,
    /// Whether the base's own table has a `__newindex`.
    pub has_newindex: bool,
    /// The members and fields of the bases that are luaux classes.
    pub names: BTreeSet<SmolStr>,
    pub methods: BTreeSet<SmolStr>,
    /// A luaux class copies these from its base, but a hand-written one does not inherit them.
    pub metamethods: BTreeSet<SmolStr>,
    /// The names that the bases read from an instance while they construct it. `None` if they use
    /// the instance in any other way, or if `super(...)` cannot replace the base's `new`.
    pub read_in_init: Option<BTreeSet<SmolStr>>,
    /// Whether some default has a side effect.
    pub has_effects: bool,
}

impl Inherited {
    pub fn read(sources: &Sources, base: &ClassName) -> Option<Inherited> {
        Self::read_within(sources, base, MAX_DEPTH)
    }

    fn read_within(sources: &Sources, base: &ClassName, depth: usize) -> Option<Inherited> {
        sources.with_file(&base.file, |file| {
            let Some((_, class)) =
                file.scopes.classes.iter().find(|(_, class)| class.name.text == base.name)
            else {
                let mut inherited = Self::of_hand_written(file, &base.name);
                let further = HandWrittenClass::named(file, &base.name).and_then(|class| {
                    let next = locate(sources, &base.file, file, class.base?)?;
                    Self::read_within(sources, &next, depth.checked_sub(1)?)
                });
                inherited.is_unsafe_to_extend |=
                    further.is_some_and(|further| further.is_unsafe_to_extend);
                return Some(inherited);
            };
            let further = |extended: &BaseClass| {
                let next = locate(sources, &base.file, file, &extended.value)?;
                Self::read_within(sources, &next, depth.checked_sub(1)?)
            };
            let mut inherited = match &class.base {
                Some(extended) => further(extended).unwrap_or_default(),
                None => Inherited { read_in_init: Some(BTreeSet::new()), ..Inherited::default() },
            };
            inherited.is_unsafe_to_extend |= !sources.is_edition_2(&base.file, file.text);
            inherited.is_unsafe_to_extend |=
                ["__metatable", "__mode"].iter().any(|key| tokens::has_word(file.text, key));
            let is_set_raw = |key: &&str| file.text.contains(&format!("\"{key}\""));
            let raw = BINARY_METAMETHODS.into_iter().chain(OTHER_METAMETHODS).filter(is_set_raw);
            inherited.has_fallback |= FALLBACKS.iter().any(is_set_raw);
            inherited.has_newindex = is_set_raw(&"__newindex");
            inherited.metamethods.extend(raw.map(SmolStr::from));
            inherited.add(file, class);
            Some(inherited)
        })?
    }

    /// Searches the base's whole file, and so may report more than the base has.
    fn of_hand_written(file: File, name: &str) -> Inherited {
        let is_assigned = |key: &str| {
            let mut variables =
                file.scopes.named(name).iter().flat_map(|&id| file.scopes.mentions(id));
            variables.any(|used| used.role == Role::FieldWrite(Some(key)))
        };
        let metamethods = BINARY_METAMETHODS.into_iter().chain(OTHER_METAMETHODS).chain(["__mode"]);
        // `None` if the table is not recognised as a class.
        let is_its_own_index = HandWrittenClass::named(file, name)
            .map(|class| !class.has("__index") && class.prototype.is_none());
        let has_newindex = tokens::has_word(file.text, "__newindex");
        Inherited {
            is_open: true,
            // Extending it would give the subclass an `__init`.
            is_unsafe_to_extend: super::obstacles::metatable_walk(file, name).is_some()
                || is_assigned("__metatable")
                || tokens::has_word(file.text, "__init"),
            has_fallback: has_newindex || is_assigned("__index") && is_its_own_index != Some(true),
            has_newindex: is_assigned("__newindex"),
            metamethods: metamethods
                .filter(|key| tokens::has_word(file.text, key))
                .map(SmolStr::from)
                .collect(),
            ..Inherited::default()
        }
    }

    fn add(&mut self, file: File, class: &Class) {
        let member = |name: &str| class.members.iter().find(|member| member.name.text == name);
        self.is_open = class.openness != Openness::Closed;
        self.has_fallback |= FALLBACKS.iter().any(|name| member(name).is_some());
        self.has_newindex |= member("__newindex").is_some();
        visit::each_expr(file.block, |expr| {
            let table = file.builtin_call(expr, "setmetatable").and_then(<[_]>::first);
            self.is_unsafe_to_extend |= table
                .is_some_and(|table| table.without_casts().span.of(file.text) == class.name.text);
        });
        let mut can_call_super =
            member("new").is_none() && member("__init").is_some() && !self.has_fallback;
        for member in &class.members {
            let name = &member.name.text;
            self.names.insert(name.clone());
            if is_metamethod(name) {
                self.metamethods.insert(name.clone());
            }
            if member.functions().first().is_some_and(Function::takes_self_first) {
                self.methods.insert(name.clone());
            }
            let runs_in_constructor = match &member.kind {
                MemberKind::Field { default: Some(value), .. } if !member.is_made_once() => {
                    self.has_effects |= !is_pure(file, value);
                    true
                }
                _ => name == "__init",
            };
            if runs_in_constructor {
                match (fields_read_by(file, member), &mut self.read_in_init) {
                    (Some(fields), Some(read)) => read.extend(fields),
                    _ => can_call_super = false,
                }
            }
        }
        if !can_call_super {
            self.read_in_init = None;
        }
    }
}

/// Each `name` of a `self.name` that the member reads. `None` if it uses `self` in another way.
fn fields_read_by(file: File, member: &Member) -> Option<Vec<SmolStr>> {
    let is_read = |used: &&Reference| {
        file.scopes.is_receiver(used.binding) && !matches!(used.role, Role::FieldWrite(Some(_)))
    };
    let field_after = |used: &Reference| {
        Some(tokens::first(file.text[used.span.end()..].strip_prefix('.')?).into())
    };
    file.scopes.references_in(member.span).iter().filter(is_read).map(field_after).collect()
}
