//! Reports of a compilation.

mod diff;

pub use diff::{Diff, Edit};
