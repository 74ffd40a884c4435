//! The type of the class itself.
//!
//! ```luau
//! type __SwordClass = typeof(setmetatable(
//!     {} :: { new: (fields: { tool: Tool, damage: number? }) -> Sword, swing: (self: Sword) -> (), made: number },
//!     {} :: { __call: (any, ...any) -> Sword }))
//! ```

use super::member_types::ClassTypes;
use crate::compiler::interface::is_metamethod;
use crate::compiler::interface::types::{Meaning, Named, Parameter, Signature, Ty, TypeScope};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_writer::{generic_names, optional, table_type, unknown_arguments, with_arguments};
use crate::compiler::names::roblox;
use crate::compiler::syntax::ast::Openness;

impl Lowering<'_, '_> {
    pub(super) fn static_type(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let name = self.class_part(class, "Class");
        if !lineage.is_complete {
            return format!("type {name} = any");
        }
        let (table, parameters) = self.types_at(site, |writer, naming| {
            let types = ClassTypes { modules: &self.model.modules, lineage, writer, naming };
            let constructor = if lineage.get("new").is_some() { "__new" } else { "new" };
            let constructor =
                (class.openness != Openness::Abstract).then(|| format!("{constructor}: {}", types.constructor()));
            let is_listed = |slot: &&Slot| match slot.name() {
                "__init" => class.openness != Openness::Closed,
                name => !slot.is_instance_field() && !is_metamethod(name),
            };
            let members = lineage
                .slots
                .iter()
                .filter(|slot| slot.is_public())
                .filter(is_listed)
                .map(|slot| format!("{}: {}", slot.name(), types.on_class(slot)));
            // What `super({ ... })` calls.
            let copier = (class.openness != Openness::Closed && lineage.initializer().is_none()).then(|| {
                let generics = generic_names(&class.generics);
                format!("__init: {generics}(self: any, fields: {}) -> ()", types.field_table(false))
            });
            (
                table_type(&constructor.into_iter().chain(copier).chain(members).collect::<Vec<_>>()),
                types.call_parameters(),
            )
        });
        if class.openness == Openness::Abstract {
            return format!("type {name} = {table}");
        }

        let call = format!(
            "{{ __call: (any, {parameters}) -> {} }}",
            with_arguments(&class.name, &unknown_arguments(&class.generics))
        );
        format!(
            "type {name} = typeof({}(({{}} :: any) :: {table}, ({{}} :: any) :: {call}))",
            self.builtin("setmetatable")
        )
    }
}

impl ClassTypes<'_, '_, '_> {
    fn on_class(&self, slot: &Slot) -> String {
        let (member, generics) = (&slot.member, &self.lineage.class().generics);
        match (member.as_function(), slot.field_type()) {
            (Some(function), _) => self.function_type(
                member,
                function,
                generics,
                &self.ancestor(&member.class, &member.scope).unwrap_or("any".into()),
            ),
            (None, Some(ty)) => {
                self.writer.write(&ty.ty, &TypeScope::new(&member.class.module).forgetting(&member.class.generics))
            }
            (None, None) => "any".into(),
        }
    }

    fn constructor(&self) -> String {
        let class = self.lineage.class();
        let generics = generic_names(&class.generics);
        let instance = format!("{}{generics}", class.name);
        let Some((member, initializer)) = self.lineage.initializer() else {
            return format!("{generics}(fields: {}) -> {instance}", self.field_table(true));
        };
        // The instance's type is written in this module, and the parameters' perhaps in another.
        let returns = Ty::Named(
            Named { name: instance.into(), meaning: Meaning::Verbatim, arguments: None, place: Default::default() }
                .into(),
        );
        let as_constructor = |signature: &Signature| Signature {
            parameters: signature.parameters.iter().skip(1).cloned().collect(),
            returns: returns.clone(),
            ..signature.clone()
        };
        self.signatures_type(
            member,
            initializer,
            &initializer.signatures.iter().map(as_constructor).collect::<Vec<_>>(),
            &class.generics,
            "any",
        )
    }

    /// The new solver misjudges a table literal that goes through `__call`, so only primitives keep their types.
    fn call_parameters(&self) -> String {
        let signatures = self.lineage.initializer().map_or(&[][..], |(_, initializer)| &initializer.signatures);
        let [signature] = signatures else { return "...any".into() };
        let primitive = |parameter: &Parameter| match &parameter.ty {
            Some(Ty::Named(named)) if roblox::PRIMITIVES.contains(&named.name.as_str()) => {
                Some(format!("{}, ", named.name))
            }
            _ => None,
        };
        signature.parameters.iter().skip(1).map_while(primitive).collect::<String>() + "...any"
    }

    fn field_table(&self, has_required: bool) -> String {
        // A field of type `T` is not required, but Luau infers `T` best from `T` itself.
        let is_generic = |field: &Slot| {
            field.default().is_none()
                && field.field_type().is_some_and(|ty| TypeGuard::of(self.modules, &ty) == TypeGuard::Any)
        };
        let is_required = |field: &Slot| has_required && field.is_required(self.modules);
        let entry = |field: &Slot| {
            let ty = self.writer.field(field);
            format!(
                "{}: {}",
                field.name(),
                if is_required(field) || has_required && is_generic(field) { ty } else { optional(&ty) }
            )
        };
        let table = table_type(&self.lineage.fields().map(entry).collect::<Vec<_>>());
        if self.lineage.fields().any(is_required) { table } else { table + "?" }
    }
}
