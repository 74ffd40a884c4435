//! Every name that a script may have in a message, and the source file that it means.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::paths::{self, is_module};
use crate::project::Project;
use crate::project::requires::module_path;
use crate::project::tree::{InstanceId, STARTER_CONTAINERS, Tree};

/// These end the name of a player, or of a folder that we do not know.
const WORD_BREAKS: [char; 7] = [' ', '\t', '\'', '"', '(', '[', '\x1b'];

/// Source files by name. A name that several scripts share maps to `None`.
type Unambiguous = FxHashMap<String, Option<String>>;

fn insert_unambiguous(sources: &mut Unambiguous, name: String, source: &str) {
    sources.entry(name).or_insert(Some(source.to_owned())).take_if(|only| only != source);
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(char::is_alphanumeric).len()..]
}

#[derive(Default)]
pub struct Names {
    /// Full instance names, and paths as Lune and `luau` print them.
    exact: FxHashMap<String, String>,
    /// Scripts in Starter containers, by what follows `Players.<name>.` or `Workspace.<name>.`.
    starters: FxHashMap<(&'static str, String), String>,
    /// Scripts in models that code may clone to anywhere, by each suffix of their full name.
    templates: Unambiguous,
    /// Scripts of a project that is not a whole game, by the end of their full name.
    in_library: FxHashMap<String, String>,
    /// Scripts by their own name alone.
    short: Unambiguous,
    /// The last word of each name. Most colons in a log follow none of these, which saves a search.
    last_words: FxHashSet<String>,
    /// The short names that end in punctuation, such as `Sword (2)`.
    punctuated: FxHashSet<String>,
}

impl Names {
    pub fn new(project: &Project) -> Names {
        let sources = project.sources();
        let name_of = |path: &Path| paths::relative(path, &project.root);
        let mut names = Names::default();
        for source in sources.paths(&project.src).filter(|source| is_module(source)) {
            let output = project.output_of(&source);
            for chunk in [output.with_extension(""), module_path(&output), output] {
                names.exact.insert(name_of(&chunk), name_of(&source));
            }
        }
        let disk = sources.disk();
        let mut in_other_places = Unambiguous::default();
        let other_places = Tree::of_other_places(project, &disk);
        for place in other_places.iter().filter(|place| place.game().is_some()) {
            for (id, source) in scripts_of(place) {
                let full_name = place.names_below_root(id).join(".");
                insert_unambiguous(&mut in_other_places, full_name, &name_of(source));
            }
        }
        let unambiguous =
            in_other_places.into_iter().filter_map(|(name, file)| Some((name, file?)));
        names.exact.extend(unambiguous);
        let main_place = Tree::new(project, &disk);
        for (id, source) in scripts_of(&main_place) {
            names.add_script(&main_place, id, name_of(source));
        }

        let all = || names.exact.keys().chain(names.short.keys());
        let short = all().filter_map(|name| name.rsplit(['.', '/']).next());
        names.punctuated =
            short.filter(|name| last_word(name).is_empty()).map(String::from).collect();
        names.last_words = all().map(|name| last_word(name).to_owned()).collect();
        names
    }

    fn add_script(&mut self, tree: &Tree, id: InstanceId, source: String) {
        let below_game = tree.ancestry(id).filter(|&ancestor| Some(ancestor) != tree.game());
        let mut path: Vec<_> =
            below_game.map(|ancestor| tree.get(ancestor).name.as_str()).collect();
        path.reverse();
        for (container, starter) in STARTER_CONTAINERS {
            let Some(rest) = path.strip_prefix(starter).map(|rest| rest.join(".")) else {
                continue;
            };
            // A character, and a tool that is being held, are in the workspace.
            if matches!(container, "Character" | "Backpack") {
                self.starters.insert(("Workspace.", rest.clone()), source.clone());
            }
            self.starters.insert(("Players.", format!("{container}.{rest}")), source.clone());
        }
        if let ["ServerStorage" | "ReplicatedStorage" | "StarterPack", inside @ ..] = &path[..] {
            // A script's name alone, such as `Script`, would match too much.
            for start in 0..inside.len().saturating_sub(1) {
                insert_unambiguous(&mut self.templates, inside[start..].join("."), &source);
            }
        }
        insert_unambiguous(&mut self.short, tree.get(id).name.to_string(), &source);
        let by_full_name =
            if tree.game().is_some() { &mut self.exact } else { &mut self.in_library };
        by_full_name.insert(path.join("."), source);
    }

    /// A quick test that rules out most text.
    pub fn may_end(&self, text: &str) -> bool {
        if !text.ends_with(char::is_alphanumeric) {
            return self.punctuated.iter().any(|name| text.ends_with(name));
        }
        let word = last_word(text);
        // A colour code, such as `\x1b[31m`, runs into the word.
        let after_colour =
            word.trim_start_matches(|digit: char| digit.is_ascii_digit()).strip_prefix('m');
        self.last_words.contains(word)
            || after_colour.is_some_and(|word| self.last_words.contains(word))
    }

    pub fn source_of(&self, name: &str) -> Option<&str> {
        // Jest loads each module itself, under this prefix.
        let name = name.strip_prefix("LoadedCode.").unwrap_or(name);
        let name = name.strip_prefix("game.").unwrap_or(name);
        let source = self.exact.get(name).or_else(|| self.source_of_clone(name));
        source.or_else(|| self.source_by_suffix(name)).map(String::as_str)
    }

    pub fn source_of_short_name(&self, name: &str) -> Option<&str> {
        self.short.get(name)?.as_deref()
    }

    fn source_of_clone(&self, name: &str) -> Option<&String> {
        let service = ["Players.", "Workspace."].into_iter().find(|one| name.starts_with(one))?;
        let limit = name.find(|next| WORD_BREAKS.contains(&next) || matches!(next, ',' | ':'));
        let mut suffixes = suffixes(name, &['.'], limit);
        let below_player = suffixes.clone().nth(1);
        let starter = below_player.and_then(|rest| self.starters.get(&(service, rest.to_owned())));
        starter.or_else(|| suffixes.find_map(|suffix| self.templates.get(suffix))?.as_ref())
    }

    /// For a library's script in any game, or an output's path from any folder.
    fn source_by_suffix(&self, name: &str) -> Option<&String> {
        // Folders above the project may have spaces in their names.
        let is_absolute = name.starts_with('/') || matches!(name.get(1..3), Some(":\\" | ":/"));
        let limit = if is_absolute { name.find(": ") } else { name.find(WORD_BREAKS) };
        let mut instances = [name].into_iter().chain(suffixes(name, &['.'], limit));
        let files = [name].into_iter().chain(suffixes(name, &['/', '\\'], limit));
        let mut files = files.filter(|path| path.contains(['/', '\\']));
        instances
            .find_map(|suffix| self.in_library.get(suffix))
            .or_else(|| files.find_map(|path| self.exact.get(&path.replace('\\', "/"))))
    }
}

fn scripts_of(tree: &Tree) -> impl Iterator<Item = (InstanceId, &Path)> {
    let with_source = tree.ids().filter_map(|id| Some((id, tree.get(id).source.as_deref()?)));
    with_source.filter(|(_, source)| is_module(source))
}

/// What follows each separator that comes before `limit`, longest first.
fn suffixes<'n>(
    name: &'n str,
    separators: &'static [char],
    limit: Option<usize>,
) -> impl Iterator<Item = &'n str> + Clone {
    let searched = &name[..limit.unwrap_or(name.len())];
    searched.match_indices(separators).map(|(index, _)| &name[index + 1..])
}
