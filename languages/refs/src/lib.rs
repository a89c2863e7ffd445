//! The REC, IMPLICIT-REFS and EXPLICIT-REFS front ends of wacc-lab.
