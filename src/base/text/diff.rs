//! The lines that differ between two texts.

use std::fmt::Write;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

const CONTEXT_LINES: usize = 3;

/// Each range of old lines, with the range of new lines that replaces it.
pub fn changed_lines(old: &str, new: &str) -> Vec<(Range<usize>, Range<usize>)> {
    // Git's variant, which accepts a longer diff where the shortest would take quadratic time.
    let diff = Diff::compute(Algorithm::Myers, &InternedInput::new(old, new));
    let widen = |lines: Range<u32>| lines.start as usize..lines.end as usize;
    diff.hunks().map(|hunk| (widen(hunk.before), widen(hunk.after))).collect()
}

/// The hunks of a unified diff, as `patch` reads them.
pub fn unified_diff(old: &str, new: &str) -> String {
    let [old_lines, new_lines] =
        [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut diff = String::new();
    for hunk in changed_lines(old, new)
        .chunk_by(|(one, _), (next, _)| next.start - one.end <= 2 * CONTEXT_LINES)
    {
        let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
        let (above, below) =
            (first.0.start.min(CONTEXT_LINES), (old_lines.len() - last.0.end).min(CONTEXT_LINES));
        let range = |start: usize, end: usize| match end + below - (start - above) {
            0 => format!("{start},0"),
            1 => format!("{}", start - above + 1),
            count => format!("{},{count}", start - above + 1),
        };
        _ = writeln!(
            diff,
            "@@ -{} +{} @@",
            range(first.0.start, last.0.end),
            range(first.1.start, last.1.end)
        );
        let mut done = first.0.start - above;
        for (removed, added) in hunk {
            push_lines(&mut diff, ' ', &old_lines[done..removed.start]);
            push_lines(&mut diff, '-', &old_lines[removed.clone()]);
            push_lines(&mut diff, '+', &new_lines[added.clone()]);
            done = removed.end;
        }
        push_lines(&mut diff, ' ', &old_lines[done..done + below]);
    }
    diff
}

fn push_lines(diff: &mut String, mark: char, lines: &[&str]) {
    for line in lines {
        let ending = if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" };
        _ = write!(diff, "{mark}{line}{ending}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hunks_have_their_context_and_mark_a_missing_line_break() {
        let diff = unified_diff("a\n1\n2\n3\n4\n5\n6\n7\nz", "1\n2\n3\n4\n5\n6\n7\nz\n");
        let last = "@@ -6,4 +5,4 @@\n 5\n 6\n 7\n-z\n\\ No newline at end of file\n+z\n";
        assert_eq!(diff, format!("@@ -1,4 +1,3 @@\n-a\n 1\n 2\n 3\n{last}"));
        assert_eq!(unified_diff("", "a\n"), "@@ -0,0 +1 @@\n+a\n");
    }
}
