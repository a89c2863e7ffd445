//! Lays out the control-flow graphs of a report: each shape once, and only as many as time allows.

use std::sync::atomic::{AtomicUsize, Ordering};

use dot::{BlockListing, Layout, Listing, Skeleton};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Progress;

/// A function with more blocks is not drawn.
pub const MAX_BLOCKS: usize = 150;
/// The blocks of all the graphs in one report.
const BUDGET: usize = 12_000;

/// The measures of a block, in pixels. `graph.js` fills the boxes by the same ones.
const OUTLINE_BOX: [u32; 2] = [64, 32];
const CHARACTER_WIDTH: f64 = 6.65;
const LINE_HEIGHT: u32 = 15;
const PADDING: [u32; 2] = [26, 12];
const MAX_COLUMNS: usize = 52;
const MAX_ROWS: usize = 24;

/// How much of a block a graph shows.
#[derive(Clone, Copy)]
pub enum Detail {
    /// Its name, and the number of changes.
    Outline,
    Code,
}

/// The graphs that have been asked for.
#[derive(Default)]
pub struct Graphs {
    positions: FxHashMap<Skeleton, usize>,
    blocks: usize,
}

impl Graphs {
    /// The position that the layout will have, unless the graph is left out.
    pub fn add(&mut self, listing: &Listing, detail: Detail) -> Option<usize> {
        if listing.blocks.len() > MAX_BLOCKS {
            return None;
        }
        let skeleton = Skeleton::new(listing, |block| match detail {
            Detail::Outline => outline_box(block),
            Detail::Code => code_box(listing, block),
        });
        let next = self.positions.len();
        if !self.positions.contains_key(&skeleton) {
            self.blocks = Some(self.blocks + listing.blocks.len()).filter(|&sum| sum <= BUDGET)?;
        }
        Some(*self.positions.entry(skeleton).or_insert(next))
    }

    /// A graph that Graphviz gives up on is left out like one that is too large.
    pub fn lay_out(self, progress: &(dyn Fn(Progress) + Sync)) -> Vec<Option<Layout>> {
        let mut skeletons = Vec::from_iter(self.positions);
        skeletons.sort_by_key(|&(_, position)| position);
        let (finished, total) = (AtomicUsize::new(0), skeletons.len());
        let layouts = skeletons.par_iter().with_max_len(1).map(|(skeleton, _)| {
            let layout = skeleton.lay_out().ok();
            let done = finished.fetch_add(1, Ordering::Relaxed) + 1;
            progress(Progress { task: "drawing graphs", done, total });
            layout
        });
        layouts.collect()
    }
}

fn outline_box(block: &BlockListing) -> [u32; 2] {
    [OUTLINE_BOX[0].max(width(block.name.len().min(MAX_COLUMNS))), OUTLINE_BOX[1]]
}

fn code_box(listing: &Listing, block: &BlockListing) -> [u32; 2] {
    let lines = &listing.lines[block.lines.clone()];
    let has_label = lines[0].text.ends_with(':');
    let rows = (lines.len() + usize::from(!has_label)).min(MAX_ROWS);
    let longest = lines.iter().map(|line| line.text.trim_start().chars().count()).max();
    // Rounded up, so that a small edit seldom needs a new layout.
    let columns = longest.unwrap_or(0).max(block.name.len()).next_multiple_of(4);
    [width(columns.min(MAX_COLUMNS)), rows as u32 * LINE_HEIGHT + PADDING[1]]
}

fn width(columns: usize) -> u32 {
    (columns as f64 * CHARACTER_WIDTH) as u32 + PADDING[0]
}
