//! Stands in for luau-lsp, and answers from the file that `LUAU_LSP_RECORDING` names. A request
//! that is not in it, at that very position, ends this program, as a crash would.
//!
//! Each notification is added to the file that `LUAU_LSP_LOG` names.
//!
//! To record again, run `cargo test -- positions_are_mapped` with `LUAU_LSP_REAL` set to the path
//! of a real luau-lsp.

use std::collections::BTreeMap;
use std::io::{BufReader, Write, stdin, stdout};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};
use std::{env, fs};

use lsp_server::{Message, Notification, Response};
use serde_json::{Value, json};

const PUBLISH: &str = "textDocument/publishDiagnostics";

type Recording = BTreeMap<String, Value>;

fn root() -> String {
    url::Url::from_directory_path(env::current_dir().unwrap()).unwrap().into()
}

fn key(method: &str, uri: &Value, position: &Value) -> String {
    let file = uri.as_str().unwrap_or_default().rsplit('/').next().unwrap();
    format!("{method} {file} {}:{}", position["line"], position["character"])
        .replace(" null:null", "")
}

fn messages(input: impl std::io::Read) -> impl Iterator<Item = Message> {
    let mut input = BufReader::new(input);
    std::iter::from_fn(move || Message::read(&mut input).ok()?)
}

fn replay(recording: &Recording) {
    let mut log = fs::File::options()
        .create(true)
        .append(true)
        .open(env::var("LUAU_LSP_LOG").unwrap())
        .unwrap();
    for message in messages(stdin()) {
        if let Message::Notification(notification) = &message {
            log.write_all(format!("{}\n", json!(notification)).as_bytes()).unwrap();
        }
        let answer: Message = match message {
            Message::Request(request) if request.method == "initialize" => {
                Response::new_ok(request.id, json!({})).into()
            }
            Message::Request(request) => {
                let key = key(
                    &request.method,
                    &request.params["textDocument"]["uri"],
                    &request.params["position"],
                );
                let Some(result) = recording.get(&key) else { return };
                Response::new_ok(request.id, result).into()
            }
            Message::Notification(opened) if opened.method == "textDocument/didOpen" => {
                let uri = &opened.params["textDocument"]["uri"];
                let diagnostics = recording.get(&key(PUBLISH, uri, &Value::Null));
                Notification::new(PUBLISH.into(), json!({ "uri": uri, "diagnostics": diagnostics }))
                    .into()
            }
            _ => continue,
        };
        answer.write(&mut stdout()).unwrap();
    }
}

fn record(program: &str, file: &str) {
    let mut real = Command::new(program)
        .args(env::args().skip(1))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, output) = (real.stdin.take().unwrap(), real.stdout.take().unwrap());
    let asked = Arc::new(Mutex::new(BTreeMap::new()));
    let asking = asked.clone();
    std::thread::spawn(move || {
        for message in messages(stdin()) {
            if let Message::Request(request) = &message
                && request.method != "initialize"
            {
                let key = key(
                    &request.method,
                    &request.params["textDocument"]["uri"],
                    &request.params["position"],
                );
                asking.lock().unwrap().insert(request.id.clone(), key);
            }
            message.write(&mut input).unwrap();
        }
    });
    let mut recording = Recording::new();
    for message in messages(output) {
        recording.extend(match &message {
            Message::Response(response) => asked
                .lock()
                .unwrap()
                .remove(&response.id)
                .zip(response.response_result.clone().ok()),
            Message::Notification(Notification { method, params }) if method == PUBLISH => {
                Some((key(PUBLISH, &params["uri"], &Value::Null), params["diagnostics"].clone()))
            }
            _ => None,
        });
        let lines: Vec<_> =
            recording.iter().map(|(key, value)| format!("{}: {value}", json!(key))).collect();
        fs::write(file, format!("{{\n{}\n}}\n", lines.join(",\n")).replace(&root(), "ROOT/"))
            .unwrap();
        message.write(&mut stdout()).unwrap();
    }
    real.wait().unwrap();
}

fn main() {
    let file = env::var("LUAU_LSP_RECORDING").unwrap();
    match env::var("LUAU_LSP_REAL") {
        Ok(program) => record(&program, &file),
        Err(_) => replay(
            &serde_json::from_str(&fs::read_to_string(file).unwrap().replace("ROOT/", &root()))
                .unwrap(),
        ),
    }
}
