//! What other modules can know of a module: its classes, overloads and types, and what it returns.
//!
//! An interface depends on its own file alone. It names other modules by their `require`, and is
//! resolved only when read, so that cycles are harmless and its hash changes only with the file.

pub mod given_to_super;
pub mod init_effects;
mod read;
mod references;
pub mod require_path;
pub mod types;
pub mod value_origin;

use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

pub use references::{ClassRef, OverloadRef};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use swc_common::Span;

use self::init_effects::Flow;
use self::types::{Generic, Incidental, Signature, Ty};
use self::value_origin::ValueOrigin;
use super::syntax::ast::*;
use super::syntax::edition::Edition;

pub type Module = Arc<Interface>;

#[derive(Debug, Hash)]
pub struct Interface {
    file: Incidental<Arc<Path>>,
    /// The one that its text states or shows. `ModuleGraph::edition_of` also asks its project.
    pub edition: Option<Edition>,
    pub classes: Vec<ClassDecl>,
    pub aliases: Vec<AliasDecl>,
    pub overloads: Vec<OverloadDecl>,
    pub value: ValueOrigin,
    /// The type of that value, as far as this file shows it.
    pub ty: Option<Ty>,
    /// Whether it has neither a `return` nor a value export.
    pub returns_nothing: bool,
    /// The names of its value exports.
    pub exports: Vec<SmolStr>,
    /// Whether its file has a syntax error, so that any of this may be half written.
    pub has_errors: bool,
}

#[derive(Debug, Hash)]
pub struct AliasDecl {
    pub name: SmolStr,
    pub place: Incidental<Span>,
    pub is_exported: bool,
    pub generics: Vec<Generic>,
    /// `None` for a type function.
    pub value: Option<Ty>,
}

#[derive(Debug, Hash)]
pub struct OverloadDecl {
    /// As written, such as `module:get`.
    pub name: SmolStr,
    pub place: Incidental<Span>,
    /// A method's arms start with `self`.
    pub arms: Vec<Signature>,
    pub is_method: bool,
}

#[derive(Debug, Hash)]
pub struct ClassDecl {
    pub name: SmolStr,
    pub place: Incidental<Span>,
    /// The place of the word `class`.
    pub keyword: Incidental<Span>,
    /// Where a fix adds a field, and the line break or blank to put in front of it.
    pub next_field: Incidental<(Span, SmolStr)>,
    /// Only such a class's type is exported.
    pub is_top_level: bool,
    pub openness: Openness,
    pub generics: Vec<Generic>,
    pub base: Option<(ValueOrigin, Vec<Ty>)>,
    pub implements: Vec<Ty>,
    pub members: Vec<MemberDecl>,
    /// The calls that an open class makes of its own overload blocks, with the types of their
    /// literal arguments.
    pub calls_on_self: Vec<(SmolStr, Vec<Ty>)>,
    /// The index of each name's first member.
    by_name: Incidental<FxHashMap<SmolStr, usize>>,
    /// Found in luaux's own output or in a broken file, which shows the class's name and type but
    /// not its members.
    pub is_built: bool,
    /// Whether its file gives it to `setmetatable`, so that `Name(...)` means what that metatable
    /// says.
    pub has_own_metatable: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Visibility {
    Public,
    Protected,
    Private,
}

#[derive(Debug, Hash)]
pub struct MemberDecl {
    pub name: SmolStr,
    pub place: Incidental<Span>,
    pub visibility: Visibility,
    /// Whether `public`, `protected` or `private` is written.
    pub states_visibility: bool,
    /// A static or shared field, or a function without `self`.
    pub is_static: bool,
    /// A static that instances see too.
    pub is_shared: bool,
    pub kind: MemberDeclKind,
}

#[derive(Debug, Hash)]
pub enum MemberDeclKind {
    Field(FieldDecl),
    Function(FunctionDecl),
}

#[derive(Debug, Hash)]
pub struct FieldDecl {
    /// The annotation, or else the default's type.
    pub ty: Option<Ty>,
    pub is_annotated: bool,
    /// For the checks: the keys of a default that is a table, if its module assigns no other.
    pub default_record: Option<Ty>,
    /// Whether it has only its default's type, and its module gives some field of its name another
    /// value.
    pub is_reassigned: bool,
    pub default: Option<FieldDefault>,
    pub is_const: bool,
    pub is_late: bool,
    pub is_abstract: bool,
    /// The `Disconnect` of `shared Destroy = Class.Disconnect`.
    pub alias_of: Option<SmolStr>,
}

#[derive(Debug, Hash)]
pub enum FieldDefault {
    /// A short literal, which a constructor can hold in place of a call.
    Literal(SmolStr),
    Computed,
    /// It uses `self`, and reads these fields of it.
    Derived(Vec<SmolStr>),
}

#[derive(Debug, Hash)]
pub struct FunctionDecl {
    /// One, or one for each arm.
    pub signatures: Vec<Signature>,
    /// What each of them does to `self`.
    pub flows: Vec<Flow>,
    pub never_returns: bool,
    /// False only if it works whatever it is given as its first argument.
    pub needs_self: bool,
    pub is_overload: bool,
    pub is_abstract: bool,
}

impl ClassDecl {
    pub fn member_index(&self, name: &str) -> Option<usize> {
        self.by_name.0.get(name).copied()
    }

    /// The function of the class that constructs without running its own `new`.
    pub fn constructor_name(&self) -> &'static str {
        if self.member("new").is_some() { "__new" } else { "new" }
    }

    pub fn member(&self, name: &str) -> Option<&MemberDecl> {
        self.members.get(self.member_index(name)?)
    }
}

impl MemberDecl {
    pub fn as_field(&self) -> Option<&FieldDecl> {
        match &self.kind {
            MemberDeclKind::Field(field) => Some(field),
            MemberDeclKind::Function(_) => None,
        }
    }

    pub fn as_function(&self) -> Option<&FunctionDecl> {
        match &self.kind {
            MemberDeclKind::Function(function) => Some(function),
            MemberDeclKind::Field(_) => None,
        }
    }

    pub fn is_method(&self) -> bool {
        !self.is_static && self.as_function().is_some()
    }

    pub fn is_instance_field(&self) -> bool {
        !self.is_static && self.as_field().is_some()
    }

    pub fn is_static_field(&self) -> bool {
        self.is_static && !self.is_shared && self.as_field().is_some()
    }

    pub fn is_on_instances(&self) -> bool {
        !self.is_static || self.is_shared
    }

    pub fn is_abstract(&self) -> bool {
        match &self.kind {
            MemberDeclKind::Field(field) => field.is_abstract,
            MemberDeclKind::Function(function) => function.is_abstract,
        }
    }

    pub fn kind_name(&self) -> &'static str {
        match (&self.kind, self.is_static) {
            (MemberDeclKind::Field(_), _) if self.is_shared => "shared value",
            (MemberDeclKind::Function(_), _) if self.is_shared => "shared function",
            (MemberDeclKind::Field(_), false) => "field",
            (MemberDeclKind::Field(_), true) => "static field",
            (MemberDeclKind::Function(_), false) => "method",
            (MemberDeclKind::Function(_), true) => "static function",
        }
    }
}

pub const BINARY_METAMETHODS: [&str; 11] = [
    "__add", "__sub", "__mul", "__div", "__idiv", "__mod", "__pow", "__concat", "__eq", "__lt",
    "__le",
];
pub const OTHER_METAMETHODS: [&str; 5] = ["__unm", "__len", "__call", "__iter", "__tostring"];

pub fn is_metamethod(name: &str) -> bool {
    BINARY_METAMETHODS.contains(&name) || OTHER_METAMETHODS.contains(&name)
}

/// These are given the keys that the class does not declare.
pub const FALLBACKS: [&str; 2] = ["__index", "__newindex"];

/// Whether Luau or luaux calls the function of this name, so that it is no ordinary member.
pub fn is_special(name: &str) -> bool {
    name.starts_with("__") && (name == "__init" || FALLBACKS.contains(&name) || is_metamethod(name))
}

impl Interface {
    pub fn file(&self) -> &Path {
        &self.file.0
    }

    pub fn fingerprint(&self) -> u64 {
        let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
        self.hash(&mut hasher);
        hasher.finish()
    }
}
