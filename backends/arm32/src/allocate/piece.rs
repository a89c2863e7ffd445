//! A *piece* is a part of a web that gets one register or none. This says what each would be worth.

use ir::Id;

use super::mentions::{Hint, Mention};
use super::positions::{CLOBBER, Position, Positions, Range, STEP, clip, step_of};
use super::split::{self, Part};
use super::webs::{Web, WebId, Webs};
use crate::asm::{Reg, RegSet};
use crate::machine::Place;

/// The push and the pop around a call, and the share of them that falls to one of its registers.
const SAVE_COST: f32 = 2.0;
const SAVE_SHARE: f32 = 0.6;
/// A move from a slot is no dearer than one from a register, but that might have been avoided.
const MOVE_BENEFIT: f32 = 0.75;
/// A constant must be loaded once anyway.
const CONSTANT_BENEFIT: f32 = 0.75;

/// What each register would cost a piece, in executed instructions.
pub type Costs = [f32; Reg::COUNT];

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub id: WebId,
    pub web: &'a Web,
    pub span: Range,
    /// Loops within the span that are no part of it.
    pub holes: &'a [Range],
    /// Those of the span, holes included.
    in_span: &'a [Mention],
    /// The loads and stores that a register saves it.
    pub benefit: f32,
    /// The benefit for each instruction that runs while it holds the register.
    pub density: f32,
    /// How often a call runs that it must outlive.
    pub calls_crossed: f32,
    /// The depth of the loops at which it has been cut.
    pub depth: u8,
    pub evictions: u8,
    pub reg: Option<Reg>,
}

impl<'a> Piece<'a> {
    /// Gives nothing if the web is dead in all of the part.
    pub fn new(
        webs: &'a Webs,
        positions: &Positions,
        id: WebId,
        part: Part<'a>,
        depth: u8,
    ) -> Option<Self> {
        let web = &webs.webs[id];
        let live = clip(&web.ranges, part.span);
        let span = Range { start: live.clone().next()?.start, end: live.clone().next_back()?.end };
        let mut piece = Piece {
            id,
            web,
            span,
            holes: part.holes,
            in_span: within(webs.mentions.of(id), span),
            benefit: 0.0,
            density: 0.0,
            calls_crossed: 0.0,
            depth,
            evictions: 0,
            reg: None,
        };
        piece.weigh(positions);
        Some(piece)
    }

    fn weigh(&mut self, positions: &Positions) {
        let (mut count, mut in_register) = (0, 0);
        for mention in self.mentions() {
            self.benefit +=
                mention.frequency * if mention.needs_register { 1.0 } else { MOVE_BENEFIT };
            count += 1;
            in_register += u32::from(mention.needs_register);
        }
        if let Some(Place::Constant(constant)) = self.web.home {
            self.benefit *= CONSTANT_BENEFIT * constant.cost() as f32;
        }
        self.density = match (step_of(self.span.end - 1) - step_of(self.span.start)) / STEP {
            // Splitting these would free nothing.
            0 if in_register > 0 => f32::INFINITY,
            1 if in_register > 1 && in_register == count => f32::MAX,
            _ => {
                self.benefit
                    / self.ranges().map(|range| positions.duration(range)).sum::<f32>().max(1e-9)
            }
        };
        self.calls_crossed = self.crossings(positions).map(|(_, frequency)| frequency).sum();
    }

    /// The stretches of the span between the holes.
    pub fn stretches(&self) -> impl Iterator<Item = Range> + use<'a> {
        let Piece { span, holes, .. } = *self;
        let stretch = move |index: usize| {
            let start = index.checked_sub(1).map_or(0, |before| holes[before].end);
            Range { start, end: holes.get(index).map_or(Position::MAX, |hole| hole.start) }
                .within(span)
        };
        (0..=holes.len()).map(stretch).filter(|stretch| stretch.len() > 0)
    }

    /// Where it is live.
    pub fn ranges(&self) -> impl Iterator<Item = Range> + use<'a> {
        let web = self.web;
        self.stretches().flat_map(move |stretch| clip(&web.ranges, stretch))
    }

    pub fn mentions(&self) -> impl Iterator<Item = &'a Mention> + use<'a> {
        let holes = self.holes;
        self.in_span
            .iter()
            .filter(move |mention| !holes.iter().any(|hole| hole.contains(mention.position)))
    }

    pub fn mentions_within(&self, bounds: Range) -> &'a [Mention] {
        within(self.in_span, bounds)
    }

    /// Whether its home may be out of date.
    pub fn is_dirty(&self) -> bool {
        !self.web.is_constant() && split::writes(self.mentions())
    }

    /// For each kind of call that it outlives: the registers changed, and how often.
    fn crossings(&self, positions: &Positions) -> impl Iterator<Item = (RegSet, f32)> {
        let met = positions.calls.iter().filter(|calls| calls.frequency(self.span) > 0.0);
        met.map(|calls| (calls.clobbers, self.ranges().map(|range| calls.frequency(range)).sum()))
    }

    /// The cost of saving each register around calls, and those that are still better than none.
    pub fn save_costs(&self, positions: &Positions) -> (Costs, RegSet) {
        let mut costs = Costs::default();
        if self.calls_crossed == 0.0 {
            return (costs, RegSet::ALLOCATABLE);
        }
        for (clobbers, frequency) in self.crossings(positions) {
            clobbers.iter().for_each(|reg| costs[reg.index()] += SAVE_COST * frequency);
        }
        for mention in self.mentions() {
            if let Hint::Preserved(reg) = mention.hint
                && self.web.is_live_at(mention.position + CLOBBER)
            {
                costs[reg.index()] -= SAVE_COST * mention.frequency;
            }
        }
        let pays =
            |reg: &Reg| self.density >= f32::MAX || costs[reg.index()] * SAVE_SHARE <= self.benefit;
        (costs, RegSet::ALLOCATABLE.iter().filter(pays).collect())
    }
}

fn within(mentions: &[Mention], bounds: Range) -> &[Mention] {
    let before = |position| mentions.partition_point(|mention| mention.position < position);
    &mentions[before(bounds.start)..before(bounds.end)]
}
