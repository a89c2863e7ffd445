//! Emission: the instructions that stand for several, and the routines that the back end adds.

mod start;
mod system;

use codegen::emit::{JumpTable, Start};
use codegen::machine::Constant;
use codegen::{Emit, Isa};
use derive_more::{Deref, DerefMut};
use target::{Item, Literal};

use crate::asm::reg::{AX, CX, DX};
use crate::asm::{Address, AluOp, Cond, HighProduct, Label, Op, Operand, Reg, Size};

#[derive(Deref, DerefMut)]
pub struct Writer<'a> {
    #[deref]
    #[deref_mut]
    code: codegen::emit::Writer<'a, Op>,
    /// For each guarded division of this routine: the label of its rare case, and where that goes on.
    rare_divisions: Vec<[Label; 2]>,
}

impl<'a> Emit<'a, Op> for Writer<'a> {
    fn constant(&mut self, _: Cond, dst: Reg, constant: Constant) {
        self.emit(Op::mov(dst, Operand::Imm(constant)));
    }

    fn emit_if(&mut self, cond: Cond, op: Op) {
        match op {
            Op::HighProduct(product) => self.high_product(product),
            Op::GuardedDivide { signed } => self.guarded_divide(signed),
            _ => self.push(cond, op),
        }
    }

    /// The table holds distances from its own start, since the code may be loaded anywhere.
    fn jump_table(&mut self, JumpTable { subject, scratch, lowest, cases, otherwise }: JumpTable) {
        let ([index, table], origin) = (scratch, self.new_label());
        // Either instruction clears the upper half of the index.
        self.emit(match lowest {
            0 => Op::mov(index, subject),
            _ => Op::Lea { dst: index, address: Address::at(subject, lowest.wrapping_neg()) },
        });
        self.emit(Op::cmp(index, cases.len() as i32));
        self.emit_if(Cond::Hs, Op::jump(otherwise));
        self.emit_all([
            Op::LeaLabel { dst: table, label: origin },
            Op::LoadEntry { index, table },
            Op::wide(AluOp::Add, index, table),
            Op::JumpTo { is_call: false, target: index },
        ]);
        self.items.extend([Item::Align(4), Item::Label(origin)]);
        let entry = |target| Item::Word(Literal::Distance { target, origin, ahead: 0 });
        self.items.extend(cases.into_iter().map(entry));
    }

    /// To divide by 0 or -1 is to multiply by it, and leaves no remainder.
    fn end_routine(&mut self) {
        for [rare, done] in std::mem::take(&mut self.rare_divisions) {
            self.label(rare);
            self.emit_all([Op::alu(AluOp::Imul, AX, CX), Op::clear(DX), Op::jump(done)]);
        }
    }

    fn support(&mut self, start: Start) {
        system::write(self);
        start::write(self, start);
    }
}

impl Writer<'_> {
    fn emit_all(&mut self, ops: impl IntoIterator<Item = Op>) {
        ops.into_iter().for_each(|op| self.emit(op));
    }

    fn high_product(&mut self, HighProduct { signed, dst, src, factor, shift }: HighProduct) {
        // To widen `src` where it is does no harm, since its lower half stays.
        let (wide, other) = if factor == dst.into() { (src, src.into()) } else { (dst, factor) };
        self.emit(if signed {
            Op::SignExtend { dst: wide, src: src.into() }
        } else {
            Op::mov(wide, src)
        });
        self.emit(match other {
            Operand::Imm(Constant::Int(factor)) => {
                Op::MultiplyBy { size: Size::Qword, dst, src: dst.into(), factor }
            }
            _ => Op::wide(AluOp::Imul, dst, other),
        });
        self.emit(Op::wide(if signed { AluOp::Sar } else { AluOp::Shr }, dst, i32::from(shift)));
    }

    /// Keeps the divisors that can fault away from the division: 0 and, if it is signed, -1.
    fn guarded_divide(&mut self, signed: bool) {
        let [rare, done] = [self.new_label(), self.new_label()];
        if signed {
            self.emit_all([Op::Lea { dst: DX, address: Address::at(CX, 1) }, Op::cmp(DX, 1)]);
        } else {
            self.emit(Op::test(CX));
        }
        self.emit_if(if signed { Cond::Ls } else { Cond::Eq }, Op::jump(rare));
        self.emit_all(Op::division(signed));
        self.label(done);
        self.rare_divisions.push([rare, done]);
    }
}

impl<'a> From<codegen::emit::Writer<'a, Op>> for Writer<'a> {
    fn from(code: codegen::emit::Writer<'a, Op>) -> Self {
        Writer { code, rare_divisions: Vec::new() }
    }
}
