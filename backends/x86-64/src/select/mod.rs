//! Instruction selection for x86-64: which instructions cover each operation of the IR.

mod arithmetic;
mod bits;
mod conditions;
mod division;
mod memory;
mod operands;

use codegen::Select;
use codegen::machine::{self, Constant, reg_of};
use codegen::select::{Selection, condition};
use derive_more::{Deref, DerefMut};
use ir::{Arith, BinOp, Operand, Value, Width};

use self::division::Pairs;
use self::memory::Epochs;
use crate::asm::{Address, AluOp, Cond, Op, Reg};

#[derive(Deref, DerefMut)]
pub struct Selector<'a> {
    #[deref]
    #[deref_mut]
    selection: Selection<'a, Op>,
    epochs: Epochs,
    pairs: Pairs,
}

impl<'a> Select<'a, Op> for Selector<'a> {
    fn binary(&mut self, op: BinOp, dst: Reg, a: Operand, b: Operand) {
        match op {
            BinOp::Add => self.add(dst, a, b),
            BinOp::Sub => self.subtract(dst, a, b),
            BinOp::Mul => self.multiply(dst, a, b),
            BinOp::MulHigh | BinOp::UMulHigh => self.upper_product(op == BinOp::MulHigh, dst, a, b),
            BinOp::Div | BinOp::UDiv | BinOp::Rem | BinOp::URem => self.divide(op, dst, a, b),
            BinOp::And => self.logical(AluOp::And, dst, a, b),
            BinOp::Or => self.logical(AluOp::Or, dst, a, b),
            BinOp::Xor => self.logical(AluOp::Xor, dst, a, b),
            BinOp::Shl => self.shift(AluOp::Shl, dst, a, b),
            BinOp::Shr => self.shift(AluOp::Shr, dst, a, b),
            BinOp::Sar => self.shift(AluOp::Sar, dst, a, b),
        }
    }

    fn leading_zeros(&mut self, dst: Reg, src: Operand) {
        self.count_leading_zeros(dst, src);
    }

    fn compare(&mut self, cond: ir::Cond, a: Operand, b: Operand) -> Cond {
        self.comparison(cond, a, b)
    }

    fn overflowing(&mut self, arith: Arith, dst: Reg, a: Operand, b: Operand) -> Cond {
        self.with_overflow(arith, dst, a, b);
        Cond::Vs
    }

    /// `set` writes only a byte, so the rest of the register is cleared first.
    fn truth_value(&mut self, value: Value) {
        let dst = reg_of(value);
        self.copy(dst, 0.into());
        let holds = condition(self, value.into());
        self.emit_if(holds, Op::Set(dst));
    }

    fn select(&mut self, dst: Reg, test: Operand, a: Operand, b: Operand) {
        let (test, then, otherwise) = (condition(self, test), self.reg(a), self.reg(b));
        self.emit(machine::Op::Select { dst, test, then, otherwise });
    }

    fn load(&mut self, width: Width, dst: Reg, address: Operand) {
        let src = self.address(address).into();
        self.emit(if width == Width::Byte {
            Op::ZeroExtend { dst, src }
        } else {
            Op::mov(dst, src)
        });
    }

    fn store(&mut self, width: Width, address: Operand, src: Operand) {
        let op = self.update_in_place(width, address, src);
        let op = op.unwrap_or_else(|| self.plain_store(width, address, src));
        self.emit(op);
    }

    fn load_label(&mut self, dst: Reg, address: Constant) {
        let Constant::Data(label) = address else { unreachable!("it is a label of data") };
        self.emit(Op::mov(dst, Address::of(label, 0)));
    }
}

impl<'a> From<Selection<'a, Op>> for Selector<'a> {
    fn from(selection: Selection<'a, Op>) -> Self {
        Selector {
            epochs: Epochs::new(selection.source),
            pairs: Pairs::find(&selection),
            selection,
        }
    }
}
