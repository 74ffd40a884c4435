//! The table in `docs/architecture.md` against the source.

use std::collections::BTreeSet;

use crate::support::*;

/// The top-level modules that `code` names after `crate::`.
fn used_by(code: &str) -> BTreeSet<&str> {
    let code = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split("crate::").skip(1));
    let names = paths.flat_map(|path| path.strip_prefix('{').map_or(vec![path], |list| list.split(", ").collect()));
    names.filter_map(|name| name.split(|next: char| !next.is_alphanumeric()).next()).collect()
}

#[test]
fn each_part_uses_only_what_its_row_allows() {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| part")).skip(2).take_while(|line| !line.is_empty());
    let mut sources = files_in(&repository("src"));
    let mut above = BTreeSet::new();
    for cells in rows.map(|row| row.split('|').map(str::trim).collect::<Vec<_>>()) {
        let part = cells[1].trim_matches('`');
        above.insert(part);
        let listed = cells[3].split('`').skip(1).step_by(2).chain([part]).collect();
        let allowed = if cells[3] == "all of the above" { above.clone() } else { listed };
        let files: Vec<_> = sources.extract_if(.., |file, _| file.split(['/', '.']).next() == Some(part)).collect();
        assert!(!files.is_empty(), "there is no `{part}`");
        for (file, code) in files {
            let code = String::from_utf8(code).unwrap();
            assert_eq!(used_by(&code).difference(&allowed).next(), None, "in src/{file}");
            let reads_files = ["fs::", "::fs", "File::", ".exists()", ".is_file()", ".is_dir()"]
                .iter()
                .any(|sign| code.contains(sign));
            assert!(above.contains("project") || !reads_files, "src/{file} looks at the disk");
            assert!(!code.contains("super::super"), "src/{file} must name other parts from `crate`");
        }
    }
    assert_eq!(sources.keys().collect::<Vec<_>>(), ["lib.rs", "main.rs"], "these have no row");
}
