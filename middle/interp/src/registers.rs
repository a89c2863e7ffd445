//! Gives each value and variable of a function a word of its frame.
//!
//! A frame holds the parameters, the variables, a few scratch words, the values that outlive
//! their block, and then a pool that all other values share. Small frames let recursion go deep.
//! After them comes the next frame, where the arguments of a call are often computed in place.

use ir::{Block, Function, Id, IdMap, Op, Operand, Terminator, Value, Var};
use rustc_hash::FxHashSet;

use crate::code::Reg;
use crate::stack::LINK_WORDS;

/// Enough for the constant arguments of any one code.
pub const SCRATCH_COUNT: u32 = 3;

pub struct Registers {
    of_value: IdMap<Value, Reg>,
    uses: IdMap<Value, Uses>,
    pub first_variable: Reg,
    pub first_scratch: Reg,
    pub count: u32,
}

#[derive(Clone, Copy, Default)]
struct Uses {
    count: u32,
    /// The position of the last use in the value's own block.
    last: u32,
    leaves_block: bool,
}

impl Registers {
    /// Shares registers where it can.
    pub fn packed(function: &Function) -> Registers {
        let mut registers = Registers::new(function);
        let mut local = IdMap::filled(function.value_bound(), false);
        for value in inner_values(function) {
            local[value] = !registers.uses[value].leaves_block;
            if !local[value] {
                registers.of_value[value] = registers.fresh(1);
            }
        }
        let first_pooled = registers.count;
        let mut next_set = IdMap::filled(function.variables.len(), None);
        let mut arguments = Vec::new();
        for &block in function.blocks() {
            registers.borrow_variables(function, block, &mut local, &mut next_set);
            registers.find_arguments(function, block, &mut local, &mut arguments);
            registers.share_pool(function, block, &mut local, first_pooled);
        }
        for (value, index) in arguments {
            registers.of_value[value] = registers.next_frame() + index;
        }
        registers
    }

    /// For a watched run: each value has its own register, and after it one that says whether it
    /// has been computed yet.
    pub fn separate(function: &Function) -> Registers {
        let mut registers = Registers::new(function);
        for value in inner_values(function) {
            registers.of_value[value] = registers.fresh(2);
        }
        registers
    }

    fn new(function: &Function) -> Registers {
        let params = function.params(function.entry());
        let first_variable = params.len() as Reg;
        let first_scratch = first_variable + function.variables.len() as Reg;
        let mut of_value = IdMap::filled(function.value_bound(), first_scratch);
        params.iter().zip(0..).for_each(|(&param, reg)| of_value[param] = reg);
        let (uses, count) = (find_uses(function), first_scratch + SCRATCH_COUNT);
        Registers { of_value, uses, first_variable, first_scratch, count }
    }

    pub fn value(&self, value: Value) -> Reg {
        self.of_value[value]
    }

    pub fn variable(&self, var: Var) -> Reg {
        self.first_variable + var.index() as Reg
    }

    /// Where the frame of a callee starts, with its parameters.
    pub fn next_frame(&self) -> Reg {
        self.count + LINK_WORDS as Reg
    }

    pub fn is_used_once(&self, value: Value) -> bool {
        self.uses[value].count == 1
    }

    fn fresh(&mut self, count: u32) -> Reg {
        self.count += count;
        self.count - count
    }

    /// Lets values live in a variable's register, so that most `get`s and `set`s need no code.
    fn borrow_variables(
        &mut self,
        function: &Function,
        block: Block,
        local: &mut IdMap<Value, bool>,
        next_set: &mut IdMap<Var, Option<(Block, u32)>>,
    ) {
        let insts = function.insts(block);
        for (position, &value) in insts.iter().enumerate().rev() {
            let (borrower, var) = match function[value].op {
                Op::Get(var) => {
                    let last_use = self.uses[value].last;
                    if next_set[var].is_some_and(|(home, set)| home == block && set < last_use) {
                        continue;
                    }
                    (value, var)
                }
                Op::Set(var) => {
                    next_set[var] = Some((block, position as u32));
                    let previous = insts[..position].last().copied();
                    match function[value].args[0].value() {
                        Some(new) if Some(new) == previous && self.is_used_once(new) => (new, var),
                        _ => continue,
                    }
                }
                _ => continue,
            };
            if std::mem::take(&mut local[borrower]) {
                self.of_value[borrower] = self.variable(var);
            }
        }
    }

    /// Lists the values that only serve as an argument of the next call, each with its index.
    fn find_arguments(
        &self,
        function: &Function,
        block: Block,
        local: &mut IdMap<Value, bool>,
        arguments: &mut Vec<(Value, Reg)>,
    ) {
        let mut since_call = FxHashSet::default();
        let mut claim = |call: &[Operand], since_call: FxHashSet<Value>| {
            for (arg, index) in call[1..].iter().zip(0..) {
                let fits = |arg: &Value| since_call.contains(arg) && self.is_used_once(*arg);
                if let Some(arg) = arg.value().filter(fits)
                    && std::mem::take(&mut local[arg])
                {
                    arguments.push((arg, index));
                }
            }
        };
        for &value in function.insts(block) {
            if function[value].op == Op::Call {
                claim(&function[value].args, std::mem::take(&mut since_call));
            }
            since_call.insert(value);
        }
        if let Terminator::TailCall(call) = function.terminator(block) {
            claim(call, since_call);
        }
    }

    /// A linear scan over one block.
    fn share_pool(
        &mut self,
        function: &Function,
        block: Block,
        local: &mut IdMap<Value, bool>,
        mut next: Reg,
    ) {
        let mut free = Vec::new();
        let mut take = |free: &mut Vec<Reg>| {
            free.pop().unwrap_or_else(|| {
                next += 1;
                next - 1
            })
        };
        for &param in function.params(block).iter().filter(|&&param| local[param]) {
            self.of_value[param] = take(&mut free);
        }
        for (&value, position) in function.insts(block).iter().zip(0..) {
            for arg in function[value].args.iter().filter_map(|arg| arg.value()) {
                if self.uses[arg].last == position && std::mem::take(&mut local[arg]) {
                    free.push(self.of_value[arg]);
                }
            }
            if local[value] && self.uses[value].count > 0 {
                self.of_value[value] = take(&mut free);
            }
        }
        self.count = self.count.max(next);
    }
}

/// The values that have a result, but for the function's parameters.
pub fn inner_values(function: &Function) -> impl Iterator<Item = Value> {
    let blocks = function.blocks().iter();
    let values =
        blocks.flat_map(|&block| function.params(block).iter().chain(function.insts(block)));
    let arity = function.params(function.entry()).len();
    values.skip(arity).copied().filter(|&value| function[value].ty.is_some())
}

fn find_uses(function: &Function) -> IdMap<Value, Uses> {
    let mut uses = IdMap::filled(function.value_bound(), Uses::default());
    let mut home = IdMap::filled(function.value_bound(), None);
    for &block in function.blocks() {
        let insts = function.insts(block);
        function.params(block).iter().chain(insts).for_each(|&value| home[value] = Some(block));
        let mut record = |operand: Operand, position: usize| {
            if let Operand::Value(value) = operand {
                let uses: &mut Uses = &mut uses[value];
                uses.count += 1;
                uses.last = position as u32;
                uses.leaves_block |= home[value] != Some(block);
            }
        };
        for (position, &value) in insts.iter().enumerate() {
            function[value].args.iter().for_each(|&arg| record(arg, position));
        }
        function.terminator(block).operands().for_each(|operand| record(operand, insts.len()));
    }
    uses
}
