//! Division by constants agrees with real division, at the edges of every range.

use std::fmt::Write;

use crate::{after, load, run};

fn divisors() -> impl Iterator<Item = i32> {
    let powers = (2..31).flat_map(|bits| [(1 << bits) - 1, 1 << bits, (1 << bits) + 1]);
    let sizes =
        (2..=13).chain([100, 641, 1009, 10007, 65521, 1_000_000_007, i32::MAX]).chain(powers);
    sizes.flat_map(|size| [size, -size]).chain([i32::MIN])
}

/// Prints the quotient, the remainder and the divisibility of each number read.
fn program(divisor: i32, low: i32, high: i32, count: usize) -> String {
    format!(
        "trap !out = stdout \"out\"
        function @main() {{
        b0:
            jump b1(0)
        b1(%i: int):
            %x = read.int 0
            check.ge %x, {low}, !out
            check.le %x, {high}, !out
            %q = div %x, {divisor}
            %r = rem %x, {divisor}
            %m = eq %r, 0
            print.int %q
            print.char 32
            print.int %r
            print.int %m
            print.char 10
            %next = add %i, 1
            %more = lt %next, {count}
            branch %more, b1(%next), b2
        b2:
            return
        }}"
    )
}

#[test]
fn quotients_remainders_and_multiples_are_exact() {
    for divisor in divisors() {
        let size = i64::from(divisor).abs();
        let twice = (2 * size - 1).min(i32::MAX.into()) as i32;
        for (low, high) in [(i32::MIN, i32::MAX), (0, i32::MAX), (-300_000, 300_000), (0, twice)] {
            // Rounding goes wrong first just below a multiple, and as far from zero as can be.
            let edges = [low, high, 0].map(i64::from).into_iter();
            let marks =
                edges.flat_map(|edge| [edge, edge / size * size, edge / size * size - size, size]);
            let near = marks.flat_map(|mark| mark - 1..=mark + 1);
            let numbers: Vec<_> = near.filter(|&n| n >= low.into() && n <= high.into()).collect();
            let input = numbers.iter().fold(String::new(), |mut all, n| {
                write!(all, "{n} ").unwrap();
                all
            });
            let text = program(divisor, low, high, numbers.len());
            let optimised = after(&["div-const"], &text);
            assert!(!optimised.to_string().contains("= div "));
            let output = |module| run(module, &mut input.as_bytes(), 1 << 20);
            assert_eq!(output(&optimised), output(&load(&text)), "{divisor} on {low}..={high}");
        }
    }
}
