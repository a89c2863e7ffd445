//! Integer literals of any length.

use num_bigint::BigInt;

/// Up to this many digits, num-bigint's own method is the faster one.
const SHORT: usize = 1000;

/// The value of decimal digits, perhaps after a `-`. A long literal is read by halves, since
/// reading it digit by digit takes quadratic time.
///
/// # Panics
///
/// If the text is anything else.
pub fn parse_integer(text: &str) -> BigInt {
    if let Some(digits) = text.strip_prefix('-') {
        return -parse_integer(digits);
    }
    if text.len() <= SHORT {
        return text.parse().expect("the grammar allows only digits");
    }
    let (high, low) = text.split_at(text.len() / 2);
    parse_integer(high) * BigInt::from(10).pow(low.len() as u32) + parse_integer(low)
}
