//! Arithmetic, with and without checks for overflow.

use codegen::select::{constant_last, exponent, without_product};
use ir::{Arith, Operand, Width};

use super::Selector;
use crate::asm::{Address, AluOp, Op, Reg, Size, UnaryOp};

impl Selector<'_> {
    /// `lea` adds up to three terms into any register. Only `add` can take one from memory.
    pub(super) fn add(&mut self, dst: Reg, a: Operand, b: Operand) {
        if let Some((dividend, bias)) = self.as_rounding(a, b).or_else(|| self.as_rounding(b, a)) {
            return self.round_toward_zero(dst, dividend, bias);
        }
        let is_in_memory = |operand| self.foldable_load(Width::Word, operand).is_some();
        let prefers_lea = self.optimises() && !is_in_memory(a) && !is_in_memory(b);
        match prefers_lea.then(|| self.sum(a, b)).flatten() {
            Some(address) => self.emit(Op::Lea { dst, address }),
            None => self.commutative(AluOp::Add, dst, a, b),
        }
    }

    pub(super) fn subtract(&mut self, dst: Reg, a: Operand, b: Operand) {
        match b {
            Operand::Int(number) if self.optimises() => {
                self.add(dst, a, number.wrapping_neg().into())
            }
            _ => self.with_overflow(Arith::Sub, dst, a, b),
        }
    }

    pub(super) fn multiply(&mut self, dst: Reg, a: Operand, b: Operand) {
        match constant_last(a, b) {
            (a, Operand::Int(factor)) if let Some(count) = exponent(factor) => {
                self.shift(AluOp::Shl, dst, a, i32::from(count).into())
            }
            // `x * 5` is `x + x * 4`. With a shift after it, that is still quicker than `imul`.
            (a, Operand::Int(factor @ 1..))
                if let odd @ (3 | 5 | 9) = factor >> factor.trailing_zeros() =>
            {
                let (x, count) = (self.reg(a), factor.trailing_zeros() as i32);
                let address = Address { index: Some((x, odd as u8 - 1)), ..Address::at(x, 0) };
                self.emit(Op::Lea { dst, address });
                if count > 0 {
                    self.emit(Op::alu(AluOp::Shl, dst, count));
                }
            }
            _ => self.with_overflow(Arith::Mul, dst, a, b),
        }
    }

    /// Each of these instructions sets the overflow flag.
    pub(super) fn with_overflow(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand) {
        let (arith, a, b) = without_product(arith, a, b);
        match (arith, b) {
            (Arith::Add, _) if a == b => self.two_address(AluOp::Add, dst, a, a),
            (Arith::Add, _) => self.commutative(AluOp::Add, dst, a, b),
            (Arith::Sub, _) if a == Operand::Int(0) => self.unary(UnaryOp::Neg, dst, b),
            (Arith::Sub, _) => self.two_address(AluOp::Sub, dst, a, b),
            (Arith::Mul, Operand::Int(factor)) => {
                let src = self.memory_or_reg(a);
                self.emit(Op::MultiplyBy { size: Size::Dword, dst, src, factor });
            }
            (Arith::Mul, _) if a.is_constant() || b.is_constant() => {
                let src = self.reg(b);
                self.copy(dst, a);
                self.emit(Op::alu(AluOp::Imul, dst, src));
            }
            (Arith::Mul, _) => self.commutative(AluOp::Imul, dst, a, b),
            (Arith::Div, _) => unreachable!("checked division is high level"),
        }
    }

    pub(super) fn unary(&mut self, op: UnaryOp, dst: Reg, src: Operand) {
        self.copy(dst, src);
        self.emit(Op::Unary { op, reg: dst });
    }
}
