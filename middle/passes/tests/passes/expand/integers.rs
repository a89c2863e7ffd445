//! Exact arithmetic in the runtime, against num-bigint.

use std::fmt::Write;

use num_bigint::BigInt;

use super::{agreed, program};

const ALL_OPERATIONS: &str = include_str!("operations.ir");

/// Limbs at the edges of their range reach the rare corrections of division.
fn random_integer(random: &mut fastrand::Rng) -> BigInt {
    let edges = [0, 1, 2, (1 << 30) - 1, 1 << 30, (1 << 30) + 1, (1 << 31) - 1, 1 << 31, !1, !0];
    let most = random.choice([1, 1, 2, 3, 5, 30]).unwrap();
    let (count, is_edgy) = (random.usize(1..=most), random.bool());
    let limb = |_| match is_edgy {
        true => random.choice(edges).unwrap(),
        false => random.u32(..) >> random.choice([0, 0, 2, 16, 28]).unwrap(),
    };
    let magnitude = BigInt::from(num_bigint::BigUint::new((0..count).map(limb).collect()));
    if random.bool() { -magnitude } else { magnitude }
}

fn is_small(number: &BigInt) -> bool {
    i32::try_from(number).is_ok_and(|number| ir::Operand::SMALL.contains(&number))
}

fn check(pairs: &[(BigInt, BigInt)]) {
    let (mut items, mut body, mut expected) = (String::new(), String::new(), String::new());
    let mut constant = |number: &BigInt| {
        if is_small(number) {
            return format!("#{number}");
        }
        let name = format!("@n{}", items.len());
        writeln!(items, "data {name} = exact {number}").unwrap();
        name
    };
    for (a, b) in pairs {
        writeln!(body, "call @operations({}, {})", constant(a), constant(b)).unwrap();
        let quotient = a.checked_div(b).unwrap_or_default();
        for result in [a + b, a - b, a * b, quotient] {
            writeln!(expected, "{result} {}", u8::from(is_small(&result))).unwrap();
        }
        writeln!(expected, "{}{}{}", u8::from(a < b), u8::from(a == b), u8::from(a >= b)).unwrap();
    }
    assert_eq!(agreed(&program(&(items + ALL_OPERATIONS), &body), ""), expected);
}

#[test]
fn random_operands() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut pairs = Vec::new();
    for _ in 0..1000 {
        let (a, b) = (random_integer(&mut random), random_integer(&mut random));
        // Close neighbours cancel, and near multiples are the hard cases of division.
        pairs.extend([(&a + random.i32(-1..=1), a.clone()), (&a * &b - random.u8(..2), b.clone())]);
        pairs.push((a, b));
    }
    check(&pairs);
}

#[test]
fn operands_around_the_boundaries() {
    let near = |bits: u32| [-1, 0, 1].map(|step| (BigInt::from(1) << bits) + step);
    let positive = [0, 15, 29, 30, 31, 32, 64].into_iter().flat_map(near);
    let numbers: Vec<BigInt> = positive.flat_map(|number| [-&number, number]).collect();
    let with_each = |a: &BigInt| numbers.iter().map(|b| (a.clone(), b.clone())).collect::<Vec<_>>();
    check(&numbers.iter().flat_map(with_each).collect::<Vec<_>>());
}

#[test]
fn thousands_of_digits() {
    check(&[(BigInt::from(7).pow(9000), BigInt::from(-10).pow(3001))]);
}

#[test]
fn constant_operands_take_their_own_fast_paths() {
    let constants = ["#0", "#1", "#-1", "#7", "#1073741823", "#-1073741824", "@big"];
    let mut body = String::new();
    for (a, b) in constants.iter().flat_map(|a| constants.map(|b| (a, b))) {
        for op in ["add", "sub", "mul", "div", "lt", "eq"] {
            let (name, format) = (body.len(), if op.len() == 3 { "exact" } else { "int" });
            writeln!(
                body,
                "%r{name} = exact.{op} {a}, {b}\nprint.{format} %r{name}\nprint.char 10"
            )
            .unwrap();
        }
    }
    let output = agreed(&program("data @big = exact 1073741824", &body), "");
    assert_eq!(output.lines().count(), 7 * 7 * 6);
}
