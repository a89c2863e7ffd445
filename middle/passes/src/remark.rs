//! What a pass tells the reader about the source: what it did there, or why it could not.

use ir::Span;

/// Whether the pass changed the code that a remark is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Applied,
    Missed,
}

/// One thing that a pass has to say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub verdict: Verdict,
    pub span: Span,
    pub message: String,
}

/// Collects remarks. The default one drops them, at no cost.
#[derive(Debug, Default)]
pub struct Remarks {
    kept: Option<Vec<Remark>>,
}

impl Remarks {
    /// A collector that keeps what it is told.
    pub fn enabled() -> Remarks {
        Remarks { kept: Some(Vec::new()) }
    }

    pub fn applied(&mut self, span: Span, message: impl FnOnce() -> String) {
        self.add(Verdict::Applied, span, message);
    }

    pub fn missed(&mut self, span: Span, message: impl FnOnce() -> String) {
        self.add(Verdict::Missed, span, message);
    }

    /// Code with no source, such as the runtime, gets no remarks.
    fn add(&mut self, verdict: Verdict, span: Span, message: impl FnOnce() -> String) {
        if let Some(kept) = &mut self.kept
            && span != Span::NONE
        {
            kept.push(Remark { verdict, span, message: message() });
        }
    }

    /// The remarks since the last call, in source order. Copies of the same code speak once.
    pub fn take(&mut self) -> Vec<Remark> {
        let mut remarks = self.kept.as_mut().map(std::mem::take).unwrap_or_default();
        remarks.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        remarks.dedup();
        remarks
    }
}
