//! The built-in engines behind one door. Each runs the program in the form of a different stage,
//! so that they check each other.

mod behaviour;

use frontend::Program;
use ir::Module;
use ir::run::{Console, Limits, Outcome};

pub use behaviour::{Behaviour, Ending};

/// A program in a form that a built-in engine runs.
#[derive(Clone, Copy)]
pub enum Executable<'a> {
    /// The `semantics` engine: the checked tree, by the rules of its language.
    Semantics(&'a dyn Program),
    /// The `ir` engine: the module after any stage.
    Ir(&'a Module),
}

impl Executable<'_> {
    /// Runs on the caller's streams.
    pub fn run(self, console: &mut Console, limits: Limits) -> Outcome {
        match self {
            Executable::Semantics(program) => program.run(console, limits, None),
            Executable::Ir(_) => Outcome {
                end: std::io::Error::other("the `ir` engine is not wired in yet").into(),
                steps: 0,
            },
        }
    }
}
