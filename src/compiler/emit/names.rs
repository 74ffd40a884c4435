//! Names for generated code that collide with none in the file, nor with each other.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::compiler::syntax::tokens::is_word_byte;

/// Every generated name starts with two underscores, which also exempts it from Luau's unused-name
/// lints.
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
            (is_word_start && source[start..].starts_with("__")).then(|| {
                source[start..]
                    .bytes()
                    .take_while(|&byte| is_word_byte(byte))
                    .map(char::from)
                    .collect()
            })
        };
        Self {
            taken: source.match_indices('_').filter_map(word_at).collect(),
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
            let name =
                if *counter == 1 { format!("__{stem}") } else { format!("__{stem}_{counter}") };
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
}
