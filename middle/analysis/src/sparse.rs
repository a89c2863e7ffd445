//! A table for large entries that only a few ids have.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use ir::Id;

/// Like an [`IdMap`](ir::IdMap) filled with a default, but an id costs four bytes until it is
/// written to. In a long function that keeps a table in the cache.
#[derive(Clone)]
pub struct SparseMap<K, V> {
    /// The position of each id's entry. Position 0 holds the default.
    positions: Vec<u32>,
    entries: Vec<V>,
    key: PhantomData<fn(K)>,
}

impl<K: Id, V: Default> SparseMap<K, V> {
    pub fn new(bound: usize) -> Self {
        SparseMap { positions: vec![0; bound], entries: vec![V::default()], key: PhantomData }
    }
}

impl<K: Id, V> Index<K> for SparseMap<K, V> {
    type Output = V;

    #[inline]
    fn index(&self, key: K) -> &V {
        &self.entries[self.positions[key.index()] as usize]
    }
}

impl<K: Id, V: Default> IndexMut<K> for SparseMap<K, V> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut V {
        let position = &mut self.positions[key.index()];
        if *position == 0 {
            *position = self.entries.len() as u32;
            self.entries.push(V::default());
        }
        &mut self.entries[*position as usize]
    }
}
