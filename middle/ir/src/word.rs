//! Arithmetic and comparison on 32-bit words. Engines and passes share these definitions, so
//! folding a constant cannot disagree with running the code.

/// A wrapping operation on two words. Each is total: it has a result for all operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinOp {
    Add,
    Sub,
    Mul,
    /// Rounds toward zero. Like all four divisions it gives 0 for a zero divisor; front ends put
    /// a `check` before it.
    Div,
    /// Has the sign of the dividend.
    Rem,
    UDiv,
    URem,
    /// The upper word of the signed 64-bit product.
    MulHigh,
    /// The upper word of the unsigned 64-bit product.
    UMulHigh,
    And,
    Or,
    Xor,
    /// Shifts use the low byte of the amount; 32 or more shifts everything out.
    Shl,
    /// Shifts right, bringing in zeros.
    Shr,
    /// Shifts right, bringing in the sign.
    Sar,
}

impl BinOp {
    #[inline]
    pub fn apply(self, a: i32, b: i32) -> i32 {
        let (ua, ub) = (a as u32, b as u32);
        match self {
            BinOp::Add => a.wrapping_add(b),
            BinOp::Sub => a.wrapping_sub(b),
            BinOp::Mul => a.wrapping_mul(b),
            BinOp::Div | BinOp::Rem | BinOp::UDiv | BinOp::URem if b == 0 => 0,
            BinOp::Div => a.wrapping_div(b),
            BinOp::Rem => a.wrapping_rem(b),
            BinOp::UDiv => (ua / ub) as i32,
            BinOp::URem => (ua % ub) as i32,
            BinOp::MulHigh => ((i64::from(a) * i64::from(b)) >> 32) as i32,
            BinOp::UMulHigh => ((u64::from(ua) * u64::from(ub)) >> 32) as i32,
            BinOp::And => a & b,
            BinOp::Or => a | b,
            BinOp::Xor => a ^ b,
            BinOp::Shl => a.unbounded_shl(ub & 255),
            BinOp::Shr => ua.unbounded_shr(ub & 255) as i32,
            BinOp::Sar => a.unbounded_shr(ub & 255),
        }
    }

    pub fn is_commutative(self) -> bool {
        use BinOp::*;
        matches!(self, Add | Mul | MulHigh | UMulHigh | And | Or | Xor)
    }

    pub fn is_division(self) -> bool {
        matches!(self, BinOp::Div | BinOp::Rem | BinOp::UDiv | BinOp::URem)
    }
}

/// The four operations of school arithmetic, whose true result may not fit a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
}

impl Arith {
    /// The result, or `None` where it overflows.
    #[inline]
    pub fn checked(self, a: i32, b: i32) -> Option<i32> {
        match self {
            Arith::Add => a.checked_add(b),
            Arith::Sub => a.checked_sub(b),
            Arith::Mul => a.checked_mul(b),
            Arith::Div if b == 0 => Some(0),
            Arith::Div => a.checked_div(b),
        }
    }

    /// The operation that gives the same result wherever there is no overflow.
    pub fn wrapping(self) -> BinOp {
        match self {
            Arith::Add => BinOp::Add,
            Arith::Sub => BinOp::Sub,
            Arith::Mul => BinOp::Mul,
            Arith::Div => BinOp::Div,
        }
    }
}

/// A comparison of two words. Those that start with `U` read them as unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    ULt,
    ULe,
    UGt,
    UGe,
}

impl Cond {
    #[inline]
    pub fn holds(self, a: i32, b: i32) -> bool {
        let order = if self.is_unsigned() { (a as u32).cmp(&(b as u32)) } else { a.cmp(&b) };
        self.accepts(order)
    }

    /// Whether the comparison holds of operands that are ordered so.
    #[inline]
    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Cond::Eq => order.is_eq(),
            Cond::Ne => order.is_ne(),
            Cond::Lt | Cond::ULt => order.is_lt(),
            Cond::Le | Cond::ULe => order.is_le(),
            Cond::Gt | Cond::UGt => order.is_gt(),
            Cond::Ge | Cond::UGe => order.is_ge(),
        }
    }

    #[inline]
    pub fn is_unsigned(self) -> bool {
        matches!(self, Cond::ULt | Cond::ULe | Cond::UGt | Cond::UGe)
    }

    /// The comparison that holds exactly when this one does not.
    pub fn negated(self) -> Cond {
        match self {
            Cond::Eq => Cond::Ne,
            Cond::Ne => Cond::Eq,
            Cond::Lt => Cond::Ge,
            Cond::Le => Cond::Gt,
            Cond::Gt => Cond::Le,
            Cond::Ge => Cond::Lt,
            Cond::ULt => Cond::UGe,
            Cond::ULe => Cond::UGt,
            Cond::UGt => Cond::ULe,
            Cond::UGe => Cond::ULt,
        }
    }

    /// The comparison that says the same with its operands exchanged.
    pub fn swapped(self) -> Cond {
        match self {
            Cond::Eq | Cond::Ne => self,
            Cond::Lt => Cond::Gt,
            Cond::Le => Cond::Ge,
            Cond::Gt => Cond::Lt,
            Cond::Ge => Cond::Le,
            Cond::ULt => Cond::UGt,
            Cond::ULe => Cond::UGe,
            Cond::UGt => Cond::ULt,
            Cond::UGe => Cond::ULe,
        }
    }
}
