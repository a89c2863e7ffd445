//! The outcome of assignment: where each web is at each position.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ir::IdMap;

use super::Groups;
use super::explain::Spill;
use super::occupancy::Occupancy;
use super::positions::{Position, Range, clip, step_of};
use super::webs::{WebId, Webs};
use crate::asm::Reg;
use crate::machine::{Place, Slot};

/// A stretch in which a web has a register, wherever it is live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stay {
    pub web: WebId,
    pub span: Range,
    pub reg: Reg,
    /// The web's home may be out of date.
    pub is_dirty: bool,
}

pub struct Assignment {
    pub webs: Webs,
    pub occupancy: Occupancy,
    /// Why a web is at its home for part of its life, if it is.
    pub spills: IdMap<WebId, Option<Spill>>,
    stays: Groups<WebId, Stay>,
}

impl Assignment {
    /// `splits` says why each web was first split. Slots are taken from `locals` on.
    pub fn new(
        webs: Webs,
        occupancy: Occupancy,
        splits: IdMap<WebId, Option<Spill>>,
        mut stays: Vec<Stay>,
        locals: &mut u32,
    ) -> Assignment {
        stays.sort_by_key(|stay| (stay.web, stay.span.start));
        let stays = Groups::new(webs.webs.len(), &stays, |stay| stay.web);
        let mut assignment = Assignment { webs, occupancy, spills: splits, stays };
        let homeless = assignment.find_spills();
        assignment.give_slots(homeless, locals);
        assignment
    }

    /// Forgets the splits whose pieces all got registers. Gives the webs that need a slot.
    fn find_spills(&mut self) -> Vec<(Range, WebId)> {
        let mut homeless = Vec::new();
        for (id, web) in self.webs.webs.iter() {
            if self.spills[id].is_none() {
                continue;
            }
            let held = self.stays(id).iter().flat_map(|stay| clip(&web.ranges, stay.span));
            if held.map(Range::len).sum::<u32>() == web.ranges.iter().map(|range| range.len()).sum()
            {
                self.spills[id] = None;
            } else if web.home.is_none() {
                homeless.push((web.hull(), id));
            }
        }
        homeless
    }

    /// A web takes over the slot of one that has ended.
    fn give_slots(&mut self, mut homeless: Vec<(Range, WebId)>, locals: &mut u32) {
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
            self.webs.webs[id].home = Some(Place::Slot(Slot::Local(slot)));
        }
    }

    /// Those of a web, in order.
    pub fn stays(&self, web: WebId) -> &[Stay] {
        self.stays.of(web)
    }

    pub fn all_stays(&self) -> &[Stay] {
        &self.stays.items
    }

    pub fn stay_at(&self, web: WebId, position: Position) -> Option<Stay> {
        let stays = self.stays(web);
        let index = stays.partition_point(|stay| stay.span.end <= position);
        stays.get(index).copied().filter(|stay| stay.span.start <= position)
    }

    /// The place of a web at a position where it is live.
    pub fn place(&self, web: WebId, position: Position) -> Option<Place> {
        self.stay_at(web, position).map(|stay| Place::Reg(stay.reg)).or(self.webs.webs[web].home)
    }

    /// Whether a web may be anywhere but in one register.
    pub fn wanders(&self, web: WebId) -> bool {
        self.webs.webs[web].home.is_some() || self.stays(web).len() > 1
    }
}
