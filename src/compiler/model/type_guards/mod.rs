//! A type as a test on values: what overloads dispatch by, and what literals are checked against.

mod alternatives;
pub mod literal_matching;
pub mod overload_arms;

use smol_str::SmolStr;

use self::alternatives::Alternatives;
use super::module_graph::{ModuleGraph, Value, new_makes_an_instance};
use super::type_expansion::Expanded;
use crate::base::diagnostic::nearest;
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::{Key, Meaning, Named, Scoped, Ty};
use crate::compiler::interface::value_origin::ValueOrigin;
use crate::compiler::names::roblox;

/// How many types one test may be made from. Aliases can double their size with each line.
const FUEL: usize = 5000;

#[derive(Debug, Clone, PartialEq)]
pub enum TypeGuard {
    Any,
    /// Anything but nil.
    Present,
    Nil,
    Boolean(bool),
    /// A string literal.
    String(SmolStr),
    /// A result of `type`, other than `nil` and `table`.
    Primitive(SmolStr),
    /// A result of `typeof`.
    Datatype(SmolStr),
    RobloxClass(SmolStr),
    Enum(SmolStr),
    Class(ClassRef),
    /// A table, and a test for each of its required fields.
    Table(Vec<(SmolStr, TypeGuard)>),
    /// With no parts, `never`.
    Either(Alternatives),
    All(Vec<TypeGuard>),
    /// A name that nothing declares, and the nearest one that is known.
    UnknownName(SmolStr, Option<String>),
    /// Why the type cannot be tested.
    Untestable(String),
}

impl TypeGuard {
    /// The test for errors about values. A hand-written class's type accepts anything, as a field
    /// of that type is not required.
    pub fn of(modules: &ModuleGraph, ty: &Scoped) -> TypeGuard {
        Reader { modules, fuel: FUEL, reads_objects: false }.test(ty, true)
    }

    /// As `of`, with a hand-written class's type tested as the table of its fields.
    pub fn exact(modules: &ModuleGraph, ty: &Scoped) -> TypeGuard {
        Reader { modules, fuel: FUEL, reads_objects: true }.test(ty, true)
    }

    pub fn may_accept_nil(&self) -> bool {
        match self {
            TypeGuard::Any | TypeGuard::Nil | TypeGuard::Untestable(_) => true,
            TypeGuard::Either(parts) => parts.iter().any(TypeGuard::may_accept_nil),
            TypeGuard::All(parts) => parts.iter().all(TypeGuard::may_accept_nil),
            _ => false,
        }
    }

    /// The test itself and every test inside it.
    pub fn parts(&self) -> Vec<&TypeGuard> {
        let inner = match self {
            TypeGuard::Either(parts) => parts.iter().flat_map(TypeGuard::parts).collect(),
            TypeGuard::All(parts) => parts.iter().flat_map(TypeGuard::parts).collect(),
            TypeGuard::Table(fields) => {
                fields.iter().flat_map(|(_, field)| field.parts()).collect()
            }
            _ => Vec::new(),
        };
        [vec![self], inner].concat()
    }

    /// The same test where, as on Roblox, a `Vector3` is a `vector`.
    pub fn on_roblox(&self) -> TypeGuard {
        match self {
            TypeGuard::Datatype(name) if name == "Vector3" => TypeGuard::Primitive("vector".into()),
            TypeGuard::Either(parts) => {
                TypeGuard::Either(parts.iter().map(TypeGuard::on_roblox).collect())
            }
            other => other.clone(),
        }
    }

    /// Tests that together accept the same values, and cannot usefully be split further.
    pub fn cases(&self) -> Vec<TypeGuard> {
        match self {
            TypeGuard::Any => vec![TypeGuard::Nil, TypeGuard::Present],
            TypeGuard::Primitive(name) if name == "boolean" => {
                vec![TypeGuard::Boolean(true), TypeGuard::Boolean(false)]
            }
            TypeGuard::Either(parts) => parts.iter().flat_map(TypeGuard::cases).collect(),
            _ => vec![self.clone()],
        }
    }

    /// Whether every value that passes `other` is sure to pass this.
    pub fn covers(&self, other: &TypeGuard, modules: &ModuleGraph) -> bool {
        match (self, other) {
            (TypeGuard::Any, _) => true,
            (_, TypeGuard::Either(parts)) => parts.iter().all(|part| self.covers(part, modules)),
            (TypeGuard::Either(parts), _) => other
                .cases()
                .iter()
                .all(|case| parts.compatible_with(case).any(|part| part.covers(case, modules))),
            (TypeGuard::All(parts), _) => parts.iter().all(|part| part.covers(other, modules)),
            (_, TypeGuard::All(parts)) => parts.iter().any(|part| self.covers(part, modules)),
            (_, TypeGuard::UnknownName(..) | TypeGuard::Untestable(_)) => false,
            (TypeGuard::Present, _) => !other.may_accept_nil(),
            (TypeGuard::Primitive(name), TypeGuard::String(_)) => name == "string",
            (TypeGuard::Primitive(name), TypeGuard::Boolean(_)) => name == "boolean",
            (TypeGuard::Datatype(name), TypeGuard::Enum(_)) => name == "EnumItem",
            (TypeGuard::RobloxClass(base), TypeGuard::RobloxClass(class)) => {
                roblox::is_a(class, base)
            }
            (TypeGuard::Class(base), TypeGuard::Class(class)) => {
                modules.lineage(class).descends_from(base)
            }
            (TypeGuard::Table(fields), TypeGuard::Class(_)) => fields.is_empty(),
            (TypeGuard::Table(fields), TypeGuard::Table(others)) => {
                fields.iter().all(|(name, field)| {
                    others.iter().any(|(key, other)| key == name && field.covers(other, modules))
                })
            }
            _ => self == other,
        }
    }

    /// Whether Luau's checker, which compares tables by their shape, could fit one value to both.
    pub fn may_overlap(&self, other: &TypeGuard, modules: &ModuleGraph) -> bool {
        let has_all_members = |class: &ClassRef, of: &ClassRef| {
            let (class, of) = (modules.lineage(class), modules.lineage(of));
            !class.is_complete
                || of.slots.iter().all(|slot| {
                    !slot.is_public() || slot.member.is_static || class.get(slot.name()).is_some()
                })
        };
        match (self, other) {
            (TypeGuard::Either(parts), one) | (one, TypeGuard::Either(parts)) => {
                parts.compatible_with(one).any(|part| part.may_overlap(one, modules))
            }
            (TypeGuard::All(parts), one) | (one, TypeGuard::All(parts)) => {
                parts.iter().all(|part| part.may_overlap(one, modules))
            }
            (TypeGuard::Present, _)
            | (_, TypeGuard::Present)
            | (TypeGuard::Table(_), TypeGuard::Class(_))
            | (TypeGuard::Class(_), TypeGuard::Table(_)) => true,
            (TypeGuard::Class(one), TypeGuard::Class(other)) => {
                has_all_members(one, other) || has_all_members(other, one)
            }
            (TypeGuard::Table(fields), TypeGuard::Table(others)) => {
                fields.iter().all(|(name, field)| {
                    others
                        .iter()
                        .all(|(key, other)| key != name || field.may_overlap(other, modules))
                })
            }
            _ => self.covers(other, modules) || other.covers(self, modules),
        }
    }
}

struct Reader<'a> {
    modules: &'a ModuleGraph<'a>,
    fuel: usize,
    reads_objects: bool,
}

impl Reader<'_> {
    fn test(&mut self, ty: &Scoped, with_fields: bool) -> TypeGuard {
        let Some(fuel) = self.fuel.checked_sub(1) else {
            return TypeGuard::Untestable("it is too large, or defined in terms of itself".into());
        };
        self.fuel = fuel;
        if matches!(ty.ty, Ty::Assumed(_)) {
            return TypeGuard::Any;
        }
        let Scoped { ty, scope } = match self.modules.expand_until_object(ty, self.reads_objects) {
            Expanded::Class(class, _) => return TypeGuard::Class(class),
            Expanded::Generic => return TypeGuard::Any,
            Expanded::Opaque(why) => return TypeGuard::Untestable(why),
            Expanded::Other(other) => other,
        };
        let mut all = |parts: &[Ty]| {
            parts.iter().map(|part| self.test(&scope.of(part), with_fields)).collect::<Vec<_>>()
        };
        match &ty {
            Ty::Nil => TypeGuard::Nil,
            Ty::Boolean(value) => TypeGuard::Boolean(*value),
            Ty::String(literal) => TypeGuard::String(literal.clone()),
            Ty::Named(named) => self.global(named),
            Ty::Function(_) => TypeGuard::Primitive("function".into()),
            Ty::Union(parts) => either(all(parts)),
            Ty::Intersection(parts) => intersect(all(parts)),
            Ty::Variadic(element) => self.test(&scope.of(element), with_fields),
            Ty::Table(properties) if with_fields => {
                let field = |(_, key, value): &(_, Key, Ty)| match key {
                    Key::Name(name) => Some((name.clone(), self.test(&scope.of(value), false))),
                    Key::Indexer(_) => None,
                };
                // A field that cannot be tested may be nil, for all we know.
                TypeGuard::Table(
                    properties
                        .iter()
                        .filter_map(field)
                        .filter(|(_, test)| !test.may_accept_nil())
                        .collect(),
                )
            }
            Ty::Table(_) | Ty::Array(..) => TypeGuard::Table(Vec::new()),
            Ty::Object(written, fields, class) => {
                match class.as_ref().map(|class| self.modules.value(&scope.module, class)) {
                    Some(Value::Class(class)) if new_makes_an_instance(&class) => {
                        TypeGuard::Class(class)
                    }
                    Some(Value::Table(_, table))
                        if !matches!(table.field("new"), ValueOrigin::Constructor(_)) =>
                    {
                        self.test(&scope.of(written), with_fields)
                    }
                    None | Some(Value::Table(..)) => {
                        match self.test(&scope.of(fields), with_fields) {
                            table @ TypeGuard::Table(_) => table,
                            _ => TypeGuard::Table(Vec::new()),
                        }
                    }
                    Some(_) => self.test(&scope.of(written), with_fields),
                }
            }
            Ty::Typeof(_) => {
                TypeGuard::Untestable("`typeof` is known only to the type checker".into())
            }
            Ty::GenericPack(_) | Ty::List(_) | Ty::Constructed(..) | Ty::Assumed(_) => {
                TypeGuard::Any
            }
        }
    }

    fn global(&self, named: &Named) -> TypeGuard {
        let name = named.name.clone();
        match &named.meaning {
            Meaning::InGlobal(prefix) if prefix == "Enum" && roblox::is_enum(&name) => {
                TypeGuard::Enum(name)
            }
            Meaning::InGlobal(prefix) => {
                let near = nearest(&name, roblox::enums())
                    .filter(|_| prefix == "Enum")
                    .map(|near| format!("Enum.{near}"));
                TypeGuard::UnknownName(format!("{prefix}.{name}").into(), near)
            }
            _ if name == "any" || name == "unknown" => TypeGuard::Any,
            _ if name == "never" => TypeGuard::Either(Alternatives::default()),
            _ if roblox::PRIMITIVES.contains(&name.as_str()) => TypeGuard::Primitive(name),
            _ if name == "ContentId" => TypeGuard::Primitive("string".into()),
            _ if name == "Instance" => TypeGuard::RobloxClass(name),
            _ if roblox::is_datatype(&name) || self.modules.host.declares_datatype(&name) => {
                TypeGuard::Datatype(name)
            }
            _ if roblox::is_class(&name) => TypeGuard::RobloxClass(name),
            _ if named.arguments.is_some() && name.starts_with(char::is_lowercase) => {
                TypeGuard::Untestable(format!("`{name}` is a type function"))
            }
            _ => {
                let own = &self.modules.own;
                let declared = own
                    .classes
                    .iter()
                    .map(|class| class.name.as_str())
                    .chain(own.aliases.iter().map(|alias| alias.name.as_str()));
                let builtin = roblox::PRIMITIVES
                    .into_iter()
                    .chain(roblox::datatypes())
                    .chain(roblox::classes())
                    .map(|name| -> &str { name });
                let near = foreign_type_name(&name)
                    .or_else(|| nearest(&name, declared.chain(builtin)))
                    .map(str::to_owned);
                TypeGuard::UnknownName(name, near)
            }
        }
    }
}

/// What Luau calls a type that other languages call `name`.
fn foreign_type_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "int" | "float" | "double" => "number",
        "bool" => "boolean",
        "str" => "string",
        "null" | "void" | "undefined" => "nil",
        "table" | "object" => "{}",
        _ => return None,
    })
}

fn either(parts: Vec<TypeGuard>) -> TypeGuard {
    if parts.contains(&TypeGuard::Any) {
        TypeGuard::Any
    } else {
        TypeGuard::Either(parts.into_iter().collect())
    }
}

/// Tables become one table, so that fields from both sides are compared together.
fn intersect(parts: Vec<TypeGuard>) -> TypeGuard {
    let mut merged: Vec<TypeGuard> = Vec::new();
    for part in parts {
        match (merged.iter_mut().find(|test| matches!(test, TypeGuard::Table(_))), part) {
            (Some(TypeGuard::Table(fields)), TypeGuard::Table(more)) => fields.extend(more),
            (_, TypeGuard::Any) => {}
            (_, part) => merged.push(part),
        }
    }
    // In `Model & { Humanoid: Humanoid }`, the table stands for children, and indexing a missing
    // one raises.
    if merged.iter().any(|part| matches!(part, TypeGuard::RobloxClass(_) | TypeGuard::Datatype(_)))
    {
        merged.retain(|part| !matches!(part, TypeGuard::Table(_)));
    }
    merged.dedup();
    match merged.len() {
        0 | 1 => merged.pop().unwrap_or(TypeGuard::Any),
        _ => TypeGuard::All(merged),
    }
}
