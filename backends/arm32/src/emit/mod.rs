//! Emission: constants and their literal pools, and the routines that the back end adds.

pub mod divide;
mod system;

use codegen::emit::Start;
use codegen::machine::{self, Constant};
use codegen::{Emit, Isa};
use derive_more::{Deref, DerefMut};

use crate::asm::{self, AluOp, Cond, Item, Label, Literal, Operand, Reg, reg};
use crate::peephole;

/// A load reaches 4095 bytes. A pool is due when its last word would lie this many words after its
/// first load, and is put after a jump from half as far.
const REACH_IN_WORDS: usize = 1000;

/// Keeps each literal within reach of its load.
#[derive(Deref, DerefMut)]
pub struct Writer<'a> {
    #[deref]
    #[deref_mut]
    code: codegen::emit::Writer<'a, asm::Op>,
    pool: Vec<(Label, Literal)>,
    /// The instructions since the first that needs the pool.
    distance: usize,
}

impl<'a> From<codegen::emit::Writer<'a, asm::Op>> for Writer<'a> {
    fn from(code: codegen::emit::Writer<'a, asm::Op>) -> Self {
        Writer { code, pool: Vec::new(), distance: 0 }
    }
}

impl<'a> Emit<'a, asm::Op> for Writer<'a> {
    fn constant(&mut self, cond: Cond, dst: Reg, constant: Constant) {
        match constant {
            Constant::Int(number) if Operand::fits(number) || Operand::fits(!number) => {
                let invert = !Operand::fits(number);
                let src = Operand::Imm(if invert { !number } else { number });
                self.emit_if(cond, asm::Op::Move { invert, set_flags: false, dst, src });
            }
            Constant::Int(number) => self.literal(cond, dst, Literal::Int(number)),
            Constant::Function(target) | Constant::Data(target) => {
                let origin = self.new_label();
                self.literal(cond, dst, Literal::Distance { target, origin, ahead: 8 });
                self.label(origin);
                self.emit_if(cond, asm::Op::alu(AluOp::Add, dst, reg::PC, Operand::Reg(dst)));
            }
        }
    }

    fn emit_if(&mut self, cond: Cond, op: asm::Op) {
        self.push(cond, op);
        if self.pool.is_empty() {
            return;
        }
        self.distance += 1;
        let extent = self.distance + self.pool.len();
        if cond == Cond::Always && op.control().is_jump() && extent >= REACH_IN_WORDS / 2 {
            self.flush_pool();
        } else if extent >= REACH_IN_WORDS {
            let beyond = self.new_label();
            self.push(Cond::Always, asm::Op::jump(beyond));
            self.flush_pool();
            self.label(beyond);
        }
    }

    fn support(&mut self, start: Start) {
        divide::write(self);
        system::write(self, start);
    }

    fn improve_block(&mut self, insts: &mut [machine::Inst<asm::Op>]) {
        peephole::fuse_with_jump(insts);
    }

    fn end_routine(&mut self) {
        self.flush_pool();
    }
}

impl Writer<'_> {
    fn flush_pool(&mut self) {
        let words =
            self.pool.drain(..).flat_map(|(label, word)| [Item::Label(label), Item::Word(word)]);
        self.code.items.extend(words);
        self.distance = 0;
    }

    fn literal(&mut self, cond: Cond, dst: Reg, literal: Literal) {
        let known = self.pool.iter().find(|&&(_, word)| word == literal).map(|&(label, _)| label);
        let label = known.unwrap_or_else(|| {
            let label = self.new_label();
            self.pool.push((label, literal));
            label
        });
        self.emit_if(cond, asm::Op::LoadLiteral { dst, label });
    }
}
