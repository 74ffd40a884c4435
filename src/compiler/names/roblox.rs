//! The names that Luau and Roblox provide.

use rbx_reflection::ClassTag;
use rbx_reflection_database::get_bundled;

/// What `type` can return, less `table`, `function` and `userdata`, which are not type names.
pub const PRIMITIVES: [&str; 7] =
    ["boolean", "buffer", "integer", "number", "string", "thread", "vector"];

/// What `typeof` can return on Roblox. The reflection database does not list datatypes.
const DATATYPES: &str = "\
    AdReward Axes BrickColor CFrame CatalogSearchParams Collection Color3 ColorSequence \
    ColorSequenceKeypoint Content DateTime DockWidgetPluginGuiInfo Enum EnumItem Enums Faces \
    FloatCurveKey Font Instance InstanceHandle NumberRange NumberSequence NumberSequenceKeypoint \
    OverlapParams Path2DControlPoint PathWaypoint PhysicalProperties RBXScriptConnection \
    RBXScriptSignal Random Ray RaycastParams RaycastResult Rect Region3 Region3int16 \
    RotationCurveKey Secret SecurityCapabilities SharedTable TweenInfo UDim UDim2 User \
    ValueCurveKey Vector2 Vector2int16 Vector3 Vector3int16";

/// Datatypes with no global of their name.
const WITHOUT_CONSTRUCTOR: [&str; 7] = [
    "AdReward",
    "Collection",
    "EnumItem",
    "Enums",
    "RaycastResult",
    "RBXScriptConnection",
    "RBXScriptSignal",
];

const LUAU_GLOBALS: &str = "\
    _G _VERSION assert bit32 buffer collectgarbage coroutine debug error gcinfo getfenv \
    getmetatable ipairs loadstring math newproxy next os pairs pcall print rawequal rawget \
    rawlen rawset require select setfenv setmetatable string table tonumber tostring type typeof \
    unpack utf8 vector xpcall";

const ROBLOX_GLOBALS: &str = "\
    DebuggerManager Delay ElapsedTime Game PluginManager Spawn Stats UserSettings Version Wait \
    Workspace delay elapsedTime game plugin printidentity script settings shared spawn stats \
    task tick time version wait warn workspace ypcall";

/// The methods of strings, and the members of Roblox's that start with a small letter.
const LOWER_CASE_MEMBERS: &str = "\
    byte char clone connect connected destroy disconnect find findFirstChild format gmatch gsub \
    isA len lerp lookVector lower magnitude match remove rep reverse split sub unit upper userId \
    wait";

pub fn is_old_or_string_member(name: &str) -> bool {
    LOWER_CASE_MEMBERS.split_ascii_whitespace().any(|member| member == name)
}

pub fn datatypes() -> impl Iterator<Item = &'static str> {
    DATATYPES.split_ascii_whitespace()
}

pub fn is_datatype(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && datatypes().any(|datatype| datatype == name)
}

pub fn is_global(name: &str) -> bool {
    LUAU_GLOBALS.split_ascii_whitespace().any(|global| global == name) || is_roblox_global(name)
}

pub fn is_roblox_global(name: &str) -> bool {
    ROBLOX_GLOBALS.split_ascii_whitespace().any(|global| global == name)
        || is_datatype(name) && !WITHOUT_CONSTRUCTOR.contains(&name)
}

pub fn is_luau_type(name: &str) -> bool {
    PRIMITIVES.contains(&name) || matches!(name, "any" | "unknown" | "never" | "typeof")
}

/// Whether a type of this name exists without being declared.
pub fn is_type(name: &str) -> bool {
    is_luau_type(name) || is_datatype(name) || is_class(name)
}

pub fn is_class(name: &str) -> bool {
    get_bundled().classes.contains_key(name)
}

pub fn is_service(name: &str) -> bool {
    get_bundled().classes.get(name).is_some_and(|class| class.tags.contains(&ClassTag::Service))
}

/// Whether `instance.name` gives a member, and not a child. The database has no methods or events,
/// so of those this knows the ones that a script might be named after.
pub fn hides_child(class: &str, name: &str) -> bool {
    let database = get_bundled();
    let mut lineage =
        database.classes.get(class).into_iter().flat_map(|class| database.superclasses_iter(class));
    matches!(name, "Changed" | "Clone" | "Destroy" | "Destroying" | "IsA" | "Remove")
        || lineage.any(|class| class.properties.contains_key(name))
}

/// Whether any class has a property of this name.
pub fn is_property(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
        && get_bundled().classes.values().any(|class| class.properties.contains_key(name))
}

pub fn classes() -> impl Iterator<Item = &'static str> {
    get_bundled().classes.keys().map(|name| -> &str { name })
}

pub fn is_enum(name: &str) -> bool {
    get_bundled().enums.contains_key(name)
}

pub fn enums() -> impl Iterator<Item = &'static str> {
    get_bundled().enums.keys().map(|name| -> &str { name })
}

/// Whether `class` is `ancestor` or descends from it.
pub fn is_a(class: &str, ancestor: &str) -> bool {
    let database = get_bundled();
    database
        .classes
        .get(class)
        .is_some_and(|class| database.superclasses_iter(class).any(|base| base.name == ancestor))
}
