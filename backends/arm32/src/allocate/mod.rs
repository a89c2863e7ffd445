//! Register allocation, by priority, over all fourteen registers.
//!
//! 1. [`mentions`] numbers the instructions and lists each read and write of a register.
//! 2. [`liveness`] finds the ranges in which each virtual register is live.
//! 3. [`webs`] joins the registers that a move connects, where their ranges do not meet.
//! 4. [`assign`] gives each web a register. One that finds none is cut into pieces by [`split`],
//!    and what no piece covers lives at the web's home: a stack slot, or a constant to load again.
//! 5. [`rewrite`] puts in the registers, and the [`moves`] between pieces, on edges and at calls.
//!
//! No instruction demands a particular register. A call only hints at where it wants its operands,
//! and makes it costly to stay in a register that it changes, since a push and a pop must then
//! surround it.

mod assign;
mod assignment;
mod explain;
mod liveness;
mod mentions;
mod moves;
mod occupancy;
mod piece;
mod positions;
mod rewrite;
mod split;
mod webs;

use ir::IdMap;

pub use self::explain::{LiveRange, Location, Segment, Spill};
use self::positions::Positions;
use crate::machine::Function;

/// Replaces the virtual registers of a function. `source` asks for an account of where each went.
pub fn allocate(function: &mut Function, source: Option<&ir::Function>) -> Vec<LiveRange> {
    let cfg = function.cfg();
    let positions = Positions::new(function);
    let mentions = mentions::collect(function, &cfg, &positions);
    let ranges = liveness::ranges(function, &cfg, &positions, &mentions);
    let webs = webs::build(function, ranges, mentions);
    let assignment = assign::assign(&positions, webs, &mut function.locals);
    let account = source.map(|source| explain::live_ranges(function, source, &assignment));
    rewrite::rewrite(function, &positions, &assignment);
    account.unwrap_or_default()
}

/// Items sorted by a key, in one vector.
struct Groups<K, T> {
    ends: IdMap<K, u32>,
    items: Vec<T>,
}

impl<K: ir::Id, T: Copy> Groups<K, T> {
    /// Keeps the order of the items within each group. All keys are below `bound`.
    fn new(bound: usize, items: &[T], key: impl Fn(&T) -> K) -> Self {
        let mut ends = IdMap::filled(bound, 0);
        items.iter().for_each(|item| ends[key(item)] += 1);
        let mut total = 0;
        for count in ends.values_mut() {
            total += std::mem::replace(count, total);
        }
        let mut sorted = items.to_vec();
        for item in items {
            let cursor = &mut ends[key(item)];
            sorted[*cursor as usize] = *item;
            *cursor += 1;
        }
        Groups { ends, items: sorted }
    }

    fn of(&self, key: K) -> &[T] {
        let start = key.index().checked_sub(1).map_or(0, |before| self.ends[K::new(before)]);
        &self.items[start as usize..self.ends[key] as usize]
    }
}
