//! A base that is being typed shows no bug of ours in its subclass.

use super::*;
use crate::compiler::half_typed::mistype;

const BASE: &str = "\
export type Kind = 'a' | 'b'
open class Base<T = string>
	kind: Kind = 'a'
	speed = -1.5
	protected items: { [string]: T } = {}
	shared Range = 5
	static made: number = 0
	function size<U>(self, other: Base<U>?, ...: number): (number, string)
		local count = 1
		return count, self.kind
	end
	overload __add
		function(self, n: number) return self end
		function(self, name: string): typeof(1) return 1 end
	end
end
return Base
";

#[test]
fn a_slip_in_a_base_gives_its_subclass_no_internal_error() {
    let subclass = "local Base = require('./Base')\nclass Sub extends Base<number>\n\ty = 1\nend\nprint(Sub.new())\n";
    let sandbox = Sandbox::new(&[("src/Base.luaux", BASE), ("src/Sub.luaux", subclass)]);
    let mut editor = start(&sandbox);
    editor.open("src/Base.luaux", BASE);
    editor.open("src/Sub.luaux", subclass);
    let stray_dot = BASE.replace("local count", ".local count");
    for base in
        [stray_dot].into_iter().chain(seeds(300).map(|seed| mistype(BASE, &mut Dice::new(seed))))
    {
        editor.change("src/Base.luaux", Value::Null, &base);
        editor.change("src/Sub.luaux", Value::Null, subclass);
        let uri = editor.uri("src/Sub.luaux");

        // The answer comes after the file's diagnostics.
        editor.ask(
            "textDocument/codeAction",
            json!({ "textDocument": { "uri": uri }, "range": range(0, 0, 0), "context": { "diagnostics": [] } }),
        );
        let found = editor.diagnostics_that("src/Sub.luaux", |_| true);
        assert!(found.iter().all(|found| found["code"] != "E0010"), "{base}\n{found:?}");
    }
}
