//! A program whose instructions have been printed, and the file that the GNU assembler reads.

use std::fmt::{self, Display, Write};
use std::ops::Deref;
use std::sync::Arc;

use ir::{IdMap, Span, Value};

use crate::{Item, Label, Literal, Program, Simulator, Toolchain};

/// Longer source lines are cut to this many characters.
const COMMENT_WIDTH: usize = 100;

/// The result of a back end. It derefs to its [`Program`].
#[derive(Clone, Debug)]
pub struct Assembly {
    program: Program,
    dialect: &'static Dialect,
    pub simulator: Option<Arc<dyn Simulator>>,
}

/// What differs between the assembly files of the targets, beside their instructions.
#[derive(Debug)]
pub struct Dialect {
    pub toolchain: &'static Toolchain,
    /// The directives that open the file.
    pub preamble: &'static [&'static str],
    /// What starts a comment.
    pub comment: &'static str,
    /// Every name that instructions give to a register, with spaces between. Views highlight them.
    pub registers: &'static str,
    /// The directive for four bytes of data.
    pub word: &'static str,
    /// The most bytes that an instruction takes.
    pub instruction_bytes: usize,
}

/// What the views need to know of an instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub text: String,
    pub control: Control,
    /// Whether it takes effect only if a condition holds.
    pub is_conditional: bool,
    pub span: Span,
    /// The IR instruction that it was selected for.
    pub value: Option<Value>,
}

/// Where control goes when an instruction takes effect. `None` is an address in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Next,
    /// It comes back to the next instruction.
    Call(Option<Label>),
    Jump(Option<Label>),
    Return,
    /// Nowhere: the instruction stands where control never gets.
    Stop,
}

impl Control {
    /// Whether control goes elsewhere and does not come back to the next instruction.
    pub fn is_jump(self) -> bool {
        !matches!(self, Control::Next | Control::Call(_))
    }
}

impl Deref for Assembly {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl Assembly {
    pub fn new<I: Sync>(
        program: &Program<I>,
        dialect: &'static Dialect,
        print: impl Fn(&I) -> Instruction + Sync,
    ) -> Assembly {
        Assembly { program: program.map(print), dialect, simulator: None }
    }

    pub fn toolchain(&self) -> &'static Toolchain {
        self.dialect.toolchain
    }

    pub fn dialect(&self) -> &'static Dialect {
        self.dialect
    }

    pub fn names(&self) -> Names<'_> {
        Names { symbols: &self.symbols, word: self.dialect.word }
    }

    /// The number of instructions.
    pub fn size(&self) -> usize {
        self.instructions().count()
    }

    /// The size of the instructions and the words among them. Where instructions differ in length,
    /// this is an upper bound.
    pub fn code_bytes(&self) -> usize {
        let bytes = |item: &Item| match item {
            Item::Inst(_) => self.dialect.instruction_bytes,
            Item::Word(_) => 4,
            _ => 0,
        };
        self.routines.iter().flat_map(|routine| &routine.items).map(bytes).sum()
    }

    /// The assembly file. The lines of `source` stand as comments above their code.
    pub fn to_text(&self, source: &str) -> String {
        let mut text = String::new();
        self.for_each_line(source, |line, _| {
            text.push_str(line);
            text.push('\n');
        });
        text
    }

    /// Hands over each line of the assembly file, with the item that it shows if there is one.
    pub fn for_each_line(&self, source: &str, mut visit: impl FnMut(&str, Option<&Item>)) {
        let mut buffer = String::new();
        let mut line = |text: fmt::Arguments, item: Option<&Item>| {
            buffer.clear();
            buffer.write_fmt(text).expect("a string takes any text");
            visit(&buffer, item);
        };
        let names = self.names();
        let mut quotes = Quotes::new(source);
        for directive in self.dialect.preamble {
            line(format_args!("    {directive}"), None);
        }
        line(format_args!("    .global {}", names.label(self.entry)), None);
        for routine in &self.routines {
            line(format_args!(""), None);
            line(format_args!("    .type {}, %function", names.label(routine.label)), None);
            line(format_args!("{}:", names.label(routine.label)), None);
            for item in &routine.items {
                if let Item::Inst(inst) = item
                    && let Some(quote) = quotes.enter(inst.span)
                {
                    line(format_args!("    {} {quote}", self.dialect.comment), None);
                }
                line(format_args!("{}", names.item(item)), Some(item));
            }
        }
        for section in self.sections.iter().filter(|section| !section.items.is_empty()) {
            line(format_args!(""), None);
            line(format_args!("    .section {}", section.name), None);
            line(format_args!("    .balign 8"), None);
            for item in &section.items {
                line(format_args!("{}", names.item(item)), Some(item));
            }
        }
        line(format_args!(""), None);
        line(format_args!("    .section .note.GNU-stack, \"\", %progbits"), None);
    }
}

/// Finds the source line to quote above an instruction.
struct Quotes<'a> {
    /// Each line without its indentation, and the offset where it ends.
    lines: Vec<(&'a str, usize)>,
    current: Option<usize>,
}

impl<'a> Quotes<'a> {
    fn new(source: &'a str) -> Quotes<'a> {
        let mut end = 0;
        let lines = source.split_inclusive('\n').map(|line| {
            end += line.len();
            (line.trim(), end)
        });
        Quotes { lines: lines.collect(), current: None }
    }

    /// The line of a span, unless it is the one that was quoted last.
    fn enter(&mut self, span: Span) -> Option<impl Display + use<'a>> {
        let start = span.range()?.start;
        let index = self.lines.partition_point(|&(_, end)| end <= start);
        let (text, _) = *self.lines.get(index)?;
        (self.current.replace(index) != Some(index)).then_some(fmt::from_fn(move |out| {
            write!(out, "{}: ", index + 1)?;
            let (shown, rest) = text.split_at(text.floor_char_boundary(COMMENT_WIDTH));
            for (position, piece) in shown.split(char::is_control).enumerate() {
                out.write_str(if position == 0 { "" } else { " " })?;
                out.write_str(piece)?;
            }
            out.write_str(if rest.is_empty() { "" } else { " ..." })
        }))
    }
}

/// Prints labels, and the lines that hold them.
#[derive(Clone, Copy, Debug)]
pub struct Names<'a> {
    symbols: &'a IdMap<Label, String>,
    word: &'static str,
}

impl<'a> Names<'a> {
    /// For labels alone, before there is any [`Assembly`].
    pub fn of(symbols: &'a IdMap<Label, String>) -> Names<'a> {
        Names { symbols, word: "" }
    }

    pub fn label(self, label: Label) -> impl Display {
        fmt::from_fn(move |out| match self.symbols.get(label) {
            Some(symbol) => out.write_str(symbol),
            None => label.fmt(out),
        })
    }

    /// A line of the assembly file.
    pub fn item(self, item: &Item) -> impl Display {
        let word = self.word;
        fmt::from_fn(move |out| match *item {
            Item::Label(label) => write!(out, "{}:", self.label(label)),
            Item::LabelAhead(label, bytes) => write!(out, "{} = . + {bytes}", self.label(label)),
            Item::LabelAt(label, address) => write!(out, "{} = {address:#x}", self.label(label)),
            Item::Inst(ref inst) => out.write_str("    ").and_then(|()| out.write_str(&inst.text)),
            Item::Word(Literal::Int(number)) => write!(out, "    {word} {number}"),
            Item::Word(Literal::Address(label)) => write!(out, "    {word} {}", self.label(label)),
            Item::Word(Literal::Distance { target, origin, ahead }) => {
                let [target, origin] = [target, origin].map(|label| self.label(label));
                match ahead {
                    0 => write!(out, "    {word} {target} - {origin}"),
                    _ => write!(out, "    {word} {target} - ({origin} + {ahead})"),
                }
            }
            Item::Bytes(ref bytes) => {
                out.write_str("    .ascii \"")?;
                bytes.iter().try_for_each(|&byte| match byte {
                    b'"' | b'\\' => write!(out, "\\{}", byte as char),
                    b' '..=b'~' => out.write_char(byte as char),
                    _ => write!(out, "\\{byte:03o}"),
                })?;
                out.write_char('"')
            }
            Item::Zeros(count) => write!(out, "    .space {count}"),
            Item::Align(bytes) => write!(out, "    .balign {bytes}"),
        })
    }
}
