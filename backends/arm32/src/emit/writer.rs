//! Collects the items of routines, and keeps each literal within reach of its load.

use ir::{Id, Span, Value};

use crate::asm::{self, AluOp, Cond, Item, Label, Literal, Operand, Reg, Routine, RoutineKind};
use crate::machine::Constant;

/// A load reaches 4095 bytes. A pool is due when its last word would lie this many words after its
/// first load, and is put after a jump from half as far.
const REACH_IN_WORDS: usize = 1000;

pub struct Writer {
    pub routines: Vec<Routine>,
    pub label_bound: usize,
    /// What the next instructions stand for.
    pub span: Span,
    pub value: Option<Value>,
    items: Vec<Item>,
    pool: Vec<(Label, Literal)>,
    /// The instructions since the first that needs the pool.
    distance: usize,
}

impl Writer {
    pub fn new(label_bound: usize) -> Writer {
        Writer {
            routines: Vec::new(),
            label_bound,
            span: Span::NONE,
            value: None,
            items: Vec::new(),
            pool: Vec::new(),
            distance: 0,
        }
    }

    pub fn new_label(&mut self) -> Label {
        self.label_bound += 1;
        Label::new(self.label_bound - 1)
    }

    pub fn label(&mut self, label: Label) {
        self.items.push(Item::Label(label));
    }

    /// Makes a routine of all that was written since the last one.
    pub fn finish(&mut self, name: &str, label: Label, kind: RoutineKind) {
        self.flush_pool();
        let items = std::mem::take(&mut self.items);
        self.routines.push(Routine { name: name.into(), label, kind, items });
        (self.span, self.value) = (Span::NONE, None);
    }

    pub fn emit(&mut self, op: asm::Op) {
        self.emit_if(Cond::Always, op);
    }

    pub fn emit_if(&mut self, cond: Cond, op: asm::Op) {
        self.push(cond, op);
        if self.pool.is_empty() {
            return;
        }
        self.distance += 1;
        let extent = self.distance + self.pool.len();
        if cond == Cond::Always && op.is_jump() && extent >= REACH_IN_WORDS / 2 {
            self.flush_pool();
        } else if extent >= REACH_IN_WORDS {
            let beyond = self.new_label();
            self.push(Cond::Always, asm::Op::jump(beyond));
            self.flush_pool();
            self.label(beyond);
        }
    }

    fn push(&mut self, cond: Cond, op: asm::Op) {
        self.items.push(Item::Inst(asm::Inst { cond, op, span: self.span, value: self.value }));
    }

    fn flush_pool(&mut self) {
        let words =
            self.pool.drain(..).flat_map(|(label, word)| [Item::Label(label), Item::Word(word)]);
        self.items.extend(words);
        self.distance = 0;
    }

    pub fn constant(&mut self, cond: Cond, dst: Reg, constant: Constant) {
        match constant {
            Constant::Int(number) if Operand::fits(number) || Operand::fits(!number) => {
                let invert = !Operand::fits(number);
                let src = Operand::Imm(if invert { !number } else { number });
                self.emit_if(cond, asm::Op::Move { invert, set_flags: false, dst, src });
            }
            Constant::Int(number) => self.literal(cond, dst, Literal::Int(number)),
            Constant::Address(target) => {
                let user = self.new_label();
                self.literal(cond, dst, Literal::Distance { target, user });
                self.label(user);
                self.emit_if(cond, asm::Op::alu(AluOp::Add, dst, Reg::PC, Operand::Reg(dst)));
            }
        }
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

    pub fn int(&mut self, dst: Reg, number: i32) {
        self.constant(Cond::Always, dst, Constant::Int(number));
    }

    pub fn address(&mut self, dst: Reg, label: Label) {
        self.constant(Cond::Always, dst, Constant::Address(label));
    }

    pub fn copy(&mut self, dst: Reg, src: Reg) {
        self.emit(asm::Op::mov(dst, Operand::Reg(src)));
    }
}
