//! Comparisons, and the selections that they feed.

use codegen::select::{condition, spellings, zero_test};
use ir::{BinOp, Operand};

use super::Selector;
use crate::asm::immediate::{is_arithmetic, is_logical};
use crate::asm::reg::ZERO;
use crate::asm::{self, AluOp, Cond, Op, Otherwise, Reg, Size};

/// The most comparisons that `ccmp` chains to a first one.
const MAX_CHAIN: usize = 4;

impl Selector<'_> {
    pub(super) fn comparison(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Cond {
        if let Some(holds) = zero_test((cond, a, b), |tested| self.fused_test(tested)) {
            return holds;
        }
        let (cond, a, b) = self.spell(cond, a, b, |number| is_arithmetic(number.wrapping_abs()));
        let cmp = self.sum(AluOp::Sub, true, ZERO, a, b);
        self.emit(cmp);
        Cond::of(cond)
    }

    /// The comparison with its better operand last, as a number that `fits` if it can be one.
    fn spell(
        &self,
        cond: ir::Cond,
        a: Operand,
        b: Operand,
        fits: fn(i32) -> bool,
    ) -> (ir::Cond, Operand, Operand) {
        let (cond, a, b) =
            if self.should_swap(a, b) { (cond.swapped(), b, a) } else { (cond, a, b) };
        let Some(number) = b.int() else { return (cond, a, b) };
        // Zero is best, for `cbz`, `tbz` and the flags of an earlier instruction.
        let fitting = spellings(cond, number).filter(|&(_, number)| fits(number));
        let best = fitting.min_by_key(|&(_, number)| number != 0 || !self.optimises());
        best.map_or((cond, a, b), |(cond, number)| (cond, a, number.into()))
    }

    /// Tells whether an operand is zero without computing it, where that is shorter.
    fn fused_test(&mut self, operand: Operand) -> Option<Cond> {
        let inst =
            self.private_definition(operand).or_else(|| self.tested_mask(operand, is_logical))?;
        if self.is_test(operand) {
            return Some(condition(self, operand));
        }
        if let Some((op, first, last)) = self.chain(operand, MAX_CHAIN) {
            return Some(self.chained_comparison(op, first, last));
        }
        let (ir::Op::Binary(op), &[a, b]) = (inst.op, &inst.args[..]) else { return None };
        match op {
            BinOp::And => {
                let (a, b) = if self.should_swap(a, b) { (b, a) } else { (a, b) };
                let tst = Op::flags(
                    AluOp::And,
                    Size::Word,
                    self.reg(a),
                    self.last_operand(b, is_logical),
                );
                self.emit(tst);
                Some(Cond::Ne)
            }
            BinOp::Xor | BinOp::Sub => Some(self.comparison(ir::Cond::Ne, a, b)),
            _ => None,
        }
    }

    /// If the operand is `first && last` or `first || last`, where `last` is a comparison and
    /// `first` a test or a shorter chain, and nothing else needs them.
    fn chain(&self, operand: Operand, length: usize) -> Option<(BinOp, Operand, Operand)> {
        self.private_definition(operand).filter(|_| length > 0)?;
        let (op @ (BinOp::And | BinOp::Or), a, b) = self.binary_definition(operand)? else {
            return None;
        };
        let op_of = |operand| self.private_definition(operand).map(|inst| inst.op);
        let is_link = |&(first, last): &(Operand, Operand)| {
            matches!(op_of(last), Some(ir::Op::Compare(_)))
                && (op_of(first).is_some() && self.is_test(first)
                    || self.chain(first, length - 1).is_some())
        };
        [(a, b), (b, a)].into_iter().find(is_link).map(|(first, last)| (op, first, last))
    }

    /// `a < b && c == d` is `cmp a, b` and `ccmp c, d, #0, lt`. Where the first test has decided,
    /// `ccmp` does not compare, but sets flags that give the same verdict.
    fn chained_comparison(&mut self, op: BinOp, first: Operand, last: Operand) -> Cond {
        let first_holds = condition(self, first);
        let inst = self.source.definition(last).expect("it is a comparison");
        let ir::Op::Compare(cond) = inst.op else { unreachable!("it is a comparison") };
        let fits = |number| (-31..=31).contains(&number);
        let (cond, a, b) = self.spell(cond, inst.args[0], inst.args[1], fits);
        let right = match b {
            Operand::Int(number) if fits(number) => asm::Operand::Imm(number),
            _ => asm::Operand::Reg(self.reg(b)),
        };
        let (holds, verdict, left) = (Cond::of(cond), op == BinOp::Or, self.reg(a));
        let flags =
            (0..16).find(|&flags| holds.holds(flags) == verdict).expect("a test can go either way");
        let cond = if verdict { first_holds.negated() } else { first_holds };
        self.emit(Op::CompareIf { cond, left, right, flags });
        holds
    }

    /// One of the two operands may be incremented, inverted or negated on the way.
    pub(super) fn conditional_select(
        &mut self,
        dst: Reg,
        holds: Cond,
        a: Operand,
        b: Operand,
    ) -> Op {
        let (cond, then, (other, otherwise)) = match (self.as_other(a), self.as_other(b)) {
            (_, Some(other)) => (holds, a, other),
            (Some(other), None) => (holds.negated(), b, other),
            (None, None) => (holds, a, (b, Otherwise::Same)),
        };
        Op::Select {
            dst,
            cond,
            then: self.reg_or_zero(then),
            other: self.reg_or_zero(other),
            otherwise,
        }
    }

    fn as_other(&self, operand: Operand) -> Option<(Operand, Otherwise)> {
        match (operand, self.private_definition(operand).and(self.binary_definition(operand))) {
            (Operand::Int(1), _) => Some((0.into(), Otherwise::Increment)),
            (Operand::Int(-1), _) => Some((0.into(), Otherwise::Invert)),
            (_, Some((BinOp::Add, x, Operand::Int(1)))) => Some((x, Otherwise::Increment)),
            (_, Some((BinOp::Xor, x, Operand::Int(-1)))) => Some((x, Otherwise::Invert)),
            (_, Some((BinOp::Sub, Operand::Int(0), x))) => Some((x, Otherwise::Negate)),
            _ => None,
        }
    }
}
