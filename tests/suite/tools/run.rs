//! `luaux run` on modules that were written for the game.

use crate::support::*;

fn run_in_game(main: &str) -> Ran {
    let project = r#"{ "tree": { "$className": "DataModel", "ReplicatedStorage": { "Shared": { "$path": "out" } } } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("src/Sword.luaux", "task.wait() class Sword damage = require(script.Parent.stats).damage end return Sword"),
        ("src/stats.json", r#"{ "damage": 7 }"#),
        ("src/main.server.luaux", main),
    ]);
    sandbox.luaux("run src/main.server.luaux")
}

#[test]
fn modules_are_required_through_instances() {
    let main = "local shared = game:GetService('ReplicatedStorage'):WaitForChild('Shared')
        task.spawn(function() print(require(shared.Sword).new().damage) end)
        print(require(script.Parent.Sword) == require('./Sword'), script:GetFullName(), script.Parent == shared)
        print(shared:WaitForChild('Late', 0), workspace.ClassName)
        task.delay(0, function() Instance.new('Folder').Parent = shared end)
        print(shared:WaitForChild('Folder').Name)";
    let printed = run_in_game(main).ok().stdout.replace('\t', " ");
    assert_eq!(printed, "7\ntrue ReplicatedStorage.Shared.main true\nnil Workspace\nFolder\n");
}

#[test]
fn tasks_run_in_the_order_in_which_they_are_due() {
    let main = "task.delay(0.2, print, 'late') task.defer(print, 'deferred', nil)
        task.cancel(task.delay(1000, print, 'never'))
        task.spawn(function() print('now') print(task.wait() > 0) end)
        task.defer(error, 'lost') print('main')";
    assert_eq!(run_in_game(main).fails_with(&["lost"]).stdout, "now\nmain\ndeferred\tnil\ntrue\nlate\n");
}

#[test]
fn a_seed_repeats_its_numbers() {
    let main = "local one, list = Random.new(3), { 1, 2, 3 } local other = one:Clone() one:Shuffle(list) other:Shuffle({ 1, 2, 3 })
        local n = one:NextNumber(2, 3)
        print(typeof(one), n == other:NextNumber(2, 3), n >= 2 and n < 3, one:NextInteger(4, 4), math.round(one:NextUnitVector().Magnitude * 100))";
    assert_eq!(run_in_game(main).ok().stdout, "Random\ttrue\ttrue\t4\t100\n");
}

#[test]
fn what_only_the_engine_has_says_so() {
    run_in_game("\nTweenInfo.new(1)").fails_with(&["main.server.luaux:2: luaux run does not have `TweenInfo`"]);
    run_in_game("print(Instance.new('Part').Touched)").fails_with(&["Touched", "luaux run does not have"]);
    assert_eq!(run_in_game("print(if DateTime then 1 else 2)").ok().stdout, "2\n");
    Sandbox::new(&[("a.luau", "require(script.Parent.B)")]).luaux("run a.luau").fails_with(&["in no Rojo project"]);
}

#[test]
fn an_init_file_does_not_see_the_aliases_beside_it() {
    let sandbox = Sandbox::new(&[
        (".luaurc", r#"{ "aliases": { "dep": "./outer" } }"#),
        ("outer/M.luau", "return 'outer'"),
        ("Lib/.luaurc", r#"{ "aliases": { "dep": "./inner" } }"#),
        ("Lib/inner/M.luau", "return 'inner'"),
        ("Lib/init.luau", "print(require('@dep/M'))"),
    ]);
    assert_eq!(sandbox.luaux("run Lib/init.luau").ok().stdout, "outer\n");
}

#[test]
fn an_instance_takes_its_parent_unless_that_is_destroyed() {
    let main = "local model = Instance.new('Model', workspace) print(Instance.new('Part', model):GetFullName())
        model:Destroy() debug.profilebegin('x')
        Instance.new('Folder').Parent = model";
    let run = run_in_game(main).fails_with(&["main.server.luaux:3: cannot move into"]);
    assert!(run.stdout == "Workspace.Model.Part\n" && !run.stderr.contains("panicked"), "{}", run.stderr);
}

#[test]
fn a_rojo_project_runs_before_it_is_adopted() {
    let sandbox = Sandbox::new(&[
        ("default.project.json", r#"{ "name": "Lib", "tree": { "$path": "lib" } }"#),
        ("lib/A.luau", "print(require(script.Parent.B))"),
        ("lib/B.luau", "return 2"),
    ]);
    assert_eq!(sandbox.luaux("run lib/A.luau").ok().stdout, "2\n");
}
