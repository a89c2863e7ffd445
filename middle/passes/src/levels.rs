//! The order in which each optimisation level runs the passes.

use crate::{Pass, find};

/// How hard to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OptLevel {
    /// Nothing but what the back end needs.
    O0,
    /// The classic passes, each within one function.
    O1,
    /// Everything.
    O2,
}

const O0: &[&str] = &["expand"];

const O1: &[&str] = &[
    "ssa sccp simplify copy-prop gvn dce simplify-cfg div-const",
    // The runtime arrives with variables, and with fast paths that ask to be inlined.
    "expand ssa inline simplify-cfg simplify gvn dce dead-functions",
];

const O2: &[&str] = &[
    // Tidy each function, so that the inliner sees its true size, and loops instead of tail calls.
    "ssa sccp simplify simplify-cfg tail-calls dead-functions",
    // Inlining shows which closure is called, and that allows more inlining: so go round twice.
    "arguments kinds inline simplify-cfg escape dead-functions",
    "arguments kinds inline simplify-cfg escape dead-functions tail-calls",
    // Fit the copies to their arguments.
    "sccp simplify thread copy-prop gvn load-elim kinds dce simplify-cfg",
    // Ranges are sharpest while each loop still tests at its top.
    "ranges div-const",
    // Rotation comes first, since only code that is certain to run can be hoisted.
    "rotate copy-prop simplify dce simplify-cfg licm peel sccp",
    // Unrolling a short loop away can make the loop around it short.
    "fill unroll copy-prop simplify simplify-cfg strength unroll copy-prop",
    // The copies have constant counters, and their tests and loads repeat.
    "local-ranges simplify thread switch simplify-cfg if-convert gvn load-elim licm dce",
    // Expansion spells out addresses and tag tests, which repeat and can be hoisted in their turn.
    "expand ssa inline simplify-cfg simplify thread addresses gvn licm dce simplify-cfg",
    "dead-functions",
];

/// The passes of a level, in order. Each list holds `expand` once.
pub fn pipeline(level: OptLevel) -> Vec<&'static Pass> {
    let rows = match level {
        OptLevel::O0 => O0,
        OptLevel::O1 => O1,
        OptLevel::O2 => O2,
    };
    let names = rows.iter().flat_map(|row| row.split(' '));
    names.map(|name| find(name).expect("the levels name only passes of the table")).collect()
}
