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
use super::class::{Defined, Definition, HandClass};
use super::constructor::Constructor;
use super::fields::{self, Field};
use super::find::{File, Obstacle, obstacle};
use super::hand_types::{HandTypes, Listed};
use super::layout::{Edited, comments};
use super::purity::is_inert;
use super::value_types::ValueTypes;
use super::{obstacles, with_file};
use crate::base::text::SpanExt;
use crate::compiler::interface::is_special;
use crate::compiler::model::type_writer::with_arguments;
use crate::compiler::syntax::ast::*;

/// What a class's conversion needs to know of other files.
pub struct Surroundings<'s> {
    pub inherited: Inherited,
    /// Whether the class's metatable is a base with a `__newindex`.
    pub base_has_newindex: bool,
    /// Whether a variable holds a luaux class.
    pub is_class: &'s dyn Fn(&Expr) -> bool,
}

/// The whole file's new text.
pub fn rewrite<'t>(
    file: File<'_, 't>,
    class: &HandClass<'t>,
    around: &Surroundings,
) -> Result<String, Obstacle> {
    let (types, inherited) = (HandTypes::read(file, class), &around.inherited);
    obstacles::check(file, class, &types, around.base_has_newindex)?;
    let init = Constructor::read(file, class, inherited);
    let is_method = |definition: &Definition| is_method(file, &types, definition);

    let receivers = class.definitions.iter().filter(|definition| is_method(definition));
    let receivers = receivers
        .filter_map(|definition| definition.function()?.parameters.first()?.annotation.as_ref());
    let self_types: Vec<_> =
        receivers.filter(|ty| types.is_instance_type(ty)).map(|ty| ty.span).collect();
    let mut removed = [class.boilerplate.clone(), types.dead(file, class, &self_types)].concat();
    let drops_metatable = init.is_some() && class.only_calls_new(file);
    removed.extend(
        class
            .own_metatable
            .map(|(_, statement)| statement)
            .filter(|one| drops_metatable && one.span != class.header.span),
    );
    let removed_places: Vec<_> = removed.iter().map(|statement| statement.span).collect();
    let places = arrange(file, class, &removed_places);
    let first = class.block.index_at(class.header.span) + 1;
    let place_of = |statement: &Statement| {
        places.get(class.block.index_at(statement.span).checked_sub(first)?).copied()
    };
    let (inside, outside): (Vec<_>, Vec<_>) =
        class.definitions.iter().partition(|one| place_of(one.statement) == Some(Place::Inside));
    if let Some(new) = outside.iter().find(|one| one.name.text == "new") {
        let reason = "this line must run before `new` exists, but a class gets its functions all \
                      at once; move it below `new`";
        return obstacle(first_blocker(file, class, &places).unwrap_or(new.name.span), reason);
    }

    let rewritten = types.others.iter().map(|alias| alias.value.span);
    let listed =
        types.listed(file, &removed_places.iter().copied().chain(rewritten).collect::<Vec<_>>());
    let signature_of = |name: &str| {
        listed.iter().find(|entry| entry.name == name).and_then(signatures::function_type)
    };
    let functions: Vec<_> = class
        .definitions
        .iter()
        .filter_map(|one| Some((one.function()?, signature_of(&one.name.text))))
        .collect();
    let (site, has_generic) = (class.header.span.start(), &|name: &str| types.has_generic(name));
    let value_types =
        ValueTypes { file, site, functions: &functions, has_generic, is_class: around.is_class };
    let assigned = fields::assignments(file, class, &is_method);
    let mut fields =
        fields::fields(class, (&assigned, &listed), inherited, &value_types, init.is_some());
    let mut assigned_later: BTreeSet<_> = outside
        .iter()
        .map(|one| one.name.text.as_str())
        .chain(class.assigned_names(file))
        .collect();
    let is_declared = |name: &str| {
        inside.iter().any(|one| one.name.text == name) || inherited.names.contains(name)
    };
    assigned_later.retain(|name| {
        !is_declared(name)
            && !name.starts_with("__")
            && class.prototype.is_none_or(|table| !table.span.of(file.text).ends_with(name))
    });
    fields.retain(|field| !assigned_later.contains(field.name.as_str()));

    let mut edited = Edited::new(file.text);
    let mut members =
        Members { file, class, inherited, types: &types, listed: &listed, edited: &mut edited };
    members.convert(&inside, init.as_ref())?;
    outside
        .iter()
        .filter(|one| is_special(&one.name.text) || arrange::is_set_raw(file, class, one))
        .for_each(|one| members.set_raw(one));
    let has_moved = |entry: &Listed| {
        fields.iter().any(|field| field.listed.is_some_and(|own| std::ptr::eq(own, entry)))
            || inside.iter().any(|one| one.name.text == entry.name)
    };
    let moved: Vec<_> = listed
        .iter()
        .filter(|entry| has_moved(entry))
        .flat_map(|entry| entry.above.iter().chain(&entry.beside))
        .collect();
    let kept_comments = |place: Span| {
        comments(place.of(file.text)).filter(|comment| {
            !moved.iter().any(|other| std::ptr::eq(other.as_ptr(), comment.as_ptr()))
        })
    };
    for alias in &types.others {
        let arguments = types
            .own
            .iter()
            .flat_map(|(_, own)| &own.generics.parameters)
            .map(|one| if one.is_pack { "...any" } else { "any" }.to_owned());
        let kept: String = kept_comments(alias.value.span)
            .map(|comment| format!(" {comment}{}", edited.newline))
            .collect();
        edited.replace(
            alias.value.span,
            with_arguments(&class.name.text, &arguments.collect::<Vec<_>>()) + kept.trim_end(),
        );
    }
    for statement in &removed {
        match place_of(statement) {
            None => {
                edited.remove_tidily(statement.extent(), class.block, kept_comments(statement.span))
            }
            Some(_) => edited.remove_keeping(statement.extent(), kept_comments(statement.span)),
        }
    }

    let mut lines: Vec<_> = fields.iter().flat_map(Field::lines).collect();
    lines.extend(assigned_later.iter().map(|name| format!("shared {name}: any = nil")));
    if let Some(Expr { kind: ExprKind::Field(_, name), .. }) = class.prototype {
        lines.push(format!(
            "shared {} = {} -- other modules may use this",
            name.text, class.name.text
        ));
    }
    let after = after_class(class, inherited, &edited, drops_metatable);
    let text = assemble(
        file,
        class,
        &edited,
        Parts { header: header(file, class, &types), lines, after },
        &places,
    );
    let add_defaults = |file: File| {
        let (_, converted) =
            file.scopes.classes.iter().rfind(|(_, one)| one.name.text == class.name.text)?;
        defaults::with_defaults(file, converted, &fields, inherited)
    };
    Ok(init.and_then(|_| with_file(&text, add_defaults)?).unwrap_or(text))
}

/// The first statement that keeps later members from moving up to the class.
fn first_blocker(file: File, class: &HandClass, places: &[Place]) -> Option<Span> {
    let after_header = &class.block.statements[class.block.index_at(class.header.span) + 1..];
    let blocks = |(statement, place): &(&Statement, &Place)| {
        let definition = class.definitions.iter().find(|one| one.statement.span == statement.span);
        match definition.map(|definition| definition.value) {
            Some(Defined::Value(value)) => {
                file.scopes.mentions_in(class.id, value.span).next().is_some()
                    && !is_inert(file, value)
            }
            Some(Defined::Function(..)) => false,
            None => **place == Place::Below,
        }
    };
    after_header.iter().zip(places).find(blocks).map(|(statement, _)| statement.span)
}

/// The statements that keep what the class's own table had, or lacked.
fn after_class(
    class: &HandClass,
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

fn header(file: File, class: &HandClass, types: &HandTypes) -> String {
    let generics = types
        .own
        .iter()
        .flat_map(|(_, alias)| &alias.generics.parameters)
        .map(|one| one.span.of(file.text).to_owned());
    let base =
        class.base.map_or(String::new(), |base| format!(" extends {}", base.span.of(file.text)));
    format!("class {}{base}", with_arguments(&class.name.text, &generics.collect::<Vec<_>>()))
}
