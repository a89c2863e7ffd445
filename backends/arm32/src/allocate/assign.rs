//! Gives out the registers.
//!
//! Each web starts as one piece. Pieces leave a queue, the hardest to please first. A piece takes
//! the free register that saves the most moves; or else evicts pieces that have less use for
//! theirs; or else is split, and its parts join the queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ir::{Id, IdMap};
use smallvec::SmallVec;

use super::assignment::{Assignment, Stay};
use super::explain::Spill;
use super::mentions::{Hint, Mention};
use super::occupancy::Occupancy;
use super::piece::{Costs, Piece};
use super::positions::{Positions, Range, STEP};
use super::split::{Part, split};
use super::webs::{WebId, Webs};
use crate::asm::{Reg, RegSet};
use crate::convention::{GLOBALS, GLOBALS_REG};
use crate::machine::Place;

ir::id_type!(
    /// A piece of a web.
    PieceId, "piece"
);

/// Among equals, registers are taken in this order. Those that calls ask for come late.
const WITH_FRAME: [usize; 14] = [3, 2, 12, 14, 4, 5, 6, 7, 8, 9, 10, 11, 1, 0];
const WITHOUT_FRAME: [usize; 14] = [3, 2, 12, 1, 0, 14, 4, 5, 6, 7, 8, 9, 10, 11];
/// What it costs to take a register that the function would not otherwise have to save.
const FRAME_COST: f32 = 0.5;
/// A piece that is evicted more often than this is split.
const MAX_EVICTIONS: u8 = 2;
/// Pieces up to this long are served in the order of the code, which packs them tightly.
const SHORT: u32 = 8 * STEP;
/// Looking for a register takes time for each position of a piece. Once the long pieces add up to
/// this many times the function, further ones are split without a look.
const BUDGET: u64 = 100;
const VERY_LONG: u32 = 1024 * STEP;
/// What runs less often than this, beside the uses of a piece, hardly counts.
const SELDOM: f32 = 1.0 / 64.0;

/// Takes the slots that it needs from `locals` on.
pub fn assign(positions: &Positions, webs: Webs, locals: &mut u32) -> Assignment {
    let count = webs.webs.len();
    let mut assigner = Assigner {
        positions,
        webs: &webs,
        pieces: IdMap::default(),
        queue: BinaryHeap::with_capacity(count),
        occupancy: Occupancy::new(positions.end),
        latest: IdMap::filled(count, None),
        splits: IdMap::filled(count, None),
        budget: BUDGET * u64::from(positions.end),
    };
    // A value that moves to a preserved register only where the frame starts needs none before.
    let border = positions.frameless_end;
    let zones = [Range { start: 0, end: border }, Range { start: border, end: positions.end }];
    for web in webs.webs.ids() {
        for &zone in zones.iter().filter(|zone| zone.len() > 0) {
            assigner.add_piece(web, zone.into(), 0);
        }
    }
    while let Some(Reverse((_, piece))) = assigner.queue.pop() {
        assigner.serve(piece);
    }
    let Assigner { pieces, occupancy, splits, .. } = assigner;
    let mut stays = Vec::with_capacity(pieces.len());
    for piece in pieces.values() {
        let Some(reg) = piece.reg else { continue };
        let (web, is_dirty) = (piece.id, piece.is_dirty());
        stays.extend(piece.stretches().map(|span| Stay { web, span, reg, is_dirty }));
    }
    Assignment::new(webs, occupancy, splits, stays, locals)
}

/// The kinds of piece, in the order in which they are served.
#[derive(Clone, Copy)]
enum Urgency {
    CrossesCalls,
    Hinted,
    Long,
    Short,
}

struct Assigner<'a> {
    positions: &'a Positions,
    webs: &'a Webs,
    pieces: IdMap<PieceId, Piece<'a>>,
    queue: BinaryHeap<Reverse<(u64, PieceId)>>,
    occupancy: Occupancy,
    /// The register that a piece of each web got last.
    latest: IdMap<WebId, Option<Reg>>,
    splits: IdMap<WebId, Option<Spill>>,
    budget: u64,
}

impl<'a> Assigner<'a> {
    fn add_piece(&mut self, web: WebId, part: Part<'a>, depth: u8) {
        if let Some(piece) = Piece::new(self.webs, self.positions, web, part, depth) {
            let id = self.pieces.push(piece);
            self.enqueue(id);
        }
    }

    fn enqueue(&mut self, id: PieceId) {
        let piece = &self.pieces[id];
        let is_fixed =
            |mention: &Mention| matches!(mention.hint, Hint::Fixed(_) | Hint::Preserved(_));
        // The bits of positive floats are ordered as the numbers are.
        let densest_first = !piece.density.to_bits();
        let (urgency, rank) = if piece.calls_crossed > piece.benefit * SELDOM {
            (Urgency::CrossesCalls, densest_first)
        } else if piece.mentions().any(is_fixed) {
            (Urgency::Hinted, densest_first)
        } else if piece.span.len() > SHORT {
            (Urgency::Long, densest_first)
        } else {
            (Urgency::Short, piece.span.start)
        };
        self.queue.push(Reverse(((urgency as u64) << 32 | u64::from(rank), id)));
    }

    fn serve(&mut self, id: PieceId) {
        let piece = self.pieces[id];
        if piece.span.len() > VERY_LONG {
            match self.budget.checked_sub(piece.ranges().map(|range| u64::from(range.len())).sum())
            {
                Some(left) => self.budget = left,
                None => return self.split(&piece, Spill::Pressure),
            }
        }
        let (mut costs, worthwhile) = piece.save_costs(self.positions);
        let free = self.occupancy.free(worthwhile, piece.ranges());
        let chosen = if !free.is_empty() {
            self.credit_hints(&piece, &mut costs);
            self.cheapest(&piece, free, &costs)
        } else if piece.evictions <= MAX_EVICTIONS {
            self.evict_for(&piece, worthwhile)
        } else {
            None
        };
        if let Some(reg) = chosen {
            self.pieces[id].reg = Some(reg);
            self.latest[piece.id] = Some(reg);
            return self.occupancy.insert(id, piece.id, reg, piece.ranges());
        }
        assert!(piece.density.is_finite(), "one instruction cannot need every register");
        let reason = if worthwhile == RegSet::ALLOCATABLE { Spill::Pressure } else { Spill::Calls };
        self.split(&piece, reason);
    }

    fn split(&mut self, piece: &Piece<'a>, reason: Spill) {
        self.splits[piece.id].get_or_insert(reason);
        let (parts, depth) = split(piece, self.positions);
        parts.into_iter().for_each(|part| self.add_piece(piece.id, part, depth));
    }

    /// Takes the moves that each register would save off its cost.
    fn credit_hints(&self, piece: &Piece, costs: &mut Costs) {
        let mut credit =
            |reg: Option<Reg>, moves: f32| reg.inspect(|reg| costs[reg.index()] -= moves);
        for mention in piece.mentions() {
            let wanted = match mention.hint {
                Hint::Fixed(reg) | Hint::Preserved(reg) => Some(reg),
                Hint::Move(other) | Hint::Like(other) => {
                    self.webs.of[other].and_then(|web| self.latest[web])
                }
                Hint::None | Hint::Arrives(_) => None,
            };
            credit(wanted, mention.frequency);
        }
        let is_globals = piece.web.home == Some(Place::Constant(GLOBALS));
        let accustomed = if is_globals { Some(GLOBALS_REG) } else { self.latest[piece.id] };
        credit(accustomed, piece.benefit.min(1.0) * SELDOM);
    }

    fn cheapest(&self, piece: &Piece, regs: RegSet, costs: &Costs) -> Option<Reg> {
        let (order, unsaved) = match self.positions.has_frame(piece.span.start) {
            true => (WITH_FRAME, RegSet::EMPTY),
            false => (WITHOUT_FRAME, RegSet::CALLEE_SAVED | Reg::LR),
        };
        let cost =
            |reg: Reg| costs[reg.index()] + if unsaved.contains(reg) { FRAME_COST } else { 0.0 };
        let candidates = order.into_iter().map(Reg::new).filter(|&reg| regs.contains(reg));
        candidates.reduce(|best, reg| if cost(reg) < cost(best) { reg } else { best })
    }

    /// Frees the register whose densest holder is the least dense, if the piece is denser still.
    fn evict_for(&mut self, piece: &Piece, mut candidates: RegSet) -> Option<Reg> {
        let mut densest = Costs::default();
        for tenant in self.occupancy.tenants(piece.ranges()) {
            let density = self.pieces[tenant.piece].density;
            densest[tenant.reg.index()] = densest[tenant.reg.index()].max(density);
            if density >= piece.density {
                candidates = candidates - tenant.reg;
            }
            if candidates.is_empty() {
                return None;
            }
        }
        let reg =
            candidates.iter().min_by(|a, b| densest[a.index()].total_cmp(&densest[b.index()]))?;
        let holders = self.occupancy.tenants(piece.ranges()).filter(|tenant| tenant.reg == reg);
        for id in holders.map(|tenant| tenant.piece).collect::<SmallVec<[_; 8]>>() {
            let evicted = &mut self.pieces[id];
            if evicted.reg.take().is_some() {
                evicted.evictions += 1;
                self.occupancy.remove(id, reg, evicted.ranges());
                self.enqueue(id);
            }
        }
        Some(reg)
    }
}
