//! From allocated functions to a finished program: blocks in a row, labels, and the stubs of traps.

mod layout;
pub mod linux;
mod writer;

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use ir::{Block, IdMap, TrapId};
use target::{Assembly, Dialect, Instruction, Item, Label, Names, Program, RoutineKind, Syntax};

pub use self::writer::{Emit, Inst, JumpTable, SystemRoutines, Writer};
use crate::convention::GLOBALS;
use crate::data::Placement;
use crate::machine::{self, Exit, Function, Op, Place};
use crate::{Backend, Cond, Context, Isa, Reg, Support};

/// What start-up must know of the program.
#[derive(Clone, Copy)]
pub struct Start {
    pub entry: Label,
    /// The handler of an exhausted stack.
    pub overflow: Label,
    /// The size of the guard below the stack: more than any frame, in whole pages.
    pub guard_bytes: u32,
    /// The room that the entry needs above it for its tail calls.
    pub tail_bytes: u32,
    /// Under a fixed placement, the start of the data to copy.
    pub image: Option<Label>,
}

pub(crate) fn emit<I: Backend>(context: &Context, functions: Vec<Function<I>>) -> Program<Inst<I>> {
    let Context { module, symbols, .. } = context;
    let mut table = symbols.table.clone();
    let image = (I::DATA == Placement::Fixed).then(|| table.push("data_image".into()));
    let mut emitter = Emitter::<I> {
        context,
        out: Writer::new(context, table.len()).into(),
        stubs: BTreeMap::new(),
    };
    let largest_frame = functions.iter().map(|function| function.stack_bytes).max().unwrap_or(0);
    functions.into_iter().for_each(|function| emitter.function(function));
    emitter.stubs();
    let start = Start {
        entry: symbols.function(module.entry),
        overflow: emitter.handler(TrapId::STACK),
        guard_bytes: (2 * largest_frame + linux::PAGE_BYTES).next_multiple_of(linux::PAGE_BYTES),
        tail_bytes: context.conventions.tail_bytes(),
        image,
    };
    emitter.out.support(start);
    Program {
        entry: Support::Main.label(),
        routines: std::mem::take(&mut emitter.out.routines),
        sections: context.data.sections(module, symbols, image),
        symbols: table,
        traps: module.traps.clone(),
        label_bound: emitter.out.label_bound,
    }
}

/// Prints the instructions of a program.
pub fn assemble<I: Isa>(
    program: &Program<Inst<I>>,
    dialect: &'static Dialect,
    syntax: Syntax,
) -> Assembly {
    let names = Names::of(&program.symbols);
    Assembly::new(program, dialect, |&Inst { cond, op, span, value }| {
        // Few instructions need more room than this.
        let mut text = String::with_capacity(32);
        let printed = fmt::from_fn(|out| op.print(cond, names, syntax, out));
        write!(text, "{printed}").expect("a string takes any text");
        let (control, is_conditional) = (op.control(), cond != Cond::Always);
        Instruction { text, control, is_conditional, span, value }
    })
}

struct Emitter<'a, I: Backend> {
    context: &'a Context<'a>,
    out: I::Emitter<'a>,
    /// The code that moves a number into place on the way to a handler.
    stubs: BTreeMap<(TrapId, Place), Label>,
}

impl<I: Backend> Emitter<'_, I> {
    const FIRST_ARGUMENT: Reg = Reg::numbered(I::REGISTERS.arguments[0] as u32);

    fn function(&mut self, function: Function<I>) {
        let optimise = self.context.options.optimise;
        let order =
            if optimise { layout::order(&function) } else { function.cfg().order().to_vec() };
        let mut insts = Vec::new();
        let mut starts = Vec::with_capacity(order.len());
        for (index, &block) in order.iter().enumerate() {
            let start = insts.len();
            starts.push(start);
            layout::linearise(&function, block, order.get(index + 1).copied(), &mut insts);
            if optimise {
                self.out.improve_block(&mut insts[start..]);
            }
        }
        let labels = self.label_targets(&insts, &function);
        let mut traps = self.context.module.traps.iter();
        let handles = traps.find(|(_, trap)| trap.handler == Some(function.id)).map(|(id, _)| id);
        // A failed check comes from anywhere, with anything in the registers.
        if let Some(reg) = handles.and(self.context.conventions.globals(Some(function.id))) {
            self.out.constant(Cond::Always, reg, GLOBALS);
        }
        starts.push(insts.len());
        let alignment = I::LOOP_ALIGNMENT.filter(|_| optimise);
        let tops = alignment.map(|bytes| (bytes, layout::loop_tops(&function, &order)));
        for (&block, code) in order.iter().zip(starts.windows(2)) {
            if let Some((bytes, is_top)) = &tops
                && is_top[block]
            {
                self.out.items.push(Item::Align(*bytes));
            }
            labels[block].inspect(|&label| self.out.label(label));
            let exit = &function.blocks[block].exit;
            insts[code[0]..code[1]].iter().for_each(|&inst| self.inst(inst, exit, &labels));
        }
        let (id, source) = (function.id, &self.context.module[function.id]);
        let kind = RoutineKind::Function { id, is_runtime: source.attributes.runtime, handles };
        self.out.finish(&source.name, self.context.symbols.function(id), kind);
    }

    fn label_targets(
        &mut self,
        insts: &[machine::Inst<I>],
        function: &Function<I>,
    ) -> IdMap<Block, Option<Label>> {
        let mut labels = IdMap::filled(function.blocks.len(), None);
        let mut name = |block| _ = labels[block].get_or_insert_with(|| self.out.new_label());
        for inst in insts {
            if let Op::Goto(block) = inst.op {
                name(block);
            }
        }
        for &block in &function.order {
            if let exit @ Exit::Switch(_) = &function.blocks[block].exit {
                exit.successors().for_each(&mut name);
            }
        }
        labels
    }

    fn inst(
        &mut self,
        inst: machine::Inst<I>,
        exit: &Exit<I>,
        labels: &IdMap<Block, Option<Label>>,
    ) {
        let label_of = |block: Block| labels[block].expect("each target has a label");
        (self.out.span, self.out.value) = (inst.span, inst.value);
        let op = match inst.op {
            Op::Asm(op) => op,
            Op::Copy { dst: Place::Reg(dst), src: Place::Constant(constant) } => {
                return self.out.constant(inst.cond, dst, constant);
            }
            Op::Goto(block) => I::jump(label_of(block)),
            Op::Switch { subject, scratch } => {
                let Exit::Switch(table) = exit else { unreachable!("a switch ends its block") };
                let label_at = |side: u32| label_of(table.edges[side as usize].target);
                let cases = table.entries.iter().map(|&side| label_at(side)).collect();
                let (lowest, otherwise) = (table.lowest, label_at(0));
                return self.out.jump_table(JumpTable {
                    subject,
                    scratch,
                    lowest,
                    cases,
                    otherwise,
                });
            }
            Op::Trap { trap, number }
                if number.is_none_or(|it| it == Place::Reg(Self::FIRST_ARGUMENT)) =>
            {
                I::jump(self.handler(trap))
            }
            Op::Trap { trap, number: Some(number) } => {
                I::jump(*self.stubs.entry((trap, number)).or_insert_with(|| self.out.new_label()))
            }
            op => unreachable!("{op:?} is gone after allocation"),
        };
        self.out.emit_if(inst.cond, op);
    }

    fn handler(&self, trap: TrapId) -> Label {
        self.context
            .symbols
            .function(self.context.module.traps[trap].handler.expect("a trap in use has a handler"))
    }

    fn stubs(&mut self) {
        if self.stubs.is_empty() {
            return;
        }
        for ((trap, number), label) in std::mem::take(&mut self.stubs) {
            self.out.label(label);
            match number {
                Place::Reg(reg) => self.out.copy(Self::FIRST_ARGUMENT, reg),
                Place::Constant(constant) => {
                    self.out.constant(Cond::Always, Self::FIRST_ARGUMENT, constant)
                }
                Place::Slot(_) => unreachable!("the number of a check has a register"),
            }
            self.out.emit(I::jump(self.handler(trap)));
        }
        self.out.finish_support(Support::Traps.label());
    }
}
