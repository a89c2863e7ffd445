//! Random expressions.

use super::{Generator, Sort};
use crate::term::Operator::{self, *};

/// Numbers at the edges of small integers, of words, and of the automaton's own fast path.
const EDGES: [&str; 12] = [
    "32768",
    "46341",
    "536870912",
    "1073741823",
    "1073741824",
    "2147483647",
    "2147483648",
    "4294967295",
    "4294967296",
    "9223372036854775807",
    "9223372036854775808",
    "340282366920938463463374607431768211455",
];

impl Generator {
    /// An expression of a sort, or now and then, in a faulty program, of the wrong one.
    pub(super) fn expression(&mut self, sort: Sort, depth: usize) -> String {
        if (sort == Sort::Boolean) != self.makes_mistake() {
            self.boolean(depth)
        } else {
            self.number(depth)
        }
    }

    pub(super) fn makes_mistake(&mut self) -> bool {
        self.is_faulty && self.one_in(60)
    }

    /// A number that is at most a constant factor larger than the variables, so that no loop
    /// makes one that is too long to compute.
    fn number(&mut self, depth: usize) -> String {
        if depth == 0 || self.one_in(5) {
            return self.leaf(Sort::Number);
        }
        let operator = self.pick(&[Sum, Sum, Sub, Sub, Mul, Div]);
        let mut left = self.expression(Sort::Number, depth - 1);
        let mut right = match operator {
            Mul => self.literal(),
            Div => self.divisor(depth - 1),
            _ => self.expression(Sort::Number, depth - 1),
        };
        if operator == Mul && self.one_in(2) {
            std::mem::swap(&mut left, &mut right);
        }
        self.dialect.binary(operator, &left, &right)
    }

    fn divisor(&mut self, depth: usize) -> String {
        if self.is_faulty && self.one_in(6) {
            return self.number(depth);
        }
        if self.one_in(2) {
            return self.literal();
        }
        // Twice a number, plus one, is never zero.
        let (value, spell) = (self.number(depth), self.dialect);
        spell.binary(Sum, &spell.binary(Mul, &value, &spell.number("2")), &spell.number("1"))
    }

    /// The product of any two numbers. It must be made small again before it is used twice.
    pub(super) fn product(&mut self) -> String {
        let [left, right] = [(); 2].map(|()| self.expression(Sort::Number, 1));
        self.dialect.binary(Mul, &left, &right)
    }

    fn boolean(&mut self, depth: usize) -> String {
        if depth == 0 || self.one_in(8) {
            return self.leaf(Sort::Boolean);
        }
        if self.one_in(6) {
            let operand = self.expression(Sort::Boolean, depth - 1);
            return self.dialect.negation(&operand);
        }
        let (operator, sort): (Operator, _) = match self.one_in(3) {
            true => (self.pick(&[And, Or, Eq]), Sort::Boolean),
            false => (self.pick(&[Eq, Lt, Le, Gt, Ge]), Sort::Number),
        };
        let [left, right] = [(); 2].map(|()| self.expression(sort, depth - 1));
        self.dialect.binary(operator, &left, &right)
    }

    fn leaf(&mut self, sort: Sort) -> String {
        if sort == Sort::Number
            && self.one_in(4)
            && let Some(pointer) = self.find(|known| known.sort == Sort::Pointer)
        {
            return format!("ValRef(Id({}))", pointer.name);
        }
        match self.find(|known| known.sort == sort).filter(|_| !self.one_in(4)) {
            Some(known) => self.dialect.id(&known.name),
            None if sort == Sort::Boolean => self.dialect.truth(self.random.bool()),
            None if self.one_in(8) => self.dialect.number("0"),
            None => self.literal(),
        }
    }

    /// A constant that is not zero.
    pub(super) fn literal(&mut self) -> String {
        let digits = match self.random.u8(..10) {
            0 => self.pick(&EDGES).to_owned(),
            1 => self.random.u32(1..100_000).to_string(),
            _ => self.random.u8(1..10).to_string(),
        };
        let sign = if self.one_in(6) { "-" } else { "" };
        self.dialect.number(&format!("{sign}{digits}"))
    }
}
