//! The text that the GNU assembler reads.

use std::fmt::{self, Display, Formatter, Write};

use ir::{IdMap, Span, Width};

use super::{
    Address, AluOp, CompareOp, Cond, Direction, Indexing, Item, Label, Literal, Offset, Op,
    Operand, Program, Reg, Shift, Stride,
};

/// Longer source lines are cut to this many characters.
const COMMENT_WIDTH: usize = 100;

impl Program {
    pub fn names(&self) -> Names<'_> {
        Names(&self.symbols)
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
        for directive in [".syntax unified", ".arch armv6", ".arm", ".text", ".balign 4"] {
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
                    line(format_args!("    @ {quote}"), None);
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

/// Prints whatever mentions a label.
#[derive(Clone, Copy, Debug)]
pub struct Names<'a>(pub(crate) &'a IdMap<Label, String>);

impl Names<'_> {
    pub fn label(self, label: Label) -> impl Display {
        fmt::from_fn(move |out| match self.0.get(label) {
            Some(symbol) => out.write_str(symbol),
            None => label.fmt(out),
        })
    }

    /// An instruction, such as `addne r0, r1, #4`.
    pub fn op(self, cond: Cond, op: Op) -> impl Display {
        fmt::from_fn(move |out| {
            let (stem, suffix) = mnemonic(op);
            [stem, suffix, cond.suffix(), " "].iter().try_for_each(|part| out.write_str(part))?;
            self.operands(op, out)
        })
    }

    /// A line of the assembly file.
    pub fn item(self, item: &Item) -> impl Display {
        fmt::from_fn(move |out| match *item {
            Item::Label(label) => write!(out, "{}:", self.label(label)),
            Item::LabelAhead(label, bytes) => write!(out, "{} = . + {bytes}", self.label(label)),
            Item::Inst(inst) => write!(out, "    {}", self.op(inst.cond, inst.op)),
            Item::Word(Literal::Int(number)) => write!(out, "    .word {number}"),
            Item::Word(Literal::Address(label)) => write!(out, "    .word {}", self.label(label)),
            Item::Word(Literal::Distance { target, user }) => {
                write!(out, "    .word {} - ({user} + 8)", self.label(target))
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

    fn operands(self, op: Op, out: &mut Formatter) -> fmt::Result {
        match op {
            Op::Alu { dst, left, right, .. } => write!(out, "{dst}, {left}, {right}"),
            Op::Move { dst, src, .. } => write!(out, "{dst}, {src}"),
            Op::Compare { left, right, .. } => write!(out, "{left}, {right}"),
            Op::Multiply { dst, left, right, addend, .. } => {
                write!(out, "{dst}, {left}, {right}")?;
                addend.map_or(Ok(()), |addend| write!(out, ", {addend}"))
            }
            Op::MultiplyLong { low, high, left, right, .. } => {
                write!(out, "{low}, {high}, {left}, {right}")
            }
            Op::LeadingZeros { dst, src } => write!(out, "{dst}, {src}"),
            Op::Transfer { reg, address, .. } => write!(out, "{reg}, {address}"),
            Op::TransferMany { regs, .. } if op == Op::push(regs) || op == Op::pop(regs) => {
                regs.fmt(out)
            }
            Op::TransferMany { base, write_back, regs, .. } => {
                write!(out, "{base}{}, {regs}", if write_back { "!" } else { "" })
            }
            Op::LoadLiteral { dst, label } => write!(out, "{dst}, {}", self.label(label)),
            Op::Branch { target, .. } => self.label(target).fmt(out),
            Op::BranchTo { target, .. } => target.fmt(out),
            Op::SystemCall | Op::Undefined => out.write_str("#0"),
        }
    }
}

/// The name of an operation, in two parts.
fn mnemonic(op: Op) -> (&'static str, &'static str) {
    let either = |flag, yes, no| if flag { yes } else { no };
    match op {
        Op::Alu { op, set_flags, .. } => (op.name(), either(set_flags, "s", "")),
        Op::Move { invert, set_flags, .. } => {
            (either(invert, "mvn", "mov"), either(set_flags, "s", ""))
        }
        Op::Compare { op, .. } => (op.name(), ""),
        Op::Multiply { high, addend, .. } => {
            (either(high, "sm", ""), either(addend.is_some(), "mla", "mul"))
        }
        Op::MultiplyLong { signed, .. } => (either(signed, "smull", "umull"), ""),
        Op::LeadingZeros { .. } => ("clz", ""),
        Op::Transfer { direction, width, .. } => (
            either(direction == Direction::Load, "ldr", "str"),
            either(width == Width::Byte, "b", ""),
        ),
        Op::TransferMany { regs, .. } if op == Op::push(regs) => ("push", ""),
        Op::TransferMany { regs, .. } if op == Op::pop(regs) => ("pop", ""),
        Op::TransferMany { direction, stride, .. } => {
            (either(direction == Direction::Load, "ldm", "stm"), stride.name())
        }
        Op::LoadLiteral { .. } => ("ldr", ""),
        Op::Branch { link, .. } => (either(link, "bl", "b"), ""),
        Op::BranchTo { link, .. } => (either(link, "blx", "bx"), ""),
        Op::SystemCall => ("svc", ""),
        Op::Undefined => ("udf", ""),
    }
}

impl AluOp {
    fn name(self) -> &'static str {
        ["add", "adc", "sub", "rsb", "and", "bic", "orr", "eor"][self as usize]
    }
}

impl CompareOp {
    fn name(self) -> &'static str {
        ["cmp", "cmn", "tst", "teq"][self as usize]
    }
}

impl Shift {
    fn name(self) -> &'static str {
        ["lsl", "lsr", "asr"][self as usize]
    }
}

impl Stride {
    fn name(self) -> &'static str {
        ["ia", "ib", "da", "db"][self as usize]
    }
}

impl Cond {
    /// What the condition adds to a mnemonic.
    pub fn suffix(self) -> &'static str {
        ["eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", ""]
            [self as usize]
    }
}

impl Display for Operand {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match *self {
            Operand::Imm(number @ 0..0x10000) => write!(out, "#{number}"),
            Operand::Imm(number) => write!(out, "#{number:#x}"),
            Operand::Reg(reg) => reg.fmt(out),
            Operand::Shifted(reg, shift, count) => write!(out, "{reg}, {} #{count}", shift.name()),
            Operand::ShiftedBy(reg, shift, count) => write!(out, "{reg}, {} {count}", shift.name()),
        }
    }
}

impl Display for Offset {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match *self {
            Offset::Imm(number) => write!(out, "#{number}"),
            Offset::Reg { subtract, index, shift, amount } => {
                out.write_str(if subtract { "-" } else { "" })?;
                match amount {
                    0 => Reg::fmt(&index, out),
                    _ => Operand::Shifted(index, shift, amount).fmt(out),
                }
            }
        }
    }
}

impl Display for Address {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Address { base, offset, indexing } = self;
        match indexing {
            Indexing::Offset if *offset == Offset::Imm(0) => write!(out, "[{base}]"),
            Indexing::Offset => write!(out, "[{base}, {offset}]"),
            Indexing::Pre => write!(out, "[{base}, {offset}]!"),
            Indexing::Post => write!(out, "[{base}], {offset}"),
        }
    }
}
