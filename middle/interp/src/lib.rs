//! The engine that runs the wacc-lab IR, after any pass and at both levels.
//!
//! A module is decoded once into register code (`registers`, `decode`, `code`), which one loop
//! executes (`machine`). High-level operations work on the engine's own heaps (`manual`,
//! `managed`), and share nothing with the compiled runtime, so that the two check each other.
//! Low-level ones work on a byte-addressed `memory`.
//!
//! ```
//! use ir::run::{Console, End};
//! use ir::{Builder, Format, Function, Module, Op, Stream, Terminator};
//!
//! let mut main = Builder::new(Function::new("main", &[], None));
//! main.op(Op::Print(Format::Int), &[42.into()]);
//! main.terminate(Terminator::Return(None));
//! let mut module = Module::new(Stream::Stderr, "");
//! module.add_function(main.finish());
//!
//! let (mut input, mut output, mut errors) = (std::io::empty(), Vec::new(), Vec::new());
//! let mut console = Console::new(&mut input, &mut output, &mut errors);
//! let run = wacc_lab_interp::run(&module, &mut console, Default::default());
//! assert!(matches!(run.outcome.end, End::Exit(0)));
//! assert_eq!((output.as_slice(), run.outcome.steps), (&b"42"[..], 2));
//! ```

mod code;
mod decode;
mod fault;
mod lifetimes;
mod machine;
mod managed;
mod manual;
mod memory;
mod registers;
mod stack;
mod watch;
mod world;

use std::ops::ControlFlow;

use ir::run::{Console, Limits, Outcome};
use ir::{FuncId, Module};

pub use watch::Step;

/// How to run a module.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// A step is one instruction or terminator.
    pub limits: Limits,
    /// Report every use of freed memory, `length` too. An optimiser may move `length` to where
    /// the array is freed, so this is for code that none has touched.
    pub check_frees: bool,
    /// Fill in [`Run::steps_by_function`].
    pub profile: bool,
}

/// How a run went.
#[derive(Debug)]
pub struct Run {
    /// At the low level the module's own handler prints a run-time error, on either stream; the
    /// end is still an [`End::Error`](ir::run::End::Error) with the position.
    pub outcome: Outcome,
    /// With [`Options::profile`]: the functions that ran and their steps, the busiest first.
    pub steps_by_function: Vec<(FuncId, u64)>,
}

/// Runs a module that the verifier accepts, and flushes the output.
pub fn run(module: &Module, console: &mut Console, options: Options) -> Run {
    machine::run(module, console, options, None)
}

/// Like [`run`], but shows each step to `watcher`, which may stop the run as if its steps had run
/// out. Runs are deterministic, so to step backwards, run again and stop earlier.
pub fn watch(
    module: &Module,
    console: &mut Console,
    options: Options,
    watcher: &mut dyn FnMut(&Step) -> ControlFlow<()>,
) -> Run {
    machine::run(module, console, options, Some(watcher))
}
