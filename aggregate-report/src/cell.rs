//! Everything that the text of one cell could mean. Which meaning holds is decided by the column.

use std::borrow::Cow;

use aggregate::source::cell::{self, DateOrder, DecimalMark, Moment, Notation, Number, Precision};
use serde::{Deserialize, Serialize};

pub(crate) const NANOS_PER_DAY: i128 = 86_400 * 1_000_000_000;

/// What pandas and NumPy write for a missing date or time. In a column of text it is an ordinary word.
pub(crate) const NOT_A_TIME: &str = "NaT";

/// How dates with a two-digit year are read. A summary keeps both readings of the other conventions, but this one
/// has too many possible values, so it is fixed when a cell is summarised.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ShortYears {
    pub(crate) come_first: bool,
    pub(crate) century: Option<u16>,
}

/// A number, or a point in time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Quantity {
    /// A whole number exactly, or nanoseconds since 1970.
    pub(crate) exact: Option<i128>,
    /// The nearest float: the number, or days since 1970.
    pub(crate) real: f64,
    /// The rounding error `exact - real`, which is non-zero only for a whole number past 2^53.
    pub(crate) rest: f64,
    /// Whether it was written with a fraction or an exponent, or with a time of day.
    pub(crate) detailed: bool,
    /// `%`, a currency's sign or [code](code_as_unit), or `Z` for a time with an offset.
    pub(crate) unit: Option<char>,
}

impl Quantity {
    /// The significant digits of this number, which was read from `text`. They distinguish numbers that round to
    /// the same float.
    ///
    /// Leading and trailing zeros are dropped. Each digit is raised by one and given the number's sign, and a zero
    /// ends the list. The lists of two numbers with one float then compare as the numbers do.
    pub(crate) fn digits(self, text: &str) -> Vec<i8> {
        let spelt = self.exact.map_or(Cow::Borrowed(text), |whole| whole.to_string().into());
        let from_first = spelt.trim_start_matches(|c: char| !c.is_ascii_digit());
        let mantissa = from_first.split(['e', 'E']).next().unwrap_or_default();
        let all: String = mantissa.chars().filter(char::is_ascii_digit).collect();
        let signed = |digit: u8| (digit - b'0' + 1) as i8 * self.real.signum() as i8;
        let significant = all.trim_matches('0');
        // A number such as 99999999999999999 rounds up to a power of ten, which has one more digit.
        let is_shorter =
            significant.starts_with('9') && format!("{:e}", self.real.abs()).starts_with("1e");
        is_shorter
            .then_some(b'0')
            .into_iter()
            .chain(significant.bytes())
            .map(signed)
            .chain([0])
            .collect()
    }
}

impl From<Number> for Quantity {
    fn from(number: Number) -> Self {
        let (exact, real) = (number.whole(), number.to_f64());
        // Conversions of `i128` are slow, and small numbers need none.
        let rest =
            exact.filter(|_| real.abs() > 1e15).map_or(0.0, |exact| (exact - real as i128) as f64);
        let unit = number.unit().or_else(|| code_as_unit(number.currency_code()?));
        Self { exact, real, rest, detailed: exact.is_none(), unit }
    }
}

/// A unit is stored as one `char`, so a three-letter currency code is packed, five bits for each letter, into the
/// private-use characters that start here.
const FIRST_CODE: u32 = 0xF_0000;

fn code_as_unit(code: &str) -> Option<char> {
    char::from_u32(
        FIRST_CODE + code.bytes().fold(0, |all, letter| all << 5 | u32::from(letter & 31)),
    )
}

/// The code of a currency, if that is what a unit stands for.
pub(crate) fn unit_as_code(unit: char) -> Option<String> {
    let letters = u32::from(unit).checked_sub(FIRST_CODE)?;
    Some([10, 5, 0].map(|shift| char::from(b'@' | (letters >> shift & 31) as u8)).iter().collect())
}

/// Whether `text` is all ASCII letters, as long as `word`, and has the same case at each position.
#[inline]
pub(crate) fn is_code_like(text: &str, word: &str) -> bool {
    let is_like = |(own, other): (u8, u8)| own.is_ascii_alphabetic() && (own ^ other) & 0x20 == 0;
    text.len() == word.len() && text.bytes().zip(word.bytes()).all(is_like)
}

/// Whether digits could be a date such as `20240213`.
#[inline]
pub(crate) fn may_be_compact_date(digits: &[u8]) -> bool {
    matches!(digits, [b'1' | b'2', _, _, _, b'0' | b'1', _, b'0'..=b'3', _])
}

impl From<Moment> for Quantity {
    fn from(moment: Moment) -> Self {
        let nanos = moment.nanoseconds();
        Self {
            exact: Some(nanos),
            real: nanos as f64 / NANOS_PER_DAY as f64,
            rest: 0.0,
            detailed: moment.precision() == Precision::DayAndTime,
            unit: moment.has_offset().then_some('Z'),
        }
    }
}

/// The meanings of a cell under two conventions: decimal point and decimal comma, or month first
/// and day first.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Readings<'a> {
    /// The text to show in a warning. A long cell is cut short.
    pub(crate) text: &'a str,
    pub(crate) by_convention: [Option<Quantity>; 2],
}

impl Readings<'_> {
    pub(crate) fn is_undisputed(&self) -> bool {
        self.by_convention[0] == self.by_convention[1]
    }
}

/// The start of a cell, to keep as an example. A summary keeps an example for each of many meanings, so whole
/// copies of a long cell would waste memory, and no warning shows more than this.
#[inline]
fn example(text: &str) -> &str {
    const MOST_BYTES: usize = 1024;
    if text.len() <= MOST_BYTES {
        return text;
    }
    (0..=MOST_BYTES).rev().find_map(|len| text.get(..len)).unwrap_or(text)
}

/// The kinds of quantity. A cell belongs to at most one, except that `20240213` is both a `Number` and `Compact`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Number,
    /// `007` or `50 SEK`, which are text unless the user says otherwise.
    Padded,
    Date,
    /// `20240213`, which is a number unless the user says otherwise.
    Compact,
    Month,
    Time,
}

impl Family {
    /// Returns `number` for a family of numbers, and `moment` for a family of dates or times.
    pub(crate) fn pick<T>(self, number: T, moment: T) -> T {
        if matches!(self, Self::Number | Self::Padded) { number } else { moment }
    }
}

/// A cell that is not missing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ParsedCell<'a> {
    pub(crate) text: &'a str,
    pub(crate) truth: Option<bool>,
    pub(crate) family: Option<Family>,
    by_convention: [Option<Quantity>; 2],
    compact: Option<Moment>,
    /// Whether the cell counts as a number only in a column that also has ordinary numbers, as `1.` and `inf` do.
    pub(crate) is_weak_number: bool,
    pub(crate) has_short_year: bool,
    pub(crate) has_doubtful_century: bool,
    /// Whether reading the year first would give a different date, or a date where the other orders give none.
    pub(crate) may_start_with_year: bool,
}

impl<'a> ParsedCell<'a> {
    pub(crate) fn read(written: &'a str, short_years: ShortYears) -> Self {
        // In JSON Lines and Parquet the spaces around a text are part of it, but `" 12"` still spells a number.
        let text = written.trim();
        let mut cell = Self {
            text: written,
            truth: cell::boolean(text),
            family: None,
            by_convention: [None; 2],
            compact: None,
            is_weak_number: false,
            has_short_year: false,
            has_doubtful_century: false,
            may_start_with_year: false,
        };
        let point = Number::read(text, DecimalMark::Point);
        // A cell with no point or comma reads the same under both marks, so it is parsed only once.
        let has_mark = text.bytes().any(|byte| byte == b'.' || byte == b',');
        let numbers =
            [point, if has_mark { Number::read(text, DecimalMark::Comma) } else { point }];
        match numbers.iter().flatten().next() {
            Some(number) => {
                if may_be_compact_date(text.as_bytes()) && !has_mark {
                    cell.compact = Moment::read(text, DateOrder::YearFirst, None);
                }
                cell.family = Some(if number.is_padded() || number.currency_code().is_some() {
                    Family::Padded
                } else {
                    Family::Number
                });
                cell.is_weak_number =
                    !matches!(number.notation(), Notation::Whole | Notation::Fraction);
                cell.by_convention = numbers.map(|number| number.map(Quantity::from));
            }
            None => cell.read_moment(text, short_years),
        }
        cell
    }

    fn read_moment(&mut self, text: &str, short_years: ShortYears) {
        let read = |order: DateOrder| Moment::read(text, order, short_years.century);
        let month_first = read(DateOrder::MonthFirst);
        // The order matters only if the cell starts with a number of one or two digits. Any other is parsed once.
        let has_an_order = matches!(text.as_bytes(), [b'0'..=b'9', a, b, ..] if !(a.is_ascii_digit() && b.is_ascii_digit()));
        let [day_first, year_first] = [DateOrder::DayFirst, DateOrder::YearFirst]
            .map(|order| if has_an_order { read(order) } else { month_first });
        let mut moments = [month_first, day_first];
        let is_short = [month_first, day_first, year_first]
            .iter()
            .flatten()
            .any(|moment| moment.has_short_year());
        if short_years.come_first && is_short {
            moments = [year_first; 2];
        }
        // A date with points, such as `01.02.03`, is written with the day first, so it casts no doubt on the year.
        let has_points = text.as_bytes().get(2) == Some(&b'.');
        self.may_start_with_year =
            year_first.is_some() && !moments.contains(&year_first) && !has_points;
        self.has_short_year = is_short;
        self.has_doubtful_century =
            moments.iter().flatten().any(|moment| moment.has_doubtful_century());
        self.family = moments.iter().flatten().next().map(|moment| match moment.precision() {
            Precision::Month => Family::Month,
            Precision::TimeOfDay => Family::Time,
            _ => Family::Date,
        });
        self.by_convention = moments.map(|moment| moment.map(Quantity::from));
    }

    /// The cell's readings as a quantity of `family`. Both are `None` if the cell belongs to another family.
    pub(crate) fn readings(&self, family: Family) -> Readings<'a> {
        let by_convention = match family {
            Family::Compact => [self.compact.map(Quantity::from); 2],
            _ if self.family == Some(family) => self.by_convention,
            _ => [None; 2],
        };
        Readings { text: example(self.text), by_convention }
    }

    /// The cell's value in a column of `family`. A `Padded` column also takes plain numbers, and a `Compact` column
    /// also takes ordinary dates.
    pub(crate) fn value(&self, family: Family, convention: usize) -> Option<Quantity> {
        let family = match (family, self.family?) {
            (Family::Padded, plain @ Family::Number) | (Family::Compact, plain @ Family::Date) => {
                plain
            }
            _ => family,
        };
        self.readings(family).by_convention[convention]
    }
}
