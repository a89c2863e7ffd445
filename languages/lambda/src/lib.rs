//! The core that the wacc-lab languages with closures share.
