//! Numbers and dates as people read them.

use crate::quoting::{excerpt, grouped};
use crate::{ColumnReport, ColumnType, Value};

/// A number whose magnitude is outside this range is written with an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-5..1e16;

/// If all of a column's integers are in this range, they are most likely years, and get no thousands separator.
const YEARS: std::ops::RangeInclusive<i128> = 1500..=2200;

/// How much room a figure may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Room {
    /// A value of the column is shown whole.
    Full,
    /// About four digits, or a date.
    Brief,
    /// About seven characters.
    Tight,
}

/// Formats the figures of one column, in the same way for every group.
pub(super) struct Speller {
    room: Room,
    is_year: bool,
    /// About how many leading digits all the column's values share. Rounding keeps that many more, or the values
    /// would all look the same.
    shared_digits: i32,
    /// How many characters the least and the greatest date share.
    shared_date: usize,
}

impl Speller {
    pub(super) fn new(column: &ColumnReport, room: Room) -> Self {
        let mut speller = Self { room, is_year: false, shared_digits: 0, shared_date: 0 };
        let shared = |low: f64, high: f64| {
            (low.abs().max(high.abs()) / (high - low)).log10().clamp(0.0, 12.0) as i32
        };
        match column.min.as_ref().zip(column.max.as_ref()) {
            Some((&Value::Integer(low), &Value::Integer(high))) => {
                speller.is_year = YEARS.contains(&low) && YEARS.contains(&high);
                speller.shared_digits =
                    if low < high { shared(low as f64, high as f64) } else { 0 };
            }
            Some((&Value::Float(low), &Value::Float(high))) if low < high => {
                speller.shared_digits = shared(low, high)
            }
            Some((Value::Date(low), Value::Date(high))) => {
                speller.shared_date =
                    low.bytes().zip(high.bytes()).take_while(|(a, b)| a == b).count();
            }
            _ => {}
        }
        speller
    }

    fn digits(&self) -> i32 {
        if self.room == Room::Full { 6 } else { 4 }
    }

    /// Formats a value that occurs in the column, with all its digits if there is room.
    pub(super) fn value(&self, value: &Value) -> String {
        match *value {
            Value::Float(float) if self.room == Room::Full => self.plain(float),
            _ => self.rounded(value),
        }
    }

    /// Formats a computed value, rounded to the digits that there is room for.
    pub(super) fn rounded(&self, value: &Value) -> String {
        match value {
            &Value::Integer(integer)
                if self.room == Room::Full || integer.unsigned_abs() < 100_000 =>
            {
                self.separated(&integer.to_string())
            }
            &Value::Integer(integer) => {
                self.float(integer as f64, self.digits() + self.shared_digits)
            }
            &Value::Float(float) => self.float(float, self.digits() + self.shared_digits),
            Value::Date(date) => self.date(date).to_owned(),
            Value::Text(text) => excerpt(text),
        }
    }

    /// Formats a sum of `count` values, or a mean if `count` is 1. A result smaller than the values' rounding error
    /// is shown as 0.
    pub(super) fn total(&self, value: &Value, count: u64, column: &ColumnReport) -> String {
        let noise =
            column.std_dev.filter(|_| column.column_type == ColumnType::Float).unwrap_or(0.0)
                * f64::EPSILON
                * count as f64;
        match *value {
            Value::Float(float) if float.abs() < noise && noise.is_finite() => "0".to_owned(),
            Value::Float(float) if count > 1 => self.float(float, 12),
            Value::Integer(sum) if count > 1 => {
                format!("{}{}", if sum < 0 { "-" } else { "" }, grouped(sum.unsigned_abs()))
            }
            _ => self.rounded(value),
        }
    }

    pub(super) fn deviation(&self, column: &ColumnReport) -> Option<String> {
        const UNITS: [(f64, &str, &str); 4] = [
            (1.0, " days", "d"),
            (24.0, " hours", "h"),
            (1440.0, " min", "m"),
            (86_400.0, " s", "s"),
        ];
        let deviation = column.std_dev?;
        if matches!(
            column.column_type,
            ColumnType::Integer | ColumnType::Float | ColumnType::Duration
        ) {
            return Some(self.float(deviation, self.digits()));
        }
        let fits =
            |(in_a_day, ..): &(f64, &str, &str)| deviation == 0.0 || deviation * in_a_day >= 1.0;
        let (in_a_day, word, letter) = UNITS.into_iter().find(fits).unwrap_or(UNITS[3]);
        Some(
            self.float(deviation * in_a_day, self.digits() - 1)
                + if self.room == Room::Full { word } else { letter },
        )
    }

    pub(super) fn count(&self, count: u64) -> String {
        if self.room == Room::Tight && count >= 100_000 {
            self.float(count as f64, 3)
        } else {
            grouped(count)
        }
    }

    fn date<'a>(&self, date: &'a str) -> &'a str {
        let (day, time) = date.split_once('T').unwrap_or(if date.contains(':') {
            ("", date)
        } else {
            (date, "")
        });
        // Where room is short, show the part that varies: the time if all values are on one day, and the month if
        // they span several years.
        let is_one_day = !time.is_empty() && self.shared_date >= day.len();
        match self.room {
            Room::Full => date,
            _ if is_one_day => time.get(.."00:00:00".len()).unwrap_or(time),
            Room::Tight if self.shared_date < "1970".len() => {
                day.get(.."1970-01".len()).unwrap_or(day)
            }
            _ => day,
        }
    }

    /// Formats a float with `digits` significant digits. A longer whole part is kept in full if there is room, and
    /// is otherwise shortened with a suffix such as `M`.
    pub(super) fn float(&self, float: f64, digits: i32) -> String {
        const SUFFIXES: [(f64, &str); 4] = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
        let to_digits = |digits: i32| {
            format!("{float:.*e}", digits.clamp(1, 16) as usize - 1).parse().unwrap_or(float)
        };
        let (size, longest) = (float.abs(), if self.room == Room::Tight { 1e5 } else { 1e9 });
        let is_long = self.room != Room::Full
            && size >= longest
            && size < 1e15
            && size >= 10_f64.powi(digits);
        match SUFFIXES.into_iter().find(|(unit, _)| is_long && size >= *unit) {
            Some((unit, suffix)) => self.float(float / unit, digits) + suffix,
            None if size >= 10_f64.powi(digits) && PLAIN_SIZES.contains(&size) => {
                self.plain(float.round())
            }
            None if self.room == Room::Tight && size < 0.1 => self.plain(to_digits(digits - 2)),
            None => self.plain(to_digits(digits)),
        }
    }

    /// Formats a float with the fewest digits that parse back to the same value.
    fn plain(&self, float: f64) -> String {
        if float == 0.0 || PLAIN_SIZES.contains(&float.abs()) {
            // Adding 0 turns -0.0 into 0.0.
            self.separated(&(float + 0.0).to_string())
        } else {
            format!("{float:e}")
        }
    }

    fn separated(&self, number: &str) -> String {
        let (sign, size) = number.split_at(usize::from(number.starts_with('-')));
        let (whole, rest) = size.split_at(size.find('.').unwrap_or(size.len()));
        whole
            .parse::<u128>()
            .ok()
            .filter(|_| !self.is_year)
            .map_or(number.to_owned(), |whole| format!("{sign}{}{rest}", grouped(whole)))
    }
}

/// Formats a share. Rounding never gives `0%` unless `part` is 0, or `100%` unless it is everything.
pub(super) fn percent(part: u64, all: u64) -> String {
    match 100.0 * part as f64 / all as f64 {
        _ if all == 0 => String::new(),
        _ if part == 0 => "0%".to_owned(),
        _ if part >= all => "100%".to_owned(),
        ..0.1 => "<0.1%".to_owned(),
        share => format!("{:.1}%", share.min(99.9)),
    }
}

/// The number of characters after a figure's units digit. It is `None` for a date or a text.
fn overhang(figure: &str) -> Option<usize> {
    let size = figure.trim_start_matches(['~', '<', '-']);
    let rest = size.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
    (rest.len() < size.len() && !rest.starts_with(['-', ':']) && rest.is_ascii())
        .then_some(rest.len())
}

/// Pads the figures with spaces after them, so that their units digits line up when they are set to the right.
pub(super) fn lined_up(figures: &[String]) -> Vec<String> {
    let most = figures.iter().filter_map(|figure| overhang(figure)).max().unwrap_or(0);
    let padding = |figure: &str| " ".repeat(overhang(figure).map_or(0, |own| most - own));
    figures.iter().map(|figure| figure.clone() + &padding(figure)).collect()
}

/// The length of the bar for `count`, where `most` gets `steps`. It is rounded up, so that only 0 has no bar.
pub(super) fn bar_length(count: u128, most: u128, steps: usize) -> usize {
    (count * steps as u128).div_ceil(most.max(1)) as usize
}
