//! Room to recurse over the deepest syntax tree that a parser lets through.

use std::{io, panic, thread};

/// The stack that a thread needs to work on trees [`MAX_NESTING`](crate::MAX_NESTING) deep.
/// Pages that are never touched cost only address space.
pub const LARGE_STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a thread with such a stack, and waits for it. It fails only if the system
/// refuses the thread.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(LARGE_STACK_BYTES).spawn_scoped(scope, work);
        Ok(thread?.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}
