//! Nested scopes: what each name stands for, and what to say when it stands for nothing.

use frontend::{Diagnostic, near_name};
use ir::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// A guess looks at every name in scope, so only this many errors get one.
const MOST_GUESSES: usize = 100;

/// A name in scope, with what the language knows of it.
pub struct Binding<T> {
    /// Where the name is written.
    pub span: Span,
    pub about: T,
    /// The level of the binding that this one hides.
    hides: Option<usize>,
}

/// The names in scope, as a stack. A binding's *level* is its place in it, counted from the
/// outermost: it is also the place of its value in an [`Env`](crate::heap::Env).
pub struct Scopes<'t, T> {
    text: &'t str,
    stack: Vec<Binding<T>>,
    visible: FxHashMap<&'t str, usize>,
    /// The last binding of each name whose scope is over.
    ended: FxHashMap<&'t str, Span>,
    reported: FxHashSet<&'t str>,
}

impl<'t, T> Scopes<'t, T> {
    /// No names yet. All spans will refer to `text`.
    pub fn new(text: &'t str) -> Self {
        let (visible, ended, reported) = Default::default();
        Scopes { text, stack: Vec::new(), visible, ended, reported }
    }

    pub fn name(&self, span: Span) -> &'t str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// Every binding by its level, the hidden ones too.
    pub fn bindings(&self) -> &[Binding<T>] {
        &self.stack
    }

    pub fn bind(&mut self, span: Span, about: T) {
        let hides = self.visible.insert(self.name(span), self.stack.len());
        self.stack.push(Binding { span, about, hides });
    }

    /// Ends the scope of the newest `count` bindings.
    pub fn unbind(&mut self, count: usize) {
        for Binding { span, hides, .. } in
            self.stack.split_off(self.stack.len() - count).iter().rev()
        {
            let name = self.name(*span);
            self.ended.insert(name, *span);
            match hides {
                Some(level) => self.visible.insert(name, *level),
                None => self.visible.remove(name),
            };
        }
    }

    /// The level of the binding that the name at `span` stands for.
    pub fn find(&self, span: Span) -> Option<usize> {
        self.visible.get(self.name(span)).copied()
    }

    /// The error for a name that was not found, unless it has had one. It suggests a near name,
    /// in scope or `predefined`, or points at a binding whose scope is over.
    pub fn unbound(&mut self, span: Span, predefined: &[&'static str]) -> Option<Diagnostic> {
        let name = self.name(span);
        if !self.reported.insert(name) {
            return None;
        }
        let error = Diagnostic::semantic(span, format!("`{name}` is not defined here"));
        if let Some(&ended) = self.ended.get(name) {
            return Some(error.related(ended, "the scope of this one is over"));
        }
        let known = self.visible.keys().chain(predefined).copied();
        let near = (self.reported.len() <= MOST_GUESSES).then(|| near_name(name, known));
        Some(match near.flatten() {
            Some(near) => error.label(format!("did you mean `{near}`?")),
            None => error,
        })
    }
}
