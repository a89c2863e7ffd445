//! The machine code and its allocation as plain data, for pictures, reports and remarks.

use ir::{Block, FuncId, Span, Value};

pub use crate::allocate::{LiveRange, Location, Segment, Spill};
use crate::asm::Names;
use crate::machine::Function;

/// The code of one function.
#[derive(Clone, Debug)]
pub struct Listing {
    pub id: FuncId,
    pub name: String,
    pub is_runtime: bool,
    /// The entry first. A block that the IR had keeps its id.
    pub blocks: Vec<BlockListing>,
}

/// One block of a [`Listing`].
#[derive(Clone, Debug)]
pub struct BlockListing {
    pub id: Block,
    /// The line that names the block and its parameters.
    pub header: String,
    /// The instructions, and last the exit.
    pub lines: Vec<Line>,
    /// Of two, the first is taken if the condition holds.
    pub successors: Vec<Block>,
    /// How often it is guessed to run, for each call of the function.
    pub frequency: f32,
}

/// One instruction of a [`Listing`].
#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    pub span: Span,
    /// The IR instruction that it was selected for.
    pub value: Option<Value>,
}

impl Listing {
    pub(crate) fn new(function: &Function, module: &ir::Module, names: Names) -> Listing {
        let printer = function.printer(module, names);
        let list = |id: Block| {
            let body = &function.blocks[id];
            let insts = body.insts.iter().map(|&inst| Line {
                text: printer.inst(inst),
                span: inst.span,
                value: inst.value,
            });
            let exit = Line { text: printer.exit(id), span: body.exit_span, value: None };
            BlockListing {
                id,
                header: printer.header(id),
                lines: insts.chain([exit]).collect(),
                successors: body.exit.successors().collect(),
                frequency: body.heat.frequency,
            }
        };
        let source = &module[function.id];
        Listing {
            id: function.id,
            name: source.name.clone(),
            is_runtime: source.attributes.runtime,
            blocks: function.order.iter().copied().map(list).collect(),
        }
    }
}

impl std::fmt::Display for Listing {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        writeln!(out, "function @{} {{", self.name.escape_debug())?;
        for block in &self.blocks {
            writeln!(out, "{}", block.header)?;
            block.lines.iter().try_for_each(|line| writeln!(out, "    {}", line.text))?;
        }
        writeln!(out, "}}")
    }
}

/// What the allocator did in one function.
#[derive(Clone, Debug)]
pub struct Allocation {
    pub id: FuncId,
    /// In the order in which they start.
    pub ranges: Vec<LiveRange>,
}

impl Allocation {
    /// A remark for each value of the source that is on the stack for part of its life.
    pub fn remarks(&self) -> impl Iterator<Item = (Span, String)> {
        self.ranges.iter().filter(|range| range.span != Span::NONE).filter_map(|range| {
            let reason = range.spill?;
            let subject =
                range.name.as_ref().map_or("this value".into(), |name| format!("`{name}`"));
            Some((range.span, format!("{subject} is spilled to the stack: {reason}")))
        })
    }

    /// The edges of the interference graph: the indices of the ranges that are live together, the
    /// lower first. There may be as many as the square of the ranges, so `None` says that there
    /// are more than `limit`.
    pub fn interferences(&self, limit: usize) -> Option<Vec<(usize, usize)>> {
        let numbered = self.ranges.iter().enumerate();
        let mut segments: Vec<_> = numbered
            .flat_map(|(index, range)| range.segments.iter().map(move |segment| (segment, index)))
            .collect();
        segments.sort_by_key(|(segment, _)| segment.start);
        let mut edges = std::collections::BTreeSet::new();
        let mut live: Vec<(u32, usize)> = Vec::new();
        for (segment, index) in segments {
            live.retain(|&(end, _)| end > segment.start);
            edges.extend(live.iter().map(|&(_, other)| (other.min(index), other.max(index))));
            if edges.len() > limit {
                return None;
            }
            live.push((segment.end, index));
        }
        Some(edges.into_iter().collect())
    }
}
