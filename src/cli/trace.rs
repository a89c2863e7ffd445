//! Printing a trace, or a chosen part of it, on stderr.

use std::io::{self, Write};
use std::ops::Range;

use frontend::trace::{Event, Tracer};

/// Prints the events whose numbers are in a range, and counts them all.
pub struct TracePrinter {
    shown: Range<u64>,
    seen: u64,
}

impl TracePrinter {
    pub fn new(shown: Range<u64>) -> TracePrinter {
        TracePrinter { shown, seen: 0 }
    }

    /// The number of events so far, printed or not.
    pub fn seen(&self) -> u64 {
        self.seen
    }
}

impl Tracer for TracePrinter {
    fn event(&mut self, make: &mut dyn FnMut() -> Event) {
        if self.shown.contains(&self.seen) {
            let text = make().to_string();
            if io::stderr().write_all(text.as_bytes()).is_err() {
                // Nobody reads the trace any more, so let the run finish at full speed.
                self.shown = 0..0;
            }
        }
        self.seen += 1;
    }
}
