//! A constructor written out for its class: one table, made at its full size, and no chain of
//! calls.
//!
//! From a table of fields:
//! ```luau
//! function __Sword.static.__new(fields: any): any
//!     local __1: any, __2: any = fields.tool, fields.damage
//!     if __1 == nil then __fail("Sword is missing its required field 'tool'") end
//!     return setmetatable({ tool = __1, damage = if __2 == nil then 10 else __2 }, __meta)
//! end
//! ```
//! Through `__init`:
//! ```luau
//! function __Sword.static.__new(__1: any): any
//!     local self: any = setmetatable({ tool = nil, damage = 10 }, __meta)
//!     __init(self, __1)
//!     return self
//! end
//! ```

use crate::compiler::interface::{FieldDefault, FunctionDecl};
use crate::compiler::lower::Lowering;
use crate::compiler::model::init_proof::unproven_fields;
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::table_type;
use crate::compiler::syntax::ast::Openness;
use crate::compiler::syntax::literal::quote;

/// The fields after these are read twice rather than kept in locals, of which Luau allows 200.
const MAX_FIELDS_IN_LOCALS: usize = 100;

impl Lowering<'_, '_> {
    /// With a `; ` after it. A class whose bases are not all built with it gets one when it is
    /// sealed.
    pub(super) fn frozen_constructor(&mut self, lineage: &Lineage) -> String {
        let class = lineage.class();
        let shape = self.shape(class);
        if class.openness == Openness::Abstract {
            let message = quote(format!("{} is abstract, so it cannot be constructed", class.name));
            return format!(
                "function {shape}.static.__new() {}({message}) end; ",
                self.fail_helper(class)
            );
        }
        if !self.model.modules.is_built_together(lineage) {
            return String::new();
        }
        let meta = self.names.shared("meta");
        let mut locals = format!("local {meta}: {{}} = {shape}.meta;");
        let function = match lineage.initializer() {
            Some((_, initializer)) => {
                let init = self.names.shared("initialize");
                if !self.can_inline_initializer(lineage) {
                    locals += &format!(" local {init} = {shape}.method.__init;");
                }
                self.frozen_through_initializer(lineage, initializer, &meta, &init)
            }
            None => self.frozen_copying_fields(lineage, &meta),
        };
        match self.can_inline_initializer(lineage) {
            // Errors pass over frames named `__new`, and must not pass over an inlined `__init`.
            true => format!(
                "{locals} function {shape}.__init{function}; \
                 {shape}.static.__new = {shape}.__init; "
            ),
            false => format!("{locals} function {shape}.static.__new{function}; "),
        }
    }

    fn frozen_through_initializer(
        &mut self,
        lineage: &Lineage,
        initializer: &FunctionDecl,
        meta: &str,
        init: &str,
    ) -> String {
        let signatures = &initializer.signatures;
        let counts = signatures.iter().map(|one| one.parameters.len().saturating_sub(1));
        let arguments = match signatures.iter().any(|signature| signature.rest.is_some()) {
            true => vec!["...".into()],
            false => self.parameter_names(counts.max().unwrap_or(0)),
        };
        let parameters =
            arguments.iter().map(|name| format!("{name}: any")).collect::<Vec<_>>().join(", ");
        let arguments: String = arguments.iter().map(|name| format!(", {name}")).collect();
        let assigned_first = self.fields_assigned_before_use(lineage);
        let placeholder = |field: &Slot| {
            if assigned_first.contains(&field.name()) { "false" } else { "nil" }.to_owned()
        };
        let table = table_of(lineage.fields().map(|field| {
            (field.name(), self.frozen_default(lineage, field).unwrap_or(placeholder(field)))
        }));

        let unproven = unproven_fields(&self.model.modules, lineage);
        let check =
            |field: &Slot| self.required_check(lineage, field, &format!("self.{}", field.name()));
        let checks: String = unproven.into_iter().map(check).collect();
        let instance =
            format!("local self: any = {}({table}, {meta})", self.builtin("setmetatable"));
        let call = format!("({init} :: any)(self{arguments})");
        format!("({parameters}): any {instance}; {call}; {checks}return self end")
    }

    fn frozen_copying_fields(&mut self, lineage: &Lineage, meta: &str) -> String {
        let ty = self.builtin("type");
        let class = lineage.class();
        let instead = match class.base {
            Some(_) => format!("{}:noFields(fields)", self.shape(class)),
            None => {
                let message = quote(format!("{} takes a table of fields, not a ", class.name));
                format!(
                    "if fields == nil then {{}} else {}({message}, {ty}(fields))",
                    self.fail_helper(class)
                )
            }
        };
        let guard = format!("if {ty}(fields) ~= \"table\" then fields = {instead} end;");
        // Luau is slow to read or fill a slot that is nil, so each value is worked out before the
        // table is made.
        let mut given: Vec<_> =
            lineage.fields().map(|field| format!("fields.{}", field.name())).collect();
        let locals = self.parameter_names(given.len().min(MAX_FIELDS_IN_LOCALS));
        let read: Vec<_> = given.splice(..locals.len(), locals.iter().cloned()).collect();
        let mut steps = if locals.is_empty() {
            String::new()
        } else {
            format!("local {} = {}; ", locals.join(", "), read.join(", "))
        };
        for (field, value) in
            lineage.fields().zip(&given).filter(|(field, _)| field.is_required(&self.model.modules))
        {
            steps += &self.required_check(lineage, field, value);
        }
        let table = table_of(lineage.fields().zip(given).map(|(field, value)| {
            let default = self.frozen_default(lineage, field).filter(|default| default != "nil");
            (
                field.name(),
                default.map_or(value.clone(), |default| {
                    format!("if {value} == nil then {default} else {value}")
                }),
            )
        }));
        format!(
            "(fields: any): any {guard} {steps}return {}({table}, {meta}) end",
            self.builtin("setmetatable")
        )
    }

    fn frozen_default(&mut self, lineage: &Lineage, field: &Slot) -> Option<String> {
        Some(match field.default()? {
            FieldDefault::Literal(literal) => literal.to_string(),
            FieldDefault::Computed | FieldDefault::Derived(_) => {
                format!("{}.default.{}()", self.shape(lineage.class()), field.name())
            }
        })
    }

    fn required_check(&mut self, lineage: &Lineage, field: &Slot, value: &str) -> String {
        let message = quote(format!(
            "{} is missing its required field '{}'",
            lineage.class().name,
            field.name()
        ));
        format!("if {value} == nil then {}({message}) end; ", self.fail_helper(lineage.class()))
    }
}

fn table_of<'n>(entries: impl Iterator<Item = (&'n str, String)>) -> String {
    let entries: Vec<_> = entries.map(|(name, value)| format!("{name} = {value}")).collect();
    table_type(&entries)
}
