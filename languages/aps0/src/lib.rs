//! The APS0 front end of wacc-lab.
