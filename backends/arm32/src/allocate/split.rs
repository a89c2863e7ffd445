//! Where to cut a piece that found no register.
//!
//! First at the borders of loops, outermost first: a loop that uses the value gets a piece of its
//! own, and a loop that does not gets none. Then at the longest gaps between uses, down to single
//! instructions.

use smallvec::SmallVec;

use super::mentions::Mention;
use super::piece::Piece;
use super::positions::{Position, Positions, Range, STEP, step_of};
use crate::machine::Role;

/// What surrounds up to this many inner loops stays one piece.
const MAX_HOLES: usize = 4;

/// A span, without some loops.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub span: Range,
    pub holes: &'a [Range],
}

impl From<Range> for Part<'_> {
    fn from(span: Range) -> Self {
        Part { span, holes: &[] }
    }
}

pub type Parts<'a> = SmallVec<[Part<'a>; 4]>;

/// The parts, and the depth of the loops at which they are cut.
pub fn split<'a>(piece: &Piece<'a>, positions: &'a Positions) -> (Parts<'a>, u8) {
    if !piece.holes.is_empty() {
        return (
            piece.stretches().filter_map(|stretch| between_loops(piece, stretch)).collect(),
            piece.depth,
        );
    }
    let mut deeper = (1..).zip(&positions.loops).skip(piece.depth.into());
    deeper
        .find_map(|(depth, loops)| Some((at_loops(piece, loops, depth)?, depth)))
        .unwrap_or_else(|| (at_gaps(piece.span, piece.mentions_within(piece.span)), u8::MAX))
}

/// The loops and the stretches between them tile the function. Gives the tiles that hold a
/// mention, unless the piece lies in one tile.
fn at_loops<'a>(piece: &Piece, loops: &'a [Range], depth: u8) -> Option<Parts<'a>> {
    let span = piece.span;
    let loops = &loops[loops.partition_point(|range| range.end <= span.start)..];
    let loops = &loops[..loops.partition_point(|range| range.start < span.end)];
    if loops.first().is_none_or(|only| only.within(span) == span) {
        return None;
    }
    // Within an outer loop, hot edges pass by the inner ones. They should need no moves.
    let keeps_surroundings = depth > 1 && loops.len() <= MAX_HOLES;
    let (mut parts, mut done, mut is_surrounded) = (Parts::new(), 0, false);
    for &Mention { position, .. } in piece.mentions_within(span) {
        if position < done {
            continue;
        }
        let next = loops.partition_point(|range| range.end <= position);
        if let Some(range) = loops.get(next).filter(|range| range.contains(position)) {
            done = range.end;
            parts.push(range.within(span).into());
        } else if keeps_surroundings {
            is_surrounded = true;
        } else {
            let start = loops[..next].last().map_or(0, |before| before.end);
            done = loops.get(next).map_or(Position::MAX, |after| after.start);
            parts.extend(between_loops(piece, Range { start, end: done }.within(span)));
        }
    }
    parts.extend(is_surrounded.then_some(Part { span, holes: loops }));
    Some(parts)
}

/// A value keeps all of a stretch, to be handed on to the loops beside it. A constant is as cheap
/// to load late.
fn between_loops<'a>(piece: &Piece, stretch: Range) -> Option<Part<'a>> {
    match piece.mentions_within(stretch) {
        [] => None,
        mentions if piece.web.is_constant() => Some(around(mentions).within(stretch).into()),
        _ => Some(stretch.into()),
    }
}

/// Drops what comes before the first mention and after the last, and each gap that is more than
/// half as long as the longest.
fn at_gaps<'a>(span: Range, mentions: &[Mention]) -> Parts<'a> {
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
            parts.push(around(run).within(span).into());
        }
    }
    parts
}

/// The least that holds these mentions. A value that has changed keeps its register to the end of
/// the step, where it is stored.
fn around(mentions: &[Mention]) -> Range {
    let last = mentions[mentions.len() - 1].position;
    let end = if writes(mentions.iter()) { step_of(last) + STEP } else { last + 1 };
    Range { start: step_of(mentions[0].position), end }
}

pub fn writes<'a>(mut mentions: impl Iterator<Item = &'a Mention>) -> bool {
    mentions.any(|mention| mention.role != Role::Read)
}
