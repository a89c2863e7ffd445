//! Operands: how each value is used, and which instructions their users may fold in.

use ir::{Arith, BinOp, Block, Id, IdMap, Op, Operand, Terminator, Value};

use super::Selection;
use crate::convention::GLOBALS;
use crate::machine::{Constant, Origin, Place, reg_of};
use crate::{Isa, Reg, Shift};

/// How a value is used. Folding an instruction into some of its users gains nothing if another
/// needs the result anyway, and keeps its operands alive for longer.
#[derive(Clone, Copy)]
pub struct Usage {
    /// Where it is defined.
    pub block: Block,
    pub count: u32,
    /// The uses as the address of a load or a store.
    pub as_address: u32,
    /// The uses that could take a shifted register.
    as_shifted: u32,
    /// The uses that only ask whether it is zero.
    as_test: u32,
}

pub fn usage(function: &ir::Function, order: &[Block]) -> IdMap<Value, Usage> {
    let unused = Usage { block: Block::new(0), count: 0, as_address: 0, as_shifted: 0, as_test: 0 };
    let mut usage = IdMap::filled(function.value_bound(), unused);
    for &block in order {
        function.params(block).iter().for_each(|&param| usage[param].block = block);
        for &value in function.insts(block) {
            usage[value].block = block;
            let inst = &function[value];
            let is_transfer = matches!(inst.op, Op::Load(_) | Op::Store(_));
            let is_shifted = takes_shifted_operand(inst);
            let is_test = tests_first_operand(inst);
            for (index, arg) in inst.args.iter().enumerate() {
                let Operand::Value(arg) = *arg else { continue };
                usage[arg].count += 1;
                usage[arg].as_address += u32::from(is_transfer && index == 0);
                usage[arg].as_shifted += u32::from(is_shifted);
                usage[arg].as_test += u32::from(is_test && index == 0);
            }
        }
        if let Terminator::Branch(Operand::Value(test), _) = *function.terminator(block) {
            usage[test].as_test += 1;
        }
        let operands = function.terminator(block).operands();
        operands.filter_map(Operand::value).for_each(|arg| usage[arg].count += 1);
    }
    usage
}

fn tests_first_operand(inst: &ir::Inst) -> bool {
    use ir::Cond::{Eq, Ne};
    match inst.op {
        Op::Compare(Eq | Ne) | Op::Check(Eq | Ne, _) => inst.args[1] == Operand::Int(0),
        op => op == Op::Select,
    }
}

fn takes_shifted_operand(inst: &ir::Inst) -> bool {
    use {BinOp::*, ir::Arith};
    matches!(
        inst.op,
        Op::Binary(Add | Sub | And | Or | Xor)
            | Op::Checked(Arith::Add | Arith::Sub, _)
            | Op::Compare(_)
            | Op::Check(..)
    )
}

/// The operands of a commutative operation, with a constant last.
pub fn constant_last(a: Operand, b: Operand) -> (Operand, Operand) {
    if a.int().is_some() { (b, a) } else { (a, b) }
}

/// A product by 2 or by -1 as a sum or a difference, which overflows alike and is cheaper to test.
/// Any other product gets its constant last.
pub fn without_product(arith: Arith, a: Operand, b: Operand) -> (Arith, Operand, Operand) {
    match (arith, constant_last(a, b)) {
        (Arith::Mul, (a, Operand::Int(2))) => (Arith::Add, a, a),
        (Arith::Mul, (a, Operand::Int(-1))) => (Arith::Sub, 0.into(), a),
        (Arith::Mul, (a, b)) => (arith, a, b),
        _ => (arith, a, b),
    }
}

/// `k`, if the number is 2 to the power of `k` and `k` is from 1 to 31.
pub fn exponent(number: i32) -> Option<u8> {
    (number.count_ones() == 1 && number != 1).then_some(number.trailing_zeros() as u8)
}

impl<'a, I: Isa> Selection<'a, I> {
    /// The operand in a register.
    pub fn reg(&mut self, operand: Operand) -> Reg {
        match self.place(operand) {
            Place::Reg(reg) => reg,
            Place::Constant(constant) => self.constant_reg(constant),
            Place::Slot(_) => unreachable!("no operand is a slot"),
        }
    }

    /// The address of the globals in a register.
    pub fn globals(&mut self) -> Reg {
        self.passed_globals.unwrap_or_else(|| self.constant_reg(GLOBALS))
    }

    pub fn constant_reg(&mut self, constant: Constant) -> Reg {
        self.function.regs.push(Origin::Constant(constant))
    }

    /// The operand as the source of a move.
    pub fn place(&mut self, operand: Operand) -> Place {
        if let Operand::Value(value) = operand {
            self.is_wanted[value] = true;
            return Place::Reg(reg_of(value));
        }
        Place::Constant(self.context.symbols.constant(operand).expect("it is no value"))
    }

    /// The shift that yields an operand, if its users should do it themselves.
    pub fn foldable_shift(&self, operand: Operand) -> Option<(Operand, Shift, Operand)> {
        let value = operand.value()?;
        let (op, a, b) = self.binary_definition(operand)?;
        let found = match op {
            BinOp::Shl => (a, Shift::Lsl, b),
            BinOp::Shr => (a, Shift::Lsr, b),
            BinOp::Sar => (a, Shift::Asr, b),
            BinOp::Mul => {
                let (a, b) = constant_last(a, b);
                (a, Shift::Lsl, Operand::Int(exponent(b.int()?)?.into()))
            }
            _ => return None,
        };
        let Usage { count, as_shifted, .. } = self.usage[value];
        let is_worth_it = found.2.is_constant() || self.is_in_this_loop(value);
        (count == as_shifted && is_worth_it).then_some(found)
    }

    pub fn binary_definition(&self, operand: Operand) -> Option<(BinOp, Operand, Operand)> {
        let inst = self.source.definition(operand)?;
        let Op::Binary(op) = inst.op else { return None };
        Some((op, inst.args[0], inst.args[1]))
    }

    /// The instruction that yields an operand, if this is its only use and doing it here runs it
    /// no more often.
    pub fn private_definition(&self, operand: Operand) -> Option<&'a ir::Inst> {
        let value = operand.value()?;
        (self.usage[value].count == 1 && self.is_in_this_loop(value)).then(|| &self.source[value])
    }

    /// The `and` with an immediate that yields an operand, if that is only ever tested. Each test of
    /// the bits is as cheap as one for zero, and needs no register for the result.
    pub fn tested_mask(&self, operand: Operand, fits: fn(i32) -> bool) -> Option<&'a ir::Inst> {
        let value = operand.value()?;
        let (inst, Usage { count, as_test, .. }) = (&self.source[value], self.usage[value]);
        let is_mask = inst.op == Op::Binary(BinOp::And) && inst.args[1].int().is_some_and(fits);
        (is_mask && count == as_test).then_some(inst)
    }

    /// The operands of a private instruction, if it is this operation.
    pub fn private_binary(&self, op: BinOp, operand: Operand) -> Option<(Operand, Operand)> {
        let inst = self.private_definition(operand).filter(|inst| inst.op == Op::Binary(op))?;
        Some((inst.args[0], inst.args[1]))
    }

    /// Whether nothing after the current instruction needs the operand, as far as the order of the
    /// blocks tells. A two-address instruction may then overwrite it.
    pub fn dies_here(&self, operand: Operand) -> bool {
        operand.value().is_some_and(|value| !self.is_wanted[value] && self.is_in_this_loop(value))
    }

    /// Whether the value is defined in the loop that is being selected, or both are in none.
    pub fn is_in_this_loop(&self, value: Value) -> bool {
        self.flow.loops.innermost(self.usage[value].block) == self.flow.loops.innermost(self.block)
    }
}
