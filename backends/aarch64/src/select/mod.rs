//! Instruction selection for AArch64: which instructions cover each operation of the IR.

mod arithmetic;
mod bits;
mod conditions;
mod operands;

use codegen::Select;
use codegen::machine::{Constant, reg_of};
use codegen::select::{Selection, condition};
use derive_more::{Deref, DerefMut, From};
use ir::{Arith, BinOp, Operand, Value, Width};

use crate::asm::{AluOp, Cond, Op, Reg, Shift, Size};

#[derive(Deref, DerefMut, From)]
pub struct Selector<'a>(Selection<'a, Op>);

impl<'a> Select<'a, Op> for Selector<'a> {
    fn binary(&mut self, op: BinOp, dst: Reg, a: Operand, b: Operand) {
        let last = match op {
            BinOp::Add => self.add(dst, a, b),
            BinOp::Sub => self.subtract(dst, a, b),
            BinOp::Mul => self.multiply(dst, a, b),
            BinOp::MulHigh | BinOp::UMulHigh => self.upper_product(op, dst, (a, b), 0),
            BinOp::Div | BinOp::UDiv => self.divide(op == BinOp::Div, dst, a, b),
            BinOp::Rem | BinOp::URem => self.remainder(op == BinOp::Rem, dst, a, b),
            BinOp::And => self.and(dst, a, b),
            BinOp::Or => self.logical([AluOp::Orr, AluOp::Orn], dst, a, b),
            BinOp::Xor => self.xor(dst, a, b),
            BinOp::Shl => self.shift(Shift::Lsl, dst, a, b),
            BinOp::Shr => self.shift(Shift::Lsr, dst, a, b),
            BinOp::Sar => self.shift(Shift::Asr, dst, a, b),
        };
        self.emit(last);
    }

    fn leading_zeros(&mut self, dst: Reg, src: Operand) {
        let src = self.reg(src);
        self.emit(Op::LeadingZeros { dst, src });
    }

    fn compare(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Cond {
        self.comparison(cond, a, b)
    }

    fn overflowing(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand) -> Cond {
        self.with_overflow(arith, dst, a, b)
    }

    fn truth_value(&mut self, value: Value) {
        let (inst, dst) = (&self.source[value], reg_of(value));
        if (inst.op, inst.args[1]) == (ir::Op::Compare(ir::Cond::Lt), Operand::Int(0))
            && self.optimises()
        {
            return self.binary(BinOp::Shr, dst, inst.args[0], Operand::Int(31));
        }
        let holds = condition(self, value.into());
        self.emit(Op::cset(dst, holds));
    }

    fn select(&mut self, dst: Reg, test: Operand, a: Operand, b: Operand) {
        let holds = condition(self, test);
        let op = self.conditional_select(dst, holds, a, b);
        self.emit(op);
    }

    fn load(&mut self, width: Width, dst: Reg, address: Operand) {
        let address = self.address(size_of(width), address);
        self.emit(Op::load(size_of(width), dst, address));
    }

    fn store(&mut self, width: Width, address: Operand, src: Operand) {
        let (address, src) = (self.address(size_of(width), address), self.reg_or_zero(src));
        self.emit(Op::store(size_of(width), src, address));
    }

    fn load_label(&mut self, dst: Reg, address: Constant) {
        let address = self.constant_address(Size::Word, address, 0);
        self.emit(Op::load(Size::Word, dst, address));
    }
}

fn size_of(width: Width) -> Size {
    if width == Width::Byte { Size::Byte } else { Size::Word }
}
