//! Makes the build accept code that worked before: declares a missing member, or else casts to
//! `any`.

use std::path::PathBuf;

use smol_str::SmolStr;
use swc_common::Span;

use super::layout::Edited;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::text::SpanExt;
use crate::compiler::interface::is_special;
use crate::compiler::model::Model;
use crate::compiler::model::module_graph::Value;
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::visit::{self, Visitor};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Repair {
    pub file: PathBuf,
    pub edits: Vec<(Span, String)>,
    pub is_cast: bool,
    pub declares: Option<SmolStr>,
}

/// Whether the conversion caused the diagnostic: it is an error, or a warning about a class.
pub fn needs_repair(diagnostic: &Diagnostic) -> bool {
    diagnostic.is_error()
        || matches!(
            diagnostic.code,
            Code::NearMiss | Code::Orphan | Code::ErrorInNextEdition | Code::BesideUnknownBase
        )
}

/// `may_declare` is given a class's file and a member's name, and says whether to add that member.
pub fn repair(
    model: &Model,
    diagnostic: &Diagnostic,
    may_declare: &dyn Fn(&std::path::Path, &str) -> bool,
) -> Option<Repair> {
    let place = diagnostic.span;
    let mut members = model.scopes.classes.iter().flat_map(|(_, class)| &class.members);
    if let Some(member) = members.find(|member| member.name.span == place) {
        return repair_member(model, member, diagnostic.code);
    }
    if diagnostic.is_error() && !diagnostic.code.is_misuse() {
        return None;
    }
    let mut finder = Finder { place, statement: None, found: None };
    finder.block(model.block);
    let (used, statement) = finder.found?;
    let (object, name) = match &used.kind {
        ExprKind::Field(object, name) => (&**object, Some(name)),
        ExprKind::Call(call) => match (&call.method, &call.callee.kind) {
            (None, ExprKind::Field(object, _)) => (&**object, None),
            (method, _) => (&call.callee, method.as_ref()),
        },
        _ => (used, None),
    };
    name.filter(|name| name.span == place)
        .and_then(|name| declaration(model, object, &name.text, may_declare))
        .or_else(|| cast(model, object, statement, place))
}

/// Removes a field that a base now declares, or marks a suspicious name as `public`.
fn repair_member(model: &Model, member: &Member, code: Code) -> Option<Repair> {
    let mut edited = Edited::new(model.text);
    match code {
        Code::DuplicateMember if matches!(member.kind, MemberKind::Field { default: None, .. }) => {
            edited.remove_keeping(member.span, std::iter::empty());
        }
        Code::NearMiss | Code::Orphan | Code::CaseOnlyDifference | Code::ReservedName
            if member.modifier(Modifier::Public).is_none() =>
        {
            let modifier = member.modifiers.first().map(|(_, word)| *word);
            let keyword = member.functions().first().map(|function| function.keyword);
            edited.insert(modifier.or(keyword).unwrap_or(member.name.span).start(), "public ");
        }
        _ => return None,
    }
    let file = model.modules.own.file().to_owned();
    Some(Repair { file, edits: edited.into_edits(), is_cast: false, declares: None })
}

/// Wraps `object` in `(... :: any)`, which turns the checks off for it.
fn cast(model: &Model, object: &Expr, statement: &Statement, place: Span) -> Option<Repair> {
    let is_cast_already = object.without_casts().span != object.without_parentheses().span;
    let is_name_of_function =
        statement.target().is_some_and(|target| target.path.span.contains(place));
    if is_cast_already || is_name_of_function || model.is_super(object) {
        return None;
    }
    // A statement that starts with `(` could be taken for a call of the one above.
    let starts_statement = object.span.lo == statement.span.lo;
    let (open, close) = if starts_statement { ("do (", " end") } else { ("(", "") };
    let edits = vec![
        (object.span.shrink_to_lo(), open.to_owned()),
        (object.span.shrink_to_hi(), " :: any)".to_owned()),
        (statement.span.shrink_to_hi(), close.to_owned()),
    ];
    Some(Repair { file: model.modules.own.file().to_owned(), edits, is_cast: true, declares: None })
}

/// Declares the missing member in the class of `object`.
fn declaration<'t>(
    model: &Model<'t>,
    object: &'t Expr,
    name: &SmolStr,
    may_declare: &dyn Fn(&std::path::Path, &str) -> bool,
) -> Option<Repair> {
    let (class, line) = match model.value_of(object) {
        Value::Class(class) => (class, format!("shared {name}: any = nil")),
        Value::Instance(class, ..) => (class, format!("late {name}: any")),
        _ => return None,
    };
    let lineage = model.modules.lineage(&class);
    let is_missing = lineage.get(name).is_none()
        && lineage.is_complete
        && !lineage.has_fallback()
        && !is_special(name)
        && name != "new";
    let (place, gap) = &class.next_field.0;
    let edits = vec![(*place, format!("{gap}{line}"))];
    (is_missing && may_declare(class.module.file(), name)).then(|| Repair {
        file: class.module.file().to_owned(),
        declares: Some(name.clone()),
        edits,
        is_cast: false,
    })
}

/// Finds the innermost access, call or literal around a place, and its statement.
struct Finder<'t> {
    place: Span,
    statement: Option<&'t Statement>,
    found: Option<(&'t Expr, &'t Statement)>,
}

impl<'t> Visitor<'t> for Finder<'t> {
    fn statement(&mut self, statement: &'t Statement) {
        if statement.span.contains(self.place) {
            self.statement = Some(statement);
            visit::walk_statement(self, statement);
        }
    }

    fn expr(&mut self, expr: &'t Expr) {
        if !expr.span.contains(self.place) {
            return;
        }
        let is_the_literal = expr.span == self.place && expr.is_literal() && self.found.is_none();
        if is_the_literal
            || matches!(expr.kind, ExprKind::Field(..) | ExprKind::Call(_))
                && !self.is_an_argument(expr)
        {
            self.found = self.statement.map(|statement| (expr, statement));
        }
        visit::walk_expr(self, expr);
    }
}

impl Finder<'_> {
    /// Whether the place is a whole argument, in which case the diagnostic is about the call.
    fn is_an_argument(&self, expr: &Expr) -> bool {
        let call = self.found.and_then(|(outer, _)| outer.as_call());
        expr.span == self.place
            && call.is_some_and(|call| {
                call.arguments.iter().any(|argument| argument.span == expr.span)
            })
    }
}
