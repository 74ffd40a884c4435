//! Writes one hand-written class as a luaux class, keeping all the text that is not boilerplate.
//!
//! ```luau
//! local Pet = {}
//! Pet.__index = Pet
//! function Pet.new(name: string)
//!     return setmetatable({ name = name, hp = 10 }, Pet)
//! end
//! ```
//! becomes
//! ```luau
//! class Pet
//!     name: string
//!     hp = 10
//!
//!     function __init(self, name: string)
//!         self.name = name
//!     end
//! end
//! ```

mod arrange;
mod assemble;
mod defaults;
mod members;
mod signatures;

use std::collections::BTreeSet;

use swc_common::Span;

use self::arrange::{Place, arrange};
use self::assemble::{Parts, assemble};
use self::members::{Members, is_method};
use super::bases::Inherited;
use super::class::{Defined, Definition, HandWrittenClass};
use super::class_types::{ClassTypes, TypeEntry};
use super::constructor::Constructor;
use super::fields::{self, Field};
use super::find::{File, Obstacle, obstacle};
use super::layout::{Edited, comments};
use super::purity::is_pure;
use super::value_types::ValueTypes;
use super::{obstacles, with_file};
use crate::base::text::SpanExt;
use crate::compiler::interface::is_special;
use crate::compiler::model::type_writer::with_arguments;
use crate::compiler::syntax::ast::*;

/// What a class's conversion needs to know of other files.
pub struct OtherFiles<'s> {
    pub inherited: Inherited,
    /// Whether the class's metatable is a base with a `__newindex`.
    pub base_has_newindex: bool,
    /// Whether a variable holds a luaux class.
    pub is_class: &'s dyn Fn(&Expr) -> bool,
}

/// Returns the new text of the whole file.
pub fn rewrite<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    others: &OtherFiles,
) -> Result<String, Obstacle> {
    let (types, inherited) = (ClassTypes::read(file, class), &others.inherited);
    obstacles::check(file, class, &types, others.base_has_newindex)?;
    let init = Constructor::read(file, class, inherited);

    // Decide which statements go, and where the others are put.
    let drops_metatable = init.is_some() && class.only_calls_new(file);
    let removed = removed_statements(file, class, &types, drops_metatable);
    let mut removed_places: Vec<_> = removed.iter().map(|statement| statement.span).collect();
    let places = arrange(file, class, &removed_places);
    let first = class.block.index_at(class.header.span) + 1;
    let place_of = |statement: &Statement| {
        places.get(class.block.index_at(statement.span).checked_sub(first)?).copied()
    };
    let (inside, below): (Vec<_>, Vec<_>) =
        class.definitions.iter().partition(|one| place_of(one.statement) == Some(Place::Inside));
    if let Some(new) = below.iter().find(|one| one.name.text == "new") {
        let reason = "this line must run before `new` exists, but a class gets its functions all \
                      at once; move it below `new`";
        return obstacle(first_blocker(file, class, &places).unwrap_or(new.name.span), reason);
    }

    // Decide what the class declares.
    removed_places.extend(types.others.iter().map(|alias| alias.value.span));
    let listed = types.listed(file, &removed_places);
    let assigned_later = assigned_later(file, class, inherited, &inside, &below);
    let mut fields = typed_fields(file, class, &types, &listed, others, init.is_some());
    fields.retain(|field| !assigned_later.contains(field.name.as_str()));

    // Edit each statement where it is.
    let mut edited = Edited::new(file.text);
    let mut members =
        Members { file, class, inherited, types: &types, listed: &listed, edited: &mut edited };
    members.convert(&inside, init.as_ref())?;
    for definition in &below {
        if is_special(&definition.name.text) || arrange::is_set_raw(file, class, definition) {
            members.set_raw(definition);
        }
    }
    let moved_comments = moved_comments(&listed, &fields, &inside);
    let kept_comments = |place: Span| {
        let is_moved = |comment: &str| moved_comments.contains(&comment.as_ptr());
        comments(place.of(file.text)).filter(move |comment| !is_moved(comment))
    };
    for alias in &types.others {
        let kept: String = kept_comments(alias.value.span)
            .map(|comment| format!(" {comment}{}", edited.newline))
            .collect();
        edited.replace(alias.value.span, instance_type(class, &types) + kept.trim_end());
    }
    for statement in &removed {
        let kept = kept_comments(statement.span);
        match place_of(statement) {
            None => edited.remove_with_blank_line(statement.extent(), class.block, kept),
            Some(_) => edited.remove_keeping(statement.extent(), kept),
        }
    }

    // Put the statements in their places, and then move the defaults out of `__init`.
    let parts = Parts {
        header: header(file, class, &types),
        lines: declarations(class, &fields, &assigned_later),
        after: after_class(class, inherited, &edited, drops_metatable),
    };
    let text = assemble(file, class, &edited, parts, &places);
    let add_defaults = |file: File| {
        let (_, converted) =
            file.scopes.classes.iter().rfind(|(_, one)| one.name.text == class.name.text)?;
        defaults::with_defaults(file, converted, &fields, inherited)
    };
    Ok(init.and_then(|_| with_file(&text, add_defaults)?).unwrap_or(text))
}

/// The boilerplate, and the types that nothing will use.
fn removed_statements<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    types: &ClassTypes<'t>,
    drops_metatable: bool,
) -> Vec<&'t Statement> {
    let methods = class.definitions.iter().filter(|one| is_method(file, types, one));
    let self_types: Vec<_> = methods
        .filter_map(|method| method.function()?.parameters.first()?.annotation.as_ref())
        .filter(|ty| types.is_instance_type(ty))
        .map(|ty| ty.span)
        .collect();
    let mut removed = [class.boilerplate.clone(), types.dead(file, class, &self_types)].concat();
    if let Some((_, statement)) = class.own_metatable
        && drops_metatable
        && statement.span != class.header.span
    {
        removed.push(statement);
    }
    removed
}

/// The members that the class must declare, though only code outside it assigns them.
fn assigned_later<'t>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    inherited: &Inherited,
    inside: &[&Definition<'t>],
    below: &[&Definition<'t>],
) -> BTreeSet<&'t str> {
    let needs_declaration = |name: &&str| {
        let is_declared =
            inside.iter().any(|one| one.name.text == *name) || inherited.names.contains(*name);
        let is_prototype =
            class.prototype.is_some_and(|table| table.span.of(file.text).ends_with(name));
        !is_declared && !is_prototype && !name.starts_with("__")
    };
    let names = below.iter().map(|one| one.name.text.as_str()).chain(class.assigned_names(file));
    names.filter(needs_declaration).collect()
}

fn typed_fields<'l, 't>(
    file: File<'_, 't>,
    class: &HandWrittenClass<'t>,
    types: &ClassTypes<'t>,
    listed: &'l [TypeEntry<'t>],
    others: &OtherFiles,
    has_init: bool,
) -> Vec<Field<'l, 't>> {
    let with_signature = |definition: &Definition<'t>| {
        let entry = listed.iter().find(|entry| entry.name == definition.name.text);
        Some((definition.function()?, entry.and_then(signatures::function_type)))
    };
    let functions: Vec<_> = class.definitions.iter().filter_map(with_signature).collect();
    let value_types = ValueTypes {
        file,
        site: class.header.span.start(),
        functions: &functions,
        has_generic: &|name| types.has_generic(name),
        is_class: others.is_class,
    };
    let assigned = fields::assignments(file, class, &|one| is_method(file, types, one));
    fields::fields(class, (&assigned, listed), &others.inherited, &value_types, has_init)
}

/// The comments of a hand-written type that go into the class, by their addresses in the text.
fn moved_comments(
    listed: &[TypeEntry],
    fields: &[Field],
    inside: &[&Definition],
) -> Vec<*const u8> {
    let of_fields = fields.iter().filter_map(|field| field.listed);
    let of_members =
        listed.iter().filter(|entry| inside.iter().any(|one| one.name.text == entry.name));
    let mut addresses = Vec::new();
    let mut add = |entry: &TypeEntry| {
        addresses.extend(entry.above.iter().chain(&entry.beside).map(|comment| comment.as_ptr()));
    };
    of_fields.for_each(&mut add);
    of_members.for_each(&mut add);
    addresses
}

/// The class's name, with `any` for each of its type parameters.
fn instance_type(class: &HandWrittenClass, types: &ClassTypes) -> String {
    let parameters = types.own.iter().flat_map(|(_, own)| &own.generics.parameters);
    let arguments = parameters.map(|one| if one.is_pack { "...any" } else { "any" }.to_owned());
    with_arguments(&class.name.text, &arguments.collect::<Vec<_>>())
}

/// The lines that the class starts with.
fn declarations(
    class: &HandWrittenClass,
    fields: &[Field],
    assigned_later: &BTreeSet<&str>,
) -> Vec<String> {
    let mut lines: Vec<_> = fields.iter().flat_map(Field::lines).collect();
    lines.extend(assigned_later.iter().map(|name| format!("shared {name}: any = nil")));
    if let Some(Expr { kind: ExprKind::Field(_, prototype), .. }) = class.prototype {
        let (prototype, class) = (&prototype.text, &class.name.text);
        lines.push(format!("shared {prototype} = {class} -- other modules may use this"));
    }
    lines
}

/// The first statement that keeps later members from moving up to the class.
fn first_blocker(file: File, class: &HandWrittenClass, places: &[Place]) -> Option<Span> {
    let after_header = &class.block.statements[class.block.index_at(class.header.span) + 1..];
    let blocks = |(statement, place): &(&Statement, &Place)| {
        let definition = class.definitions.iter().find(|one| one.statement.span == statement.span);
        match definition.map(|definition| definition.value) {
            Some(Defined::Value(value)) => {
                file.scopes.mentions_in(class.id, value.span).next().is_some()
                    && !is_pure(file, value)
            }
            Some(Defined::Function(..)) => false,
            None => **place == Place::Below,
        }
    };
    after_header.iter().zip(places).find(blocks).map(|(statement, _)| statement.span)
}

/// The statements below the class: they remove inherited metamethods, and set its own metatable.
fn after_class(
    class: &HandWrittenClass,
    inherited: &Inherited,
    edited: &Edited,
    drops_metatable: bool,
) -> Vec<String> {
    let name = &class.name.text;
    let moved = class.moved_metatable().filter(|_| !drops_metatable);
    let metatable =
        moved.map(|metatable| format!("setmetatable({name}, {})", edited.take(metatable.span)));
    let not_inherited = inherited.metamethods.iter().filter(|metamethod| !class.has(metamethod));
    not_inherited
        .map(|metamethod| {
            format!("rawset({name}, \"{metamethod}\", nil) -- remove this line to inherit it")
        })
        .chain(metatable)
        .collect()
}

fn header(file: File, class: &HandWrittenClass, types: &ClassTypes) -> String {
    let generics = types
        .own
        .iter()
        .flat_map(|(_, alias)| &alias.generics.parameters)
        .map(|one| one.span.of(file.text).to_owned());
    let base =
        class.base.map_or(String::new(), |base| format!(" extends {}", base.span.of(file.text)));
    format!("class {}{base}", with_arguments(&class.name.text, &generics.collect::<Vec<_>>()))
}
