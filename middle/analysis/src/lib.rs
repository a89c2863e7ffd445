//! What passes, the back end and the views need to know about the IR. Nothing here changes it.
//!
//! | about | analyses |
//! | --- | --- |
//! | control | [`Cfg`], [`Dominators`], [`Loops`], [`CallGraph`] |
//! | values | [`Liveness`] (on the [`dataflow`] solver), [`Ranges`], [`Kinds`] |
//! | memory | [`Aliases`] |

mod aliases;
mod call_graph;
mod cfg;
pub mod dataflow;
mod dominators;
mod flows;
mod kinds;
mod liveness;
mod loops;
mod ranges;
mod sparse;
mod trail;

pub use aliases::{Aliases, Location, Locations};
pub use call_graph::{CallGraph, calls};
pub use cfg::Cfg;
pub use dominators::Dominators;
pub use kinds::{KindOf, Kinds};
pub use liveness::Liveness;
pub use loops::{Loop, LoopId, Loops};
pub use ranges::{Known, Point, Range, Ranges};
pub use sparse::SparseMap;
pub use trail::{Key, ScopedMap, entry_condition};
