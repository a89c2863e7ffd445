//! Instruction selection for ARM32: which instructions cover each operation of the IR.

mod arithmetic;
mod conditions;
mod operands;

use codegen::Select;
use codegen::machine::{self, Constant};
use codegen::select::Selection;
use derive_more::{Deref, DerefMut, From};
use ir::{Arith, BinOp, Operand, Value, Width};

use crate::asm::{Address, Cond, Direction, Op, Reg};

#[derive(Deref, DerefMut, From)]
pub struct Selector<'a>(Selection<'a, Op>);

impl<'a> Select<'a, Op> for Selector<'a> {
    fn binary(&mut self, op: BinOp, dst: Reg, a: Operand, b: Operand) {
        self.arithmetic(op, dst, a, b);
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

    fn checked(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand, fail: machine::Op<Op>) {
        self.with_check(arith, dst, a, b, fail);
    }

    fn truth_value(&mut self, value: Value) {
        self.zero_or_one(value);
    }

    fn select(&mut self, dst: Reg, test: Operand, a: Operand, b: Operand) {
        self.conditional_move(dst, test, a, b);
    }

    fn load(&mut self, width: Width, dst: Reg, address: Operand) {
        let (direction, address) = (Direction::Load, self.address(address));
        self.emit(Op::Transfer { direction, width, reg: dst, address });
    }

    fn store(&mut self, width: Width, address: Operand, src: Operand) {
        let (direction, address, reg) = (Direction::Store, self.address(address), self.reg(src));
        self.emit(Op::Transfer { direction, width, reg, address });
    }

    fn load_label(&mut self, dst: Reg, address: Constant) {
        let base = self.constant_reg(address);
        self.emit(Op::load(dst, Address::at(base, 0)));
    }
}
