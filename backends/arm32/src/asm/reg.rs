//! Registers, and sets of them.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use ir::Id;

/// One of the sixteen registers or, until allocation, one of any number of virtual ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(u32);

impl Reg {
    pub const R0: Reg = Reg(0);
    pub const R1: Reg = Reg(1);
    pub const R2: Reg = Reg(2);
    pub const R3: Reg = Reg(3);
    pub const R4: Reg = Reg(4);
    pub const R5: Reg = Reg(5);
    pub const R6: Reg = Reg(6);
    pub const R7: Reg = Reg(7);
    pub const R11: Reg = Reg(11);
    pub const R12: Reg = Reg(12);
    pub const SP: Reg = Reg(13);
    pub const LR: Reg = Reg(14);
    /// Reads as the address of the instruction plus 8. Writing it is a jump.
    pub const PC: Reg = Reg(15);

    /// How many registers the machine has. Virtual ones are numbered from here.
    pub const COUNT: usize = 16;

    #[inline]
    pub fn is_virtual(self) -> bool {
        self.index() >= Reg::COUNT
    }
}

impl Id for Reg {
    #[inline]
    fn new(index: usize) -> Reg {
        Reg(index as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Reg {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const NAMES: [&str; Reg::COUNT] = [
            "r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11", "r12", "sp",
            "lr", "pc",
        ];
        match NAMES.get(self.index()) {
            Some(name) => out.write_str(name),
            None => write!(out, "v{}", self.index() - Reg::COUNT),
        }
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// A set of the machine's registers: bit `n` stands for register `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegSet(pub u16);

impl RegSet {
    pub const EMPTY: RegSet = RegSet(0);
    /// r0-r3, r12 and lr, which a call may change.
    pub const CALLER_SAVED: RegSet = RegSet(0x500f);
    /// r4-r11, which a call must leave as it found them.
    pub const CALLEE_SAVED: RegSet = RegSet(0x0ff0);
    /// All but sp and pc.
    pub const ALLOCATABLE: RegSet = RegSet(0x5fff);

    /// r0 and those after it, `count` in all.
    pub const fn first(count: usize) -> RegSet {
        RegSet((1 << count) - 1)
    }

    #[inline]
    pub fn contains(self, reg: Reg) -> bool {
        !reg.is_virtual() && self.0 >> reg.0 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The registers, lowest first.
    pub fn iter(self) -> impl Iterator<Item = Reg> + Clone {
        let without_lowest = |&bits: &u16| Some(bits & bits.wrapping_sub(1));
        let remainders = std::iter::successors(Some(self.0), without_lowest);
        remainders.take_while(|&bits| bits != 0).map(|bits| Reg(bits.trailing_zeros()))
    }
}

impl From<Reg> for RegSet {
    #[inline]
    fn from(reg: Reg) -> RegSet {
        RegSet(1 << reg.0)
    }
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(regs: I) -> RegSet {
        regs.into_iter().fold(RegSet::EMPTY, |set, reg| set | reg)
    }
}

impl<T: Into<RegSet>> BitOr<T> for RegSet {
    type Output = RegSet;

    fn bitor(self, other: T) -> RegSet {
        RegSet(self.0 | other.into().0)
    }
}

impl<T: Into<RegSet>> BitOrAssign<T> for RegSet {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl<T: Into<RegSet>> Sub<T> for RegSet {
    type Output = RegSet;

    fn sub(self, other: T) -> RegSet {
        RegSet(self.0 & !other.into().0)
    }
}

impl BitAnd for RegSet {
    type Output = RegSet;

    fn bitand(self, other: RegSet) -> RegSet {
        RegSet(self.0 & other.0)
    }
}

impl fmt::Display for RegSet {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("{")?;
        for (position, reg) in self.iter().enumerate() {
            write!(out, "{}{reg}", if position == 0 { "" } else { ", " })?;
        }
        out.write_str("}")
    }
}
