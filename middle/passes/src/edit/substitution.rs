//! Replacing values by other operands.
//!
//! The IR keeps no lists of uses. A pass notes its replacements here, and one sweep at the end
//! rewrites every use and removes what was replaced.

use ir::{Function, IdMap, Operand, Value};

use super::{retain_insts, retain_params};

/// Replacements that are yet to be made.
#[derive(Clone, Default)]
pub(crate) struct Substitution {
    by: IdMap<Value, Option<Operand>>,
}

impl Substitution {
    /// Every use of `value` is to become `by`, and `value` is to go.
    pub fn replace(&mut self, value: Value, by: Operand) {
        self.by.grow(ir::Id::index(value) + 1, None);
        self.by[value] = Some(by);
    }

    /// An instruction with no uses is to go.
    pub fn remove(&mut self, value: Value) {
        self.replace(value, Operand::Int(0));
    }

    pub fn is_replaced(&self, value: Value) -> bool {
        self.lookup(value.into()).is_some()
    }

    fn lookup(&self, operand: Operand) -> Option<Operand> {
        *self.by.get(operand.value()?)?
    }

    /// What an operand will become. Chains are shortened on the way.
    #[inline]
    pub fn resolve(&mut self, mut operand: Operand) -> Operand {
        while let (Operand::Value(value), Some(next)) = (operand, self.lookup(operand)) {
            operand = self.lookup(next).unwrap_or(next);
            self.by[value] = Some(operand);
        }
        operand
    }

    /// Brings the arguments of one instruction up to date.
    #[inline]
    pub fn update(&mut self, function: &mut Function, value: Value) {
        if !self.by.is_empty() {
            function[value].args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
        }
    }

    pub fn apply(mut self, function: &mut Function) {
        if !self.by.is_empty() {
            retain_insts(function, |value, _| !self.is_replaced(value));
            retain_params(function, |param| !self.is_replaced(param));
            function.edit_operands(|operand| *operand = self.resolve(*operand));
        }
    }
}
