//! Writes a type on one line. What cannot be named at the place of the text becomes `any`.

use std::cell::Cell;

use swc_common::Span;

use super::lineage::Slot;
use super::module_graph::ModuleGraph;
use super::type_expansion::{Referent, aliased};
use crate::compiler::interface::types::{
    Generic, Key, Meaning, Named, Parameter, Scoped, Signature, Ty, TypeScope,
};
use crate::compiler::interface::{ClassRef, Module};
use crate::compiler::syntax::ast::Access;
use crate::compiler::syntax::tokens;
use crate::compiler::syntax::{is_identifier, literal};

/// How many aliases of other modules one type may have written out in it, and how deep.
const MAX_INLINED: usize = 40;
const MAX_INLINED_DEPTH: usize = 3;

/// What things are called at the place where a type is written.
pub trait Naming {
    /// A mention that is in this file already, without its arguments.
    fn as_written(&self, named: &Named) -> Option<String>;
    fn class(&self, class: &ClassRef, arguments: &[String]) -> Option<String>;
    fn foreign_alias(&self, module: &Module, index: usize) -> Option<String>;
    /// `typeof` of an expression in this file.
    fn type_of(&self, expr: Span) -> Option<String>;
}

/// For messages, where every name can be shown as it was declared.
pub struct AsDeclared;

impl Naming for AsDeclared {
    fn as_written(&self, named: &Named) -> Option<String> {
        Some(named.name.to_string())
    }

    fn class(&self, class: &ClassRef, arguments: &[String]) -> Option<String> {
        Some(with_arguments(&class.name, arguments))
    }

    fn foreign_alias(&self, module: &Module, index: usize) -> Option<String> {
        Some(module.aliases[index].name.to_string())
    }

    fn type_of(&self, _: Span) -> Option<String> {
        None
    }
}

pub fn with_arguments(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}<{}>", arguments.join(", ")) }
}

/// `T` or `T...`.
pub fn generic_name(generic: &Generic) -> String {
    format!("{}{}", generic.name, if generic.is_pack { "..." } else { "" })
}

/// `<T, U...>`, or nothing.
pub fn generic_names(generics: &[Generic]) -> String {
    with_arguments("", &generics.iter().map(generic_name).collect::<Vec<_>>())
}

/// A table type from its `name: type` entries.
pub fn table_type(entries: &[String]) -> String {
    if entries.is_empty() { "{}".into() } else { format!("{{ {} }}", entries.join(", ")) }
}

/// `text` as one part of a union or an intersection.
pub fn operand(text: &str) -> String {
    let mut depth = 0_usize;
    let is_compound = tokens::split(text).any(|token| {
        match token.text {
            "(" | "{" | "[" | "<" => depth += 1,
            ")" | "}" | "]" | ">" => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && matches!(token.text, "->" | "|" | "&" | "?")
    });
    if is_compound { format!("({text})") } else { text.to_owned() }
}

pub fn optional(text: &str) -> String {
    if matches!(text, "any" | "nil") || text.ends_with('?') && !tokens::has_word(text, "->") {
        text.to_owned()
    } else {
        format!("{}?", operand(text))
    }
}

pub struct TypeWriter<'a> {
    modules: &'a ModuleGraph<'a>,
    naming: &'a dyn Naming,
    inlined: Cell<usize>,
    depth: Cell<usize>,
}

impl<'a> TypeWriter<'a> {
    pub fn new(modules: &'a ModuleGraph<'a>, naming: &'a dyn Naming) -> Self {
        Self { modules, naming, inlined: Cell::new(0), depth: Cell::new(0) }
    }

    pub fn scoped(&self, scoped: &Scoped) -> String {
        self.write(&scoped.ty, &scoped.scope)
    }

    pub fn field(&self, field: &Slot) -> String {
        field.field_type().map_or("any".into(), |ty| self.scoped(&ty))
    }

    pub fn write(&self, ty: &Ty, scope: &TypeScope) -> String {
        let written = match ty {
            Ty::Nil => Some("nil".into()),
            Ty::Boolean(value) => Some(value.to_string()),
            Ty::String(literal) => Some(literal.to_string()),
            Ty::Named(named) => self.named(named, scope),
            Ty::Typeof(expr) => {
                self.modules.is_own(&scope.module).then(|| self.naming.type_of(expr.0)).flatten()
            }
            Ty::Object(written, ..) | Ty::Assumed(written) => Some(self.write(written, scope)),
            Ty::Constructed(made) => {
                let (origin, otherwise) = (&made.origin, &made.otherwise);
                match (
                    self.modules.class(&scope.module, origin),
                    self.modules.constructed_class(&scope.module, origin),
                ) {
                    (_, Some(class))
                        if let Some(arguments) = self.modules.type_arguments(&class, made) =>
                    {
                        self.naming.class(&class, &self.all(&arguments, scope))
                    }
                    (_, Some(class)) => {
                        self.naming.class(&class, &unknown_arguments(&class.generics))
                    }
                    (Some(_), None) => None,
                    (None, None) => Some(self.write(otherwise, scope)),
                }
            }
            Ty::Array(access, element) => {
                Some(format!("{{ {}{} }}", access_word(*access), self.write(element, scope)))
            }
            Ty::Table(properties) => Some(table_type(
                &properties
                    .iter()
                    .map(|property| self.property(property, scope))
                    .collect::<Vec<_>>(),
            )),
            Ty::Function(signature) => Some(self.function(signature, scope, &[], None)),
            Ty::Union(parts) => Some(match &parts[..] {
                [only, Ty::Nil] => optional(&self.write(only, scope)),
                _ => self.combine(parts, " | ", scope),
            }),
            Ty::Intersection(parts) => Some(self.combine(parts, " & ", scope)),
            Ty::List(items) => Some(format!("({})", self.all(items, scope).join(", "))),
            Ty::Variadic(element) => Some(format!("...{}", self.write(element, scope))),
            Ty::GenericPack(name) => Some(if scope.argument(name).is_some() {
                "...any".into()
            } else {
                format!("{name}...")
            }),
        };
        written.unwrap_or_else(|| "any".into())
    }

    pub fn all(&self, types: &[Ty], scope: &TypeScope) -> Vec<String> {
        types.iter().map(|ty| self.write(ty, scope)).collect()
    }

    fn combine(&self, parts: &[Ty], operator: &str, scope: &TypeScope) -> String {
        let parts = self.all(parts, scope);
        if parts.iter().any(|part| part == "any") {
            return "any".into();
        }
        parts.iter().map(|part| operand(part)).collect::<Vec<_>>().join(operator)
    }

    fn property(
        &self,
        (access, key, value): &(Option<Access>, Key, Ty),
        scope: &TypeScope,
    ) -> String {
        let key = match key {
            Key::Name(name) if is_identifier(name) => name.to_string(),
            Key::Name(name) => format!("[{}]", literal::quote(name.as_bytes())),
            Key::Indexer(key) => format!("[{}]", self.write(key, scope)),
        };
        format!("{}{key}: {}", access_word(*access), self.write(value, scope))
    }

    fn named(&self, named: &Named, scope: &TypeScope) -> Option<String> {
        let is_own = self.modules.is_own(&scope.module);
        let arguments = || self.all(named.arguments.as_deref().unwrap_or_default(), scope);
        let instantiate = |name: String| {
            if named.arguments.is_some() {
                format!("{name}<{}>", arguments().join(", "))
            } else {
                name
            }
        };
        let as_written =
            || is_own.then(|| self.naming.as_written(named)).flatten().map(instantiate);
        match self.modules.referent(named, scope) {
            Referent::Argument(argument) => Some(self.scoped(&argument)),
            Referent::Generic => Some(named.name.to_string()),
            Referent::Global => match &named.meaning {
                Meaning::InGlobal(prefix) => Some(instantiate(format!("{prefix}.{}", named.name))),
                _ if !is_own && self.is_declared_here(&named.name) => None,
                _ => Some(instantiate(named.name.to_string())),
            },
            Referent::Class(class) if self.modules.is_own(&class.module) => {
                self.naming.class(&class, &arguments())
            }
            Referent::Class(class) => {
                as_written().or_else(|| self.naming.class(&class, &arguments()))
            }
            Referent::Unresolved => as_written(),
            Referent::Alias(module, index) => as_written()
                .or_else(|| self.naming.foreign_alias(&module, index).map(instantiate))
                .or_else(|| self.inline(&aliased(&module, index, named, scope)?)),
        }
    }

    fn is_declared_here(&self, name: &str) -> bool {
        let own = &self.modules.own;
        own.classes.iter().any(|class| class.name == name)
            || own.aliases.iter().any(|alias| alias.name == name)
    }

    fn inline(&self, value: &Scoped) -> Option<String> {
        if self.depth.get() == 0 {
            self.inlined.set(0);
        }
        if self.inlined.replace(self.inlined.get() + 1) >= MAX_INLINED
            || self.depth.get() == MAX_INLINED_DEPTH
        {
            return None;
        }
        self.depth.set(self.depth.get() + 1);
        let written = self.scoped(value);
        self.depth.set(self.depth.get() - 1);
        Some(written)
    }

    /// `<T = string, U...>` as an alias declares it, or nothing.
    pub fn generic_list(&self, generics: &[Generic], scope: &TypeScope) -> String {
        let write = |generic: &Generic| match &generic.default {
            Some(default) => format!("{} = {}", generic_name(generic), self.write(default, scope)),
            None => generic_name(generic),
        };
        with_arguments("", &generics.iter().map(write).collect::<Vec<_>>())
    }

    /// `receiver` is the type of an unannotated `self`.
    pub fn parameter_type(
        &self,
        parameter: &Parameter,
        scope: &TypeScope,
        receiver: Option<&str>,
    ) -> String {
        match receiver.filter(|_| parameter.is_self() && parameter.ty.is_none()) {
            Some(receiver) => receiver.to_owned(),
            None => parameter.ty.as_ref().map_or("any".into(), |ty| self.write(ty, scope)),
        }
    }

    pub fn parameters(
        &self,
        signature: &Signature,
        scope: &TypeScope,
        receiver: Option<&str>,
    ) -> Vec<String> {
        let write = |parameter: &Parameter| {
            let ty = self.parameter_type(parameter, scope, receiver);
            parameter.name.as_ref().map_or(ty.clone(), |name| format!("{name}: {ty}"))
        };
        signature
            .parameters
            .iter()
            .map(write)
            .chain(signature.rest.iter().map(|rest| self.write(rest, scope)))
            .collect()
    }

    /// A function type that also declares the `outer` type parameters.
    pub fn function(
        &self,
        signature: &Signature,
        scope: &TypeScope,
        outer: &[Generic],
        receiver: Option<&str>,
    ) -> String {
        let scope = scope.hiding(&signature.generics);
        let generics = with_arguments("", &merged_generics(outer, &signature.generics));
        format!(
            "{generics}({}) -> {}",
            self.parameters(signature, &scope, receiver).join(", "),
            self.write(&signature.returns, &scope)
        )
    }

    /// `(a: number, b)`, the way a message shows an arm.
    pub fn written_parameters(
        &self,
        signature: &Signature,
        scope: &TypeScope,
        hides_first: bool,
    ) -> Vec<String> {
        let scope = &scope.hiding(&signature.generics);
        let write = |parameter: &Parameter| {
            let (name, ty) = (
                parameter.name.as_deref().map(String::from),
                parameter.ty.as_ref().map(|ty| self.write(ty, scope)),
            );
            name.into_iter().chain(ty).collect::<Vec<_>>().join(": ")
        };
        let rest = signature.rest.iter().map(|rest| match rest {
            Ty::Variadic(element) => format!("...: {}", self.write(element, scope)),
            pack => format!("...: {}", self.write(pack, scope)),
        });

        signature.parameters.iter().skip(usize::from(hides_first)).map(write).chain(rest).collect()
    }
}

/// The names of both lists, with packs last and `own` hiding `outer`.
fn merged_generics(outer: &[Generic], own: &[Generic]) -> Vec<String> {
    let mut all: Vec<_> = outer
        .iter()
        .filter(|outer| own.iter().all(|own| own.name != outer.name))
        .chain(own)
        .collect();
    all.sort_by_key(|generic| generic.is_pack);
    all.into_iter().map(generic_name).collect()
}

pub fn unknown_arguments(generics: &[Generic]) -> Vec<String> {
    generics
        .iter()
        .map(|generic| if generic.is_pack { "...any" } else { "any" }.to_owned())
        .collect()
}

fn access_word(access: Option<Access>) -> &'static str {
    match access {
        Some(Access::Read) => "read ",
        Some(Access::Write) => "write ",
        None => "",
    }
}

/// `name(a: number, b)`, for messages.
pub fn describe_call(
    modules: &ModuleGraph,
    name: &str,
    signature: &Signature,
    module: &Module,
    hides_self: bool,
) -> String {
    let parameters = TypeWriter::new(modules, &AsDeclared).written_parameters(
        signature,
        &TypeScope::new(module),
        hides_self && signature.takes_self(),
    );
    format!("{name}({})", parameters.join(", "))
}

/// A type, for messages.
pub fn describe(modules: &ModuleGraph, ty: &Scoped) -> String {
    TypeWriter::new(modules, &AsDeclared).scoped(ty)
}
