//! Instruction selection: from the IR to ARM instructions over virtual registers.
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

mod arithmetic;
mod calls;
mod conditions;
mod constants;
mod flow;
mod operands;
mod returns;
mod schedule;
mod variables;

use ir::{Block, FuncId, Id, IdMap, Span, Terminator, Value};

use self::flow::Flow;
use self::operands::Usage;
use crate::asm::{self, Cond, Direction, Reg};
use crate::convention::{GLOBALS, GLOBALS_REG};
use crate::machine::{
    BasicBlock, Edge, Exit, Function, Inst, Loop, Op, Origin, Place, Slot, reg_of,
};
use crate::symbols::Support;
use crate::{Target, frame};

/// The machine code of one function.
pub fn select(module: &ir::Module, target: &Target, id: FuncId) -> Function {
    let source = &module[id];
    let flow = Flow::new(module, source);
    let mut function = empty_function(id, source, &flow);
    let takes_globals = target.conventions.takes_globals(Some(id));
    let passed_globals = takes_globals.then(|| function.regs.push(Origin::Passed(GLOBALS)));
    let mut selector = Selector {
        module,
        target,
        source,
        flow: &flow,
        usage: operands::usage(source, &flow.order),
        is_wanted: IdMap::filled(source.value_bound(), false),
        function,
        passed_globals,
        block: source.entry(),
        out: Vec::new(),
        span: Span::NONE,
        value: None,
    };
    flow.order.iter().rev().for_each(|&block| selector.block(block));
    let mut function = selector.function;
    if let Some(globals) = passed_globals {
        function.blocks[source.entry()].params.push(globals);
        function.arrivals.push(Place::Reg(GLOBALS_REG));
    }
    variables::clear_unset(source, &flow, &mut function);
    if target.optimise {
        schedule::delay_steps(&mut function);
        returns::duplicate(&mut function);
        constants::share(&mut function, &flow);
        frame::put_frameless_first(&mut function);
    }
    function
}

fn empty_function(id: FuncId, source: &ir::Function, flow: &Flow) -> Function {
    let run = |id| {
        let (found, blocks) = (&flow.loops[id], flow.loops.blocks(id));
        Loop { header: found.header, last: blocks[blocks.len() - 1], depth: found.depth }
    };
    Function {
        id,
        blocks: IdMap::filled(source.block_bound(), BasicBlock::default()),
        order: flow.order.clone(),
        loops: flow.loops.ids().map(run).collect(),
        frameless: 0,
        arrivals: Vec::new(),
        calls: IdMap::default(),
        regs: IdMap::filled(Reg::COUNT + source.value_bound(), Origin::Computed),
        locals: source.variables.len() as u32,
        stack_bytes: 0,
    }
}

struct Selector<'a> {
    module: &'a ir::Module,
    target: &'a Target,
    source: &'a ir::Function,
    flow: &'a Flow,
    usage: IdMap<Value, Usage>,
    /// Whether an instruction selected so far reads the value's register.
    is_wanted: IdMap<Value, bool>,
    function: Function,
    passed_globals: Option<Reg>,
    block: Block,
    /// The code of the block so far, backwards but for that of the current instruction.
    out: Vec<Inst>,
    span: Span,
    value: Option<Value>,
}

impl Selector<'_> {
    fn block(&mut self, block: Block) {
        let source = self.source;
        let exit_span = source.terminator_span(block);
        (self.block, self.span, self.value) = (block, exit_span, None);
        let (exit, absorbed) = self.terminator(source.terminator(block));
        self.out.reverse();
        for &value in source.insts(block).iter().rev() {
            let is_needed = self.is_wanted[value] || source[value].op.is_observable();
            if is_needed && absorbed != Some(value) {
                (self.span, self.value) = (source[value].span, Some(value));
                let start = self.out.len();
                self.inst(value);
                self.out[start..].reverse();
            }
        }
        let insts = self.out.drain(..).rev().collect();
        let params = self.params(block);
        let heat = self.flow.heat[block];
        self.function.blocks[block] = BasicBlock { params, insts, exit, exit_span, heat };
    }

    /// The parameters that are in use.
    fn params(&mut self, block: Block) -> Vec<Reg> {
        let params = self.source.params(block).iter().copied().enumerate();
        let used = params.filter(|&(_, param)| self.usage[param].count > 0);
        if block == self.source.entry() {
            let id = Some(self.function.id);
            let arrival = |(index, _)| self.target.conventions.place(id, index, Slot::Incoming);
            self.function.arrivals = used.clone().map(arrival).collect();
        }
        used.map(|(_, param)| reg_of(param)).collect()
    }

    fn inst(&mut self, value: Value) {
        let (inst, dst) = (&self.source[value], reg_of(value));
        let slot = |var: ir::Var| Place::Slot(Slot::Local(var.index() as u32));
        match (inst.op, &inst.args[..]) {
            (ir::Op::Copy, &[src]) => self.copy(Place::Reg(dst), src),
            (ir::Op::Get(var), _) => self.emit(Op::Copy { dst: Place::Reg(dst), src: slot(var) }),
            (ir::Op::Set(var), &[src]) => {
                let src = Place::Reg(self.reg(src));
                self.emit(Op::Copy { dst: slot(var), src });
            }
            (ir::Op::Binary(op), &[a, b]) => self.binary(op, dst, a, b),
            (ir::Op::LeadingZeros, &[src]) => {
                let src = self.reg(src);
                self.emit(asm::Op::LeadingZeros { dst, src });
            }
            (ir::Op::Compare(_) | ir::Op::Overflows(_), _) => self.truth_value(value),
            (ir::Op::Select, &[test, a, b]) => self.select(dst, test, a, b),
            (ir::Op::Checked(arith, trap), &[a, b]) => self.checked(arith, trap, dst, a, b),
            (ir::Op::Check(cond, trap), &[a, b]) => self.check(cond, trap, a, b),
            (ir::Op::Call, call) => self.call(call, self.is_wanted[value].then_some(dst)),
            (ir::Op::Load(width), &[address]) => {
                let (direction, address) = (Direction::Load, self.address(address));
                self.emit(asm::Op::Transfer { direction, width, reg: dst, address });
            }
            (ir::Op::Store(width), &[address, src]) => {
                let (direction, address) = (Direction::Store, self.address(address));
                let reg = self.reg(src);
                self.emit(asm::Op::Transfer { direction, width, reg, address });
            }
            (ir::Op::System(call), args) => self.system(call, dst, args),
            (op, _) => unreachable!("`{}` is not verified low-level code", op.mnemonic()),
        }
    }

    /// The exit, and an instruction of the block whose result its test has computed on the way.
    fn terminator(&mut self, terminator: &Terminator) -> (Exit, Option<Value>) {
        let exit = match terminator {
            Terminator::Jump(edge) => Exit::Jump(self.edge(edge, 0)),
            Terminator::Branch(test, [first, second]) => {
                let edges = [self.edge(first, 0), self.edge(second, 1)];
                let (cond, absorbed) = self.branch_condition(*test);
                return (Exit::Branch(cond, edges), absorbed);
            }
            Terminator::Return(result) => Exit::Return(result.map(|result| self.place(result))),
            Terminator::TailCall(call) => Exit::TailCall(self.tail_call(call)),
            Terminator::Exit(status) => {
                self.call_support(Support::Exit, &[*status], None);
                Exit::Leave(asm::Op::Undefined)
            }
            Terminator::Unreachable => Exit::Leave(asm::Op::Undefined),
        };
        (exit, None)
    }

    fn edge(&mut self, edge: &ir::Edge, side: usize) -> Edge {
        let mut args = Vec::new();
        for (&param, &arg) in self.source.params(edge.target).iter().zip(&edge.args) {
            if self.usage[param].count > 0 {
                args.push(self.place(arg));
            }
        }
        Edge { target: edge.target, args, probability: self.flow.probability(self.block, side) }
    }

    fn copy(&mut self, dst: Place, src: ir::Operand) {
        let src = self.place(src);
        self.emit(Op::Copy { dst, src });
    }

    fn emit(&mut self, op: impl Into<Op>) {
        self.emit_if(Cond::Always, op);
    }

    fn emit_if(&mut self, cond: Cond, op: impl Into<Op>) {
        self.out.push(Inst { cond, op: op.into(), span: self.span, value: self.value });
    }

    fn temporary(&mut self) -> Reg {
        self.function.regs.push(Origin::Computed)
    }
}
