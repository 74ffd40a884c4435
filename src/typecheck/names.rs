//! Keeps the names that lowering makes up out of what the user reads.

use crate::analysis::interface::is_metamethod;
use crate::syntax::tokens::is_word_byte;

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
    fn messages_lose_our_names_and_keep_the_users() {
        let message = "'__SwordSelf' é '__SwordClass' '__count_2' '__add' '__mine'";
        assert_eq!(hide_generated_names(message, "local __mine"), "'Sword' é 'class Sword' 'count' '__add' '__mine'");
    }
}
