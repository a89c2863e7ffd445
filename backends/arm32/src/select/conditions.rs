//! Comparisons, and what they feed: branches, checks and selections.

use ir::{BinOp, Operand, TrapId, Value};

use super::Selector;
use super::operands::constant_last;
use crate::asm::{self, AluOp, CompareOp, Cond, Reg, Shift};
use crate::machine::{Op, Place, Role, reg_of};

/// How far before a branch on `add.overflows` its `add` is looked for.
const TWIN_DISTANCE: usize = 8;

impl Selector<'_> {
    /// Sets the flags, and gives the condition that holds unless the operand is zero.
    fn condition(&mut self, operand: Operand) -> Cond {
        match self.source.definition(operand).map(|inst| (inst.op, &inst.args[..])) {
            Some((ir::Op::Compare(cond), &[a, b])) => self.compare(cond, a, b),
            Some((ir::Op::Overflows(arith), &[a, b])) => {
                let unused = self.temporary();
                self.overflowing(arith, unused, a, b)
            }
            Some((ir::Op::Binary(BinOp::Xor), &[test, Operand::Int(1)])) if self.is_test(test) => {
                self.condition(test).negated()
            }
            _ => self.compare(ir::Cond::Ne, operand, Operand::Int(0)),
        }
    }

    fn is_test(&self, operand: Operand) -> bool {
        let op = self.source.definition(operand).map(|inst| inst.op);
        matches!(op, Some(ir::Op::Compare(_) | ir::Op::Overflows(_)))
    }

    /// Like `condition`. A test for overflow also computes the result that the block wants, and
    /// names the instruction that it has so replaced.
    pub(super) fn branch_condition(&mut self, test: Operand) -> (Cond, Option<Value>) {
        if let Some(inst) = self.source.definition(test)
            && let ir::Op::Overflows(arith) = inst.op
            && let Some(twin) = self.twin(arith.wrapping(), &inst.args)
        {
            (self.span, self.value) = (self.source[twin].span, Some(twin));
            return (self.overflowing(arith, reg_of(twin), inst.args[0], inst.args[1]), Some(twin));
        }
        (self.condition(test), None)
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

    fn compare(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Cond {
        if let (ir::Cond::Eq | ir::Cond::Ne, (tested, Operand::Int(0))) =
            (cond, constant_last(a, b))
            && let Some(is_nonzero) = self.fused_test(tested)
        {
            return if cond == ir::Cond::Ne { is_nonzero } else { is_nonzero.negated() };
        }
        let (cond, a, b) =
            if self.should_swap(a, b) { (cond.swapped(), b, a) } else { (cond, a, b) };
        let left = self.reg(a);
        let immediate = b.int().and_then(|number| {
            let mut spellings = std::iter::once((cond, number)).chain(neighbour(cond, number));
            spellings.find_map(|(cond, number)| Some((cond, compare_immediate(left, number)?)))
        });
        let (cond, op) = immediate.unwrap_or_else(|| (cond, asm::Op::cmp(left, self.flexible(b))));
        self.emit(op);
        flags_of(cond)
    }

    /// Tells whether an operand is zero without computing it, where one instruction can.
    fn fused_test(&mut self, operand: Operand) -> Option<Cond> {
        let inst = self.private_definition(operand).or_else(|| self.tested_mask(operand))?;
        if self.is_test(operand) {
            return Some(self.condition(operand));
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
        let cond = self.condition(a);
        let second = self.out.len();
        let is_alike = self.condition(b) == cond;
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

    /// The 0 or 1 of a comparison or a test for overflow.
    pub(super) fn truth_value(&mut self, value: Value) {
        let (inst, dst) = (&self.source[value], reg_of(value));
        let (a, b) = (inst.args[0], inst.args[1]);
        let is_true = match (inst.op, b) {
            (ir::Op::Compare(ir::Cond::Lt), Operand::Int(0)) => {
                return self.binary(BinOp::Shr, dst, a, Operand::Int(31));
            }
            (ir::Op::Compare(ir::Cond::Eq), Operand::Int(0)) if self.target.optimise => {
                let (zeros, src) = (self.temporary(), self.reg(a));
                self.emit(asm::Op::LeadingZeros { dst: zeros, src });
                return self.emit(asm::Op::mov(dst, asm::Operand::Shifted(zeros, Shift::Lsr, 5)));
            }
            (ir::Op::Compare(ir::Cond::Ne), _) if self.target.optimise => {
                let (left, right) = (self.reg(a), self.flexible(b));
                self.emit(asm::Op::Alu { op: AluOp::Sub, set_flags: true, dst, left, right });
                Cond::Ne
            }
            _ => {
                let is_true = self.condition(value.into());
                self.emit(asm::Op::mov(dst, asm::Operand::Imm(0)));
                is_true
            }
        };
        self.emit_if(is_true, asm::Op::mov(dst, asm::Operand::Imm(1)));
    }

    pub(super) fn check(&mut self, cond: ir::Cond, trap: TrapId, a: Operand, b: Operand) {
        let holds = self.compare(cond, a, b);
        let number = self.shown_number(trap, a);
        self.emit_if(holds.negated(), Op::Trap { trap, number });
    }

    pub(super) fn shown_number(&mut self, trap: TrapId, number: Operand) -> Option<Place> {
        self.module.traps[trap].shows_number().then(|| self.place(number))
    }

    pub(super) fn select(&mut self, dst: Reg, test: Operand, a: Operand, b: Operand) {
        let test = self.condition(test);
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
            Some((op, a, b)) if self.is_one_instruction(operand) => self.binary(op, dst, a, b),
            _ => self.copy(Place::Reg(dst), operand),
        }
    }
}

fn compare_immediate(left: Reg, number: i32) -> Option<asm::Op> {
    let spellings = [(CompareOp::Cmp, number), (CompareOp::Cmn, number.wrapping_neg())];
    let (op, number) = spellings.into_iter().find(|&(_, number)| asm::Operand::fits(number))?;
    Some(asm::Op::Compare { op, left, right: asm::Operand::Imm(number) })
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

/// The condition that holds after `cmp` if the comparison does.
fn flags_of(cond: ir::Cond) -> Cond {
    match cond {
        ir::Cond::Eq => Cond::Eq,
        ir::Cond::Ne => Cond::Ne,
        ir::Cond::Lt => Cond::Lt,
        ir::Cond::Le => Cond::Le,
        ir::Cond::Gt => Cond::Gt,
        ir::Cond::Ge => Cond::Ge,
        ir::Cond::ULt => Cond::Lo,
        ir::Cond::ULe => Cond::Ls,
        ir::Cond::UGt => Cond::Hi,
        ir::Cond::UGe => Cond::Hs,
    }
}
