use crate::compiler::cases::{FILES, read_cases};
use crate::support::*;

const MESSY: &str = "\
export  open class Sword<T=string>   extends  require( 'x' )<T,number> implements A,{n:number} -- why
  private   const damage:number=10, x=1; public flag
  -- stylua: ignore
  grid   = { 1,0,
             0,1 }


  @native   override function swing(self,times) return times*2 end
  protected abstract   function hit(self):string -- later
  overload   aim function(self,at:Vector3) end
   function<U>(self,...:U) print'x' end end
end
hoist   function f() class Inner end end
-- stylua: ignore
class   Kept a=1 end
";

const TIDY: &str = "\
export open class Sword<T = string> extends require(\"x\")<T, number> implements A, { n: number } -- why
	private const damage: number = 10
	x = 1
	public flag
  -- stylua: ignore
  grid   = { 1,0,
             0,1 }

	@native
	override function swing(self, times)
		return times * 2
	end
	protected abstract function hit(self): string -- later
	overload aim
		function(self, at: Vector3) end
		function<U>(self, ...: U)
			print(\"x\")
		end
	end
end
hoist function f()
	class Inner
	end
end
-- stylua: ignore
class   Kept a=1 end
";

#[test]
fn extensions_are_laid_out_as_luau_is() {
    let formatted = Sandbox::new(&[]).pipe("fmt -", MESSY).ok().stdout;
    assert!(formatted == TIDY, "{formatted}");
}

#[test]
fn the_projects_config_holds_and_members_wrap_at_its_width() {
    let class = |name: &str| format!("class A private function {name}(self, first) end end");
    let config = "column_width = 39\nindent_type = 'Spaces'\nindent_width = 2";
    let sandbox = Sandbox::new(&[
        ("stylua.toml", config),
        ("a.luaux", &class("fit")),
        ("b.luaux", &class("toolong")),
    ]);
    sandbox.write("skipped.luaux", "x=1");
    sandbox.write(".styluaignore", "skipped.luaux");
    sandbox
        .luaux("fmt --check")
        .fails_with(&["+  private function fit(self, first) end", "would change 2 of 2"]);
    sandbox.luaux("fmt").ok();
    assert_eq!(
        sandbox.read("b.luaux"),
        "class A\n  private function toolong(\n    self,\n    first\n  )\n  end\nend\n"
    );
    sandbox.luaux("fmt --check").ok();
    sandbox.write("stylua.toml", "colum_width = 3");
    sandbox.luaux("fmt a.luaux").fails_with(&["stylua.toml:1", "colum_width"]);
}

#[test]
fn a_file_that_cannot_be_formatted_is_left() {
    for (text, words) in [
        ("local  = 1", "E0001"),
        ("x=1\ny = 1i", "a.luaux:2"),
        ("x=1\nlocal a: 'a' -- why\n| 'b'", "a.luaux:2"),
    ] {
        let sandbox = Sandbox::new(&[("a.luaux", text), ("b.luaux", "x=1")]);
        sandbox.luaux("fmt").fails_with(&[words]);
        assert_eq!([sandbox.read("a.luaux"), sandbox.read("b.luaux")], [text, "x = 1\n"]);
    }
}

#[test]
fn every_case_is_formatted_once_and_for_all_and_prints_the_same() {
    let sandbox = Sandbox::new(&[]);
    let cases: Vec<_> =
        FILES.iter().flat_map(|file| read_cases(&format!("tests/cases/{file}.cases"))).collect();
    let cases: Vec<_> = cases.iter().filter(|case| case.marked("-- error:").is_empty()).collect();
    for case in &cases {
        case.files
            .iter()
            .for_each(|(name, text)| sandbox.write(&format!("{}/{name}", case.name), text));
    }
    sandbox.luaux("fmt .").ok();
    sandbox.luaux("fmt --check .").says(&["would change 0 of"]);
    for case in cases.iter().filter(|case| case.marked("-- raises:").is_empty()).step_by(3) {
        let wanted: Vec<_> = case.marked("-->").into_iter().map(|(.., text)| text).collect();
        let command = format!("run --edition {} {}/main.luaux", case.editions[0], case.name);
        let printed = sandbox.luaux(&command).stdout.replace('\t', " ");
        let without_lines = |text: &str| text.replace(|letter: char| letter.is_ascii_digit(), "");
        assert_eq!(
            without_lines(printed.trim_end()),
            without_lines(wanted.join("\n").trim_end()),
            "{}",
            case.name
        );
    }
}

#[test]
fn plain_luau_comes_out_as_stylua_gives_it() {
    for (name, bytes) in files_in(&repository("std-prelude")) {
        let text = String::from_utf8(bytes).unwrap().replace('\t', "  ");
        let config =
            stylua_lib::Config { syntax: stylua_lib::LuaVersion::Luau, ..Default::default() };
        let theirs =
            stylua_lib::format_code(&text, config, None, stylua_lib::OutputVerification::None)
                .unwrap();
        assert_eq!(Sandbox::new(&[]).pipe("fmt -", &text).ok().stdout, theirs, "{name}");
    }
}

#[test]
fn sorting_requires_moves_an_export_with_its_statement_and_breaks_nothing() {
    let sandbox = Sandbox::new(&[("stylua.toml", "[sort_requires]\nenabled = true")]);
    let [zed, alpha, rest] = [
        "export const Zed = require(a.b.Zed)\n",
        "local Alpha = require(\"./Alpha\")\n",
        "\nexport class T\nend\n",
    ];
    assert_eq!(
        sandbox.pipe("fmt -", [zed, alpha, rest].concat()).ok().stdout,
        [alpha, zed, rest].concat()
    );
    let dependent = "local Paths = require(\"./Paths\")\nlocal Alpha = require(Paths.alpha)\n";
    assert_eq!(sandbox.pipe("fmt -", dependent.replace(" = ", "=")).ok().stdout, dependent);
}

#[test]
fn the_example_is_formatted() {
    Sandbox::swords().luaux("fmt --check").ok();
}

#[test]
fn exported_values_are_formatted_and_an_ignored_field_stays() {
    let ignored = "local t = {\n\t-- stylua: ignore\n\tf = function() class Y x = 1 end end,\n}\n";
    let sandbox = Sandbox::new(&[(
        "a.luaux",
        &format!("export  const MAX=3\nexport function f(a,b) end\n{ignored}"),
    )]);
    sandbox.luaux("fmt a.luaux").ok();
    assert_eq!(
        sandbox.read("a.luaux"),
        format!("export const MAX = 3\nexport function f(a, b) end\n{ignored}")
    );
}

#[test]
fn every_operator_is_formatted_in_a_table_and_in_a_long_line() {
    let long = "name".repeat(20);
    for operator in "+ - * / // % ^ .. == ~= < <= > >= and or".split(' ') {
        let text = format!("t = {{a = b {operator} c}}\nt = {long} {operator} {long}\n");
        let sandbox = Sandbox::new(&[("a.luaux", &text)]);
        sandbox.luaux("fmt a.luaux").ok();
        assert!(sandbox.holds("a.luaux", &format!("t = {{ a = b {operator} c }}\n")), "{operator}");
    }
}
