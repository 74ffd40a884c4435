//! Reads the error text of any of the three kinds of spec into a message, a place and a stack.

use std::path::Path;

use crate::base::paths;
use crate::project::ownership::Ownership;
use crate::tools::run::{CHUNK_NAME, Scripts};

pub struct Failure {
    pub message: String,
    /// The first of the user's files that the error names, or else the spec.
    pub file: String,
    pub line: Option<usize>,
    /// The user's own frames. Each is `file:line`, and perhaps a function's name.
    pub frames: Vec<String>,
}

/// Text of the form `file:line rest`.
struct Located<'t> {
    file: &'t str,
    line: usize,
    rest: &'t str,
}

impl Located<'_> {
    fn parse(text: &str) -> Option<Located<'_>> {
        text.match_indices(':').find_map(|(colon, _)| {
            let (file, after) = (&text[..colon], &text[colon + 1..]);
            let rest = after.trim_start_matches(|next: char| next.is_ascii_digit());
            let line = after[..after.len() - rest.len()].parse().ok()?;
            // A colon before the name belongs to a message that only mentions the file.
            let is_script = paths::is_module(Path::new(file)) && !file.contains(": ");
            (is_script || file == CHUNK_NAME).then_some(Located { file, line, rest })
        })
    }
}

/// Removes the codes that color text in a terminal.
fn without_colors(text: &str) -> String {
    let mut parts = text.split("\u{1b}[");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |plain, part| plain + part.split_once('m').map_or(part, |(_, rest)| rest))
}

impl Failure {
    pub fn read(text: &str, scripts: &Scripts, spec: &Path) -> Failure {
        let project = &scripts.workspace.resolver.project;
        let ownership = Ownership::new(project);
        let is_users = |file: &str| {
            let path = paths::normalize(&scripts.base.join(file));
            path == spec || path.is_file() && ownership.owns(&path, &project.root)
        };
        let mut failure = Failure {
            message: String::new(),
            file: paths::relative(spec, scripts.base),
            line: None,
            frames: Vec::new(),
        };
        for line in without_colors(text).lines() {
            failure.add_line(&line.replacen("runtime error: ", "", 1), &is_users);
        }
        failure.frames.dedup();
        failure.message = failure.message.trim().to_owned();
        failure
    }

    fn add_line(&mut self, line: &str, is_users: &dyn Fn(&str) -> bool) {
        let bare = line.trim().trim_start_matches("at ");
        // Jest writes `Error: ` in front of a message that may start with its place.
        let Some(found) = Located::parse(bare.trim_start_matches("Error: ")) else {
            if !bare.starts_with("[C]") && bare != "stack traceback:" {
                self.message.extend([line, "\n"]);
            }
            return;
        };
        if self.line.is_none() && is_users(found.file) {
            (self.file, self.line) = (found.file.to_owned(), Some(found.line));
        }
        match found.rest.strip_prefix(": ") {
            // The reporter shows the first message's place. An error that was raised again has
            // several places in a row.
            Some(rest) if self.message.trim().is_empty() => self.add_line(rest, is_users),
            Some(_) => self.message.extend([line, "\n"]),
            None if is_users(found.file) => {
                self.frames.push(bare.replacen(" function ", " in ", 1))
            }
            None => {}
        }
    }
}
