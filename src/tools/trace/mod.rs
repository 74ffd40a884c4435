//! `luaux trace`: rewrites the locations in pasted output to the files that they were written in.

mod escapes;
mod names;

use self::escapes::Unescaped;
use self::names::Names;
use crate::project::Project;
use crate::project::config::json;

/// Longer than any instance's full name or any path.
const LONGEST_NAME: usize = 1000;

/// What stands between a script's name and its line number.
const SEPARATORS: [&str; 3] = [":", ", Line ", ", line "];

/// What a name may be wrapped in: by Lune, by Studio, and by a forum that curls the quotes.
const WRAPPERS: [(&str, &str); 4] =
    [("[string \"", "\"]"), ("Script '", "'"), ("Script \"", "\""), ("Script ‘", "’")];

/// A script's name in a line. It ends where the line number starts.
struct Location<'t> {
    start: usize,
    end: usize,
    source: &'t str,
}

pub struct Tracer {
    names: Names,
}

impl Tracer {
    pub fn new(project: &Project) -> Tracer {
        Tracer { names: Names::new(project) }
    }

    pub fn rewrite(&self, text: &str) -> String {
        let rewrite = |line: &str| {
            let escaped = Unescaped::new(line).map(|unescaped| self.locate_in_escaped(&unescaped));
            let locations = escaped.filter(|found| !found.is_empty());
            replace(line, locations.unwrap_or_else(|| self.locate(line)))
        };
        text.split_inclusive('\n').map(rewrite).collect()
    }

    fn locate_in_escaped(&self, unescaped: &Unescaped) -> Vec<Location<'_>> {
        let (mut locations, mut line_start) = (Vec::new(), 0);
        for line in unescaped.text.split_inclusive(['\n', '\r']) {
            let original = |offset: usize| unescaped.original_offset(line_start + offset);
            locations.extend(self.locate(line).into_iter().map(|found| Location {
                start: original(found.start),
                end: original(found.end),
                ..found
            }));
            line_start += line.len();
        }
        locations
    }

    fn locate(&self, line: &str) -> Vec<Location<'_>> {
        let mut locations = Vec::<Location>::new();
        for (separator, _) in line.match_indices([':', ',']) {
            let after = SEPARATORS.iter().find_map(|one| line[separator..].strip_prefix(one));
            let is_number = |text: &&str| text.starts_with(|digit: char| digit.is_ascii_digit());
            let Some(number) = after.filter(is_number) else { continue };
            let previous = locations.last();
            let earliest = line.ceil_char_boundary(separator.saturating_sub(LONGEST_NAME));
            let from = earliest.max(previous.map_or(0, |previous| previous.end));
            let before = &line[from..separator];
            let previous = previous.map(|one| (&line[one.start..one.end], one.source));
            if let Some((start, source)) = self.name_at_end(before, previous) {
                let end = line.len() - number.len();
                locations.push(Location { start: from + start, end, source });
            }
        }
        locations
    }

    /// Where the name starts, and its source. `previous` is the text and the source of the last
    /// location on this line.
    fn name_at_end<'s>(
        &'s self,
        text: &str,
        previous: Option<(&str, &'s str)>,
    ) -> Option<(usize, &'s str)> {
        for (opening, closing) in WRAPPERS {
            if let Some(inner) =
                text.strip_suffix(closing).filter(|inner| self.names.may_end(inner))
                && let Some((before, name)) = inner.rsplit_once(opening)
            {
                return Some((before.len(), self.names.source_of(name)?));
            }
        }
        if !self.names.may_end(text) {
            return None;
        }
        self.full_name_at_end(text).or_else(|| self.studio_suffix(text, previous))
    }

    /// The longest known name. Names may have spaces and dots, so every start is tried.
    fn full_name_at_end(&self, text: &str) -> Option<(usize, &str)> {
        let mut starts = text
            .char_indices()
            .map(|(index, _)| index)
            .filter(|&start| may_precede_a_name(&text[..start]));
        starts.find_map(|start| Some((start, self.names.source_of(&text[start..])?)))
    }

    /// The `Name` of `  -  Server - Name:12`, which Studio adds to each line.
    fn studio_suffix<'s>(
        &'s self,
        text: &str,
        previous: Option<(&str, &'s str)>,
    ) -> Option<(usize, &'s str)> {
        let (dash, _) =
            text.rmatch_indices("- ").find(|&(dash, _)| ends_in_context(&text[..dash]))?;
        let name = text[dash + 1..].trim_start();
        let start = text.len() - name.len();
        let has_it_in_full = |text: &str| {
            [":", ",", "'", "\"", "’"].iter().any(|after| text.contains(&format!(".{name}{after}")))
        };
        match previous {
            Some((full_name, source)) if has_it_in_full(full_name) => Some((start, source)),
            // A full name that was not recognised belongs to a script from elsewhere.
            _ if has_it_in_full(&text[..start]) => None,
            _ => Some((start, self.names.source_of_short_name(name)?)),
        }
    }
}

fn ends_in_context(text: &str) -> bool {
    [" Server", " Client", " Studio", " Edit"].iter().any(|one| text.trim_end().ends_with(one))
}

fn may_precede_a_name(text: &str) -> bool {
    let is_part_of_a_name = |last: char| last.is_alphanumeric() || "_./\\-".contains(last);
    let ends_in_colour_code = text.strip_suffix('m').is_some_and(|code| {
        code.trim_end_matches(|part: char| part.is_ascii_digit() || part == ';').ends_with("\x1b[")
    });
    !text.ends_with(is_part_of_a_name) || ends_in_colour_code || text.ends_with("...")
}

fn replace(line: &str, locations: Vec<Location>) -> String {
    let is_json = line.contains("\":") || line.trim_start().starts_with('"');
    let (mut rewritten, mut copied) = (String::new(), 0);
    for Location { start, end, source } in locations {
        let quoted = json::quote(source);
        let written = if is_json { &quoted[1..quoted.len() - 1] } else { source };
        rewritten.extend([&line[copied..start], written, ":"]);
        copied = end;
    }
    rewritten + &line[copied..]
}
