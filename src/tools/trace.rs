//! `luaux trace`: rewrites the locations in pasted output to the files that they were written in.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::paths::{self, is_module};
use crate::project::Project;
use crate::project::config::json;
use crate::project::requires::module_path;
use crate::project::tree::{STARTER_CONTAINERS, Tree};

/// Longer than any instance's full name or any path.
const LONGEST_NAME: usize = 1000;

const NEVER_IN_A_WORD: [char; 7] = [' ', '\t', '\'', '"', '(', '[', '\x1b'];

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(char::is_alphanumeric).len()..]
}

fn keep_if_only(sources: &mut FxHashMap<String, Option<String>>, name: String, source: &str) {
    sources.entry(name).or_insert(Some(source.to_owned())).take_if(|only| only != source);
}

/// The pieces of a line of JSON, each up to an escaped line break or tab.
fn pieces_of_json(line: &str) -> Vec<&str> {
    let (mut pieces, mut start, mut is_escaped) = (Vec::new(), 0, false);
    for (index, byte) in line.bytes().enumerate() {
        if is_escaped && matches!(byte, b'n' | b'r' | b't') {
            pieces.push(&line[start..=index]);
            start = index + 1;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    pieces.push(&line[start..]);
    pieces
}

/// Every name that a script may go by in a message, and its source.
#[derive(Default)]
pub struct Tracer {
    /// Full instance names, and paths as Lune and `luau` print them.
    exact: FxHashMap<String, String>,
    /// Scripts in Starter containers, by what follows `Players.<name>.` or `Workspace.<name>.`.
    cloned: FxHashMap<(&'static str, String), String>,
    /// Scripts in the storage services, by each end of their full name that only one has. Tools are
    /// kept there.
    stored: FxHashMap<String, Option<String>>,
    /// Scripts of a project that is not a whole game, by the end of their full name.
    tails: FxHashMap<String, String>,
    /// Scripts by their own name, where only one has it.
    leaves: FxHashMap<String, Option<String>>,
    /// The last word of each name. Most colons in a log follow no such word, which spares the
    /// search.
    last_words: FxHashSet<String>,
    /// The scripts' own names that end in no word, such as `Sword (2)`.
    leaves_with_marks: FxHashSet<String>,
}

impl Tracer {
    pub fn new(project: &Project) -> Tracer {
        let sources = project.sources();
        let name_of = |path: &Path| paths::relative(path, &project.root);
        let mut tracer = Tracer::default();
        for source in sources.paths(&project.src).filter(|source| is_module(source)) {
            let output = project.output_of(&source);
            for chunk in [output.with_extension(""), module_path(&output), output] {
                tracer.exact.insert(name_of(&chunk), name_of(&source));
            }
        }
        let (disk, mut in_other_places) = (sources.disk(), FxHashMap::default());
        for place in
            Tree::of_other_places(project, &disk).iter().filter(|place| place.game().is_some())
        {
            for (id, source) in
                place.ids().filter_map(|id| Some((id, place.get(id).source.as_deref()?)))
            {
                keep_if_only(
                    &mut in_other_places,
                    place.names_below_root(id).join("."),
                    &name_of(source),
                );
            }
        }
        tracer
            .exact
            .extend(in_other_places.into_iter().filter_map(|(name, source)| Some((name, source?))));
        let tree = Tree::new(project, &disk);
        for id in tree.ids() {
            let Some(source) =
                tree.get(id).source.as_deref().filter(|source| is_module(source)).map(name_of)
            else {
                continue;
            };
            let mut names: Vec<&str> = tree
                .ancestry(id)
                .filter(|&ancestor| Some(ancestor) != tree.game())
                .map(|ancestor| tree.get(ancestor).name.as_str())
                .collect();
            names.reverse();
            for (container, template) in STARTER_CONTAINERS {
                let Some(rest) = names.strip_prefix(template).map(|rest| rest.join(".")) else {
                    continue;
                };
                // A character, and a tool that is being held, are in the workspace.
                if matches!(container, "Character" | "Backpack") {
                    tracer.cloned.insert(("Workspace.", rest.clone()), source.clone());
                }
                tracer.cloned.insert(("Players.", format!("{container}.{rest}")), source.clone());
            }
            if let ["ServerStorage" | "ReplicatedStorage", inside @ ..] = &names[..] {
                // A script's name alone, such as `Script`, would match too much.
                for start in 0..inside.len().saturating_sub(1) {
                    keep_if_only(&mut tracer.stored, inside[start..].join("."), &source);
                }
            }
            keep_if_only(&mut tracer.leaves, tree.get(id).name.to_string(), &source);
            if tree.game().is_some() { &mut tracer.exact } else { &mut tracer.tails }
                .insert(names.join("."), source);
        }
        let names = || tracer.exact.keys().chain(tracer.leaves.keys());
        let leaves = names().filter_map(|name| name.rsplit(['.', '/']).next());
        tracer.leaves_with_marks =
            leaves.filter(|leaf| last_word(leaf).is_empty()).map(String::from).collect();
        tracer.last_words = names().map(|name| last_word(name).to_owned()).collect();
        tracer
    }

    pub fn rewrite(&self, text: &str) -> String {
        // Elsewhere, `\n` may be part of a Windows path.
        let is_json = |line: &str| {
            line.contains("\":") || line.trim_start().starts_with('"') && line.contains("\\n")
        };
        let rewrite = |line: &str| match is_json(line) {
            true => pieces_of_json(line)
                .into_iter()
                .map(|piece| self.rewrite_line(piece, true))
                .collect(),
            false => self.rewrite_line(line, false),
        };
        text.split_inclusive('\n').map(rewrite).collect()
    }

    fn rewrite_line(&self, line: &str, is_json: bool) -> String {
        let mut rewritten = String::new();
        let mut copied = 0;
        // The last source on this line, which tells what the bare name in Studio's suffix means.
        let mut last_source = None;
        for (separator, _) in line.match_indices([':', '\'', ',']) {
            let near = line
                .ceil_char_boundary(separator.saturating_sub(LONGEST_NAME))
                .max(copied.min(separator));
            let (before, after) = (&line[near..separator], &line[separator..]);
            let (number, is_frame) = after
                .strip_prefix("', Line ")
                .map_or((&after[1..], false), |number| (number, true));
            // `ScriptContext.Error` gives `Name, line 8 - function f`.
            let spelt_out = after.strip_prefix(", line ");
            let number = spelt_out.unwrap_or(number);
            let is_location = is_frame || spelt_out.is_some() || after.starts_with(':');
            if !number.starts_with(|digit: char| digit.is_ascii_digit()) || !is_location {
                continue;
            }
            if !self.may_end_in_a_name(before.strip_suffix("\"]").unwrap_or(before)) {
                continue;
            }
            let found = match is_frame {
                true => before.rfind("Script '").and_then(|start| {
                    Some((start, self.source_of(&before[start + "Script '".len()..])?))
                }),
                false => {
                    self.name_ending(before).or_else(|| self.quoted_chunk(before)).or_else(|| {
                        self.studio_suffix(
                            &line[copied.min(near)..near],
                            before,
                            last_source.clone(),
                        )
                    })
                }
            };
            let Some((start, source)) = found else { continue };
            let quoted = json::quote(source);
            let written = if is_json { &quoted[1..quoted.len() - 1] } else { source };
            rewritten.extend([&line[copied.min(near)..near + start], written, ":"]);
            copied = line.len() - number.len();
            last_source = Some((source, before[start..].to_owned()));
        }
        rewritten + &line[copied..]
    }

    fn may_end_in_a_name(&self, text: &str) -> bool {
        let last = text.chars().next_back();
        if !last.is_some_and(char::is_alphanumeric) {
            return self.leaves_with_marks.iter().any(|leaf| text.ends_with(leaf));
        }
        let word = last_word(text);
        // A colour code, such as `\x1b[31m`, runs into the word.
        let after_colour =
            word.trim_start_matches(|digit: char| digit.is_ascii_digit()).strip_prefix('m');
        self.last_words.contains(word)
            || after_colour.is_some_and(|word| self.last_words.contains(word))
    }

    /// Lune's `[string "out/shared/Sword"]`.
    fn quoted_chunk(&self, text: &str) -> Option<(usize, &str)> {
        let (before, name) = text.strip_suffix("\"]")?.rsplit_once("[string \"")?;
        Some((before.len(), self.source_of(name)?))
    }

    /// The longest known name that `text` ends with. Names hold spaces and dots, so each start is
    /// tried.
    fn name_ending(&self, text: &str) -> Option<(usize, &str)> {
        let is_inside_name = |before: char| before.is_alphanumeric() || "_./\\-".contains(before);
        let starts = text.char_indices().map(|(index, _)| index);
        // A colour code ends in a letter.
        let follows_colour = |start: usize| {
            text[..start].strip_suffix('m').is_some_and(|code| {
                code.trim_end_matches(|part: char| part.is_ascii_digit() || part == ';')
                    .ends_with("\x1b[")
            })
        };
        let mut starts = starts
            .filter(|&start| !text[..start].ends_with(is_inside_name) || follows_colour(start));
        starts.find_map(|start| Some((start, self.source_of(&text[start..])?)))
    }

    fn source_of(&self, name: &str) -> Option<&str> {
        // Jest loads each module itself, under this prefix.
        let name = name.strip_prefix("LoadedCode.").unwrap_or(name);
        let name = name.strip_prefix("game.").unwrap_or(name);
        let is_word = |text: &str| !text.contains(NEVER_IN_A_WORD);
        let cloned = || {
            let (service, rest) = ["Players.", "Workspace."]
                .into_iter()
                .find_map(|service| Some((service, name.strip_prefix(service)?)))?;
            let (_, inside) = rest.split_once('.').filter(|(player, _)| is_word(player))?;
            let stored = || {
                let tool = if service == "Players." { inside.split_once('.')?.1 } else { inside };
                self.stored.get(tool)?.as_ref()
            };
            self.cloned.get(&(service, inside.to_owned())).or_else(stored)
        };
        // Folders above the project may have spaces in their names.
        let is_absolute = name.starts_with('/')
            || name.get(1..3).is_some_and(|drive| drive == ":\\" || drive == ":/");
        let limit = if is_absolute { name.find(": ") } else { name.find(NEVER_IN_A_WORD) };
        let ends = |separators: &'static [char]| {
            name[..limit.unwrap_or(name.len())]
                .match_indices(separators)
                .map(|(index, _)| &name[index + 1..])
        };
        let tail = || [name].into_iter().chain(ends(&['.'])).find_map(|tail| self.tails.get(tail));
        let path = || {
            [name].into_iter().chain(ends(&['/', '\\'])).find_map(|path| {
                self.exact.get(&path.replace('\\', "/")).filter(|_| path.contains(['/', '\\']))
            })
        };
        self.exact.get(name).or_else(cloned).or_else(tail).or_else(path).map(String::as_str)
    }

    /// The `Name` of `  -  Server - Name:12`.
    fn studio_suffix<'s>(
        &'s self,
        earlier: &str,
        text: &str,
        last_source: Option<(&'s str, String)>,
    ) -> Option<(usize, &'s str)> {
        let is_context = |before: &str| {
            let before = before
                .trim_end()
                .strip_suffix('-')
                .filter(|_| before.ends_with(' '))
                .map(str::trim_end);
            before.is_some_and(|before| {
                [" Server", " Client", " Studio", " Edit"]
                    .iter()
                    .any(|context| before.ends_with(context))
            })
        };
        let start = text
            .rmatch_indices("- ")
            .map(|(dash, _)| text.len() - text[dash + 1..].trim_start().len())
            .find(|&start| is_context(&text[..start]))?;
        let leaf = &text[start..];
        let same_script = last_source
            .filter(|(_, name)| name.strip_suffix(leaf).is_some_and(|parent| parent.ends_with('.')))
            .map(|(source, _)| source);
        // A full name that is still there, and ends alike, is a script that is not ours.
        let endings = [":", "'"].map(|after| format!(".{leaf}{after}"));
        let is_foreign =
            endings.iter().any(|ending| text[..start].contains(ending) || earlier.contains(ending));
        Some((
            start,
            same_script.or_else(|| self.leaves.get(leaf).filter(|_| !is_foreign)?.as_deref())?,
        ))
    }
}
