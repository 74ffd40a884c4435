//! `luaux run` on modules that were written for the game.

use crate::support::*;

fn run_in_game(main: &str) -> Ran {
    let project = r#"{ "tree": { "$className": "DataModel", "ReplicatedStorage": { "Shared": { "$path": "out" } } } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        (
            "src/Sword.luaux",
            "task.wait() class Sword damage = require(script.Parent.stats).damage end return Sword",
        ),
        ("src/stats.json", r#"{ "damage": 7 }"#),
        ("src/main.server.luaux", main),
    ]);
    sandbox.luaux("run --virtual-time src/main.server.luaux")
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
    assert_eq!(
        run_in_game(main).fails_with(&["lost"]).stdout,
        "now\nmain\ndeferred\tnil\ntrue\nlate\n"
    );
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
    run_in_game("\nUserSettings()")
        .fails_with(&["main.server.luaux:2: luaux run does not have `UserSettings`"]);
    run_in_game("Instance.new('Sound'):Play()")
        .fails_with(&["luaux run does not have `Sound:Play`", "stub"]);
    run_in_game("print(Instance.new('Frame').AbsoluteSize)")
        .fails_with(&["does not know Frame.AbsoluteSize"]);
    run_in_game("\nworkspace:WaitForChild('Map')")
        .fails_with(&["main.server.luaux:2: Workspace never got a child"]);
    assert_eq!(run_in_game("print(if UserSettings then 1 else 2)").ok().stdout, "2\n");
    Sandbox::new(&[("a.luau", "require(script.Parent.B)")])
        .luaux("run a.luau")
        .fails_with(&["not in the game"]);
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
fn a_destroyed_instance_cannot_be_given_a_parent() {
    let main = "local model = Instance.new('Model', workspace) print(Instance.new('Part', model):GetFullName())
        model:Destroy() debug.profilebegin('x')
        model.Parent = workspace";
    let run = run_in_game(main)
        .fails_with(&["main.server.luaux:3: The Parent property of Model is locked"]);
    assert!(
        run.stdout == "Workspace.Model.Part\n" && !run.stderr.contains("panicked"),
        "{}",
        run.stderr
    );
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

#[test]
fn time_is_real_unless_it_is_asked_to_be_virtual() {
    let sandbox = Sandbox::new(&[(
        "a.luau",
        "local start = os.time() task.wait(tonumber(...)) print(os.time() - start >= 3599)",
    )]);
    assert_eq!(sandbox.luaux("run --virtual-time a.luau 3600").ok().stdout, "true\n");
    assert_eq!(sandbox.luaux("run a.luau 0.01").ok().stdout, "false\n");
}

#[test]
fn properties_come_from_project_meta_and_model_files() {
    let project = r#"{ "tree": { "$className": "DataModel", "Workspace": { "$properties": { "Gravity": 50 },
        "Map": { "$path": "map" } } } }"#;
    let model = r#"<roblox version="4"><Item class="Model" referent="a"><Properties><Ref name="PrimaryPart">b</Ref></Properties>
        <Item class="Part" referent="b"><Properties><string name="Name">Blade</string>
        <Vector3 name="size"><X>1</X><Y>5</Y><Z>1</Z></Vector3></Properties></Item></Item></roblox>"#;
    let main = "local map = workspace.Map
        print(workspace.Gravity, map:GetAttribute('Level'), map.Floor.Position, map.Floor.Material, map.Floor:HasTag('Lava'))
        print(map.Trap.Enabled, map.Sword:Clone().PrimaryPart.Size, map.Sword.PrimaryPart == map.Sword.Blade)";
    let floor = r#"{ "className": "Part", "properties": { "CFrame": [1, 2, 3, 1, 0, 0, 0, 1, 0, 0, 0, 1], "Material": "Neon", "Tags": ["Lava"] } }"#;
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("map/init.meta.json", r#"{ "attributes": { "Level": 3 } }"#),
        ("map/Floor.model.json", floor),
        ("map/Sword.rbxmx", model),
        ("map/Trap.server.luau", main),
        ("map/Trap.meta.json", r#"{ "properties": { "Disabled": true } }"#),
    ]);
    let printed = sandbox.luaux("run map/Trap.server.luau").ok().stdout.replace('\t', " ");
    assert_eq!(printed, "50 3 1, 2, 3 Enum.Material.Neon true\nfalse 1, 5, 1 true\n");
}

#[test]
fn text_files_string_attributes_and_rojos_references_are_loaded() {
    let project = r#"{ "tree": { "$className": "DataModel", "Workspace": {
        "Map": { "$path": "map" },
        "Car": { "$className": "Model", "$attributes": { "Rojo_Target_PrimaryPart": "seat" },
            "Seat": { "$className": "Part", "$attributes": { "Rojo_Id": "seat" } } },
        "Sign": { "$className": "TextLabel", "$properties": {
            "Font": "GothamBold", "Attributes": { "Level": { "Float64": 2 } } } } } } }"#;
    // The one attribute is `Kind = "Fire"`.
    let model = r#"<roblox version="4"><Item class="Part" referent="a"><Properties>
        <BinaryString name="AttributesSerialize">AQAAAAQAAABLaW5kAgQAAABGaXJl</BinaryString>
        </Properties></Item></roblox>"#;
    let main = "local map, car, sign = workspace.Map, workspace.Car:Clone(), workspace.Sign
        print(map.Note.Value, map.Box:GetAttribute('Kind'), car.PrimaryPart == car.Seat)
        print(sign.FontFace.Bold, sign:GetAttribute('Level'))";
    let sandbox = Sandbox::new(&[
        ("default.project.json", project),
        ("map/Note.txt", "hello"),
        ("map/Box.rbxmx", model),
        ("map/Main.server.luau", main),
    ]);
    let printed = sandbox.luaux("run map/Main.server.luau").ok().stdout.replace('\t', " ");
    assert_eq!(printed, "hello Fire true\ntrue 2\n");
}
