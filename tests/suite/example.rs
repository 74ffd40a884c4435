use crate::support::*;

const DUEL: &str = "\
Ice Dagger (9 damage) against Fire Blade (16 damage): Fire Blade wins after 5 s with 10 health
Fire Blade (16 damage) against Healing Blade (14 damage): Fire Blade wins after 7.25 s with 2 health
Healing Blade (14 damage) against Ice Dagger (9 damage): Healing Blade wins after 7.25 s with 17 health
";

#[test]
fn the_duel_plays_from_the_sources_and_from_the_built_luau() {
    let sandbox = Sandbox::swords();
    assert_eq!(sandbox.luaux("run duel.luaux").ok().stdout, DUEL);
    sandbox.luaux("build --deny-warnings --out built").ok();
    sandbox.write("duel.luau", sandbox.luaux("compile duel.luaux").ok().stdout.replace("./src/", "./built/"));
    sandbox.remove("src");
    assert_eq!(sandbox.luaux("run duel.luau").ok().stdout, DUEL);
}

#[test]
fn misspelling_a_field_in_any_sword_fails_the_build_with_the_right_name() {
    for sword in ["IceDagger", "FireBlade", "HealingBlade"] {
        for (right, wrong) in [("damage", "Damage"), ("damage", "damge"), ("name", "nmae")] {
            let sandbox = Sandbox::swords();
            let file = format!("src/shared/Swords/{sword}.luaux");
            sandbox.edit(&file, &format!("\t{right} = "), &format!("\t{wrong} = "));
            sandbox.luaux("build").fails_with(&[&file, &format!("did you mean `{right}`?")]);
        }
    }
    let sandbox = Sandbox::swords();
    sandbox.edit("src/tools/FireBlade/Wield.server.luaux", "burnSeconds", "burnSecnds");
    sandbox.edit("src/shared/Swords/IceDagger.luaux", "self.slowdown", "self.slowDown");
    sandbox.edit("src/shared/Swords/HealingBlade.luaux", "\tdamage = 14\n", "");
    sandbox.luaux("build").fails_with(&[
        "did you mean `burnSeconds`?",
        "did you mean `slowdown`?",
        "missing the required field `damage`",
    ]);
}

/// `tests/built/` holds output of released versions. It must never be built again.
#[test]
fn a_module_built_by_an_earlier_release_can_be_extended() {
    let sandbox = Sandbox::new(&[(
        "main.luaux",
        "local Blade = require('./Blade')
        class Axe extends Blade
            weight = 3
            function __init(self) super('axe') end
            function power(self) return super:power() + self.weight end
        end
        overload kind function(blade: Blade) return 'blade' end function(other: {}) return 'table' end end
        local axe = Axe.new()
        print(axe.name, axe:power(), #axe, Axe.made, kind(axe), kind({}), class.classof(axe) == Axe)",
    )]);
    sandbox.write("Blade.luau", std::fs::read(repository("tests/built/format-1/Blade.luau")).unwrap());
    for edition in [1, 2] {
        let printed = sandbox.luaux(&format!("run --edition {edition} main.luaux")).ok().stdout;
        assert_eq!(printed, "axe\t13\t0\t1\tblade\ttable\ttrue\n");
    }
}
