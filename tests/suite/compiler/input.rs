//! Files as people save them, and files as nobody should.

use crate::support::*;

const SOURCE: &str = "print(f('é🗡'))\r\nlocal function f(s) return s end\r\n";

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(unit).collect()
}

#[test]
fn every_encoding_with_a_mark_gives_the_same_output_and_crlf_is_kept() {
    let sandbox = Sandbox::new(&[]);
    let expected = compile(SOURCE);
    assert_eq!(expected.matches("\r\n").count(), 2);
    for bytes in [
        SOURCE.into(),
        format!("\u{FEFF}{SOURCE}").into_bytes(),
        utf16(SOURCE, u16::to_le_bytes),
        utf16(SOURCE, u16::to_be_bytes),
    ] {
        assert_eq!(sandbox.pipe("compile -", bytes).ok().stdout, expected);
    }
    sandbox.write("luaux.toml", utf16("[build]\r\nout = 'dist'\r\n", u16::to_le_bytes));
    sandbox.write("src/A.luaux", "");
    sandbox.luaux("build").ok();
    assert!(sandbox.has("dist/A.luau"));
}

#[test]
fn other_bytes_get_an_error_at_their_line() {
    let sandbox = Sandbox::new(&[]);
    sandbox.pipe("compile -", b"local a = 1\n-- caf\xE9\n").fails_with(&[
        "E0007",
        "<stdin>:2:7",
        "UTF-8",
    ]);
    sandbox
        .pipe("compile -", &utf16(SOURCE, u16::to_le_bytes)[2..])
        .fails_with(&["E0007", "UTF-8"]);
    sandbox.pipe("compile -", "local\u{A0}a = 1").fails_with(&["no-break space", "U+00A0"]);
}

#[test]
fn a_file_over_32_mib_is_refused() {
    let sandbox = Sandbox::new(&[("big.luaux", &" ".repeat((32 << 20) + 1))]);
    sandbox.luaux("check big.luaux").fails_with(&["E0008", "32 MiB"]);
}

/// Each as an opening that repeats, a middle, and a closing that repeats.
const NESTINGS: [(&str, &str, &str, &str); 11] = [
    ("return ", "(", "1", ")"),
    ("return ", "{", "", "}"),
    ("return ", "- ", "1", ""),
    ("return ", "a .. ", "1", ""),
    ("return ", "function() return ", "1", " end"),
    ("return ", "`{ ", "1", " }`"),
    ("return a", "", "", ".b"),
    ("", "do ", "", " end"),
    ("type T = ", "(", "T", ")"),
    ("type T = ", "() -> (", "T", ")"),
    ("type T = ", "A<", "T", " >"),
];

#[test]
fn nesting_that_luau_accepts_works_and_deeper_nesting_is_an_error() {
    for (start, open, middle, close) in NESTINGS {
        let nested =
            |depth: usize| format!("{start}{}{middle}{}", open.repeat(depth), close.repeat(depth));
        let depth = if open.contains(['{', '.']) { 60 } else { 240 };
        assert_eq!(luaux::compile(&nested(depth)), Ok(nested(depth)), "{open}");
        for text in [
            nested(3000),
            nested(200_000),
            format!("{start}{}", open.repeat(3000) + middle + &close.repeat(1500)),
        ] {
            assert_eq!(luaux::compile(&text).unwrap_err()[0].code, "E0008", "{open}");
        }
    }
    assert!(luaux::compile(&format!("return {}1{}", "(".repeat(990), ")".repeat(990))).is_ok());
}

#[test]
fn long_flat_files_are_not_deep() {
    let source = "workspace.A.B.Size = Vector3.new(1, 2, 3)\n".repeat(6000);
    assert_eq!(compile(&source), source);
}

#[test]
fn aliases_that_double_with_each_line_cost_no_exponential_time() {
    let aliases: String =
        (1..60).map(|level| format!("type T{level} = T{0} | T{0}\n", level - 1)).collect();
    let errors =
        luaux::compile(&format!("type T0 = number\n{aliases}overload f function(a: T59) end end"))
            .unwrap_err();
    assert_eq!((errors[0].code, errors.len()), ("E0202", 1));
}

#[test]
fn a_long_chain_of_calls_costs_no_exponential_time() {
    for link in [":next()", ".next()", "()", "''"] {
        let source = format!(
            "local chain = {{}}
            chain.next = function() return chain end
            setmetatable(chain, {{ __call = chain.next }})
            overload kind function(n: number) return 1 end function(t: {{}}) return 2 end end
            return kind(chain{})",
            link.repeat(60)
        );
        assert_eq!(evaluate(&compile(&source), 2).unwrap(), "2");
    }
}

#[test]
fn classes_and_overloads_take_one_local_each() {
    let declare = |index| {
        format!(
            "class C{index} a = 1 function m(self) end end\noverload f{index} function(c: C{index}) return c.a end function() end end\n"
        )
    };
    let source: String =
        (0..90).map(declare).collect::<String>() + "return tostring(f89(C89.new()))";
    assert_eq!(evaluate(&compile(&source), 1).unwrap(), "1");
}

#[test]
fn luaus_limits_are_errors_on_a_source_line() {
    let locals = |count: usize| {
        (0..count).map(|index| format!("local v{index} = f()\n")).collect::<String>()
    };
    assert_eq!(compile(&locals(200)), locals(200));
    let arguments = format!("print(\n{})", vec!["f()"; 260].join(", "));
    for (source, line) in [(locals(201), 201), (locals(199) + "class A end\n", 198), (arguments, 1)]
    {
        let errors = luaux::compile(&source).unwrap_err();
        assert_eq!((errors[0].code, errors[0].line), ("E0009", line));
    }
}

#[test]
fn a_class_may_have_hundreds_of_each_kind_of_member() {
    let members = |n| {
        format!(
            "static s{n} = {n}\nf{n} = {n}\nr{n}: number?\nfunction m{n}(self) return {n} end\n"
        )
    };
    let members: String = (1..=300).map(members).collect();
    let source = format!(
        "open class A\n{members}end\nclass B extends A end\nreturn B.s300 + B.new().f300 + B.new():m300()"
    );
    assert_eq!(evaluate(&compile(&source), 2).unwrap(), "900");
}

#[test]
fn a_huge_table_is_copied_whole_and_its_mistakes_are_found() {
    let rows = "\t{ id = 1, name = 'a sword of the usual kind', at = Vector3.new(1, 2, 3) },\n"
        .repeat(15_000);
    let source = |last: &str| {
        format!(
            "class Level items: {{ any }} end\nlocal level = Level.new({{ items = {{\n{rows}{last}\n}} }})\nprint(#level.items)\n"
        )
    };
    let sandbox =
        Sandbox::new(&[("good.luaux", &source("")), ("bad.luaux", &source("{ id = 1.2.3 },"))]);
    assert_eq!(sandbox.luaux("run good.luaux").ok().stdout, "15000\n");
    let call = format!(
        "overload f function(t: {{ kind: 'a' }}) end function(n: number) end end\nf({{\n{rows}kind = 'a',\n}})"
    );
    sandbox.write("late-key.luaux", call);
    sandbox.luaux("run late-key.luaux").ok();
    sandbox.luaux("check bad.luaux").fails_with(&["bad.luaux:15003:8"]);
}
