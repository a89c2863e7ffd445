//! Which piece holds which register where, as bit masks over chunks of 64 positions.

use ir::Id;

use super::assign::PieceId;
use super::positions::{Position, Range};
use super::webs::WebId;
use crate::asm::{Reg, RegSet};

const CHUNK: Position = u64::BITS;
/// Few chunks have more.
const CHUNK_TENANTS: usize = 20;

pub struct Occupancy {
    chunks: Vec<Chunk>,
}

#[derive(Clone, Default)]
struct Chunk {
    /// For each register, the positions where it is taken.
    busy: [u64; Reg::COUNT],
    tenants: Vec<Tenant>,
}

#[derive(Clone, Copy)]
pub struct Tenant {
    pub piece: PieceId,
    pub web: WebId,
    pub reg: Reg,
    mask: u64,
}

/// Each chunk that a range touches, and its positions there.
fn masks(range: Range) -> impl Iterator<Item = (usize, u64)> {
    (range.start / CHUNK..range.end.div_ceil(CHUNK)).map(move |chunk| {
        let from =
            |position: Position| u64::MAX.unbounded_shl(position.saturating_sub(chunk * CHUNK));
        (chunk as usize, from(range.start) & !from(range.end))
    })
}

impl Occupancy {
    pub fn new(end: Position) -> Occupancy {
        Occupancy { chunks: vec![Chunk::default(); end.div_ceil(CHUNK) as usize] }
    }

    /// Those of the `candidates` that are free in all of the ranges.
    pub fn free(&self, mut candidates: RegSet, ranges: impl Iterator<Item = Range>) -> RegSet {
        for (chunk, mask) in ranges.flat_map(masks) {
            let busy = self.chunks[chunk].busy.iter().rev();
            candidates.0 &= !busy.fold(0, |set, busy| set << 1 | u16::from(busy & mask != 0));
            if candidates.is_empty() {
                break;
            }
        }
        candidates
    }

    pub fn free_at(&self, position: Position) -> RegSet {
        self.free(RegSet::ALLOCATABLE, [Range { start: position, end: position + 1 }].into_iter())
    }

    /// Those who hold a register within the ranges. A piece may come more than once.
    pub fn tenants(&self, ranges: impl Iterator<Item = Range>) -> impl Iterator<Item = Tenant> {
        ranges.flat_map(masks).flat_map(|(chunk, mask)| self.tenants_in(chunk, mask))
    }

    pub fn tenants_at(&self, position: Position) -> impl Iterator<Item = Tenant> {
        self.tenants_in((position / CHUNK) as usize, 1 << (position % CHUNK))
    }

    fn tenants_in(&self, chunk: usize, mask: u64) -> impl Iterator<Item = Tenant> {
        self.chunks[chunk].tenants.iter().copied().filter(move |tenant| tenant.mask & mask != 0)
    }

    pub fn insert(
        &mut self,
        piece: PieceId,
        web: WebId,
        reg: Reg,
        ranges: impl Iterator<Item = Range>,
    ) {
        for (chunk, mask) in ranges.flat_map(masks) {
            let Chunk { busy, tenants } = &mut self.chunks[chunk];
            debug_assert!(busy[reg.index()] & mask == 0, "{reg} is given out twice");
            busy[reg.index()] |= mask;
            match tenants.last_mut() {
                Some(last) if last.piece == piece => last.mask |= mask,
                _ => {
                    tenants.reserve(CHUNK_TENANTS.saturating_sub(tenants.len()));
                    tenants.push(Tenant { piece, web, reg, mask });
                }
            }
        }
    }

    pub fn remove(&mut self, piece: PieceId, reg: Reg, ranges: impl Iterator<Item = Range>) {
        for (chunk, mask) in ranges.flat_map(masks) {
            self.chunks[chunk].busy[reg.index()] &= !mask;
            self.chunks[chunk].tenants.retain(|tenant| tenant.piece != piece);
        }
    }
}
