//! Keeps the names that lowering makes up out of what the user reads.

use crate::compiler::interface::is_metamethod;
use crate::compiler::syntax::tokens::is_word_byte;

/// How the names of generated types end. These turn up in other files' messages too.
const TYPE_SUFFIXES: [&str; 10] = [
    "Base",
    "Class",
    "Self",
    "Meta",
    "Type",
    "Private",
    "PrivateMethods",
    "PrivateStatics",
    "Methods",
    "Statics",
];

/// `message` with each generated name put back as the user knows it: `__SwordSelf` as `Sword`,
/// `__count_2` as `count`. It is about `output`, which was made from `source`.
pub fn hide_generated_names(message: &str, source: &str, output: &str) -> String {
    let words =
        message.as_bytes().chunk_by(|&one, &other| is_word_byte(one) == is_word_byte(other));
    let restore = |word: &str| {
        let is_luau_name =
            is_metamethod(word) || matches!(word, "__index" | "__newindex" | "__init");
        let stem = word
            .strip_prefix("__")
            .filter(|stem| !stem.is_empty() && !is_luau_name && !source.contains(word))?;
        let stem = stem
            .rsplit_once('_')
            .filter(|(_, number)| number.parse::<u32>().is_ok())
            .map_or(stem, |(stem, _)| stem);
        match TYPE_SUFFIXES.iter().find_map(|&suffix| {
            Some((stem.strip_suffix(suffix).filter(|name| !name.is_empty())?, suffix))
        }) {
            Some((class, "Base")) => Some(format!("base of {class}")),
            Some((class, "Class")) => Some(format!("class {class}")),
            Some((class, "Methods" | "PrivateMethods")) => Some(format!("methods of {class}")),
            Some((class, "Statics" | "PrivateStatics")) => Some(format!("statics of {class}")),
            Some((name, _)) => Some(name.to_owned()),
            None => (word == "__new" || output.contains(word)).then(|| stem.to_owned()),
        }
    };
    words
        .map(String::from_utf8_lossy)
        .map(|word| restore(&word).unwrap_or_else(|| word.into_owned()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_lose_our_names_and_keep_the_users() {
        let message = "'__SwordSelf' é '__SwordClass' '__count_2' '__add' '__mine' '__version'";
        let hidden = hide_generated_names(message, "local __mine", "local __mine, __count_2");
        assert_eq!(hidden, "'Sword' é 'class Sword' 'count' '__add' '__mine' '__version'");
    }
}
