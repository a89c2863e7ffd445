//! Arithmetic, with and without checks for overflow. A method that gives an instruction has emitted
//! those that must come before it.

use codegen::Isa;
use codegen::select::{condition, constant_last, exponent, without_product};
use ir::{Arith, BinOp, Operand};

use super::Selector;
use crate::asm::immediate::is_arithmetic;
use crate::asm::reg::{WIDE, ZERO};
use crate::asm::{self, AluOp, Cond, Op, Otherwise, Reg, Shift, Size};

impl Selector<'_> {
    /// An `add` or a `sub`, or the other one if that makes the last operand an immediate.
    pub(super) fn sum(
        &mut self,
        op: AluOp,
        set_flags: bool,
        dst: Reg,
        a: Operand,
        b: Operand,
    ) -> Op {
        let (a, b) = if op == AluOp::Add && self.should_swap(a, b) { (b, a) } else { (a, b) };
        let (op, b) = match b {
            Operand::Int(number @ ..0) if is_arithmetic(number.wrapping_neg()) => {
                (if op == AluOp::Add { AluOp::Sub } else { AluOp::Add }, Operand::Int(-number))
            }
            _ => (op, b),
        };
        let right = self.last_operand(b, is_arithmetic);
        // Beside an immediate, the number of the zero register means sp.
        let left =
            if matches!(right, asm::Operand::Imm(_)) { self.reg(a) } else { self.reg_or_zero(a) };
        Op::Alu { op, size: Size::Word, set_flags, dst, left, right }
    }

    pub(super) fn add(&mut self, dst: Reg, a: Operand, b: Operand) -> Op {
        for (term, addend) in [(a, b), (b, a)] {
            if let Some(factors) = self.foldable_product(term) {
                return self.product(false, dst, factors, addend);
            }
            // `n + (a < b)` is `cinc`.
            if self.is_test(term) && self.private_definition(term).is_some() {
                let (cond, then) = (condition(self, term).negated(), self.reg_or_zero(addend));
                return Op::Select {
                    dst,
                    cond,
                    then,
                    other: then,
                    otherwise: Otherwise::Increment,
                };
            }
        }
        self.sum(AluOp::Add, false, dst, a, b)
    }

    pub(super) fn subtract(&mut self, dst: Reg, a: Operand, b: Operand) -> Op {
        match self.foldable_product(b) {
            Some(factors) => self.product(true, dst, factors, a),
            None => self.sum(AluOp::Sub, false, dst, a, b),
        }
    }

    /// The factors of a product that `madd` or `msub` should compute: any but a mere shift.
    fn foldable_product(&self, product: Operand) -> Option<(Operand, Operand)> {
        let (a, b) = self.private_binary(BinOp::Mul, product)?;
        let (a, b) = constant_last(a, b);
        b.int().and_then(exponent).is_none().then_some((a, b))
    }

    pub(super) fn multiply(&mut self, dst: Reg, a: Operand, b: Operand) -> Op {
        let (a, b) = constant_last(a, b);
        let Some(factor) = b.int() else { return self.product(false, dst, (a, b), 0.into()) };
        if let Some(count) = exponent(factor) {
            return Op::shift(Shift::Lsl, dst, self.reg(a), asm::Operand::Imm(count.into()));
        }
        // `x * 5` is `x + (x << 2)`, and `x * -3` is `x - (x << 2)`.
        let powers =
            [(AluOp::Add, factor.wrapping_sub(1)), (AluOp::Sub, 1_i32.wrapping_sub(factor))];
        match powers.into_iter().find_map(|(op, power)| Some((op, exponent(power)?))) {
            Some((op, count)) => {
                let x = self.reg(a);
                Op::alu(op, dst, x, asm::Operand::Shifted(x, Shift::Lsl, count))
            }
            None => self.product(false, dst, (a, b), 0.into()),
        }
    }

    fn product(
        &mut self,
        subtract: bool,
        dst: Reg,
        (a, b): (Operand, Operand),
        addend: Operand,
    ) -> Op {
        let (left, right, addend) = (self.reg(a), self.reg(b), self.reg_or_zero(addend));
        Op::Multiply { subtract, dst, left, right, addend }
    }

    /// The upper word of a product, shifted right by `count` more places.
    pub(super) fn upper_product(
        &mut self,
        op: BinOp,
        dst: Reg,
        (a, b): (Operand, Operand),
        count: i32,
    ) -> Op {
        let (signed, left, right) = (op == BinOp::MulHigh, self.reg(a), self.reg(b));
        self.emit(Op::MultiplyLong { signed, dst: WIDE, left, right });
        let shift = if signed && count > 0 { Shift::Asr } else { Shift::Lsr };
        Op::Shift {
            shift,
            size: Size::Double,
            dst,
            src: WIDE,
            count: asm::Operand::Imm(32 + count),
        }
    }

    pub(super) fn divide(&mut self, signed: bool, dst: Reg, a: Operand, b: Operand) -> Op {
        Op::Divide { signed, dst, left: self.reg(a), right: self.reg(b) }
    }

    /// `a - a / b * b`. For a zero divisor that is `a`, where the IR says 0.
    pub(super) fn remainder(&mut self, signed: bool, dst: Reg, a: Operand, b: Operand) -> Op {
        let (quotient, addend, right) = (self.temporary(), self.reg(a), self.reg(b));
        self.emit(Op::Divide { signed, dst: quotient, left: addend, right });
        let rest = |dst| Op::Multiply { subtract: true, dst, left: quotient, right, addend };
        if b.int().map_or_else(|| self.second_operand().is_nonzero, |divisor| divisor != 0) {
            return rest(dst);
        }
        let unguarded = self.temporary();
        self.emit(rest(unguarded));
        self.emit(Op::cmp(right, asm::Operand::Imm(0)));
        Op::csel(dst, Cond::Ne, unguarded, ZERO)
    }

    pub(super) fn with_overflow(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand) -> Cond {
        let op = match without_product(arith, a, b) {
            (Arith::Add, a, b) => self.sum(AluOp::Add, true, dst, a, b),
            (Arith::Sub, a, b) => self.sum(AluOp::Sub, true, dst, a, b),
            (Arith::Mul, a, b) => return self.overflowing_product(dst, a, b),
            (Arith::Div, ..) => unreachable!("checked division is high level"),
        };
        self.emit(op);
        Cond::Vs
    }

    /// A product fits if shifting it back gives the factor, or if its upper word is all sign.
    fn overflowing_product(&mut self, dst: Reg, a: Operand, b: Operand) -> Cond {
        let left = self.reg(a);
        if let Some(count @ ..31) = b.int().and_then(exponent) {
            self.emit(Op::shift(Shift::Lsl, dst, left, asm::Operand::Imm(count.into())));
            self.emit(Op::cmp(left, asm::Operand::Shifted(dst, Shift::Asr, count)));
            return Cond::Ne;
        }
        let right = self.reg(b);
        // A product that is used though it has overflowed must not keep its upper half.
        if self.value.is_some_and(|value| self.source[value].op == ir::Op::Binary(BinOp::Mul)) {
            self.emit(Op::MultiplyAndCompare { dst: WIDE, left, right });
            self.emit(Op::copy(dst, WIDE));
        } else {
            self.emit(Op::MultiplyAndCompare { dst, left, right });
        }
        Cond::Ne
    }
}
