//! Finds what a hand-written class does that a luaux class could not do in the same way.

use swc_common::Span;

use super::class::{Definition, HandWrittenClass};
use super::class_types::ClassTypes;
use super::find::{File, Obstacle, field_assignment, index_of, obstacle};
use crate::base::text::{SpanExt, line_span};
use crate::compiler::interface::{FALLBACKS, is_metamethod};
use crate::compiler::names::roblox;
use crate::compiler::names::scopes::{BindingId, BindingKind, Reference, Role};
use crate::compiler::syntax::ast::*;
use crate::compiler::syntax::{tokens, visit};

const NAME_CLASH: &str = "its name means something else here; rename one of the two";

/// Whether no code of the file makes an instance of it, as with a service.
pub fn has_no_constructor<'t>(file: File<'_, 't>, class: &HandWrittenClass<'t>) -> bool {
    !class.has("new") && first_construction(file, class).is_none()
}

/// The first `setmetatable(object, X)` in a function, or `setmetatable(object, self)` in a member.
fn first_construction<'t>(file: File<'_, 't>, class: &HandWrittenClass<'t>) -> Option<&'t Expr> {
    let scopes = file.scopes;
    let constructs = |expr: &'t Expr| {
        let Some([_, metatable]) = file.builtin_call(expr, "setmetatable") else { return false };
        let is_in_a_member =
            class.definitions.iter().any(|one| one.statement.span.contains(expr.span));
        let first_name = scopes.references_in(expr.span).first();
        let is_in_a_function = first_name.is_some_and(|used| used.owner != scopes[class.id].owner);
        is_in_a_member && metatable.span.of(file.text) == "self"
            || is_in_a_function && class.instance_made_by(file, expr).is_some()
    };
    let mut found = None;
    visit::each_expr(file.block, |expr| {
        if found.is_none() && constructs(expr) {
            found = Some(expr);
        }
    });
    found
}

/// `base_has_newindex` says that the class's metatable is a base with a `__newindex`.
pub fn check<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    types: &ClassTypes,
    base_has_newindex: bool,
) -> Result<(), Obstacle> {
    check_constructor(file, class)?;
    check_members(class)?;
    check_tables(file, class, base_has_newindex)?;
    check_merged_tables(file, class)?;
    if let Some(place) = metatable_walk(file, &class.name.text) {
        let reason = "this looks at the class's own metatable, which will be luaux's; port it by \
                      hand, with `class.isinstance`";
        return obstacle(place, reason);
    }
    check_name(file, class, types)
}

fn check_constructor<'t>(file: File<'_, 't>, class: &HandWrittenClass<'t>) -> Result<(), Obstacle> {
    let name = &class.name.text;
    if class.definition("new").and_then(Definition::function).is_some() {
        Ok(())
    } else if let Some(new) = class.members().find(|member| member.text == "new") {
        obstacle(new.span, format!("its `new` is a value; write `function {name}.new()`"))
    } else {
        let place = first_construction(file, class).map_or(class.name.span, |call| call.span);
        let reason = format!(
            "it has no `new`, and a class would get one; make this constructor `{name}.new`"
        );
        obstacle(place, reason)
    }
}

fn check_members(class: &HandWrittenClass) -> Result<(), Obstacle> {
    let mut names: Vec<_> = class.members().collect();
    // A class may get these two, so its own code must not test for them or inherit them either.
    for function in class.definitions.iter().filter_map(Definition::function) {
        visit::each_expr(&function.body, |expr| match &expr.kind {
            ExprKind::Field(_, name) => names.push(name),
            ExprKind::Call(call) => names.extend(&call.method),
            _ => {}
        });
    }
    if let Some(name) = names.iter().find(|name| matches!(name.text.as_str(), "__init" | "__new")) {
        return obstacle(
            name.span,
            format!("`{}` is a name that luaux needs; rename it", name.text),
        );
    }

    let sets_index_again = |first: &Name| {
        let mut later = class.boilerplate.iter().filter(|other| other.span.lo > first.span.lo);
        first.text == "__index"
            && later.any(|other| {
                field_assignment(other).is_some_and(|(_, field, _)| field.text == "__index")
            })
    };
    let is_defined_twice = |name: &&Name| {
        let must_be_single =
            class.prototype.is_some() || name.text == "new" || name.text.starts_with("__");
        must_be_single && class.members().filter(|other| other.text == name.text).count() > 1
            || sets_index_again(name)
    };
    match class.members().find(is_defined_twice) {
        Some(name) => {
            obstacle(name.span, format!("`{}` is defined twice; rename or remove one", name.text))
        }
        None => Ok(()),
    }
}

/// Finds a `getmetatable` call on the class, or on the result of another `getmetatable`.
pub fn metatable_walk(file: File, class: &str) -> Option<Span> {
    let (scopes, mut found) = (file.scopes, None);
    let is_metatable = |value: &Expr| file.builtin_call(value, "getmetatable").is_some();
    visit::each_expr(file.block, |expr| {
        let Some([table]) = expr.as_call().and(file.builtin_call(expr, "getmetatable")) else {
            return;
        };
        let variable = scopes.named_by(table.without_casts()).map(|id| &scopes[id]);
        let is_assigned_back = |name: &str| {
            tokens::first(line_span(file.text, expr.span.start()).of(file.text).trim_start())
                == name
        };
        let is_walked = variable.is_some_and(|one| {
            one.name == class || one.value.is_some_and(is_metatable) || is_assigned_back(one.name)
        });
        found = found.or((is_walked || is_metatable(table)).then_some(expr.span));
    });
    found
}

/// A luaux class is one table. If the hand-written one has several, no code may depend on which of
/// them has a member.
fn check_tables(
    file: File,
    class: &HandWrittenClass,
    base_has_newindex: bool,
) -> Result<(), Obstacle> {
    if let (Some((metatable, _)), Some(_)) = (class.own_metatable, class.base) {
        return obstacle(
            metatable.span,
            "it has both a base and a metatable of its own; remove one",
        );
    }
    if let Some(prototype) = class.prototype.filter(|_| class.has_computed_prototype(file)) {
        return obstacle(
            prototype.span,
            "its table of methods does not start as `{}`; port it by hand",
        );
    }
    let has_newindex = |metatable: &Expr| match file.scopes.named_by(metatable.without_casts()) {
        Some(id) => file.defines(id, "__newindex"),
        None => tokens::has_word(metatable.span.of(file.text), "__newindex"),
    };
    if let Some((metatable, statement)) = class.own_metatable
        && (has_newindex(metatable) || base_has_newindex)
        && class
            .definitions
            .iter()
            .any(|definition| definition.statement.span.lo > statement.span.lo)
    {
        return obstacle(
            metatable.span,
            "its metatable's `__newindex` sees its members being defined; set the metatable later",
        );
    }
    for definition in &class.definitions {
        let (name, ExprKind::Field(owner, _)) = (definition.name, &definition.path.kind) else {
            continue;
        };
        let is_meta = is_metamethod(&name.text) || FALLBACKS.contains(&name.text.as_str());
        let is_in_metatable = match class.named_metatable {
            Some(id) => file.is(owner, id),
            None => !definition.is_on_prototype && (is_meta || class.prototype.is_some()),
        };
        let is_read_on_self = || {
            file.scopes.named("self").iter().flat_map(|&id| file.scopes.mentions(id)).any(|used| {
                let after = file.text[used.span.end()..].strip_prefix(['.', ':']);
                after.is_some_and(|after| tokens::first(after) == name.text)
            })
        };
        if is_meta && !is_in_metatable {
            return obstacle(
                name.span,
                format!(
                    "`{}` does nothing, as its instances' metatable lacks it; move or remove it",
                    name.text
                ),
            );
        } else if !is_meta && is_in_metatable && is_read_on_self() {
            return obstacle(
                name.span,
                format!("instances would see `{}`, which today they do not; rename it", name.text),
            );
        }
    }
    Ok(())
}

/// A separate metatable or table of methods becomes the class, and takes its name. So the file must
/// not treat it as a table of its own.
fn check_merged_tables<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
) -> Result<(), Obstacle> {
    let scopes = file.scopes;
    let prototype = class.prototype.and_then(|table| scopes.named_by(table));
    for id in class.named_metatable.into_iter().chain(prototype) {
        let is_removed =
            |place: &Span| class.boilerplate.iter().any(|one| one.span.contains(*place));
        if let Some(place) = uses_as_a_value(file, id).into_iter().find(|place| !is_removed(place))
        {
            let reason = format!(
                "`{}` would become the class itself, but is used here as a table of its own; \
                 port it by hand",
                scopes[id].name
            );
            return obstacle(place, reason);
        }
    }
    let is_in_named_metatable = |definition: &&Definition| {
        let owner = definition.path.root_name().and_then(|root| scopes.binding_of(root));
        owner.is_some() && owner == class.named_metatable
    };
    if let Some(definition) = class.definitions.iter().find(is_in_named_metatable) {
        let mut is_a_metatable_too = false;
        visit::each_expr(file.block, |expr| {
            let arguments = file.builtin_call(expr, "setmetatable");
            is_a_metatable_too |= matches!(arguments, Some([_, table]) if file.is(table, class.id));
        });
        if is_a_metatable_too {
            let name = definition.name;
            let reason = format!("only some instances have `{}`; port it by hand", name.text);
            return obstacle(name.span, reason);
        }
    }
    let renamed = class.aliases.iter().copied().chain(prototype);
    let is_hidden = |used: &&Reference| {
        let meant = scopes.lookup(&class.name.text, used.span.start());
        meant.is_some_and(|id| id != class.id && scopes[id].span.lo > class.name.span.lo)
    };
    match renamed.flat_map(|id| scopes.mentions(id)).find(is_hidden) {
        Some(used) => obstacle(used.span, NAME_CLASH),
        None => Ok(()),
    }
}

/// The mentions of a table that do more than index it, compare it or use it as a metatable.
pub fn uses_as_a_value(file: File, table: BindingId) -> Vec<Span> {
    let mut harmless = Vec::new();
    visit::each_expr(file.block, |expr| {
        match (&expr.kind, file.builtin_call(expr, "setmetatable")) {
            (ExprKind::Binary(BinaryOperator::Equality, left, right), _) => {
                harmless.extend([left, right].map(|side| side.without_casts().span));
            }
            (_, Some([_, metatable])) => {
                harmless.push(index_of(metatable).unwrap_or(metatable).without_casts().span);
            }
            _ => {}
        }
    });
    let is_a_value = |used: &&Reference| {
        used.is_evaluated
            && !matches!(used.role, Role::Indexed | Role::FieldWrite(_))
            && !harmless.contains(&used.span)
    };
    file.scopes.mentions(table).filter(is_a_value).map(|used| used.span).collect()
}

/// A class's name is a type too, and belongs to its whole block, so it must not hide anything
/// there.
fn check_name(file: File, class: &HandWrittenClass, types: &ClassTypes) -> Result<(), Obstacle> {
    let (scopes, name) = (file.scopes, class.name.text.as_str());
    let namesakes = scopes.named(name);
    let has_alias = namesakes.iter().any(|&id| matches!(scopes[id].kind, BindingKind::Alias(_)));
    let mut hidden_type = None;
    if types.own.is_none() && (has_alias || roblox::is_type(name)) {
        visit::each_type(class.block, |ty| {
            if let TypeKind::Named(named) = &ty.kind
                && named.module.is_none()
                && named.name.text == name
            {
                hidden_type.get_or_insert(ty.span);
            }
        });
    }

    let would_be_hidden = |used: &&Reference| {
        let other = &scopes[used.binding];
        let is_outer = other.kind == BindingKind::Global
            || !class.block.span.contains(other.scope)
            || other.block == scopes[class.id].block;
        used.is_evaluated && used.role != Role::Type && is_outer
    };
    let above = class.block.span.with_hi(class.header.span.hi);
    let hidden_variable = namesakes
        .iter()
        .filter(|&&id| id != class.id && scopes[id].kind != BindingKind::Generic)
        .flat_map(|&id| scopes.mentions_in(id, above))
        .find(would_be_hidden);
    match hidden_type.or(hidden_variable.map(|used| used.span)) {
        Some(place) => obstacle(place, NAME_CLASH),
        None => Ok(()),
    }
}
