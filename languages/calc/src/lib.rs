//! The calculator of Christiano Braga's notes on the Π framework: one expression over exact
//! integers and booleans, such as `5 * (3 + 2)`.
//!
//! This is the smallest whole front end, and the one to copy for a new language. Read it in the
//! order that a program travels: `grammar.pest` and `parse` build the tree of `ast`, `check` finds
//! its type, and then `lower` compiles it or `semantics` runs it. `generate` feeds the fuzzer,
//! which holds those two against each other.

mod ast;
mod check;
mod generate;
mod lower;
mod parse;
mod semantics;

use frontend::trace::Tracer;
use frontend::{
    Checked, Diagnostic, Generated, Language, Portability, Program, Source, Tree, Vocabulary,
};
use ir::Module;
use ir::run::{Console, Limits, Outcome};

/// The language, as the registry lists it.
pub struct Calc;

impl Language for Calc {
    fn name(&self) -> &'static str {
        "calc"
    }

    fn summary(&self) -> &'static str {
        "A calculator of integers and booleans: the smallest front end"
    }

    fn extension(&self) -> &'static str {
        "calc"
    }

    fn vocabulary(&self) -> Option<Vocabulary> {
        Some(parse::SYNTAX.vocabulary)
    }

    fn check(&self, source: &Source) -> Checked {
        let expr = match parse::parse(source.text()) {
            Ok(expr) => expr,
            Err(error) => return Checked { program: None, diagnostics: vec![error] },
        };
        let mut diagnostics = Vec::new();
        check::check(&expr, &mut diagnostics);
        let program = diagnostics.is_empty().then(|| Box::new(expr) as Box<dyn Program>);
        Checked { program, diagnostics }
    }

    fn generate(&self, seed: u64, _: Portability) -> Option<Generated> {
        Some(Generated { text: generate::generate(seed), input: String::new() })
    }
}

impl Program for ast::Expr {
    fn tree(&self) -> Tree {
        self.to_tree()
    }

    fn tree_text(&self) -> String {
        format!("{self}\n")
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
