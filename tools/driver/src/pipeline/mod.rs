//! The one way from a checked program to machine code, which every command takes.
//!
//! ```text
//! lower ─ passes ─ expand ─ passes ─ select ─ allocate ─ emit
//! ```
//!
//! The pipeline times and verifies each stage, so that passes need not, and lends the result to an
//! [`Observer`]. Printing a stage, drawing it and checking it are all observers.

mod answer;
mod back_end;
mod blame;
mod descriptions;
pub mod retired;
mod stage;
mod step;

use std::collections::HashMap;

use frontend::{Diagnostic, Program};
use ir::{Level, Module, VerifyError};
use passes::{OptLevel, OrderError, Phase, Remarks};
use target::{Syntax, Target};
use web_time::Instant;

pub use answer::accept_answer;
pub use back_end::BACK_END;
pub use blame::{Blame, Fault, PassCheck};
pub use stage::{Code, Observer, Stage};
pub use step::{ExternalPass, Step};

/// The name of the first stage, whose result is the front end's own IR.
pub const LOWER: &str = "lower";

/// Why a pipeline could not be built, or did not reach its end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program uses something that only the `semantics` engine can do.
    #[error("{}", .0.message)]
    Refused(Box<Diagnostic>),
    #[error(transparent)]
    Order(#[from] OrderError),
    #[error("this pipeline has no stage `{name}`; its stages are {}", .known.join(", "))]
    UnknownStage { name: String, known: Vec<String> },
    #[error("`{stage}` left IR that the verifier rejects: {error}")]
    InvalidIr { stage: String, error: VerifyError },
    #[error("`{stage}` failed: {message}")]
    External { stage: String, message: String },
    #[error("the back end needs IR that `expand` has run on")]
    NotExpanded,
    #[error(
        "the program's code would take more than 32 MB, which is as far as an ARM branch reaches"
    )]
    CodeTooLarge,
    #[error(transparent)]
    Target(target::Error),
}

/// A list of passes, and the back end that follows them.
#[derive(Clone, Debug)]
pub struct Pipeline {
    steps: Vec<Step>,
    /// The level that the steps come from, unless somebody chose them.
    level: Option<OptLevel>,
    verifies: bool,
    target: &'static dyn Target,
    syntax: Syntax,
}

impl Pipeline {
    /// The pipeline of `-O0`, `-O1` or `-O2`.
    pub fn at(level: OptLevel) -> Pipeline {
        let steps = passes::pipeline(level).into_iter().map(Step::BuiltIn).collect();
        Pipeline::new(steps, Some(level))
    }

    /// The pipeline of `--passes`, unless a pass stands where it cannot work.
    pub fn of(steps: Vec<Step>) -> Result<Pipeline, Error> {
        passes::check_order(Level::High, steps.iter().filter_map(Step::built_in))?;
        Ok(Pipeline::new(steps, None))
    }

    fn new(steps: Vec<Step>, level: Option<OptLevel>) -> Pipeline {
        let (target, syntax) = (crate::registry::TARGETS[0], Syntax::default());
        Pipeline { steps, level, verifies: cfg!(debug_assertions), target, syntax }
    }

    /// Verifies the IR after every stage, and the register allocator's result, which otherwise only
    /// debug builds do.
    pub fn verified(self) -> Pipeline {
        Pipeline { verifies: true, ..self }
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The phase of each step. Passes that were chosen one by one have none.
    pub fn phases(&self) -> Vec<Option<&'static Phase>> {
        let schedule = self.level.map(passes::schedule).unwrap_or_default();
        let phase = |(position, step): (usize, &Step)| {
            // A level that was cut short gets `expand` at its end, out of its usual place.
            schedule.iter().skip(position).find(|run| run.1.name == step.name()).map(|run| run.0)
        };
        self.steps.iter().enumerate().map(phase).collect()
    }

    /// The optimisation level, unless the passes were chosen one by one.
    pub fn level(&self) -> Option<OptLevel> {
        self.level
    }

    /// The options that ask for this pipeline, quoted for a shell.
    pub fn flag(&self) -> String {
        self.passes_flag() + &self.target_flags()
    }

    fn passes_flag(&self) -> String {
        if let Some(level) = self.level {
            return format!("-{level:?}");
        }
        let list = Vec::from_iter(self.steps.iter().map(Step::name)).join(",");
        let is_plain = self.steps.iter().all(|step| step.built_in().is_some());
        if is_plain && !list.is_empty() {
            format!("--passes {list}")
        } else {
            format!("--passes '{}'", list.replace('\'', r"'\''"))
        }
    }

    /// Only the passes before `expand`.
    pub fn high_level(mut self) -> Pipeline {
        self.steps.truncate(self.expand_position().unwrap_or(self.steps.len()));
        self
    }

    /// With `expand` at the end if it was missing, since the back end needs it.
    pub fn expanded(mut self) -> Pipeline {
        if self.expand_position().is_none() {
            self.steps.push(Step::EXPAND);
        }
        self
    }

    /// Only the passes up to the stage of this name. For a stage of the back end, that is all.
    pub fn until(self, stage: &str) -> Result<Pipeline, Error> {
        let known = self.stage_names();
        let find = |stage| known.iter().position(|name| name == stage);
        let Some(position) = find(stage).or_else(|| find(retired::resolve(self.level, stage)))
        else {
            return Err(Error::UnknownStage { name: stage.to_owned(), known });
        };
        let mut pipeline = self.expanded();
        pipeline.steps.truncate(position);
        Ok(pipeline)
    }

    /// The name of every stage on the way to machine code, in order.
    pub fn stage_names(&self) -> Vec<String> {
        let passes = self.clone().expanded().pass_names();
        std::iter::once(LOWER.to_owned()).chain(passes).chain(BACK_END.map(str::to_owned)).collect()
    }

    /// Lowers a program and runs the passes on it.
    pub fn optimise(
        &self,
        program: &dyn Program,
        observer: &mut dyn Observer,
    ) -> Result<Module, Error> {
        let start = Instant::now();
        let mut module = program.lower().map_err(|refusal| Error::Refused(Box::new(refusal)))?;
        let time = start.elapsed();
        if self.verifies {
            verify(LOWER, &module)?;
        }
        let mut remarks = remarks_for(observer);
        if observer.wants_remarks() {
            for remark in program.lowering_remarks() {
                remarks.applied(remark.primary.span, || remark.message);
            }
        }
        let stage = Stage::new(LOWER, Code::Ir(&module), time);
        if observer.stage(&Stage { remarks: &remarks.take(), ..stage }).is_continue() {
            self.transform(&mut module, observer)?;
        }
        Ok(module)
    }

    /// Runs the passes on a module from any stage. On low-level IR, an optimisation level starts
    /// after its `expand`.
    pub fn transform(&self, module: &mut Module, observer: &mut dyn Observer) -> Result<(), Error> {
        let done = match (module.level, self.level, self.expand_position()) {
            (Level::Low, Some(_), Some(expand)) => expand + 1,
            (Level::Low, Some(_), None) => self.steps.len(),
            _ => 0,
        };
        let labels = self.pass_names().into_iter().zip(self.phases());
        let mut steps: Vec<_> = self.steps.iter().zip(labels).skip(done).collect();
        steps.retain(|(step, _)| !(step.is_expand() && module.level == Level::Low));
        passes::check_order(module.level, steps.iter().filter_map(|(step, _)| step.built_in()))?;

        let mut remarks = remarks_for(observer);
        for (step, (name, phase)) in steps {
            // An external pass hands back a new module, so this is set for each.
            module.costs = self.target.costs();
            let start = Instant::now();
            let result = step.run(module, &mut remarks);
            let time = start.elapsed();
            result.map_err(|message| Error::External { stage: name.clone(), message })?;
            if self.verifies || step.built_in().is_none() {
                verify(&name, module)?;
            }
            let stage = Stage::new(&name, Code::Ir(module), time);
            if observer
                .stage(&Stage { step: Some(step), phase, remarks: &remarks.take(), ..stage })
                .is_break()
            {
                break;
            }
        }
        Ok(())
    }

    fn expand_position(&self) -> Option<usize> {
        self.steps.iter().position(Step::is_expand)
    }

    fn pass_names(&self) -> Vec<String> {
        let mut runs = HashMap::new();
        let names = self.steps.iter().map(|step| {
            match *runs.entry(step.name()).and_modify(|count| *count += 1).or_insert(1) {
                1 => step.name().to_owned(),
                run => format!("{}.{run}", step.name()),
            }
        });
        names.collect()
    }
}

fn remarks_for(observer: &dyn Observer) -> Remarks {
    if observer.wants_remarks() { Remarks::enabled() } else { Remarks::default() }
}

fn verify(stage: &str, module: &Module) -> Result<(), Error> {
    ir::verify(module).map_err(|error| Error::InvalidIr { stage: stage.to_owned(), error })
}
