//! Finds a long common subsequence, in a time that is never quadratic.
//!
//! Myers's algorithm finds the longest, but is slow on long texts that differ much. Those are first
//! cut at the lines that occur once in each, as in a patience diff.

use std::ops::Range;

use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffOp};

/// The most lines, of both sides together, that are given to Myers's algorithm at once.
const MAX_EXACT: usize = 1500;

/// The positions of the common items, rising on both sides.
pub fn common_lines(old: &[usize], new: &[usize]) -> Vec<(usize, usize)> {
    let mut pairs = Vec::new();
    let mut done = (0, 0);
    for anchor in longest_rising(&unique_pairs(old, new)) {
        align_gap(old, done.0..anchor.0, new, done.1..anchor.1, &mut pairs);
        pairs.push(anchor);
        done = (anchor.0 + 1, anchor.1 + 1);
    }
    align_gap(old, done.0..old.len(), new, done.1..new.len(), &mut pairs);
    pairs
}

/// A long gap is aligned piece by piece.
fn align_gap(
    old: &[usize],
    mut left: Range<usize>,
    new: &[usize],
    mut right: Range<usize>,
    pairs: &mut Vec<(usize, usize)>,
) {
    let piece = |range: &Range<usize>| range.start..range.end.min(range.start + MAX_EXACT / 2);
    while !left.is_empty() && !right.is_empty() {
        let (ours, theirs) = (piece(&left), piece(&right));
        (left.start, right.start) = (ours.end, theirs.end);
        for op in similar::capture_diff(Algorithm::Myers, old, ours, new, theirs) {
            if let DiffOp::Equal { old_index, new_index, len } = op {
                pairs.extend((old_index..).zip(new_index..).take(len));
            }
        }
    }
}

/// The positions of the items that occur exactly once on each side, in the old order.
fn unique_pairs(old: &[usize], new: &[usize]) -> Vec<(usize, usize)> {
    let [in_old, in_new] = [old, new].map(|items| {
        let mut places = FxHashMap::default();
        for (position, &item) in items.iter().enumerate() {
            places.entry(item).and_modify(|place| *place = None).or_insert(Some(position));
        }
        places
    });
    old.iter().filter_map(|item| in_old[item].zip(*in_new.get(item)?)).collect()
}

/// The longest run of pairs whose second parts rise too.
fn longest_rising(pairs: &[(usize, usize)]) -> Vec<(usize, usize)> {
    // `ends[n]` is the pair with the lowest second part that ends a run of n + 1.
    let mut ends: Vec<usize> = Vec::new();
    let mut previous = Vec::with_capacity(pairs.len());
    for (index, pair) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end].1 < pair.1);
        previous.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    let backwards = std::iter::successors(ends.last().copied(), |&index| previous[index]);
    let mut run: Vec<_> = backwards.map(|index| pairs[index]).collect();
    run.reverse();
    run
}
