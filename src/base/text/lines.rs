//! Converts between byte offsets and lines with columns. Both count from 0.

#[derive(Debug, Clone, Copy)]
pub enum ColumnUnit {
    /// Luau's tools.
    Byte,
    /// Our diagnostics.
    Character,
    /// Editors and source maps.
    Utf16,
}

impl ColumnUnit {
    fn width(self, character: char) -> usize {
        match self {
            ColumnUnit::Byte => character.len_utf8(),
            ColumnUnit::Character => 1,
            ColumnUnit::Utf16 => character.len_utf16(),
        }
    }
}

#[derive(Debug)]
pub struct LineIndex<'t> {
    text: &'t str,
    starts: Vec<usize>,
}

impl<'t> LineIndex<'t> {
    /// Only `\n` ends a line, as in Luau.
    pub fn new(text: &'t str) -> Self {
        let starts = std::iter::once(0)
            .chain(text.match_indices('\n').map(|(newline, _)| newline + 1))
            .collect();
        Self { text, starts }
    }

    /// A lone `\r` ends a line too, as the language server protocol says.
    pub fn for_editor(text: &'t str) -> Self {
        let mut index = Self::new(text);
        let after_returns = text.match_indices('\r').map(|(offset, _)| offset + 1);
        index
            .starts
            .extend(after_returns.filter(|&next| text.as_bytes().get(next) != Some(&b'\n')));
        index.starts.sort();
        index
    }

    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    pub fn line_start(&self, line: usize) -> usize {
        self.starts.get(line).copied().unwrap_or(self.text.len())
    }

    pub fn position(&self, offset: usize, unit: ColumnUnit) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line(offset);
        let before = &self.text[self.starts[line]..offset];
        let column = match unit {
            ColumnUnit::Byte => before.len(),
            ColumnUnit::Character => before.chars().count(),
            ColumnUnit::Utf16 => before.encode_utf16().count(),
        };
        (line, column)
    }

    /// A column past the end of its line means that end, and a line past the last the text's end.
    pub fn offset(&self, line: usize, column: usize, unit: ColumnUnit) -> usize {
        let start = self.line_start(line);
        let content = self.text[start..self.line_start(line.saturating_add(1))]
            .trim_end_matches(['\n', '\r']);
        let mut passed = 0;
        let is_past = |&(_, character): &(usize, char)| {
            passed += unit.width(character);
            passed > column
        };
        start + content.char_indices().find(is_past).map_or(content.len(), |(index, _)| index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_the_unit_asked_for() {
        let text = "a\r\n🗡é=x\r\n";
        let index = LineIndex::new(text);
        let x = text.find('x').unwrap();
        for (unit, column) in
            [(ColumnUnit::Byte, 7), (ColumnUnit::Character, 3), (ColumnUnit::Utf16, 4)]
        {
            assert_eq!(index.position(x, unit), (1, column));
            assert_eq!(index.offset(1, column, unit), x);
        }
        assert_eq!(index.offset(0, 99, ColumnUnit::Utf16), 1);
        assert_eq!(index.offset(99, 0, ColumnUnit::Utf16), text.len());
    }
}
