//! Makes a module's interface from its tree.

use std::cell::LazyCell;
use std::path::Path;

use super::types::{Incidental, Parameter, Signature, Ty, TypeReader};
use super::value_origin::{ValueOrigin, ValueOrigins};
use super::{init_effects, *};
use crate::base::diagnostic::NameUse;
use crate::base::text::{SpanExt, indentation_at, span};
use crate::compiler::names::call_forms::{constructor_of, fields_read_of_self};
use crate::compiler::names::exits::never_returns;
use crate::compiler::names::member_names::MemberNames;
use crate::compiler::names::resolve::resolve_in;
use crate::compiler::names::scopes::{Binding, BindingKind, Scopes};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{Tree, literal, visit};

impl Interface {
    pub fn of(file: &Path, text: &str, tree: &Tree) -> Self {
        let (.., mut interface) = Interface::with_names(file, text, &tree.block, Edition::LATEST);
        interface.has_errors = !tree.errors.is_empty();
        interface
    }

    /// In a file with a syntax error, only the names of its classes and types can be trusted.
    pub fn keep_only_names(&mut self) {
        for class in &mut self.classes {
            (class.members, class.by_name, class.base) = (Vec::new(), Incidental::default(), None);
            (class.openness, class.is_built) = (Openness::Open, true);
        }
        (self.ty, self.exports) = (None, Vec::new());
        if !matches!(self.value, ValueOrigin::Class(_)) {
            self.value = ValueOrigin::Unknown;
        }
    }

    /// All that can be known of a file without opening another.
    pub fn with_names<'t>(
        file: &Path,
        text: &'t str,
        block: &'t Block,
        edition: Edition,
    ) -> (Scopes<'t>, ValueOrigins, Self) {
        let scopes = resolve_in(block, edition);
        let origins = ValueOrigins::new(text, block, &scopes);
        let interface =
            Interface::new(file, block, TypeReader { text, scopes: &scopes, origins: &origins });
        (scopes, origins, interface)
    }

    fn new<'t>(file: &Path, block: &'t Block, reader: TypeReader<'_, 't>) -> Self {
        let scopes = reader.scopes;
        let names = LazyCell::new(|| MemberNames::new(reader.text, block, scopes));
        let is_assigned = |name: &str| names.has(name, &[NameUse::Assigned, NameUse::Key]);
        let mut interface = Interface {
            file: Incidental(file.into()),
            edition: Edition::stated_in(reader.text),
            classes: scopes
                .classes
                .iter()
                .enumerate()
                .map(|(index, (_, class))| read_class(reader, class, index, &is_assigned))
                .collect(),
            aliases: scopes
                .aliases
                .iter()
                .filter_map(|statement| read_alias(reader, statement))
                .collect(),
            overloads: scopes
                .overloads
                .iter()
                .map(|(_, overload)| read_overload(reader, overload))
                .collect(),
            value: ValueOrigin::Unknown,
            ty: (!returns_early(block)).then(|| reader.shape_of_module(block)).flatten(),
            returns_nothing: scopes.exports.is_empty() && !scopes.has_return,
            has_errors: false,
            exports: scopes.exports.iter().map(|&id| scopes[id].name.into()).collect(),
        };
        interface.value = match block.statements.last().map(|last| &last.kind) {
            Some(StatementKind::Return(_)) if returns_early(block) => ValueOrigin::Unknown,
            Some(StatementKind::Return(values)) if values.len() == 1 => {
                interface.returned(reader, &values[0])
            }
            // A module with a class and no `return` has most likely forgotten it.
            _ if scopes.exports.is_empty()
                && interface.classes.iter().any(|class| class.is_top_level)
                && !scopes.has_return =>
            {
                ValueOrigin::Plain
            }
            _ if scopes.exports.is_empty() => ValueOrigin::Unknown,
            _ => ValueOrigin::table(
                scopes
                    .exports
                    .iter()
                    .map(|&id| (scopes[id].name.into(), reader.origins.of_binding(id))),
            ),
        };
        interface
    }

    fn returned(&mut self, reader: TypeReader, value: &Expr) -> ValueOrigin {
        if let Some(class) = self.built_class(reader, value) {
            return class;
        }
        let origin = reader.origin(value);
        let table = value.as_call().and_then(|freeze| freeze.arguments.first()).unwrap_or(value);
        let (ValueOrigin::Table(fields), ExprKind::Table(items)) = (&origin, &table.kind) else {
            return origin;
        };
        let built = items.iter().filter_map(|item| {
            Some((item.name()?.text.clone(), self.built_class(reader, &item.value)?))
        });
        ValueOrigin::table(built.chain(fields.iter().cloned()))
    }

    /// Recognises a class in luaux's own output, by its variable and its exported type.
    fn built_class(&mut self, reader: TypeReader, value: &Expr) -> Option<ValueOrigin> {
        let binding = &reader.scopes[reader.scopes.named_by(value)?];
        let (name, edition) = match name_of_frozen_class(binding) {
            Some(name) => (name, Edition::One),
            None => (name_of_plain_class(reader, binding)?, Edition::Two),
        };
        let alias = self.aliases.iter().find(|alias| alias.is_exported && alias.name == name)?;
        self.edition = Some(edition);
        self.classes.push(ClassDecl {
            name: alias.name.clone(),
            place: Incidental(binding.span),
            keyword: Incidental::default(),
            next_field: Incidental::default(),
            is_top_level: true,
            openness: Openness::Open,
            generics: alias.generics.clone(),
            base: None,
            implements: Vec::new(),
            members: Vec::new(),
            calls_on_self: Vec::new(),
            by_name: Incidental::default(),
            is_built: true,
            has_own_metatable: false,
        });
        Some(ValueOrigin::Class(self.classes.len() - 1))
    }
}

/// `local Sword: __SwordClass`.
fn name_of_frozen_class<'t>(binding: &Binding<'t>) -> Option<&'t str> {
    let TypeKind::Named(annotation) = &binding.annotation?.kind else { return None };
    let stem = annotation.name.text.strip_prefix("__")?;
    stem.trim_end_matches(|last: char| last == '_' || last.is_ascii_digit()).strip_suffix("Class")
}

/// `local Sword = setmetatable({}, { __new = 2, ... })`.
fn name_of_plain_class<'t>(reader: TypeReader, binding: &Binding<'t>) -> Option<&'t str> {
    let ExprKind::Table(items) = &binding.constant_value()?.as_call()?.arguments.get(1)?.kind
    else {
        return None;
    };
    let mark = items.iter().find(|item| item.name().is_some_and(|name| name.text == "__new"))?;
    (mark.value.span.of(reader.text) == "2").then_some(binding.name)
}

/// Whether the module may return some other value than that of its last line. An early `return`
/// with no value does not count.
fn returns_early(block: &Block) -> bool {
    let is_something =
        |value: &Expr| !matches!(value.kind, ExprKind::Nil | ExprKind::Boolean(false));
    let has_branches =
        block.statements.iter().any(|statement| matches!(statement.kind, StatementKind::If { .. }));
    has_branches
        && visit::returns_in(block)
            .iter()
            .rev()
            .skip(1)
            .any(|(_, values)| values.iter().any(is_something))
}

fn read_alias(reader: TypeReader, statement: &Statement) -> Option<AliasDecl> {
    let (export, name, generics, value) = match &statement.kind {
        StatementKind::TypeAlias(alias) => (
            alias.export,
            &alias.name,
            reader.generics(&alias.generics),
            Some(reader.ty(&alias.value)),
        ),
        StatementKind::TypeFunction(function) => {
            (function.export, &function.name, Vec::new(), None)
        }
        _ => return None,
    };
    Some(AliasDecl {
        name: name.text.clone(),
        place: Incidental(name.span),
        is_exported: export.is_some(),
        generics,
        value,
    })
}

fn read_overload(reader: TypeReader, overload: &OverloadStatement) -> OverloadDecl {
    let target = &overload.target;
    let read_arm = |arm| {
        let mut signature = reader.signature(arm);
        if target.is_method {
            signature.parameters.insert(0, Parameter::implicit_self());
        }
        signature
    };
    OverloadDecl {
        name: target.written_name().into(),
        place: Incidental(target.path.span),
        arms: overload.block.arms.iter().map(read_arm).collect(),
        is_method: target.is_method,
    }
}

fn has_own_metatable(reader: TypeReader, class: &Class, index: usize) -> bool {
    let (scopes, mut found) = (reader.scopes, false);
    let is_class =
        |expr: &Expr| scopes.named_by(expr.without_casts()) == scopes.declared_at(class.name.span);
    if class.base.is_none() && scopes.global("setmetatable").is_some() {
        visit::each_expr(scopes.class_blocks[index], |expr| {
            let call =
                expr.as_call().filter(|call| scopes.is_builtin(&call.callee, "setmetatable"));
            found |= call.and_then(|call| call.arguments.first()).is_some_and(is_class);
        });
    }
    found
}

fn read_class(
    reader: TypeReader,
    class: &Class,
    index: usize,
    is_assigned: &dyn Fn(&str) -> bool,
) -> ClassDecl {
    let base = |base: &BaseClass| (reader.origin(&base.value), reader.all(&base.type_arguments));
    let by_name = class
        .members
        .iter()
        .enumerate()
        .rev()
        .map(|(index, member)| (member.name.text.clone(), index));
    ClassDecl {
        name: class.name.text.clone(),
        place: Incidental(class.name.span),
        keyword: Incidental(class.keyword),
        next_field: Incidental(next_field(reader.text, class)),
        is_top_level: reader.scopes.class_blocks[index].span == reader.scopes.file,
        openness: class.openness,
        generics: reader.generics(&class.generics),
        base: class.base.as_ref().map(base),
        implements: reader.all(&class.implements),
        members: class
            .members
            .iter()
            .map(|member| read_member(reader, member, (index, class), is_assigned))
            .collect(),
        has_own_metatable: has_own_metatable(reader, class, index),
        calls_on_self: calls_on_self(reader, class),
        by_name: Incidental(by_name.collect()),
        is_built: false,
    }
}

fn calls_on_self(reader: TypeReader, class: &Class) -> Vec<(SmolStr, Vec<Ty>)> {
    let overloads =
        class.members.iter().filter(|member| matches!(member.kind, MemberKind::Overload(_)));
    let names: Vec<_> = overloads
        .map(|member| &member.name.text)
        .filter(|_| class.openness != Openness::Closed)
        .collect();
    let type_of = |argument: &Expr| match argument.kind {
        ExprKind::String => Ty::String(reader.string(argument.span)),
        _ => reader.primitive(argument).map_or_else(Ty::any, Ty::global),
    };
    // An override replaces the block's own arms too.
    let callers = class
        .members
        .iter()
        .filter(|member| !names.is_empty() && !names.contains(&&member.name.text));
    let mut calls = Vec::new();
    for function in callers.flat_map(Member::functions) {
        visit::each_expr(&function.body, |expr| {
            if let Some(call @ Call { method: Some(method), .. }) = expr.as_call()
                && names.contains(&&method.text)
                && reader
                    .scopes
                    .named_by(&call.callee)
                    .is_some_and(|id| reader.scopes.is_receiver(id))
            {
                calls.push((method.text.clone(), call.arguments.iter().map(type_of).collect()));
            }
        });
    }
    calls
}

/// Where to add a field: on a line of its own below the leading fields, or else straight after the
/// header.
fn next_field(text: &str, class: &Class) -> (Span, SmolStr) {
    let last = class.members.iter().take_while(|member| member.functions().is_empty()).last();
    let end = last.map_or(class.header, |field| field.separator.unwrap_or(field.span)).end();
    let line = text[end..].split_inclusive('\n').next().unwrap_or_default();
    let rest = line.trim_end_matches(['\r', '\n']);
    let ends_its_line =
        rest.trim().is_empty() || rest.trim_start().starts_with("--") && !rest.contains("--[");
    if !ends_its_line || rest.len() == line.len() {
        return (class.header.shrink_to_hi(), " ".into());
    }
    let indent =
        class.members.first().map_or("\t", |member| indentation_at(text, member.span.start()));
    (span(end + rest.len(), end + rest.len()), format!("{}{indent}", &line[rest.len()..]).into())
}

fn read_member(
    reader: TypeReader,
    member: &Member,
    class: (usize, &Class),
    is_assigned: &dyn Fn(&str) -> bool,
) -> MemberDecl {
    let has = |modifier| member.modifier(modifier).is_some();
    let visibility = match (has(Modifier::Private), has(Modifier::Protected)) {
        (true, _) => Visibility::Private,
        (_, true) => Visibility::Protected,
        _ => Visibility::Public,
    };
    let (is_static, kind) = match &member.kind {
        MemberKind::Field { annotation, default } => {
            let ty = annotation
                .as_ref()
                .map(|annotation| reader.ty(annotation))
                .or_else(|| Some(reader.type_of(default.as_ref()?)));
            let is_record = |default: &&Expr| match &default.kind {
                ExprKind::Table(items) => items.first().is_some_and(|item| item.name().is_some()),
                _ => false,
            };
            let default_record = default
                .as_ref()
                .filter(is_record)
                .filter(|_| annotation.is_none() && !is_assigned(&member.name.text))
                .map(|default| reader.shape_of(default));
            let default =
                default.as_ref().map(|default| match uses_instance(reader, default, class.0) {
                    true => derived_default(reader, default),
                    false => read_default(reader, default),
                });
            let is_annotated = annotation.is_some();
            let is_reassigned = !is_annotated
                && matches!(ty, Some(Ty::Constructed(..)))
                && is_assigned(&member.name.text);
            let [is_const, is_late, is_abstract] =
                [Modifier::Const, Modifier::Late, Modifier::Abstract].map(has);
            let alias_of = aliased_member(reader, member, class.0);
            let field = FieldDecl {
                ty,
                is_annotated,
                default_record,
                is_reassigned,
                default,
                is_const,
                is_late,
                is_abstract,
                alias_of,
            };
            (member.is_made_once(), MemberDeclKind::Field(field))
        }
        _ => {
            let functions = member.functions();
            let is_method =
                is_special(&member.name.text) || functions.iter().any(Function::takes_self_first);
            let read = |function| {
                (
                    read_signature(reader, member, function, class, is_method),
                    init_effects::read(reader, function, member.name.text == "__init"),
                )
            };
            let (signatures, flows) = functions.iter().map(read).unzip();
            let is_overload = matches!(member.kind, MemberKind::Overload(_));
            (
                !is_method,
                MemberDeclKind::Function(FunctionDecl {
                    signatures,
                    flows,
                    needs_self: has(Modifier::Abstract)
                        || !matches!(functions, [only] if ignores_arguments(reader, only)),
                    never_returns: functions
                        .iter()
                        .all(|function| never_returns(reader.scopes, function)),
                    is_overload,
                    is_abstract: has(Modifier::Abstract),
                }),
            )
        }
    };
    let states_visibility = visibility != Visibility::Public || has(Modifier::Public);
    MemberDecl {
        name: member.name.text.clone(),
        place: Incidental(member.name.span),
        visibility,
        states_visibility,
        is_static,
        is_shared: is_static && has(Modifier::Shared),
        kind,
    }
}

fn aliased_member(reader: TypeReader, member: &Member, class: usize) -> Option<SmolStr> {
    let MemberKind::Field { annotation: None, default: Some(default) } = &member.kind else {
        return None;
    };
    let ExprKind::Field(owner, name) = &default.kind else { return None };
    (member.modifier(Modifier::Shared).is_some()
        && reader.origin(owner) == ValueOrigin::Class(class))
    .then(|| name.text.clone())
}

fn ignores_arguments(reader: TypeReader, function: &Function) -> bool {
    let mut used =
        reader.scopes.references_in(function.span).iter().map(|used| &reader.scopes[used.binding]);
    function.vararg.is_none()
        && !used.any(|binding| {
            function.parameter_list.contains(binding.span) || binding.name == "super"
        })
}

/// Reads a member's signature, and infers more of an unannotated result than
/// `TypeReader::signature` can.
fn read_signature(
    reader: TypeReader,
    member: &Member,
    function: &Function,
    (index, class): (usize, &Class),
    is_method: bool,
) -> Signature {
    let signature = reader.signature(function);
    let name = member.name.text.as_str();
    let returns = match name {
        _ if function.returns.is_some() => return signature,
        _ if member.modifier(Modifier::Abstract).is_some() => Ty::any_values(),
        // A method that only raises is meant to be overridden.
        _ if is_method && never_returns(reader.scopes, function) && !is_special(name) => {
            Ty::any_values()
        }
        _ if let Some(field) = returned_field(reader, function, class) => field,
        _ if always_constructs(reader, function, index) => {
            Ty::instance_of(ValueOrigin::Class(index))
        }
        // Luau's new solver gives up on a loop whose iterator is not known to be a function.
        "__iter" => Ty::List(Arc::new([Ty::global("(...any) -> ...any"), Ty::any(), Ty::any()])),
        // It also gives up on an operator whose result is a pack.
        _ if is_metamethod(name)
            && name != "__call"
            && !matches!(signature.returns, Ty::Named(_)) =>
        {
            Ty::any()
        }
        _ => return signature,
    };
    Signature { returns, ..signature }
}

/// The result of a function that is only `return self.name` or `return self.name[key]`.
fn returned_field(reader: TypeReader, function: &Function, class: &Class) -> Option<Ty> {
    let [Statement { kind: StatementKind::Return(values), .. }] = &function.body.statements[..]
    else {
        return None;
    };
    let [value] = &values[..] else { return None };
    let (field, is_indexed) =
        if let ExprKind::Index(list, _) = &value.kind { (&**list, true) } else { (value, false) };
    let ExprKind::Field(object, name) = &field.kind else { return None };
    reader.scopes.named_by(object).filter(|&id| reader.scopes.is_receiver(id))?;
    let ty = match &class.members.iter().find(|member| member.name.text == name.text)?.kind {
        MemberKind::Field { annotation: Some(annotation), .. } => reader.ty(annotation),
        MemberKind::Field { default: Some(default), .. } => Ty::global(reader.primitive(default)?),
        _ => return None,
    };
    match ty {
        Ty::Array(_, element) if is_indexed => Some((*element).clone()),
        ty => (!is_indexed).then_some(ty),
    }
}

/// Whether the function ends in a `return`, and each of them is `return Name(...)`.
fn always_constructs(reader: TypeReader, function: &Function, class: usize) -> bool {
    let constructs = |value: &Expr| {
        let callee = value
            .as_call()
            .filter(|call| call.method.is_none())
            .and_then(|call| constructor_of(call).as_name());
        callee
            .and_then(|name| reader.scopes.binding_of(name))
            .is_some_and(|id| reader.scopes[id].kind == BindingKind::Class(class))
    };
    matches!(function.body.statements.last().map(|last| &last.kind), Some(StatementKind::Return(_)))
        && visit::returns_in(&function.body)
            .iter()
            .all(|(_, values)| matches!(values, [value] if constructs(value)))
}

/// Whether a default of the class with this index uses the instance that it is for.
fn uses_instance(reader: TypeReader, default: &Expr, class: usize) -> bool {
    let scopes = reader.scopes;
    let is_instance = |id| scopes[id].kind == BindingKind::Receiver(class);
    scopes.references_in(default.span).iter().any(|used| match scopes[used.binding].name {
        "super" => scopes.lookup("self", used.span.start()).is_some_and(is_instance),
        _ => is_instance(used.binding),
    })
}

fn derived_default(reader: TypeReader, default: &Expr) -> FieldDefault {
    let mut reads: Vec<_> =
        fields_read_of_self(reader.scopes, default).iter().map(|name| name.text.clone()).collect();
    reads.sort();
    reads.dedup();
    FieldDefault::Derived(reads)
}

fn read_default(reader: TypeReader, default: &Expr) -> FieldDefault {
    const MAX_LITERAL: usize = 60;
    let is_well_formed =
        |number: &Expr| literal::number_kind(number.span.of(reader.text)).is_some();
    let literal = match &default.kind {
        ExprKind::Number if !is_well_formed(default) => return FieldDefault::Computed,
        ExprKind::Nil | ExprKind::Boolean(_) | ExprKind::Number => {
            default.span.of(reader.text).into()
        }
        ExprKind::String => reader.string(default.span),
        ExprKind::Table(items) if items.is_empty() => "{}".into(),
        ExprKind::Unary(UnaryOperator::Negate, operand)
            if matches!(operand.kind, ExprKind::Number) && is_well_formed(operand) =>
        {
            format!("-{}", operand.span.of(reader.text)).into()
        }
        _ => return FieldDefault::Computed,
    };
    if literal.len() <= MAX_LITERAL {
        FieldDefault::Literal(literal)
    } else {
        FieldDefault::Computed
    }
}
