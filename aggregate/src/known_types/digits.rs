//! Exact operations on numbers written as decimal digits.

use std::borrow::Cow;
use std::cmp::Ordering;

use serde::de::{Error, Visitor};

use super::Known;

/// The largest exponent that is expanded into zeros. It bounds the length of the text.
const MOST_ZEROS: u32 = 4096;

/// The most digits that a `Decimal` has after the point. Its mantissa has 96 bits.
const DECIMAL_PLACES: usize = 28;

/// Rewrites a number such as `-1.5e3` without its exponent, as `-1500`. Returns `None` if the text is not a number, or
/// if its exponent is beyond `MOST_ZEROS`.
pub(crate) fn without_exponent(text: &str) -> Option<Cow<'_, str>> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let size = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = size.split_once('.').unwrap_or((size, ""));
    let digits = || whole.chars().chain(fraction.chars());
    if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    if mantissa.len() == text.len() {
        return Some(text.into());
    }
    let exponent: i32 = exponent.parse().ok().filter(|n: &i32| n.unsigned_abs() <= MOST_ZEROS)?;
    let point = whole.len() as isize + exponent as isize;
    let zeros = |count: isize| std::iter::repeat_n('0', count.max(0) as usize);
    let after = zeros(point - (whole.len() + fraction.len()) as isize);
    let padded: String = zeros(1 - point).chain(digits()).chain(after).collect();
    let (whole, fraction) = padded.split_at(point.max(1) as usize);
    let whole = &whole[whole.bytes().position(|digit| digit != b'0').unwrap_or(whole.len() - 1)..];
    let sign = if text.starts_with('-') { "-" } else { "" };
    Some(format!("{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." }).into())
}

/// Parses a number such as `5.0` or `1e15` as an integer, if it is whole and in range.
pub(crate) fn whole<T: std::str::FromStr>(text: &str) -> Option<T> {
    let plain = without_exponent(text)?;
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let is_zero = |digits: &str| digits.bytes().all(|digit| matches!(digit, b'0' | b'-' | b'+'));
    // A whole part of `-0`, or an empty one as in `.0`, is parsed as `0`, which every integer type accepts.
    is_zero(fraction).then(|| if is_zero(whole) { "0" } else { whole }.parse().ok())?
}

/// Compares two numbers that are written without an exponent.
pub(crate) fn compare(a: &str, b: &str) -> Ordering {
    /// Returns whether the number is below zero, and a key that sorts by its magnitude.
    fn parts(number: &str) -> (bool, (usize, &str, &str)) {
        let size = number.trim_start_matches(['-', '+', '0']);
        let (whole, fraction) = size.split_once('.').unwrap_or((size, ""));
        let size = (whole.len(), whole, fraction.trim_end_matches('0'));
        (number.starts_with('-') && size != (0, "", ""), size)
    }
    match (parts(a), parts(b)) {
        ((true, a), (true, b)) => b.cmp(&a),
        ((false, a), (false, b)) => a.cmp(&b),
        ((a, _), (b, _)) => b.cmp(&a),
    }
}

/// The exact total of numbers that are written without an exponent. It may have leading zeros, or end in a point.
pub(crate) fn sum(numbers: impl Iterator<Item: AsRef<str>>) -> String {
    // The total of the digits in each place, outwards from the point.
    let (mut wholes, mut fractions) = (Vec::<i64>::new(), Vec::<i64>::new());
    for number in numbers {
        let sign: i64 = if number.as_ref().starts_with('-') { -1 } else { 1 };
        let add = |places: &mut Vec<i64>, digits: &mut dyn ExactSizeIterator<Item = u8>| {
            places.resize(places.len().max(digits.len()), 0);
            places
                .iter_mut()
                .zip(digits)
                .for_each(|(sum, digit)| *sum += sign * i64::from(digit - b'0'));
        };
        let size = number.as_ref().trim_start_matches(['-', '+']);
        let (whole, fraction) = size.split_once('.').unwrap_or((size, ""));
        add(&mut wholes, &mut whole.bytes().rev());
        add(&mut fractions, &mut fraction.bytes());
    }
    // Propagates the carries of the total times `sign`. A negative carry at the end means that this product is
    // negative, and the other sign must be tried.
    let carried = |sign: i64| {
        let (mut carry, mut digits) = (0_i64, Vec::<char>::new());
        for sum in fractions.iter().rev().chain(&wholes) {
            carry += sign * sum;
            digits.push(char::from(b'0' + carry.rem_euclid(10) as u8));
            carry = carry.div_euclid(10);
        }
        digits.insert(fractions.len(), '.');
        (carry >= 0).then(|| format!("{carry}{}", digits.iter().rev().collect::<String>()))
    };
    carried(1).or_else(|| Some(format!("-{}", carried(-1)?))).expect("one sign is right")
}

/// Gives `text` to a visitor, but fails if the visitor builds a `Decimal` and would round the number. Text that is not
/// a number is passed on, for the type to accept or refuse.
#[inline]
pub(crate) fn visit_decimal<'de, V: Visitor<'de>, E: Error>(
    text: &str,
    visitor: V,
) -> Result<V::Value, E> {
    let is_short = text.len() <= DECIMAL_PLACES && !text.contains(['e', 'E']);
    if is_short || Known::of_visitor::<V>() != Some(Known::Decimal) {
        return visitor.visit_str(text);
    }
    match without_exponent(&text.replace('_', "")) {
        Some(plain) => visitor.visit_str(
            within_decimal(&plain)
                .ok_or_else(|| E::custom("this has more digits than a `Decimal` holds"))?,
        ),
        None => visitor.visit_str(text),
    }
}

/// Returns the number if a `Decimal` holds it exactly. A long number first loses the trailing zeros of its fraction,
/// which would otherwise count against the limits.
fn within_decimal(plain: &str) -> Option<&str> {
    let plain = if plain.len() > DECIMAL_PLACES && plain.contains('.') {
        plain.trim_end_matches('0').trim_end_matches('.')
    } else {
        plain
    };
    let add = |sum: u128, digit: u8| {
        Some(sum * 10 + u128::from(digit - b'0')).filter(|sum| sum >> 96 == 0)
    };
    plain.bytes().filter(u8::is_ascii_digit).try_fold(0, add)?;
    plain.split_once('.').is_none_or(|(_, places)| places.len() <= DECIMAL_PLACES).then_some(plain)
}

/// The decimal digits of a number in base 2^32, whose least significant limb comes first.
pub(crate) fn of_limbs(mut limbs: Vec<u32>) -> String {
    const BILLION: u64 = 1_000_000_000;
    let mut groups: Vec<u64> = Vec::new();
    while limbs.iter().any(|&limb| limb != 0) {
        groups.push(limbs.iter_mut().rev().fold(0, |rest, limb| {
            let part = rest << 32 | u64::from(*limb);
            *limb = (part / BILLION) as u32;
            part % BILLION
        }));
    }
    let first = groups.pop().unwrap_or(0).to_string();
    groups.iter().rev().fold(first, |text, group| text + &format!("{group:09}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_exponent_moves_the_point() {
        let cases = [
            ("1e3", "1000"),
            ("-1.50E+1", "-15.0"),
            ("12e-2", "0.12"),
            ("12e-4", "0.0012"),
            ("0.05e1", "0.5"),
            (".5e0", "0.5"),
            ("0e2", "0"),
            ("1.25", "1.25"),
        ];
        for (text, plain) in cases {
            assert_eq!(super::without_exponent(text).as_deref(), Some(plain));
        }
        for text in ["", "e1", ".", "1e", "1e99999", "1.2.3", "x"] {
            assert_eq!(super::without_exponent(text), None);
        }
    }
}
