//! Jumps, calls and returns: their checks, and how a run-time error finds its place in the source.
//!
//! The rules hold where a function is entered and where a call returns. What happens in between
//! is free, so a function may build its frame late or not at all, and may leave by a tail call.

use arm32::asm::{Cond, Inst, Op, Routine, RoutineKind};
use ir::{Span, TrapId};

use crate::code::{Action, Flow, Register, Slot};
use crate::fault::{Fault, undefined};
use crate::layout::{address_of, index_of};
use crate::machine::Machine;

/// The last transfers of control that have a position in the source. They stand in for code that
/// has none: the runtime, and the stubs between a failed check and its handler.
#[derive(Default)]
pub struct Trail {
    jump: Option<usize>,
    call: Option<usize>,
    /// The last instruction that set the flags.
    pub test: usize,
}

impl Trail {
    #[inline(always)]
    pub fn note_jump(&mut self, slot: &Slot, index: usize) {
        if slot.has_span {
            self.jump = Some(index);
        }
    }
}

/// A run-time error whose handler has been entered.
#[derive(Clone, Copy)]
pub struct Failure {
    pub trap: TrapId,
    /// The handler's argument, if it takes one.
    pub number: i32,
    pub span: Span,
}

fn handled_trap(routine: &Routine) -> Option<TrapId> {
    match routine.kind {
        RoutineKind::Function { handles, .. } => handles,
        RoutineKind::Support => None,
    }
}

fn is_test_or_branch(op: Op) -> bool {
    matches!(
        op,
        Op::Compare { .. }
            | Op::Alu { set_flags: true, .. }
            | Op::Move { set_flags: true, .. }
            | Op::Branch { .. }
    )
}

fn is_conditional_test(inst: &Inst) -> bool {
    inst.cond != Cond::Always && !matches!(inst.op, Op::Branch { .. })
}

impl Machine<'_, '_> {
    /// Checks the jump of the instruction at `index`, which has set pc, and gives its target.
    #[inline]
    pub fn jump(&mut self, slot: &Slot, index: usize) -> Result<usize, Fault> {
        let target = index_of(self.regs[Register::PC]);
        let entered = self.layout.routine_starting_at(target);
        self.trail.note_jump(slot, index);
        match (slot.flow, entered) {
            (Flow::Return, _) => self.calls.leave(&self.regs)?,
            (Flow::TailCallOrReturn, None) => {
                self.require_instruction(target)?;
                self.calls.leave(&self.regs)?;
            }
            (_, Some(routine)) => self.enter(routine)?,
            (_, None) => {}
        }
        self.require_instruction(target)?;
        if slot.flow == Flow::Call {
            self.regs[Register::LR] = address_of(index + 1);
            self.calls.enter(&self.regs);
            if slot.has_span {
                self.trail.call = Some(index);
            }
        }
        Ok(target)
    }

    #[inline(always)]
    fn require_instruction(&self, target: usize) -> Result<(), Fault> {
        match self.slots.get(target) {
            Some(Slot { action: Action::Data, .. }) | None => self.refuse_jump(target),
            Some(_) => Ok(()),
        }
    }

    #[cold]
    fn refuse_jump(&self, target: usize) -> Result<(), Fault> {
        if target < self.layout.code.len() {
            undefined!("jumps into a literal pool of {}", self.layout.routine(target).name);
        }
        undefined!("jumps to address {:#x}, where there is no instruction", self.regs[Register::PC])
    }

    /// Support routines take any sp, so that a function need not align it just to divide.
    #[inline(always)]
    fn enter(&mut self, routine: &Routine) -> Result<(), Fault> {
        let sp = self.regs[Register::SP];
        if routine.kind != RoutineKind::Support && !sp.is_multiple_of(8) {
            undefined!("enters {} with sp at {sp:#x}, which is no multiple of 8", routine.name);
        }
        if let Some(trap) = handled_trap(routine) {
            self.fail(trap, self.failed_check());
        }
        Ok(())
    }

    #[cold]
    fn fail(&mut self, trap: TrapId, span: Span) {
        if self.failure.is_none() {
            self.failure = Some(Failure { trap, number: self.regs[Register::R0] as i32, span });
            self.memory.grant_reserve();
        }
    }

    /// The position of the check that has just jumped to a handler. Checks may share a branch, as
    /// in `adds; addsvc; bvs`: then it is the one that set the flags last.
    #[cold]
    fn failed_check(&self) -> Span {
        let Some(jump) = self.trail.jump else { return Span::NONE };
        let between = (self.trail.test..jump).map_while(|index| self.layout.inst(index));
        let last_test = between.filter(|inst| is_test_or_branch(inst.op)).last();
        let is_shared = last_test.is_some_and(is_conditional_test);
        self.position(if is_shared { self.trail.test } else { jump })
    }

    fn span_of(&self, index: Option<usize>) -> Span {
        index.map_or(Span::NONE, |index| self.layout.span(index))
    }

    /// The position of the instruction at `index`, or else of the jump that led to it.
    pub fn position(&self, index: usize) -> Span {
        match self.layout.span(index) {
            Span::NONE => self.span_of(self.trail.jump),
            span => span,
        }
    }

    /// Hands an exhausted stack or heap to the program, and gives the index where it goes on.
    pub fn report_exhaustion(&mut self, trap: TrapId) -> Result<usize, Fault> {
        if self.failure.is_some() {
            undefined!("runs out of memory while the program reports an error");
        }
        let (handler, span) = if trap == TrapId::STACK {
            (self.deliver_segmentation_fault()?, self.span_of(self.trail.call))
        } else {
            (self.abandon_for_heap_handler()?, self.position(self.index))
        };
        self.regs[Register::PC] = handler;
        self.require_instruction(index_of(handler))?;
        self.fail(trap, span);
        Ok(index_of(handler))
    }

    /// Linux grants a large heap and kills the program that uses too much of it. It is kinder to
    /// act as if the allocator had found the heap full.
    fn abandon_for_heap_handler(&mut self) -> Result<u32, Fault> {
        let mut routines = self.layout.program.routines.iter();
        let handler = routines.find(|routine| handled_trap(routine) == Some(TrapId::HEAP));
        self.regs[Register::SP] &= !7;
        self.layout.address(handler.ok_or(Fault::Exhausted(TrapId::HEAP))?.label)
    }
}
