//! Numbers as people write them.

use super::Quantity;

const UNITS: [char; 5] = ['%', '$', '€', '£', '¥'];
const MINUS_SIGNS: [char; 2] = ['-', '\u{2212}'];

/// Separators of thousands under either convention.
const SPACERS: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '\u{2019}'];

/// The number under a decimal point, and under a decimal comma.
pub(super) fn read(text: &str) -> [Option<Quantity>; 2] {
    let Some((negative, unit, body)) = unwrap(text) else { return [None; 2] };
    let under = |mark: char, separator: char| {
        let size = unsigned(body, mark, separator)?;
        let sign = |value: f64| if negative { 0.0 - value } else { value };
        let exact = size.exact.map(|exact| if negative { -exact } else { exact });
        Some(Quantity { exact, real: sign(size.real), rest: sign(size.rest), unit, ..size })
    };
    let point = under('.', ',');
    [point, if body.contains(['.', ',']) { under(',', '.') } else { point }]
}

/// Takes off the sign and the unit, in any of their usual places.
fn unwrap(text: &str) -> Option<(bool, Option<char>, &str)> {
    let is_digit = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_digit);
    if is_digit(text.as_bytes().first()) && is_digit(text.as_bytes().last()) {
        return Some((false, None, text));
    }
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let mut body = bracketed.unwrap_or(text);
    let mut take = |from_end: bool, wanted: &[char]| {
        let mut chars = body.chars();
        let found = if from_end { chars.next_back() } else { chars.next() }
            .filter(|found| wanted.contains(found))?;
        // A space may stand beside a unit, and not after a sign: `- 3` is an item of a list.
        body = if UNITS.contains(&found) { chars.as_str().trim() } else { chars.as_str() };
        Some(found)
    };
    let signs = [MINUS_SIGNS[0], MINUS_SIGNS[1], '+'];
    let sign = take(false, &signs);
    let unit = take(false, &UNITS).or_else(|| take(true, &UNITS));
    let sign = sign.or_else(|| take(false, &signs)).or_else(|| take(true, &MINUS_SIGNS));
    let starts_as_number =
        body.starts_with(|first: char| first.is_ascii_digit() || first == '.' || first == ',');
    (starts_as_number && !(bracketed.is_some() && sign.is_some()))
        .then(|| (bracketed.is_some() || sign.is_some_and(|sign| sign != '+'), unit, body))
}

fn unsigned(body: &str, mark: char, separator: char) -> Option<Quantity> {
    let (whole, tail) = body.split_at(body.find([mark, 'e', 'E']).unwrap_or(body.len()));
    let is_plain = whole.bytes().all(|byte| byte.is_ascii_digit());
    // `007` is a code, and would lose its zeros.
    if (whole.len() > 1 && whole.starts_with('0')) || !(is_plain || is_grouped(whole, separator)) {
        return None;
    }
    let mut digits = whole.bytes().filter(u8::is_ascii_digit);
    if tail.is_empty() {
        let exact = digits.try_fold(0_i128, |value, digit| {
            value.checked_mul(10)?.checked_add((digit - b'0').into())
        })?;
        return Some(whole_number(exact));
    }
    // `1.` is an ordinal, or the end of a sentence.
    if !tail.ends_with(|last: char| last.is_ascii_digit()) || tail.contains(separator) {
        return None;
    }
    let real: f64 = if is_plain && mark == '.' {
        body.parse().ok()?
    } else {
        digits
            .map(char::from)
            .chain(tail.chars().map(|c| if c == mark { '.' } else { c }))
            .collect::<String>()
            .parse()
            .ok()?
    };
    let vanished = real == 0.0
        && body.split(['e', 'E']).next()?.contains(|digit| ('1'..='9').contains(&digit));
    (real.is_finite() && !vanished).then_some(Quantity {
        exact: None,
        real,
        rest: 0.0,
        detailed: true,
        unit: None,
    })
}

fn whole_number(exact: i128) -> Quantity {
    // Conversions of `i128` are slow, and small numbers need only one.
    let (real, rest) = match i32::try_from(exact) {
        Ok(small) => (small.into(), 0.0),
        Err(_) => (exact as f64, (exact - exact as f64 as i128) as f64),
    };
    Quantity { exact: Some(exact), real, rest, detailed: false, unit: None }
}

/// Whether this is `12,345,678`, or `1,23,45,678` as in India, with one separator throughout.
fn is_grouped(whole: &str, separator: char) -> bool {
    let Some(used) = whole
        .chars()
        .find(|c| !c.is_ascii_digit())
        .filter(|c| *c == separator || SPACERS.contains(c))
    else {
        return false;
    };
    let has_len = |group: &str, lens: std::ops::RangeInclusive<usize>| {
        lens.contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let mut groups = whole.split(used);
    let ends_fit = groups.next().is_some_and(|first| has_len(first, 1..=3))
        && groups.next_back().is_some_and(|last| has_len(last, 3..=3));
    ends_fit
        && (groups.clone().all(|group| has_len(group, 3..=3))
            || (used == ',' && groups.all(|group| has_len(group, 2..=2))))
}
