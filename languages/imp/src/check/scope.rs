//! Scopes: which binder a name means, and what to say when it means none.

use frontend::{Diagnostic, near_name};
use ir::{IdMap, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Facts, Role};
use crate::Dialect;
use crate::notation::brief_name;
use crate::term::{Binder, Name};

/// A guess looks at every name, so only this many errors get one.
const MOST_GUESSES: usize = 100;

#[derive(Default)]
pub struct Names<'t> {
    pub binders: IdMap<Binder, Facts>,
    visible: FxHashMap<&'t str, Binder>,
    /// What each binding in force hides, the latest last.
    hidden: Vec<(&'t str, Option<Binder>)>,
    /// The latest declaration of each name that has been read, in scope or not.
    pub declared: FxHashMap<&'t str, (Span, Reach)>,
    reported: FxHashSet<&'t str>,
    pub has_pointers: bool,
    /// Errors that stand only if no value can be a location.
    pub unless_pointers: Vec<Diagnostic>,
}

/// Why a declaration may be out of reach.
#[derive(Clone, Copy)]
pub enum Reach {
    /// We are inside its own function, which is not recursive.
    OwnBody,
    /// Its block's body has not begun.
    NotYet,
    Ended,
}

impl<'t> Checker<'t, '_> {
    pub(super) fn new_binder(&mut self, name: &Name, role: Role) {
        let (text, span) = (name.text.clone(), name.span);
        let facts = Facts { name: text, role, is_addressed: false, names_in_scope: 0, span };
        name.binder.set(self.names.binders.push(facts));
    }

    /// Runs `inside` with names that are bound together.
    pub(super) fn in_scope(&mut self, bound: &[&'t Name], inside: impl FnOnce(&mut Self)) {
        for name in bound {
            self.bind(name, bound[0].binder.get());
        }
        inside(self);
        let Names { visible, hidden, declared, .. } = &mut self.names;
        for (text, outer) in hidden.drain(hidden.len() - bound.len()..).rev() {
            match outer {
                Some(binder) => visible.insert(text, binder),
                None => visible.remove(text),
            };
        }
        declared.extend(bound.iter().map(|name| (&*name.text, (name.span, Reach::Ended))));
    }

    /// `first` is the first binder of those that are bound together with this one.
    fn bind(&mut self, name: &'t Name, first: Binder) {
        let Names { binders, visible, hidden, .. } = &mut self.names;
        let outer = visible.insert(&name.text, name.binder.get());
        hidden.push((&name.text, outer));
        binders[name.binder.get()].names_in_scope = visible.len();
        if let Some(twin) = outer.filter(|&outer| outer >= first) {
            let message = format!("`{}` is bound twice at once", brief_name(&name.text));
            let warning = Diagnostic::warning(name.span, message).label("only this one is visible");
            self.diagnostics.push(warning.related(binders[twin].span, "first bound here"));
        }
    }

    pub(super) fn resolve(&mut self, name: &'t Name) -> Option<Role> {
        let Some(&binder) = self.names.visible.get(&*name.text) else {
            if self.names.reported.insert(&name.text) {
                self.diagnostics.push(self.unbound(name));
            }
            return None;
        };
        name.binder.set(binder);
        Some(self.names.binders[binder].role)
    }

    fn unbound(&self, name: &Name) -> Diagnostic {
        let text = brief_name(&name.text);
        let error = Diagnostic::semantic(name.span, format!("`{text}` is not declared here"));
        let choose = |imp, terms| self.dialect.choose(imp, terms);
        if let Some(&(span, reach)) = self.names.declared.get(&*name.text) {
            let label = match reach {
                Reach::OwnBody => choose(
                    "to call itself, it must be declared with `rec`",
                    "to call itself, it must be declared with `Rbnd`",
                ),
                Reach::NotYet => choose(
                    "this is in scope only after its `in`",
                    "this is in scope only in the command of its `Blk`",
                ),
                Reach::Ended => "the scope of this declaration has ended",
            };
            return error.related(span, label);
        }
        let may_guess = self.names.reported.len() <= MOST_GUESSES;
        let candidates = self.names.visible.keys().copied().chain(["True", "False"]);
        let guess = may_guess.then(|| near_name(&name.text, candidates)).flatten();
        match (guess, self.dialect) {
            (Some("True" | "False"), Dialect::Terms) => error.label("a boolean is `Boo(…)`"),
            (Some(guess), _) => error.label(format!("did you mean `{guess}`?")),
            _ if matches!(&*text, "print" | "println" | "write") => error.note(
                "there is no such command: a program prints the variables that it declares first",
            ),
            (None, Dialect::Imp) => error.note(format!(
                "declare it first, with `let var {text} = … in` or `let fn {text}(…) = … in`"
            )),
            (None, Dialect::Terms) => {
                error.note(format!("declare it with `Blk(Bind(Id({text}), Ref(…)), …)`"))
            }
        }
    }
}
