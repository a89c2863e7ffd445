//! Every pass, and the order in which each optimisation level runs them.

use ir::{Level, Module};

use crate::Remarks;

/// One row of the table.
#[derive(Debug)]
pub struct Pass {
    /// What `--passes` calls it.
    pub name: &'static str,
    /// One line, for lists.
    pub summary: &'static str,
    /// What it does and why, in two sentences.
    pub description: &'static str,
    /// Why the pass must come before `expand`, if it must.
    pub before_expand: Option<&'static str>,
    pub run: fn(&mut Module, &mut Remarks),
}

/// Every pass.
pub static PASSES: &[Pass] = &[
    Pass {
        name: "expand",
        summary: "rewrite the high level into words, memory and runtime calls",
        description: "Arrays, objects, exact integers and I/O become loads, stores, tag tests and \
            calls, and the parts of the runtime that they need join the module. What is left is \
            close to a machine, yet still IR that the other passes can improve.",
        before_expand: None,
        run: crate::expand::run,
    },
    Pass {
        name: "gc-stress",
        summary: "after expand, collect garbage at every allocation",
        description: "Switches the linked runtime to collect before each allocation. A pass or a \
            back end that hides a pointer from the collector then fails at once, not once a year.",
        before_expand: None,
        run: crate::expand::stress,
    },
];

/// How hard to optimise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OptLevel {
    O0,
    O1,
    O2,
}

pub fn find(name: &str) -> Option<&'static Pass> {
    PASSES.iter().find(|pass| pass.name == name)
}

/// The passes of a level, in order. Each list holds `expand` once.
pub fn pipeline(_level: OptLevel) -> Vec<&'static Pass> {
    find("expand").into_iter().collect()
}

/// A pass stands where it cannot work.
#[derive(Debug, thiserror::Error)]
#[error("`{pass}` cannot run after `expand`: {reason}")]
pub struct OrderError {
    pub pass: &'static str,
    pub reason: &'static str,
}

/// Checks that the passes can run in this order on a module that starts at `level`.
pub fn check_order<'a>(
    mut level: Level,
    passes: impl IntoIterator<Item = &'a Pass>,
) -> Result<(), OrderError> {
    for pass in passes {
        if let (Level::Low, Some(reason)) = (level, pass.before_expand) {
            return Err(OrderError { pass: pass.name, reason });
        }
        if pass.name == "expand" {
            level = Level::Low;
        }
    }
    Ok(())
}
