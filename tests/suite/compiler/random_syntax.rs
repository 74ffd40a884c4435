//! We accept exactly what Luau's compiler accepts: generated programs, and small mutations of them.

use crate::support::*;

/// Each rule's alternatives. A word in capitals names a rule; the first alternative never recurses.
const GRAMMAR: &[(&str, &[&str])] = &[
    ("BLOCK", &["", "STAT", "STAT STAT", "STAT ; STAT STAT", "STAT return EXPRS", "return"]),
    (
        "STAT",
        &[
            "a ( )",
            "local NAME",
            "local NAME : TYPE , NAME = EXPRS",
            "const k = EXPR",
            "TARGET = EXPR",
            "TARGET , TARGET = EXPRS",
            "TARGET ASSIGN EXPR",
            "a SUFFIX ARGS",
            "do BLOCK end",
            "while EXPR do LOOP end",
            "repeat LOOP until EXPR",
            "if EXPR then BLOCK end",
            "if EXPR then BLOCK elseif EXPR then BLOCK else BLOCK end",
            "if local NAME = EXPR then BLOCK end",
            "for NAME = EXPR , EXPR do LOOP end",
            "for NAME : TYPE , NAME in EXPRS do LOOP end",
            "function a . b : c BODY",
            "ATTRIBUTE local function _ BODY",
            "type T = TYPE",
            "export type T < U = TYPE , V ... = PACK > = TYPE",
            "type function F ( t ) return t end",
        ],
    ),
    ("LOOP", &["break", "BLOCK", "STAT continue", "if EXPR then break end"]),
    (
        "NAME",
        &[
            "a", "b", "type", "class", "continue", "export", "const", "overload", "hoist", "open",
            "read", "typeof",
        ],
    ),
    ("TARGET", &["a", "NAME", "a . NAME", "a [ EXPR ]"]),
    ("ASSIGN", &["+=", "-=", "*=", "/=", "//=", "%=", "^=", "..="]),
    ("ATTRIBUTE", &["", "@native", "@checked @native", "@[ deprecated { use = 'b' } , native ]"]),
    (
        "BODY",
        &[
            "( ) end",
            "( NAME , NAME : TYPE ) BLOCK end",
            "< T , U ... > ( ... : U ... ) : RETURNS return ... end",
            "( a , ... : TYPE ) BLOCK end",
        ],
    ),
    ("EXPRS", &["1", "EXPR", "EXPR , EXPR"]),
    (
        "EXPR",
        &[
            "a",
            "nil",
            "true",
            "NUMBER",
            "STRING",
            "NAME",
            "a SUFFIX",
            "a SUFFIX SUFFIX",
            "( EXPR )",
            "TABLE",
            "function BODY",
            "UNARY EXPR",
            "EXPR BINARY EXPR",
            "( EXPR ) :: TYPE",
            "if EXPR then EXPR elseif EXPR then EXPR else EXPR",
            "`a{ EXPR }\\{\\u{41}{ EXPR }`",
        ],
    ),
    (
        "SUFFIX",
        &[". b", "[ EXPR ]", "ARGS", ": b ARGS", "<< TYPE >> ( )", ": b << TYPE , PACK >> ( )"],
    ),
    ("ARGS", &["( )", "( EXPRS )", "STRING", "TABLE"]),
    ("TABLE", &["{ }", "{ EXPR , }", "{ NAME = EXPR ; [ EXPR ] = EXPR , 1 }"]),
    ("NUMBER", &["1", "1.", ".5e-3", "0x_Ff", "0b10", "1_000", "12i"]),
    ("STRING", &["'a'", "\"\\x41\\65\\u{41}\\n\"", "[[a]]", "[=[]]]=]", "'\\z\n'"]),
    ("UNARY", &["-", "not", "#"]),
    (
        "BINARY",
        &["+", "-", "*", "/", "//", "%", "^", "..", "==", "~=", "<=", ">", ">=", "and", "or"],
    ),
    (
        "TYPE",
        &[
            "T",
            "nil",
            "true",
            "'s'",
            "a . T",
            "T < TYPE , PACK >",
            "T < >",
            "typeof ( EXPR )",
            "TYPE ?",
            "T | TYPE",
            "| T | T",
            "T & T",
            "( TYPE )",
            "{ TYPE }",
            "{ read a : TYPE , [ TYPE ] : TYPE ; [ 's' ] : T }",
            "( ) -> RETURNS",
            "< U > ( a : TYPE , ... TYPE ) -> RETURNS",
        ],
    ),
    ("RETURNS", &["( )", "TYPE", "PACK", "( TYPE ) ?"]),
    ("PACK", &["( )", "... TYPE", "U ...", "( TYPE , TYPE )", "( TYPE , ... T )"]),
];

const NOISE: &[&str] = &[
    "\n", "--[[c]]", "-- c\n", "...", "0x", "1e", "'\\400'", "'\\u{}'", "'", "`{}`", "`{{a}}`",
    "[=", "--[[", "@", "@odd", "k", "::", "->",
];

fn generate(dice: &mut Dice, word: &'static str, depth: usize, tokens: &mut Vec<&'static str>) {
    match GRAMMAR.iter().find(|(name, _)| *name == word) {
        Some((_, alternatives)) => {
            let chosen = if depth == 0 { alternatives[0] } else { dice.pick(alternatives) };
            chosen
                .split(' ')
                .filter(|part| !part.is_empty())
                .for_each(|part| generate(dice, part, depth.saturating_sub(1), tokens));
        }
        None => tokens.push(word),
    }
}

fn mutate(dice: &mut Dice, tokens: &[&'static str]) -> String {
    let mut tokens = tokens.to_vec();
    let (at, other) = (dice.below(tokens.len()), dice.below(tokens.len()));
    match dice.below(6) {
        0 => _ = tokens.remove(at),
        1 => tokens.swap(at, other),
        2 => tokens.insert(at, tokens[other]),
        3 => tokens.insert(at, dice.pick(NOISE)),
        4 => tokens[at] = tokens[other],
        _ => return format!("{}{}", tokens[..at].join(" "), tokens[at..].join(" ")),
    }
    tokens.join(" ")
}

/// The words and signs of a generated program, without the comments of `NOISE`.
fn words(source: &str) -> Vec<String> {
    let code = source.replace("--[[c]]", " ").replace("-- c\n", " ");
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let words = code.as_bytes().chunk_by(|one, next| is_word(one) && is_word(next));
    let words = words.filter(|word| !word[0].is_ascii_whitespace());
    words.map(|word| String::from_utf8_lossy(word).into()).collect()
}

/// Whether some function's name is also mentioned above its declaration.
fn may_hoist(source: &str) -> bool {
    let words = words(source);
    let is_mentioned_above = |at: usize| words[..at].contains(&words[at + 1]);
    (0..words.len().saturating_sub(1)).any(|at| words[at] == "function" && is_mentioned_above(at))
}

/// Whether a mutation has made a class, an overload block, a `hoist` or a passed method.
fn has_extension(source: &str) -> bool {
    let is_name =
        |word: &str| word.starts_with(|first: char| first.is_alphabetic() || first == '_');
    words(source).windows(3).any(|words| match [&*words[0], &*words[1], &*words[2]] {
        ["class" | "overload" | "hoist", name, _] | [":", name, "," | ")"] => is_name(name),
        _ => false,
    })
}

#[test]
fn we_accept_what_luau_accepts_and_leave_it_unchanged() {
    for flag in ["LuauExportValueSyntax", "LuauIntegerType2", "LuauExperimentalIfLocalSyntax"] {
        mlua::Lua::set_fflag(flag, true).unwrap();
    }
    let (mut accepted, mut rejected) = (0, 0);
    for seed in seeds(400) {
        let mut dice = Dice::new(seed);
        let mut tokens = Vec::new();
        ["STAT", "STAT"].into_iter().for_each(|start| generate(&mut dice, start, 5, &mut tokens));
        for source in
            [tokens.join(" ")].into_iter().chain((0..8).map(|_| mutate(&mut dice, &tokens)))
        {
            match (mlua::chunk::Compiler::new().compile(&source), luaux::compile(&source)) {
                (Ok(_), Ok(output)) => {
                    assert!(
                        output == source || may_hoist(&source),
                        "seed {seed}: changed\n{source}"
                    );
                    assert!(
                        mlua::chunk::Compiler::new().compile(&output).is_ok(),
                        "seed {seed}: broke\n{source}"
                    );
                    accepted += 1;
                }
                (Err(_), Err(errors)) => {
                    assert!(
                        errors
                            .iter()
                            .all(|error| !error.message.contains("missing_")
                                && error.code != "E0010"),
                        "{errors:?}"
                    );
                    rejected += 1;
                }
                (Err(_), Ok(output)) if has_extension(&source) => assert!(
                    mlua::chunk::Compiler::new().compile(&output).is_ok(),
                    "seed {seed}: lowered to something that is not Luau\n{source}"
                ),
                // Luau lets a new string's opening stand for the `}` of a hole, by accident; we say
                // it is missing.
                (Ok(_), Err(errors))
                    if errors[0].message.starts_with("expected `}`")
                        && errors[0].message.ends_with("a backtick") => {}
                (luau, ours) => panic!(
                    "seed {seed}: Luau says {:?}, we say {:?}\n{source}",
                    luau.err(),
                    ours.err()
                ),
            }
        }
    }
    assert!(accepted > 400 && rejected > 400, "{accepted} accepted, {rejected} rejected");
}
