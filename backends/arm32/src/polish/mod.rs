//! Improvements that need the final registers. Each lowers the count of executed instructions.

mod branches;
mod checks;
mod copies;
mod flags;
mod memory;

pub use checks::fuse_with_jump;

use crate::machine::Function;

pub fn polish(function: &mut Function) {
    let ways_in = branches::simplify(function);
    for &block in &function.order {
        copies::remove_needless(&mut function.blocks[block].insts);
    }
    flags::reuse(function, &ways_in);
    for block in function.order.clone() {
        memory::combine(&mut function.blocks[block].insts);
        checks::chain(function, block);
    }
}
