//! Arithmetic, with and without checks for overflow.

use codegen::machine::Op;
use codegen::select::{constant_last, exponent, without_product};
use ir::{Arith, BinOp, Operand};

use super::Selector;
use crate::asm::{self, AluOp, Cond, Reg, Shift};
use crate::emit::divide;

impl Selector<'_> {
    /// Emits one instruction.
    pub(super) fn arithmetic(&mut self, op: BinOp, dst: Reg, a: Operand, b: Operand) {
        let op = match op {
            BinOp::Div | BinOp::Rem | BinOp::UDiv | BinOp::URem => {
                return self.call_support(
                    divide::routine(op),
                    &[a, b],
                    Some(dst),
                    divide::CLOBBERS,
                );
            }
            BinOp::Add => self.add(dst, a, b),
            BinOp::Sub => self.subtract(dst, a, b),
            BinOp::Mul => self.multiply(dst, a, b),
            BinOp::MulHigh => self.product(true, dst, (a, b), None),
            BinOp::UMulHigh => {
                let (low, left, right) = (self.temporary(), self.reg(a), self.reg(b));
                asm::Op::MultiplyLong { signed: false, low, high: dst, left, right }
            }
            BinOp::And => self.and(dst, a, b),
            BinOp::Or => self.alu(AluOp::Orr, false, dst, a, b),
            BinOp::Xor => match constant_last(a, b) {
                (a, Operand::Int(-1)) => {
                    asm::Op::Move { invert: true, set_flags: false, dst, src: self.flexible(a) }
                }
                _ => self.alu(AluOp::Eor, false, dst, a, b),
            },
            BinOp::Shl => asm::Op::mov(dst, self.shifted(a, Shift::Lsl, b)),
            BinOp::Shr => asm::Op::mov(dst, self.shifted(a, Shift::Lsr, b)),
            BinOp::Sar => asm::Op::mov(dst, self.shifted(a, Shift::Asr, b)),
        };
        self.emit(op);
    }

    /// Puts the better operand last, and takes the twin operation if that makes it an immediate.
    fn alu(&mut self, op: AluOp, set_flags: bool, dst: Reg, a: Operand, b: Operand) -> asm::Op {
        let (op, a, b) = match op {
            _ if !self.should_swap(a, b) => (op, a, b),
            AluOp::Sub => (AluOp::Rsb, b, a),
            _ => (op, b, a),
        };
        let fits = asm::Operand::fits;
        let (op, b) = match (op, b.int().filter(|&number| !fits(number))) {
            (AluOp::Add, Some(number)) if fits(-number) => (AluOp::Sub, Operand::Int(-number)),
            (AluOp::Sub, Some(number)) if fits(-number) => (AluOp::Add, Operand::Int(-number)),
            (AluOp::And, Some(number)) if fits(!number) => (AluOp::Bic, Operand::Int(!number)),
            _ => (op, b),
        };
        asm::Op::Alu { op, set_flags, dst, left: self.reg(a), right: self.flexible(b) }
    }

    fn add(&mut self, dst: Reg, a: Operand, b: Operand) -> asm::Op {
        for (product, addend) in [(a, b), (b, a)] {
            if let Some(factors) = self.private_binary(BinOp::MulHigh, product) {
                return self.product(true, dst, factors, Some(addend));
            }
            if let Some(factors) = self.foldable_product(product, addend) {
                return self.product(false, dst, factors, Some(addend));
            }
        }
        self.alu(AluOp::Add, false, dst, a, b)
    }

    /// There is no `mls`, but `a - x * 10` is `a + x * -10`.
    fn subtract(&mut self, dst: Reg, a: Operand, b: Operand) -> asm::Op {
        match self.foldable_product(b, a) {
            Some((x, Operand::Int(factor))) => {
                self.product(false, dst, (x, Operand::Int(factor.wrapping_neg())), Some(a))
            }
            _ => self.alu(AluOp::Sub, false, dst, a, b),
        }
    }

    /// The factors of a product that `mla` should compute. It should not if that takes two
    /// registers for constants where a shifted add and an immediate take none.
    fn foldable_product(&self, product: Operand, addend: Operand) -> Option<(Operand, Operand)> {
        let (a, b) = self.private_binary(BinOp::Mul, product)?;
        let (a, b) = constant_last(a, b);
        let is_cheap = b.int().is_some_and(|factor| {
            exponent(factor).is_some() || addend.is_constant() && shifted_add(factor).is_some()
        });
        (!is_cheap).then_some((a, b))
    }

    fn multiply(&mut self, dst: Reg, a: Operand, b: Operand) -> asm::Op {
        let (a, b) = constant_last(a, b);
        if let Some(count) = b.int().and_then(exponent) {
            return asm::Op::mov(dst, asm::Operand::Shifted(self.reg(a), Shift::Lsl, count));
        }
        let Some((op, count)) = b.int().and_then(shifted_add) else {
            return self.product(false, dst, (a, b), None);
        };
        let left = self.reg(a);
        asm::Op::alu(op, dst, left, asm::Operand::Shifted(left, Shift::Lsl, count))
    }

    fn product(
        &mut self,
        high: bool,
        dst: Reg,
        (a, b): (Operand, Operand),
        addend: Option<Operand>,
    ) -> asm::Op {
        let addend = addend.map(|addend| self.reg(addend));
        asm::Op::Multiply { high, dst, left: self.reg(a), right: self.reg(b), addend }
    }

    fn and(&mut self, dst: Reg, a: Operand, b: Operand) -> asm::Op {
        for (kept, mask) in [(a, b), (b, a)] {
            if let Some((cleared, Operand::Int(-1))) = self.private_binary(BinOp::Xor, mask) {
                return asm::Op::alu(AluOp::Bic, dst, self.reg(kept), self.flexible(cleared));
            }
        }
        self.alu(AluOp::And, false, dst, a, b)
    }

    pub(super) fn with_check(
        &mut self,
        arith: Arith,
        dst: Reg,
        a: Operand,
        b: Operand,
        fail: Op<asm::Op>,
    ) {
        // Two additions are as short as `smull` and `cmp`, need no constant, and can share a
        // branch with the checks around them.
        if let (Arith::Mul, (a, Operand::Int(factor @ (3 | 4)))) = (arith, constant_last(a, b)) {
            let (once, twice) = (self.reg(a), self.temporary());
            let rest = if factor == 3 { once } else { twice };
            for (dst, left, right) in [(twice, once, once), (dst, twice, rest)] {
                let right = asm::Operand::Reg(right);
                self.emit(asm::Op::Alu { op: AluOp::Add, set_flags: true, dst, left, right });
                self.emit_if(Cond::Vs, fail);
            }
            return;
        }
        let overflows = self.with_overflow(arith, dst, a, b);
        self.emit_if(overflows, fail);
    }

    pub(super) fn with_overflow(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand) -> Cond {
        let op = match without_product(arith, a, b) {
            (Arith::Add, a, b) => self.alu(AluOp::Add, true, dst, a, b),
            (Arith::Sub, a, b) => self.alu(AluOp::Sub, true, dst, a, b),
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
            self.emit(asm::Op::mov(dst, asm::Operand::Shifted(left, Shift::Lsl, count)));
            self.emit(asm::Op::cmp(left, asm::Operand::Shifted(dst, Shift::Asr, count)));
        } else {
            let (high, right) = (self.temporary(), self.reg(b));
            self.emit(asm::Op::MultiplyLong { signed: true, low: dst, high, left, right });
            self.emit(asm::Op::cmp(high, asm::Operand::Shifted(dst, Shift::Asr, 31)));
        }
        Cond::Ne
    }
}

/// The operation and the count for which `op x, x, x, lsl #count` multiplies by `factor`.
fn shifted_add(factor: i32) -> Option<(AluOp, u8)> {
    let powers = [
        (AluOp::Add, factor.wrapping_sub(1)),
        (AluOp::Rsb, factor.wrapping_add(1)),
        (AluOp::Sub, 1_i32.wrapping_sub(factor)),
    ];
    powers.into_iter().find_map(|(op, power)| Some((op, exponent(power)?)))
}
