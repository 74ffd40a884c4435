use sourcemap::SourceMap;

use crate::support::*;

/// Each word of `text`, with its line and its column in UTF-16 units.
fn words(text: &str) -> Vec<(u32, u32, &str)> {
    let is_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let of_line = |(line, number): (_, u32)| {
        let words =
            str::split(line, |character| !is_word(character)).filter(|word| !word.is_empty());
        words.map(move |word| {
            (
                number,
                line[..word.as_ptr() as usize - line.as_ptr() as usize].encode_utf16().count()
                    as u32,
                word,
            )
        })
    };
    text.lines().zip(0..).flat_map(of_line).collect()
}

#[test]
fn every_word_of_the_users_traces_back_to_where_it_was_written() {
    let sandbox = Sandbox::swords();
    sandbox.write("src/Odd.luaux", "print('🗡é', late)\r\nclass A x = '🗡' .. marker function f(self) return marker end end\r\nlocal function late() end\r\nprint(--[[\r\n-- ]] marker)\r\n");
    sandbox.luaux("build").ok();
    for name in sandbox.names("src").iter().filter_map(|name| name.strip_suffix(".luaux")) {
        let (source, output) =
            (sandbox.read(&format!("src/{name}.luaux")), sandbox.read(&format!("out/{name}.luau")));
        let map = SourceMap::from_slice(sandbox.read(&format!("out/{name}.luau.map")).as_bytes())
            .unwrap();
        assert_eq!(map.get_source_contents(0), Some(source.as_str()));
        assert_eq!(
            map.get_source(0).unwrap(),
            format!("{}src/{name}.luaux", "../".repeat(name.matches('/').count() + 1))
        );

        let mut traced = Vec::new();
        for (line, column, word) in words(&output) {
            let token = map.lookup_token(line, column).unwrap();
            assert_eq!(token.get_src_line(), line, "{name}: `{word}` left its line");
            traced.extend((token.get_dst_col() == column).then_some((
                line,
                token.get_src_col(),
                word,
            )));
        }
        // Lowering rewrites the words that declare things. These are always copied.
        let is_kept = |word: &str| {
            ["marker", "victim", "require", "Connect", "return", "print"].contains(&word)
        };
        let has_no_code = |line: &str| {
            line.contains("abstract function")
                || line.trim_start().starts_with("--") && !line.contains("]]")
        };
        let is_erased = |line: u32| has_no_code(source.lines().nth(line as usize).unwrap());
        for word in
            words(&source).into_iter().filter(|(line, _, word)| is_kept(word) && !is_erased(*line))
        {
            assert!(traced.contains(&word), "{name}: nothing maps to {word:?}");
        }
    }
}

#[test]
fn maps_can_be_turned_off_and_then_go() {
    let sandbox = Sandbox::new(&[("src/A.luaux", "return 1")]);
    sandbox.luaux("build").ok();
    assert_eq!(sandbox.names("out"), ["A.luau", "A.luau.map"]);
    sandbox.write("luaux.toml", "[build]\nsource-maps = false");
    sandbox.luaux("build").ok();
    assert_eq!(sandbox.names("out"), ["A.luau"]);
}
