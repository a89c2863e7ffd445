//! The call stack: one vector of words, so that a call allocates nothing.
//!
//! A frame is the function's registers, from its *base* on. Just below the base stands the
//! [`Link`] to the caller.

use ir::TrapId;

use crate::code::{HALT, Pc};
use crate::fault::Fault;

/// The words of a [`Link`].
pub const LINK_WORDS: usize = 3;

/// How to go back to a caller.
pub struct Link {
    pub pc: usize,
    pub base: usize,
    /// Where in the stack the result goes.
    pub result: usize,
}

impl Link {
    /// The link of the first frame, whose base is [`LINK_WORDS`]. The result lands in the link.
    pub const FIRST: Link = Link { pc: HALT as usize, base: 0, result: 2 };

    #[inline(always)]
    pub fn read(stack: &[i32], base: usize) -> Link {
        let words = &stack[base - LINK_WORDS..base];
        let [pc, base, result] = [0, 1, 2].map(|index| words[index] as Pc as usize);
        Link { pc, base, result }
    }

    #[inline(always)]
    pub fn write(self, stack: &mut [i32], base: usize) {
        let words = [self.pc as i32, self.base as i32, self.result as i32];
        stack[base - LINK_WORDS..base].copy_from_slice(&words);
    }
}

/// The positions of the calls that wait for the frame at `base`, the latest first.
pub fn callers(stack: &[i32], base: usize) -> impl Iterator<Item = usize> {
    let links = std::iter::successors(Some(Link::read(stack, base)), |link| {
        (link.base != 0).then(|| Link::read(stack, link.base))
    });
    links.filter(|link| link.base != 0).map(|link| link.pc - 1)
}

/// Makes the stack at least `words` long.
#[cold]
pub fn grow(stack: &mut Vec<i32>, words: usize, limit_bytes: usize) -> Result<(), Fault> {
    let limit = limit_bytes.min(ir::run::STACK_BYTES as usize) / 4;
    let length = (words + words / 4).min(limit);
    if words > limit || stack.try_reserve_exact(length - stack.len()).is_err() {
        return Err(Fault::Exhausted(TrapId::STACK));
    }
    stack.resize(length, 0);
    Ok(())
}
