//! Half-typed files and bad messages.

use std::io::Write;

use super::*;

#[test]
fn every_feature_answers_while_a_file_is_typed() {
    let (_sandbox, mut editor) = project();
    let text = format!(
        "{HEADER}class Axe<T> extends Sword\r\n\toverload __init function(self, a: T) super({{ damage = #`é{{a}}` }}) end end\nend\nf(Axe(1):aim(2, 3))\nhoist function f(x) assert(class.isinstance(x, Axe)) return x.damage end"
    );
    editor.open(MAIN, "");
    for (end, _) in text.char_indices() {
        // By turns, at the end of the file and above the rest of it.
        let below = text[end..]
            .find('\n')
            .filter(|_| end % 2 == 0)
            .map_or("", |newline| &text[end + newline..]);
        editor.change(MAIN, Value::Null, &format!("{}{below}", &text[..end]));
        for feature in
            ["completion", "hover", "signatureHelp", "definition", "references", "documentSymbol"]
        {
            ask_at(&mut editor, feature, cursor(&format!("{}|", &text[..end])));
        }
    }
    editor.change(MAIN, Value::Null, &text);
    editor.diagnostics(MAIN, 0);
}

#[test]
fn an_edit_that_is_not_unicode_keeps_the_document_in_step() {
    let (_sandbox, mut editor) = project();
    let (start, uri) = (r#"{"line":2,"character":7}"#, editor.uri(MAIN));
    let head = format!(
        r#"{{"jsonrpc":"2.0","method":"textDocument/didChange","params":{{"textDocument":{{"uri":"{uri}","version":1}},
        "contentChanges":[{{"range":{{"start":{start},"end":{start}}},"text":""#
    );
    let cases: [(&[u8], usize); 5] = [
        (br"\ud83d", 1),
        (br"\uDDE1\uD83D", 2),
        (br"\ud83d\ud83d\udde1", 3),
        (br"\\\\ud83d\ud83d", 8),
        (b"\xE9", 1),
    ];
    for (typed, width) in cases {
        editor.open(MAIN, &format!("{HEADER}print('', sword.damge)"));
        editor.diagnostics(MAIN, 1);
        editor.send_raw([head.as_bytes(), typed, br#""}]}}"#].concat());
        editor.ask("no/such", json!({}));
        assert!(
            !editor.unread.iter().any(|sent| sent.method == "unreadable"),
            "{}",
            typed.escape_ascii()
        );
        // Those of the text before the edit may be sent once more.
        let mut ranges = std::iter::repeat_with(|| editor.diagnostics(MAIN, 1)[0]["range"].clone());
        assert_eq!(
            ranges.find(|found| *found != range(2, 16, 21)),
            Some(range(2, 16 + width, 21 + width))
        );
    }
}

#[test]
fn bad_requests_are_refused_and_the_server_goes_on() {
    let (_sandbox, mut editor) = project();
    editor.send_raw("{ not json");
    editor.send_raw("[]");
    editor.input.write_all(b"Content-Length: some\r\n\r\n{}").unwrap();
    editor.ask("no/such", json!({}));
    assert_eq!(
        editor.unread.iter().filter(|sent| sent.params.to_string().contains("-32700")).count(),
        3
    );
    editor.tell("textDocument/didChange", json!(7));
    editor.change("never/opened.luaux", range(1, 2, 3), "x");
    assert_eq!(
        editor.ask("textDocument/hover", json!({})).response_result.unwrap_err().code,
        -32602
    );
    assert_eq!(editor.ask("no/such", json!({})).response_result.unwrap_err().code, -32601);
    editor.open(MAIN, "print('🗡')");
    editor.change(MAIN, range(0, 8, 2), "x");
    editor.change(MAIN, range(99, 0, 99), "x");
    assert_eq!(ask_at(&mut editor, "hover", json!({ "line": 999, "character": 999 })), Value::Null);
    assert_eq!(completions(&mut editor, "sword:|"), "aim swing");

    editor.ask("shutdown", Value::Null).response_result.unwrap();
    editor.tell("exit", Value::Null);
    eventually("the exit", || editor.server.try_wait().unwrap().is_some());
    assert!(editor.server.wait().unwrap().success());
}
