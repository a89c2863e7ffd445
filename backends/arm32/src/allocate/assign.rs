//! Gives out the registers.
//!
//! Each web starts as one *piece*. Pieces leave a queue, the hardest to please first. A piece takes
//! the free register that saves the most moves; or else evicts pieces that have less use for
//! theirs; or else is split, and its parts join the queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ir::{Id, IdMap};
use smallvec::SmallVec;

use super::explain::Spill;
use super::mentions::{Hint, Mention};
use super::occupancy::Occupancy;
use super::positions::{CLOBBER, Position, Positions, Range, STEP, clip, step_of};
use super::webs::{Web, WebId, Webs};
use super::{Groups, split};
use crate::asm::{Reg, RegSet};
use crate::machine::{Function, Place, Slot};

ir::id_type!(
    /// A piece of a web.
    PieceId, "piece"
);

/// Among equals, registers are taken in this order. Those that calls ask for come late.
const WITH_FRAME: [usize; 14] = [3, 2, 12, 14, 4, 5, 6, 7, 8, 9, 10, 11, 1, 0];
const WITHOUT_FRAME: [usize; 14] = [3, 2, 12, 1, 0, 14, 4, 5, 6, 7, 8, 9, 10, 11];
/// A piece that is evicted more often than this is split.
const MAX_EVICTIONS: u8 = 2;
/// Pieces up to this long are served in the order of the code, which packs them tightly.
const SHORT: u32 = 8 * STEP;
/// The push and the pop around a call, and the share of them that falls to one of its registers.
const SAVE_COST: f32 = 2.0;
const SAVE_SHARE: f32 = 0.6;
/// Calls that run less often than this, beside the uses of a piece, are on a slow path.
const SELDOM: f32 = 1.0 / 64.0;

/// The part of a web that lies within `span`.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub web: WebId,
    pub span: Range,
    pub reg: Option<Reg>,
    /// It is written, so its home may be out of date.
    pub is_dirty: bool,
    /// The loads and stores that a register saves it.
    benefit: f32,
    /// The benefit for each instruction that runs while it holds the register.
    density: f32,
    /// The depth of the loops at which it has been cut.
    depth: u8,
    evictions: u8,
}

/// Where each web is at each position.
pub struct Assignment {
    pub webs: Webs,
    pub pieces: IdMap<PieceId, Piece>,
    pub occupancy: Occupancy,
    /// Why a web is at its home for part of its life, if it is.
    pub spills: IdMap<WebId, Option<Spill>>,
    /// The pieces of each web that have a register, in order.
    placed: Groups<WebId, Piece>,
}

impl Assignment {
    pub fn placed(&self, web: WebId) -> &[Piece] {
        self.placed.of(web)
    }

    pub fn all_placed(&self) -> &[Piece] {
        &self.placed.items
    }

    pub fn piece_at(&self, web: WebId, position: Position) -> Option<&Piece> {
        let pieces = self.placed(web);
        let index = pieces.partition_point(|piece| piece.span.end <= position);
        pieces.get(index).filter(|piece| piece.span.start <= position)
    }

    /// The place of a web at a position where it is live.
    pub fn place(&self, web: WebId, position: Position) -> Option<Place> {
        let reg = self.piece_at(web, position).and_then(|piece| piece.reg);
        reg.map(Place::Reg).or(self.webs.webs[web].home)
    }
}

pub fn assign(function: &mut Function, positions: &Positions, webs: Webs) -> Assignment {
    let count = webs.webs.len();
    let mut assigner = Assigner {
        positions,
        webs: &webs,
        has_frame: function.calls.values().any(|call| !call.is_cold),
        pieces: IdMap::default(),
        queue: BinaryHeap::with_capacity(count),
        occupancy: Occupancy::new(positions.end),
        latest: IdMap::filled(count, None),
        spills: IdMap::filled(count, None),
    };
    for web in webs.webs.ids() {
        // A value that moves to a saved register only where the frame starts needs none before.
        let border = positions.frameless_end;
        assigner.add_piece(web, Range { start: 0, end: border }, 0);
        assigner.add_piece(web, Range { start: border, end: positions.end }, 0);
    }
    while let Some((_, Reverse(piece))) = assigner.queue.pop() {
        assigner.serve(piece);
    }
    let Assigner { pieces, occupancy, spills, .. } = assigner;
    let mut placed: Vec<Piece> =
        pieces.values().filter(|piece| piece.reg.is_some()).copied().collect();
    placed.sort_by_key(|piece| (piece.web, piece.span.start));
    let placed = Groups::new(count, &placed, |piece| piece.web);
    let mut assignment = Assignment { webs, pieces, occupancy, spills, placed };
    find_homes(&mut assignment, &mut function.locals);
    assignment
}

/// Gives a slot to each web that is without a register somewhere. Webs that are far apart share one.
fn find_homes(assignment: &mut Assignment, locals: &mut u32) {
    let mut homeless = Vec::new();
    for (id, web) in assignment.webs.webs.iter() {
        if assignment.spills[id].is_none() {
            continue;
        }
        let held = assignment.placed(id).iter().flat_map(|piece| clip(&web.ranges, piece.span));
        if held.map(Range::len).sum::<u32>() == web.ranges.iter().map(|range| range.len()).sum() {
            assignment.spills[id] = None;
        } else if web.home.is_none() {
            homeless.push((web.hull(), id));
        }
    }
    homeless.sort_by_key(|(hull, _)| hull.start);
    let mut in_use: BinaryHeap<Reverse<(Position, u32)>> = BinaryHeap::new();
    for (hull, id) in homeless {
        let slot = match in_use.peek() {
            Some(&Reverse((end, slot))) if end <= step_of(hull.start) => {
                in_use.pop();
                slot
            }
            _ => std::mem::replace(locals, *locals + 1),
        };
        in_use.push(Reverse((hull.end, slot)));
        assignment.webs.webs[id].home = Some(Place::Slot(Slot::Local(slot)));
    }
}

/// The order of the queue: the last kind is served first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    Short { start: Reverse<Position> },
    Long { density: u32 },
    Hinted { density: u32 },
    CrossesCalls { density: u32 },
}

/// What each register would cost a piece, in executed instructions.
type Costs = [f32; Reg::COUNT];

struct Assigner<'a> {
    positions: &'a Positions,
    webs: &'a Webs,
    has_frame: bool,
    pieces: IdMap<PieceId, Piece>,
    queue: BinaryHeap<(Priority, Reverse<PieceId>)>,
    occupancy: Occupancy,
    /// The register that a piece of each web got last.
    latest: IdMap<WebId, Option<Reg>>,
    spills: IdMap<WebId, Option<Spill>>,
}

impl<'a> Assigner<'a> {
    fn web(&self, web: WebId) -> &'a Web {
        &self.webs.webs[web]
    }

    fn ranges(&self, piece: &Piece) -> impl Iterator<Item = Range> + Clone + use<'a> {
        clip(&self.web(piece.web).ranges, piece.span)
    }

    fn mentions(&self, web: WebId, span: Range) -> &'a [Mention] {
        let all = self.webs.mentions.of(web);
        let before = |position| all.partition_point(|mention| mention.position < position);
        &all[before(span.start)..before(span.end)]
    }

    fn add_piece(&mut self, web: WebId, bounds: Range, depth: u8) {
        let ranges = clip(&self.web(web).ranges, bounds);
        let (Some(first), Some(last)) = (ranges.clone().next(), ranges.clone().next_back()) else {
            return;
        };
        let span = Range { start: first.start, end: last.end };
        let mentions = self.mentions(web, span);
        // A move costs as much from a slot as from a register, but might have been avoided.
        let saving =
            |mention: &Mention| mention.frequency * if mention.needs_register { 1.0 } else { 0.75 };
        let benefit = mentions.iter().map(saving).sum::<f32>()
            * match self.web(web).home {
                Some(Place::Constant(constant)) => 0.75 * constant.cost() as f32,
                _ => 1.0,
            };
        let density = match (step_of(span.end - 1) - step_of(span.start)) / STEP {
            // Splitting these would free nothing.
            0 if mentions.iter().any(|mention| mention.needs_register) => f32::INFINITY,
            1 if mentions.len() > 1 && mentions.iter().all(|mention| mention.needs_register) => {
                f32::MAX
            }
            _ => {
                benefit / ranges.map(|range| self.positions.duration(range)).sum::<f32>().max(1e-9)
            }
        };
        let is_dirty = split::writes(mentions);
        let piece = Piece { web, span, reg: None, is_dirty, benefit, density, depth, evictions: 0 };
        let id = self.pieces.push(piece);
        self.enqueue(id, mentions);
    }

    fn enqueue(&mut self, id: PieceId, mentions: &[Mention]) {
        let piece = &self.pieces[id];
        let density = piece.density.abs().to_bits();
        let is_fixed =
            |mention: &Mention| matches!(mention.hint, Hint::Fixed(_) | Hint::Preserved(_));
        let priority = if self.save_costs(piece)[Reg::LR.index()] > piece.benefit * SELDOM {
            Priority::CrossesCalls { density }
        } else if mentions.iter().any(is_fixed) {
            Priority::Hinted { density }
        } else if piece.span.len() > SHORT {
            Priority::Long { density }
        } else {
            Priority::Short { start: Reverse(piece.span.start) }
        };
        self.queue.push((priority, Reverse(id)));
    }

    /// The cost of saving each register around the calls that the piece outlives.
    fn save_costs(&self, piece: &Piece) -> Costs {
        let mut costs = Costs::default();
        for calls in self.positions.calls.iter().filter(|calls| calls.frequency(piece.span) > 0.0) {
            let frequency: f32 = self.ranges(piece).map(|range| calls.frequency(range)).sum();
            calls.clobbers.iter().for_each(|reg| costs[reg.index()] += SAVE_COST * frequency);
        }
        costs
    }

    /// The cost of each register, and those that are better than none.
    fn costs(&self, piece: &Piece) -> (Costs, RegSet) {
        let mut costs = self.save_costs(piece);
        let mut worthwhile = RegSet::ALLOCATABLE;
        if costs[Reg::LR.index()] > 0.0 && piece.density < f32::MAX {
            let pays = |reg: &Reg| costs[reg.index()] * SAVE_SHARE <= piece.benefit;
            worthwhile = worthwhile.iter().filter(pays).collect();
        }
        let latest = |reg: Reg| self.webs.of[reg].and_then(|web| self.latest[web]);
        for mention in self.mentions(piece.web, piece.span) {
            let outlives = || self.web(piece.web).is_live_at(mention.position + CLOBBER);
            let (wanted, moves) = match mention.hint {
                Hint::Preserved(reg) if outlives() => (Some(reg), 1.0 + SAVE_COST),
                Hint::Fixed(reg) | Hint::Preserved(reg) => (Some(reg), 1.0),
                Hint::Move(other) | Hint::Like(other) => (latest(other), 1.0),
                Hint::None | Hint::Arrives(_) => continue,
            };
            if let Some(reg) = wanted {
                costs[reg.index()] -= moves * mention.frequency;
            }
        }
        if let Some(reg) = self.latest[piece.web] {
            costs[reg.index()] -= piece.benefit.min(1.0) * SELDOM;
        }
        (costs, worthwhile)
    }

    fn serve(&mut self, id: PieceId) {
        let piece = self.pieces[id];
        let (costs, worthwhile) = self.costs(&piece);
        let free = self.occupancy.free(worthwhile, self.ranges(&piece));
        let chosen = match self.cheapest(&piece, free, &costs) {
            None if piece.evictions <= MAX_EVICTIONS => self.evict_for(&piece, worthwhile),
            chosen => chosen,
        };
        if let Some(reg) = chosen {
            self.pieces[id].reg = Some(reg);
            self.latest[piece.web] = Some(reg);
            return self.occupancy.insert(id, reg, self.ranges(&piece));
        }
        assert!(piece.density.is_finite(), "one instruction cannot need every register");
        let reason = if worthwhile == RegSet::ALLOCATABLE { Spill::Pressure } else { Spill::Calls };
        self.spills[piece.web].get_or_insert(reason);
        self.split(&piece);
    }

    fn cheapest(&self, piece: &Piece, regs: RegSet, costs: &Costs) -> Option<Reg> {
        let has_frame = self.has_frame && piece.span.start >= self.positions.frameless_end;
        let mut best: Option<(f32, Reg)> = None;
        for (rank, &index) in
            if has_frame { &WITH_FRAME } else { &WITHOUT_FRAME }.iter().enumerate()
        {
            // Any register after the first five would have to be saved on entry.
            let cost = costs[index] + if !has_frame && rank >= 5 { 0.5 } else { 0.0 };
            if regs.contains(Reg::new(index)) && best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, Reg::new(index)));
            }
        }
        best.map(|(_, reg)| reg)
    }

    /// Frees the register whose densest holder is the least dense, if the piece is denser still.
    fn evict_for(&mut self, piece: &Piece, mut candidates: RegSet) -> Option<Reg> {
        let mut densest = Costs::default();
        for tenant in self.occupancy.tenants(self.ranges(piece)) {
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
        let holders = self.occupancy.tenants(self.ranges(piece)).filter(|tenant| tenant.reg == reg);
        for id in holders.map(|tenant| tenant.piece).collect::<SmallVec<[_; 8]>>() {
            if self.pieces[id].reg.take().is_some() {
                self.pieces[id].evictions += 1;
                let evicted = self.pieces[id];
                self.occupancy.remove(id, reg, self.ranges(&evicted));
                self.enqueue(id, self.mentions(evicted.web, evicted.span));
            }
        }
        Some(reg)
    }

    fn split(&mut self, piece: &Piece) {
        let mentions = self.mentions(piece.web, piece.span);
        let mut deeper = (1..).zip(&self.positions.loops).skip(piece.depth.into());
        let (depth, parts) = deeper
            .find_map(|(depth, loops)| Some((depth, split::at_loops(piece.span, mentions, loops)?)))
            .unwrap_or_else(|| (u8::MAX, split::at_gaps(piece.span, mentions)));
        parts.into_iter().for_each(|part| self.add_piece(piece.web, part, depth));
    }
}
