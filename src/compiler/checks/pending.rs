//! Warnings that depend on what the project's other files do with a member's name. One file's
//! checks only propose them, and `project::mentions` decides.

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;
use swc_common::Span;

use crate::base::diagnostic::Diagnostic;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PendingWarning {
    pub name: SmolStr,
    pub condition: Condition,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Condition {
    /// The warning is given if no file uses a member of that name.
    NeverUsed(Box<Diagnostic>),
    /// The warning is given if no file declares or assigns anything of that name.
    NeverDefined(Box<Diagnostic>),
    /// The name is called with the `.` at this place, on an object of unknown type. That is a slip
    /// if the project defines it only as a method.
    AlwaysMethod(Span),
    /// The name is used here on an object of unknown type. It is a typo if the project has it
    /// nowhere else, and defines a name that is nearly the same.
    LoneUse(LoneName),
    /// The name is a key here, in a table of unknown type. It is a typo if the project has it
    /// nowhere else, and uses a name that is nearly the same.
    LoneKey(LoneName),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct LoneName {
    pub span: Span,
    /// False where the object may be Roblox's or a library's, whose `Handle` is no typo for our
    /// `handle`.
    pub may_be_miscased: bool,
}

impl PendingWarning {
    pub fn span(&self) -> Span {
        match &self.condition {
            Condition::NeverUsed(warning) | Condition::NeverDefined(warning) => warning.span,
            Condition::AlwaysMethod(dot) => *dot,
            Condition::LoneUse(lone) | Condition::LoneKey(lone) => lone.span,
        }
    }
}
