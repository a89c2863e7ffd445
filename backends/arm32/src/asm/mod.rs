//! The assembly language: the instructions that the back end uses, and a finished [`Program`].
//!
//! The printer and the simulator both work from these types, so what is simulated is what is
//! printed.

mod inst;
mod print;
mod program;
mod reg;

pub use inst::{
    Address, AluOp, CompareOp, Cond, Direction, Indexing, Inst, Offset, Op, Operand, Shift, Stride,
};
pub use print::Names;
pub use program::{Item, Label, Literal, Program, Routine, RoutineKind, Section, Syscall};
pub use reg::{Reg, RegSet};
