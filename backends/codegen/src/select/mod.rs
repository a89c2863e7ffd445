//! Instruction selection: from the IR to a machine's instructions over virtual registers, by
//! maximal munch. On ARM:
//!
//! ```text
//! %1 = shl %i, 2
//! %2 = add %array, %1          ldr v3, [array, i, lsl #2]
//! %3 = load.word %2            cmp v3, #10
//! %4 = lt %3, 10               blt b1 else b2
//! branch %4, b1, b2
//! ```
//!
//! Blocks and instructions are visited last first. Each instruction folds in what it can of those
//! that yield its operands, and asks for the rest in registers. What nobody asked for is skipped.
//!
//! This module drives that, and does what is the same everywhere: variables, calls and edges. A
//! target implements [`Select`] for the rest.

mod calls;
mod conditions;
mod constants;
mod facts;
mod operands;
mod returns;
mod schedule;
mod switches;
mod variables;

use std::ops::DerefMut;

use analysis::{Cfg, ControlFlow, Dominators, Frequencies, Loops};
use ir::{Arith, BinOp, Block, FuncId, Id, IdMap, Operand, Span, Terminator, TrapId, Value, Width};

pub use self::conditions::{condition, spellings, zero_test};
pub use self::facts::Facts;
pub use self::operands::{Usage, constant_last, exponent, without_product};
use self::switches::{Switch, Switches};
use crate::convention::GLOBALS;
use crate::machine::{
    BasicBlock, Constant, Edge, Exit, Function, Inst, Loop, Op, Origin, Place, Slot, reg_of,
};
use crate::{Backend, Cond, Context, Isa, Reg, Support, frame};

/// A target's part in selection, which wraps a [`Selection`]. Each method emits in forward order.
pub trait Select<'a, I: Isa>: From<Selection<'a, I>> + DerefMut<Target = Selection<'a, I>> {
    fn binary(&mut self, op: BinOp, dst: Reg, a: Operand, b: Operand);

    fn leading_zeros(&mut self, dst: Reg, src: Operand);

    /// Sets the flags, and gives the condition that then holds if the comparison does.
    fn compare(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Cond;

    /// Computes the wrapped result, and gives the condition that holds if the true one differs.
    fn overflowing(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand) -> Cond;

    /// The 0 or 1 of a comparison or a test for overflow.
    fn truth_value(&mut self, value: Value);

    fn select(&mut self, dst: Reg, test: Operand, a: Operand, b: Operand);

    fn load(&mut self, width: Width, dst: Reg, address: Operand);

    fn store(&mut self, width: Width, address: Operand, src: Operand);

    /// Loads the word at a label of the back end's own data.
    fn load_label(&mut self, dst: Reg, address: Constant);

    /// Computes the result, and does `fail` if it overflows.
    fn checked(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand, fail: Op<I>) {
        let overflows = self.overflowing(arith, dst, a, b);
        self.emit_if(overflows, fail);
    }
}

/// The state of selection in one function.
pub struct Selection<'a, I> {
    pub context: &'a Context<'a>,
    pub source: &'a ir::Function,
    pub flow: &'a Flow,
    pub usage: IdMap<Value, Usage>,
    pub block: Block,
    /// The code of the block so far, backwards but for that of the current instruction.
    pub out: Vec<Inst<I>>,
    /// The instruction that is being selected, unless it is the terminator.
    pub value: Option<Value>,
    span: Span,
    /// Whether an instruction selected so far reads the value's register.
    is_wanted: IdMap<Value, bool>,
    function: &'a mut Function<I>,
    passed_globals: Option<Reg>,
    facts: Option<IdMap<Value, Facts>>,
}

/// The shape of a function's control flow.
pub struct Flow {
    pub cfg: Cfg,
    pub dominators: Dominators,
    pub loops: Loops,
    pub frequencies: Frequencies,
}

/// The machine code of one function.
pub fn select<I: Backend>(context: &Context, id: FuncId) -> Function<I> {
    let source = &context.module[id];
    let known = ControlFlow::of(source);
    let (cfg, dominators, loops) =
        (known.cfg.clone(), known.dominators().clone(), known.loops().clone());
    let frequencies = Frequencies::new(context.module, source, &cfg, &loops);
    let flow = &Flow { cfg, dominators, loops, frequencies };
    let usage = operands::usage(source, &flow.frequencies.order);
    let switches = match I::HAS_JUMP_TABLES && context.options.optimise {
        true => switches::find(source, flow, &usage),
        false => Switches::default(),
    };
    let mut function = empty_function(id, source, flow, &switches);
    let order = function.order.clone();
    let globals_arrive = context.conventions.globals(Some(id));
    let passed_globals = globals_arrive.map(|_| function.regs.push(Origin::Passed(GLOBALS)));
    let mut selector = I::Selector::from(Selection {
        context,
        source,
        flow,
        usage,
        block: source.entry(),
        out: Vec::new(),
        value: None,
        span: Span::NONE,
        is_wanted: IdMap::filled(source.value_bound(), false),
        function: &mut function,
        passed_globals,
        facts: None,
    });
    order.into_iter().rev().for_each(|id| block(&mut selector, id, switches.at.get(&id)));
    drop(selector);
    function.blocks[source.entry()].params.extend(passed_globals);
    function.arrivals.extend(globals_arrive.map(Place::Reg));
    variables::clear_unset(source, flow, &mut function);
    if context.options.optimise {
        schedule::delay_steps(&mut function);
        returns::duplicate(&mut function);
        constants::share(&mut function, flow);
        frame::put_frameless_first(&mut function);
    }
    function
}

fn empty_function<I: Isa>(
    id: FuncId,
    source: &ir::Function,
    flow: &Flow,
    switches: &Switches,
) -> Function<I> {
    let has_code = |block: &Block| !switches.absorbed.contains(block);
    let run = |id| {
        let (found, last) =
            (&flow.loops[id], flow.loops.blocks(id).iter().copied().rfind(has_code));
        Loop { header: found.header, last: last.unwrap_or(found.header), depth: found.depth }
    };
    Function {
        id,
        blocks: IdMap::filled(source.block_bound(), BasicBlock::default()),
        order: flow.frequencies.order.iter().copied().filter(has_code).collect(),
        loops: flow.loops.ids().map(run).collect(),
        frameless: 0,
        arrivals: Vec::new(),
        calls: IdMap::default(),
        regs: IdMap::filled(Reg::PHYSICAL + source.value_bound(), Origin::Computed),
        locals: source.variables.len() as u32,
        stack_bytes: 0,
    }
}

fn block<'a, I: Isa>(s: &mut impl Select<'a, I>, block: Block, switch: Option<&Switch>) {
    let source = s.source;
    let exit_span = source.terminator_span(block);
    (s.block, s.span, s.value) = (block, exit_span, None);
    let (exit, absorbed) = match switch {
        Some(switch) => (s.switch(switch), None),
        None => terminator(s, source.terminator(block)),
    };
    s.out.reverse();
    for &value in source.insts(block).iter().rev() {
        let is_needed = s.is_wanted[value] || source[value].op.is_observable();
        if is_needed && absorbed != Some(value) {
            (s.span, s.value) = (source[value].span, Some(value));
            let start = s.out.len();
            inst(s, value);
            s.out[start..].reverse();
        }
    }
    let insts = s.out.drain(..).rev().collect();
    let (params, frequency) = (s.params(block), s.flow.frequencies.blocks[block]);
    s.function.blocks[block] = BasicBlock { params, insts, exit, exit_span, frequency };
}

fn inst<'a, I: Isa>(s: &mut impl Select<'a, I>, value: Value) {
    let (inst, dst) = (&s.source[value], reg_of(value));
    let slot = |var: ir::Var| Place::Slot(Slot::Local(var.index() as u32));
    match (inst.op, &inst.args[..]) {
        (ir::Op::Copy, &[src]) => s.copy(dst, src),
        (ir::Op::Get(var), _) => s.emit(Op::Copy { dst: Place::Reg(dst), src: slot(var) }),
        (ir::Op::Set(var), &[src]) => {
            let src = Place::Reg(s.reg(src));
            s.emit(Op::Copy { dst: slot(var), src });
        }
        (ir::Op::Binary(op), &[a, b]) => s.binary(op, dst, a, b),
        (ir::Op::LeadingZeros, &[src]) => s.leading_zeros(dst, src),
        (ir::Op::Compare(_) | ir::Op::Overflows(_), _) => s.truth_value(value),
        (ir::Op::Select, &[test, a, b]) => s.select(dst, test, a, b),
        (ir::Op::Checked(arith, trap), &[a, b]) => {
            let fail = s.trap(trap, a);
            s.checked(arith, dst, a, b, fail);
        }
        (ir::Op::Check(cond, trap), &[a, b]) => {
            let (holds, fail) = (s.compare(cond, a, b), s.trap(trap, a));
            s.emit_if(holds.negated(), fail);
        }
        (ir::Op::Call, call) => {
            let result = s.is_wanted[value].then_some(dst);
            s.call(call, result);
        }
        (ir::Op::Load(width), &[address]) => s.load(width, dst, address),
        (ir::Op::Store(width), &[address, src]) => s.store(width, address, src),
        (ir::Op::System(call), args) => calls::system(s, call, dst, args),
        (op, _) => unreachable!("`{}` is not verified low-level code", op.mnemonic()),
    }
}

/// The exit, and an instruction of the block whose result its test has computed on the way.
fn terminator<'a, I: Isa>(
    s: &mut impl Select<'a, I>,
    terminator: &Terminator,
) -> (Exit<I>, Option<Value>) {
    let exit = match terminator {
        Terminator::Jump(edge) => Exit::Jump(s.edge(edge, 0)),
        Terminator::Branch(test, [first, second]) => {
            let edges = [s.edge(first, 0), s.edge(second, 1)];
            let (cond, absorbed) = conditions::of_branch(s, *test);
            return (Exit::Branch(cond, edges), absorbed);
        }
        Terminator::Return(result) => Exit::Return(result.map(|result| s.place(result))),
        Terminator::TailCall(call) => Exit::TailCall(s.tail_call(call)),
        Terminator::Exit(status) => {
            s.call_support(Support::Exit.label(), &[*status], None, I::REGISTERS.caller_saved);
            Exit::Leave(I::UNDEFINED)
        }
        Terminator::Unreachable => Exit::Leave(I::UNDEFINED),
    };
    (exit, None)
}

impl<I: Isa> Selection<'_, I> {
    pub fn emit(&mut self, op: impl Into<Op<I>>) {
        self.emit_if(Cond::Always, op);
    }

    pub fn emit_if(&mut self, cond: Cond, op: impl Into<Op<I>>) {
        self.out.push(Inst { cond, op: op.into(), span: self.span, value: self.value });
    }

    /// A move that the allocator may remove. A two-address instruction starts with one.
    pub fn copy(&mut self, dst: Reg, src: Operand) {
        let src = self.place(src);
        self.emit(Op::Copy { dst: Place::Reg(dst), src });
    }

    pub fn temporary(&mut self) -> Reg {
        self.function.regs.push(Origin::Computed)
    }

    pub fn optimises(&self) -> bool {
        self.context.options.optimise
    }

    /// The jump to a trap's handler, which is given `number` if its message shows one.
    fn trap(&mut self, trap: TrapId, number: Operand) -> Op<I> {
        let number = self.context.module.traps[trap].shows_number().then(|| self.place(number));
        Op::Trap { trap, number }
    }

    /// The parameters that are in use.
    fn params(&mut self, block: Block) -> Vec<Reg> {
        let params = self.source.params(block).iter().copied().enumerate();
        let used = params.filter(|&(_, param)| self.usage[param].count > 0);
        if block == self.source.entry() {
            let id = Some(self.function.id);
            let arrival = |(index, _)| self.context.conventions.place(id, index, Slot::Incoming);
            self.function.arrivals = used.clone().map(arrival).collect();
        }
        used.map(|(_, param)| reg_of(param)).collect()
    }

    fn edge(&mut self, edge: &ir::Edge, side: usize) -> Edge {
        let mut args = Vec::new();
        for (&param, &arg) in self.source.params(edge.target).iter().zip(&edge.args) {
            if self.usage[param].count > 0 {
                args.push(self.place(arg));
            }
        }
        Edge {
            target: edge.target,
            args,
            probability: self.flow.frequencies.probability(self.block, side),
        }
    }
}
