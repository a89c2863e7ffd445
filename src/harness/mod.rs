//! Running programs and compilers from outside, and judging what they do. `test` is built on this,
//! and so is `fuzz --compiler`.

mod compiler;
mod external;
mod header;
pub mod judge;
pub mod junit;
pub mod parallel;
mod pattern;
pub mod process;
mod qemu;
mod reference;

pub use compiler::{Compiler, CompilerFault, CompilerOptions};
pub use external::ProgramPass;
pub use header::Header;
pub use pattern::{ErrorText, Expected};
pub use qemu::Qemu;
