//! Improvements that need the final registers. Each lowers the count of executed instructions.

mod checks;
mod flags;
mod memory;
mod predicate;

pub use checks::fuse_with_jump;

use crate::machine::Function;

pub fn polish(function: &mut Function) {
    predicate::skip_empty_blocks(function);
    let cfg = function.cfg();
    function.order = cfg.order().to_vec();
    flags::reuse(function, &cfg);
    predicate::convert(function, &cfg);
    for block in function.order.clone() {
        memory::combine(&mut function.blocks[block].insts);
        checks::chain(function, block);
    }
}
