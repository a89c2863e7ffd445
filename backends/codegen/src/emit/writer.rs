//! Collects the items of routines.

use std::ops::DerefMut;

use ir::{Id, IdMap, Span, Value};
use target::{Control, Item, Label, Routine, RoutineKind};

use super::Start;
use crate::machine::{self, Constant};
use crate::{Cond, Context, Isa, Reg, Support};

/// An instruction of a finished program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inst<I> {
    pub cond: Cond,
    pub op: I,
    pub span: Span,
    /// The IR instruction that it was selected for.
    pub value: Option<Value>,
}

/// A jump to the case for the number in `subject`, or else to `otherwise`.
pub struct JumpTable {
    pub subject: Reg,
    /// Two registers that are free to change. Either may be the subject.
    pub scratch: [Reg; 2],
    /// The number of the first case.
    pub lowest: i32,
    pub cases: Vec<Label>,
    pub otherwise: Label,
}

/// How a target's writer `W` writes the body of each routine of [`Support`] that asks the system.
pub struct SystemRoutines<W> {
    pub read: fn(&mut W),
    pub write: fn(&mut W),
    pub is_terminal: fn(&mut W),
    pub reserve: fn(&mut W),
    pub wait: fn(&mut W),
    pub catch: fn(&mut W),
    pub raise: fn(&mut W),
}

/// A target's part in emission, which wraps a [`Writer`].
pub trait Emit<'a, I: Isa>: From<Writer<'a, I>> + DerefMut<Target = Writer<'a, I>> {
    /// Loads a constant, and leaves the flags alone.
    fn constant(&mut self, cond: Cond, dst: Reg, constant: Constant);

    /// Writes `main`, and the other routines of [`Support`] that [are called](Writer::is_called).
    fn support(&mut self, start: Start);

    fn jump_table(&mut self, _: JumpTable) {
        unreachable!("the target has no jump tables")
    }

    /// Improves the code of a block once its jumps are known.
    fn improve_block(&mut self, _insts: &mut [machine::Inst<I>]) {}

    /// Adds what must follow the last instruction of a routine.
    fn end_routine(&mut self) {}

    fn emit_if(&mut self, cond: Cond, op: I) {
        self.push(cond, op);
    }

    fn emit(&mut self, op: I) {
        self.emit_if(Cond::Always, op);
    }

    fn int(&mut self, dst: Reg, number: i32) {
        self.constant(Cond::Always, dst, Constant::Int(number));
    }

    fn copy(&mut self, dst: Reg, src: Reg) {
        self.emit(I::copy(dst, src));
    }

    fn call(&mut self, callee: Label) {
        I::call(Some(callee), false, |op| self.emit(op));
    }

    /// Makes a routine of all that was written since the last one.
    fn finish(&mut self, name: &str, label: Label, kind: RoutineKind) {
        self.end_routine();
        let items = std::mem::take(&mut self.items);
        self.routines.push(Routine { name: name.into(), label, kind, items });
        (self.span, self.value) = (Span::NONE, None);
    }

    /// Writes those of the routines for system calls that are needed. `whole` puts the entry and
    /// the return around a body.
    fn system_routines(
        &mut self,
        bodies: SystemRoutines<Self>,
        whole: fn(&mut Self, fn(&mut Self)),
    ) {
        for (routine, body) in [
            (Support::Read, bodies.read),
            (Support::Write, bodies.write),
            (Support::IsTerminal, bodies.is_terminal),
            (Support::Reserve, bodies.reserve),
            (Support::Wait, bodies.wait),
            (Support::Catch, bodies.catch),
            (Support::Raise, bodies.raise),
        ] {
            // Start-up, which is written later, reserves the stack.
            if self.is_called(routine.label()) || routine == Support::Reserve {
                whole(self, body);
                self.finish_support(routine.label());
            }
        }
    }

    fn finish_support(&mut self, label: Label) {
        // Readers know `main` as the program's own first function.
        let symbol = &self.context.symbols.table[label];
        let name = if label == Support::Main.label() { "start-up" } else { symbol };
        self.finish(name, label, RoutineKind::Support);
    }
}

/// The code so far.
pub struct Writer<'a, I> {
    pub context: &'a Context<'a>,
    /// Those of the routine that is being written.
    pub items: Vec<Item<Inst<I>>>,
    pub(super) routines: Vec<Routine<Inst<I>>>,
    pub(super) label_bound: usize,
    /// What the next instructions stand for.
    pub(super) span: Span,
    pub(super) value: Option<Value>,
    is_called: IdMap<Label, bool>,
}

impl<'a, I: Isa> Writer<'a, I> {
    pub(super) fn new(context: &'a Context<'a>, label_bound: usize) -> Self {
        Writer {
            context,
            items: Vec::new(),
            routines: Vec::new(),
            label_bound,
            span: Span::NONE,
            value: None,
            is_called: IdMap::filled(label_bound, false),
        }
    }

    pub fn new_label(&mut self) -> Label {
        self.label_bound += 1;
        Label::new(self.label_bound - 1)
    }

    pub fn label(&mut self, label: Label) {
        self.items.push(Item::Label(label));
    }

    pub fn push(&mut self, cond: Cond, op: I) {
        if let Control::Call(Some(label)) = op.control() {
            self.is_called[label] = true;
        }
        self.items.push(Item::Inst(Inst { cond, op, span: self.span, value: self.value }));
    }

    /// Whether the code so far calls a routine.
    pub fn is_called(&self, routine: Label) -> bool {
        self.is_called[routine]
    }
}
