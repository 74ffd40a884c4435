//! A constructor written out for its class: one table, made at its full size, with its bases'
//! defaults too.
//!
//! From a table of fields:
//! ```luau
//! function Sword.new(fields: { tool: Tool, damage: number? }): Sword
//!     local f: any = fields or {}
//!     if f.tool == nil then __fail("Sword is missing its required field 'tool'") end
//!     return setmetatable({ tool = f.tool, damage = if f.damage == nil then 10 else f.damage }, Sword)
//! end
//! ```
//! Through `__init`:
//! ```luau
//! function Sword.new(tool: Tool): Sword
//!     local self: any = setmetatable({ tool = false, damage = 10 }, Sword)
//!     Sword.__init(self, tool)
//!     return self
//! end
//! ```

use super::inheritance::Link;
use crate::base::text::SpanExt;
use crate::compiler::emit::Helper;
use crate::compiler::interface::{FALLBACKS, FieldDefault};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::init_proof::{fields_to_give, unproven, unproven_fields};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::table_type;
use crate::compiler::syntax::ast::{Class, Openness};
use crate::compiler::syntax::literal::quote;

/// The fields whose defaults need the instance, and those that are computed after them.
fn once_made(lineage: &Lineage) -> Vec<&Slot> {
    let is_computed = |field: &&Slot| {
        matches!(field.default(), Some(FieldDefault::Computed | FieldDefault::Derived(_)))
    };
    lineage.fields().skip_while(|field| !field.is_derived()).filter(is_computed).collect()
}

fn is_among(fields: &[&Slot], field: &Slot) -> bool {
    fields.iter().any(|other| std::ptr::eq(*other, field))
}

impl Lowering<'_, '_> {
    /// The statements that finish the class.
    pub(super) fn constructor(&mut self, syntax: &Class, lineage: &Lineage) -> Vec<String> {
        let (class, link, site) =
            (lineage.class(), self.link(lineage), Site::at(syntax.end.start()));
        let (name, shape) = (&class.name, self.shape(class));
        let own_fallback =
            |key: &str| class.member(key).map_or("nil".into(), |_| format!("{name}.{key}"));
        let declares_fallback = FALLBACKS.iter().any(|key| class.member(key).is_some());
        let fallbacks = FALLBACKS.map(own_fallback).join(", ");
        if link == Link::Checked {
            let helper = if self.borrows_helpers(lineage) {
                format!("{shape}.constructor")
            } else {
                self.helper(Helper::Constructor)
            };
            let fallbacks =
                if declares_fallback { format!(", {fallbacks}") } else { String::new() };
            let ty = self.class_types(lineage, site, |types| types.constructor());
            return vec![format!(
                "{name}.{} = {helper}({name} :: any{fallbacks}) :: {ty}",
                class.constructor_name()
            )];
        }

        let mut steps = Vec::new();
        if declares_fallback {
            steps.push(format!("{}({name} :: any, {fallbacks})", self.helper(Helper::Fallbacks)));
        } else if lineage.has_fallback() {
            steps.push(format!("{shape}.fallbacks({name} :: any)"));
        }
        if class.openness != Openness::Closed && lineage.initializer().is_none() {
            let (copy, ty) = (
                self.own_or_inherited(lineage, "fill", Helper::Fill),
                self.class_types(lineage, site, |types| types.copier()),
            );
            steps.push(format!("{name}.__init = ({copy} :: any) :: {ty}"));
        }
        steps.push(self.written_constructor(lineage, site));
        steps
    }

    fn written_constructor(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let (name, new) = (&class.name, class.constructor_name());
        if class.openness == Openness::Abstract {
            let (fail, message) = (
                self.fail(lineage),
                quote(format!("{name} is abstract, so it cannot be constructed")),
            );
            return format!("function {name}.{new}(...: any): any return {fail}({message}) end");
        }
        let signature = self.constructor_signature(lineage, site);
        let arguments =
            signature.as_ref().map_or(vec!["...".into()], |signature| signature.arguments.clone());
        let body = match lineage.initializer() {
            _ if self.link(lineage) == Link::Textbook => self.taking_base_object(lineage),
            Some(_) => self.through_initializer(lineage, &arguments),
            None => self.copying_fields(lineage, &arguments.join(", ")),
        };
        match signature {
            Some(signature) => {
                format!(
                    "function {name}.{new}{} {} end",
                    signature.text,
                    self.typed_result(lineage, &body)
                )
            }
            None => {
                let ty = self.class_types(lineage, site, |types| types.constructor());
                let function = if name == new { self.names.shared(new) } else { new.into() };
                format!(
                    "do local function {function}(...: any): any {body} end; {name}.{new} = ({function} :: any) :: {ty} end"
                )
            }
        }
    }

    fn through_initializer(&mut self, lineage: &Lineage, arguments: &[String]) -> String {
        let (modules, object) = (&self.model.modules, self.local_in(lineage, "self"));
        // A default that reads the instance waits for `super(fields)`, if there is one, or else for
        // the end of `__init`.
        let copies = modules.initializer_copies(lineage);
        let late = if copies {
            lineage.fields().filter(|field| field.is_derived()).collect()
        } else {
            once_made(lineage)
        };
        let (given, guard, checked) = self.check_table_first(lineage, arguments);
        let assigned_first = self.fields_assigned_unseen(lineage);
        let entry = |field: &Slot| {
            let (key, is_computed) =
                (field.name(), matches!(field.default(), Some(FieldDefault::Computed)));
            match (self.default_value(lineage, field).filter(|_| !is_among(&late, field)), &given) {
                (Some(default), Some(given)) if is_computed => {
                    format!("{key} = if {given}.{key} == nil then {default} else {given}.{key}")
                }
                (Some(default), _) => format!("{key} = {default}"),
                (None, _) => format!(
                    "{key} = {}",
                    if assigned_first.contains(&key) { "false" } else { "nil" }
                ),
            }
        };
        let table = table_type(&lineage.fields().map(entry).collect::<Vec<_>>());
        let (before, after) = match copies {
            true => (
                String::new(),
                self.late_defaults(
                    lineage,
                    &unproven(modules, lineage, Slot::is_derived),
                    Some(&object),
                ),
            ),
            false => (self.late_defaults(lineage, &late, None), String::new()),
        };

        let unchecked = unproven_fields(modules, lineage)
            .into_iter()
            .filter(|field| !is_among(&checked, field));
        let (name, checks) =
            (&lineage.class().name, self.required_checks(lineage, unchecked.collect(), &object));
        let made = format!("{}({table}, {name} :: any)", self.untyped_setmetatable());
        let call = format!(
            "({name} :: any).__init({})",
            [std::slice::from_ref(&object), arguments].concat().join(", ")
        );
        format!(
            "{guard}local {object}: any = {made}; {before}{call}; {after}{checks}return {object}"
        )
    }

    /// Where `__init` passes a table on to `super`: a variable for it, the statements that check it
    /// before `__init` can stumble over a missing field, and the fields that they check.
    fn check_table_first<'l>(
        &mut self,
        lineage: &'l Lineage,
        arguments: &[String],
    ) -> (Option<String>, String, Vec<&'l Slot>) {
        let modules = &self.model.modules;
        let argument = modules.field_table(lineage).and_then(|table| arguments.get(table.position));
        let Some(argument) = argument.filter(|name| *name != "...") else {
            return Default::default();
        };
        let to_give = fields_to_give(modules, lineage);
        let required: Vec<_> =
            lineage.fields().filter(|field| to_give.contains(field.name())).collect();
        let (given, checks) = self.check_table(lineage, argument, required.clone(), arguments);
        (Some(given), checks, required)
    }

    fn copying_fields(&mut self, lineage: &Lineage, fields: &str) -> String {
        let required =
            lineage.fields().filter(|field| field.is_required(&self.model.modules)).collect();
        let ((given, checks), late) =
            (self.check_table(lineage, fields, required, &[]), once_made(lineage));
        let entry = |field: &Slot| {
            let (key, value) = (field.name(), format!("{given}.{}", field.name()));
            match self
                .default_value(lineage, field)
                .filter(|default| default != "nil" && !is_among(&late, field))
            {
                Some(default) => format!("{key} = if {value} == nil then {default} else {value}"),
                None => format!("{key} = {value}"),
            }
        };
        let table = table_type(&lineage.fields().map(entry).collect::<Vec<_>>());
        let made =
            format!("{}({table}, {} :: any)", self.untyped_setmetatable(), lineage.class().name);
        if late.is_empty() {
            return format!("{checks}return {made} :: any");
        }
        let (object, defaults) =
            (self.local_in(lineage, "self"), self.late_defaults(lineage, &late, Some(&given)));
        format!("{checks}local {object}: any = {made}; {defaults}return {object}")
    }

    /// A variable for the table in `fields` that hides none of the `parameters`, and the statements
    /// that check it.
    fn check_table(
        &mut self,
        lineage: &Lineage,
        fields: &str,
        required: Vec<&Slot>,
        parameters: &[String],
    ) -> (String, String) {
        let hides = parameters.iter().any(|name| name == "f");
        let (given, ty) = (
            if hides { self.names.shared("f") } else { self.local_in(lineage, "f") },
            self.builtin("type"),
        );
        let (fail, message) = (
            self.fail(lineage),
            quote(format!("{} takes a table of fields, not a ", lineage.class().name)),
        );
        let guard =
            format!("if {ty}({given}) ~= \"table\" then {fail}({message}, {ty}({given})) end");
        let checks = self.required_checks(lineage, required, &given);
        let statements = format!("local {given}: any = {fields} or {{}}; {guard}; {checks}");
        (given, statements)
    }

    /// Assigns the defaults of `fields` to the instance, but for those that the table `unless_in`
    /// has.
    fn late_defaults(
        &mut self,
        lineage: &Lineage,
        fields: &[&Slot],
        unless_in: Option<&str>,
    ) -> String {
        let object = self.local_in(lineage, "self");
        let assign = |field: &&Slot| {
            let assignment =
                format!("{object}.{} = {}", field.name(), self.default_value(lineage, field)?);
            Some(match unless_in {
                Some(table) => {
                    format!("if {table}.{} == nil then {assignment} end; ", field.name())
                }
                None => format!("{assignment}; "),
            })
        };
        fields.iter().filter_map(assign).collect()
    }

    /// The object that the base's `new` returns is the instance, as the base's closures may hold
    /// it.
    fn taking_base_object(&mut self, lineage: &Lineage) -> String {
        let (object, base) = (self.local_in(lineage, "self"), self.base_name(lineage));
        let defaults = self.late_defaults(lineage, &lineage.fields().collect::<Vec<_>>(), None);
        let required =
            lineage.fields().filter(|field| field.is_required(&self.model.modules)).collect();
        let checks = self.required_checks(lineage, required, &object);
        let made = format!(
            "{}(({base} :: any).new(...), {} :: any)",
            self.untyped_setmetatable(),
            lineage.class().name
        );
        format!("local {object}: any = {made}; {defaults}{checks}return {object}")
    }

    fn default_value(&mut self, lineage: &Lineage, field: &Slot) -> Option<String> {
        Some(match field.default()? {
            FieldDefault::Literal(literal) => literal.to_string(),
            FieldDefault::Computed => {
                format!("{}.defaults.{}()", self.shape(lineage.class()), field.name())
            }
            FieldDefault::Derived(_) => {
                format!(
                    "{}.defaults.{}({})",
                    self.shape(lineage.class()),
                    field.name(),
                    self.local_in(lineage, "self")
                )
            }
        })
    }

    fn required_checks(&mut self, lineage: &Lineage, fields: Vec<&Slot>, table: &str) -> String {
        let check = |field: &Slot| {
            let message = quote(format!(
                "{} is missing its required field '{}'",
                lineage.class().name,
                field.name()
            ));
            format!(
                "if {table}.{} == nil then {}({message}) end; ",
                field.name(),
                self.fail(lineage)
            )
        };
        fields.into_iter().map(check).collect()
    }

    /// A name for a variable of the constructor, which must not hide the class.
    pub fn local_in(&mut self, lineage: &Lineage, name: &str) -> String {
        if lineage.class().name == name { self.names.shared(name) } else { name.into() }
    }

    fn fail(&mut self, lineage: &Lineage) -> String {
        self.own_or_inherited(lineage, "fail", Helper::Fail)
    }

    fn own_or_inherited(&mut self, lineage: &Lineage, key: &str, helper: Helper) -> String {
        if self.link(lineage) == Link::Together {
            format!("{}.{key}", self.shape(lineage.class()))
        } else {
            self.helper(helper)
        }
    }
}
