//! What the machine tells as it runs. Its loop is compiled once for each kind of probe, so a run
//! that asks nothing pays nothing.

use std::cmp::Reverse;

use crate::layout::Layout;
use crate::watch::Change;

pub trait Probe {
    /// The instruction at `index` is about to take its step.
    fn count(&mut self, _index: usize) {}

    fn store(&mut self, _change: Change) {}
}

impl Probe for () {}

/// How often each instruction has run.
pub struct Profile(Vec<u64>);

impl Profile {
    pub fn new(slots: usize) -> Profile {
        Profile(vec![0; slots])
    }

    /// The routines that ran and their steps, the busiest first.
    pub fn by_routine(&self, layout: &Layout) -> Vec<(usize, u64)> {
        let mut totals: Vec<_> =
            (0..layout.program.routines.len()).map(|index| (index, 0)).collect();
        for (word, steps) in layout.code.iter().zip(&self.0) {
            totals[word.routine as usize].1 += steps;
        }
        totals.retain(|&(_, steps)| steps > 0);
        totals.sort_by_key(|&(_, steps)| Reverse(steps));
        totals
    }
}

impl Probe for Profile {
    #[inline(always)]
    fn count(&mut self, index: usize) {
        self.0[index] += 1;
    }
}

/// Collects the stores.
impl Probe for Vec<Change> {
    fn store(&mut self, change: Change) {
        self.push(change);
    }
}
