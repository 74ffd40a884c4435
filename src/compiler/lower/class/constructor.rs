//! A constructor written out for its class: one table, made at its full size, with its bases'
//! defaults too.
//!
//! From a table of fields:
//! ```luau
//! function Sword.new(fields: { tool: Tool, damage: number? }): Sword
//!     local f: any = fields or {}
//!     if f.tool == nil then __fail("Sword is missing its required field 'tool'") end
//!     return setmetatable({
//!         tool = f.tool,
//!         damage = if f.damage == nil then 10 else f.damage,
//!     }, Sword)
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
use crate::compiler::interface::{ClassRef, FALLBACKS, FieldDefault};
use crate::compiler::lower::Lowering;
use crate::compiler::lower::naming::Site;
use crate::compiler::model::init_proof::{fields_to_give, unproven, unproven_fields};
use crate::compiler::model::lineage::{Lineage, Slot};
use crate::compiler::model::type_writer::table_type;
use crate::compiler::syntax::ast::{Class, Openness};
use crate::compiler::syntax::literal::quote;

/// A constructor's table of fields.
struct GivenFields {
    variable: String,
    /// The statements that declare that variable, and raise if the table is wrong.
    checks: String,
}

/// The fields whose defaults cannot go in the table literal: the first one that uses `self`, and,
/// to keep the written order, each computed one after it.
fn defaults_after_literal(lineage: &Lineage) -> Vec<&Slot> {
    let is_computed = |field: &&Slot| {
        matches!(field.default(), Some(FieldDefault::Computed | FieldDefault::Derived(_)))
    };
    lineage.fields().skip_while(|field| !field.is_derived()).filter(is_computed).collect()
}

fn is_among(fields: &[&Slot], field: &Slot) -> bool {
    fields.iter().any(|other| std::ptr::eq(*other, field))
}

/// `, Maid.__index, nil`: the arguments that give a helper the class's own fallbacks, if any.
fn own_fallbacks(class: &ClassRef) -> Option<String> {
    let argument = |key: &&str| match class.member(key) {
        Some(_) => format!(", {}.{key}", class.name),
        None => ", nil".into(),
    };
    let has_one = FALLBACKS.iter().any(|key| class.member(key).is_some());
    has_one.then(|| FALLBACKS.iter().map(argument).collect())
}

impl Lowering<'_, '_> {
    /// The statements that finish the class.
    pub(super) fn constructor(&mut self, syntax: &Class, lineage: &Lineage) -> Vec<String> {
        let class = lineage.class();
        let name = &class.name;
        let site = Site::at(syntax.end.start());
        if self.link(lineage) == Link::AtRunTime {
            return vec![self.run_time_constructor(lineage, site)];
        }

        let mut steps = Vec::new();
        if let Some(fallbacks) = own_fallbacks(class) {
            steps.push(format!("{}({name} :: any{fallbacks})", self.helper(Helper::Fallbacks)));
        } else if lineage.has_fallback() {
            steps.push(format!("{}.fallbacks({name} :: any)", self.shape(class)));
        }
        if class.openness != Openness::Closed && lineage.initializer().is_none() {
            let fill = self.own_or_inherited(lineage, "fill", Helper::Fill);
            let ty = self.class_types(lineage, site, |types| types.default_initializer());
            steps.push(format!("{name}.__init = ({fill} :: any) :: {ty}"));
        }
        steps.push(self.written_constructor(lineage, site));
        steps
    }

    /// `Axe.new = __constructor(Axe)`, for a class whose inherited fields are not known yet.
    fn run_time_constructor(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let (name, new) = (&class.name, class.constructor_name());
        let helper = match self.borrows_helpers(lineage) {
            true => format!("{}.constructor", self.shape(class)),
            false => self.helper(Helper::Constructor),
        };
        let fallbacks = own_fallbacks(class).unwrap_or_default();
        let ty = self.class_types(lineage, site, |types| types.constructor());
        format!("{name}.{new} = {helper}({name} :: any{fallbacks}) :: {ty}")
    }

    fn written_constructor(&mut self, lineage: &Lineage, site: Site) -> String {
        let class = lineage.class();
        let (name, new) = (&class.name, class.constructor_name());
        if class.openness == Openness::Abstract {
            let fail = self.fail(lineage);
            let message = quote(format!("{name} is abstract, so it cannot be constructed"));
            return format!("function {name}.{new}(...: any): any return {fail}({message}) end");
        }
        let signature = self.constructor_signature(lineage, site);
        let arguments = match &signature {
            Some(signature) => signature.arguments.clone(),
            None => vec!["...".into()],
        };
        let body = match lineage.initializer() {
            _ if self.link(lineage) == Link::SimpleTable => self.around_base_object(lineage),
            Some(_) => self.through_initializer(lineage, &arguments),
            None => self.copying_fields(lineage, &arguments.join(", ")),
        };
        if let Some(signature) = signature {
            let body = self.typed_result(lineage, &body);
            return format!("function {name}.{new}{} {body} end", signature.text);
        }
        let ty = self.class_types(lineage, site, |types| types.constructor());
        let local = self.local_in(lineage, new);
        let function = format!("local function {local}(...: any): any {body} end");
        format!("do {function}; {name}.{new} = ({local} :: any) :: {ty} end")
    }

    fn through_initializer(&mut self, lineage: &Lineage, arguments: &[String]) -> String {
        let modules = &self.model.modules;
        let name = &lineage.class().name;
        let object = self.local_in(lineage, "self");
        // A default that uses `self` waits for `super(fields)`. Where that may be skipped, it is
        // computed after `__init`.
        let calls_fill = modules.initializer_copies(lineage);
        let delayed = match calls_fill {
            true => lineage.fields().filter(|field| field.is_derived()).collect(),
            false => defaults_after_literal(lineage),
        };
        let (given, checked) = self.forwarded_fields(lineage, arguments).unzip();
        let table = self.table_before_initializer(lineage, &delayed, given.as_ref());
        let (before, after) = if calls_fill {
            let maybe_skipped = unproven(modules, lineage, Slot::is_derived);
            (String::new(), self.assign_defaults(lineage, &maybe_skipped, Some(&object)))
        } else {
            (self.assign_defaults(lineage, &delayed, None), String::new())
        };

        let checked = checked.unwrap_or_default();
        let mut unchecked = unproven_fields(modules, lineage);
        unchecked.retain(|field| !is_among(&checked, field));
        let last_checks = self.required_checks(lineage, &unchecked, &object);
        let first_checks = given.map(|given| given.checks).unwrap_or_default();
        let instance = self.with_metatable(lineage, &table);
        let arguments: String = arguments.iter().map(|name| format!(", {name}")).collect();
        let call = format!("({name} :: any).__init({object}{arguments})");
        format!(
            "{first_checks}local {object}: any = {instance}; \
             {before}{call}; {after}{last_checks}return {object}"
        )
    }

    /// The table literal that `__init` gets, with each default but the `delayed` ones.
    fn table_before_initializer(
        &mut self,
        lineage: &Lineage,
        delayed: &[&Slot],
        given: Option<&GivenFields>,
    ) -> String {
        let assigned_first = self.fields_assigned_before_use(lineage);
        let entry = |field: &Slot| {
            let key = field.name();
            let default = self.default_value(lineage, field).filter(|_| !is_among(delayed, field));
            let is_computed = matches!(field.default(), Some(FieldDefault::Computed));
            match (default, given) {
                // It may have side effects, so it is skipped where the caller gave a value.
                (Some(default), Some(GivenFields { variable, .. })) if is_computed => {
                    format!(
                        "{key} = if {variable}.{key} == nil then {default} else {variable}.{key}"
                    )
                }
                (Some(default), _) => format!("{key} = {default}"),
                (None, _) if assigned_first.contains(&key) => format!("{key} = false"),
                (None, _) => format!("{key} = nil"),
            }
        };
        table_type(&lineage.fields().map(entry).collect::<Vec<_>>())
    }

    /// The table that `__init` passes on to `super`, if any, and the fields that it must have. They
    /// are checked first, as `__init` would fail on a missing one with a worse message.
    fn forwarded_fields<'l>(
        &mut self,
        lineage: &'l Lineage,
        arguments: &[String],
    ) -> Option<(GivenFields, Vec<&'l Slot>)> {
        let modules = &self.model.modules;
        let position = modules.field_table(lineage)?.position;
        let argument = arguments.get(position).filter(|name| *name != "...")?;
        let names = fields_to_give(modules, lineage);
        let required: Vec<_> =
            lineage.fields().filter(|field| names.contains(field.name())).collect();
        Some((self.given_fields(lineage, argument, &required, arguments), required))
    }

    fn copying_fields(&mut self, lineage: &Lineage, argument: &str) -> String {
        let required = self.required_fields(lineage);
        let GivenFields { variable, checks } = self.given_fields(lineage, argument, &required, &[]);
        let delayed = defaults_after_literal(lineage);
        let entry = |field: &Slot| {
            let key = field.name();
            let value = format!("{variable}.{key}");
            match self.default_value(lineage, field) {
                Some(default) if default != "nil" && !is_among(&delayed, field) => {
                    format!("{key} = if {value} == nil then {default} else {value}")
                }
                _ => format!("{key} = {value}"),
            }
        };
        let table = table_type(&lineage.fields().map(entry).collect::<Vec<_>>());
        let instance = self.with_metatable(lineage, &table);
        if delayed.is_empty() {
            return format!("{checks}return {instance} :: any");
        }
        let object = self.local_in(lineage, "self");
        let defaults = self.assign_defaults(lineage, &delayed, Some(&variable));
        format!("{checks}local {object}: any = {instance}; {defaults}return {object}")
    }

    /// The object that the base's `new` returns is the instance, as the base's closures may hold
    /// it.
    fn around_base_object(&mut self, lineage: &Lineage) -> String {
        let object = self.local_in(lineage, "self");
        let base = self.base_name(lineage);
        let defaults = self.assign_defaults(lineage, &lineage.fields().collect::<Vec<_>>(), None);
        let required = self.required_fields(lineage);
        let checks = self.required_checks(lineage, &required, &object);
        let instance = self.with_metatable(lineage, &format!("({base} :: any).new(...)"));
        format!("local {object}: any = {instance}; {defaults}{checks}return {object}")
    }

    /// Puts `argument` in a variable that hides none of the `parameters`, and checks it.
    fn given_fields(
        &mut self,
        lineage: &Lineage,
        argument: &str,
        required: &[&Slot],
        parameters: &[String],
    ) -> GivenFields {
        let variable = match parameters.iter().any(|name| name == "f") {
            true => self.names.shared("f"),
            false => self.local_in(lineage, "f"),
        };
        let its_type = format!("{}({variable})", self.builtin("type"));
        let fail = self.fail(lineage);
        let message = quote(format!("{} takes a table of fields, not a ", lineage.class().name));
        let checks = format!(
            "local {variable}: any = {argument} or {{}}; \
             if {its_type} ~= \"table\" then {fail}({message}, {its_type}) end; {}",
            self.required_checks(lineage, required, &variable)
        );
        GivenFields { variable, checks }
    }

    /// Assigns the defaults of `fields` to the instance, but for those that the table `unless_in`
    /// has.
    fn assign_defaults(
        &mut self,
        lineage: &Lineage,
        fields: &[&Slot],
        unless_in: Option<&str>,
    ) -> String {
        let object = self.local_in(lineage, "self");
        let assign = |field: &&Slot| {
            let key = field.name();
            let assignment = format!("{object}.{key} = {}", self.default_value(lineage, field)?);
            Some(match unless_in {
                Some(table) => format!("if {table}.{key} == nil then {assignment} end; "),
                None => format!("{assignment}; "),
            })
        };
        fields.iter().filter_map(assign).collect()
    }

    fn default_value(&mut self, lineage: &Lineage, field: &Slot) -> Option<String> {
        let argument = match field.default()? {
            FieldDefault::Literal(literal) => return Some(literal.to_string()),
            FieldDefault::Computed => String::new(),
            FieldDefault::Derived(_) => self.local_in(lineage, "self"),
        };
        Some(format!("{}.defaults.{}({argument})", self.shape(lineage.class()), field.name()))
    }

    fn required_fields<'l>(&self, lineage: &'l Lineage) -> Vec<&'l Slot> {
        lineage.fields().filter(|field| field.is_required(&self.model.modules)).collect()
    }

    fn required_checks(&mut self, lineage: &Lineage, fields: &[&Slot], table: &str) -> String {
        let check = |field: &&Slot| {
            let class = &lineage.class().name;
            let key = field.name();
            let message = quote(format!("{class} is missing its required field '{key}'"));
            format!("if {table}.{key} == nil then {}({message}) end; ", self.fail(lineage))
        };
        fields.iter().map(check).collect()
    }

    fn with_metatable(&mut self, lineage: &Lineage, table: &str) -> String {
        format!("{}({table}, {} :: any)", self.untyped_setmetatable(), lineage.class().name)
    }

    /// A name for a variable of the constructor, which must not hide the class.
    pub fn local_in(&mut self, lineage: &Lineage, name: &str) -> String {
        if lineage.class().name == name { self.names.shared(name) } else { name.into() }
    }

    fn fail(&mut self, lineage: &Lineage) -> String {
        self.own_or_inherited(lineage, "fail", Helper::Fail)
    }

    /// A subclass has its base's copy of the helper in its shape, under `key`.
    fn own_or_inherited(&mut self, lineage: &Lineage, key: &str, helper: Helper) -> String {
        match self.link(lineage) {
            Link::SameBuild => format!("{}.{key}", self.shape(lineage.class())),
            _ => self.helper(helper),
        }
    }
}
