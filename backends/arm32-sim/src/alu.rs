//! The flags, the adder and the shifter.

use std::fmt;

use arm32::asm::Shift;

/// The condition flags. They print as `NZCV`, with a dash for each that is clear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u8);

impl Flags {
    /// N, Z, C and V as bits 3 to 0, as [`Cond::holds`](arm32::asm::Cond::holds) takes them.
    #[inline(always)]
    pub fn bits(self) -> u8 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn of(result: u32, carry: bool, overflow: bool) -> Flags {
        let (negative, zero) = ((result >> 31) as u8, u8::from(result == 0));
        Flags(negative << 3 | zero << 2 | u8::from(carry) << 1 | u8::from(overflow))
    }

    #[inline(always)]
    pub(crate) fn carry(self) -> bool {
        self.0 & 2 != 0
    }

    #[inline(always)]
    pub(crate) fn overflow(self) -> bool {
        self.0 & 1 != 0
    }
}

impl fmt::Display for Flags {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let names = [(8, "N"), (4, "Z"), (2, "C"), (1, "V")];
        names
            .iter()
            .try_for_each(|(bit, name)| out.write_str(if self.0 & bit == 0 { "-" } else { name }))
    }
}

/// `left + right + carry`, and its flags. To subtract, ARM adds the complement and a carry.
#[inline(always)]
pub fn add(left: u32, right: u32, carry: bool) -> (u32, Flags) {
    let wide = u64::from(left) + u64::from(right) + u64::from(carry);
    let sum = wide as u32;
    let overflow = ((left ^ sum) & (right ^ sum)) >> 31 != 0;
    (sum, Flags::of(sum, wide >> 32 != 0, overflow))
}

/// A word shifted by up to 255 places.
#[inline(always)]
pub fn shift(word: u32, shift: Shift, places: u8) -> u32 {
    match shift {
        Shift::Lsl => word.unbounded_shl(places.into()),
        Shift::Lsr => word.unbounded_shr(places.into()),
        Shift::Asr => (word as i32).unbounded_shr(places.into()) as u32,
    }
}

/// The last bit that a shift pushes out, unless it shifts by nothing.
pub fn shifted_out(word: u32, direction: Shift, places: u8) -> Option<bool> {
    let all_but_last = shift(word, direction, places.checked_sub(1)?);
    let edge = if direction == Shift::Lsl { 31 } else { 0 };
    Some(all_but_last >> edge & 1 == 1)
}
