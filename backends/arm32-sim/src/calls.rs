//! A second stack, out of the program's reach, that holds what each return must restore.

use crate::code::{Register, Registers};
use crate::fault::{Fault, undefined};

/// Deeper calls are counted but not checked. A record is five times the smallest frame, so keeping
/// all those of an endless recursion would take gigabytes.
const CHECKED_DEPTH: usize = 1 << 20;

const FIRST_PRESERVED: usize = 4;

struct Call {
    return_address: u32,
    sp: u32,
    /// r4-r11.
    preserved: [u32; 8],
}

#[derive(Default)]
pub struct Calls {
    checked: Vec<Call>,
    depth: usize,
}

impl Calls {
    /// How many calls have not returned.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Records a call that has just set lr.
    #[inline]
    pub fn enter(&mut self, regs: &Registers) {
        if self.depth < CHECKED_DEPTH {
            let (return_address, sp) = (regs[Register::LR], regs[Register::SP]);
            self.checked.push(Call { return_address, sp, preserved: regs.row(FIRST_PRESERVED) });
        }
        self.depth += 1;
    }

    /// Checks a return that has just set pc. After tail calls it answers for all of them.
    #[inline]
    pub fn leave(&mut self, regs: &Registers) -> Result<(), Fault> {
        if self.depth > CHECKED_DEPTH {
            self.depth -= 1;
            return Ok(());
        }
        let Some(call) = self.checked.pop() else { undefined!("returns, but no call is waiting") };
        self.depth -= 1;
        let is_restored = regs[Register::PC] == call.return_address
            && regs[Register::SP] == call.sp
            && regs.row(FIRST_PRESERVED) == call.preserved;
        if is_restored { Ok(()) } else { Err(Fault::Undefined(call.complaint(regs))) }
    }
}

impl Call {
    #[cold]
    fn complaint(&self, regs: &Registers) -> String {
        let (pc, sp) = (regs[Register::PC], regs[Register::SP]);
        if sp != self.sp {
            let moved = sp.wrapping_sub(self.sp) as i32;
            let side = if moved < 0 { "below" } else { "above" };
            return format!(
                "returns with sp {} bytes {side} where the call left it",
                moved.unsigned_abs()
            );
        }
        if pc != self.return_address {
            return format!(
                "returns to {pc:#x}, but its caller waits at {:#x}",
                self.return_address
            );
        }
        let now: [u32; 8] = regs.row(FIRST_PRESERVED);
        let changed: Vec<String> = (FIRST_PRESERVED..)
            .zip(self.preserved.into_iter().zip(now))
            .filter(|(_, (old, new))| old != new)
            .map(|(number, (old, new))| format!("r{number} (was {old:#x}, is {new:#x})"))
            .collect();
        format!("returns without restoring {}", changed.join(", "))
    }
}
