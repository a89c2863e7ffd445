//! wacc-lab as a library: the [`registry`] of languages, the one [`pipeline`] that every command
//! uses, and the [`engine`]s that run what comes out of it.
//!
//! This checks a program, watches it shrink from pass to pass, and runs the result:
//!
//! ```
//! use wacc_lab::engine::Executable;
//! use wacc_lab::frontend::Source;
//! use wacc_lab::ir::run::Limits;
//! use wacc_lab::passes::OptLevel;
//! use wacc_lab::pipeline::{Pipeline, Stage};
//!
//! let source = Source::new("answer.wacc", "begin int x = 6 ; println x * 7 end");
//! let wacc = wacc_lab::registry::find("wacc").expect("a known language");
//! let program = wacc.check(&source).program.expect("a valid program");
//!
//! let mut sizes = Vec::new();
//! let mut measure = |stage: &Stage| sizes.push(stage.size());
//! let module = Pipeline::at(OptLevel::O2).high_level().optimise(&*program, &mut measure)?;
//! assert!(sizes.last() < sizes.first());
//!
//! let behaviour = Executable::Ir(&module).capture(b"", Limits::default());
//! assert_eq!(behaviour.output, b"42\n");
//! # Ok::<(), wacc_lab::pipeline::Error>(())
//! ```
//!
//! Front ends recurse over syntax trees. For deeply nested programs, call them on a thread with a
//! large stack, as the `wacc-lab` binary does.

pub mod engine;
mod ir_language;
pub mod pipeline;
pub mod registry;
pub mod view;

pub use {arm32, frontend, ir, ir_json, passes};
