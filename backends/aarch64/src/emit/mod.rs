//! Emission: constants, fused branches, and the routines that the back end adds.

mod relax;
mod start;
mod system;

use codegen::Emit;
use codegen::data::FIXED_ADDRESS;
use codegen::emit::Start;
use codegen::machine::Constant;
use derive_more::{Deref, DerefMut, From};
use target::Item;

pub use self::relax::relax;
use crate::asm::{AluOp, Cond, Half, Op, Operand, Reg, Size, immediate};

#[derive(Deref, DerefMut, From)]
pub struct Writer<'a>(codegen::emit::Writer<'a, Op>);

impl<'a> Emit<'a, Op> for Writer<'a> {
    fn constant(&mut self, _: Cond, dst: Reg, constant: Constant) {
        let fits = match constant {
            Constant::Int(number) => immediate::is_movable(number),
            Constant::Data(label) => {
                let offset = self.context.data.address(label).wrapping_sub(FIXED_ADDRESS);
                immediate::is_arithmetic(offset as i32)
            }
            // Only `relax` can tell.
            Constant::Function(_) => true,
        };
        let halves: &[_] = if fits { &[None] } else { &[Some(Half::Upper), Some(Half::Lower)] };
        halves.iter().for_each(|&half| self.emit(Op::Constant { dst, constant, half }));
    }

    fn emit_if(&mut self, cond: Cond, op: Op) {
        match (op, self.items.last()) {
            (Op::Branch { target, .. }, Some(&Item::Inst(last)))
                if let (Op::Test(test), Cond::Eq | Cond::Ne) = (last.op, cond) =>
            {
                self.items.pop();
                self.push(cond, Op::BranchOn { test, target });
            }
            (Op::MultiplyAndCompare { dst, left, right }, _) => {
                self.push(cond, Op::MultiplyLong { signed: true, dst, left, right });
                self.push(cond, Op::flags(AluOp::Sub, Size::Double, dst, Operand::Extended(dst)));
            }
            _ => self.push(cond, op),
        }
    }

    fn support(&mut self, start: Start) {
        system::write(self);
        start::write(self, start);
    }
}
