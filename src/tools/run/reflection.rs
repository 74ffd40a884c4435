//! The members of Roblox's classes. Properties come from the reflection database, and what that
//! lacks from `members.txt`.

use std::sync::LazyLock;

use rbx_dom_weak::types::BrickColor;
use rbx_reflection::{
    ClassDescriptor, ClassTag, DataType, PropertyDescriptor, PropertyKind, PropertySerialization,
    PropertyTag, Scriptability,
};
use rbx_reflection_database::get_bundled;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::values::to_rojo_json;

/// What the first columns of `members.txt` list. The next one has the references.
const COLUMN_KINDS: [&str; 3] = ["event", "method", "callback"];
/// No brick color has a higher number.
const MAX_BRICK_COLOR: u16 = 1032;

/// Each class's line of `members.txt`, after its name.
static MEMBERS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let lines = include_str!("members.txt").lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split_once('|').unwrap_or((line, ""))).collect()
});

/// The class itself comes first.
fn ancestors(name: &str) -> impl Iterator<Item = &'static ClassDescriptor<'static>> + use<> {
    let classes = &get_bundled().classes;
    std::iter::successors(classes.get(name), |class| classes.get(class.superclass?))
}

/// The words in one column of `members.txt`, for a class and its ancestors.
fn listed(class: &str, column: usize) -> impl Iterator<Item = &'static str> + use<> {
    let cells =
        ancestors(class).filter_map(move |one| MEMBERS.get(one.name)?.split('|').nth(column));
    cells.flat_map(str::split_ascii_whitespace)
}

/// A `host.Class`.
pub fn class(name: &str) -> Option<Json> {
    let tags = &ancestors(name).next()?.tags;
    let is_service = tags.contains(&ClassTag::Service);
    Some(json!({
        "ancestors": Json::from_iter(ancestors(name).map(|class| class.name)),
        "isService": is_service,
        "isCreatable": !is_service && !tags.contains(&ClassTag::NotCreatable),
        "hasMembers": MEMBERS.contains_key(name),
    }))
}

/// A `host.Member`. An old name in lower case, such as `maxHealth`, gives the member that replaced
/// it.
pub fn member(class: &str, name: &str) -> Option<Json> {
    let found = member_named(class, name)?;
    let (first, rest) = name.split_at_checked(1)?;
    let is_old_name = name.starts_with(char::is_lowercase);
    let newer = is_old_name.then(|| member_named(class, &(first.to_uppercase() + rest)));
    Some(newer.flatten().unwrap_or(found))
}

fn member_named(class: &str, name: &str) -> Option<Json> {
    let has_it = |&column: &usize| listed(class, column).any(|known| known == name);
    match (0..COLUMN_KINDS.len()).find(has_it) {
        Some(column) => Some(json!({ "kind": COLUMN_KINDS[column], "name": name })),
        None => property(class, name),
    }
}

fn property(class: &str, name: &str) -> Option<Json> {
    let find = |name: &str| ancestors(class).find_map(|class| class.properties.get(name));
    let named = find(name)?;
    if matches!(named.scriptability, Scriptability::None)
        || named.tags.contains(&PropertyTag::NotScriptable)
    {
        return None;
    }
    let is_read_only = matches!(named.scriptability, Scriptability::Read)
        || named.tags.contains(&PropertyTag::ReadOnly);
    let canonical = match named.kind {
        PropertyKind::Alias { alias_for } => find(alias_for)?,
        _ => named,
    };
    let (type_name, is_enum) = match canonical.data_type {
        DataType::Enum(name) => (name.to_owned(), true),
        ref other => (format!("{:?}", other.ty()), false),
    };
    let content = replacement(canonical).filter(|_| type_name == "ContentId");
    let saved_as = content.unwrap_or(canonical.name);
    let default = ancestors(class).find_map(|class| class.default_properties.get(saved_as));
    let refers_to = listed(class, COLUMN_KINDS.len())
        .find_map(|entry| entry.strip_prefix(canonical.name)?.strip_prefix(':'));
    Some(json!({
        "kind": "property",
        "name": canonical.name,
        "savedAs": saved_as,
        "type": type_name,
        "isEnum": is_enum,
        "isWritable": !is_read_only,
        "refersTo": refers_to,
        "default": default.map(to_rojo_json),
    }))
}

/// The property that Roblox now saves in place of this one, as `AudioContent` for `SoundId`.
fn replacement(property: &'static PropertyDescriptor<'static>) -> Option<&'static str> {
    match &property.kind {
        PropertyKind::Canonical { serialization: PropertySerialization::Migrate(migration) } => {
            migration.new_property_names().first().copied()
        }
        _ => None,
    }
}

pub fn enum_names() -> Vec<&'static str> {
    let mut names: Vec<_> = get_bundled().enums.keys().copied().collect();
    names.sort_unstable();
    names
}

pub fn enum_items(name: &str) -> Option<Json> {
    Some(json!(get_bundled().enums.get(name)?.items))
}

/// Each one's number, name, and channels from 0 to 255.
pub fn brick_colors() -> Json {
    let entry = |number| {
        let brick = BrickColor::from_number(number)?;
        let color = brick.to_color3uint8();
        Some(json!([number, brick.to_string(), color.r, color.g, color.b]))
    };
    (0..=MAX_BRICK_COLOR).filter_map(entry).collect()
}

/// The default color of each of `Terrain`'s materials, with channels from 0 to 255.
pub fn terrain_colors() -> Option<Json> {
    let colors = get_bundled().classes.get("Terrain")?.default_properties.get("MaterialColors")?;
    Some(to_rojo_json(colors))
}
