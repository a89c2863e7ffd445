//! The ARM32 back end of wacc-lab.

pub mod asm;
