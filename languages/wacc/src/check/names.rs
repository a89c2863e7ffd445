//! Scopes: what each name stands for, and what to say when it stands for nothing.

use frontend::{Diagnostic, near_name};
use ir::Span;

use super::{Checker, Scope};
use crate::ast::{Declaration, Expr, ExprKind, Local};
use crate::types::Type;

/// A guess looks at every name, so only this many errors get one.
const MOST_GUESSES: usize = 100;

impl Checker<'_> {
    pub(super) fn declare_functions(&mut self) {
        for (index, signature) in self.signatures.iter().enumerate() {
            let (span, name) = (signature.heading.name, self.text(signature.heading.name));
            let first = *self.functions.entry(name).or_insert(index);
            if first != index {
                let message = format!("the function `{name}` is defined twice");
                let error = Diagnostic::semantic(span, message).label("defined again here");
                self.report(
                    error.related(self.signatures[first].heading.name, "first defined here"),
                );
            }
        }
    }

    /// Runs `inside` in a new scope that reaches to the end of `span`.
    pub(super) fn in_scope(&mut self, span: Span, inside: impl FnOnce(&mut Self)) {
        let inner = Scope { first_slot: self.locals.len(), end: span.end };
        let (outer, mark) = (std::mem::replace(&mut self.scope, inner), self.hidden.len());
        inside(self);
        for (name, hidden) in self.hidden.drain(mark..).rev() {
            match hidden {
                Some(slot) => self.visible.insert(name, slot),
                None => self.visible.remove(name),
            };
        }
        self.scope = outer;
    }

    /// Gives a variable a slot, and makes it visible after `statement`.
    pub(super) fn declare(&mut self, declaration: &Declaration, statement: Span) -> usize {
        let (name, slot) = (self.text(declaration.name), self.locals.len());
        let scope = Span { start: statement.end, end: self.scope.end };
        self.locals.push(Local { declaration: declaration.clone(), scope });
        let hidden = self.visible.insert(name, slot);
        self.hidden.push((name, hidden));
        if let Some(first) = hidden.filter(|&first| first >= self.scope.first_slot) {
            let first = &self.locals[first].declaration;
            let message = format!("`{name}` is already declared in this scope");
            let error = Diagnostic::semantic(declaration.name, message)
                .label("declared again here")
                .related(first.name, "first declared here");
            if first.ty != declaration.ty {
                // Later uses may mean either of the two.
                self.locals[slot].declaration.ty = Type::Error;
            }
            self.report(error);
        }
        slot
    }

    /// The slot of the variable that is named at `span`.
    pub(super) fn find_variable(&mut self, span: Span) -> Option<usize> {
        let name = self.text(span);
        let slot = self.visible.get(name).copied();
        if slot.is_none() && self.undeclared.insert(name) {
            let error = Diagnostic::semantic(span, format!("there is no variable `{name}` here"));
            self.report(self.guess_variable(name, error));
        }
        slot
    }

    fn guess_variable(&self, name: &str, error: Diagnostic) -> Diagnostic {
        if self.diagnostics.len() >= MOST_GUESSES {
            return error;
        }
        let mut declared = self.locals.iter().map(|local| local.declaration.name);
        let known = self.visible.keys().copied().chain(["true", "false", "null"]);
        if let Some(ended) = declared.rfind(|&span| self.text(span) == name) {
            error.related(ended, "this one ended with its block")
        } else if let Some(&function) = self.functions.get(name) {
            let note = format!("a function is only ever called, as in `call {name}(…)`");
            error.related(self.signatures[function].heading.name, "this is a function").note(note)
        } else if let Some(near) = near_name(name, known) {
            error.label(format!("did you mean `{near}`?"))
        } else if self.current.is_some() {
            error.note("a function sees only its parameters and its own variables")
        } else {
            error.note("a variable is declared, with its type, before it is used")
        }
    }

    /// The number of the function that is named at `span`.
    pub(super) fn find_function(&mut self, span: Span) -> Option<usize> {
        let name = self.text(span);
        let found = self.functions.get(name).copied();
        if found.is_none() {
            let mut error = Diagnostic::semantic(span, format!("there is no function `{name}`"));
            if let Some(&slot) = self.visible.get(name) {
                error = error.related(self.locals[slot].declaration.name, "this is a variable");
            } else if self.diagnostics.len() < MOST_GUESSES
                && let Some(near) = near_name(name, self.functions.keys().copied())
            {
                error = error.label(format!("did you mean `{near}`?"));
            }
            self.report(error);
        }
        found
    }

    /// The declaration of a checked expression, if that is a variable.
    pub(super) fn declaration_of(&self, expr: &Expr) -> Option<Declaration> {
        match expr.kind {
            ExprKind::Variable { slot } if expr.ty != Type::Error => {
                Some(self.locals[slot].declaration.clone())
            }
            _ => None,
        }
    }
}
