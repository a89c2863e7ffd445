//! The WACC front end of wacc-lab.
