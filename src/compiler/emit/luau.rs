//! The Luau inside luaux, set up to take the syntax that luaux does.

use std::sync::Once;

use mlua::Lua;
use mlua::chunk::Compiler;

/// The syntax that Luau 0.745 has, and that the Luau inside luaux keeps behind flags.
const FLAGS: [&str; 4] = [
    "LuauExportValueSyntax",
    "LuauIntegerType2",
    "LuauIntegerLibrary",
    "LuauExperimentalIfLocalSyntax",
];

pub fn enable_newest_syntax() {
    static ENABLE: Once = Once::new();
    // A flag that Luau no longer has is a feature that is always on.
    ENABLE.call_once(|| FLAGS.iter().for_each(|flag| _ = Lua::set_fflag(flag, true)));
}

/// Luau's own tools skip a first line that starts with `#!`. Its line break stays.
pub fn without_shebang(code: &[u8]) -> &[u8] {
    if code.starts_with(b"#!") {
        &code[code.iter().position(|&byte| byte == b'\n').unwrap_or(code.len())..]
    } else {
        code
    }
}

/// Compiles at -O0, which is quickest. That needs at least as many locals and registers as any
/// other level.
pub fn compiles(code: &str) -> bool {
    enable_newest_syntax();
    Compiler::new()
        .set_optimization_level(0)
        .set_debug_level(0)
        .compile(without_shebang(code.as_bytes()))
        .is_ok()
}

/// Luau's complaint about `code`, as `LINE: message`. It compiles as Studio does, keeping every
/// local.
pub fn compile_error(code: &str) -> Option<String> {
    enable_newest_syntax();
    match Compiler::new().set_debug_level(2).compile(without_shebang(code.as_bytes())) {
        Err(mlua::Error::SyntaxError { message, .. }) => Some(message.trim_start().to_owned()),
        _ => None,
    }
}
