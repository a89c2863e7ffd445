//! Coalescing. A *web* is a set of virtual registers that are never live together, and share their
//! place so that the moves between them vanish. The most frequent moves get the first chance.

use ir::IdMap;
use petgraph::unionfind::UnionFind;

use super::Groups;
use super::liveness::{Ranges, push_range};
use super::mentions::{Hint, Mention};
use super::positions::{Position, Range};
use crate::asm::Reg;
use crate::machine::{Function, Place, Role};
use ir::Id;

ir::id_type!(
    /// A web of a function.
    WebId, "web"
);

/// Joining takes time for each range, so webs stop growing at this many.
const MAX_RANGES: usize = 96;

pub struct Web {
    pub ranges: Ranges,
    /// Where it is when it has no register. A slot is found only for the webs that need one.
    pub home: Option<Place>,
}

impl Web {
    pub fn is_constant(&self) -> bool {
        matches!(self.home, Some(Place::Constant(_)))
    }

    pub fn hull(&self) -> Range {
        Range { start: self.ranges[0].start, end: self.ranges[self.ranges.len() - 1].end }
    }

    pub fn is_live_at(&self, position: Position) -> bool {
        let index = self.ranges.partition_point(|range| range.end <= position);
        self.ranges.get(index).is_some_and(|range| range.start <= position)
    }
}

pub struct Webs {
    pub webs: IdMap<WebId, Web>,
    /// The web of each register that is mentioned.
    pub of: IdMap<Reg, Option<WebId>>,
    /// The mentions of each web, without those of the moves that have vanished.
    pub(super) mentions: Groups<WebId, Mention>,
}

pub fn build(
    function: &Function,
    mut ranges: IdMap<Reg, Ranges>,
    mut mentions: Vec<Mention>,
) -> Webs {
    let mut sets = coalesce(function, &mut ranges, &mentions);
    let mut webs = IdMap::default();
    let mut of = IdMap::filled(ranges.len(), None);
    for (reg, ranges) in ranges.iter_mut().filter(|(_, ranges)| !ranges.is_empty()) {
        let home = function.regs[reg].constant().map(Place::Constant);
        of[reg] = Some(webs.push(Web { ranges: std::mem::take(ranges), home }));
    }
    for reg in of.ids() {
        of[reg] = of[Reg::new(sets.find_mut(reg.index() as u32) as usize)];
    }
    let web_of = |mention: &Mention| of[mention.reg].expect("a mentioned register is live");
    mentions.retain(|mention| match mention.hint {
        Hint::Move(other) => of[other] != of[mention.reg],
        Hint::Arrives(slot) => {
            webs[web_of(mention)].home = Some(Place::Slot(slot));
            false
        }
        _ => true,
    });
    let mentions = Groups::new(webs.len(), &mentions, web_of);
    Webs { webs, of, mentions }
}

/// Leaves the ranges of each set with its representative.
fn coalesce(
    function: &Function,
    ranges: &mut IdMap<Reg, Ranges>,
    mentions: &[Mention],
) -> UnionFind<u32> {
    let mut moves = Vec::new();
    for mention in mentions {
        if let (Role::Write, Hint::Move(source)) = (mention.role, mention.hint)
            && function.regs[source].constant().is_none()
        {
            moves.push((mention.frequency, [mention.reg, source]));
        }
    }
    moves.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut sets = UnionFind::new(ranges.len());
    for (_, ends) in moves {
        let [a, b] = ends.map(|reg| sets.find_mut(reg.index() as u32));
        let [first, second] = [a, b].map(|set| Reg::new(set as usize));
        if a != b
            && let Some(joined) = join(&ranges[first], &ranges[second])
        {
            sets.union(a, b);
            (ranges[first], ranges[second]) = Default::default();
            ranges[Reg::new(sets.find_mut(a) as usize)] = joined;
        }
    }
    sets
}

/// All the ranges of both lists, unless some overlap.
fn join<'a>(mut a: &'a [Range], mut b: &'a [Range]) -> Option<Ranges> {
    if a.len() + b.len() > MAX_RANGES {
        return None;
    }
    let mut joined = Ranges::new();
    loop {
        if a.first().is_none_or(|x| b.first().is_some_and(|y| y.start < x.start)) {
            std::mem::swap(&mut a, &mut b);
        }
        let Some(&next) = a.split_off_first() else { return Some(joined) };
        if joined.last().is_some_and(|last| last.end > next.start) {
            return None;
        }
        push_range(&mut joined, next);
    }
}
