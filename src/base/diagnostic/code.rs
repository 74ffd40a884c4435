//! The stable codes. `docs/errors.md` explains each, and is what `luaux explain` prints.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

macro_rules! codes {
    ($($name:ident = $id:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Code {
            $($name,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            pub fn id(self) -> &'static str {
                match self {
                    $(Code::$name => stringify!($id),)*
                }
            }
        }
    };
}

codes! {
    Syntax = E0001,
    Habit = E0002,
    Literal = E0003,
    Misplaced = E0004,
    AssignedConstant = E0005,
    Export = E0006,
    Encoding = E0007,
    TooLarge = E0008,
    LuauLimit = E0009,
    Internal = E0010,
    CannotFormat = E0011,
    UnknownEdition = E0012,
    SuspectedHabit = W0001,
    IgnoredEdition = W0002,

    CalledAboveLocal = E0101,
    CannotHoist = E0102,
    DeclaredTwice = E0103,
    MaybeCalledAboveLocal = W0101,
    BuiltInWins = W0102,
    StillNil = W0103,
    Redeclared = W0104,
    NotHoisted = W0105,
    LeftUnhoisted = W0106,
    PreviousRun = W0107,
    UnknownGlobal = W0108,

    UnreachableArm = E0201,
    UntestableType = E0202,
    NoMatchingArm = E0203,
    UnreachableOnRoblox = W0201,

    UnknownKey = E0301,
    MissingField = E0302,
    WrongLiteral = E0303,
    ArgumentCount = E0304,
    UnknownMember = E0305,
    HiddenMember = E0306,
    ConstantMember = E0307,
    CallStyle = E0308,
    UnassignedField = E0309,
    DuplicateMember = E0310,
    OverridesNothing = E0311,
    UndefinedAbstract = E0312,
    ConstructedAbstract = E0313,
    BadBase = E0314,
    CaseOnlyDifference = E0315,
    Unimplemented = E0316,
    NoSelf = E0317,
    BadSuper = E0318,
    Modifier = E0319,
    ReservedName = E0320,
    ClassUsedEarly = E0321,
    ReplacedMetatable = E0322,
    PassedForResult = E0323,
    UnsetInDefault = E0324,
    NearMiss = W0301,
    BaseInitSkipped = W0302,
    LeftNil = W0303,
    ConstantInClosure = W0304,
    UnboundMethod = W0305,
    UnknownType = W0306,
    MetatableAsKey = W0307,
    BesideUnknownBase = W0308,
    ErrorInNextEdition = W0309,
    Orphan = W0310,
    MethodTested = W0311,
    MemberOfNoClass = W0312,

    Config = E0401,
    Collision = E0402,
    ForeignOutput = E0403,
    FileSystem = E0404,
    PathIntoSources = W0401,
    EditedOutput = W0402,
    SkippedLink = W0403,
    PathToNothing = W0404,
    RequireNotInGame = W0405,
    RequireCycle = W0406,
    AmbiguousModule = W0407,
    OutputWithoutSource = W0408,
    MiscasedExtension = W0409,
    Unreadable = W0410,
    MissingModule = W0411,
    ReturnsNothing = W0412,
    ServerModule = W0413,
    OutsideServices = W0414,

    TypeError = E0501,
    Lint = W0501,
    Selene = W0502,

    UnknownField = W0601,
    MissingKey = W0602,
    SuspectArguments = W0603,
    MissingReturn = W0604,
    LoneName = W0605,
    NoResult = W0606,
}

const EXPLANATIONS: &str = include_str!("../../../docs/errors.md");

impl Code {
    pub fn severity(self) -> Severity {
        if self.id().starts_with('W') { Severity::Warning } else { Severity::Error }
    }

    /// Whether it reports a wrong use of a valid class. Such an error still leaves complete output.
    pub fn is_misuse(self) -> bool {
        (Code::UnknownKey..=Code::CallStyle).contains(&self)
    }

    pub fn from_id(id: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.id().eq_ignore_ascii_case(id))
    }

    /// Its section of `docs/errors.md`.
    pub fn explanation(self) -> Option<&'static str> {
        let section =
            EXPLANATIONS.split("\n### ").find(|section| section.starts_with(self.id()))?;
        section.split("\n## ").next().map(str::trim_end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_explains_exactly_the_codes_that_exist() {
        let documented: Vec<&str> =
            EXPLANATIONS.split("\n### ").skip(1).map(|section| &section[..5]).collect();
        assert_eq!(documented, Code::ALL.iter().map(|code| code.id()).collect::<Vec<_>>());
    }
}
