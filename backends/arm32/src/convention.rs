//! Where arguments go.
//!
//! The standard (AAPCS) puts four in r0-r3 and the rest on the stack. When optimising, a function
//! whose callers are all known takes further ones in r12 and r4-r9. It still preserves r4-r11, so
//! an argument that a recursion hands on unchanged never moves.

use ir::{FuncId, Function, Id, IdMap, Module, Op, Operand, Terminator};

use crate::asm::Reg;
use crate::machine::{Place, Slot};

const STANDARD: &[usize] = &[0, 1, 2, 3];
const EXTENDED: &[usize] = &[0, 1, 2, 3, 12, 4, 5, 6, 7, 8, 9];

/// The convention of each function of a module.
#[derive(Clone, Debug)]
pub struct Conventions {
    /// A tail call cannot pass what its epilogue restores, and an indirect call knows no callee.
    is_standard: IdMap<FuncId, bool>,
    makes_tail_calls: IdMap<FuncId, bool>,
    /// The most stack words that a tail call passes. It puts them where its own arguments were, so
    /// whoever calls a function that makes tail calls leaves that much room.
    tail_words: usize,
}

impl Conventions {
    pub fn new(module: &Module, optimise: bool) -> Conventions {
        let mut conventions = Conventions {
            is_standard: IdMap::filled(module.function_bound(), !optimise),
            makes_tail_calls: IdMap::filled(module.function_bound(), false),
            tail_words: 0,
        };
        for data in module.data.values() {
            data.contents.operands().iter().for_each(|&word| conventions.escape(word));
        }
        module.functions().for_each(|(id, function)| conventions.scan(id, function));
        conventions
    }

    fn scan(&mut self, id: FuncId, function: &Function) {
        for &block in function.blocks() {
            for &value in function.insts(block) {
                let args = &function[value].args[usize::from(function[value].op == Op::Call)..];
                args.iter().for_each(|&arg| self.escape(arg));
            }
            function.terminator(block).operands().for_each(|operand| self.escape(operand));
            if let Terminator::TailCall(call) = function.terminator(block) {
                self.makes_tail_calls[id] = true;
                self.tail_words =
                    self.tail_words.max((call.len() - 1).saturating_sub(STANDARD.len()));
            }
        }
    }

    fn escape(&mut self, operand: Operand) {
        if let Operand::Func(id) = operand {
            self.is_standard[id] = true;
        }
    }

    fn registers(&self, callee: Option<FuncId>) -> &'static [usize] {
        if callee.is_none_or(|id| self.is_standard[id]) { STANDARD } else { EXTENDED }
    }

    /// The place of the argument at `index`. `slot` says whose stack area is meant.
    pub fn place(&self, callee: Option<FuncId>, index: usize, slot: fn(u32) -> Slot) -> Place {
        let registers = self.registers(callee);
        match registers.get(index) {
            Some(&number) => Place::Reg(Reg::new(number)),
            None => Place::Slot(slot((index - registers.len()) as u32)),
        }
    }

    /// The room that a call with `count` arguments makes on the stack.
    pub fn stack_bytes(&self, callee: Option<FuncId>, count: usize) -> u32 {
        let mut words = count.saturating_sub(self.registers(callee).len());
        if callee.is_none_or(|id| self.makes_tail_calls[id]) {
            words = words.max(self.tail_words);
        }
        4 * words.next_multiple_of(2) as u32
    }

    /// The room for the tail calls of a function that is not entered by an ordinary call.
    pub fn tail_bytes(&self) -> u32 {
        self.stack_bytes(None, 0)
    }
}
