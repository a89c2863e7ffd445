//! The routines that make Linux system calls. The kernel changes only x0, so none needs a frame.

use codegen::emit::SystemRoutines;
use codegen::emit::linux::*;
use codegen::machine::Constant;
use codegen::{Emit, Frame as _, Isa, Support};

use super::Writer;
use crate::asm::reg::{CODE, SP, ZERO, r};
use crate::asm::{Address, AluOp, Cond, Direction, Label, Offset, Op, Operand, Reg, Shift, Size};
use crate::frame::Frame;

/// A `struct sigaction`: the handler, its flags, and two fields that stay zero.
const ACTION_BYTES: i32 = 32;

/// The number goes in x8. A result from -4095 to -1 is an error.
#[derive(Clone, Copy)]
pub enum Syscall {
    Ioctl = 29,
    Read = 63,
    Write = 64,
    Ppoll = 73,
    Exit = 94,
    Kill = 129,
    Sigaltstack = 132,
    Sigaction = 134,
    Getpid = 172,
    Munmap = 215,
    Mmap = 222,
    Mprotect = 226,
}

pub fn write(writer: &mut Writer) {
    let bodies =
        SystemRoutines { read, write: write_bytes, is_terminal, reserve, wait, catch, raise };
    writer.system_routines(bodies, |writer, body| {
        body(writer);
        writer.emit(Op::Return);
    });
    writer.system_call(Syscall::Exit);
    writer.finish_support(Support::Exit.label());
}

impl Writer<'_> {
    pub(super) fn system_call(&mut self, call: Syscall) {
        self.int(r(8), call as i32);
        self.emit(Op::SystemCall);
    }

    /// Sets registers, given by their numbers.
    pub(super) fn ints<const N: usize>(&mut self, values: [(u32, i32); N]) {
        values.into_iter().for_each(|(reg, number)| self.int(r(reg), number));
    }

    pub(super) fn move_sp(&mut self, bytes: i32) {
        let mut ops = Vec::new();
        Frame::move_sp(bytes, &mut ops);
        ops.into_iter().for_each(|op| self.emit(op));
    }

    /// Pushes two 64-bit fields of a record. The first lies lower.
    pub(super) fn push_pair(&mut self, regs: [Reg; 2]) {
        let address = Address { base: SP, offset: Offset::Pre(-16) };
        self.emit(Op::TransferPair {
            direction: Direction::Store,
            size: Size::Double,
            regs,
            address,
        });
    }

    /// Maps w1 bytes at the address in `wanted`, or else goes to `refused`. The address is only a
    /// hint to the kernel, which so replaces nothing that is there.
    pub(super) fn map(&mut self, wanted: Reg, refused: Label) {
        let granted = self.new_label();
        self.copy(r(0), wanted);
        self.ints([(2, PROT_READ_WRITE), (3, MAP_PRIVATE_ANONYMOUS_NORESERVE), (4, -1), (5, 0)]);
        self.system_call(Syscall::Mmap);
        self.emit(Op::flags(AluOp::Sub, Size::Double, r(0), Operand::Reg(wanted)));
        self.emit_if(Cond::Eq, Op::jump(granted));
        // An error number is no address, and unmapping it does nothing.
        self.system_call(Syscall::Munmap);
        self.emit(Op::jump(refused));
        self.label(granted);
    }

    /// Makes `handler` that of the signal in w0; zero stands for its default action.
    pub(super) fn set_action(&mut self, handler: Reg, flags: i32) {
        self.int(r(2), flags);
        self.push_pair([ZERO, ZERO]);
        self.push_pair([handler, r(2)]);
        self.emit(Frame::read_sp(r(1)));
        self.ints([(2, 0), (3, SIGNAL_SET_BYTES)]);
        self.system_call(Syscall::Sigaction);
        self.move_sp(ACTION_BYTES);
    }

    /// The two words of [`Support::StackTop`], through x9.
    pub(super) fn own_words(&mut self) -> [Address; 2] {
        self.constant(Cond::Always, r(9), Constant::Data(Support::StackTop.label()));
        [Address::at(r(9), 0), Address::at(r(9), 4)]
    }
}

fn read(writer: &mut Writer) {
    writer.copy(r(2), r(1));
    writer.copy(r(1), r(0));
    writer.int(r(0), 0);
    writer.system_call(Syscall::Read);
}

/// The kernel reads all 64 bits, and a caller promises only the lower 32.
fn write_bytes(writer: &mut Writer) {
    [r(1), r(2)].into_iter().for_each(|reg| writer.copy(reg, reg));
    writer.system_call(Syscall::Write);
}

fn is_terminal(writer: &mut Writer) {
    writer.move_sp(-TERMIOS_BYTES);
    writer.ints([(0, 1), (1, TCGETS)]);
    writer.emit(Frame::read_sp(r(2)));
    writer.system_call(Syscall::Ioctl);
    writer.move_sp(TERMIOS_BYTES);
    writer.emit(Op::cmp(r(0), Operand::Imm(0)));
    writer.emit(Op::cset(r(0), Cond::Eq));
}

/// Each area follows the one before it, and the last page below 4 GB stays free.
fn reserve(writer: &mut Writer) {
    let (start, end, refused) = (r(10), r(11), writer.new_label());
    let [_, unmapped] = writer.own_words();
    writer.emit(Op::load(Size::Word, start, unmapped));
    writer.copy(r(1), r(0));
    writer.int(end, PAGE_BYTES as i32 - 1);
    writer.emit(Op::wide(AluOp::Add, end, end, Operand::Reg(start)));
    writer.emit(Op::wide(AluOp::Add, end, end, Operand::Reg(r(1))));
    writer.emit(Op::flags(AluOp::Sub, Size::Double, ZERO, Operand::Shifted(end, Shift::Lsr, 32)));
    writer.emit_if(Cond::Ne, Op::jump(refused));
    writer.map(start, refused);
    writer.emit(Op::alu(AluOp::And, end, end, Operand::Imm(-(PAGE_BYTES as i32))));
    writer.emit(Op::store(Size::Word, end, unmapped));
    writer.emit(Op::Return);
    writer.label(refused);
    writer.int(r(0), 0);
}

fn wait(writer: &mut Writer) {
    // A `struct pollfd` is the stream and its events, and a `struct timespec` seconds and less.
    writer.ints([(1, POLLIN), (2, POLLOUT), (3, WAIT_MILLISECONDS / 1000)]);
    writer.emit(Op::cmp(r(0), Operand::Imm(0)));
    writer.emit(Op::csel(r(1), Cond::Eq, r(1), r(2)));
    writer.push_pair([r(3), ZERO]);
    writer.emit(Frame::read_sp(r(2)));
    let address = Address { base: SP, offset: Offset::Pre(-16) };
    writer.emit(Op::TransferPair {
        direction: Direction::Store,
        size: Size::Word,
        regs: [r(0), r(1)],
        address,
    });
    writer.emit(Frame::read_sp(r(0)));
    writer.ints([(1, 1), (3, 0)]);
    writer.system_call(Syscall::Ppoll);
    writer.move_sp(32);
}

/// Asks for the old action first, so that `nohup` keeps its effect.
fn catch(writer: &mut Writer) {
    let (signal, handler, done) = (r(9), r(10), writer.new_label());
    writer.copy(signal, r(0));
    writer.emit(Op::wide(AluOp::Add, handler, CODE, Operand::Extended(r(1))));
    writer.move_sp(-ACTION_BYTES);
    writer.ints([(1, 0), (3, SIGNAL_SET_BYTES)]);
    writer.emit(Frame::read_sp(r(2)));
    writer.system_call(Syscall::Sigaction);
    writer.emit(Op::load(Size::Double, r(0), Address::at(SP, 0)));
    writer.move_sp(ACTION_BYTES);
    writer.emit(Op::flags(AluOp::Sub, Size::Double, r(0), Operand::Imm(SIG_IGN)));
    writer.emit_if(Cond::Eq, Op::jump(done));
    writer.copy(r(0), signal);
    writer.set_action(handler, SA_ONSTACK | SA_NODEFER);
    writer.label(done);
}

fn raise(writer: &mut Writer) {
    let signal = r(9);
    writer.copy(signal, r(0));
    writer.set_action(ZERO, 0);
    writer.system_call(Syscall::Getpid);
    writer.copy(r(1), signal);
    writer.system_call(Syscall::Kill);
}
