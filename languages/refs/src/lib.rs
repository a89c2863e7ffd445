//! REC and its two extensions with references, IMPLICIT-REFS and EXPLICIT-REFS, as the course
//! CS 510 of Stevens Institute of Technology teaches them after Friedman and Wand's *Essentials of
//! Programming Languages*.
//!
//! `parse` builds the tree of `ast`, which the three share, and `check` resolves its names. From
//! there `lower` translates it to the shared core, and `semantics` runs it with an environment and
//! a store. `notation` prints trees, and `generate` writes random programs for the fuzzer.

mod ast;
mod check;
mod generate;
mod lower;
mod notation;
mod parse;
mod requirement;
mod semantics;

use frontend::trace::Tracer;
use frontend::{
    Checked, Diagnostic, Generated, Language, Portability, Severity, Source, Tree, Vocabulary,
};
use ir::Module;
use ir::run::{Console, Limits, Outcome};

/// One of the three languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Procedures and recursion, with no store.
    Rec,
    /// Every variable is a reference, which `set` can change.
    ImplicitRefs,
    /// References are values, made by `newref`.
    ExplicitRefs,
}

impl Language for Dialect {
    fn name(&self) -> &'static str {
        match self {
            Dialect::Rec => "rec",
            Dialect::ImplicitRefs => "implicit-refs",
            Dialect::ExplicitRefs => "explicit-refs",
        }
    }

    fn summary(&self) -> &'static str {
        match self {
            Dialect::Rec => "REC: untyped procedures and recursion over exact integers",
            Dialect::ImplicitRefs => "IMPLICIT-REFS: REC where every variable can be assigned",
            Dialect::ExplicitRefs => "EXPLICIT-REFS: REC with references as values",
        }
    }

    fn extension(&self) -> &'static str {
        match self {
            Dialect::Rec => "rec",
            Dialect::ImplicitRefs => "iref",
            Dialect::ExplicitRefs => "eref",
        }
    }

    fn vocabulary(&self) -> Option<Vocabulary> {
        Some(parse::SYNTAX.vocabulary)
    }

    fn check(&self, source: &Source) -> Checked {
        match parse::parse(source.text(), *self) {
            Err(error) => Checked { program: None, diagnostics: vec![error] },
            Ok(program) => {
                let diagnostics = check::check(&program);
                let is_valid = diagnostics.iter().all(|it| it.severity == Severity::Warning);
                Checked { program: is_valid.then(|| Box::new(program) as _), diagnostics }
            }
        }
    }

    fn generate(&self, seed: u64, _: Portability) -> Option<Generated> {
        Some(Generated { text: generate::generate(seed, *self), input: String::new() })
    }
}

impl frontend::Program for ast::Program {
    fn tree(&self) -> Tree {
        notation::tree(self, &self.body)
    }

    fn tree_text(&self) -> String {
        notation::slides(self)
    }

    fn lower(&self) -> Result<Module, Diagnostic> {
        lower::lower(self)
    }

    fn run(
        &self,
        console: &mut Console,
        limits: Limits,
        tracer: Option<&mut dyn Tracer>,
    ) -> Outcome {
        semantics::run(self, console, limits, tracer)
    }
}
