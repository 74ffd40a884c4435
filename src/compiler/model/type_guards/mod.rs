//! A type as a test on values: what overloads dispatch by, and what literals are checked against.

pub mod literal_matching;
pub mod overload_arms;

use smol_str::SmolStr;

use super::module_graph::{Value, World, new_makes_an_instance};
use super::type_expansion::Expanded;
use crate::base::diagnostic::nearest;
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::{Key, Meaning, Named, Scoped, Ty};
use crate::compiler::names::roblox;

/// How many types one test may be made from. Aliases can double their size with each line.
const FUEL: usize = 5000;

#[derive(Debug, Clone, PartialEq)]
pub enum Test {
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
    Table(Vec<(SmolStr, Test)>),
    /// With no parts, `never`.
    Either(Vec<Test>),
    All(Vec<Test>),
    /// A name that nothing declares, and the nearest one that is known.
    UnknownName(SmolStr, Option<String>),
    /// Why the type cannot be tested.
    Untestable(String),
}

impl Test {
    /// For errors about values. A hand-written class's type accepts anything, as a field of it is not required.
    pub fn of(world: &World, ty: &Scoped) -> Test {
        Reader { world, fuel: FUEL, reads_objects: false }.test(ty, true)
    }

    /// As `of`, with a hand-written class's type tested as the table of its fields.
    pub fn exact(world: &World, ty: &Scoped) -> Test {
        Reader { world, fuel: FUEL, reads_objects: true }.test(ty, true)
    }

    pub fn may_accept_nil(&self) -> bool {
        match self {
            Test::Any | Test::Nil | Test::Untestable(_) => true,
            Test::Either(parts) => parts.iter().any(Test::may_accept_nil),
            Test::All(parts) => parts.iter().all(Test::may_accept_nil),
            _ => false,
        }
    }

    /// The test itself and every test inside it.
    pub fn parts(&self) -> Vec<&Test> {
        let inner = match self {
            Test::Either(parts) | Test::All(parts) => parts.iter().flat_map(Test::parts).collect(),
            Test::Table(fields) => fields.iter().flat_map(|(_, field)| field.parts()).collect(),
            _ => Vec::new(),
        };
        [vec![self], inner].concat()
    }

    /// Tests that together accept the same values, and cannot usefully be split further.
    pub fn cases(&self) -> Vec<Test> {
        match self {
            Test::Any => vec![Test::Nil, Test::Present],
            Test::Primitive(name) if name == "boolean" => vec![Test::Boolean(true), Test::Boolean(false)],
            Test::Either(parts) => parts.iter().flat_map(Test::cases).collect(),
            _ => vec![self.clone()],
        }
    }

    /// Whether every value that passes `other` is sure to pass this.
    pub fn covers(&self, other: &Test, world: &World) -> bool {
        match (self, other) {
            (Test::Any, _) => true,
            (_, Test::Either(parts)) => parts.iter().all(|part| self.covers(part, world)),
            (Test::Either(parts), _) => {
                other.cases().iter().all(|case| parts.iter().any(|part| part.covers(case, world)))
            }
            (Test::All(parts), _) => parts.iter().all(|part| part.covers(other, world)),
            (_, Test::All(parts)) => parts.iter().any(|part| self.covers(part, world)),
            (_, Test::UnknownName(..) | Test::Untestable(_)) => false,
            (Test::Present, _) => !other.may_accept_nil(),
            (Test::Primitive(name), Test::String(_)) => name == "string",
            (Test::Primitive(name), Test::Boolean(_)) => name == "boolean",
            (Test::Datatype(name), Test::Enum(_)) => name == "EnumItem",
            (Test::RobloxClass(base), Test::RobloxClass(class)) => roblox::is_a(class, base),
            (Test::Class(base), Test::Class(class)) => world.lineage(class).descends_from(base),
            (Test::Table(fields), Test::Class(_)) => fields.is_empty(),
            (Test::Table(fields), Test::Table(others)) => fields
                .iter()
                .all(|(name, field)| others.iter().any(|(key, other)| key == name && field.covers(other, world))),
            _ => self == other,
        }
    }

    /// Whether Luau's checker, which compares tables by their shape, could fit one value to both.
    pub fn may_overlap(&self, other: &Test, world: &World) -> bool {
        let has_all_members = |class: &ClassRef, of: &ClassRef| {
            let (class, of) = (world.lineage(class), world.lineage(of));
            !class.is_complete
                || of
                    .slots
                    .iter()
                    .all(|slot| !slot.is_public() || slot.member.is_static || class.get(slot.name()).is_some())
        };
        match (self, other) {
            (Test::Either(parts), one) | (one, Test::Either(parts)) => {
                parts.iter().any(|part| part.may_overlap(one, world))
            }
            (Test::All(parts), one) | (one, Test::All(parts)) => parts.iter().all(|part| part.may_overlap(one, world)),
            (Test::Present, _)
            | (_, Test::Present)
            | (Test::Table(_), Test::Class(_))
            | (Test::Class(_), Test::Table(_)) => true,
            (Test::Class(one), Test::Class(other)) => has_all_members(one, other) || has_all_members(other, one),
            (Test::Table(fields), Test::Table(others)) => fields
                .iter()
                .all(|(name, field)| others.iter().all(|(key, other)| key != name || field.may_overlap(other, world))),
            _ => self.covers(other, world) || other.covers(self, world),
        }
    }
}

struct Reader<'a> {
    world: &'a World<'a>,
    fuel: usize,
    reads_objects: bool,
}

impl Reader<'_> {
    fn test(&mut self, ty: &Scoped, with_fields: bool) -> Test {
        let Some(fuel) = self.fuel.checked_sub(1) else {
            return Test::Untestable("it is too large, or defined in terms of itself".into());
        };
        self.fuel = fuel;
        let Scoped { ty, scope } = match self.world.expand_until_object(ty, self.reads_objects) {
            Expanded::Class(class, _) => return Test::Class(class),
            Expanded::Generic => return Test::Any,
            Expanded::Opaque(why) => return Test::Untestable(why),
            Expanded::Other(other) => other,
        };
        let mut all =
            |parts: &[Ty]| parts.iter().map(|part| self.test(&scope.of(part), with_fields)).collect::<Vec<_>>();
        match &ty {
            Ty::Nil => Test::Nil,
            Ty::Boolean(value) => Test::Boolean(*value),
            Ty::String(literal) => Test::String(literal.clone()),
            Ty::Named(named) => self.global(named),
            Ty::Function(_) => Test::Primitive("function".into()),
            Ty::Union(parts) => either(all(parts)),
            Ty::Intersection(parts) => intersect(all(parts)),
            Ty::Variadic(element) => self.test(&scope.of(element), with_fields),
            Ty::Table(properties) if with_fields => {
                let field = |(_, key, value): &(_, Key, Ty)| match key {
                    Key::Name(name) => Some((name.clone(), self.test(&scope.of(value), false))),
                    Key::Indexer(_) => None,
                };
                // A field that cannot be tested may be nil, for all we know.
                Test::Table(properties.iter().filter_map(field).filter(|(_, test)| !test.may_accept_nil()).collect())
            }
            Ty::Table(_) | Ty::Array(..) => Test::Table(Vec::new()),
            Ty::Object(written, fields, class) => {
                match class.as_ref().map(|class| self.world.value(&scope.module, class)) {
                    Some(Value::Class(class)) if new_makes_an_instance(&class) => Test::Class(class),
                    None | Some(Value::Table(..)) => match self.test(&scope.of(fields), with_fields) {
                        table @ Test::Table(_) => table,
                        _ => Test::Table(Vec::new()),
                    },
                    Some(_) => self.test(&scope.of(written), with_fields),
                }
            }
            Ty::Typeof(_) => Test::Untestable("`typeof` is known only to the type checker".into()),
            Ty::GenericPack(_) | Ty::List(_) | Ty::Constructed(..) => Test::Any,
        }
    }

    fn global(&self, named: &Named) -> Test {
        let name = named.name.clone();
        match &named.meaning {
            Meaning::InGlobal(prefix) if prefix == "Enum" && roblox::is_enum(&name) => Test::Enum(name),
            Meaning::InGlobal(prefix) => {
                let near =
                    nearest(&name, roblox::enums()).filter(|_| prefix == "Enum").map(|near| format!("Enum.{near}"));
                Test::UnknownName(format!("{prefix}.{name}").into(), near)
            }
            _ if name == "any" || name == "unknown" => Test::Any,
            _ if name == "never" => Test::Either(Vec::new()),
            _ if roblox::PRIMITIVES.contains(&name.as_str()) => Test::Primitive(name),
            _ if name == "Instance" => Test::RobloxClass(name),
            _ if roblox::is_datatype(&name) || self.world.host.declares_datatype(&name) => Test::Datatype(name),
            _ if roblox::is_class(&name) => Test::RobloxClass(name),
            _ if named.arguments.is_some() && name.starts_with(char::is_lowercase) => {
                Test::Untestable(format!("`{name}` is a type function"))
            }
            _ => {
                let own = &self.world.own;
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
                let near =
                    foreign_type_name(&name).or_else(|| nearest(&name, declared.chain(builtin))).map(str::to_owned);
                Test::UnknownName(name, near)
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

fn either(parts: Vec<Test>) -> Test {
    if parts.contains(&Test::Any) { Test::Any } else { Test::Either(parts) }
}

/// Tables become one table, so that fields from both sides are compared together.
fn intersect(parts: Vec<Test>) -> Test {
    let mut merged: Vec<Test> = Vec::new();
    for part in parts {
        match (merged.iter_mut().find(|test| matches!(test, Test::Table(_))), part) {
            (Some(Test::Table(fields)), Test::Table(more)) => fields.extend(more),
            (_, Test::Any) => {}
            (_, part) => merged.push(part),
        }
    }
    // In `Model & { Humanoid: Humanoid }`, the table stands for children, and indexing a missing one raises.
    if merged.iter().any(|part| matches!(part, Test::RobloxClass(_) | Test::Datatype(_))) {
        merged.retain(|part| !matches!(part, Test::Table(_)));
    }
    merged.dedup();
    match merged.len() {
        0 | 1 => merged.pop().unwrap_or(Test::Any),
        _ => Test::All(merged),
    }
}
