//! Integer expressions, each with the range of its value.

use std::fmt;

use super::Generator;
use super::kind::{Kind, Range};

/// Numbers at which encodings, shifts and multiplications by a reciprocal change their ways.
const AWKWARD: [i64; 22] = [
    127,
    128,
    255,
    256,
    257,
    1020,
    1021,
    4095,
    4096,
    32_767,
    32_768,
    46_340,
    46_341,
    65_535,
    65_536,
    0xff_00ff,
    0x1234_5678,
    0x3fff_ffff,
    0x4000_0000,
    0x7f00_0000,
    0x7fff_fffe,
    0x7fff_ffff,
];
const DIVISORS: [i64; 16] = [1, 2, 2, 3, 4, 5, 6, 7, 8, 10, 16, 31, 100, 641, 1000, 1024];

const SUM: u8 = 1;
const PRODUCT: u8 = 2;
const ATOM: u8 = 3;

/// An expression, with only the parentheses that it needs.
#[derive(Clone)]
pub(super) struct Integer {
    text: String,
    precedence: u8,
    pub range: Range,
}

impl Integer {
    pub(super) fn atom(text: impl Into<String>, range: Range) -> Integer {
        Integer { text: text.into(), precedence: ATOM, range }
    }

    pub(super) fn constant(number: i64) -> Integer {
        Integer::atom(number.to_string(), Range::new(number, number))
    }

    fn at_least(&self, precedence: u8) -> String {
        if self.precedence < precedence { format!("({self})") } else { self.text.clone() }
    }

    /// The range may lie outside an `int`: the caller decides whether to take that risk.
    pub(super) fn apply(&self, operator: char, right: &Integer) -> Integer {
        let (a, b) = (self.range, right.range);
        let (precedence, range) = match operator {
            '+' => (SUM, a.combine(b, |a, b| a + b)),
            '-' => (SUM, a.combine(b, |a, b| a - b)),
            '*' => (PRODUCT, a.combine(b, |a, b| a * b)),
            '/' if b.holds(0) => (PRODUCT, Range::around_zero(a.magnitude())),
            '/' => (PRODUCT, a.combine(b, |a, b| a / b)),
            _ => {
                let most = (b.magnitude() - 1).max(0);
                (PRODUCT, Range::new(a.low.clamp(-most, 0), a.high.clamp(0, most)))
            }
        };
        let (left, right) = (self.at_least(precedence), right.at_least(precedence + 1));
        Integer { text: format!("{left} {operator} {right}"), precedence, range }
    }

    /// The remainder that is never negative.
    pub(super) fn modulo(&self, modulus: &Integer) -> Integer {
        let remainder = self.apply('%', modulus);
        if self.range.low >= 0 {
            return remainder;
        }
        let range = Range::new(0, modulus.range.high - 1);
        Integer { range, ..remainder.apply('+', modulus).apply('%', modulus) }
    }

    /// What the value can be if computing it did not fail.
    fn survived(self) -> Integer {
        let clamp = |bound: i64| bound.clamp(Range::ALL.low, Range::ALL.high);
        Integer { range: Range::new(clamp(self.range.low), clamp(self.range.high)), ..self }
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl Generator {
    /// A number of the range, often at one of its ends or otherwise special.
    pub(super) fn number(&mut self, range: Range) -> i64 {
        let special = match self.random.u8(..10) {
            0 => range.low + self.pick(&[0, 0, 1]),
            1 => range.high - self.pick(&[0, 0, 1]),
            2..4 => self.pick(&AWKWARD) * self.pick(&[1, 1, -1]),
            4..8 => self.random.i64(-3..=12),
            _ => i64::MAX,
        };
        if range.holds(special) { special } else { self.random.i64(range.low..=range.high) }
    }

    pub(super) fn integer(&mut self, depth: usize) -> Integer {
        if depth == 0 {
            return self.integer_leaf(0);
        }
        let smaller = self.random.usize(..depth);
        match self.random.u8(..20) {
            0..3 => self.integer_leaf(depth),
            3..13 => {
                let (left, right) = (self.integer(depth - 1), self.integer(smaller));
                let operator = self.pick(&['+', '+', '-', '-', '*']);
                self.safely(left, operator, right)
            }
            13..15 => {
                let factor = self.pick(&[2, 3, 4, 5, 7, 8, 9, 10, 31, 256, 1000, -1, -2, -7]);
                let operand = self.integer(depth - 1);
                self.safely(operand, '*', Integer::constant(factor))
            }
            15..18 => self.division(depth),
            18 => {
                let operand = self.integer(depth - 1);
                self.negation(operand)
            }
            _ => {
                let operand = self.integer(smaller);
                let beyond = i64::from(self.takes_risk(20));
                self.at_the_limit(&operand, beyond)
            }
        }
    }

    fn integer_leaf(&mut self, depth: usize) -> Integer {
        let place = match self.random.u8(..20) {
            0..4 => None,
            4 => self.operand(depth, |kind| matches!(kind, Kind::Array(..) | Kind::Char)),
            _ => self.operand(depth, |kind| matches!(kind, Kind::Int(_))),
        };
        match place.map(|place| (place.text, place.kind)) {
            Some((text, Kind::Int(range))) => Integer::atom(text, range),
            Some((text, Kind::Array(_, lengths))) => Integer::atom(format!("len {text}"), lengths),
            Some((text, _)) => Integer::atom(format!("ord {text}"), Range::new(32, 126)),
            None => {
                let range = if self.chance(25) { Range::ALL } else { Range::around_zero(100) };
                Integer::constant(self.number(range))
            }
        }
    }

    /// `left operator right`, with the operands made smaller if it could overflow.
    fn safely(&mut self, left: Integer, operator: char, right: Integer) -> Integer {
        let plain = left.apply(operator, &right);
        if Range::ALL.covers(plain.range) || self.takes_risk(2) {
            return plain.survived();
        }
        let room = |other: i64| match operator {
            '*' => Range::around_zero(Range::ALL.high / other.max(1)),
            _ => Range::around_zero(Range::ALL.high - other),
        };
        let most = if operator == '*' { 46_340 } else { 1 << 30 };
        let right = self.fit(right, Range::around_zero(most));
        self.fit(left, room(right.range.magnitude())).apply(operator, &right)
    }

    fn negation(&mut self, operand: Integer) -> Integer {
        let is_risky = operand.range.low == Range::ALL.low && self.takes_risk(20);
        let limit = Range::around_zero(Range::ALL.high);
        let operand = if is_risky { operand } else { self.fit(operand, limit) };
        let range = Range::new(-operand.range.high, -operand.range.low);
        Integer::atom(format!("-({operand})"), range).survived()
    }

    /// Arithmetic that takes one end of the operand's range to the very limit of an `int`, or
    /// `beyond` it.
    pub(super) fn at_the_limit(&mut self, operand: &Integer, beyond: i64) -> Integer {
        let Range { low, high } = operand.range;
        let (operator, constant) = match self.random.u8(..3) {
            0 => ('+', Range::ALL.high - high.max(0)),
            1 => ('-', low.min(-1) - Range::ALL.low),
            _ => ('*', Range::ALL.high / operand.range.magnitude().max(1)),
        };
        let constant = Integer::constant((constant + beyond).min(Range::ALL.high));
        operand.apply(operator, &constant).survived()
    }

    fn division(&mut self, depth: usize) -> Integer {
        let divisor = match self.random.u8(..10) {
            0..5 => Integer::constant(self.pick(&DIVISORS) * self.pick(&[1, 1, 1, -1])),
            5 => Integer::constant(self.number(Range::ALL)),
            _ => self.integer(depth - 1),
        };
        let divisor = if divisor.range.holds(0) && !self.takes_risk(10) {
            let most = self.pick(&[3, 9, 300, 70_000, 1 << 29]);
            let shift = self.pick(&['+', '+', '-']);
            self.fit(divisor, Range::around_zero(most)).apply(shift, &Integer::constant(most + 1))
        } else {
            divisor
        };
        let dividend = self.integer(depth - 1);
        self.divide(dividend, &divisor)
    }

    /// A quotient or a remainder that keeps clear of `-2147483648 / -1`.
    pub(super) fn divide(&mut self, mut dividend: Integer, divisor: &Integer) -> Integer {
        let operator = self.pick(&['/', '%']);
        let is_defined = operator == '%' && !self.is_portable;
        if divisor.range.holds(-1) && !is_defined && !self.takes_risk(5) {
            dividend = self.fit(dividend, Range::around_zero(Range::ALL.high));
        }
        dividend.apply(operator, divisor).survived()
    }

    /// Brings a value into a range that lies around zero or above it.
    pub(super) fn fit(&mut self, value: Integer, range: Range) -> Integer {
        if range.covers(value.range) {
            return value;
        }
        if value.range.low == value.range.high {
            return Integer::constant(self.number(range));
        }
        if range.low >= 0 {
            let offset = value.modulo(&Integer::constant(range.high - range.low + 1));
            let start = Integer::constant(range.low);
            return if range.low == 0 { offset } else { offset.apply('+', &start) };
        }
        let most = range.high.min(-range.low).min(Range::ALL.high - 1);
        let scale = value.range.magnitude() / most + 1;
        match self.random.u8(..4) {
            0 if scale < 100 => value.apply('/', &Integer::constant(scale)),
            1 => value.apply('%', &Integer::constant(1 << (most + 1).ilog2())),
            2 => value.apply('%', &Integer::constant(self.random.i64(most / 2..=most) + 1)),
            _ => value.apply('%', &Integer::constant(most + 1)),
        }
    }

    pub(super) fn integer_in(&mut self, range: Range, depth: usize) -> Integer {
        if self.chance(12) {
            return Integer::constant(self.number(range));
        }
        let value = self.integer(depth);
        self.fit(value, range)
    }
}
