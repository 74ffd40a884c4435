//! `luaux test`, with no framework and with the real ones.

use std::path::PathBuf;

use crate::support::*;

const PROJECT: &str = r#"{ "tree": { "$className": "DataModel", "ReplicatedStorage": { "Shared": { "$path": "out" } } } }"#;
const SWORD: &str = "class Sword\n\tdamage = 3\n\tfunction hit(self)\n\t\treturn self.damage\n\tend\n\
    \tfunction snap(self)\n\t\terror('snapped')\n\tend\nend\nreturn Sword\n";

fn game(files: &[(&str, &str)]) -> Sandbox {
    let base = [
        ("luaux.toml", "edition = 2"),
        ("default.project.json", PROJECT),
        ("src/Sword.luaux", SWORD),
    ];
    Sandbox::new(&[&base, files].concat())
}

/// Each test as `name status`, with the place of a failure.
fn results(sandbox: &Sandbox, options: &str) -> Vec<String> {
    let lines = sandbox.luaux(&format!("test --message-format json {options}")).json();
    let shown = |test: &serde_json::Value| {
        let place = test["failure"]["file"]
            .as_str()
            .map_or(String::new(), |file| format!(" {file}:{}", test["failure"]["line"]));
        Some(
            format!("{} {}{place}", test["test"].as_str()?, test["status"].as_str()?)
                .trim()
                .to_owned(),
        )
    };
    lines.iter().filter_map(shown).collect()
}

#[test]
fn each_way_to_go_wrong_fails_at_its_place_and_the_rest_still_runs() {
    let spec = "local Sword = require(script.Parent.Sword)
        return {
            raises = function() Sword.new():snap() end,
            loops = function() while true do pcall(function() while true do end end) end end,
            waits = function() workspace.ChildAdded:Wait() end,
            ticks = function() while true do task.wait(1) end end,
            strays = function() task.delay(1, function() error('stray') end) task.wait(2) end,
            passes = function() task.wait(86400) assert(Sword.new():hit() == 3) end,
        }";
    let sandbox = game(&[
        ("src/A.spec.luaux", spec),
        ("src/B.spec.luaux", "return { x = require('./Sword').new({ dmage = 1 }) }"),
        ("src/C.test.luau", "return 5"),
        ("src/__tests__/D.luau", "return { runs = function() end }"),
        ("src/__tests__/deeper/F.luau", "return { runsToo = function() end }"),
        ("src/__tests__/__snapshots__/D.snap.luau", "return { text = 'no test' }"),
        ("Packages/E.spec.luau", "error('a package')"),
    ]);
    let expected = [
        "raises failed src/Sword.luaux:7",
        "loops failed src/A.spec.luaux:4",
        "waits failed src/A.spec.luaux:5",
        "ticks failed src/A.spec.luaux:6",
        "strays failed src/A.spec.luaux:7",
        "passes passed",
        "failed src/B.spec.luaux:1",
        "failed src/C.test.luau:null",
        "runs passed",
        "runsToo passed",
    ];
    assert_eq!(results(&sandbox, "--timeout 1"), expected);
    sandbox.luaux("test src/B.spec.luaux").fails_with(&["E0301", "B.spec.luaux:1"]);
    sandbox
        .luaux("test src/A.spec.luaux --filter waits")
        .fails_with(&["ChildAdded never fires", "0 passed, 1 failed"]);
    sandbox
        .luaux("test src/A.spec.luaux --filter raises --message-format github")
        .fails_with(&["::error file=src/Sword.luaux,line=7"]);
}

#[test]
fn nothing_to_run_is_a_failure_and_so_is_a_missing_framework() {
    game(&[]).luaux("test").fails_with(&["there is no spec"]);
    let sandbox = game(&[("a.spec.luau", "return { one = function() end }")]);
    sandbox.luaux("test").ok();
    sandbox.luaux("test --filter two").fails_with(&["no test ran"]);
    game(&[("src/a.spec.luau", "return function() end")])
        .luaux("test")
        .fails_with(&["for TestEZ", "install"]);
    game(&[("src/a.spec.luau", "require(game.Packages.JestGlobals)")])
        .luaux("test")
        .fails_with(&["for Jest", "install"]);
}

#[test]
fn each_file_has_a_game_of_its_own_and_a_side() {
    let spec = "return { side = function()
        assert(not workspace:FindFirstChild('Part') and not _G.seen)
        Instance.new('Part', workspace) _G.seen = true
        assert(game:GetService('RunService'):IsClient())
    end }";
    let sandbox = game(&[("src/A.spec.luau", spec), ("src/B.spec.luau", spec)]);
    assert_eq!(results(&sandbox, "--client"), ["side passed", "side passed"]);
    assert_eq!(results(&sandbox, "src/A.spec.luau"), ["side failed src/A.spec.luau:4"]);
}

#[test]
fn coverage_counts_the_lines_of_the_source() {
    let spec = "return { hits = function() require('../src/Sword').new():hit() end }";
    let sandbox = game(&[("tests/Sword.spec.luaux", spec), ("src/Unused.luau", "return 1")]);
    sandbox.luaux("test --coverage").ok().says(&["2 of 3  src/Sword.luaux", "2 of 4  lines ran"]);
    let sword = "SF:src/Sword.luaux\nDA:4,1\nDA:7,0\nDA:10,1\nLF:3\nLH:2\nend_of_record\n";
    assert_eq!(
        sandbox.read(".luaux/lcov.info"),
        format!("{sword}SF:src/Unused.luau\nDA:1,0\nLF:1\nLH:0\nend_of_record\n")
    );
}

#[test]
fn watching_runs_the_specs_again() {
    let sandbox = game(&[(
        "tests/a.spec.luau",
        "return { hits = function() assert(require('../src/Sword').new():hit() == 3) end }",
    )]);
    let log = tempfile::NamedTempFile::new().unwrap();
    let _watching = Running(
        sandbox.luaux_command("test --watch").stderr(log.reopen().unwrap()).spawn().unwrap(),
    );
    let has_said = |words: &str| std::fs::read_to_string(log.path()).unwrap().contains(words);
    eventually("the first run", || has_said("1 passed"));
    // The watcher wakes for this, but it is no reason to run.
    sandbox.write("results.txt", "");
    sandbox.edit("src/Sword.luaux", "damage = 3", "damage = 4");
    eventually("the second run", || has_said("1 failed"));
    assert_eq!(std::fs::read_to_string(log.path()).unwrap().matches("1 passed").count(), 1);
}

/// Where `.ci/install-tools` puts a package of npm's.
fn installed(package: &str) -> PathBuf {
    let tools = std::env::var_os("LUAUX_TOOLS").map(PathBuf::from);
    tools
        .unwrap_or_else(|| std::env::home_dir().unwrap().join(".cache/luaux-tools"))
        .join("frameworks/node_modules")
        .join(package)
}

#[test]
#[ignore = "needs TestEZ; `bash .ci/run` runs it"]
fn testez_runs_with_its_hooks_and_its_skips() {
    let setup = "return function() beforeAll(function(context) context.damage = 3 end) it('sets up', function() end) end";
    let spec = "return function()
        local Sword = require(script.Parent.Sword)
        describe('Sword', function()
            it('hits', function(context) task.wait(60) expect(Sword.new():hit()).to.equal(context.damage) end)
            it('misses', function() expect(1).to.equal(2) end)
            it('loops', function() while true do end end)
            it('strays', function() task.spawn(error, 'stray') end)
            itSKIP('waits', function() end)
            it('hangs', function() workspace.ChildAdded:Wait() end)
            it('takes long', function() task.wait(3000) end)
            it('is in its thread', function() assert(debug.traceback():find('runPlanNode')) end)
        end)
        describe('Shop', function() beforeAll(function() error('no shop') end) end)
        describe('Door', function()
            beforeEach(function() workspace:WaitForChild('Door') end)
            it('opens', function() end)
        end)
    end";
    let sandbox = game(&[("src/init.spec.luau", setup), ("src/Sword.spec.luaux", spec)]);
    files_in(&installed("@rbxts/testez/src"))
        .iter()
        .for_each(|(name, bytes)| sandbox.write(&format!("DevPackages/TestEZ/{name}"), bytes));
    let expected = [
        "Sword hits passed",
        "Sword misses failed src/Sword.spec.luaux:5",
        "Sword loops failed src/Sword.spec.luaux:6",
        "Sword strays failed src/Sword.spec.luaux:null",
        "Sword waits skipped",
        "Sword hangs failed src/Sword.spec.luaux:9",
        "Sword takes long passed",
        "Sword is in its thread passed",
        "Shop beforeAll failed src/Sword.spec.luaux:13",
        "Door opens failed src/Sword.spec.luaux:15",
        "sets up passed",
    ];
    assert_eq!(results(&sandbox, "--timeout 1"), expected);
    assert_eq!(results(&sandbox, "--filter hits"), [expected[0], expected[8]]);
}

/// On npm, Jest's requires are strings, which Jest itself refuses. This makes them instances, as
/// Wally has them.
fn with_instance_requires(code: &str, is_init: bool) -> String {
    let instance = |path: &str| match path.strip_prefix("@pkg/") {
        Some(package) => format!(
            "script:FindFirstAncestor('DevPackages')['{}']",
            package.rsplit('/').next().unwrap()
        ),
        None => {
            let steps = path
                .trim_end_matches(".luau")
                .trim_end_matches(".lua")
                .split('/')
                .filter(|step| !matches!(*step, "." | "init" | ""));
            let steps: String = steps
                .map(|step| if step == ".." { ".Parent".into() } else { format!("['{step}']") })
                .collect();
            format!("script{}{steps}", if is_init { "" } else { ".Parent" })
        }
    };
    let code = code.replace("require('", "require(\"");
    let mut parts = code.split("require(\"");
    let first = parts.next().unwrap().to_owned();
    let join = |code: String, part: &str| {
        let (path, rest) = part.split_once(['"', '\'']).unwrap();
        format!("{code}require({}{rest}", instance(path))
    };
    parts.fold(first, join)
}

#[test]
#[ignore = "needs Jest; `bash .ci/run` runs it"]
fn jest_runs_and_spies_on_a_class() {
    let spec = "local JestGlobals = require(game.ReplicatedStorage.DevPackages.JestGlobals)
        local it, expect, jest = JestGlobals.it, JestGlobals.expect, JestGlobals.jest
        local Sword, test = require(script.Parent.Sword), require(game:GetService('TestService').Luaux)
        it('hits', function()
            local spy, part = jest.spyOn(Sword, 'hit'), Instance.new('Part')
            part.Touched:Connect(function() Sword.new():hit() end)
            test.fire(part.Touched)
            expect(spy).toHaveBeenCalledTimes(1)
        end)
        it('misses', function() expect({ 1 }).toEqual({ 2 }) end)
        it('snaps', function() Sword.new():snap() end)
        it.skip('waits', function() end)
        it('strays', function() task.spawn(function() error('stray') end) end)
        it('hangs', function() workspace.ChildAdded:Wait() end)
        it('takes a string', function() expect(require('@luaux/test').fire).toBeDefined() end)";
    let sandbox = game(&[
        ("src/Sword.spec.luaux", spec),
        ("DevPackages/JestGlobals.lua", "return require(script.Parent['jest-globals'])"),
    ]);
    for (name, bytes) in files_in(&installed(""))
        .iter()
        .filter(|(name, _)| name.ends_with(".lua") || name.ends_with(".luau"))
    {
        let Some((package, file)) = name
            .split_once("/src/")
            .or(name.split_once("/lib/"))
            .filter(|_| !name.starts_with("@rbxts"))
        else {
            continue;
        };
        let code = with_instance_requires(
            std::str::from_utf8(bytes).unwrap(),
            file.rsplit('/').next().unwrap().starts_with("init."),
        );
        sandbox.write(&format!("DevPackages/{}/{file}", package.rsplit('/').next().unwrap()), code);
    }
    let expected = [
        "hits passed",
        "misses failed src/Sword.spec.luaux:10",
        "snaps failed src/Sword.luaux:7",
        "waits skipped",
        "strays failed src/Sword.spec.luaux:13",
        "hangs failed src/Sword.spec.luaux:14",
        "takes a string passed",
    ];
    assert_eq!(results(&sandbox, "--timeout 100"), expected);
    assert_eq!(results(&sandbox, "--timeout 100 --filter hits"), ["hits passed"]);
}

#[test]
fn a_test_passes_only_by_reaching_its_end_in_time() {
    let spec = "return {
        resumed = function() task.delay(1, coroutine.resume, coroutine.running()) coroutine.yield() assert(false) end,
        cancelled = function() task.delay(1, task.cancel, coroutine.running()) task.wait(5) end,
        caught = function() pcall(function() while true do end end) end,
        deferring = function() local function again() task.defer(again) end again() task.wait() end,
        noisy = function() local every = game:GetService('RunService').Heartbeat:Connect(function() error('oops') end)
            task.wait(60) every:Disconnect() end,
    }";
    let sandbox = game(&[("src/A.spec.luaux", spec)]);
    let places = [
        ("resumed", "2"),
        ("cancelled", "null"),
        ("caught", "4"),
        ("deferring", "5"),
        ("noisy", "6"),
    ];
    assert_eq!(
        results(&sandbox, "--timeout 1"),
        places.map(|(name, line)| format!("{name} failed src/A.spec.luaux:{line}"))
    );
    let ran = sandbox.luaux("test --filter noisy");
    assert_eq!((ran.stdout + &ran.stderr).matches("oops").count(), 1);
}

#[test]
fn deferred_signals_a_projects_properties_and_destroyed_scripts_are_as_in_roblox() {
    let project = r#"{ "tree": { "$className": "DataModel", "ReplicatedStorage": { "$path": "out" },
        "Workspace": { "$properties": { "SignalBehavior": "Deferred" },
            "Wall": { "$className": "Part", "$properties": { "Position": [1, 2, 3] } },
            "Guard": { "$className": "Humanoid", "$properties": { "MaxHealth": 50 } } } } }"#;
    let spec = "local test = require('@luaux/test')
    return {
        loop = function()
            local count = Instance.new('IntValue')
            count.Changed:Connect(function() count.Value += 1 end)
            count.Value = 1
            task.wait()
        end,
        disconnect = function()
            local event, calls, connection = Instance.new('BindableEvent'), 0, nil
            connection = event.Event:Connect(function() calls += 1 connection:Disconnect() end)
            event:Fire() event:Fire() task.wait()
            assert(calls == 1)
        end,
        properties = function() assert(workspace.Wall.CFrame.Y == 2 and workspace.Guard.Health == 50) end,
        destroy = function()
            test.start(script.Parent.Counter)
            task.wait(2.5) script.Parent.Counter:Destroy() Instance.new('Part', workspace) task.wait(5)
            assert(_G.count == 2 and _G.ofModule == 7)
        end,
    }";
    let counter = "require('./Clock') _G.count = 0
        workspace.ChildAdded:Connect(function() _G.count += 10 end)
        task.spawn(function() while task.wait(1) do _G.count += 1 end end)";
    let clock = "_G.ofModule = 0 return task.spawn(function() while task.wait(1) do _G.ofModule += 1 end end)";
    let sandbox = game(&[
        ("default.project.json", project),
        ("src/A.spec.luau", spec),
        ("src/Counter.server.luau", counter),
        ("src/Clock.luau", clock),
    ]);
    assert_eq!(
        results(&sandbox, ""),
        [
            "loop failed src/A.spec.luau:5",
            "disconnect passed",
            "properties passed",
            "destroy passed"
        ]
    );
}

#[test]
fn a_started_script_has_its_own_side_and_stops_as_in_roblox() {
    let server = "local part = Instance.new('Part', workspace)
        game:GetService('Debris'):AddItem(part, 3)
        _G.ticks = 0
        coroutine.wrap(function() while task.wait(1) do _G.ticks += 1 end end)()";
    let client = "game:GetService('RunService').RenderStepped:Wait()
        _G.isClient = game:GetService('RunService'):IsClient()
        _G.gui = game.Players.LocalPlayer:WaitForChild('PlayerGui')";
    let spec = "local test = require('@luaux/test')
    local function endsBy(stop)
        local copy = script.Parent.Server:Clone()
        test.start(copy)
        task.wait(1.5) stop(copy) task.wait(5)
        assert(_G.ticks == 1 and not workspace:FindFirstChild('Part'))
    end
    return {
        disabled = function() endsBy(function(copy) copy.Enabled = false end) end,
        destroyed = function() endsBy(game.Destroy) end,
        sides = function()
            test.start(script.Parent.Client)
            task.wait(1)
            assert(_G.isClient and _G.gui and game:GetService('RunService'):IsServer())
            assert(game.Players.LocalPlayer == nil and #game.Players:GetPlayers() == 1)
        end,
    }";
    let sandbox = game(&[
        ("src/Server.server.luau", server),
        ("src/Client.client.luau", client),
        ("src/A.spec.luau", spec),
    ]);
    assert_eq!(results(&sandbox, ""), ["disabled passed", "destroyed passed", "sides passed"]);
}

#[test]
fn a_test_that_fills_the_memory_or_prints_without_end_is_cut_short() {
    let spec = "return {
        hoards = function() local all = {} while true do all[{}] = buffer.create(2^28) end end,
        prints = function() for _ = 1, 1000 do print(string.rep('x', 1000)) end end,
    }";
    let ran = game(&[("src/A.spec.luau", spec)]).luaux("test --timeout 100");
    let ran = ran.fails_with(&["A.spec.luau:2: this uses over", "1 passed", "rest is left out"]);
    assert!(ran.stderr.len() < 100_000);
}

#[test]
fn a_one_line_method_is_covered_only_if_it_is_called() {
    let shield = "class Shield
        function raise(self) return 1 end
        function lower(self) return 0 end
    end
    return Shield";
    let spec = "return { raises = function() require('./Shield').new():raise() end }";
    let sandbox = game(&[("src/Shield.luaux", shield), ("src/Shield.spec.luaux", spec)]);
    sandbox.luaux("test --coverage").ok();
    assert!(sandbox.read(".luaux/lcov.info").contains("Shield.luaux\nDA:2,1\nDA:3,0\nDA:5,1\n"));
}
