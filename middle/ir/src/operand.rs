//! What instructions take: values and constants, and their types.

use crate::{DataId, FuncId, Value};

/// What a 32-bit value stands for. At the low level everything is an `Int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A machine word: a number, a character, a truth value (0 or 1) or an address of code.
    Int,
    /// An array, a text or a pair that the program frees by hand; or null.
    Ref,
    /// A managed value, which knows its own [`Kind`](crate::Kind) and is garbage collected.
    Any,
}

/// An argument of an instruction. Constants stand in place, so that `add %1, 1` reads as one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operand {
    Value(Value),
    /// `42`
    Int(i32),
    /// `null`, of type `ref`.
    Null,
    /// `#42`: a managed exact integer within [`Operand::SMALL`].
    Small(i32),
    /// `#true` or `#false`: a managed boolean.
    Bool(bool),
    /// `#unit`: the managed value that says nothing.
    Unit,
    /// `@name`: static data, whose contents decide the type.
    Data(DataId),
    /// `@name`: the address of a function, of type `int`.
    Func(FuncId),
}

impl Operand {
    /// The exact integers that fit a word beside a one-bit tag. Each of them is always held in
    /// that form, so comparing words with `eq` tells whether a number is a given small one.
    pub const SMALL: std::ops::RangeInclusive<i32> = -(1 << 30)..=(1 << 30) - 1;

    /// The constant that a variable of this type holds before it is first set.
    pub fn zero(ty: Type) -> Operand {
        match ty {
            Type::Int => Operand::Int(0),
            Type::Ref => Operand::Null,
            Type::Any => Operand::Small(0),
        }
    }

    #[inline]
    pub fn value(self) -> Option<Value> {
        match self {
            Operand::Value(value) => Some(value),
            _ => None,
        }
    }

    #[inline]
    pub fn int(self) -> Option<i32> {
        match self {
            Operand::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn is_constant(self) -> bool {
        self.value().is_none()
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Value(value)
    }
}

impl From<i32> for Operand {
    fn from(number: i32) -> Operand {
        Operand::Int(number)
    }
}
