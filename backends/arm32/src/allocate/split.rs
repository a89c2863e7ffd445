//! Where to cut a piece that found no register.
//!
//! First at the borders of loops, outermost first: a loop that uses the value gets a piece of its
//! own, and a loop that does not gets none. Then at the longest gaps between uses, down to single
//! instructions.

use smallvec::SmallVec;

use super::mentions::Mention;
use super::positions::{Position, Range, STEP, step_of};
use crate::machine::Role;

pub type Parts = SmallVec<[Range; 4]>;

/// The loops and the stretches between them tile the function. Gives the tiles that hold a
/// mention, unless that is all of `span`.
pub fn at_loops(span: Range, mentions: &[Mention], loops: &[Range]) -> Option<Parts> {
    let mut parts = Parts::new();
    for &Mention { position, .. } in mentions {
        if parts.last().is_some_and(|part| part.contains(position)) {
            continue;
        }
        let next = loops.partition_point(|range| range.end <= position);
        let tile = match loops.get(next) {
            Some(&range) if range.contains(position) => range,
            after => Range {
                start: loops[..next].last().map_or(0, |before| before.end),
                end: after.map_or(Position::MAX, |after| after.start),
            },
        };
        parts.push(tile.within(span));
    }
    (parts[..] != [span]).then_some(parts)
}

/// Drops what comes before the first mention and after the last, and each gap that is at least
/// half as long as the longest.
pub fn at_gaps(span: Range, mentions: &[Mention]) -> Parts {
    let mut parts = Parts::new();
    if mentions.is_empty() {
        return parts;
    }
    let gap = |a: &Mention, b: &Mention| step_of(b.position) - step_of(a.position);
    let outside = span.len() - around(mentions).within(span).len();
    let longest = mentions.windows(2).map(|pair| gap(&pair[0], &pair[1])).fold(outside, u32::max);
    for run in mentions.chunk_by(|a, b| gap(a, b) <= longest / 2) {
        let is_one_step = gap(&run[0], &run[run.len() - 1]) == 0;
        if !is_one_step || run.iter().any(|mention| mention.needs_register) {
            parts.push(around(run).within(span));
        }
    }
    parts
}

/// The least that holds these mentions. A value that has changed keeps its register to the end of
/// the step, where it is stored.
fn around(mentions: &[Mention]) -> Range {
    let last = mentions[mentions.len() - 1].position;
    let end = if writes(mentions) { step_of(last) + STEP } else { last + 1 };
    Range { start: step_of(mentions[0].position), end }
}

pub fn writes(mentions: &[Mention]) -> bool {
    mentions.iter().any(|mention| mention.role != Role::Read)
}
