//! The two editions, and how the run-time errors of each read.

use ir::{Module, Stream, TrapId};

/// Which rules apply where the course has changed them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    Current,
    Classic,
}

/// A run-time error that the language defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Overflow,
    ZeroDivisor,
    /// Only the classic edition tells this from [`Fault::Index`].
    NegativeIndex,
    Index,
    Null,
    /// Only the current edition has this.
    NotAscii,
}

impl Edition {
    /// A module with nothing in it yet but the errors for an exhausted stack and heap.
    pub fn empty_module(self) -> Module {
        Module::new(Stream::Stdout, "fatal error: ")
    }

    /// The trap for a fault, which is added to the module if it is new there.
    pub fn trap(self, fault: Fault, module: &mut Module) -> TrapId {
        let (name, current, classic) = match fault {
            Fault::Overflow => (
                "overflow",
                "fatal error: integer overflow or underflow occurred",
                "OverflowError: the result is too small/large to store in a 4-byte signed-integer.",
            ),
            Fault::ZeroDivisor => (
                "zero_divisor",
                "fatal error: division or modulo by zero",
                "DivideByZeroError: divide or modulo by zero",
            ),
            Fault::NegativeIndex => {
                ("negative_index", "", "ArrayIndexOutOfBoundsError: negative index")
            }
            Fault::Index => (
                "index",
                "fatal error: array index {} out of bounds",
                "ArrayIndexOutOfBoundsError: index too large",
            ),
            Fault::Null => (
                "null",
                "fatal error: null pair dereferenced or freed",
                "NullReferenceError: dereference a null reference",
            ),
            Fault::NotAscii => ("chr", "fatal error: int {} is not ascii character 0-127 ", ""),
        };
        module.trap(name, Stream::Stdout, if self == Edition::Current { current } else { classic })
    }
}
