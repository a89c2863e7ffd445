//! Start-up, and the routines that make Linux system calls.

use codegen::convention::GLOBALS;
use codegen::emit::linux::*;
use codegen::emit::{Start, SystemRoutines};
use codegen::machine::Constant;
use codegen::{Emit, Frame as _, Support};
use ir::run::STACK_BYTES;

use super::Writer;
use crate::asm::{
    Address, AluOp, CompareOp, Cond, Label, Op, Operand, Reg, RegSet, Shift, Syscall, reg,
};
use crate::frame::Frame;

/// The five words of a `struct sigaction`, and one that keeps sp aligned.
const ACTION_WORDS: usize = 6;

pub fn write(writer: &mut Writer, start: Start) {
    let write = |writer: &mut Writer| system_call(writer, Syscall::Write);
    let bodies = SystemRoutines { read, write, is_terminal, reserve, wait, catch, raise };
    writer.system_routines(bodies, |writer, body| {
        let saved = RegSet::from(reg::R4) | reg::R5 | reg::R7;
        writer.emit(Op::push(saved | reg::LR));
        body(writer);
        writer.emit(Op::pop(saved | reg::PC));
    });
    system_call(writer, Syscall::Exit);
    writer.finish_support(Support::Exit.label());
    main(writer, start);
    writer.finish_support(Support::Main.label());
}

fn system_call(writer: &mut Writer, call: Syscall) {
    writer.int(reg::R7, call as i32);
    writer.emit(Op::SystemCall);
}

fn move_sp(writer: &mut Writer, bytes: i32) {
    let mut ops = Vec::new();
    Frame::move_sp(bytes, &mut ops);
    ops.into_iter().for_each(|op| writer.emit(op));
}

fn read(writer: &mut Writer) {
    writer.copy(reg::R2, reg::R1);
    writer.copy(reg::R1, reg::R0);
    writer.int(reg::R0, 0);
    system_call(writer, Syscall::Read);
}

fn is_terminal(writer: &mut Writer) {
    move_sp(writer, -TERMIOS_BYTES);
    writer.int(reg::R0, 1);
    writer.int(reg::R1, TCGETS);
    writer.copy(reg::R2, reg::SP);
    system_call(writer, Syscall::Ioctl);
    move_sp(writer, TERMIOS_BYTES);
    writer.emit(Op::LeadingZeros { dst: reg::R0, src: reg::R0 });
    writer.emit(Op::mov(reg::R0, Operand::Shifted(reg::R0, Shift::Lsr, 5)));
}

fn reserve(writer: &mut Writer) {
    writer.copy(reg::R1, reg::R0);
    let rest = [
        (reg::R0, 0),
        (reg::R2, PROT_READ_WRITE),
        (reg::R3, MAP_PRIVATE_ANONYMOUS_NORESERVE),
        (reg::R4, -1),
        (reg::R5, 0),
    ];
    rest.into_iter().for_each(|(reg, number)| writer.int(reg, number));
    system_call(writer, Syscall::Mmap);
    writer.emit(Op::Compare { op: CompareOp::Cmn, left: reg::R0, right: Operand::Imm(4096) });
    writer.emit_if(Cond::Hi, Op::mov(reg::R0, Operand::Imm(0)));
}

fn wait(writer: &mut Writer) {
    writer.emit(Op::cmp(reg::R0, Operand::Imm(0)));
    writer.int(reg::R1, POLLOUT);
    writer.emit_if(Cond::Eq, Op::mov(reg::R1, Operand::Imm(POLLIN)));
    writer.emit(Op::push(RegSet::first(2)));
    writer.copy(reg::R0, reg::SP);
    writer.int(reg::R1, 1);
    writer.int(reg::R2, WAIT_MILLISECONDS);
    system_call(writer, Syscall::Poll);
    move_sp(writer, 8);
}

/// Asks for the old action first, so that `nohup` keeps its effect.
fn catch(writer: &mut Writer) {
    let (signal, handler, done) = (reg::R5, reg::R4, writer.new_label());
    writer.copy(signal, reg::R0);
    writer.copy(handler, reg::R1);
    move_sp(writer, -4 * ACTION_WORDS as i32);
    writer.int(reg::R1, 0);
    writer.copy(reg::R2, reg::SP);
    writer.int(reg::R3, SIGNAL_SET_BYTES);
    system_call(writer, Syscall::Sigaction);
    writer.emit(Op::load(reg::R0, Address::at(reg::SP, 0)));
    move_sp(writer, 4 * ACTION_WORDS as i32);
    writer.emit(Op::cmp(reg::R0, Operand::Imm(SIG_IGN)));
    writer.emit_if(Cond::Eq, Op::jump(done));
    writer.copy(reg::R0, handler);
    set_action(writer, signal, SA_ONSTACK | SA_NODEFER);
    writer.label(done);
}

fn raise(writer: &mut Writer) {
    let signal = reg::R5;
    writer.copy(signal, reg::R0);
    writer.int(reg::R0, 0);
    set_action(writer, signal, 0);
    system_call(writer, Syscall::Getpid);
    writer.copy(reg::R1, signal);
    system_call(writer, Syscall::Kill);
}

/// Makes r0 the handler of a signal; 0 stands for its default action.
fn set_action(writer: &mut Writer, signal: Reg, flags: i32) {
    writer.int(reg::R1, flags);
    [reg::R2, reg::R3, reg::R4].into_iter().for_each(|reg| writer.int(reg, 0));
    writer.emit(Op::push(RegSet::first(ACTION_WORDS)));
    writer.copy(reg::R0, signal);
    writer.copy(reg::R1, reg::SP);
    writer.int(reg::R3, SIGNAL_SET_BYTES);
    system_call(writer, Syscall::Sigaction);
    move_sp(writer, 4 * ACTION_WORDS as i32);
}

fn main(writer: &mut Writer, start: Start) {
    let (guard, top) = (reg::R4, reg::R5);
    writer.int(guard, start.guard_bytes as i32);
    map_stack(writer, guard, top, start.overflow);
    writer.copy(reg::R1, guard);
    writer.int(reg::R2, 0);
    system_call(writer, Syscall::Mprotect);
    writer.copy(reg::SP, top);
    writer.constant(Cond::Always, reg::R0, Constant::Data(Support::StackTop.label()));
    writer.emit(Op::store(top, Address::at(reg::R0, 0)));
    catch_faults(writer, top, start.overflow);
    move_sp(writer, -(start.tail_bytes as i32));
    writer.constant(Cond::Always, reg::R11, GLOBALS);
    writer.call(start.entry);
    writer.int(reg::R0, 0);
    writer.emit(Op::jump(Support::Exit.label()));
}

/// Leaves the start of the area in r0, and the end of the stack in `top`.
fn map_stack(writer: &mut Writer, guard: Reg, top: Reg, give_up: Label) {
    let (size, retry) = (reg::R6, writer.new_label());
    writer.int(size, STACK_BYTES as i32);
    writer.label(retry);
    writer.emit(Op::cmp(size, Operand::Imm(LEAST_STACK_BYTES)));
    writer.emit_if(Cond::Lo, Op::jump(give_up));
    writer.emit(Op::alu(AluOp::Add, top, guard, Operand::Reg(size)));
    writer.emit(Op::alu(AluOp::Add, reg::R0, top, Operand::Imm(SIGNAL_STACK_BYTES)));
    writer.call(Support::Reserve.label());
    writer.emit(Op::mov(size, Operand::Shifted(size, Shift::Lsr, 1)));
    writer.emit(Op::cmp(reg::R0, Operand::Imm(0)));
    writer.emit_if(Cond::Eq, Op::jump(retry));
    writer.emit(Op::alu(AluOp::Add, top, top, Operand::Reg(reg::R0)));
}

/// Builds the record of the signal stack on the stack, where it stays.
fn catch_faults(writer: &mut Writer, signal_stack: Reg, handler: Label) {
    writer.copy(reg::R0, signal_stack);
    writer.int(reg::R1, 0);
    writer.int(reg::R2, SIGNAL_STACK_BYTES);
    writer.emit(Op::push(RegSet::first(4)));
    writer.copy(reg::R0, reg::SP);
    system_call(writer, Syscall::Sigaltstack);

    writer.constant(Cond::Always, reg::R0, Constant::Function(handler));
    writer.int(reg::R5, SIGSEGV);
    set_action(writer, reg::R5, SA_ONSTACK);
}
