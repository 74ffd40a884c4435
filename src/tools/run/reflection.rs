//! What Roblox's classes have: properties by the reflection database, and the rest by
//! `members.txt`.

use std::sync::LazyLock;

use rbx_dom_weak::types::BrickColor;
use rbx_reflection::{
    ClassDescriptor, ClassTag, DataType, PropertyKind, PropertySerialization, PropertyTag,
    Scriptability,
};
use rbx_reflection_database::get_bundled;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::values::stored;

const KINDS: [&str; 3] = ["event", "method", "callback"];
/// No brick color has a higher number.
const MAX_BRICK_COLOR: u16 = 1032;

/// For each class, its columns of names.
static MEMBERS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let lines = include_str!("members.txt").lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split_once('|').unwrap_or((line, ""))).collect()
});

fn lineage(name: &str) -> impl Iterator<Item = &'static ClassDescriptor<'static>> + Clone + use<> {
    let classes = &get_bundled().classes;
    std::iter::successors(classes.get(name), |class| classes.get(class.superclass?))
}

pub fn class(name: &str) -> Option<Json> {
    let tags = &lineage(name).next()?.tags;
    Some(json!({
        "ancestors": lineage(name).map(|class| class.name).collect::<Vec<_>>(),
        "isService": tags.contains(&ClassTag::Service),
        "isCreatable": !tags.contains(&ClassTag::NotCreatable) && !tags.contains(&ClassTag::Service),
        "hasMembers": MEMBERS.contains_key(name),
    }))
}

pub fn member(class: &str, name: &str) -> Option<Json> {
    let listed = |class: &ClassDescriptor| {
        let mut columns = MEMBERS.get(class.name)?.split('|').zip(KINDS);
        let (_, kind) = columns
            .find(|(names, _)| names.split(' ').any(|known| known == name && !name.is_empty()))?;
        // An event's old name, in lower case, is the same event.
        let (first, rest) =
            name.split_at_checked(1).filter(|_| kind == "event").unwrap_or(("", name));
        Some(json!({ "kind": kind, "name": first.to_uppercase() + rest }))
    };
    lineage(class).find_map(listed).or_else(|| property(class, name))
}

fn property(class: &str, name: &str) -> Option<Json> {
    let find = |name: &str| lineage(class).find_map(|class| class.properties.get(name));
    let is_visible =
        |tags: &std::collections::HashSet<PropertyTag>| !tags.contains(&PropertyTag::NotScriptable);
    let written = find(name).filter(|found| {
        !matches!(found.scriptability, Scriptability::None) && is_visible(&found.tags)
    })?;
    let found = if let PropertyKind::Alias { alias_for } = written.kind {
        find(alias_for)?
    } else {
        written
    };
    let (ty, is_enum) = match found.data_type {
        DataType::Enum(name) => (name.to_owned(), true),
        ref other => (format!("{:?}", other.ty()), false),
    };
    // An asset's id, such as `SoundId`, is now stored as a `Content` under another name.
    let stored_as = match &found.kind {
        PropertyKind::Canonical { serialization: PropertySerialization::Migrate(migration) }
            if ty == "ContentId" =>
        {
            migration.new_property_names().first().copied().unwrap_or(found.name)
        }
        _ => found.name,
    };
    Some(json!({
        "kind": "property",
        "storedAs": stored_as,
        "name": found.name,
        "type": ty,
        "isEnum": is_enum,
        "isWritable": !matches!(written.scriptability, Scriptability::Read) && !written.tags.contains(&PropertyTag::ReadOnly),
        "default": lineage(class).find_map(|class| class.default_properties.get(stored_as)).map(stored),
    }))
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
