//! "Did you mean": which names are close enough to be typos of one another.

/// Avoids quadratic time in a file with many mistakes and many names.
const MAX_CANDIDATES: usize = 1200;

fn distance(written: &str, candidate: &str) -> usize {
    strsim::osa_distance(&written.to_ascii_lowercase(), &candidate.to_ascii_lowercase())
}

/// The candidate that `written` is most likely a misspelling of.
pub fn nearest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let allowed = written.len().div_ceil(3).min(3).min(written.len().saturating_sub(1));
    candidates
        .into_iter()
        .take(MAX_CANDIDATES)
        .filter(|candidate| {
            *candidate != written
                && candidate.len().abs_diff(written.len()) <= allowed
                && candidate.len() < 200
        })
        .map(|candidate| (distance(written, candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Whether a new name is suspiciously like an existing one. Stricter than `nearest`, as the new
/// name may well be meant: `x` and `y`, `slot1` and `slot2`, or `minX` and `minY`.
pub fn is_near_miss(written: &str, existing: &str) -> bool {
    if written.eq_ignore_ascii_case(existing) {
        return written != existing;
    }
    let (shorter, longer) = (written.len().min(existing.len()), written.len().max(existing.len()));
    // Short names often differ by one letter on purpose, but seldom by two swapped ones.
    let has_letters_of = |one: &str, other: &str| other.chars().all(|letter| one.contains(letter));
    let is_shuffled = longer == 4
        && shorter == 4
        && has_letters_of(existing, written)
        && has_letters_of(written, existing);
    let could_be_a_typo = ((5..200).contains(&longer) || is_shuffled)
        && longer - shorter <= 1
        && written.as_bytes().first() == existing.as_bytes().first();
    could_be_a_typo && stem(written) != stem(existing) && distance(written, existing) == 1
}

/// Whether `written` is `meant` in another case, with two neighbouring letters swapped, or with one
/// letter more or less. That letter is neither the first nor the last, as `_name` and `names` are
/// names of their own.
pub fn is_typo_of(written: &str, meant: &str) -> bool {
    if written.eq_ignore_ascii_case(meant) {
        return written != meant;
    }
    let same = written.bytes().zip(meant.bytes()).take_while(|(one, other)| one == other).count();
    match (&written.as_bytes()[same..], &meant.as_bytes()[same..]) {
        ([], _) | (_, []) => false,
        ([a, b, rest @ ..], [c, d, other_rest @ ..]) if (a, b) == (d, c) && rest == other_rest => {
            written.len() > 2
        }
        (one, other) => {
            let has_extra =
                |long: &[u8], short: &[u8]| long[0].is_ascii_alphabetic() && long[1..] == *short;
            same > 0 && (has_extra(one, other) || has_extra(other, one))
        }
    }
}

/// The name without a suffix such as the `1` of `slot1` or the `X` of `minX`.
fn stem(name: &str) -> &str {
    name.trim_end_matches(|last: char| last.is_ascii_digit() || last.is_ascii_uppercase())
}

/// "`a`, `b` and `c`", cut short when there are many.
pub fn quoted_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut names = names.into_iter();
    let mut quoted: Vec<String> =
        names.by_ref().take(SHOWN).map(|name| format!("`{name}`")).collect();
    let last = match names.count() {
        0 => quoted.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if quoted.is_empty() { last } else { format!("{} and {last}", quoted.join(", ")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_name_wins_and_far_ones_are_not_offered() {
        assert_eq!(nearest("Damage", ["damages", "damage"]), Some("damage"));
        assert_eq!(nearest("tol", ["tool", "name"]), Some("tool"));
        assert_eq!(nearest("z", ["x", "y"]), None);
        assert_eq!(nearest("speed", ["damage"]), None);
    }

    #[test]
    fn a_typo_is_one_slip_of_the_fingers() {
        for written in ["Health", "helath", "heath", "heallth", "ehalth", "healht"] {
            assert!(is_typo_of(written, "health"), "{written}");
        }
        for written in
            ["health", "healths", "healt", "_health", "wealth", "hearth", "heal1th", "é", ""]
        {
            assert!(!is_typo_of(written, "health"), "{written}");
        }
    }

    #[test]
    fn families_of_names_are_not_near_misses() {
        for (written, existing) in
            [("damge", "damage"), ("onhit", "onHit"), ("swnig", "swing"), ("nmae", "name")]
        {
            assert!(is_near_miss(written, existing), "{written}");
        }
        for (written, existing) in [
            ("y", "x"),
            ("size", "side"),
            ("slot2", "slot1"),
            ("speedY", "speedX"),
            ("setName", "getName"),
            ("_name", "name"),
        ] {
            assert!(!is_near_miss(written, existing), "{written}");
        }
    }
}
