//! What a function remembers of the work done on it, for as long as that still holds.
//!
//! Most passes change nothing in most functions. The function itself forgets at each change, so no
//! pass has to say what it preserves, and none can say it wrongly.

use std::any::Any;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, OnceLock};

use super::Function;
use super::outline::Outline;

#[derive(Clone, Default)]
pub(super) struct Memo {
    /// Forgotten when any block or instruction is lent out to be changed.
    marks: u32,
    /// Forgotten with the marks.
    pub outline: OnceLock<Outline>,
    /// Forgotten when a block or an edge comes or goes.
    of_graph: OnceLock<Arc<dyn Any + Send + Sync + RefUnwindSafe>>,
}

impl Memo {
    #[inline]
    pub fn code_changes(&mut self) {
        self.marks = 0;
        if self.outline.get().is_some() {
            self.outline = OnceLock::new();
        }
    }

    pub fn graph_changes(&mut self) {
        *self = Memo::default();
    }
}

impl fmt::Debug for Memo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Memo")
    }
}

impl Function {
    /// Sets some bits, which the next change to the code clears. Passes give them their meaning.
    pub fn mark(&mut self, bits: u32) {
        self.memo.marks |= bits;
    }

    pub fn is_marked(&self, bits: u32) -> bool {
        self.memo.marks & bits == bits
    }

    /// The result of an analysis of the edges that the entry reaches. It is kept until those
    /// change. There is room for one type of result; any other is worked out each time.
    pub fn graph_analysis<T>(&self, analyse: impl Fn() -> T) -> Arc<T>
    where
        T: Any + Send + Sync + RefUnwindSafe,
    {
        let kept = self.memo.of_graph.get_or_init(|| Arc::new(analyse())).clone();
        let kept: Arc<dyn Any + Send + Sync> = kept;
        kept.downcast().unwrap_or_else(|_| Arc::new(analyse()))
    }
}
