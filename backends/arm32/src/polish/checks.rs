//! Lets checks share their branches.
//!
//! ```text
//! adds r0, r0, r1         adds r0, r0, r1
//! bvs overflow
//! adds r0, r0, r2         addsvc r0, r0, r2
//! bvs overflow            bvs overflow
//! ```
//!
//! When the first check fails, the code up to the second does nothing that could be seen, and the
//! flags that it left take the second branch. If the checks differ in their trap or their number,
//! that branch leads to a block which repeats the first to tell which it was.

use ir::{Block, Id};
use smallvec::SmallVec;

use crate::asm::{self, AluOp, CompareOp, Cond, Operand, RegSet};
use crate::machine::{BasicBlock, Exit, Function, Heat, Inst, Op};

/// The most instructions between two checks that share a branch.
const WINDOW: usize = 12;
/// The most checks that are repeated to tell which one failed.
const MAX_REPEATED: usize = 4;
const ZERO_FLAG: u8 = 4;

/// Checks that share the branch of the last one.
struct Chain {
    /// Where that branch is among the instructions.
    branch: usize,
    /// The comparison and the branch of each check.
    checks: SmallVec<[[Inst; 2]; MAX_REPEATED + 1]>,
    /// Bit `n` says that a failure may leave the flags as `n`.
    failures: u16,
    /// They all end in the same way, so `checks` holds only the last.
    are_alike: bool,
}

pub fn chain(function: &mut Function, block: Block) {
    let is_trap = |inst: &&Inst| matches!(inst.op, Op::Trap { .. });
    if function.blocks[block].insts.iter().filter(is_trap).nth(1).is_none() {
        return;
    }
    let insts = std::mem::take(&mut function.blocks[block].insts);
    let mut out: Vec<Inst> = Vec::with_capacity(insts.len());
    let mut open: Option<Chain> = None;
    for inst in insts {
        if let (true, Some(&setter)) = (is_trap(&&inst), out.last()) {
            let check = [setter, inst];
            if !open.as_mut().is_some_and(|chain| chain.extend(&mut out, check)) {
                open.take().inspect(|chain| chain.close(function, &mut out));
                open = Some(Chain {
                    branch: out.len(),
                    checks: [check].into_iter().collect(),
                    failures: failures(check),
                    are_alike: true,
                });
            }
        }
        out.push(inst);
    }
    open.inspect(|chain| chain.close(function, &mut out));
    function.blocks[block].insts = out;
}

/// The states of the flags in which a check can fail.
fn failures([setter, branch]: [Inst; 2]) -> u16 {
    // The only result of an overflow that is zero is that of the least number added to itself.
    let overflow_is_nonzero = !setter.is_conditional()
        && match setter.op {
            Op::Asm(asm::Op::Alu {
                op: AluOp::Add,
                right: Operand::Imm(number),
                set_flags,
                ..
            }) => set_flags && number != i32::MIN,
            Op::Asm(asm::Op::Alu { op: AluOp::Sub | AluOp::Rsb, set_flags, .. }) => set_flags,
            _ => false,
        };
    let is_equal = !setter.is_conditional()
        && branch.cond == Cond::Eq
        && matches!(setter.op, Op::Asm(asm::Op::Compare { op: CompareOp::Cmp, .. }));
    match states(branch.cond) {
        // Equal operands set Z and C, and nothing else.
        _ if is_equal => 1 << (ZERO_FLAG | 2),
        states_that_fail if branch.cond == Cond::Vs && overflow_is_nonzero => {
            states_that_fail & states(Cond::Ne)
        }
        states_that_fail => states_that_fail,
    }
}

/// Bit `n` says that the condition holds if the flags are `n`.
fn states(cond: Cond) -> u16 {
    (0..16).fold(0, |states, flags| states | u16::from(cond.holds(flags)) << flags)
}

impl Chain {
    /// Takes in the check whose comparison ends `out`, if it can, and removes the earlier branch.
    fn extend(&mut self, out: &mut Vec<Inst>, check @ [setter, branch]: [Inst; 2]) -> bool {
        let Some((_, between)) = out[self.branch + 1..].split_last() else { return false };
        let is_harmless = |inst: &Inst| {
            inst.is_predicable() && !matches!(inst.op, Op::Goto(_)) && !inst.is_jump()
        };
        if between.len() > WINDOW
            || !between.iter().all(is_harmless)
            || !setter.changes_flags()
            || setter.reads_flags()
            || setter.is_call()
            || self.failures & !states(branch.cond) != 0
        {
            return false;
        }
        let earlier = out[self.branch];
        let written =
            out[self.branch + 1..].iter().fold(RegSet::EMPTY, |set, inst| set | inst.writes());
        let is_intact = |inst: &Inst| (inst.reads_and_writes().0 & written).is_empty();
        let are_alike = self.are_alike && earlier.op == branch.op && is_intact(&earlier);
        let is_repeatable = |[setter, branch]: &[Inst; 2]| {
            matches!(setter.op, Op::Asm(asm::Op::Compare { .. }))
                && !setter.is_conditional()
                && is_intact(setter)
                && is_intact(branch)
        };
        if are_alike {
            self.checks.clear();
        } else if !self.can_repeat() || !self.checks.iter().all(is_repeatable) {
            return false;
        }
        out.remove(self.branch);
        for inst in &mut out[self.branch..] {
            if !matches!(
                inst.op,
                Op::Asm(
                    asm::Op::Alu { set_flags: false, .. }
                        | asm::Op::Move { set_flags: false, .. }
                        | asm::Op::Multiply { .. }
                        | asm::Op::MultiplyLong { .. }
                ) | Op::Copy { .. }
            ) {
                inst.cond = earlier.cond.negated();
            }
        }
        // The last check of a chain of alike ones stands for them all, so it cannot be repeated.
        self.checks.push(if are_alike { [out[out.len() - 1], branch] } else { check });
        (self.branch, self.are_alike) = (out.len(), are_alike);
        self.failures |= failures(check);
        true
    }

    fn can_repeat(&self) -> bool {
        self.checks.len() <= MAX_REPEATED
    }

    /// Leads the branch to a block that finds the check which failed, if that matters.
    fn close(&self, function: &mut Function, out: &mut [Inst]) {
        let [repeated @ .., [_, last]] = &self.checks[..] else { return };
        if repeated.is_empty() {
            return;
        }
        let insts = repeated.iter().flatten().copied().chain([last.when(Cond::Always)]).collect();
        let block = Block::new(function.blocks.len());
        let heat = Heat { is_cold: true, ..Heat::default() };
        function.blocks.push(BasicBlock {
            insts,
            heat,
            exit: Exit::Leave(asm::Op::Undefined),
            ..BasicBlock::default()
        });
        function.order.push(block);
        out[self.branch].op = Op::Goto(block);
    }
}

/// Where straight code ends in a check and then a jump, lets the jump be the check.
///
/// ```text
/// bvs overflow            popvc {r4, pc}
/// pop {r4, pc}            b overflow
/// ```
pub fn fuse_with_jump(insts: &mut [Inst]) {
    let Some(last) = insts.last().filter(|last| last.is_jump() && !last.is_conditional()) else {
        return;
    };
    if last.op == Op::Asm(asm::Op::Undefined) {
        return;
    }
    let Some(index) = insts.iter().rposition(|inst| !inst.is_predicable()) else { return };
    let check = insts[index];
    if matches!(check.op, Op::Trap { .. }) && check.is_conditional() {
        insts[index..].iter_mut().for_each(|inst| inst.cond = check.cond.negated());
        insts[index].cond = Cond::Always;
        insts[index..].rotate_left(1);
    }
}
