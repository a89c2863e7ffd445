//! The processor: its state, and the loop that executes slots.

use arm32::asm::Indexing;
use ir::run::Console;

use crate::alu::{self, Flags};
use crate::calls::Calls;
use crate::code::{Action, Block, Flow, Operands, Register, Registers, Slot, Source, Transfer};
use crate::control::{Failure, Trail};
use crate::fault::{Fault, undefined};
use crate::layout::{Layout, address_of};
use crate::linux::Signals;
use crate::memory::{FIRST_STACK, Memory};
use crate::probe::Probe;
use crate::watch::Change;

pub struct Machine<'a, 'c> {
    pub layout: &'a Layout<'a>,
    pub slots: &'a [Slot],
    pub console: &'a mut Console<'c>,
    pub regs: Registers,
    pub flags: Flags,
    pub memory: Memory,
    /// The slot to execute next or, after a fault, the one that met it.
    pub index: usize,
    pub steps: u64,
    pub calls: Calls,
    pub signals: Signals,
    pub trail: Trail,
    /// The run-time error that the program is busy reporting.
    pub failure: Option<Failure>,
}

impl<'a, 'c> Machine<'a, 'c> {
    /// A machine as C's start-up code leaves it, about to execute the slot at `index`.
    pub fn new(
        layout: &'a Layout<'a>,
        slots: &'a [Slot],
        memory: Memory,
        console: &'a mut Console<'c>,
        index: usize,
    ) -> Machine<'a, 'c> {
        let mut regs = Registers::new();
        regs[Register::SP] = FIRST_STACK.end;
        Machine {
            layout,
            slots,
            console,
            regs,
            flags: Flags::default(),
            memory,
            index,
            steps: 0,
            calls: Calls::default(),
            signals: Signals::default(),
            trail: Trail::default(),
            failure: None,
        }
    }

    /// Runs until the program ends, or has taken `limit` steps in all.
    pub fn run(&mut self, limit: u64, probe: &mut impl Probe) -> Fault {
        loop {
            match self.run_to_fault(limit, probe) {
                Fault::Exhausted(trap) => match self.report_exhaustion(trap) {
                    Ok(handler) => self.index = handler,
                    Err(fault) => return fault,
                },
                fault => return fault,
            }
        }
    }

    fn run_to_fault(&mut self, limit: u64, probe: &mut impl Probe) -> Fault {
        // Locals can stay in the host's registers.
        let (slots, mut index, mut steps_left) = (self.slots, self.index, limit - self.steps);
        let fault = loop {
            if steps_left == 0 {
                break Fault::OutOfSteps;
            }
            steps_left -= 1;
            probe.count(index);
            let slot = &slots[index];
            if slot.passes >> (self.flags.bits() % 16) & 1 == 0 {
                index += 1;
                continue;
            }
            match self.execute(slot, index, probe) {
                Ok(next) => index = next,
                Err(fault) => break fault,
            }
        };
        (self.index, self.steps) = (index, limit - steps_left);
        fault
    }

    /// Carries out an instruction whose condition holds, and gives the index of the next.
    #[inline(always)]
    fn execute(
        &mut self,
        slot: &Slot,
        index: usize,
        probe: &mut impl Probe,
    ) -> Result<usize, Fault> {
        self.regs[Register::PC] = address_of(index) + 8;
        match &slot.action {
            Action::Add(operands) => {
                self.arithmetic(index, operands, |a, b, _| alu::add(a, b, false))
            }
            Action::Adc(operands) => self.arithmetic(index, operands, alu::add),
            Action::Sub(operands) => {
                self.arithmetic(index, operands, |a, b, _| alu::add(a, !b, true))
            }
            Action::Rsb(operands) => {
                self.arithmetic(index, operands, |a, b, _| alu::add(b, !a, true))
            }
            Action::And(operands) => self.logic(index, operands, |a, b| a & b),
            Action::Bic(operands) => self.logic(index, operands, |a, b| a & !b),
            Action::Orr(operands) => self.logic(index, operands, |a, b| a | b),
            Action::Eor(operands) => self.logic(index, operands, |a, b| a ^ b),
            Action::Mov(operands) => self.logic(index, operands, |_, b| b),
            Action::Mvn(operands) => self.logic(index, operands, |_, b| !b),
            &Action::Multiply { high, dst, left, right, addend } => {
                let product = self.product(true, left, right) >> if high { 32 } else { 0 };
                self.regs[dst] = self.regs[addend].wrapping_add(product as u32);
            }
            &Action::MultiplyLong { signed, low, high, left, right } => {
                let product = self.product(signed, left, right);
                (self.regs[low], self.regs[high]) = (product as u32, (product >> 32) as u32);
            }
            &Action::LeadingZeros { dst, src } => self.regs[dst] = self.regs[src].leading_zeros(),
            Action::LoadWord(transfer) => self.load(transfer, Memory::load_word)?,
            Action::LoadByte(transfer) => {
                self.load(transfer, |memory, address| memory.load_byte(address).map(u32::from))?;
            }
            Action::StoreWord(transfer) => self.store(transfer, |memory, address, value| {
                memory.store_word(address, value)?;
                probe.store(Change::Word { address, value });
                Ok(())
            })?,
            Action::StoreByte(transfer) => self.store(transfer, |memory, address, value| {
                memory.store_byte(address, value as u8)?;
                probe.store(Change::Byte { address, value: value as u8 });
                Ok(())
            })?,
            Action::LoadMany(block) => {
                self.transfer_many(block, |machine, register, address| {
                    machine.regs[register] = machine.memory.load_word(address)?;
                    Ok(())
                })?
            }
            Action::StoreMany(block) => {
                self.transfer_many(block, |machine, register, address| {
                    let value = machine.regs[register];
                    machine.memory.store_word(address, value)?;
                    probe.store(Change::Word { address, value });
                    Ok(())
                })?
            }
            &Action::Goto(target) => {
                self.trail.note_jump(slot, index);
                return Ok(target as usize);
            }
            Action::SystemCall => self.system_call(probe)?,
            Action::Undefined => undefined!("stands where control should never get"),
            Action::Data => undefined!("is followed by no instruction, but control runs on"),
        }
        if slot.flow == Flow::Next { Ok(index + 1) } else { self.jump(slot, index) }
    }

    #[inline(always)]
    fn value(&self, source: &Source) -> u32 {
        match *source {
            Source::Imm(number) => number,
            Source::Reg(reg) => self.regs[reg],
            Source::Shifted(reg, shift, places) => alu::shift(self.regs[reg], shift, places),
            Source::ShiftedBy(reg, shift, count) => {
                alu::shift(self.regs[reg], shift, self.regs[count] as u8)
            }
        }
    }

    /// The carry out of the shifter, if it shifts. An immediate beyond a byte is a rotated one.
    fn shifter_carry(&self, source: &Source) -> Option<bool> {
        match *source {
            Source::Imm(number) => (number > 255).then_some(number >> 31 == 1),
            Source::Reg(_) => None,
            Source::Shifted(reg, shift, places) => alu::shifted_out(self.regs[reg], shift, places),
            Source::ShiftedBy(reg, shift, count) => {
                alu::shifted_out(self.regs[reg], shift, self.regs[count] as u8)
            }
        }
    }

    #[inline(always)]
    fn arithmetic(
        &mut self,
        index: usize,
        operands: &Operands,
        add: impl Fn(u32, u32, bool) -> (u32, Flags),
    ) {
        let Operands { set_flags, dst, left, ref right } = *operands;
        let (result, flags) = add(self.regs[left], self.value(right), self.flags.carry());
        if set_flags {
            self.flags = flags;
            self.trail.test = index;
        }
        self.regs[dst] = result;
    }

    #[inline(always)]
    fn logic(&mut self, index: usize, operands: &Operands, combine: impl Fn(u32, u32) -> u32) {
        let Operands { set_flags, dst, left, ref right } = *operands;
        let result = combine(self.regs[left], self.value(right));
        if set_flags {
            let carry = self.shifter_carry(right).unwrap_or(self.flags.carry());
            self.flags = Flags::of(result, carry, self.flags.overflow());
            self.trail.test = index;
        }
        self.regs[dst] = result;
    }

    #[inline(always)]
    fn product(&self, signed: bool, left: Register, right: Register) -> u64 {
        let widen = |word: u32| if signed { word as i32 as u64 } else { word.into() };
        widen(self.regs[left]).wrapping_mul(widen(self.regs[right]))
    }

    /// The address of a transfer, and what its base becomes.
    #[inline(always)]
    fn address(&self, transfer: &Transfer) -> (u32, u32) {
        let (base, offset) = (self.regs[transfer.base], self.value(&transfer.offset));
        let moved =
            if transfer.subtract { base.wrapping_sub(offset) } else { base.wrapping_add(offset) };
        match transfer.indexing {
            Indexing::Offset => (moved, base),
            Indexing::Pre => (moved, moved),
            Indexing::Post => (base, moved),
        }
    }

    #[inline(always)]
    fn load(
        &mut self,
        transfer: &Transfer,
        load: impl FnOnce(&mut Memory, u32) -> Result<u32, Fault>,
    ) -> Result<(), Fault> {
        let (address, base) = self.address(transfer);
        let value = load(&mut self.memory, address)?;
        self.regs[transfer.base] = base;
        self.regs[transfer.reg] = value;
        Ok(())
    }

    #[inline(always)]
    fn store(
        &mut self,
        transfer: &Transfer,
        store: impl FnOnce(&mut Memory, u32, u32) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (address, base) = self.address(transfer);
        store(&mut self.memory, address, self.regs[transfer.reg])?;
        self.regs[transfer.base] = base;
        Ok(())
    }

    #[inline(always)]
    fn transfer_many(
        &mut self,
        block: &Block,
        mut transfer: impl FnMut(&mut Self, Register, u32) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let base = self.regs[block.base];
        let mut address = base.wrapping_add_signed(block.lowest_word.into());
        let mut left = block.regs.0;
        while left != 0 {
            transfer(self, Register(left.trailing_zeros() as u8), address)?;
            address = address.wrapping_add(4);
            left &= left - 1;
        }
        if block.new_base != 0 {
            self.regs[block.base] = base.wrapping_add_signed(block.new_base.into());
        }
        Ok(())
    }
}
