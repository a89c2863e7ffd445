//! The ARM32 simulator of wacc-lab.
