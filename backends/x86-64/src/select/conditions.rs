//! Comparisons.

use codegen::select::{condition, constant_last, spellings, zero_test};
use ir::{BinOp, Operand, Width};

use super::Selector;
use crate::asm::{self, AluOp, Cond, Op, Size};

impl Selector<'_> {
    pub(super) fn comparison(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Cond {
        let (cond, a, b) = self.spell(cond, a, b);
        if let Some(holds) = zero_test((cond, a, b), |tested| self.fused_test(tested)) {
            return holds;
        }
        if let Some(holds) = self.byte_comparison(cond, a, b) {
            return holds;
        }
        let op = match self.memory_or_reg(a) {
            asm::Operand::Reg(left) if b == Operand::Int(0) && self.optimises() => Op::test(left),
            asm::Operand::Reg(left) => Op::cmp(left, self.any_form(b)),
            left => Op::cmp(left, self.immediate_or_reg(b)),
        };
        self.emit(op);
        Cond::of(cond)
    }

    /// The comparison with a constant last, and with zero if it can be: the flags of an earlier
    /// instruction may then answer it.
    fn spell(&self, cond: ir::Cond, a: Operand, b: Operand) -> (ir::Cond, Operand, Operand) {
        let (cond, a, b) = if a.is_constant() { (cond.swapped(), b, a) } else { (cond, a, b) };
        let number = b.int().filter(|_| self.optimises());
        let with_zero = number.and_then(|number| spellings(cond, number).find(|it| it.1 == 0));
        with_zero.map_or((cond, a, b), |(cond, zero)| (cond, a, zero.into()))
    }

    /// Compares a byte where it lies. It has no sign, whichever comparison the IR asks for.
    fn byte_comparison(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Option<Cond> {
        let number = b.int().filter(|number| (0..=0xff).contains(number))?;
        let address = self.foldable_load(Width::Byte, a)?;
        let dst = self.address(address).into();
        self.emit(Op::Alu { op: AluOp::Cmp, size: Size::Byte, dst, src: number.into() });
        Some(match Cond::of(cond) {
            Cond::Lt => Cond::Lo,
            Cond::Le => Cond::Ls,
            Cond::Gt => Cond::Hi,
            Cond::Ge => Cond::Hs,
            unsigned => unsigned,
        })
    }

    /// Tells whether an operand is zero without computing it, where that is shorter.
    fn fused_test(&mut self, operand: Operand) -> Option<Cond> {
        self.private_definition(operand).or_else(|| self.tested_mask(operand, |_| true))?;
        if self.is_test(operand) {
            return Some(condition(self, operand));
        }
        match self.binary_definition(operand)? {
            (BinOp::And, a, b) => {
                let (a, b) = constant_last(a, b);
                let test = Op::alu(AluOp::Test, self.reg(a), self.immediate_or_reg(b));
                self.emit(test);
                Some(Cond::Ne)
            }
            (BinOp::Xor | BinOp::Sub, a, b) if b != Operand::Int(0) && a != Operand::Int(0) => {
                Some(self.comparison(ir::Cond::Ne, a, b))
            }
            _ => None,
        }
    }
}
