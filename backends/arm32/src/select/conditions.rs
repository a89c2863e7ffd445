//! Comparisons, and what they feed: branches, checks and selections.

use codegen::machine::{Op, Role, reg_of};
use codegen::select::{condition, spellings, zero_test};
use ir::{BinOp, Operand, Value};

use super::Selector;
use crate::asm::{self, AluOp, CompareOp, Cond, Reg, Shift};

impl Selector<'_> {
    pub(super) fn comparison(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Cond {
        if let Some(holds) = zero_test((cond, a, b), |tested| self.fused_test(tested)) {
            return holds;
        }
        let (cond, a, b) =
            if self.should_swap(a, b) { (cond.swapped(), b, a) } else { (cond, a, b) };
        let left = self.reg(a);
        let immediate = b.int().and_then(|number| {
            spellings(cond, number)
                .find_map(|(cond, number)| Some((cond, compare_immediate(left, number)?)))
        });
        let (cond, op) = immediate.unwrap_or_else(|| (cond, asm::Op::cmp(left, self.flexible(b))));
        self.emit(op);
        Cond::of(cond)
    }

    /// Tells whether an operand is zero without computing it, where one instruction can.
    fn fused_test(&mut self, operand: Operand) -> Option<Cond> {
        let inst = self
            .private_definition(operand)
            .or_else(|| self.tested_mask(operand, asm::Operand::fits))?;
        if self.is_test(operand) {
            return Some(condition(self, operand));
        }
        let (ir::Op::Binary(op), &[a, b]) = (inst.op, &inst.args[..]) else { return None };
        if let Some(cond) = self.both_comparisons(op, a, b) {
            return Some(cond);
        }
        let (a, b) = if self.should_swap(a, b) { (b, a) } else { (a, b) };
        let op = match op {
            BinOp::And
                if b.int()
                    .is_some_and(|mask| !asm::Operand::fits(mask) && asm::Operand::fits(!mask)) =>
            {
                return None;
            }
            BinOp::And => CompareOp::Tst,
            BinOp::Xor => CompareOp::Teq,
            BinOp::Sub => CompareOp::Cmp,
            _ => return None,
        };
        let op = asm::Op::Compare { op, left: self.reg(a), right: self.flexible(b) };
        self.emit(op);
        Some(Cond::Ne)
    }

    /// `a < b && c < d` is `cmp a, b` and `cmplt c, d`: the second runs only if it decides.
    fn both_comparisons(&mut self, op: BinOp, a: Operand, b: Operand) -> Option<Cond> {
        let is_fit = |test| self.is_test(test) && self.private_definition(test).is_some();
        if !(matches!(op, BinOp::And | BinOp::Or) && is_fit(a) && is_fit(b)) {
            return None;
        }
        // Operands that are tests themselves would make each failed attempt start more.
        let args = [a, b].map(|test| &self.source.definition(test).expect("it is a test").args);
        let is_compound = |&arg: &Operand| {
            self.is_test(arg)
                || matches!(self.binary_definition(arg), Some((BinOp::And | BinOp::Or, x, _)) if self.is_test(x))
        };
        if args.into_iter().flatten().any(is_compound) {
            return None;
        }
        let start = self.out.len();
        let cond = condition(self, a);
        let second = self.out.len();
        let is_alike = condition(self, b) == cond;
        match &mut self.out[second..] {
            [inst] if is_alike && matches!(inst.op, Op::Asm(asm::Op::Compare { .. })) => {
                inst.cond = if op == BinOp::And { cond } else { cond.negated() };
                Some(cond)
            }
            _ => {
                self.out.truncate(start);
                None
            }
        }
    }

    pub(super) fn zero_or_one(&mut self, value: Value) {
        let (inst, dst) = (&self.source[value], reg_of(value));
        let (a, b) = (inst.args[0], inst.args[1]);
        let is_true = match (inst.op, b) {
            (ir::Op::Compare(ir::Cond::Lt), Operand::Int(0)) => {
                return self.arithmetic(BinOp::Shr, dst, a, Operand::Int(31));
            }
            (ir::Op::Compare(ir::Cond::Eq), Operand::Int(0)) if self.optimises() => {
                let (zeros, src) = (self.temporary(), self.reg(a));
                self.emit(asm::Op::LeadingZeros { dst: zeros, src });
                return self.emit(asm::Op::mov(dst, asm::Operand::Shifted(zeros, Shift::Lsr, 5)));
            }
            (ir::Op::Compare(ir::Cond::Ne), _) if self.optimises() => {
                let (left, right) = (self.reg(a), self.flexible(b));
                self.emit(asm::Op::Alu { op: AluOp::Sub, set_flags: true, dst, left, right });
                Cond::Ne
            }
            _ => {
                let is_true = condition(self, value.into());
                self.emit(asm::Op::mov(dst, asm::Operand::Imm(0)));
                is_true
            }
        };
        self.emit_if(is_true, asm::Op::mov(dst, asm::Operand::Imm(1)));
    }

    pub(super) fn conditional_move(&mut self, dst: Reg, test: Operand, a: Operand, b: Operand) {
        let test = condition(self, test);
        if self.is_one_instruction(a) {
            self.overwrite(dst, b, test, a);
        } else if self.is_one_instruction(b) {
            self.overwrite(dst, a, test.negated(), b);
        } else {
            let (then, otherwise) = (self.reg(a), self.reg(b));
            self.emit(Op::Select { dst, test, then, otherwise });
        }
    }

    /// Sets `dst` to `usual`, and then to `other` if the condition holds.
    fn overwrite(&mut self, dst: Reg, usual: Operand, cond: Cond, other: Operand) {
        self.compute(dst, usual);
        self.compute(dst, other);
        let inst = self.out.last_mut().expect("an instruction was just emitted");
        inst.cond = cond;
        // Reading the copy lets the original die, so that the two can share a register.
        inst.visit_regs(|reg, role| {
            if role == Role::Read && usual.value().map(reg_of) == Some(*reg) {
                *reg = dst;
            }
        });
    }

    fn is_one_instruction(&self, operand: Operand) -> bool {
        let is_simple = |inst: &ir::Inst| matches!(inst.op, ir::Op::Binary(op) if !op.is_division() && op != BinOp::UMulHigh);
        operand.is_constant() || self.private_definition(operand).is_some_and(is_simple)
    }

    fn compute(&mut self, dst: Reg, operand: Operand) {
        match self.binary_definition(operand) {
            Some((op, a, b)) if self.is_one_instruction(operand) => self.arithmetic(op, dst, a, b),
            _ => self.copy(dst, operand),
        }
    }
}

fn compare_immediate(left: Reg, number: i32) -> Option<asm::Op> {
    let spellings = [(CompareOp::Cmp, number), (CompareOp::Cmn, number.wrapping_neg())];
    let (op, number) = spellings.into_iter().find(|&(_, number)| asm::Operand::fits(number))?;
    Some(asm::Op::Compare { op, left, right: asm::Operand::Imm(number) })
}
