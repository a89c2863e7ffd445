//! The store S, and the locations L of the current block.
//!
//! Blocks nest, and each frees its own locations, so the store is a stack and L is its top. A slot
//! is used again as soon as it is free. Each location has a serial number too, by which a stale
//! one is told from its slot's new tenant.

use std::ops::Range;

use super::value::Value;

#[derive(Clone, Copy)]
pub struct Loc {
    pub slot: u32,
    pub serial: u64,
}

/// The locations of one block.
#[derive(Clone, Copy)]
pub struct Locs {
    start: u32,
    end: u32,
}

impl Locs {
    pub fn slots(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Default)]
pub struct Store<'t> {
    /// The serial number and the value of each live location.
    slots: Vec<(u64, Value<'t>)>,
    block_start: u32,
    made: u64,
}

impl<'t> Store<'t> {
    /// Adds a location to S and to L.
    #[inline]
    pub fn allocate(&mut self, value: Value<'t>) -> Loc {
        self.made += 1;
        let location = Loc { slot: self.slots.len() as u32, serial: self.made };
        self.slots.push((location.serial, value));
        location
    }

    /// `None` if the location has been freed.
    #[inline]
    pub fn get(&self, location: Loc) -> Option<&Value<'t>> {
        let (serial, value) = self.slots.get(location.slot as usize)?;
        (*serial == location.serial).then_some(value)
    }

    #[inline]
    pub fn get_mut(&mut self, location: Loc) -> Option<&mut Value<'t>> {
        let (serial, value) = self.slots.get_mut(location.slot as usize)?;
        (*serial == location.serial).then_some(value)
    }

    /// L.
    pub fn block(&self) -> Locs {
        Locs { start: self.block_start, end: self.slots.len() as u32 }
    }

    /// Makes L empty, and gives what it was.
    pub fn enter_block(&mut self) -> Locs {
        let outer = self.block();
        self.block_start = outer.end;
        outer
    }

    /// Frees L, and makes it `outer` again.
    #[inline]
    pub fn leave_block(&mut self, outer: Locs) {
        self.slots.truncate(outer.end as usize);
        self.block_start = outer.start;
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = &Value<'t>> {
        self.slots.iter().map(|(_, value)| value)
    }

    pub fn value_in(&self, slot: usize) -> &Value<'t> {
        &self.slots[slot].1
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
