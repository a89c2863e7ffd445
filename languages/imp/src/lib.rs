//! The IMP and Π front ends of wacc-lab.
