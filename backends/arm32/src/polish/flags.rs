//! Removes comparisons whose outcome the flags already hold, or could hold at no cost.
//!
//! ```text
//! sub r0, r0, #1          subs r0, r0, #1
//! cmp r0, #0
//! bne loop                bne loop
//! ```

use ir::{Block, IdMap};

use crate::asm::{self, AluOp, CompareOp, Cond, Operand, Reg, RegSet};
use crate::machine::{BasicBlock, Exit, Function, Inst, Op};

/// How far back an instruction that could set the flags is looked for.
const WINDOW: usize = 12;

/// What the flags say.
#[derive(Clone, Copy, Default)]
struct Known {
    /// They are as this comparison would leave them.
    comparison: Option<asm::Op>,
    /// N and Z are those of this register.
    result: Option<Reg>,
    /// V is clear, for a check has passed.
    no_overflow: bool,
}

/// A block with one way in starts with what is known at the other end of that edge.
pub fn reuse(function: &mut Function, ways_in: &IdMap<Block, usize>) {
    let mut at_start = IdMap::filled(function.blocks.len(), Known::default());
    for &block in &function.order {
        let mut known = at_start[block];
        let body = &mut function.blocks[block];
        let mut kept = 0;
        for index in 0..body.insts.len() {
            let inst = body.insts[index];
            match without_comparison(body, kept, index, known) {
                Some(now_known) => known = now_known,
                None => {
                    known.update(inst);
                    body.insts[kept] = inst;
                    kept += 1;
                }
            }
        }
        body.insts.truncate(kept);
        for next in body.exit.successors().filter(|&next| ways_in[next] == 1) {
            at_start[next] = known;
        }
    }
}

/// If the instruction at `index` is a comparison that can go, makes it needless and gives what is
/// known then. The first `kept` instructions are those before it.
fn without_comparison(
    body: &mut BasicBlock,
    kept: usize,
    index: usize,
    known: Known,
) -> Option<Known> {
    let inst = body.insts[index];
    let Op::Asm(comparison @ asm::Op::Compare { op, left, right }) = inst.op else { return None };
    if inst.is_conditional() {
        return None;
    }
    if known.comparison == Some(comparison) {
        return Some(known);
    }
    let (before, after) = body.insts.split_at_mut(index + 1);
    let before = &mut before[..kept];
    let is_test_for_zero = (op, right) == (CompareOp::Cmp, Operand::Imm(0));
    if is_test_for_zero && known.result == Some(left) {
        return adapt_readers(after, &mut body.exit, known.no_overflow).then_some(known);
    }
    let operands = inst.reads_and_writes().0;
    for earlier in before.iter_mut().rev().take(WINDOW) {
        if !earlier.is_predicable() {
            return None;
        }
        let Op::Asm(candidate) = earlier.op else {
            if (earlier.writes() & operands).is_empty() {
                continue;
            }
            return None;
        };
        if as_comparison(candidate) == Some(comparison) {
            set_flags(earlier);
            return Some(Known { comparison: Some(comparison), ..Known::default() });
        }
        if is_test_for_zero && tests(candidate, left) && adapt_readers(after, &mut body.exit, false)
        {
            set_flags(earlier);
            return Some(Known { result: Some(left), ..Known::default() });
        }
        if !(earlier.writes() & operands).is_empty() {
            return None;
        }
    }
    None
}

/// Whether the operation, if it set the flags, would set N and Z as the register is afterwards.
fn tests(op: asm::Op, reg: Reg) -> bool {
    match op {
        asm::Op::Move { invert: false, src, .. } if src == Operand::Reg(reg) => true,
        asm::Op::Alu { dst, .. } | asm::Op::Move { dst, .. } => dst == reg,
        _ => false,
    }
}

fn set_flags(inst: &mut Inst) {
    if let Op::Asm(asm::Op::Alu { set_flags, .. } | asm::Op::Move { set_flags, .. }) = &mut inst.op
    {
        *set_flags = true;
    }
}

/// The comparison that, done after the operation, sets the flags as the operation itself would.
fn as_comparison(op: asm::Op) -> Option<asm::Op> {
    let comparison = match op {
        asm::Op::Compare { .. } => return Some(op),
        asm::Op::Alu { op: AluOp::Sub, left, right, .. } => asm::Op::cmp(left, right),
        _ => return None,
    };
    let writes = Inst::new(op, ir::Span::NONE).writes();
    (reads(comparison) & writes).is_empty().then_some(comparison)
}

fn reads(op: asm::Op) -> RegSet {
    Inst::new(op, ir::Span::NONE).reads_and_writes().0
}

/// Lets those who read the flags of a `cmp reg, #0` do with N and Z alone, if they all can.
fn adapt_readers(after: &mut [Inst], exit: &mut Exit, no_overflow: bool) -> bool {
    let adapted = |cond| match cond {
        Cond::Always | Cond::Eq | Cond::Ne | Cond::Mi | Cond::Pl => Some(cond),
        Cond::Lt => Some(Cond::Mi),
        Cond::Ge => Some(Cond::Pl),
        Cond::Hi => Some(Cond::Ne),
        Cond::Ls => Some(Cond::Eq),
        Cond::Gt | Cond::Le if no_overflow => Some(cond),
        _ => None,
    };
    let next_setter = after.iter().position(Inst::changes_flags);
    // A conditional comparison may hand the old flags on to readers that suit both.
    if next_setter.is_some_and(|index| after[index].is_conditional()) {
        return false;
    }
    let count = next_setter.unwrap_or(after.len());
    let branch = match exit {
        Exit::Branch(cond, _) if next_setter.is_none() => Some(cond),
        _ => None,
    };
    let mut readers: smallvec::SmallVec<[&mut Cond; 8]> = after[..count]
        .iter_mut()
        .map(|inst| &mut inst.cond)
        .filter(|cond| **cond != Cond::Always)
        .chain(branch)
        .collect();
    let all_can = readers.iter().all(|cond| adapted(**cond).is_some());
    if all_can {
        readers.iter_mut().for_each(|cond| **cond = adapted(**cond).unwrap_or(**cond));
    }
    all_can
}

impl Known {
    fn update(&mut self, inst: Inst) {
        if inst.changes_flags() {
            *self = Known::default();
            if let (Op::Asm(op), Cond::Always) = (inst.op, inst.cond) {
                self.comparison = as_comparison(op);
                if let asm::Op::Alu { dst, .. } | asm::Op::Move { dst, .. } = op {
                    self.result = Some(dst);
                }
            }
        } else if let Op::Trap { .. } = inst.op {
            self.no_overflow |= inst.cond == Cond::Vs;
        } else if self.comparison.is_some() || self.result.is_some() {
            let writes = inst.writes();
            self.comparison.take_if(|op| !(reads(*op) & writes).is_empty());
            self.result.take_if(|reg| writes.contains(*reg));
        }
    }
}
