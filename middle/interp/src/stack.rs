//! The call stack: one vector of words, so that a call allocates nothing.
//!
//! A frame is the function's registers, from its *base* on. Just below the base stands the
//! [`Link`] to the caller.

use ir::TrapId;

use crate::code::{HALT, Pc, Reg};
use crate::fault::Fault;

/// The words of a [`Link`].
pub const LINK_WORDS: usize = 3;

/// How to go back to a caller.
pub struct Link {
    pub pc: Pc,
    /// How far below this frame the caller's starts.
    pub distance: Reg,
    /// The caller's register for the result.
    pub result: Reg,
}

impl Link {
    /// The link of the first frame, whose base is [`LINK_WORDS`]. It "returns" within itself.
    pub const FIRST: Link = Link { pc: HALT, distance: 0, result: 0 };

    #[inline(always)]
    pub fn read(stack: &[i32], base: usize) -> Link {
        let words = &stack[base - LINK_WORDS..base];
        Link { pc: words[0] as Pc, distance: words[1] as Reg, result: words[2] as Reg }
    }

    #[inline(always)]
    pub fn write(self, stack: &mut [i32], base: usize) {
        let words = [self.pc as i32, self.distance as i32, self.result as i32];
        stack[base - LINK_WORDS..base].copy_from_slice(&words);
    }
}

/// The positions of the calls that wait for the frame at `base`, the latest first.
pub fn callers(stack: &[i32], mut base: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let link = Link::read(stack, base);
        base -= link.distance as usize;
        (link.pc != HALT).then(|| link.pc as usize - 1)
    })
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
