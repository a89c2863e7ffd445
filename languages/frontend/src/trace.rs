//! What a `semantics` engine or a type checker shows of its work, as data.
//!
//! Events stream to a [`Tracer`], which prints them or keeps a bounded number, so a long run never
//! exhausts memory. Each text in an event is cut to a readable length by whoever makes it.

use ir::Span;

/// Receives the events of a run.
pub trait Tracer {
    /// Announces the next event. `make` builds it, and need not be called: a tracer that wants
    /// only some events saves that work.
    fn event(&mut self, make: &mut dyn FnMut() -> Event);
}

/// One step of a trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Judgement(Judgement),
    State(State),
}

/// One rule of a derivation. Judgements come in post-order: the premises of one are those just
/// before it that are one level deeper.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Judgement {
    /// 0 for the conclusion of the whole derivation.
    pub depth: usize,
    /// The rule's name in the course's document.
    pub rule: &'static str,
    /// What stands left of the turnstile.
    pub context: String,
    /// What stands right of it.
    pub claim: String,
    pub span: Span,
}

/// The state of a machine at one step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// Counted from 0.
    pub number: u64,
    /// The rule or equation that led here.
    pub rule: String,
    pub span: Span,
    pub parts: Vec<Part>,
}

/// A stack, an environment or a store.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub title: &'static str,
    /// For a stack, the top comes first.
    pub entries: Vec<Entry>,
    /// How many more entries there are than are shown.
    pub omitted: usize,
}

/// One item of a [`Part`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The name or location. Items of a stack have none.
    pub key: Option<String>,
    pub value: String,
    /// The keys of the locations that the value refers to, for a picture's arrows.
    pub points_to: Vec<String>,
}
