//! The tests that feed branches and selections.

use ir::{BinOp, Operand, Value};

use super::{Select, Selection, constant_last};
use crate::machine::reg_of;
use crate::{Cond, Isa};

/// How far before a branch on `add.overflows` its `add` is looked for.
const TWIN_DISTANCE: usize = 8;

/// Sets the flags, and gives the condition that holds unless the operand is zero.
pub fn condition<'a, I: Isa>(s: &mut impl Select<'a, I>, operand: Operand) -> Cond {
    match s.source.definition(operand).map(|inst| (inst.op, &inst.args[..])) {
        Some((ir::Op::Compare(cond), &[a, b])) => s.compare(cond, a, b),
        Some((ir::Op::Overflows(arith), &[a, b])) => {
            let unused = s.temporary();
            s.overflowing(arith, unused, a, b)
        }
        Some((ir::Op::Binary(BinOp::Xor), &[test, Operand::Int(1)])) if s.is_test(test) => {
            condition(s, test).negated()
        }
        _ => s.compare(ir::Cond::Ne, operand, Operand::Int(0)),
    }
}

/// Like `condition`. A test for overflow also computes the result that the block wants, and
/// names the instruction that it has so replaced.
pub(super) fn of_branch<'a, I: Isa>(
    s: &mut impl Select<'a, I>,
    test: Operand,
) -> (Cond, Option<Value>) {
    if let Some(inst) = s.source.definition(test)
        && let ir::Op::Overflows(arith) = inst.op
        && let Some(twin) = s.twin(arith.wrapping(), &inst.args)
    {
        (s.span, s.value) = (s.source[twin].span, Some(twin));
        return (s.overflowing(arith, reg_of(twin), inst.args[0], inst.args[1]), Some(twin));
    }
    (condition(s, test), None)
}

impl<I: Isa> Selection<'_, I> {
    /// Whether an operand is the 0 or 1 of a comparison or a test for overflow.
    pub fn is_test(&self, operand: Operand) -> bool {
        let op = self.source.definition(operand).map(|inst| inst.op);
        matches!(op, Some(ir::Op::Compare(_) | ir::Op::Overflows(_)))
    }

    /// The instruction of this block that does `op` on `args`, if it can wait until the end.
    fn twin(&self, op: BinOp, args: &[Operand]) -> Option<Value> {
        let insts = self.source.insts(self.block);
        let tail = &insts[insts.len().saturating_sub(TWIN_DISTANCE)..];
        let index = tail.iter().rposition(|&value| {
            let inst = &self.source[value];
            inst.op == ir::Op::Binary(op)
                && (inst.args[..] == *args
                    || op.is_commutative() && inst.args[..] == [args[1], args[0]])
        })?;
        let reads_it = |&later: &Value| self.source[later].args.contains(&tail[index].into());
        (!tail[index..].iter().any(reads_it)).then_some(tail[index])
    }
}

/// For a comparison with zero, the condition under which it holds, if `is_nonzero` can tell that
/// of the other operand without computing it.
pub fn zero_test(
    (cond, a, b): (ir::Cond, Operand, Operand),
    is_nonzero: impl FnOnce(Operand) -> Option<Cond>,
) -> Option<Cond> {
    match (cond, constant_last(a, b)) {
        (ir::Cond::Ne, (tested, Operand::Int(0))) => is_nonzero(tested),
        (ir::Cond::Eq, (tested, Operand::Int(0))) => is_nonzero(tested).map(Cond::negated),
        _ => None,
    }
}

/// The ways to write a comparison with a constant, for one of them may fit an immediate.
pub fn spellings(cond: ir::Cond, number: i32) -> impl Iterator<Item = (ir::Cond, i32)> {
    std::iter::once((cond, number)).chain(neighbour(cond, number))
}

/// The same comparison with the next constant: `x < 257` is `x <= 256`.
fn neighbour(cond: ir::Cond, number: i32) -> Option<(ir::Cond, i32)> {
    use ir::Cond::*;
    let (other, step) = match cond {
        Eq | Ne => return None,
        Lt => (Le, -1),
        Le => (Lt, 1),
        Gt => (Ge, 1),
        Ge => (Gt, -1),
        ULt => (ULe, -1),
        ULe => (ULt, 1),
        UGt => (UGe, 1),
        UGe => (UGt, -1),
    };
    let next = match cond.is_unsigned() {
        true => (number as u32).checked_add_signed(step)? as i32,
        false => number.checked_add(step)?,
    };
    Some((other, next))
}
