//! The passes, one to a file, and the table that orders them.
//!
//! A pass takes a module that the verifier accepts and leaves one that behaves the same. It does
//! not time, print or verify anything: the driver does.

mod expand;
mod remark;
mod table;

pub use remark::{Remark, Remarks, Verdict};
pub use table::{OptLevel, OrderError, PASSES, Pass, check_order, find, pipeline};
