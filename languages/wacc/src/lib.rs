//! WACC, the language of Imperial College London's second-year compilers laboratory.
//!
//! `parse` builds the tree of `ast`, and `check` fills in its types and resolves its names. From
//! there `lower` translates it to IR, and `semantics` runs it as it stands. `generate` writes
//! random programs for the fuzzer.

mod ast;
mod check;
mod edition;
mod generate;
mod lower;
mod parse;
mod semantics;
mod tree;
mod types;

use frontend::trace::Tracer;
use frontend::{
    Checked, Diagnostic, Generated, Language, Portability, Severity, Source, Tree, Vocabulary,
};
use ir::Module;
use ir::run::{Console, Limits, Outcome};

use edition::Edition;

/// One edition of the language.
pub struct Wacc(Edition);

/// WACC as it is taught today.
pub static WACC: Wacc = Wacc(Edition::Current);
/// WACC as it was taught until 2022.
pub static WACC_CLASSIC: Wacc = Wacc(Edition::Classic);

impl Language for Wacc {
    fn name(&self) -> &'static str {
        match self.0 {
            Edition::Current => "wacc",
            Edition::Classic => "wacc-classic",
        }
    }

    fn summary(&self) -> &'static str {
        match self.0 {
            Edition::Current => "WACC: while loops, functions, arrays and pairs",
            Edition::Classic => "WACC as it was taught until 2022",
        }
    }

    fn extension(&self) -> &'static str {
        "wacc"
    }

    fn vocabulary(&self) -> Option<Vocabulary> {
        Some(parse::SYNTAX.vocabulary)
    }

    fn check(&self, source: &Source) -> Checked {
        let mut diagnostics = Vec::new();
        let valid = |all: &[Diagnostic]| all.iter().all(|one| one.severity == Severity::Warning);
        let mut program = parse::parse(source.text(), self.0, &mut diagnostics);
        if let Some(program) = program.as_mut().filter(|_| valid(&diagnostics)) {
            check::check(program, &mut diagnostics);
        }
        diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
        let program = program.filter(|_| valid(&diagnostics));
        Checked { program: program.map(|program| Box::new(program) as _), diagnostics }
    }

    fn generate(&self, seed: u64, portability: Portability) -> Option<Generated> {
        Some(generate::generate(seed, self.0, portability))
    }
}

impl frontend::Program for ast::Program {
    fn tree(&self) -> Tree {
        tree::tree(self)
    }

    fn lower(&self) -> Result<Module, Diagnostic> {
        Ok(lower::lower(self))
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
