//! A 32-bit address space that costs only what the program touches.
//!
//! The space is cut into chunks of 4 MiB, and no two regions share one. Each chunk holds a window:
//! the part of it that exists so far. An access inside a window is one table look-up and one
//! bounds check. Any other either widens the window or is a fault.
//!
//! | addresses | what is there |
//! | --- | --- |
//! | from `CODE` | the code, which cannot be read as data; then the sections, read-only ones first |
//! | from `MAPPINGS` | what `mmap2` hands out: the program's stack and its heap |
//! | `FIRST_STACK` | the stack that `main` starts on |

use std::ops::Range;

use ir::TrapId;

use crate::fault::{Fault, undefined};

const CHUNK_BYTES: u32 = 1 << 22;
const CHUNKS: usize = 1 << 10;
/// The size of a new window. Each widening at least doubles it.
const FIRST_WINDOW_BYTES: u32 = 1 << 10;

pub const CODE: u32 = CHUNK_BYTES;
pub const MAPPINGS: u32 = 0x4000_0000;
pub const FIRST_STACK: Range<u32> = 0xbe80_0000..0xbf00_0000;

/// Where a region may start after one that ends at `end`. The gap catches an overrun.
pub fn next_region(end: u32) -> u32 {
    (end + 1).next_multiple_of(CHUNK_BYTES)
}

#[derive(Default)]
struct Window {
    start: u32,
    words: Vec<u32>,
}

impl Window {
    /// The rotation sends a misaligned address out of bounds, which saves a test.
    #[inline(always)]
    fn index(&self, address: u32) -> usize {
        address.wrapping_sub(self.start).rotate_right(2) as usize
    }

    fn range(&self) -> Range<u32> {
        self.start..self.start + 4 * self.words.len() as u32
    }

    /// A range within `bounds` that holds both this window and `address`.
    fn widened(&self, address: u32, bounds: Range<u32>) -> Range<u32> {
        let block = address - address % FIRST_WINDOW_BYTES;
        let Range { start, end } = self.range();
        let wanted = if self.words.is_empty() {
            block..block + FIRST_WINDOW_BYTES
        } else if address < start {
            block.min(start.saturating_sub(end - start))..end
        } else {
            start..(block + FIRST_WINDOW_BYTES).max(end + (end - start))
        };
        wanted.start.max(bounds.start)..wanted.end.min(bounds.end)
    }

    /// Fails if the host has no memory left.
    fn widen(&mut self, range: Range<u32>) -> Option<()> {
        let mut words = Vec::new();
        words.try_reserve_exact(range.len() / 4).ok()?;
        if !self.words.is_empty() {
            words.resize((self.start - range.start) as usize / 4, 0);
            words.extend_from_slice(&self.words);
        }
        words.resize(range.len() / 4, 0);
        *self = Window { start: range.start, words };
        Some(())
    }
}

/// Addresses that the program may use.
struct Region {
    range: Range<u32>,
    /// How many bytes just below the range are a guard. A region that has one is a stack.
    guard_bytes: u32,
    /// Whether it comes from `mmap2`, and so counts against the limit.
    is_mapped: bool,
}

pub struct Memory {
    windows: Box<[Window; CHUNKS]>,
    regions: Vec<Region>,
    /// Nothing below this address may be written.
    writable_from: u32,
    next_mapping: u32,
    stack_bytes_left: usize,
    heap_bytes_left: usize,
}

fn chunk_of(address: u32) -> usize {
    (address / CHUNK_BYTES) as usize
}

impl Memory {
    /// The limit holds for the stack, and again for the heap.
    pub fn new(limit_bytes: usize) -> Memory {
        let mut memory = Memory {
            windows: Box::new([const { Window { start: 0, words: Vec::new() } }; CHUNKS]),
            regions: Vec::new(),
            writable_from: 0,
            next_mapping: MAPPINGS,
            stack_bytes_left: limit_bytes,
            heap_bytes_left: limit_bytes,
        };
        memory.add_static(FIRST_STACK);
        memory
    }

    pub fn add_static(&mut self, range: Range<u32>) {
        self.regions.push(Region { range, guard_bytes: 0, is_mapped: false });
    }

    pub fn forbid_writes_below(&mut self, address: u32) {
        self.writable_from = address;
    }

    /// The address of `size` new zero bytes, unless the address space is full.
    pub fn map(&mut self, size: u32) -> Option<u32> {
        let start = self.next_mapping;
        let end = start.checked_add(size).filter(|&end| end < FIRST_STACK.start)?;
        self.regions.push(Region { range: start..end, guard_bytes: 0, is_mapped: true });
        self.next_mapping = next_region(end);
        Some(start)
    }

    /// Makes a guard of the first bytes of a mapping, unless they are something else or in use.
    pub fn guard(&mut self, start: u32, size: u32) -> Option<()> {
        let fits = |region: &&mut Region| {
            region.is_mapped && region.range.start == start && size as usize <= region.range.len()
        };
        let region = self.regions.iter_mut().find(fits)?;
        let windows = &self.windows[chunk_of(start)..=chunk_of(start + size)];
        if windows.iter().any(|window| !window.words.is_empty() && window.start < start + size) {
            return None;
        }
        region.range.start += size;
        region.guard_bytes += size;
        Some(())
    }

    /// Raises both limits, so that the program can still say that it has met one.
    pub fn grant_reserve(&mut self) {
        for bytes_left in [&mut self.stack_bytes_left, &mut self.heap_bytes_left] {
            *bytes_left = bytes_left.saturating_add(CHUNK_BYTES as usize);
        }
    }

    #[inline(always)]
    pub fn load_word(&mut self, address: u32) -> Result<u32, Fault> {
        match self.existing_word(address) {
            Some(word) => Ok(word),
            None => self.load_new_word(address, address),
        }
    }

    #[inline(always)]
    pub fn load_byte(&mut self, address: u32) -> Result<u8, Fault> {
        let word = match self.existing_word(address & !3) {
            Some(word) => word,
            None => self.load_new_word(address & !3, address)?,
        };
        Ok((word >> (address % 4 * 8)) as u8)
    }

    #[inline(always)]
    pub fn store_word(&mut self, address: u32, word: u32) -> Result<(), Fault> {
        self.update(address, address, |_| word)
    }

    #[inline(always)]
    pub fn store_byte(&mut self, address: u32, byte: u8) -> Result<(), Fault> {
        let shift = address % 4 * 8;
        self.update(address & !3, address, |word| word & !(255 << shift) | u32::from(byte) << shift)
    }

    pub fn store_bytes(&mut self, start: u32, bytes: &[u8]) -> Result<(), Fault> {
        (0..).zip(bytes).try_for_each(|(at, &byte)| self.store_byte(start.wrapping_add(at), byte))
    }

    /// The word at an address, if it may be read. This changes nothing.
    pub fn peek(&self, address: u32) -> Option<u32> {
        let is_valid = address.is_multiple_of(4)
            && self.regions.iter().any(|region| region.range.contains(&address));
        is_valid.then(|| self.existing_word(address).unwrap_or(0))
    }

    #[inline(always)]
    fn existing_word(&self, address: u32) -> Option<u32> {
        let window = &self.windows[chunk_of(address)];
        window.words.get(window.index(address)).copied()
    }

    /// Here and below, `asked` is the address that the program gave: a byte of the word.
    #[cold]
    fn load_new_word(&mut self, address: u32, asked: u32) -> Result<u32, Fault> {
        self.reach(address, asked, "reads").copied()
    }

    #[inline(always)]
    fn update(&mut self, address: u32, asked: u32, new: impl Fn(u32) -> u32) -> Result<(), Fault> {
        let window = &mut self.windows[chunk_of(address)];
        let index = window.index(address);
        let word = match window.words.get_mut(index) {
            Some(word) if address >= self.writable_from => word,
            _ => self.reach_to_write(address, asked)?,
        };
        *word = new(*word);
        Ok(())
    }

    #[cold]
    fn reach_to_write(&mut self, address: u32, asked: u32) -> Result<&mut u32, Fault> {
        if (CODE..self.writable_from).contains(&address) {
            undefined!("writes address {asked:#x}, which is read-only");
        }
        self.reach(address, asked, "writes")
    }

    /// Widens a window to take in the word at `address`, if the program may use it.
    fn reach(&mut self, address: u32, asked: u32, verb: &str) -> Result<&mut u32, Fault> {
        if !address.is_multiple_of(4) {
            undefined!("{verb} a word at address {asked:#x}, which is no multiple of 4");
        }
        let holds = |Region { range, guard_bytes, .. }: &&Region| {
            (range.start - guard_bytes..range.end).contains(&address)
        };
        let Some(region) = self.regions.iter().find(holds) else {
            undefined!("{verb} address {asked:#x}, which is outside the data, stack and heap");
        };
        if address < region.range.start {
            return Err(Fault::Exhausted(TrapId::STACK));
        }
        let chunk = address - address % CHUNK_BYTES;
        let bounds = region.range.start.max(chunk)..region.range.end.min(chunk + CHUNK_BYTES);
        let window = &mut self.windows[chunk_of(address)];
        let range = window.widened(address, bounds);
        let (bytes_left, trap) = match region.guard_bytes {
            0 => (&mut self.heap_bytes_left, TrapId::HEAP),
            _ => (&mut self.stack_bytes_left, TrapId::STACK),
        };
        if region.is_mapped {
            let growth = range.len() - window.range().len();
            *bytes_left = bytes_left.checked_sub(growth).ok_or(Fault::Exhausted(trap))?;
        }
        window.widen(range).ok_or(Fault::Exhausted(trap))?;
        let index = window.index(address);
        Ok(&mut window.words[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_survive_as_windows_widen_either_way() {
        let mut memory = Memory::new(usize::MAX);
        let middle = memory.map(4 * CHUNK_BYTES).unwrap() + CHUNK_BYTES + CHUNK_BYTES / 2;
        let addresses = || (2..23).flat_map(|bits| [middle + (1 << bits), middle - (1 << bits)]);
        addresses().for_each(|address| memory.store_word(address, !address).unwrap());
        addresses().for_each(|address| assert_eq!(memory.load_word(address).unwrap(), !address));
        assert_eq!(memory.load_word(middle).unwrap(), 0);
    }

    #[test]
    fn a_sparse_mapping_costs_only_what_is_touched() {
        let mut memory = Memory::new(2 * FIRST_WINDOW_BYTES as usize);
        let start = memory.map(1 << 30).unwrap();
        memory.store_word(start, 1).unwrap();
        memory.store_word(start + (1 << 29), 1).unwrap();
        let third = memory.store_word(start + (1 << 28), 1);
        assert!(matches!(third, Err(Fault::Exhausted(TrapId::HEAP))));
    }
}
