//! Messages about a place in the source. They are collected as values, and shown by the caller.

use ir::Span;

/// What a diagnostic means for the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The text is no program: status 100.
    SyntaxError,
    /// A scope or type error: status 200.
    SemanticError,
    /// The run ended here.
    RunTimeError,
    Warning,
    /// What a pass did, or why it could not.
    Remark,
}

/// A few words attached to a place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// One message, in the language's own words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The place itself. Its text may be empty.
    pub primary: Label,
    /// Other places that explain it, such as a declaration.
    pub related: Vec<Label>,
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Diagnostic {
        let primary = Label { span, text: String::new() };
        let message = message.into();
        Diagnostic { severity, message, primary, related: Vec::new(), notes: Vec::new() }
    }

    pub fn syntax(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::SyntaxError, span, message)
    }

    pub fn semantic(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::SemanticError, span, message)
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, span, message)
    }

    /// Says something at the place itself.
    pub fn label(mut self, text: impl Into<String>) -> Diagnostic {
        self.primary.text = text.into();
        self
    }

    /// Points at a second place.
    pub fn related(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.related.push(Label { span, text: text.into() });
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Diagnostic {
        self.notes.push(text.into());
        self
    }
}
