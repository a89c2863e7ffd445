//! Showing a [`Diagnostic`]: to a person through codespan-reporting, or to a program as JSON.

use std::io;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files;
use codespan_reporting::term::termcolor::{Buffer, WriteColor};
use codespan_reporting::term::{self, Config};
use serde::Serialize;

use crate::excerpt::Excerpt;
use crate::{Diagnostic, Label, Position, Severity, Source};

impl Severity {
    /// The kind of message, in words.
    pub fn name(self) -> &'static str {
        match self {
            Severity::SyntaxError => "syntax error",
            Severity::SemanticError => "semantic error",
            Severity::RunTimeError => "run-time error",
            Severity::Warning => "warning",
            Severity::Remark => "remark",
        }
    }
}

impl Diagnostic {
    /// The message with the lines that it points at, and a blank line after them.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        self.write(source, &mut buffer).expect("an excerpt holds every label, and memory takes it");
        String::from_utf8_lossy(buffer.as_slice()).into_owned()
    }

    /// Writes what [`Diagnostic::render`] gives.
    pub fn write(&self, source: &Source, out: &mut dyn WriteColor) -> io::Result<()> {
        let labels = || std::iter::once(&self.primary).chain(&self.related);
        let excerpt = Excerpt::new(source, labels().map(|label| label.span));
        let labels = labels().enumerate().filter_map(|(index, label)| {
            let make =
                if index == 0 { codespan::Label::primary } else { codespan::Label::secondary };
            Some(make((), excerpt.range_of(label.span)?).with_message(&label.text))
        });
        let heading = match self.severity {
            Severity::SyntaxError => codespan::Diagnostic::error().with_code("syntax"),
            Severity::SemanticError => codespan::Diagnostic::error().with_code("semantic"),
            Severity::RunTimeError => codespan::Diagnostic::error().with_code("run time"),
            Severity::Warning => codespan::Diagnostic::warning(),
            Severity::Remark => codespan::Diagnostic::note(),
        };
        let diagnostic = heading
            .with_message(&self.message)
            .with_labels(labels.collect())
            .with_notes(self.notes.clone());
        match term::emit_to_write_style(out, &Config::default(), &excerpt, &diagnostic) {
            Ok(()) => Ok(()),
            Err(files::Error::Io(error)) => Err(error),
            Err(error) => Err(io::Error::other(error)),
        }
    }

    /// One JSON object on one line. `start` and `end` hold a `line` and a `column`, counted from
    /// 1, or are null; `end` is just past the place.
    pub fn to_json(&self, source: &Source) -> String {
        let message = JsonMessage {
            file: source.name(),
            severity: self.severity.name(),
            message: &self.message,
            place: JsonPlace::new(&self.primary, source),
            related: self.related.iter().map(|label| JsonPlace::new(label, source)).collect(),
            notes: &self.notes,
        };
        serde_json::to_string(&message).expect("texts and numbers always serialise")
    }
}

#[derive(Serialize)]
struct JsonMessage<'a> {
    file: &'a str,
    severity: &'a str,
    message: &'a str,
    #[serde(flatten)]
    place: JsonPlace<'a>,
    related: Vec<JsonPlace<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct JsonPlace<'a> {
    start: Option<Position>,
    end: Option<Position>,
    label: &'a str,
}

impl<'a> JsonPlace<'a> {
    fn new(label: &'a Label, source: &Source) -> JsonPlace<'a> {
        let end = label.span.range().map(|range| source.position_at(range.end));
        JsonPlace { start: source.position(label.span), end, label: &label.text }
    }
}
