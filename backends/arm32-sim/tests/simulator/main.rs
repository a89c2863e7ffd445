//! The simulator on programs that are built by hand.

mod against_qemu;
mod checks;
mod errors;
mod forms;
mod support;
mod watching;
