//! The ways from a program to a result that must agree with its meaning, and what goes wrong on them.

use std::ops::ControlFlow;
use std::time::Duration;

use driver::engine::{Behaviour, Executable};
use driver::pipeline::{self, BACK_END, Observer, Pipeline, Stage};
use ir::Module;
use ir::run::Limits;

use super::mutation::{Invalid, Mutation};
use super::panics;
use super::specimen::Specimen;
use crate::compiler::{Judgement, Wanted};
use crate::engines::{Backend, Engine};
use crate::host::Failure;
use crate::process::{Exit, Scratch};
use crate::{Compiler, CompilerFault, ErrorText, Runner, difference};

/// What a program is called for somebody else's compiler.
pub const FOREIGN_STEM: &str = "fuzzed";

/// One way to a result.
#[derive(Clone)]
pub enum Route<'a> {
    /// Our own pipeline. The `ir` engine runs the IR before `expand` and after the last pass.
    Ours {
        pipeline: Pipeline,
        ir: bool,
        backends: Vec<Backend>,
    },
    Foreign(&'a Compiler),
    /// The compiler must refuse the program, once it has been changed so.
    Refusal(&'a Compiler, Mutation),
}

/// Something that went wrong on a route.
pub struct Finding {
    pub symptom: Symptom,
    /// Whole lines that describe it.
    pub details: String,
    /// The one of ours that was at work.
    pub backend: Option<Backend>,
    /// What the compiler was given, if that was not the specimen itself.
    pub invalid: Option<Invalid>,
}

impl Finding {
    fn new(symptom: Symptom, details: String) -> Finding {
        Finding { symptom, details, backend: None, invalid: None }
    }

    fn of(judgement: Judgement) -> Option<Finding> {
        judgement.fault.map(|fault| Finding::new(Symptom::Foreign(fault.kind), fault.details))
    }
}

/// What stays the same while a program shrinks, so that one fault does not turn into another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symptom {
    /// At this place in our code.
    Panic(String),
    /// A stage failed, or left IR that the verifier rejects.
    Stopped,
    Differs(Engine),
    Endless(Engine),
    Foreign(CompilerFault),
}

/// How long compiled code may run before it counts as endless.
#[derive(Clone, Copy)]
pub struct Patience {
    /// Beyond a thousand for each step of the `semantics` engine. One such step may multiply big
    /// integers.
    pub spare_steps: u64,
    pub time: Duration,
    /// Whether a fault of somebody else's code is worth more runs, to find its cause.
    pub explains: bool,
}

impl Patience {
    pub fn new(time: Duration) -> Patience {
        Patience { spare_steps: 500_000_000, time, explains: true }
    }

    fn limits(self, specimen: &Specimen) -> Limits {
        Limits { steps: 1000 * specimen.meaning.steps + self.spare_steps, ..Limits::default() }
    }
}

impl Route<'_> {
    /// The routes through a pipeline to some back ends. The passes consult a target's costs, so
    /// targets share a route only if their costs are the same.
    pub fn ours(pipeline: Pipeline, ir: bool, backends: &[Backend]) -> Vec<Self> {
        if backends.is_empty() {
            return vec![Route::Ours { pipeline, ir, backends: Vec::new() }];
        }
        let route = |alike: &[Backend]| Route::Ours {
            pipeline: alike[0].aim(pipeline.clone()),
            ir,
            backends: alike.to_vec(),
        };
        backends.chunk_by(|a, b| a.target.costs() == b.target.costs()).map(route).collect()
    }

    /// Takes a program along the route. This fails only if a tool cannot be run.
    pub fn examine(
        &self,
        specimen: &Specimen,
        patience: Patience,
    ) -> Result<Option<Finding>, Failure> {
        let save = |folder: &Scratch, text: &str| {
            folder.write(format!("{FOREIGN_STEM}.wacc"), text.as_bytes())
        };
        match self {
            Route::Foreign(compiler) => {
                let (folder, expected) = (Scratch::new()?, &specimen.expected());
                let (input, Patience { time: limit, explains, .. }) =
                    (specimen.input.as_bytes(), patience);
                let program = save(&folder, specimen.source.text())?;
                compiler
                    .judge_run(&program, &Wanted { input, expected, limit, explains })
                    .map(Finding::of)
            }
            Route::Refusal(compiler, mutation) => {
                let Some(invalid) = mutation.apply(specimen.source.text()) else { return Ok(None) };
                let folder = Scratch::new()?;
                let judgement =
                    compiler.judge_status(&save(&folder, &invalid.text)?, invalid.status)?;
                Ok(Finding::of(judgement).map(|finding| {
                    let details = format!("{}wacc-lab says:\n{}", finding.details, invalid.reason);
                    Finding { details, invalid: Some(invalid), ..finding }
                }))
            }
            Route::Ours { pipeline, ir, backends } => {
                let mut journey = Journey::new(specimen, pipeline, patience);
                let finding = match panics::catch(|| journey.travel(*ir, backends)) {
                    Ok(Ok(())) => return Ok(None),
                    Ok(Err(Halt::Found(finding))) => *finding,
                    Ok(Err(Halt::Failed(failure))) => return Err(failure),
                    Err(panic) => {
                        let details = format!("{} {panic}\n", journey.activity);
                        Finding::new(Symptom::Panic(panic.location), details)
                    }
                };
                Ok(Some(Finding { backend: journey.backend, ..finding }))
            }
        }
    }

    /// Whether a program can take this route at all. Finding that out is cheap.
    pub fn admits(&self, specimen: &Specimen) -> bool {
        !matches!(self, Route::Refusal(_, mutation) if mutation.apply(specimen.source.text()).is_none())
    }

    /// The part of the route that a finding needs.
    pub fn narrowed(&self, finding: &Finding) -> Self {
        match self.clone() {
            Route::Ours { pipeline, ir, .. } => {
                let ir = ir && finding.backend.is_none();
                Route::Ours { pipeline, ir, backends: Vec::from_iter(finding.backend) }
            }
            route => route,
        }
    }

    /// The part of the compiler that a wrong result comes from, as far as can be told.
    pub fn culprit(
        &self,
        specimen: &Specimen,
        finding: &Finding,
        patience: Patience,
    ) -> Option<String> {
        let (Route::Ours { pipeline, .. }, Symptom::Differs(engine) | Symptom::Endless(engine)) =
            (self, &finding.symptom)
        else {
            return None;
        };
        let (input, limits) = (specimen.input.as_bytes(), patience.limits(specimen));
        let check = panics::catch(|| pipeline.check_passes(&*specimen.program, input, limits));
        let check = check.ok()?.ok()?;
        if check.reference.contradicts(&specimen.meaning) || !check.reference.finished() {
            Some("the two differ before any pass: suspect the lowering, or an engine".to_owned())
        } else if let Some(blame) = check.blame {
            Some(blame.to_string())
        } else {
            (*engine != Engine::Ir && check.unfinished == 0)
                .then(|| "the IR is right after every pass: suspect the back end".to_owned())
        }
    }
}

/// Why a journey ends early.
enum Halt {
    Found(Box<Finding>),
    Failed(Failure),
}

impl Halt {
    fn found(symptom: Symptom, details: String) -> Halt {
        Halt::Found(Box::new(Finding::new(symptom, details)))
    }
}

impl From<pipeline::Error> for Halt {
    fn from(error: pipeline::Error) -> Halt {
        Halt::found(Symptom::Stopped, format!("{error}\n"))
    }
}

/// One program's way through our own pipeline.
struct Journey<'a> {
    specimen: &'a Specimen,
    pipeline: Pipeline,
    patience: Patience,
    /// The meaning, with the wording of its error once compiled code has given one.
    expected: Behaviour,
    /// The stages that have not started, the next one last.
    ahead: Vec<String>,
    /// Who is at work, in case of a panic.
    activity: String,
    backend: Option<Backend>,
    /// How many stages are still to come before the high-level IR is run.
    before_ir_run: Option<usize>,
    halt: Option<Halt>,
}

impl<'a> Journey<'a> {
    fn new(specimen: &'a Specimen, pipeline: &Pipeline, patience: Patience) -> Journey<'a> {
        Journey {
            specimen,
            // That also turns on the checker of the register allocator.
            pipeline: pipeline.clone().verified(),
            patience,
            expected: specimen.meaning.clone(),
            ahead: pipeline.stage_names().into_iter().rev().collect(),
            activity: String::new(),
            backend: None,
            before_ir_run: None,
            halt: None,
        }
    }

    fn travel(&mut self, ir: bool, backends: &[Backend]) -> Result<(), Halt> {
        let pipeline = self.pipeline.clone().expanded();
        self.before_ir_run = ir.then(|| pipeline.clone().high_level().steps().len());
        self.start_next_stage();
        let module = pipeline.optimise(&*self.specimen.program, self)?;
        if let Some(halt) = self.halt.take() {
            return Err(halt);
        }
        if ir {
            self.run(Engine::Ir, " after `expand`", Executable::Ir(&module))?;
        }
        backends.iter().try_for_each(|&backend| self.run_machine_code(&module, backend))
    }

    fn run_machine_code(&mut self, module: &Module, backend: Backend) -> Result<(), Halt> {
        (self.pipeline, self.backend) = (backend.aim(self.pipeline.clone()), Some(backend));
        let (pipeline, source) = (self.pipeline.clone(), &self.specimen.source);
        self.ahead = BACK_END.iter().rev().map(|&stage| stage.to_owned()).collect();
        self.start_next_stage();
        let code = pipeline.assemble(module, source, self).map_err(|error| self.stopped(&error))?;
        match backend.runner {
            Some(runner) => self.run_outside(backend.engine, runner, &code.to_text(source.text())),
            None => self.run(backend.engine, "", Executable::Arm(&code)),
        }
    }

    fn run_outside(&self, engine: Engine, runner: Runner, assembly: &str) -> Result<(), Halt> {
        let linked = runner.link(assembly.as_bytes()).map_err(Halt::Failed)?;
        let linked = linked.map_err(|rejected| self.stopped(&rejected))?;
        let run = linked
            .capture(self.specimen.input.as_bytes(), self.patience.time)
            .map_err(Halt::Failed)?;
        let fault = self.specimen.expected().fault_of(&run, ErrorText::OneLine);
        let finished = !matches!(run.exit, Exit::TimedOut(_));
        fault.map_or(Ok(()), |fault| Err(self.difference(engine, "", finished, &fault)))
    }

    fn stopped(&self, reason: &dyn std::fmt::Display) -> Halt {
        let flags = self.pipeline.flag();
        Halt::found(Symptom::Stopped, format!("with {flags}: {}\n", reason.to_string().trim_end()))
    }

    fn run(&mut self, engine: Engine, when: &str, executable: Executable) -> Result<(), Halt> {
        self.activity = format!("the `{engine}` engine");
        let found =
            executable.capture(self.specimen.input.as_bytes(), self.patience.limits(self.specimen));
        if found.finished() && !found.contradicts(&self.expected) {
            self.expected.complaint = found.complaint;
            return Ok(());
        }
        let is_wrong = found.contradicts(&self.expected);
        Err(self.difference(
            engine,
            when,
            is_wrong,
            &difference::between_runs(&self.expected, &found),
        ))
    }

    fn difference(&self, engine: Engine, when: &str, is_wrong: bool, how: &str) -> Halt {
        let symptom = if is_wrong { Symptom::Differs(engine) } else { Symptom::Endless(engine) };
        let flag = self.pipeline.flag();
        let details =
            format!("the `{engine}` engine differs from `semantics`{when}, with {flag}\n{how}");
        Halt::found(symptom, details)
    }

    fn start_next_stage(&mut self) {
        self.activity = format!("the stage `{}`", self.ahead.pop().unwrap_or_default());
        if let Some(backend) = self.backend {
            self.activity += &format!(" for {}", backend.target.title());
        }
    }
}

impl Observer for Journey<'_> {
    fn stage(&mut self, stage: &Stage) -> ControlFlow<()> {
        if let (Some(0), Some(module)) = (self.before_ir_run, stage.module()) {
            self.halt = self.run(Engine::Ir, "", Executable::Ir(module)).err();
        }
        self.before_ir_run = self.before_ir_run.and_then(|stages| stages.checked_sub(1));
        self.start_next_stage();
        if self.halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

#[cfg(test)]
mod tests {
    use driver::pipeline::Step;
    use frontend::Generated;
    use passes::{Pass, Remarks};

    use super::*;
    use crate::fuzzer::specimen::LIMITS;

    /// What the fuzzer says of `ssa,wrong,dce`, on the way to some targets.
    fn details_with(targets: &[&str], run: fn(&mut Module, &mut Remarks)) -> String {
        let wrong =
            Box::leak(Box::new(Pass { name: "wrong", run, ..*passes::find("dce").unwrap() }));
        let steps = [Step::named("ssa"), Some(Step::BuiltIn(wrong)), Step::named("dce")];
        let pipeline = Pipeline::of(steps.into_iter().flatten().collect()).unwrap();
        let backends = Vec::from_iter(targets.iter().map(|name| Backend {
            engine: Engine::Arm,
            target: driver::registry::find_target(name).unwrap(),
            syntax: Default::default(),
            runner: None,
        }));
        let case = Generated { text: "begin skip end".into(), input: String::new() };
        let specimen =
            Specimen::new(driver::registry::find("wacc").unwrap(), &case, LIMITS).ok().unwrap();
        let examine = |route: &Route| route.examine(&specimen, Patience::new(Duration::MAX));
        let routes = Route::ours(pipeline, true, &backends);
        routes.iter().find_map(|route| examine(route).unwrap()).unwrap().details
    }

    #[test]
    fn a_panic_is_caught_and_its_pass_named() {
        let details = details_with(&[], |_, _| panic!("oops"));
        assert!(
            details.starts_with("the stage `wrong` panics at ") && details.ends_with(": oops\n"),
            "{details}"
        );
    }

    #[test]
    fn the_passes_run_with_the_costs_of_each_target() {
        let details = details_with(&["arm32", "x86-64"], |module, _| {
            assert!(module.costs == ir::Costs::UNIFORM, "other costs");
        });
        assert!(details.ends_with(": other costs\n"), "{details}");
    }

    #[test]
    fn broken_ir_is_caught_and_its_pass_named() {
        let details = details_with(&[], |module, _| {
            module.edit_functions(|_, function, _| function.result = Some(ir::Type::Int));
        });
        assert!(details.starts_with("`wrong` left IR that the verifier rejects"), "{details}");
    }
}
