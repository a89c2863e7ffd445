//! The loop that executes register code, and what happens when it stops.

use std::ops::ControlFlow;

use ir::run::{Console, End, Outcome};
use ir::{Arith, FuncId, IdMap, Module, Op, Span, TrapId};

use crate::code::{Callee, Code, Instruction, Program, Source};
use crate::decode::{Probes, decode};
use crate::fault::Fault;
use crate::managed::{both_small, is_small, small_arithmetic};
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
    /// Out of date while [`Machine::execute`] runs, which keeps its own copy in registers.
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

    /// The frames up to the one at `base`, where the code before `pc` runs.
    fn frames<'s>(&self, stack: &'s [i32], pc: usize, base: usize) -> &'s [i32] {
        let callee = self.program.callees[self.program.origins[pc - 1].function];
        &stack[..base + callee.map_or(0, |callee| callee.frame as usize)]
    }

    #[inline(never)]
    fn perform(&mut self, args: &[Source], stack: &[i32], at: Position) -> Result<i32, Fault> {
        self.args.clear();
        self.args.extend(args.iter().map(|&arg| fetch(stack, at.base, arg)));
        let frames = self.frames(stack, at.pc, at.base);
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
    fn resolve(&self, address: i32, arity: usize, needs_result: bool) -> Result<Callee, Fault> {
        match self.program.callee_at(address) {
            Some((_, callee))
                if callee.arity as usize == arity && (callee.has_result || !needs_result) =>
            {
                Ok(callee)
            }
            found => Err(self.bad_call(found, arity)),
        }
    }

    #[cold]
    fn bad_call(&self, found: Option<(FuncId, Callee)>, arity: usize) -> Fault {
        let Some((function, callee)) = found else {
            return Fault::undefined("a call of something that is no function");
        };
        let name = &self.module[function].name;
        Fault::undefined(match callee.arity as usize {
            takes if takes == arity => format!("a call needs a result, but `@{name}` gives none"),
            takes => format!("a call passes {arity} argument(s), but `@{name}` takes {takes}"),
        })
    }

    /// The inner loop. It is one long function so that its state stays in machine registers.
    fn execute(&mut self, words: &mut Vec<i32>) -> Fault {
        let program = self.program;
        let codes = &program.code[..];
        let Position { mut pc, mut base, mut fuel } = self.at;
        let mut stack = &mut words[..];

        let fault = 'run: loop {
            macro_rules! reg {
                ($reg:expr) => {
                    stack[base + $reg as usize]
                };
            }
            macro_rules! attempt {
                ($result:expr) => {
                    match $result {
                        Ok(value) => value,
                        Err(fault) => break 'run fault,
                    }
                };
            }
            macro_rules! checked {
                ($to:expr, $op:expr, $a:expr, $b:expr) => {
                    reg!($to) = attempt!($op.checked($a, $b).ok_or(Fault::Check($a)))
                };
            }
            macro_rules! exact {
                ($to:expr, $op:expr, $a:expr, $b:expr) => {{
                    let (a, b) = ($a, $b);
                    reg!($to) = match small_arithmetic($op, a, b) {
                        Some(result) => result,
                        None => {
                            let frames = self.frames(stack, pc, base);
                            attempt!(self.world.managed.arithmetic($op, a, b, frames))
                        }
                    }
                }};
            }
            // Writes the arguments where a frame after the running one starts, and yields its base.
            macro_rules! pass {
                ($callee:expr, $args:expr, $frame:expr) => {{
                    let next = base + $frame as usize + LINK_WORDS;
                    let top = next + $callee.frame as usize;
                    if top > stack.len() {
                        attempt!(stack::grow(words, top, self.options.limits.memory_bytes));
                        stack = &mut words[..];
                    }
                    for (index, &arg) in $args.iter().enumerate() {
                        stack[next + index] = fetch(stack, base, arg);
                    }
                    next
                }};
            }
            macro_rules! call {
                ($to:expr, $callee:expr, $args:expr, $frame:expr) => {{
                    let next = pass!($callee, $args, $frame);
                    Link { pc, base, result: base + $to as usize }.write(stack, next);
                    (pc, base) = ($callee.entry as usize, next);
                }};
            }
            macro_rules! branch {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        // Keeps this a branch. A conditional move would stall the next dispatch.
                        std::hint::cold_path();
                        pc = $target as usize;
                    }
                };
            }

            let Instruction { code, steps } = &codes[pc];
            pc += 1;
            let Some(left) = fuel.checked_sub(u64::from(*steps)) else {
                fuel = 0;
                break Fault::OutOfSteps;
            };
            fuel = left;

            match *code {
                Code::Constant { to, k } => reg!(to) = k,
                Code::Move { to, a } => reg!(to) = reg!(a),
                Code::Clear { first, count } => {
                    stack[base + first as usize..][..count as usize].fill(0);
                }
                Code::Select { to, condition, a, b } => {
                    reg!(to) = reg!(if reg!(condition) != 0 { a } else { b });
                }

                Code::Add { to, a, b } => reg!(to) = reg!(a).wrapping_add(reg!(b)),
                Code::AddK { to, a, k } => reg!(to) = reg!(a).wrapping_add(k),
                Code::AndK { to, a, k } => reg!(to) = reg!(a) & k,
                Code::Binary { op, to, a, b } => reg!(to) = op.apply(reg!(a), reg!(b)),
                Code::BinaryK { op, to, a, k } => reg!(to) = op.apply(reg!(a), k),
                Code::Compare { test, to, a, b } => reg!(to) = test.holds(reg!(a), reg!(b)).into(),
                Code::Overflows { op, to, a, b } => {
                    reg!(to) = op.checked(reg!(a), reg!(b)).is_none().into();
                }
                Code::CheckedAdd { to, a, b } => checked!(to, Arith::Add, reg!(a), reg!(b)),
                Code::CheckedAddK { to, a, k } => checked!(to, Arith::Add, reg!(a), k),
                Code::Checked { op, to, a, b } => checked!(to, op, reg!(a), reg!(b)),
                Code::Check { test, a, b } => {
                    if !test.holds(reg!(a), reg!(b)) {
                        break Fault::Check(reg!(a));
                    }
                }
                Code::CheckK { a, range } => {
                    if !range.contains(reg!(a)) {
                        break Fault::Check(reg!(a));
                    }
                }

                Code::Length { to, array } => {
                    reg!(to) = attempt!(self.world.manual.length(reg!(array)));
                }
                Code::GetElement { element, to, array, index } => {
                    reg!(to) = attempt!(self.world.manual.get(reg!(array), element, reg!(index)));
                }
                Code::SetElement { element, array, index, a } => {
                    attempt!(self.world.manual.set(reg!(array), element, reg!(index), reg!(a)));
                }
                Code::GetField { to, object, field } => {
                    reg!(to) = *attempt!(self.world.field(reg!(object), field));
                }
                Code::SetField { object, a, field } => {
                    *attempt!(self.world.field(reg!(object), field)) = reg!(a);
                }
                Code::ExactAdd { to, a, b } => exact!(to, Arith::Add, reg!(a), reg!(b)),
                Code::ExactAddK { to, a, k } => exact!(to, Arith::Add, reg!(a), k),
                Code::Exact { op, to, a, b } => exact!(to, op, reg!(a), reg!(b)),
                Code::CheckInteger { a } => {
                    if !is_small(reg!(a)) && !self.world.managed.is_big(reg!(a)) {
                        break Fault::Check(0);
                    }
                }

                Code::LoadWord { to, base: address, offset } => {
                    let address = reg!(address).wrapping_add(offset) as u32;
                    reg!(to) = attempt!(self.world.memory.load_word(address, stack));
                }
                Code::StoreWord { base: address, offset, a } => {
                    let address = reg!(address).wrapping_add(offset) as u32;
                    attempt!(self.world.memory.store_word(address, reg!(a)));
                }
                Code::Perform { to, args } => {
                    let at = Position { pc, base, fuel };
                    reg!(to) = attempt!(self.perform(program.sources(args), stack, at));
                }

                Code::Jump { target } => pc = target as usize,
                Code::Branch { test, a, b, target } => {
                    branch!(test.holds(reg!(a), reg!(b)), target)
                }
                Code::BranchK { a, range, target } => branch!(range.contains(reg!(a)), target),
                Code::BranchExact { test, a, b, target } => {
                    let (a, b) = (reg!(a), reg!(b));
                    let order = match both_small(a, b) {
                        true => a.cmp(&b),
                        false => attempt!(self.world.managed.compare(a, b)),
                    };
                    branch!(test.accepts(order), target);
                }
                Code::Call { to, callee, args, frame } => {
                    let callee = program.callees[callee].expect("the function is in the module");
                    call!(to, callee, program.sources(args), frame);
                }
                Code::CallIndirect { needs_result, to, callee, args, frame } => {
                    let args = program.sources(args);
                    let callee = attempt!(self.resolve(reg!(callee), args.len(), needs_result));
                    call!(to, callee, args, frame);
                }
                Code::TailCall { needs_result, callee, args, frame } => {
                    let args = program.sources(args);
                    let callee = attempt!(self.resolve(reg!(callee), args.len(), needs_result));
                    let next = pass!(callee, args, frame);
                    (0..args.len()).for_each(|index| reg!(index) = stack[next + index]);
                    pc = callee.entry as usize;
                }
                Code::Return { a } => {
                    let link = Link::read(stack, base);
                    stack[link.result] = reg!(a);
                    (pc, base) = (link.pc, link.base);
                }
                Code::Exit { a } => break Fault::Exit(reg!(a) as u8),
                Code::Unreachable => break Fault::undefined("control reached `unreachable`"),
                Code::Halt => {
                    base = LINK_WORDS;
                    break Fault::Exit(0);
                }

                Code::Profile { function } => self.profile.switch(function, fuel),
                Code::Watch => attempt!(self.watch(stack, Position { pc, base, fuel })),
            }
        };
        self.at = Position { pc, base, fuel };
        fault
    }
}

#[inline(always)]
fn fetch(stack: &[i32], base: usize, source: Source) -> i32 {
    match source {
        Source::Reg(reg) => stack[base + reg as usize],
        Source::Constant(word) => word,
    }
}
