//! Facts that hold in one subtree of the dominator tree.
//!
//! What a block learns is true in all the blocks that it dominates. A walk in
//! [`Dominators::preorder`] can so keep one table, and undo a block's entries as it leaves.

use std::hash::Hash;

use ir::{Block, Function, Operand, Terminator};
use rustc_hash::FxHashMap;

use crate::{Cfg, Dominators};

/// A log of changes, grouped by the block that made them.
pub(crate) struct Trail<T> {
    log: Vec<T>,
    open: Vec<(Block, usize)>,
}

impl<T> Trail<T> {
    pub fn new() -> Trail<T> {
        Trail { log: Vec::new(), open: Vec::new() }
    }

    /// Starts a block, and undoes the changes of all that do not strictly dominate it.
    pub fn enter(&mut self, block: Block, dominators: &Dominators, undo: impl FnMut(T)) {
        let mut keep = self.log.len();
        let is_left =
            |open: &mut (Block, usize)| open.0 == block || !dominators.dominates(open.0, block);
        while let Some((_, mark)) = self.open.pop_if(is_left) {
            keep = mark;
        }
        self.rewind(keep, undo);
        self.open.push((block, keep));
    }

    pub fn push(&mut self, change: T) {
        self.log.push(change);
    }

    /// A point to [`Trail::rewind`] to.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn rewind(&mut self, mark: usize, undo: impl FnMut(T)) {
        self.log.drain(mark..).rev().for_each(undo);
    }
}

/// A map that shows each block the entries made by the blocks that dominate it.
pub struct ScopedMap<K, V> {
    entries: FxHashMap<K, V>,
    trail: Trail<(K, Option<V>)>,
}

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> Self {
        ScopedMap { entries: FxHashMap::default(), trail: Trail::new() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> ScopedMap<K, V> {
    /// Moves on to the next block of [`Dominators::preorder`].
    pub fn enter(&mut self, block: Block, dominators: &Dominators) {
        self.trail.enter(block, dominators, |(key, hidden)| {
            match hidden {
                Some(value) => self.entries.insert(key, value),
                None => self.entries.remove(&key),
            };
        });
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.entries.get(key).copied()
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.trail.push((key, self.entries.insert(key, value)));
    }
}

/// For a block that is only entered from one side of a branch: the condition, and whether it was
/// true. Back edges do not count, since they come from below.
pub fn entry_condition(
    function: &Function,
    cfg: &Cfg,
    dominators: &Dominators,
    block: Block,
) -> Option<(Operand, bool)> {
    let (&from, others) = cfg.predecessors(block).split_first()?;
    let Terminator::Branch(condition, [yes, _]) = function.terminator(from) else { return None };
    let is_only_way = others.iter().all(|&other| dominators.dominates(block, other));
    is_only_way.then_some((*condition, yes.target == block))
}
