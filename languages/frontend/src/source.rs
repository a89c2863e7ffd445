//! The text of a program, and the lines that its spans fall on.

use std::ops::Range;

use ir::Span;

/// A named text whose lines end in `\n`.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
    /// Columns need no counting then, however long the line.
    is_ascii: bool,
}

/// A place as an editor names it. Both parts count from 1, the column in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let text = text.into();
        let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Source { name: name.into(), is_ascii: text.is_ascii(), text, line_starts }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line, counted from 1, where a span starts.
    pub fn line_of(&self, span: Span) -> Option<usize> {
        Some(self.line_at(span.range()?.start))
    }

    /// The line and column where a span starts.
    pub fn position(&self, span: Span) -> Option<Position> {
        Some(self.position_at(span.range()?.start))
    }

    /// The text of a line, counted from 1, without its newline.
    pub fn line(&self, number: usize) -> Option<&str> {
        (1..=self.line_starts.len()).contains(&number).then(|| &self.text[self.line_range(number)])
    }

    pub(crate) fn line_at(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&line_start| line_start <= offset)
    }

    pub(crate) fn position_at(&self, offset: usize) -> Position {
        let offset = self.clamp(offset);
        let line = self.line_at(offset);
        let before = &self.text[self.line_starts[line - 1]..offset];
        let column = 1 + if self.is_ascii { before.len() } else { before.chars().count() };
        Position { line, column }
    }

    pub(crate) fn line_range(&self, number: usize) -> Range<usize> {
        let end = self.line_starts.get(number).map_or(self.text.len(), |next| next - 1);
        self.line_starts[number - 1]..end
    }

    /// The nearest offset at or before this one where the text can be cut.
    pub(crate) fn clamp(&self, offset: usize) -> usize {
        self.text.floor_char_boundary(offset)
    }
}
