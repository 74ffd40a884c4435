//! What Luau cannot infer of the class's own table. A member that is used above its function, or
//! that is assigned through an `any`, is listed in the table as a nil with its type.
//!
//! ```luau
//! local Point = setmetatable({ new = (nil :: any) :: (x: number) -> Point }, { ... })
//! ```

use super::member_types::ClassTypes;
use crate::compiler::interface::types::{Parameter, Signature, Ty, TypeScope};
use crate::compiler::interface::{FieldDefault, is_special};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::init_proof::left_to_table;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_writer::{
    generic_names, optional, table_type, unknown_arguments, with_arguments,
};

use crate::compiler::syntax::ast::Openness;
use crate::compiler::syntax::edition::Edition;
use crate::compiler::syntax::is_identifier;

/// A constructor's parameters, as its function is written.
pub struct ConstructorSignature {
    /// `<T>(item: T): Box<T>`.
    pub text: String,
    /// The parameters' names.
    pub arguments: Vec<String>,
}

impl Lowering<'_, '_> {
    /// `None` if only a cast can give the constructor its type, or its parameters would hide what
    /// it uses.
    pub fn constructor_signature(
        &mut self,
        lineage: &Lineage,
        site: Site,
    ) -> Option<ConstructorSignature> {
        let class = lineage.class();
        let fields = self.local_in(lineage, "fields");
        let generics = generic_names(&class.generics);
        let (parameters, arguments) = self.class_types(lineage, site, |types| {
            let Some((member, initializer)) = lineage.initializer() else {
                return Some(match lineage.is_complete {
                    true => (vec![format!("{fields}: {}", types.field_table(true))], vec![fields]),
                    false => (vec!["...: any".into()], vec!["...".into()]),
                });
            };
            let [signature] = &initializer.signatures[..] else { return None };
            let signature = types.with_field_table(signature.as_constructor(""));
            let name_of = |parameter: &Parameter| Some(parameter.name.as_ref()?.to_string());
            let names: Vec<_> = signature.parameters.iter().map(name_of).collect::<Option<_>>()?;
            let is_taken = |(index, name): (usize, &String)| {
                [&*class.name, "self", "setmetatable", "type"].contains(&name.as_str())
                    || name.starts_with('_')
                    || names[..index].contains(name)
            };
            let is_plain = signature.rest.is_none()
                && signature.generics.is_empty()
                && !names.iter().enumerate().any(is_taken);
            is_plain.then(|| (types.writer.parameters(&signature, &member.scope, None), names))
        })?;
        let text = format!("{generics}({}): {}{generics}", parameters.join(", "), class.name);
        Some(ConstructorSignature { text, arguments })
    }

    /// Casts what a constructor's `body` returns. If that stayed `any`, the old solver would stop
    /// inferring the results of the class's methods.
    pub fn typed_result(&self, lineage: &Lineage, body: &str) -> String {
        let class = lineage.class();
        match lineage.has_inferred_results() {
            true if let Some((steps, value)) = body.rsplit_once("return ") => {
                let value = if is_identifier(value) { value.into() } else { format!("({value})") };
                format!("{steps}return {value} :: {}{}", class.name, generic_names(&class.generics))
            }
            _ => body.into(),
        }
    }

    /// The new solver lets only the built-in itself take an `any` for a metatable.
    pub fn untyped_setmetatable(&mut self) -> String {
        let name = self.builtin("setmetatable");
        if name == "setmetatable" { name } else { format!("({name} :: any)") }
    }

    /// What `Name(...)` runs.
    pub fn call_function(&self, lineage: &Lineage) -> String {
        let class = lineage.class();
        let instance = with_arguments(&class.name, &unknown_arguments(&class.generics));
        // `extend` copies the base's, if that calls the same function.
        let has_no_own_new =
            lineage.ancestors.iter().all(|(class, _)| class.member("new").is_none());
        if lineage.base().is_some()
            && has_no_own_new
            && self.model.modules.is_built_together(lineage)
        {
            return format!("(nil :: any) :: (any, ...any) -> {instance}");
        }
        format!(
            "function(class: any, ...: any) return class.{}(...) :: {instance} end",
            class.constructor_name()
        )
    }

    /// Whether Luau can find inherited members through the type of the base.
    pub fn has_typed_base(&self, lineage: &Lineage) -> bool {
        lineage.base().is_some_and(|base| !self.is_frozen_class(base))
    }

    /// The table that a class starts as. One that is made above its statement lists every member.
    pub fn class_table(&self, lineage: &Lineage, site: Site, is_early: bool) -> String {
        let class = lineage.class();
        let scopes = &self.model.scopes;
        let (statement, _) = scopes.classes[class.index];
        let is_used_above = |slot: &Slot| {
            let mut uses = self.model.member_names().places(slot.name()).iter();
            uses.any(|used| statement.span.contains(*used) && used.lo < slot.member.place.0.lo)
        };
        let is_listed = |slot: &&Slot| match slot.member.as_function() {
            _ if slot.is_instance_field() => false,
            _ if is_special(slot.name()) && slot.name() != "__init" => false,
            _ if self.types.inferred[class.index].has(slot.name()) => false,
            _ if is_early => true,
            _ if slot.member.class != *class => false,
            Some(function) => function.is_overload,
            None => !is_plain_literal(slot) || is_used_above(slot),
        };
        let uses_itself = scopes.declared_at(class.place.0).is_some_and(|id| {
            scopes.mentions_in(id, statement.span).any(|used| !used.role.is_type())
        });
        let has_default_initializer = class.openness != Openness::Closed
            && lineage.initializer().is_none()
            && lineage.is_complete;

        self.class_types(lineage, site, |types| {
            let listed = lineage.slots.iter().filter(is_listed);
            let mut members: Vec<_> =
                listed.map(|slot| (slot.name(), types.on_class(slot))).collect();
            if !is_early {
                let slots = lineage.slots.iter();
                members.extend(
                    slots.filter_map(|slot| {
                        Some((slot.name(), self.inherited_static(types, slot)?))
                    }),
                );
            }
            if is_early || uses_itself {
                members.push((class.constructor_name(), types.constructor()));
            }
            if is_early && has_default_initializer {
                members.push(("__init", types.default_initializer()));
            }
            let entry = |(name, ty)| format!("{name} = (nil :: any) :: {ty}");
            table_type(&members.into_iter().map(entry).collect::<Vec<_>>())
        })
    }

    /// The type of an inherited static function that the file uses. While the class is still being
    /// checked, neither solver finds such a function through the metatable.
    fn inherited_static(&self, types: &ClassTypes, slot: &Slot) -> Option<String> {
        let (lineage, member) = (types.lineage, &slot.member);
        let is_used = !self.model.member_names().places(slot.name()).is_empty();
        let is_static_function = member.is_static && member.as_function().is_some();
        if !is_static_function || !is_used || member.class == *lineage.class() {
            return None;
        }
        let owner = match types.naming.plain_class_variable(&member.class) {
            Some(variable) => variable.to_owned(),
            None => self.base_variable(lineage).filter(|_| self.has_typed_base(lineage))?,
        };
        Some(format!("typeof({owner}.{})", slot.name()))
    }
}

/// Whether the default is a literal from which Luau infers exactly the field's type.
pub fn is_plain_literal(field: &Slot) -> bool {
    let is_primitive =
        |ty: &Ty| ["number", "string", "boolean"].iter().any(|name| *ty == Ty::global(name));
    let Some(FieldDefault::Literal(literal)) = field.default() else { return false };
    literal != "nil" && literal != "{}" && field.field_type().is_some_and(|ty| is_primitive(&ty.ty))
}

impl ClassTypes<'_, '_, '_> {
    /// The `__init` of a class that declares none, which `super({ ... })` calls.
    pub fn default_initializer(&self) -> String {
        format!(
            "{}(self: any, fields: {}) -> ()",
            generic_names(&self.lineage.class().generics),
            self.field_table(false)
        )
    }

    /// The type that a member has when it is read from the class.
    pub fn on_class(&self, slot: &Slot) -> String {
        let slot = self.lineage.aliased_method(slot).unwrap_or(slot);
        let member = &slot.member;
        let generics = &self.lineage.class().generics;
        match (member.as_function(), slot.field_type()) {
            (Some(function), _) => self.function_type(
                member,
                function,
                generics,
                &self.ancestor(&member.class, &member.scope).unwrap_or("any".into()),
            ),
            (None, Some(ty)) => self.writer.write(
                &ty.ty,
                &TypeScope::new(&member.class.module).forgetting(&member.class.generics),
            ),
            (None, None) => "any".into(),
        }
    }

    pub fn constructor(&self) -> String {
        let class = self.lineage.class();
        let generics = generic_names(&class.generics);
        let instance = format!("{}{generics}", class.name);
        let Some((member, initializer)) = self.lineage.initializer() else {
            return match self.lineage.is_complete {
                true => format!("{generics}(fields: {}) -> {instance}", self.field_table(true)),
                false => format!(
                    "(...any) -> {}",
                    with_arguments(&class.name, &unknown_arguments(&class.generics))
                ),
            };
        };
        let signatures: Vec<_> = initializer
            .signatures
            .iter()
            .map(|signature| self.with_field_table(signature.as_constructor(&instance)))
            .collect();
        self.signatures_type(member, initializer, &signatures, &class.generics, "any")
    }

    /// Gives the parameter that `__init` passes on to `super` the type of the table of fields.
    fn with_field_table(&self, mut constructor: Signature) -> Signature {
        let table =
            self.modules.field_table(self.lineage).filter(|_| self.lineage.edition != Edition::One);
        if let Some(parameter) =
            table.and_then(|table| constructor.parameters.get_mut(table.position))
        {
            parameter.ty = Some(Ty::global(&self.field_table(true)));
        }
        constructor
    }

    /// The type of a table of fields. Without `has_required`, every key is optional.
    pub fn field_table(&self, has_required: bool) -> String {
        // A field of type `T` is not required, but Luau infers `T` best from `T` itself.
        let is_generic = |field: &Slot| {
            field.default().is_none()
                && !field.is_late()
                && !field.latest.is_abstract()
                && field
                    .field_type()
                    .is_some_and(|ty| TypeGuard::of(self.modules, &ty) == TypeGuard::Any)
        };
        let is_wanted =
            |field: &Slot| has_required && (field.is_required(self.modules) || is_generic(field));
        let to_give = left_to_table(self.modules, self.lineage, is_wanted);
        let is_required = |field: &Slot| to_give.contains(field.name()) && !is_generic(field);
        let entry = |field: &Slot| {
            let ty = self.writer.field(field);
            format!(
                "{}: {}",
                field.name(),
                if to_give.contains(field.name()) { ty } else { optional(&ty) }
            )
        };
        let also_read =
            self.modules.field_table(self.lineage).into_iter().flat_map(|table| table.also_read);
        let others = also_read
            .filter(|key| self.lineage.get(key).is_none())
            .map(|key| format!("{key}: any"));
        let table = table_type(&self.lineage.fields().map(entry).chain(others).collect::<Vec<_>>());
        if self.lineage.fields().any(is_required) { table } else { table + "?" }
    }
}
