//! The function that tests a call's arguments and runs the first arm that matches.
//!
//! With no variadic arm it has named parameters, which is as fast as dispatch written by hand:
//! ```luau
//! (__1: any, __2: any): ...any if type(__1) == "number" and __2 == nil then return __f1(__1) end
//! ```
//! With one it takes `...`, so that the arm gets exactly what was passed.

use super::ancestry::Ancestry;
use crate::compiler::emit::Helper;
use crate::compiler::interface::ClassRef;
use crate::compiler::interface::types::Signature;
use crate::compiler::lower::Lowering;
use crate::compiler::model::type_guards::TypeGuard;
use crate::compiler::model::type_guards::overload_arms::Arm;
use crate::compiler::model::type_writer::describe_call;
use crate::compiler::names::roblox;
use crate::compiler::syntax::literal::quote;

pub(in crate::compiler::lower) struct Dispatch<'d> {
    /// What the error for no match calls the function.
    pub name: &'d str,
    /// The name of the class's member that it is, or nothing.
    pub stem: &'d str,
    pub signatures: &'d [Signature],
    pub arms: &'d [Arm],
    pub arm_names: &'d [String],
    /// Whether that error leaves out the first argument, which the caller did not write.
    pub hides_receiver: bool,
    /// Where the dispatcher is written.
    pub offset: usize,
}

impl Lowering<'_, '_> {
    /// Names for a generated function's parameters.
    pub(in crate::compiler::lower) fn parameter_names(&mut self, count: usize) -> Vec<String> {
        (1..=count).map(|number| self.names.shared(&number.to_string())).collect()
    }

    /// From the parameter list to `end`.
    pub(in crate::compiler::lower) fn dispatcher(&mut self, dispatch: &Dispatch) -> String {
        let names = self
            .parameter_names(dispatch.arms.iter().map(|arm| arm.tests.len()).max().unwrap_or(0));
        let count =
            dispatch.arms.iter().any(|arm| arm.rest.is_some()).then(|| self.names.shared("given"));
        let mut code = match &count {
            None => {
                format!(
                    "({}): ...any ",
                    names.iter().map(|name| format!("{name}: any")).collect::<Vec<_>>().join(", ")
                )
            }
            Some(_) if names.is_empty() && dispatch.arms[0].rest == Some(TypeGuard::Any) => {
                "(...: any): ...any ".into()
            }
            Some(count) => {
                let variables: String = names.iter().map(|name| format!(", {name}: any")).collect();
                let rest = if names.is_empty() { "" } else { ", ..." };
                format!(
                    "(...: any): ...any local {count}: number{variables} = {}(...){rest}; ",
                    self.helper(Helper::Count)
                )
            }
        };
        let mut ancestries = vec![None; names.len()];
        for (index, (arm, arm_name)) in dispatch.arms.iter().zip(dispatch.arm_names).enumerate() {
            code += &self.declare_ancestries(&dispatch.arms[index..], &names, &mut ancestries);
            let arguments =
                if arm.rest.is_some() { "...".into() } else { names[..arm.tests.len()].join(", ") };
            let call = format!("return ({arm_name} :: any)({arguments})");
            let conditions =
                self.arm_conditions(arm, (&names, &ancestries), count.as_deref(), dispatch.offset);
            if conditions.is_empty() {
                return format!("{code}{call} end");
            }
            code += &format!("if {} then {call} end; ", conditions.join(" and "));
        }
        let given = match (&count, dispatch.hides_receiver) {
            (Some(_), true) => format!("{}(2, ...)", self.builtin("select")),
            (Some(_), false) => "...".into(),
            (None, hides_receiver) => {
                names[usize::from(hides_receiver).min(names.len())..].join(", ")
            }
        };
        let modules = &self.model.modules;
        let describe = |signature| {
            describe_call(modules, dispatch.name, signature, &modules.own, dispatch.hides_receiver)
        };
        let arms = dispatch.signatures.iter().map(describe).collect::<Vec<_>>().join(", ");
        let before = quote(format!("no arm of {} takes (", dispatch.name));
        let after = quote(format!("); its arms are {arms}"));
        format!("{code}{} end", self.no_arm_fits(dispatch.stem, [&before, &given, &after]))
    }

    /// `count` names how many arguments there are, in a dispatcher that takes `...`.
    fn arm_conditions(
        &mut self,
        arm: &Arm,
        (names, ancestries): (&[String], &[Option<Ancestry>]),
        count: Option<&str>,
        offset: usize,
    ) -> Vec<String> {
        let width = arm.tests.len();
        let mut conditions = Vec::new();
        for ((test, name), ancestry) in arm.tests.iter().zip(names).zip(ancestries) {
            let by_ancestry =
                ancestry.as_ref().and_then(|set| self.ancestry_test(test, name, set, offset));
            conditions.extend(by_ancestry.or_else(|| self.test(test, name, offset)));
        }
        match (count, &arm.rest) {
            (None, _) => {
                conditions.extend(names[width..].iter().map(|name| format!("{name} == nil")))
            }
            (Some(count), None) => conditions.insert(0, format!("{count} <= {width}")),
            (Some(count), Some(rest)) => {
                conditions.extend((arm.least > 0).then(|| format!("{count} >= {}", arm.least)));
                let value = self.names.shared("value");
                if let Some(test) = self.test(rest, &value, offset) {
                    let each = self.helper(Helper::Each);
                    let passes = format!("function({value}: any): boolean return {test} end");
                    conditions.push(format!("{each}({passes}, {}, {count}, ...)", width + 1));
                }
            }
        }
        conditions
    }

    /// A condition that is safe as an operand of `and`, or `None` if every value passes.
    fn test(&mut self, test: &TypeGuard, value: &str, offset: usize) -> Option<String> {
        Some(match test {
            TypeGuard::Any | TypeGuard::UnknownName(..) | TypeGuard::Untestable(_) => return None,
            TypeGuard::Present => format!("{value} ~= nil"),
            TypeGuard::Nil => format!("{value} == nil"),
            TypeGuard::Boolean(wanted) => format!("{value} == {wanted}"),
            TypeGuard::String(literal) => format!("{value} == {literal}"),
            TypeGuard::Primitive(name) => self.type_is("type", value, name),
            TypeGuard::Datatype(name) => self.type_is("typeof", value, name),
            TypeGuard::RobloxClass(name) if name == "Instance" => {
                self.type_is("typeof", value, name)
            }
            TypeGuard::RobloxClass(name) if roblox::is_a(name, "Instance") => {
                format!(
                    "{} and ({value} :: any):IsA(\"{name}\")",
                    self.type_is("typeof", value, "Instance")
                )
            }
            TypeGuard::RobloxClass(name) => {
                format!(
                    "({} or {}) and ({value} :: any):IsA(\"{name}\")",
                    self.type_is("typeof", value, "Instance"),
                    self.type_is("typeof", value, "Object")
                )
            }
            TypeGuard::Enum(name) => format!(
                "{} and ({value} :: any).EnumType == {}.{name}",
                self.type_is("typeof", value, "EnumItem"),
                self.builtin("Enum")
            ),
            // A class that cannot be named here, which the checks allow only in a record's field.
            TypeGuard::Class(class) if self.model.path_to_class(class, offset).is_none() => {
                self.type_is("type", value, "table")
            }
            TypeGuard::Class(class) => {
                let helper = self.helper(self.isinstance_helper(Some(class)));
                format!("{helper}({value}, {})", self.class_expression(class, offset))
            }
            TypeGuard::Table(fields) => {
                let mut parts = vec![self.type_is("type", value, "table")];
                for (name, field) in fields {
                    let read = format!(
                        "{}({value}, {})",
                        self.helper(Helper::Peek),
                        quote(name.as_bytes())
                    );
                    parts.extend(self.test(field, &read, offset));
                }
                distinct(parts).join(" and ")
            }
            TypeGuard::Either(parts) if parts.is_empty() => "false".into(),
            TypeGuard::Either(parts) => {
                let tests = parts.iter().map(|part| self.test(part, value, offset));
                format!("({})", distinct(tests.collect::<Option<_>>()?).join(" or "))
            }
            TypeGuard::All(parts) => {
                let tests = parts.iter().filter_map(|part| self.test(part, value, offset));
                let all = distinct(tests.collect()).join(" and ");
                return (!all.is_empty()).then_some(all);
            }
        })
    }

    fn type_is(&mut self, function: &str, value: &str, name: &str) -> String {
        format!("{}({value}) == {}", self.builtin(function), quote(name))
    }

    pub(super) fn class_expression(&mut self, class: &ClassRef, offset: usize) -> String {
        // The checks have reported a class that cannot be reached.
        let Some(path) = self.model.path_to_class(class, offset) else { return "nil".into() };
        self.tested_classes
            .entry(path.variable)
            .and_modify(|first| *first = offset.min(*first))
            .or_insert(offset);
        path.fields.iter().fold(self.name_at(path.variable, offset).to_owned(), |object, field| {
            format!("{object}.{field}")
        })
    }
}

/// Luau lints a condition that is repeated.
fn distinct(mut conditions: Vec<String>) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    conditions.retain(|condition| seen.insert(condition.clone()));
    conditions
}
