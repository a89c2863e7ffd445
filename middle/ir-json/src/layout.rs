//! White space that puts each function, block and instruction on a line of its own, so that a
//! document can be read, searched and compared like the text form.

use std::io::{Result, Write};

use serde_json::ser::Formatter;

/// An instruction lies in three lists: the functions, the blocks and the instructions.
const DEEPEST_BREAK: usize = 3;

#[derive(Default)]
pub struct OnePerLine {
    /// How many lists are open.
    depth: usize,
    /// Whether an item of a list is about to start.
    at_item: bool,
}

impl Formatter for OnePerLine {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        self.depth += 1;
        out.write_all(b"[")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        (self.depth, self.at_item) = (self.depth - 1, false);
        out.write_all(b"]")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> Result<()> {
        self.at_item = true;
        out.write_all(if first { b"" } else { b"," })
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        if std::mem::take(&mut self.at_item) && self.depth <= DEEPEST_BREAK {
            write!(out, "\n{:1$}", "", 2 * self.depth)?;
        }
        out.write_all(b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> Result<()> {
        out.write_all(if first { b"" } else { b", " })
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(b": ")
    }
}
