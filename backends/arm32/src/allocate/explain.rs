//! An account of the allocation, as plain data for the views.

use std::fmt;
use std::sync::Arc;

use ir::{Id, IdMap, Span, Value};

use super::assignment::Assignment;
use super::positions::{Range, STEP, clip};
use super::webs::WebId;
use crate::asm::Reg;
use crate::machine::{Function, Place, Slot};

/// The life of some virtual registers that share their place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LiveRange {
    /// The virtual registers, as in the code after selection.
    pub regs: Vec<Reg>,
    /// The IR values among them. The others are temporaries and constants.
    pub values: Vec<Value>,
    /// The source variable, if one of the values has a name.
    pub name: Option<Arc<str>>,
    pub span: Span,
    pub is_constant: bool,
    /// Where it is live, in order.
    pub segments: Vec<Segment>,
    /// Why it is without a register for part of its life, if it is.
    pub spill: Option<Spill>,
}

impl LiveRange {
    /// Each place that it is kept in, in the order of first use.
    pub fn places(&self) -> Vec<Location> {
        let mut places = Vec::new();
        for Segment { location, .. } in &self.segments {
            if !places.contains(location) {
                places.push(*location);
            }
        }
        places
    }
}

/// A stretch of the code after selection, in which a value stays in one place.
///
/// Each line of that code, block headers included, has [`Segment::PER_LINE`] positions. So a value
/// that an instruction reads for the last time ends before the one that it writes starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Segment {
    pub start: u32,
    /// The first position after it.
    pub end: u32,
    pub location: Location,
}

impl Segment {
    pub const PER_LINE: u32 = STEP;
}

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Register(Reg),
    /// A word of the frame.
    Slot(u32),
    /// The word of the stack where the caller put it.
    Argument(u32),
    /// Nowhere: it is a constant, and is loaded again when needed.
    Rematerialised,
}

/// Why a value lost its register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spill {
    Pressure,
    Calls,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Location::Register(reg) => reg.fmt(out),
            Location::Slot(index) => write!(out, "slot{index}"),
            Location::Argument(index) => write!(out, "incoming{index}"),
            Location::Rematerialised => out.write_str("constant"),
        }
    }
}

impl fmt::Display for Spill {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Spill::Pressure => "every register is held by a value that is used more often",
            Spill::Calls => {
                "it outlives calls, and busier values hold the registers that calls preserve"
            }
        })
    }
}

pub fn live_ranges(
    function: &Function,
    source: &ir::Function,
    assignment: &Assignment,
) -> Vec<LiveRange> {
    let describe = |web| LiveRange {
        regs: Vec::new(),
        values: Vec::new(),
        name: None,
        span: Span::NONE,
        is_constant: false,
        segments: segments(assignment, web),
        spill: assignment.spills[web],
    };
    let mut ranges: IdMap<WebId, LiveRange> = assignment.webs.webs.ids().map(describe).collect();
    for (reg, web) in assignment.webs.of.iter() {
        let Some(range) = web.map(|web| &mut ranges[web]) else { continue };
        range.regs.push(reg);
        range.is_constant = function.regs[reg].constant().is_some();
        let value = Value::new(reg.index() - Reg::COUNT);
        if value.index() < source.value_bound() {
            range.values.push(value);
            range.name = range.name.take().or_else(|| source[value].name.clone());
            range.span = range.span.min(source[value].span);
        }
    }
    let mut ranges: Vec<_> = ranges.values().cloned().collect();
    ranges.sort_by_key(|range| range.segments[0].start);
    ranges
}

fn segments(assignment: &Assignment, id: WebId) -> Vec<Segment> {
    let web = &assignment.webs.webs[id];
    let home = match web.home {
        Some(Place::Slot(Slot::Local(index))) => Location::Slot(index),
        Some(Place::Slot(Slot::Incoming(index))) => Location::Argument(index),
        _ => Location::Rematerialised,
    };
    let mut segments = Vec::new();
    let mut add = |start, end, location| {
        let parts = clip(&web.ranges, Range { start, end }).filter(|part| part.len() > 0);
        segments.extend(parts.map(|Range { start, end }| Segment { start, end, location }));
    };
    let mut done = 0;
    for stay in assignment.stays(id) {
        add(done, stay.span.start, home);
        add(stay.span.start, stay.span.end, Location::Register(stay.reg));
        done = stay.span.end;
    }
    add(done, u32::MAX, home);
    segments
}
