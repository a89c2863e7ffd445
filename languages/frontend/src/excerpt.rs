//! The part of a source that one message shows.
//!
//! codespan-reporting prints whole lines and every line of a span. It is given this short text in
//! place of the source, so that a message stays small even if the program is one line of 16 MB.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};
use ir::Span;

use crate::Source;

/// Lines up to this many bytes are shown whole.
const WHOLE_LINE: usize = 200;
/// Of a longer line, this much is shown on each side of where a span starts.
const CONTEXT: usize = 50;

pub(crate) struct Excerpt<'s> {
    source: &'s Source,
    text: String,
    /// Each line's number in the source, and its start in `text`.
    lines: Vec<(usize, usize)>,
    /// Each range of the source that was copied, and its start in `text`.
    pieces: Vec<(Range<usize>, usize)>,
}

impl<'s> Excerpt<'s> {
    /// The lines where the spans start.
    pub(crate) fn new(source: &'s Source, spans: impl Iterator<Item = Span>) -> Excerpt<'s> {
        let mut excerpt = Excerpt { source, text: String::new(), lines: vec![], pieces: vec![] };
        let starts = spans.filter_map(Span::range).map(|range| source.clamp(range.start));
        let mut starts: Vec<usize> = starts.collect();
        starts.sort_unstable();
        let line_at = |offset: &usize| source.line_at(*offset);
        for starts in starts.chunk_by(|a, b| line_at(a) == line_at(b)) {
            let number = line_at(&starts[0]);
            // One line between two labels is printed, and two or more become a row of dots.
            let previous = excerpt.lines.last().map_or(number, |&(previous, _)| previous);
            for between in (previous + 1..number).take(2) {
                excerpt.add_line(between, &[source.line_range(between).start]);
            }
            excerpt.add_line(number, starts);
        }
        excerpt
    }

    fn add_line(&mut self, number: usize, offsets: &[usize]) {
        self.lines.push((number, self.text.len()));
        let line = self.source.line_range(number);
        let reach = if line.len() <= WHOLE_LINE { WHOLE_LINE } else { CONTEXT };
        let mut copied = line.start;
        for &offset in offsets {
            let start = self.source.clamp(offset.saturating_sub(reach)).max(copied);
            let end = self.source.clamp(offset + reach).min(line.end);
            if start > copied {
                self.text.push('…');
            }
            self.pieces.push((start..end, self.text.len()));
            // A control character could drive the terminal.
            let is_unsafe = |c: char| c.is_ascii_control() && c != '\t';
            self.text.push_str(&self.source.text()[start..end].replace(is_unsafe, "?"));
            copied = end;
        }
        self.text.push_str(if copied < line.end { "…\n" } else { "\n" });
    }

    /// Where the shown part of a span lies in the excerpt.
    pub(crate) fn range_of(&self, span: Span) -> Option<Range<usize>> {
        let range = span.range()?;
        let start = self.source.clamp(range.start);
        let (piece, at) = self.pieces.iter().find(|(piece, _)| start <= piece.end)?;
        let end = self.source.clamp(range.end).clamp(start, piece.end);
        Some(at + start - piece.start..at + end - piece.start)
    }
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(self.source.name())
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&self, (): (), offset: usize) -> Result<usize, Error> {
        Ok(self.lines.partition_point(|&(_, start)| start <= offset).saturating_sub(1))
    }

    fn line_number(&self, (): (), index: usize) -> Result<usize, Error> {
        Ok(self.lines.get(index).map_or(0, |&(number, _)| number))
    }

    fn column_number(&self, (): (), _line: usize, offset: usize) -> Result<usize, Error> {
        let piece = self.pieces.iter().rfind(|&&(_, at)| at <= offset);
        Ok(piece.map_or(1, |(piece, at)| self.source.position_at(piece.start + offset - at).column))
    }

    fn line_range(&self, (): (), index: usize) -> Result<Range<usize>, Error> {
        let start = |index: usize| self.lines.get(index).map_or(self.text.len(), |line| line.1);
        Ok(start(index)..start(index + 1))
    }
}
