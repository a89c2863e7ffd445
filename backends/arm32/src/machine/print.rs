//! Machine code as text, for readers.

use std::fmt::{self, Display};

use ir::{Block, Module};

use super::{Call, Constant, Edge, Exit, Function, Inst, Op, Place, Role, Slot};
use crate::asm::{Cond, Names, Reg};

impl Function {
    pub fn printer<'a>(&'a self, module: &'a Module, names: Names<'a>) -> Printer<'a> {
        Printer { function: self, module, names }
    }
}

/// Gives the text of each line of a function.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    function: &'a Function,
    module: &'a Module,
    names: Names<'a>,
}

impl Printer<'_> {
    pub fn header(self, block: Block) -> String {
        let params = self.function.blocks[block].params.iter().map(Reg::to_string);
        format!("{block}{}:", parenthesised(params))
    }

    /// An instruction, with a note of each constant that it takes in a register.
    pub fn inst(self, mut inst: Inst) -> String {
        let mut text = self.operation(inst);
        let mut separator = "  @";
        inst.visit_regs(|&mut reg, role| {
            if let (Some(constant), Role::Read) = (self.function.regs[reg].constant(), role) {
                text +=
                    &format!("{separator} {reg} holds {}", self.place(Place::Constant(constant)));
                separator = ",";
            }
        });
        text
    }

    fn operation(self, inst: Inst) -> String {
        let cond = inst.cond.suffix();
        match inst.op {
            Op::Asm(op) => self.names.op(inst.cond, op).to_string(),
            Op::Copy { dst, src } => format!("copy{cond} {}, {}", self.place(dst), self.place(src)),
            Op::Select { dst, test, then, otherwise } => {
                format!("select{} {dst}, {then}, {otherwise}", test.suffix())
            }
            Op::Call(call) => self.call("call", &self.function.calls[call]),
            Op::Trap { trap, number } => {
                let number = parenthesised(number.map(|number| self.place(number).to_string()));
                format!("b{cond} !{}{number}", self.module.traps[trap].name)
            }
            Op::Roots { dst } => format!("roots {dst}"),
            Op::MoveSp(bytes) => format!("add{cond} sp, sp, #{bytes}"),
            Op::Goto(block) => format!("b{cond} {block}"),
        }
    }

    pub fn exit(self, block: Block) -> String {
        match &self.function.blocks[block].exit {
            Exit::Jump(edge) => format!("b {}", self.edge(edge)),
            Exit::Branch(cond, [taken, other]) => {
                format!("b{} {} else {}", cond.suffix(), self.edge(taken), self.edge(other))
            }
            Exit::Return(None) => "return".into(),
            Exit::Return(Some(result)) => format!("return {}", self.place(*result)),
            Exit::TailCall(call) => self.call("tail_call", &self.function.calls[*call]),
            Exit::Leave(op) => self.names.op(Cond::Always, *op).to_string(),
        }
    }

    fn edge(self, edge: &Edge) -> String {
        let args = edge.args.iter().map(|&arg| self.place(arg).to_string());
        format!("{}{}", edge.target, parenthesised(args))
    }

    fn call(self, verb: &str, call: &Call) -> String {
        let result = call.result.map_or(String::new(), |result| format!("{result}, "));
        let callee = call.callee.map_or("r12".into(), |label| self.names.label(label).to_string());
        let show = |&(to, from)| format!("{} = {}", self.place(to), self.place(from));
        format!("{verb} {result}{callee}{}", parenthesised(call.args.iter().map(show)))
    }

    /// A register that holds a constant shows as that constant.
    pub fn place(self, place: Place) -> impl Display {
        let constant = place.reg().and_then(|reg| self.function.regs[reg].constant());
        fmt::from_fn(move |out| match constant.map_or(place, Place::Constant) {
            Place::Reg(reg) => reg.fmt(out),
            Place::Slot(Slot::Local(index)) => write!(out, "slot{index}"),
            Place::Slot(Slot::Incoming(index)) => write!(out, "incoming{index}"),
            Place::Slot(Slot::Outgoing(index)) => write!(out, "outgoing{index}"),
            Place::Constant(Constant::Int(number)) => write!(out, "#{number}"),
            Place::Constant(Constant::Address(label)) => {
                write!(out, "={}", self.names.label(label))
            }
        })
    }
}

/// `(a, b)`, or nothing for no items.
fn parenthesised(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<_> = items.into_iter().collect();
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}
