//! A run from start to end: what surrounds the inner loop, and what happens when that stops.

mod execute;

use std::ops::ControlFlow;

use ir::run::{Console, End, Outcome};
use ir::{FuncId, IdMap, Module, Op, Span, TrapId};

use crate::code::{Callee, Program, Source};
use crate::decode::{Probes, decode};
use crate::fault::Fault;
use crate::stack::{self, LINK_WORDS, Link};
use crate::world::World;
use crate::{Options, Run, Step};

pub type Watcher<'a> = &'a mut dyn FnMut(&Step) -> ControlFlow<()>;

pub fn run(
    module: &Module,
    console: &mut Console,
    options: Options,
    watcher: Option<Watcher>,
) -> Run {
    let (world, constants) = match World::new(module, console, options) {
        Ok(loaded) => loaded,
        Err(_) => {
            let trap = &module.traps[TrapId::HEAP];
            let end = console.fail(trap.stream, trap.line(0), Span::NONE);
            return Run { outcome: Outcome { end, steps: 0 }, steps_by_function: Vec::new() };
        }
    };
    let probes = Probes { profile: options.profile, watch: watcher.is_some() };
    let mut machine = Machine {
        module,
        program: &decode(module, &constants, probes),
        world,
        options,
        stack: Vec::new(),
        at: Position { pc: 0, base: LINK_WORDS, fuel: options.limits.steps },
        profile: Profile {
            steps: IdMap::filled(module.function_bound(), 0),
            running: module.entry,
            since: options.limits.steps,
        },
        watcher: watcher.map(|watcher| watcher as Watcher),
        depth: 0,
        args: Vec::new(),
    };
    let end = machine.run_to_end();
    let end = machine.world.console.output.flush().map_or_else(End::Io, |()| end);
    let fuel = machine.at.fuel;
    let steps_by_function = if options.profile { machine.profile.finish(fuel) } else { Vec::new() };
    Run { outcome: Outcome { end, steps: options.limits.steps - fuel }, steps_by_function }
}

struct Machine<'a, 'c> {
    module: &'a Module,
    program: &'a Program,
    world: World<'a, 'c>,
    options: Options,
    stack: Vec<i32>,
    /// While [`Machine::execute`] runs, only `base` is kept up to date.
    at: Position,
    profile: Profile,
    watcher: Option<Watcher<'a>>,
    /// In a watched run: how many calls wait.
    depth: usize,
    /// The arguments of a `Perform`.
    args: Vec<i32>,
}

#[derive(Clone, Copy)]
struct Position {
    /// The code after the one that is executing.
    pc: usize,
    base: usize,
    /// The steps that are left.
    fuel: u64,
}

struct Profile {
    steps: IdMap<FuncId, u64>,
    running: FuncId,
    /// The fuel when `running` took over.
    since: u64,
}

impl Profile {
    fn switch(&mut self, function: FuncId, fuel: u64) {
        self.steps[self.running] += self.since - fuel;
        (self.running, self.since) = (function, fuel);
    }

    fn finish(mut self, fuel: u64) -> Vec<(FuncId, u64)> {
        self.switch(self.running, fuel);
        let steps = self.steps.iter().map(|(function, &steps)| (function, steps));
        let mut steps: Vec<_> = steps.filter(|&(_, steps)| steps > 0).collect();
        steps.sort_by_key(|&(_, steps)| std::cmp::Reverse(steps));
        steps
    }
}

impl Machine<'_, '_> {
    fn run_to_end(&mut self) -> End {
        let (trap, number) = match self.start(self.module.entry, 0) {
            Fault::Check(number) => (self.op(self.at.pc).trap().expect("a check has one"), number),
            Fault::Exhausted(trap) => (trap, 0),
            fault => return self.end(fault),
        };
        let trap = &self.module.traps[trap];
        let (message, span) = (trap.line(number), self.span());
        let Some(handler) = trap.handler else {
            return self.world.console.fail(trap.stream, message, span);
        };
        // A handler never returns, so it can have the whole stack.
        match self.start(handler, number) {
            Fault::Exit(End::ERROR_STATUS) => End::Error { message, span },
            fault => self.end(fault),
        }
    }

    fn end(&self, fault: Fault) -> End {
        let span = self.span();
        match fault {
            Fault::Exit(status) => End::Exit(status),
            Fault::Undefined(message) => End::Undefined { message, span },
            Fault::OutOfSteps => End::OutOfSteps { span },
            Fault::Io(error) => End::Io(error),
            Fault::Check(_) | Fault::Exhausted(_) => {
                End::Undefined { message: "the handler of a run-time error failed".into(), span }
            }
        }
    }

    /// Runs a function, of at most one parameter, on an empty stack.
    fn start(&mut self, function: FuncId, argument: i32) -> Fault {
        let callee = self.program.callees[function].expect("the function is in the module");
        self.stack.clear();
        self.stack.resize(LINK_WORDS + callee.frame as usize, argument);
        Link::FIRST.write(&mut self.stack, LINK_WORDS);
        self.at = Position { pc: callee.entry as usize, base: LINK_WORDS, ..self.at };
        self.depth = 0;
        let mut stack = std::mem::take(&mut self.stack);
        let fault = self.execute(&mut stack);
        self.stack = stack;
        fault
    }

    /// The position of the current code, or of the latest call that has one.
    fn span(&self) -> Span {
        let codes =
            std::iter::once(self.at.pc - 1).chain(stack::callers(&self.stack, self.at.base));
        let mut spans = codes.map(|pc| {
            let origin = self.program.origins[pc];
            let function = &self.module[origin.function];
            origin
                .value
                .map_or(function.terminator_span(origin.block), |value| function[value].span)
        });
        spans.find(|&span| span != Span::NONE).unwrap_or(Span::NONE)
    }

    /// The operation of the code before `pc`.
    fn op(&self, pc: usize) -> Op {
        let origin = self.program.origins[pc - 1];
        self.module[origin.function][origin.value.expect("the code is no terminator")].op
    }

    /// The frames up to the running one.
    fn frames<'s>(&self, stack: &'s [i32], Position { pc, base, .. }: Position) -> &'s [i32] {
        let callee = self.program.callees[self.program.origins[pc - 1].function];
        &stack[..base + callee.map_or(0, |callee| callee.frame as usize)]
    }

    #[inline(never)]
    fn perform(&mut self, args: &[Source], stack: &[i32], at: Position) -> Result<i32, Fault> {
        self.args.clear();
        self.args.extend(args.iter().map(|&arg| match arg {
            Source::Reg(reg) => stack[at.base + reg as usize],
            Source::Constant(word) => word,
        }));
        let frames = self.frames(stack, at);
        self.world.perform(self.op(at.pc), &self.args, frames)
    }

    #[inline(never)]
    fn watch(&mut self, stack: &[i32], at: Position) -> Result<(), Fault> {
        let origin = self.program.origins[at.pc - 1];
        let number = self.options.limits.steps - at.fuel;
        let frame = &stack[at.base..];
        let step =
            Step::new(self.module, self.program, &self.world, frame, origin, number, self.depth);
        self.depth = step.next_depth();
        match self.watcher.as_mut().map(|watcher| watcher(&step)) {
            Some(ControlFlow::Break(())) => Err(Fault::OutOfSteps),
            _ => Ok(()),
        }
    }

    /// The function that an indirect call reaches, if it suits the call.
    #[inline]
    fn resolve(&self, address: i32, arity: u32, needs_result: bool) -> Result<Callee, Fault> {
        match self.program.callee_at(address) {
            Some((_, callee)) if callee.arity == arity && (callee.has_result || !needs_result) => {
                Ok(callee)
            }
            found => Err(self.bad_call(found, arity)),
        }
    }

    #[cold]
    fn bad_call(&self, found: Option<(FuncId, Callee)>, arity: u32) -> Fault {
        let Some((function, callee)) = found else {
            return Fault::undefined("a call of something that is no function");
        };
        let name = &self.module[function].name;
        Fault::undefined(match callee.arity {
            takes if takes == arity => format!("a call needs a result, but `@{name}` gives none"),
            takes => format!("a call passes {arity} argument(s), but `@{name}` takes {takes}"),
        })
    }
}
