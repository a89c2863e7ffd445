//! What passes, the back end and the views need to know about the IR. Nothing here changes it.
//!
//! | about | analyses |
//! | --- | --- |
//! | control | [`Cfg`], [`Dominators`], [`Loops`] (all three in [`ControlFlow`]), [`Frequencies`], [`CallGraph`] |
//! | values | [`Liveness`] and [`LiveVariables`] (on the [`dataflow`] solver), [`Ranges`], [`Kinds`] |
//! | memory | [`Aliases`] |
//!
//! Each opens with its algorithm and a source. `docs/passes.md` lists the sources in full.

mod aliases;
mod call_graph;
mod cfg;
mod control_flow;
pub mod dataflow;
mod dominators;
mod flows;
mod frequencies;
mod kinds;
mod live_variables;
mod liveness;
mod loops;
mod parallel;
mod ranges;
mod sparse;
mod trail;

pub use aliases::{Aliases, Location, Locations};
pub use call_graph::CallGraph;
pub use cfg::Cfg;
pub use control_flow::ControlFlow;
pub use dominators::Dominators;
pub use frequencies::{Frequencies, Frequency};
pub use kinds::{KindOf, Kinds};
pub use live_variables::LiveVariables;
pub use liveness::Liveness;
pub use loops::{Loop, LoopId, Loops};
pub use parallel::in_parallel;
pub use ranges::{Known, Point, Range, Ranges};
pub use sparse::SparseMap;
pub use trail::{Key, ScopedMap, entry_condition};
