//! What the front ends share: the [`Language`] trait, source text, diagnostics, and the
//! structured views (syntax trees and traces) that reports and the explorer draw.

mod diagnostic;
mod language;
mod source;
pub mod trace;
mod tree;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use language::{Checked, Generated, Language, Program};
pub use source::Source;
pub use tree::Tree;
