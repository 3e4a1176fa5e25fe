//! Numbers as people write them.

use super::currency::Currency;

const UNITS: [char; 5] = ['%', '$', '€', '£', '¥'];
const MINUS_SIGNS: [char; 2] = ['-', '\u{2212}'];

/// Characters that may separate thousands, whichever the decimal mark is.
const SPACERS: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '\u{2019}'];

/// The decimal separator. Whichever of the point and the comma is not the mark may separate thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl DecimalMark {
    pub(crate) const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub(crate) fn byte(self) -> u8 {
        if self == Self::Point { b'.' } else { b',' }
    }

    /// Chooses the mark of a column whose cells can be read with either, as `1.234` and `1,234` can. `written` is the
    /// mark that appears in those cells, and `elsewhere` is the decimal mark of the file's other columns.
    ///
    /// # Errors
    ///
    /// If the evidence is too weak to decide without telling the user. The error holds the likelier mark.
    pub fn settle(written: Self, elsewhere: Option<Self>, delimiter: u8) -> Result<Self, Self> {
        match (delimiter, written, elsewhere) {
            // A writer that separates cells with commas or spaces does not separate thousands with points.
            (b',' | b' ', Self::Point, _) | (_, _, Some(Self::Point)) => Ok(Self::Point),
            // Spreadsheets separate cells with semicolons in the locales that have a decimal comma.
            (b';', _, Some(Self::Comma)) => Ok(Self::Comma),
            // With any other delimiter, the other columns' `1,2` may be a list and not a fraction.
            (_, _, Some(Self::Comma)) => Err(written),
            (b';', ..) => Err(written),
            _ => Err(Self::Point),
        }
    }
}

/// How a number was written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// `12`
    Whole,
    /// `1.5` or `1e3`
    Fraction,
    /// `1.`, which may also be a rank
    TrailingPoint,
    /// `inf`, `-Inf` or `Infinity`
    Infinite,
}

/// The number that a cell spells. It may have separators of thousands, a `%`, a currency's sign or its
/// code, and be negative as `(5)` or `5-`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Number {
    whole: Option<i128>,
    real: f64,
    unit: Option<char>,
    currency: Option<Currency>,
    notation: Notation,
    is_padded: bool,
}

impl Number {
    /// Reads a cell that is already trimmed of spaces. Returns `None` if it is not a number, if it is a whole number
    /// too large for `i128`, or if it is outside the range of `f64`.
    #[must_use]
    #[inline]
    pub fn read(text: &str, mark: DecimalMark) -> Option<Self> {
        let Some(parts) = NumberParts::of(text, mark) else { return infinity(text) };
        let (whole, real, notation) = if parts.tail.is_empty() {
            let size = parts.whole_size()?;
            let whole = if parts.is_negative { -size } else { size };
            // Converting an `i128` to a float is a library call, so a number that fits goes through `i64`.
            (
                Some(whole),
                i64::try_from(whole).map_or_else(|_| whole as f64, |small| small as f64),
                Notation::Whole,
            )
        } else {
            let size: f64 = parts.size()?;
            let mantissa = || parts.body.split(['e', 'E']).next().unwrap_or_default();
            // A number such as `1e-999` underflows to zero. It is refused, like one that overflows.
            let has_vanished =
                size == 0.0 && mantissa().contains(|digit| ('1'..='9').contains(&digit));
            let notation =
                if parts.tail == "." { Notation::TrailingPoint } else { Notation::Fraction };
            (size.is_finite() && !has_vanished).then_some((
                None,
                if parts.is_negative { 0.0 - size } else { size },
                notation,
            ))?
        };
        let NumberParts { unit, currency, .. } = parts;
        Some(Self { whole, real, unit, currency, notation, is_padded: parts.is_padded() })
    }

    /// The nearest `f64`.
    #[must_use]
    pub fn to_f64(self) -> f64 {
        self.real
    }

    /// The exact value, if it was written as a whole number.
    #[must_use]
    pub fn whole(self) -> Option<i128> {
        self.whole
    }

    /// The `%` or currency sign beside it, which does not change its value.
    #[must_use]
    pub fn unit(self) -> Option<char> {
        self.unit
    }

    /// The code of a currency beside it, as in `50 SEK`, which does not change its value.
    #[must_use]
    pub fn currency_code(self) -> Option<&'static str> {
        self.currency.map(Currency::code)
    }

    /// The unit beside the number: its `%` or currency sign, or else its currency code.
    pub(crate) fn any_unit(self) -> Option<Unit> {
        self.unit.map(Unit::Sign).or(self.currency.map(Unit::Code))
    }

    /// How it was written.
    #[must_use]
    pub fn notation(self) -> Notation {
        self.notation
    }

    /// Whether it starts with a needless zero, as `007` does. Such a cell is often a code.
    #[must_use]
    pub fn is_padded(self) -> bool {
        self.is_padded
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Sign(char),
    Code(Currency),
}

impl std::fmt::Display for Unit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Sign(sign) => sign.fmt(f),
            Self::Code(currency) => currency.code().fmt(f),
        }
    }
}

/// Rewrites a number in plain notation, keeping every digit: `(1.234,50 €)` becomes `-1234.50`.
pub(crate) fn plain_decimal<'a>(
    text: &'a str,
    mark: DecimalMark,
    buffer: &'a mut String,
) -> Option<&'a str> {
    let parts = NumberParts::of(text, mark)?;
    buffer.clear();
    buffer.extend(parts.is_negative.then_some('-'));
    buffer.extend(parts.unsigned().map(char::from));
    Some(buffer.trim_end_matches('.'))
}

fn infinity(text: &str) -> Option<Number> {
    let size = text.strip_prefix(MINUS_SIGNS);
    let word = size.unwrap_or_else(|| text.strip_prefix('+').unwrap_or(text));
    ["inf", "infinity", "∞"].iter().any(|known| word.eq_ignore_ascii_case(known)).then_some(
        Number {
            whole: None,
            real: if size.is_some() { f64::NEG_INFINITY } else { f64::INFINITY },
            unit: None,
            currency: None,
            notation: Notation::Infinite,
            is_padded: false,
        },
    )
}

/// A number taken apart.
struct NumberParts<'a> {
    is_negative: bool,
    unit: Option<char>,
    currency: Option<Currency>,
    /// The text without the sign, the unit and the currency. It is `whole` followed by `tail`.
    body: &'a str,
    whole: &'a str,
    /// The text from the decimal mark or the exponent to the end.
    tail: &'a str,
    is_grouped: bool,
}

impl<'a> NumberParts<'a> {
    #[inline]
    fn of(text: &'a str, mark: DecimalMark) -> Option<Self> {
        let (currency, text) = Currency::take(text);
        let (is_negative, unit, body) = unwrap(text)?;
        let (mark, separator) =
            if mark == DecimalMark::Point { (b'.', b',') } else { (b',', b'.') };
        let split = body.bytes().position(|byte| byte == mark || byte | 0x20 == b'e');
        let (whole, tail) = body.split_at(split.unwrap_or(body.len()));
        let is_grouped = !whole.bytes().all(|byte| byte.is_ascii_digit());
        let is_tail = match tail.as_bytes() {
            [] => true,
            [b'.'] => !whole.is_empty(),
            [.., last] => last.is_ascii_digit() && !tail.as_bytes().contains(&separator),
        };
        // A number with separators of thousands never starts with zero, so `0,123` can only be a fraction.
        let is_whole =
            !is_grouped || (!whole.starts_with('0') && has_groups(whole, separator.into()));
        (is_tail && is_whole).then_some(Self {
            is_negative,
            unit,
            currency,
            body,
            whole,
            tail,
            is_grouped,
        })
    }

    fn is_padded(&self) -> bool {
        self.whole.len() > 1 && self.whole.starts_with('0')
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.whole.bytes().filter(u8::is_ascii_digit)
    }

    #[inline]
    fn whole_size(&self) -> Option<i128> {
        // Eighteen digits always fit an `i64`, so they need no check for overflow.
        if self.whole.len() <= 18 {
            return Some(
                self.digits()
                    .fold(0, |value: i64, digit| value * 10 + i64::from(digit - b'0'))
                    .into(),
            );
        }
        self.digits().try_fold(0_i128, |value, digit| {
            value.checked_mul(10)?.checked_add((digit - b'0').into())
        })
    }

    fn size(&self) -> Option<f64> {
        if !self.is_grouped && !self.tail.starts_with(',') {
            return self.body.parse().ok();
        }
        let parse = |plain: &[u8]| std::str::from_utf8(plain).ok()?.parse().ok();
        let mut short = [0_u8; 64];
        if self.body.len() > short.len() {
            return parse(&self.unsigned().collect::<Vec<u8>>());
        }
        let len = short.iter_mut().zip(self.unsigned()).map(|(place, byte)| *place = byte).count();
        parse(&short[..len])
    }

    /// The bytes of the absolute value, with no separators of thousands and with a decimal point.
    fn unsigned(&self) -> impl Iterator<Item = u8> {
        self.digits().chain(self.tail.bytes().map(|byte| if byte == b',' { b'.' } else { byte }))
    }
}

/// Takes off the sign and the unit, in any of their usual places. Returns whether the number is negative, the unit, and
/// the remaining text.
#[inline]
fn unwrap(text: &str) -> Option<(bool, Option<char>, &str)> {
    let is_digit = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_digit);
    if is_digit(text.as_bytes().first()) && is_digit(text.as_bytes().last()) {
        return Some((false, None, text));
    }
    if text.as_bytes().first().is_none_or(u8::is_ascii_alphabetic) {
        return None;
    }
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let mut body = bracketed.unwrap_or(text);
    let mut take = |from_end: bool, wanted: &[char]| {
        let mut chars = body.chars();
        let found = if from_end { chars.next_back() } else { chars.next() }
            .filter(|found| wanted.contains(found))?;
        // A space may stand beside a unit, but not after a bare sign, since `- 3` is an item of a list.
        let is_by_unit = UNITS.contains(&found) || chars.as_str().trim_start().starts_with(UNITS);
        body = if is_by_unit { chars.as_str().trim() } else { chars.as_str() };
        Some(found)
    };
    let signs = [MINUS_SIGNS[0], MINUS_SIGNS[1], '+'];
    // The sign may stand before the unit (`-$5`), after it (`$-5`), or at the end (`5-`).
    let sign = take(false, &signs);
    let unit = take(false, &UNITS).or_else(|| take(true, &UNITS));
    let sign = sign.or_else(|| take(false, &signs)).or_else(|| take(true, &MINUS_SIGNS));
    let starts_as_number =
        body.starts_with(|first: char| first.is_ascii_digit() || first == '.' || first == ',');
    (starts_as_number && !(bracketed.is_some() && sign.is_some()))
        .then(|| (bracketed.is_some() || sign.is_some_and(|sign| sign != '+'), unit, body))
}

/// Whether this is `12,345,678`, or `1,23,45,678` as in India, with one separator throughout.
fn has_groups(whole: &str, separator: char) -> bool {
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
