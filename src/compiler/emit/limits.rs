//! Luau's limits on locals, upvalues and registers. Only its own compiler knows them exactly.

use crate::base::diagnostic::Diagnostic;

/// Builds without the `run` feature have no Luau inside, and leave the limits to Roblox.
#[cfg(not(feature = "run"))]
pub fn check(_source: &str, _code: &str) -> Option<Diagnostic> {
    None
}

/// The error, on its line of `source`, if Luau parses `code` and yet cannot compile it.
#[cfg(feature = "run")]
pub fn check(source: &str, code: &str) -> Option<Diagnostic> {
    use crate::base::diagnostic::Code;
    use crate::base::text::{LineIndex, SpanExt, line_span, span};

    let error = super::luau::compile_error(code)?;
    let (line, message) = error.split_once(": ")?;
    let advice = match message.split(' ').next()? {
        "Out" | "Exceeded" => {
            "move some locals into a table, a `do` block or another module; \
             luaux's helpers take a few"
        }
        "Local" => "declare the local above the `continue`",
        // A parse error, which means syntax newer than the Luau inside luaux.
        _ => return None,
    };
    let line = line_span(
        source,
        LineIndex::new(source).line_start(line.parse::<usize>().ok()?.saturating_sub(1)),
    );
    let code = span(line.end() - line.of(source).trim_start().len(), line.end());
    Some(
        Diagnostic::new(Code::LuauLimit, code, format!("Luau cannot compile this: {message}"))
            .with_note(advice),
    )
}

#[cfg(not(feature = "run"))]
pub fn luau_compiles(_code: &str) -> bool {
    false
}

/// False too for syntax that is newer than the Luau inside luaux.
#[cfg(feature = "run")]
pub fn luau_compiles(code: &str) -> bool {
    super::luau::compiles(code)
}
