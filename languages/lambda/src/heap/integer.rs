//! Exact integers: machine arithmetic while the result fits, and num-bigint beyond.

use std::borrow::Cow;
use std::cmp::Ordering;

use ir::Arith;
use num_bigint::BigInt;

use super::{Heap, Object, Value};

/// A trace gives only the size of a longer number, since finding its digits takes long.
const MOST_BITS_SHOWN: u64 = 256;

impl Heap {
    pub fn integer(&mut self, number: &BigInt) -> Value {
        self.hold(Cow::Borrowed(number))
    }

    /// The result, or `None` for a division by zero. Division rounds toward zero.
    pub fn arithmetic(&mut self, operator: Arith, left: Value, right: Value) -> Option<Value> {
        if let (Value::Small(a), Value::Small(b)) = (left, right) {
            let result = match operator {
                Arith::Add => a.checked_add(b),
                Arith::Sub => a.checked_sub(b),
                Arith::Mul => a.checked_mul(b),
                Arith::Div => a.checked_div(b),
            };
            if let Some(small) = result {
                return Some(Value::Small(small));
            }
        }
        let (a, b) = (self.number(left), self.number(right));
        let result = match operator {
            Arith::Add => &*a + &*b,
            Arith::Sub => &*a - &*b,
            Arith::Mul => &*a * &*b,
            Arith::Div => a.checked_div(&b)?,
        };
        Some(self.hold(Cow::Owned(result)))
    }

    pub fn compare(&self, left: Value, right: Value) -> Ordering {
        match (left, right) {
            (Value::Small(a), Value::Small(b)) => a.cmp(&b),
            _ => self.number(left).cmp(&self.number(right)),
        }
    }

    /// The number that an integer value stands for.
    pub fn number(&self, integer: Value) -> Cow<'_, BigInt> {
        match (integer, self.object(integer)) {
            (Value::Small(small), _) => Cow::Owned(small.into()),
            (_, Object::Big(big)) => Cow::Borrowed(big),
            _ => unreachable!("{integer:?} is no integer"),
        }
    }

    /// An integer as a trace shows it.
    pub fn brief_number(&self, integer: Value) -> String {
        let number = self.number(integer);
        match number.bits() {
            ..=MOST_BITS_SHOWN => number.to_string(),
            bits => format!("<{bits} bits>"),
        }
    }

    fn hold(&mut self, number: Cow<BigInt>) -> Value {
        match i64::try_from(&*number) {
            Ok(small) => Value::Small(small),
            Err(_) => Value::Big(self.allocate(Object::Big(Box::new(number.into_owned())))),
        }
    }
}
