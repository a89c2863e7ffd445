//! The engine that runs the wacc-lab IR.
