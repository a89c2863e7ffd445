//! The back end on low-level IR: the code that it emits, and what that code does.

mod assembly;
mod limits;
mod random;
mod support;
mod views;
