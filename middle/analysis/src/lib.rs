//! Analyses of the wacc-lab IR.
