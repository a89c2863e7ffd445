//! What each instruction reads and writes.

use super::{Inst, Op, Place};
use crate::asm::{self, AluOp, Direction, Indexing, Offset, Operand, Reg, RegSet};

/// What an instruction does with a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Read,
    Write,
    /// Both, in one operand. A conditional write is an update: the old value may stay.
    Update,
}

impl Inst {
    /// Visits the registers that the instruction names, those that it only reads first. The
    /// operands of a call are in [`Function::calls`](super::Function::calls) instead.
    #[inline]
    pub fn visit_regs(&mut self, mut visit: impl FnMut(&mut Reg, Role)) {
        let write = if self.is_conditional() { Role::Update } else { Role::Write };
        match &mut self.op {
            Op::Asm(op) => visit_asm(op, write, visit),
            Op::Copy { dst, src } => {
                for (place, role) in [(src, Role::Read), (dst, write)] {
                    if let Place::Reg(reg) = place {
                        visit(reg, role);
                    }
                }
            }
            Op::Select { dst, then, otherwise, .. } => {
                visit(then, Role::Read);
                visit(otherwise, Role::Read);
                visit(dst, write);
            }
            Op::Trap { number: Some(Place::Reg(number)), .. } => visit(number, Role::Read),
            Op::Roots { dst } => visit(dst, write),
            Op::Call(_) | Op::Trap { .. } | Op::MoveSp(_) | Op::Goto(_) => {}
        }
    }

    /// After allocation: the registers that are read, and those that may be written.
    pub fn reads_and_writes(mut self) -> (RegSet, RegSet) {
        let (mut reads, mut writes) = match self.op {
            Op::Asm(asm::Op::TransferMany { direction: Direction::Load, regs, .. }) => {
                (RegSet::EMPTY, regs)
            }
            Op::Asm(asm::Op::TransferMany { regs, .. }) => (regs, RegSet::EMPTY),
            _ if self.is_call() => (RegSet::ALLOCATABLE, RegSet::CALLER_SAVED),
            _ => (RegSet::EMPTY, RegSet::EMPTY),
        };
        self.visit_regs(|&mut reg, role| {
            if role != Role::Write {
                reads |= reg;
            }
            if role != Role::Read {
                writes |= reg;
            }
        });
        (reads, writes)
    }

    pub fn writes(self) -> RegSet {
        self.reads_and_writes().1
    }

    pub fn is_call(&self) -> bool {
        use asm::Op::{Branch, BranchTo};
        matches!(
            self.op,
            Op::Call(_) | Op::Asm(Branch { link: true, .. } | BranchTo { link: true, .. })
        )
    }

    /// Whether control may leave the block here, other than for a trap or a call.
    pub fn is_jump(&self) -> bool {
        match self.op {
            Op::Asm(op) => op.is_jump(),
            op => matches!(op, Op::Goto(_)),
        }
    }

    pub fn changes_flags(&self) -> bool {
        match self.op {
            Op::Asm(asm::Op::Alu { set_flags, .. } | asm::Op::Move { set_flags, .. }) => set_flags,
            Op::Asm(asm::Op::Compare { .. }) => true,
            _ => self.is_call(),
        }
    }

    pub fn reads_flags(&self) -> bool {
        self.is_conditional() || matches!(self.op, Op::Asm(asm::Op::Alu { op: AluOp::Adc, .. }))
    }

    /// Whether it may run under a condition, and leave that condition as it was.
    pub fn is_predicable(&self) -> bool {
        !self.reads_flags() && !self.changes_flags()
    }
}

impl asm::Op {
    /// Whether control goes elsewhere and does not come back to the next instruction.
    pub(crate) fn is_jump(self) -> bool {
        match self {
            asm::Op::Branch { link, .. } | asm::Op::BranchTo { link, .. } => !link,
            asm::Op::TransferMany { regs, .. } => regs.contains(Reg::PC),
            _ => self == asm::Op::Undefined,
        }
    }
}

#[inline]
fn visit_asm(op: &mut asm::Op, write: Role, mut visit: impl FnMut(&mut Reg, Role)) {
    use asm::Op::*;
    match op {
        Alu { dst, left, right, .. } => {
            visit(left, Role::Read);
            visit_operand(right, &mut visit);
            visit(dst, write);
        }
        Move { dst, src, .. } => {
            visit_operand(src, &mut visit);
            visit(dst, write);
        }
        Compare { left, right, .. } => {
            visit(left, Role::Read);
            visit_operand(right, &mut visit);
        }
        Multiply { dst, left, right, addend, .. } => {
            [left, right].into_iter().chain(addend).for_each(|reg| visit(reg, Role::Read));
            visit(dst, write);
        }
        MultiplyLong { low, high, left, right, .. } => {
            [left, right].into_iter().for_each(|reg| visit(reg, Role::Read));
            [low, high].into_iter().for_each(|reg| visit(reg, write));
        }
        LeadingZeros { dst, src } => {
            visit(src, Role::Read);
            visit(dst, write);
        }
        Transfer { direction, reg, address, .. } => {
            if let Offset::Reg { index, .. } = &mut address.offset {
                visit(index, Role::Read);
            }
            let moves = address.indexing != Indexing::Offset;
            visit(&mut address.base, if moves { Role::Update } else { Role::Read });
            visit(reg, if *direction == Direction::Load { write } else { Role::Read });
        }
        TransferMany { base, write_back, .. } => {
            visit(base, if *write_back { Role::Update } else { Role::Read });
        }
        LoadLiteral { dst, .. } => visit(dst, write),
        BranchTo { target, .. } => visit(target, Role::Read),
        Branch { .. } | SystemCall | Undefined => {}
    }
}

#[inline]
fn visit_operand(operand: &mut Operand, visit: &mut impl FnMut(&mut Reg, Role)) {
    match operand {
        Operand::Imm(_) => {}
        Operand::Reg(reg) | Operand::Shifted(reg, ..) => visit(reg, Role::Read),
        Operand::ShiftedBy(reg, _, amount) => {
            visit(reg, Role::Read);
            visit(amount, Role::Read);
        }
    }
}
