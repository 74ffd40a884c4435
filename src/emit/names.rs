//! Names for generated code that collide with none in the file, nor with each other.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::interface::is_metamethod;
use crate::syntax::tokens::is_word_byte;

/// Every generated name starts with two underscores, which also exempts it from Luau's unused-name lints.
pub struct Names {
    taken: FxHashSet<String>,
    shared: FxHashMap<(Option<usize>, String), String>,
    /// The last number tried after each stem.
    counters: FxHashMap<String, usize>,
}

impl Names {
    pub fn new(source: &str) -> Self {
        let word_at = |(start, _): (usize, &str)| {
            let is_word_start = start == 0 || !is_word_byte(source.as_bytes()[start - 1]);
            is_word_start
                .then(|| source[start..].bytes().take_while(|&byte| is_word_byte(byte)).map(char::from).collect())
        };
        Self {
            taken: source.match_indices("__").filter_map(word_at).collect(),
            shared: FxHashMap::default(),
            counters: FxHashMap::default(),
        }
    }

    /// A name that has not been given out before.
    pub fn unique(&mut self, stem: &str) -> String {
        let stem = stem.trim_start_matches('_');
        let counter = self.counters.entry(stem.to_owned()).or_default();
        loop {
            *counter += 1;
            let name = if *counter == 1 { format!("__{stem}") } else { format!("__{stem}_{counter}") };
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// The same name each time for one stem, for things whose scopes never need to tell them apart.
    pub fn shared(&mut self, stem: &str) -> String {
        self.remembered(None, stem)
    }

    /// The same name each time for one stem and one `owner`.
    pub fn keyed(&mut self, owner: usize, stem: &str) -> String {
        self.remembered(Some(owner), stem)
    }

    fn remembered(&mut self, owner: Option<usize>, stem: &str) -> String {
        let key = (owner, stem.to_owned());
        if let Some(name) = self.shared.get(&key) {
            return name.clone();
        }
        let name = self.unique(stem);
        self.shared.insert(key, name.clone());
        name
    }
}

/// `message` with each generated name put back as the user knows it: `__SwordSelf` as `Sword`, `__count_2` as `count`.
/// A name that `source` has is the user's own.
pub fn hide_generated_names(message: &str, source: &str) -> String {
    let words = message.as_bytes().chunk_by(|&one, &other| is_word_byte(one) == is_word_byte(other));
    let restore = |word: &[u8]| {
        let word = String::from_utf8_lossy(word);
        let is_luau_name =
            is_metamethod(&word) || matches!(&*word, "__index" | "__newindex" | "__init" | "__mode" | "__metatable");
        let Some(stem) =
            word.strip_prefix("__").filter(|stem| !stem.is_empty() && !is_luau_name && !source.contains(&*word))
        else {
            return word.into_owned();
        };
        let stem =
            stem.rsplit_once('_').filter(|(_, number)| number.parse::<u32>().is_ok()).map_or(stem, |(stem, _)| stem);
        let named = ["Self", "Meta", "Type"]
            .iter()
            .find_map(|suffix| stem.strip_suffix(suffix))
            .filter(|name| !name.is_empty());
        stem.strip_suffix("Class").map_or(named.unwrap_or(stem).to_owned(), |class| format!("class {class}"))
    };
    words.map(restore).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_avoid_the_file_and_each_other() {
        let mut names = Names::new("local __pass, a__x = __pass_2");
        assert_eq!(
            [names.shared("pass"), names.shared("pass"), names.unique("pass"), names.unique("x")],
            ["__pass_3", "__pass_3", "__pass_4", "__x"]
        );
    }

    #[test]
    fn messages_lose_our_names_and_keep_the_users() {
        let message = "'__SwordSelf' é '__SwordClass' '__count_2' '__add' '__mine'";
        assert_eq!(hide_generated_names(message, "local __mine"), "'Sword' é 'class Sword' 'count' '__add' '__mine'");
    }
}
