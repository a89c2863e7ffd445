//! From allocated functions to a finished program: layout, literal pools and the support routines.

mod divide;
mod layout;
mod system;
mod writer;

use std::collections::BTreeMap;

use ir::{Block, Id, IdMap, Module, TrapId};

pub use self::divide::DIVISION_CLOBBERS;
use self::writer::Writer;
use crate::asm::{self, Cond, Label, Program, Reg, RoutineKind};
use crate::convention::{GLOBALS, GLOBALS_REG};
use crate::machine::{Function, Inst, Op, Place};
use crate::symbols::Support;
use crate::{Target, data, polish};

pub fn emit(module: &Module, target: Target, functions: Vec<Function>) -> Program {
    let labels = target.symbols.table.len();
    let mut emitter = Emitter {
        module,
        target: &target,
        writer: Writer::new(labels),
        stubs: BTreeMap::new(),
        is_called: IdMap::filled(labels, false),
    };
    let largest_frame = functions.iter().map(|function| function.stack_bytes).max().unwrap_or(0);
    functions.into_iter().for_each(|function| emitter.function(function));
    emitter.stubs();
    let start = system::Start {
        entry: target.symbols.function(module.entry),
        overflow: emitter.handler(TrapId::STACK),
        largest_frame,
        tail_bytes: target.conventions.tail_bytes(),
    };
    let Emitter { mut writer, is_called, .. } = emitter;
    let is_called = |routine: Support| is_called[routine.label()];
    divide::write(&mut writer, is_called);
    system::write(&mut writer, start, is_called);
    Program {
        entry: Support::Main.label(),
        routines: writer.routines,
        sections: data::sections(module, &target.symbols, &target.globals),
        symbols: target.symbols.table,
        traps: module.traps.clone(),
        label_bound: writer.label_bound,
    }
}

impl Writer {
    fn finish_support(&mut self, routine: Support) {
        // Readers know `main` as the program's own first function.
        let name = if routine == Support::Main { "start-up" } else { routine.name() };
        self.finish(name, routine.label(), RoutineKind::Support);
    }
}

struct Emitter<'a> {
    module: &'a Module,
    target: &'a Target,
    writer: Writer,
    /// The code that moves a number to r0 on the way to a handler.
    stubs: BTreeMap<(TrapId, Place), Label>,
    is_called: IdMap<Label, bool>,
}

impl Emitter<'_> {
    fn function(&mut self, mut function: Function) {
        let optimise = self.target.optimise;
        let order = if optimise {
            polish::polish(&mut function);
            layout::order(&function)
        } else {
            function.cfg().order().to_vec()
        };
        let mut insts = Vec::new();
        let mut starts = Vec::with_capacity(order.len());
        for (index, &block) in order.iter().enumerate() {
            starts.push(insts.len());
            layout::linearise(
                &function,
                block,
                order.get(index + 1).copied(),
                optimise,
                &mut insts,
            );
        }
        let labels = self.label_targets(&insts, function.blocks.len());
        let mut traps = self.module.traps.iter();
        let handles = traps.find(|(_, trap)| trap.handler == Some(function.id)).map(|(id, _)| id);
        // A failed check comes from anywhere, with anything in the registers.
        if handles.is_some() && self.target.conventions.takes_globals(Some(function.id)) {
            self.writer.constant(Cond::Always, GLOBALS_REG, GLOBALS);
        }
        starts.push(insts.len());
        for (&block, code) in order.iter().zip(starts.windows(2)) {
            labels[block].inspect(|&label| self.writer.label(label));
            insts[code[0]..code[1]].iter().for_each(|&inst| self.inst(inst, &labels));
        }
        let (id, source) = (function.id, &self.module[function.id]);
        let kind = RoutineKind::Function { id, is_runtime: source.attributes.runtime, handles };
        self.writer.finish(&source.name, self.target.symbols.function(id), kind);
    }

    fn label_targets(&mut self, insts: &[Inst], bound: usize) -> IdMap<Block, Option<Label>> {
        let mut labels = IdMap::filled(bound, None);
        for inst in insts {
            if let Op::Goto(block) = inst.op {
                labels[block].get_or_insert_with(|| self.writer.new_label());
            }
        }
        labels
    }

    fn inst(&mut self, inst: Inst, labels: &IdMap<Block, Option<Label>>) {
        (self.writer.span, self.writer.value) = (inst.span, inst.value);
        let op = match inst.op {
            Op::Asm(op) => op,
            Op::Copy { dst: Place::Reg(dst), src: Place::Constant(constant) } => {
                return self.writer.constant(inst.cond, dst, constant);
            }
            Op::Goto(block) => asm::Op::jump(labels[block].expect("each target has a label")),
            Op::Trap { trap, number: None | Some(Place::Reg(Reg::R0)) } => {
                asm::Op::jump(self.handler(trap))
            }
            Op::Trap { trap, number: Some(number) } => asm::Op::jump(
                *self.stubs.entry((trap, number)).or_insert_with(|| self.writer.new_label()),
            ),
            op => unreachable!("{op:?} is gone after allocation"),
        };
        if let asm::Op::Branch { target, .. } = op
            && target.index() < self.is_called.len()
        {
            self.is_called[target] = true;
        }
        self.writer.emit_if(inst.cond, op);
    }

    fn handler(&self, trap: TrapId) -> Label {
        self.target
            .symbols
            .function(self.module.traps[trap].handler.expect("a trap in use has a handler"))
    }

    fn stubs(&mut self) {
        if self.stubs.is_empty() {
            return;
        }
        for ((trap, number), label) in std::mem::take(&mut self.stubs) {
            self.writer.label(label);
            match number {
                Place::Reg(reg) => self.writer.copy(Reg::R0, reg),
                Place::Constant(constant) => self.writer.constant(Cond::Always, Reg::R0, constant),
                Place::Slot(_) => unreachable!("the number of a check has a register"),
            }
            self.writer.emit(asm::Op::jump(self.handler(trap)));
        }
        self.writer.finish_support(Support::Traps);
    }
}
