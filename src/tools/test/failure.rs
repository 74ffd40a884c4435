//! One form for the failures of all three kinds of spec: a message, a place, and the user's own
//! frames.

use std::path::Path;

use crate::base::paths;
use crate::project::ownership::is_in_packages;
use crate::tools::run::{CHUNK_NAME, Scripts};

pub struct Failure {
    pub message: String,
    /// As it is shown. It is the spec, if the failure names no file of the user's.
    pub file: String,
    pub line: Option<usize>,
    /// Each is `file:line`, and perhaps a function's name.
    pub frames: Vec<String>,
}

/// The file, the line and the rest of `file:line rest`.
fn split_place(text: &str) -> Option<(&str, usize, &str)> {
    text.match_indices(':').find_map(|(colon, _)| {
        let (file, after) = (&text[..colon], &text[colon + 1..]);
        let digits =
            after.len() - after.trim_start_matches(|next: char| next.is_ascii_digit()).len();
        (file == CHUNK_NAME || paths::is_module(Path::new(file))).then_some((
            file,
            after[..digits].parse().ok()?,
            &after[digits..],
        ))
    })
}

/// Without the codes that color text in a terminal.
fn without_colors(text: &str) -> String {
    let mut parts = text.split("\u{1b}[");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |plain, part| plain + part.split_once('m').map_or(part, |(_, rest)| rest))
}

impl Failure {
    pub fn read(text: &str, scripts: &Scripts, spec: &Path) -> Failure {
        let root = &scripts.workspace.resolver.project.root;
        let is_users = |file: &str| {
            let path = paths::normalize(&scripts.base.join(file));
            path.is_file() && !is_in_packages(&path, root)
        };
        let (text, mut lines, mut frames, mut place) =
            (without_colors(text), Vec::new(), Vec::new(), None);
        for line in text.lines().map(|line| line.replacen("runtime error: ", "", 1)) {
            let bare = line.trim().trim_start_matches("at ");
            let Some((file, number, rest)) = split_place(bare) else {
                lines.extend(
                    (!bare.starts_with("[C]") && bare != "stack traceback:").then_some(line),
                );
                continue;
            };
            if is_users(file) {
                place.get_or_insert((file.to_owned(), number));
            }
            match rest.strip_prefix(": ") {
                // The first message's place is shown in front of it.
                Some(message) if lines.is_empty() => lines.push(message.to_owned()),
                Some(_) => lines.push(line.clone()),
                None => {
                    frames.extend(is_users(file).then(|| bare.replacen(" function ", " in ", 1)))
                }
            }
        }
        frames.dedup();
        let (file, line) = place
            .map_or((paths::relative(spec, scripts.base), None), |(file, line)| (file, Some(line)));
        Failure { message: lines.join("\n").trim().to_owned(), file, line, frames }
    }
}
