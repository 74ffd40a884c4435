//! Infers the type of a field's value, where the source makes it plain.

use super::find::File;
use crate::base::text::SpanExt;
use crate::compiler::names::call_forms::{asserted, type_query};
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::tokens;

/// How far a value is followed through variables and operators.
const MAX_DEPTH: usize = 6;
pub const ANY_TABLE: &str = "{ [any]: any }";
/// The constructors and constants of Roblox's datatypes.
const CONSTRUCTORS: [&str; 16] = [
    "new",
    "fromRGB",
    "fromHSV",
    "fromHex",
    "fromScale",
    "fromOffset",
    "Angles",
    "lookAt",
    "now",
    "zero",
    "one",
    "identity",
    "xAxis",
    "yAxis",
    "zAxis",
    "fromName",
];

pub struct ValueTypes<'v, 's, 't> {
    pub file: File<'s, 't>,
    /// Where the type will be written.
    pub site: usize,
    /// The functions of the class, each with its entry in a hand-written type.
    pub functions: &'v [(&'t Function, Option<&'t FunctionType>)],
    /// Whether a type parameter of this name is the class's.
    pub has_generic: &'v dyn Fn(&str) -> bool,
    /// Whether a variable holds a luaux class, and so names its type.
    pub is_class: &'v dyn Fn(&Expr) -> bool,
}

impl<'t> ValueTypes<'_, '_, 't> {
    pub fn of(&self, value: &Expr) -> Option<String> {
        self.within(value, MAX_DEPTH)
    }

    fn within(&self, value: &Expr, depth: usize) -> Option<String> {
        let (scopes, depth) = (self.file.scopes, depth.checked_sub(1)?);
        let inner = |expr: &Expr| self.within(expr, depth);
        let named = |name: &str| Some(name.to_owned());
        match &value.kind {
            ExprKind::Number | ExprKind::Unary(UnaryOperator::Length, _) => named("number"),
            ExprKind::String
            | ExprKind::Interpolation(_)
            | ExprKind::Binary(BinaryOperator::Concat, ..) => named("string"),
            ExprKind::Boolean(_)
            | ExprKind::Unary(UnaryOperator::Not, _)
            | ExprKind::Binary(BinaryOperator::Equality | BinaryOperator::Ordering, ..) => {
                named("boolean")
            }
            ExprKind::Table(_) => named(ANY_TABLE),
            ExprKind::Function(_) => named("(...any) -> ...any"),
            ExprKind::Parenthesized(operand) | ExprKind::Unary(UnaryOperator::Negate, operand) => {
                inner(operand)
            }
            ExprKind::Cast(_, ty) => self.written(ty),
            ExprKind::Binary(BinaryOperator::Or, given, otherwise)
                if let ExprKind::Binary(BinaryOperator::And, _, chosen) = &given.kind
                    && let Some(ty) = inner(chosen)
                    && inner(otherwise).as_ref() == Some(&ty) =>
            {
                Some(ty)
            }
            ExprKind::Binary(BinaryOperator::Or, given, otherwise) => {
                let given = inner(given)
                    .filter(|ty| ty != "boolean")
                    .map(|ty| ty.strip_suffix('?').unwrap_or(&ty).to_owned());
                // `or false` often means "none", and does not make the value a boolean.
                given
                    .filter(|_| !matches!(otherwise.kind, ExprKind::Nil))
                    .or_else(|| inner(otherwise).filter(|ty| ty != "boolean"))
            }
            ExprKind::Binary(BinaryOperator::Arithmetic, left, right) => {
                inner(left).filter(|ty| inner(right).as_ref() == Some(ty))
            }
            ExprKind::If { branches, otherwise } => inner(otherwise)
                .filter(|ty| branches.iter().all(|(_, value)| inner(value).as_ref() == Some(ty))),
            ExprKind::Name(_) => {
                let id = scopes.named_by(value)?;
                match (scopes[id].annotation, scopes[id].kind) {
                    (Some(annotation), _) => self.written(annotation),
                    (None, BindingKind::Parameter) => self.of_parameter(id),
                    _ => inner(scopes[id].constant_value()?),
                }
            }
            ExprKind::Field(table, name) => match &table.kind {
                ExprKind::Field(root, kind) if scopes.is_builtin(root, "Enum") => {
                    Some(format!("Enum.{}", kind.text))
                }
                _ if scopes.is_builtin(table, "math") => {
                    named("number").filter(|_| matches!(name.text.as_str(), "pi" | "huge"))
                }
                _ => self.datatype(table, name).or_else(|| self.field_of(table, name)),
            },
            ExprKind::Call(call) => self.of_call(call, depth),
            _ => None,
        }
    }

    fn of_call(&self, call: &Call, depth: usize) -> Option<String> {
        let first = call.arguments.first().and_then(|first| first.string_value(self.file.text));
        let roblox_class =
            first.filter(|name| roblox::is_class(name) && !self.is_hidden(name)).map(String::from);
        let primitive = match (&call.method, self.file.scopes.builtin_called(call)) {
            (Some(method), _) if method.text == "GetService" => return roblox_class,
            (Some(method), _) => self.of_engine_method(&call.callee, &method.text, depth)?,
            (_, Some(("task", Some("spawn" | "defer" | "delay")))) => "thread",
            (_, Some(("Instance", Some("new")))) => return roblox_class,
            (
                _,
                Some(("tick" | "time", None) | ("os", Some("clock" | "time")) | ("math", Some(_))),
            ) => "number",
            (
                _,
                Some(
                    ("tostring", None)
                    | ("string", Some("format" | "lower" | "upper" | "rep" | "sub")),
                ),
            ) => "string",
            (_, Some(("table", Some("create")))) => ANY_TABLE,
            _ => {
                let ExprKind::Field(owner, name) = &call.callee.kind else { return None };
                return self.datatype(owner, name).or_else(|| self.made_by(call, owner, name));
            }
        };
        Some(primitive.into())
    }

    /// The result of the engine's methods that a field most often holds.
    fn of_engine_method(&self, object: &Expr, method: &str, depth: usize) -> Option<&'static str> {
        let is_engine_event = || match &object.kind {
            ExprKind::Field(owner, _) => {
                self.within(owner, depth).is_some_and(|ty| roblox::is_class(&ty))
            }
            ExprKind::Call(call) => call.method.as_ref().is_some_and(|name| {
                matches!(&*name.text, "GetPropertyChangedSignal" | "GetAttributeChangedSignal")
            }),
            _ => false,
        };
        let is_on = |service: &str| self.within(object, depth).is_some_and(|ty| ty == service);
        let result = match method {
            "Connect" | "connect" | "Once" if is_engine_event() => "RBXScriptConnection",
            "Create" if is_on("TweenService") => "Tween",
            "GenerateGUID" if is_on("HttpService") => "string",
            _ => return None,
        };
        Some(result).filter(|ty| !self.is_hidden(ty))
    }

    /// Whether a table of the file, which may become a class, has the name of one of Roblox's
    /// types.
    fn is_hidden(&self, name: &str) -> bool {
        let scopes = self.file.scopes;
        let is_service = |value: &Expr| value.as_call().is_some_and(|call| call.method.is_some());
        scopes
            .named(name)
            .iter()
            .any(|&id| scopes.is_variable(id) && !scopes[id].value.is_some_and(is_service))
    }

    fn datatype(&self, owner: &Expr, constructor: &Name) -> Option<String> {
        let name = &owner.as_name()?.text;
        let is_datatype = self.file.scopes.is_builtin(owner, name)
            && roblox::is_datatype(name)
            && name != "Instance";
        (is_datatype && CONSTRUCTORS.contains(&constructor.text.as_str())).then(|| name.to_string())
    }

    /// The type of `Module.new(...)`.
    fn made_by(&self, call: &Call, owner: &Expr, name: &Name) -> Option<String> {
        let (scopes, text) = (self.file.scopes, self.file.text);
        let module =
            scopes.named_by(owner).filter(|&id| name.text == "new" && scopes.is_variable(id))?;
        let is_outside = scopes[module].owner.is_none() && scopes[module].span.start() < self.site;
        match (self.is_class)(owner) {
            true => Some(owner.span.of(text).to_owned()),
            false => (is_outside && call.arguments.is_empty())
                .then(|| format!("typeof({}.new())", owner.span.of(text))),
        }
    }

    /// The type of `config.speed`, where `config` has a table type of this file.
    fn field_of(&self, table: &Expr, name: &Name) -> Option<String> {
        let scopes = self.file.scopes;
        let mut ty = scopes[scopes.named_by(table)?].annotation?;
        if let TypeKind::Named(named) = &ty.kind
            && let BindingKind::Alias(index) = scopes[scopes.binding_of(&named.name)?].kind
            && let StatementKind::TypeAlias(alias) = &scopes.aliases[index].kind
        {
            ty = &alias.value;
        }
        let TypeKind::Table(properties) = &ty.kind else { return None };
        let is_wanted = |property: &&Property| match &property.key {
            PropertyKey::Named(key) => key.text == name.text,
            PropertyKey::Bracketed(_) => false,
        };
        self.written(&properties.iter().find(is_wanted)?.value)
    }

    /// A parameter's type, from a hand-written signature or an `assert(typeof(name) == "T")`.
    fn of_parameter(&self, id: BindingId) -> Option<String> {
        let (scopes, text) = (self.file.scopes, self.file.text);
        let (function, listed) = self
            .functions
            .iter()
            .find(|(function, _)| function.parameter_list.contains(scopes[id].span))?;
        let from_end = function
            .parameters
            .iter()
            .rev()
            .position(|parameter| parameter.name.span == scopes[id].span)?;
        let signature = listed.filter(|listed| {
            function.vararg.is_none() && listed.parameters.len() >= function.parameters.len()
        });
        if let Some((_, ty)) =
            signature.and_then(|listed| listed.parameters.iter().rev().nth(from_end))
        {
            return self.written(ty);
        }
        function.body.statements.iter().find_map(|statement| {
            let ExprKind::Binary(BinaryOperator::Equality, left, right) =
                &asserted(scopes, statement)?.kind
            else {
                return None;
            };
            let is_equal = text[left.span.end()..right.span.start()].trim() == "==";
            type_query(left)
                .filter(|(_, subject)| is_equal && scopes.named_by(subject) == Some(id))?;
            match right.string_value(text)?.as_str() {
                "table" => Some(ANY_TABLE.into()),
                "function" => Some("(...any) -> ...any".into()),
                name => (roblox::PRIMITIVES.contains(&name) || roblox::is_datatype(name))
                    .then(|| name.into()),
            }
        })
    }

    /// The type's text, if it means the same at the top of the class. A type parameter of one
    /// function does not.
    pub fn written(&self, ty: &Type) -> Option<String> {
        let (scopes, text) = (self.file.scopes, ty.span.of(self.file.text));
        let is_out_of_scope = |id: BindingId| match scopes[id].kind {
            BindingKind::Generic => {
                !ty.span.contains(scopes[id].span) && !(self.has_generic)(scopes[id].name)
            }
            BindingKind::Global => false,
            _ => scopes[id].owner.is_some_and(|function| function as usize > self.site),
        };
        let has_comment =
            || tokens::split(text).any(|token| token.kind == tokens::TokenKind::Comment);
        let is_nameable =
            !scopes.references_in(ty.span).iter().any(|used| is_out_of_scope(used.binding));
        (is_nameable && !ty.is_any() && !has_comment()).then(|| text.to_owned())
    }
}
