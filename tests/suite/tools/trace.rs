use std::io::Write;
use std::process::Stdio;

use crate::support::*;

const PROJECT: &str = r#"{ "tree": { "$className": "DataModel",
    "ReplicatedStorage": { "Shared": { "$path": "out/shared" } },
    "StarterPack": { "$path": "out/tools" },
    "StarterPlayer": { "StarterPlayerScripts": { "Client": { "$path": "out/client" } } } } }"#;

/// Each line as it is pasted, then as it is rewritten. `=` leaves it as it is.
const LINES: &str = r#"
12:01:02.345  ReplicatedStorage.Shared.Sword:14: bad: 1  -  Server - Sword:14
12:01:02.345  src/shared/Sword.luaux:14: bad: 1  -  Server - src/shared/Sword.luaux:14
12:01:02.345  Script 'ReplicatedStorage.Shared.My Mod.v2', Line 3 - function hit  -  Studio - My Mod.v2:3
12:01:02.345  src/shared/My Mod.v2.luaux:3 - function hit  -  Studio - src/shared/My Mod.v2.luaux:3
Hp is not a valid member of Part  -  Client  -  Sword:7
Hp is not a valid member of Part  -  Client  -  src/shared/Sword.luaux:7
2025-01-02T03:04:05.678Z [FLog::Error] Players.Jo_99.PlayerScripts.Client:2: oops
2025-01-02T03:04:05.678Z [FLog::Error] src/client/init.client.luaux:2: oops
Players.Jo.Backpack.Axe.Swing:5 function swing, Workspace.Jo.Axe.Swing:6
src/tools/Axe/Swing.server.luaux:5 function swing, src/tools/Axe/Swing.server.luaux:6
error while running module: ./out/shared/Sword.luau:9: ReplicatedStorage.Shared.Plain:1: x
error while running module: src/shared/Sword.luaux:9: src/shared/Plain.lua:1: x
    Script '/home/jo smith/game/out/shared/Sword', Line 4 - function 'hit'
    src/shared/Sword.luaux:4 - function 'hit'
C:\Users\Jo Smith\game\out\client\init.client.luau:8: no
src/client/init.client.luaux:8: no
ServerStorage.Other.Sword:5: not ours  -  Server - Sword:5
=
ReplicatedStorage.Shared.Sword, line 8 - function f, [string "out/shared/Sword"]:8: no
src/shared/Sword.luaux:8 - function f, src/shared/Sword.luaux:8: no
Script ‘ReplicatedStorage.Shared.Sword’, Line 3  -  Studio - Sword:3
src/shared/Sword.luaux:3  -  Studio - src/shared/Sword.luaux:3
Script "ReplicatedStorage.Shared.Sword", Line 3 ...ReplicatedStorage.Shared.Sword, Line 4
src/shared/Sword.luaux:3 ...src/shared/Sword.luaux:4
Workspace.Axe.Swing:1 Workspace.Characters.Jo.Axe.Swing:2 Workspace.Door.Swing:3
src/tools/Axe/Swing.server.luaux:1 src/tools/Axe/Swing.server.luaux:2 Workspace.Door.Swing:3
Workspace.Door is gone, says StarterPack.Axe.Swing:1
Workspace.Door is gone, says src/tools/Axe/Swing.server.luaux:1
{"m":"\ud83d\udde1 \"a\"\nScript \u0027ReplicatedStorage.Shared.Sword\u0027, Line 2\n"}
{"m":"\ud83d\udde1 \"a\"\nsrc/shared/Sword.luaux:2\n"}
["C:\\new\\out\\shared\\Sword.luau:1","out\/shared\/Sword:2","[string \"out/shared/Sword\"]:3"]
["src/shared/Sword.luaux:1","src/shared/Sword.luaux:2","src/shared/Sword.luaux:3"]
level=error msg="boom\n./out/shared/Sword:4\n\tReplicatedStorage.Shared.Sword:5"
level=error msg="boom\nsrc/shared/Sword.luaux:4\n\tsrc/shared/Sword.luaux:5"
XReplicatedStorage.Shared.Sword:1 Script '[C]', Stack Begin 12:30
="#;

#[test]
fn locations_are_rewritten_in_every_format_and_other_text_is_left() {
    let files = [
        "shared/Sword.luaux",
        "shared/My Mod.v2.luaux",
        "shared/Plain.lua",
        "client/init.client.luaux",
        "tools/Axe/Swing.server.luaux",
    ];
    let sandbox = Sandbox::new(&[("default.project.json", PROJECT)]);
    files.iter().for_each(|file| sandbox.write(&format!("src/{file}"), ""));
    let lines: Vec<_> = LINES.lines().skip(1).collect();
    let pasted: String = lines.chunks(2).map(|pair| format!("{}\r\n", pair[0])).collect();
    let expected: String = lines
        .chunks(2)
        .map(|pair| format!("{}\r\n", if pair[1] == "=" { pair[0] } else { pair[1] }))
        .collect();
    assert_eq!(sandbox.pipe("trace", &pasted).ok().stdout, expected);
    sandbox.write("log.txt", crate::compiler::input::utf16(&pasted, u16::to_le_bytes));
    assert_eq!(sandbox.luaux("trace log.txt").ok().stdout, expected);
}

#[test]
fn a_live_log_is_rewritten_line_by_line() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "")]);
    let printed = std::fs::File::create(sandbox.path("printed")).unwrap();
    let mut command = sandbox.luaux_command("trace");
    let mut trace = Running(command.stdin(Stdio::piped()).stdout(printed).spawn().unwrap());
    trace.0.stdin.as_mut().unwrap().write_all(b"out/A.luau:1: boom\nout/A").unwrap();
    eventually("the first line", || sandbox.read("printed") == "src/A.luaux:1: boom\n");
}
