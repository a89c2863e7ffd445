//! What every engine shares: the streams of a run, its limits, and how it ends.

use std::io::{self, BufRead, Write};

use crate::{Span, Stream};

/// The stack of a compiled program, in bytes.
pub const STACK_BYTES: u32 = 512 << 20;
/// The heap of a compiled program, in bytes.
pub const HEAP_BYTES: u32 = 1 << 30;

/// Bounds on one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The run stops after this many of the engine's own steps.
    pub steps: u64,
    /// Roughly the most memory that the engine may hold for the program's stack, and again for
    /// its heap. Past it the program ends with the usual error.
    pub memory_bytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: u64::MAX, memory_bytes: 512 << 20 }
    }
}

/// How a run went.
#[derive(Debug)]
pub struct Outcome {
    pub end: End,
    /// The instructions, rules or transitions executed.
    pub steps: u64,
}

/// Why a run is over.
#[derive(Debug)]
pub enum End {
    /// The program finished with this status.
    Exit(u8),
    /// A run-time error that the language defines. The engine has printed the line if it belongs
    /// on stdout. Showing it with its position on stderr is left to the caller.
    Error { message: String, span: Span },
    /// The program did something undefined, such as a use after `free`, and the engine saw it.
    Undefined { message: String, span: Span },
    /// [`Limits::steps`] ran out here.
    OutOfSteps { span: Span },
    /// A stream failed.
    Io(io::Error),
}

impl End {
    /// The status of a program that ends with a run-time error.
    pub const ERROR_STATUS: u8 = 255;
}

impl From<io::Error> for End {
    fn from(error: io::Error) -> End {
        End::Io(error)
    }
}

/// The streams of a running program. The caller supplies and buffers them.
pub struct Console<'a> {
    pub input: &'a mut dyn BufRead,
    pub output: &'a mut dyn Write,
    /// Only low-level code writes here, when its runtime reports an error.
    pub errors: &'a mut dyn Write,
    /// Whether `output` is a terminal, where the runtime flushes each line.
    pub is_terminal: bool,
    /// A sign that turned out to start no number, and so counts as unread.
    unread: Option<u8>,
}

impl<'a> Console<'a> {
    pub fn new(
        input: &'a mut dyn BufRead,
        output: &'a mut dyn Write,
        errors: &'a mut dyn Write,
    ) -> Console<'a> {
        Console { input, output, errors, is_terminal: false, unread: None }
    }

    /// Ends a run with a run-time error, printing its line if that belongs on stdout.
    pub fn fail(&mut self, stream: Stream, message: String, span: Span) -> End {
        if stream == Stream::Stdout
            && let Err(error) = writeln!(self.output, "{message}")
        {
            return End::Io(error);
        }
        End::Error { message, span }
    }

    /// The next byte that is not white space; `None` at the end of the input.
    pub fn read_char(&mut self) -> io::Result<Option<u8>> {
        let byte = self.skip_space()?;
        if byte.is_some() {
            self.advance();
        }
        Ok(byte)
    }

    /// The next number, which may have a sign and saturates at the 32-bit limits. `None` at the
    /// end of the input, or at text that is no number, which stays unread.
    pub fn read_int(&mut self) -> io::Result<Option<i32>> {
        let sign = self.skip_space()?.filter(|byte| matches!(byte, b'+' | b'-'));
        if sign.is_some() {
            self.advance();
        }
        let mut magnitude: Option<i64> = None;
        while let Some(digit @ b'0'..=b'9') = self.peek()? {
            self.advance();
            magnitude = Some((magnitude.unwrap_or(0) * 10 + i64::from(digit - b'0')).min(1 << 31));
        }
        let Some(magnitude) = magnitude else {
            self.unread = sign;
            return Ok(None);
        };
        let number = if sign == Some(b'-') { -magnitude } else { magnitude };
        Ok(Some(i32::try_from(number).unwrap_or(i32::MAX)))
    }

    /// Flushes first, so that a prompt is seen before the program waits.
    fn skip_space(&mut self) -> io::Result<Option<u8>> {
        self.output.flush()?;
        while let Some(b' ' | b'\t'..=b'\r') = self.peek()? {
            self.advance();
        }
        self.peek()
    }

    fn peek(&mut self) -> io::Result<Option<u8>> {
        match self.unread {
            Some(byte) => Ok(Some(byte)),
            None => Ok(self.input.fill_buf()?.first().copied()),
        }
    }

    fn advance(&mut self) {
        if self.unread.take().is_none() {
            self.input.consume(1);
        }
    }
}
