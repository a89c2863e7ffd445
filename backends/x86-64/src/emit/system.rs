//! The routines that make Linux system calls. The kernel takes its arguments in rdi, rsi, rdx, r10,
//! r8 and r9, and changes only rax, rcx and r11.

use codegen::emit::SystemRoutines;
use codegen::emit::linux::*;
use codegen::{Emit, Frame as _, Isa, Support};

use super::Writer;
use crate::asm::reg::{AX, CX, DI, DX, R8, R9, R10, SI, SP};
use crate::asm::{Address, AluOp, Cond, Label, Op, Operand, Reg};
use crate::frame::Frame;
use crate::isa::function_address;

/// Where a signal's handler returns to.
const SIGRETURN: Label = Support::own(0);
/// Says that an action names such a place, as each must on this machine.
const SA_RESTORER: i32 = 0x0400_0000;
/// A `struct sigaction`: the handler, its flags, that place, and the signals to block.
const ACTION_BYTES: i32 = 32;

/// The number goes in eax. A result from -4095 to -1 is an error.
#[derive(Clone, Copy)]
pub enum Syscall {
    Read = 0,
    Write = 1,
    Poll = 7,
    Mmap = 9,
    Mprotect = 10,
    Munmap = 11,
    Sigaction = 13,
    Sigreturn = 15,
    Ioctl = 16,
    Getpid = 39,
    Kill = 62,
    Sigaltstack = 131,
    Exit = 231,
}

pub fn write(writer: &mut Writer) {
    let bodies =
        SystemRoutines { read, write: write_bytes, is_terminal, reserve, wait, catch, raise };
    writer.system_routines(bodies, |writer, body| {
        body(writer);
        writer.emit(Op::Return);
    });
    for (routine, call) in [(SIGRETURN, Syscall::Sigreturn), (Support::Exit.label(), Syscall::Exit)]
    {
        writer.system_call(call);
        writer.finish_support(routine);
    }
}

/// The word that holds the first address that is not yet mapped.
pub fn unmapped() -> Address {
    Address::of(Support::StackTop.label(), 4)
}

impl Writer<'_> {
    pub(super) fn system_call(&mut self, call: Syscall) {
        self.int(AX, call as i32);
        self.emit(Op::SystemCall);
    }

    pub(super) fn ints<const N: usize>(&mut self, values: [(Reg, i32); N]) {
        self.emit_all(values.map(|(reg, number)| Op::mov(reg, number)));
    }

    pub(super) fn move_sp(&mut self, bytes: i32) {
        let mut ops = Vec::new();
        Frame::move_sp(bytes, &mut ops);
        self.emit_all(ops);
    }

    /// Pushes a record of 64-bit fields. The first lies lowest.
    pub(super) fn push_record<const N: usize>(&mut self, fields: [Operand; N]) {
        self.emit_all(fields.into_iter().rev().map(Op::Push));
    }

    /// Maps rsi bytes at the address in rdi, or else goes to `refused`. The address is only a hint to
    /// the kernel, which so replaces nothing that is there.
    pub(super) fn map(&mut self, refused: Label) {
        let granted = self.new_label();
        self.ints([
            (DX, PROT_READ_WRITE),
            (R10, MAP_PRIVATE_ANONYMOUS_NORESERVE),
            (R8, -1),
            (R9, 0),
        ]);
        self.system_call(Syscall::Mmap);
        self.emit(Op::wide(AluOp::Cmp, AX, DI));
        self.emit_if(Cond::Eq, Op::jump(granted));
        // An error number is no address, and unmapping it does nothing.
        self.emit_all([Op::Push(AX.into()), Op::Pop(DI)]);
        self.system_call(Syscall::Munmap);
        self.emit(Op::jump(refused));
        self.label(granted);
    }

    /// Makes `handler` that of the signal in edi; zero stands for its default action.
    pub(super) fn set_action(&mut self, handler: Operand, flags: i32) {
        self.emit(Op::LeaLabel { dst: CX, label: SIGRETURN });
        self.push_record([handler, (flags | SA_RESTORER).into(), CX.into(), 0.into()]);
        self.emit(Frame::read_sp(SI));
        self.ints([(DX, 0), (R10, SIGNAL_SET_BYTES)]);
        self.system_call(Syscall::Sigaction);
        self.move_sp(ACTION_BYTES);
    }
}

fn read(writer: &mut Writer) {
    writer.emit_all([Op::mov(DX, SI), Op::mov(SI, DI), Op::mov(DI, 0)]);
    writer.system_call(Syscall::Read);
}

/// The kernel reads all 64 bits, and a caller promises only the lower 32. A move clears the rest.
fn write_bytes(writer: &mut Writer) {
    writer.emit_all([Op::mov(SI, SI), Op::mov(DX, DX)]);
    writer.system_call(Syscall::Write);
}

fn is_terminal(writer: &mut Writer) {
    writer.move_sp(-TERMIOS_BYTES);
    writer.ints([(DI, 1), (SI, TCGETS)]);
    writer.emit(Frame::read_sp(DX));
    writer.system_call(Syscall::Ioctl);
    writer.move_sp(TERMIOS_BYTES);
    writer.emit_all([Op::test(AX), Op::mov(AX, 0)]);
    writer.emit_if(Cond::Eq, Op::Set(AX));
}

/// Each area follows the one before it, and the last page below 4 GB stays free.
fn reserve(writer: &mut Writer) {
    let (end, refused) = (CX, writer.new_label());
    writer.emit_all([Op::mov(SI, DI), Op::mov(DI, unmapped())]);
    writer.emit(Op::Lea { dst: end, address: Address::at(DI, PAGE_BYTES as i32 - 1) });
    writer.emit(Op::alu(AluOp::Add, end, SI));
    // After an addition, "below" says that it has carried.
    writer.emit_if(Cond::Lo, Op::jump(refused));
    writer.map(refused);
    let address = Address { index: Some((SI, 1)), ..Address::at(DI, PAGE_BYTES as i32 - 1) };
    writer.emit(Op::Lea { dst: end, address });
    writer.emit_all([Op::alu(AluOp::And, end, -(PAGE_BYTES as i32)), Op::mov(unmapped(), end)]);
    writer.emit(Op::Return);
    writer.label(refused);
    writer.int(AX, 0);
}

/// A `struct pollfd` is the stream and its events.
fn wait(writer: &mut Writer) {
    writer.ints([(AX, POLLIN), (CX, POLLOUT)]);
    writer.emit(Op::test(DI));
    writer.emit_if(Cond::Ne, Op::mov(AX, CX));
    writer.emit_all([Op::Push(DI.into()), Op::mov(Address::at(SP, 4), AX), Frame::read_sp(DI)]);
    writer.ints([(SI, 1), (DX, WAIT_MILLISECONDS)]);
    writer.system_call(Syscall::Poll);
    writer.emit(Op::Pop(DI));
}

/// Asks for the old action first, so that `nohup` keeps its effect.
fn catch(writer: &mut Writer) {
    let (handler, done) = (R8, writer.new_label());
    writer.copy(handler, SI);
    writer.emit_all(function_address(handler, AX));
    writer.move_sp(-ACTION_BYTES);
    writer.ints([(SI, 0), (R10, SIGNAL_SET_BYTES)]);
    writer.emit(Frame::read_sp(DX));
    writer.system_call(Syscall::Sigaction);
    writer.emit(Op::Pop(AX));
    writer.move_sp(ACTION_BYTES - 8);
    writer.emit(Op::wide(AluOp::Cmp, AX, SIG_IGN));
    writer.emit_if(Cond::Eq, Op::jump(done));
    writer.set_action(handler.into(), SA_ONSTACK | SA_NODEFER);
    writer.label(done);
}

fn raise(writer: &mut Writer) {
    writer.set_action(0.into(), 0);
    writer.system_call(Syscall::Getpid);
    writer.emit_all([Op::mov(SI, DI), Op::mov(DI, AX)]);
    writer.system_call(Syscall::Kill);
}
