//! Division by a constant, without dividing. Many processors have no instruction for it.
//!
//! ```text
//! %q = udiv %x, 10          =>     %1 = mulhigh %x, 1717986919
//!                                  %q = sar %1, 2
//! ```
//!
//! Dividing by `d` is multiplying by `2^p / d`, rounded up, and dropping `p` bits (the method of
//! Granlund and Montgomery). The rounding adds an error, which does no harm while it stays below
//! `2^p` for the largest dividend; so the less range analysis allows the dividend, the shorter the
//! code. A remainder is what the quotient leaves. A test for divisibility needs only a product with
//! the modular inverse ("Division via Multiplication").

use analysis::{Point, Range, Ranges, in_parallel};
use ir::{Args, BinOp, Block, Cond, Function, Inst, Module, Op, Operand, Span, Type, Value};
use rustc_hash::FxHashMap;

use crate::Remarks;
use crate::edit::each_function;

/// A division or a remainder by a constant.
#[derive(Clone, Copy)]
struct Division {
    dividend: Operand,
    divisor: i32,
    is_remainder: bool,
    range: Range,
}

impl Division {
    /// Whether this is a remainder whose dividend has passed the divisor at most once, as an index
    /// into a ring has.
    fn wraps_once(&self) -> bool {
        let twice = Range::new(0, 2 * i64::from(self.divisor.unsigned_abs()) - 1);
        self.is_remainder && self.range.is_within(twice)
    }
}

fn constant_division(inst: &Inst) -> Option<(BinOp, Operand, i32)> {
    match (inst.op, &inst.args[..]) {
        (Op::Binary(op), &[dividend, Operand::Int(divisor)])
            if op.is_division() && divisor.unsigned_abs() > 1 =>
        {
            Some((op, dividend, divisor))
        }
        _ => None,
    }
}

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let divides = |function: &Function| {
        function.all_insts().any(|v| constant_division(&function[v]).is_some())
    };
    let ids: Vec<_> =
        module.functions().filter(|(_, function)| divides(function)).map(|(id, _)| id).collect();
    if ids.is_empty() {
        return;
    }
    let ranges = Ranges::new(module);
    let plan = |id: ir::FuncId| (id, find_divisions(&module[id], &ranges, id));
    let plans = FxHashMap::from_iter(in_parallel(ids, |&id| module[id].size(), plan));
    each_function(module, remarks, |function, context, remarks| {
        let Some(divisions) = plans.get(&context.id) else { return };
        for block in function.blocks().to_vec() {
            for value in std::mem::take(function.insts_mut(block)) {
                let span = function[value].span;
                let mut writer = Writer { function, block, span };
                if let Some(last) = writer.replace(value, divisions, remarks) {
                    (function[value].op, function[value].args) = last;
                }
                function.insts_mut(block).push(value);
            }
        }
    });
}

fn find_divisions(
    function: &Function,
    ranges: &Ranges,
    id: ir::FuncId,
) -> FxHashMap<Value, Division> {
    let mut divisions = FxHashMap::default();
    ranges.visit(id, |point, known| {
        if let Point::Inst(value) = point
            && let Some((op, dividend, divisor)) = constant_division(&function[value])
        {
            let range = known.range(dividend);
            // Where the top bit is clear, unsigned division is signed division.
            if matches!(op, BinOp::Div | BinOp::Rem) || (range.low >= 0 && divisor > 0) {
                let is_remainder = matches!(op, BinOp::Rem | BinOp::URem);
                divisions.insert(value, Division { dividend, divisor, is_remainder, range });
            }
        }
    });
    divisions
}

/// An instruction that is yet to be written. The last of a sequence takes over the old one's id.
type Step = (Op, Args);

fn step(op: BinOp, a: impl Into<Operand>, b: impl Into<Operand>) -> Step {
    (Op::Binary(op), Args::from_slice(&[a.into(), b.into()]))
}

struct Writer<'a> {
    function: &'a mut Function,
    block: Block,
    span: Span,
}

impl Writer<'_> {
    fn write(&mut self, (op, args): Step) -> Operand {
        self.function.append(self.block, Inst::new(op, &args, Some(Type::Int), self.span)).into()
    }

    fn replace(
        &mut self,
        value: Value,
        divisions: &FxHashMap<Value, Division>,
        remarks: &mut Remarks,
    ) -> Option<Step> {
        let inst = &self.function[value];
        if let (
            Op::Compare(cond @ (Cond::Eq | Cond::Ne)),
            &[Operand::Value(tested), Operand::Int(0)],
        ) = (inst.op, &inst.args[..])
        {
            let division = divisions.get(&tested).filter(|division| division.is_remainder)?;
            let test = self.is_divisible(division, cond == Cond::Eq)?;
            remarks.applied(self.span, || {
                format!("tests for a multiple of {} without dividing", division.divisor)
            });
            return Some(test);
        }
        let division = divisions.get(&value)?;
        let size = division.divisor.unsigned_abs();
        let how = match () {
            _ if size.is_power_of_two() => "operations on bits",
            _ if division.wraps_once() => "a subtraction",
            _ => "a multiplication",
        };
        remarks.applied(self.span, || format!("division by {} became {how}", division.divisor));
        Some(match (division.is_remainder, division.divisor < 0) {
            (true, _) => self.remainder(division),
            (false, false) => self.quotient(division),
            (false, true) => {
                let quotient = self.quotient(division);
                step(BinOp::Sub, 0, self.write(quotient))
            }
        })
    }

    /// The quotient by the size of the divisor.
    fn quotient(&mut self, &Division { dividend, divisor, range, .. }: &Division) -> Step {
        let size = divisor.unsigned_abs();
        if size.is_power_of_two() {
            let bits = size.trailing_zeros() as i32;
            if range.low >= 0 {
                return step(BinOp::Shr, dividend, bits);
            }
            // A shift rounds down, so a negative dividend is first moved up by `size - 1`.
            let sign =
                if bits == 1 { dividend } else { self.write(step(BinOp::Sar, dividend, 31)) };
            let bias = self.write(step(BinOp::Shr, sign, 32 - bits));
            return step(BinOp::Sar, self.write(step(BinOp::Add, dividend, bias)), bits);
        }

        let (factor, shift) = reciprocal(size, range.magnitude());
        let mut last = step(BinOp::MulHigh, dividend, factor as i32);
        if factor > i32::MAX as u32 {
            // As a signed word the factor reads 2^32 too small, which takes off one dividend.
            last = step(BinOp::Add, self.write(last), dividend);
        }
        if shift > 0 {
            last = step(BinOp::Sar, self.write(last), shift);
        }
        if range.low < 0 {
            // That rounded down; a negative quotient is one too low.
            let rounded_down = self.write(last);
            last = step(BinOp::Sub, rounded_down, self.write(step(BinOp::Sar, dividend, 31)));
        }
        last
    }

    fn remainder(&mut self, division: &Division) -> Step {
        let &Division { dividend, divisor, range, .. } = division;
        let size = divisor.unsigned_abs();
        if range.low >= 0 && size.is_power_of_two() {
            return step(BinOp::And, dividend, (size - 1) as i32);
        }
        if division.wraps_once() {
            let less = self.write(step(BinOp::Sub, dividend, size as i32));
            let is_past = self.write((
                Op::Compare(Cond::Ge),
                Args::from_slice(&[dividend, (size as i32).into()]),
            ));
            return (Op::Select, Args::from_slice(&[is_past, less, dividend]));
        }
        let quotient = self.quotient(division);
        let quotient = self.write(quotient);
        step(BinOp::Sub, dividend, self.write(step(BinOp::Mul, quotient, size as i32)))
    }

    /// Multiplying by the inverse of an odd divisor, modulo 2^32, maps its multiples onto their
    /// quotients, and so all other words elsewhere.
    fn is_divisible(&mut self, division: &Division, wanted: bool) -> Option<Step> {
        let &Division { dividend, divisor, range, .. } = division;
        let size = divisor.unsigned_abs();
        let (cond, tested, bound) = if size.is_power_of_two() {
            (Cond::Eq, self.write(step(BinOp::And, dividend, (size - 1) as i32)), 0)
        } else if size % 2 == 1 {
            let most = (i32::MAX as u32 / size) as i32;
            let quotient = self.write(step(BinOp::Mul, dividend, inverse(size) as i32));
            match range.low {
                0.. => (Cond::ULe, quotient, most),
                _ => (Cond::ULe, self.write(step(BinOp::Add, quotient, most)), 2 * most),
            }
        } else {
            return None;
        };
        let cond = if wanted { cond } else { cond.negated() };
        Some((Op::Compare(cond), Args::from_slice(&[tested, bound.into()])))
    }
}

/// The factor `2^(32 + shift) / divisor`, rounded up, with the least shift that is exact for
/// dividends up to `magnitude`. The divisor is no power of two.
fn reciprocal(divisor: u32, magnitude: i64) -> (u32, i32) {
    let exact = |shift: i32| {
        let power = 1_u128 << (32 + shift);
        let factor = power.div_ceil(divisor.into());
        let error = factor * u128::from(divisor) - power;
        (error * (magnitude as u128) < power).then_some((factor as u32, shift))
    };
    (0..32).find_map(exact).expect("a shift of log2(divisor) is exact for every word")
}

/// The inverse of an odd number modulo 2^32. Each of Newton's steps doubles the correct bits.
fn inverse(odd: u32) -> u32 {
    (0..4).fold(odd, |guess, _| guess.wrapping_mul(2_u32.wrapping_sub(odd.wrapping_mul(guess))))
}
