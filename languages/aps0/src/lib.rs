//! APS0, the functional core of the course "Analyse des programmes et sémantique" at Sorbonne
//! Université, as Pascal Manoury's notes define it.
//!
//! `parse` builds the tree of `ast`, and `check` applies the typing rules and resolves its names.
//! From there `lower` translates it to the shared core, and `semantics` runs it by the evaluation
//! rules. `generate` writes random programs for the fuzzer.

mod ast;
mod check;
mod derivation;
mod generate;
mod lower;
mod parse;
mod semantics;
mod tree;
mod types;

use frontend::trace::Tracer;
use frontend::{Checked, Diagnostic, Generated, Language, Portability, Source, Tree, Vocabulary};
use ir::Module;
use ir::run::{Console, Limits, Outcome};

/// The language.
pub struct Aps0;

impl Language for Aps0 {
    fn name(&self) -> &'static str {
        "aps0"
    }

    fn summary(&self) -> &'static str {
        "APS0: typed, higher-order functions over exact integers"
    }

    fn extension(&self) -> &'static str {
        "aps"
    }

    fn vocabulary(&self) -> Option<Vocabulary> {
        Some(parse::SYNTAX.vocabulary)
    }

    fn check(&self, source: &Source) -> Checked {
        match parse::parse(source.text()) {
            Err(error) => Checked { program: None, diagnostics: vec![error] },
            Ok(program) => {
                let diagnostics = check::check(&program, None);
                let program = diagnostics.is_empty().then(|| Box::new(program) as _);
                Checked { program, diagnostics }
            }
        }
    }

    fn generate(&self, seed: u64, _: Portability) -> Option<Generated> {
        Some(Generated { text: generate::generate(seed), input: String::new() })
    }
}

impl frontend::Program for ast::Program {
    fn tree(&self) -> Tree {
        tree::tree(self)
    }

    fn trace_typing(&self, tracer: &mut dyn Tracer) {
        check::check(self, Some(tracer));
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
