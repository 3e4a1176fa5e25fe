//! Dates and times. `jiff` parses the standard forms and validates dates; this module splits the other spellings into
//! their parts.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time, date};
use jiff::fmt::temporal::Pieces;
use jiff::fmt::{rfc2822, strtime};

use super::clock::{self, Clock, take_digits};

const EPOCH: Date = date(1970, 1, 1);
const LENGTHS: std::ops::RangeInclusive<usize> = 4..=96;

/// By default, a two-digit year is one of the hundred years that start with this one, as in POSIX.
const POSIX_CENTURY: u16 = 1969;

/// Spreadsheets read these two-digit years as 19xx, and POSIX reads them as 20xx.
const DOUBTFUL_YEARS: std::ops::Range<u8> = 30..69;

/// The formats of web servers' logs, of C's `ctime` and of the `date` command.
const LOG_FORMATS: [&str; 4] = [
    "%d/%b/%Y:%H:%M:%S %z",
    "%a %b %e %H:%M:%S %Y",
    "%a %b %e %H:%M:%S %z %Y",
    "%a %b %e %H:%M:%S UTC %Y",
];

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// How to read a date of three numbers that does not start with a year of four digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// `01/02/03` is 2 January 2003.
    MonthFirst,
    /// `01/02/03` is 1 February 2003.
    DayFirst,
    /// `01/02/03` is 3 February 2001.
    YearFirst,
}

impl DateOrder {
    pub(crate) const ALL: [Self; 3] = [Self::MonthFirst, Self::DayFirst, Self::YearFirst];
}

/// Which parts of a date and a time a [`Moment`] has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// `2024-02`
    Month,
    /// `2024-02-13`
    Day,
    /// `2024-02-13 10:00`
    DayAndTime,
    /// `10:00`
    TimeOfDay,
}

/// The month, day or time that a cell spells. It displays as ISO 8601, in UTC if it has an offset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Moment {
    /// The date and time as written, before any offset is applied.
    pub(crate) local: DateTime,
    pub(crate) offset: Option<SignedDuration>,
    precision: Precision,
    short_year: Option<u8>,
}

impl Moment {
    /// Reads a cell that is already trimmed of spaces. A two-digit year is one of the hundred years that start with
    /// `century`, which is 1969 by default.
    #[must_use]
    pub fn read(text: &str, order: DateOrder, century: Option<u16>) -> Option<Self> {
        let starts_with_name =
            || named(&MONTHS, text.get(..3)?).or_else(|| named(&WEEKDAYS, text.get(..3)?));
        let is_digit_first = text.as_bytes().first()?.is_ascii_digit();
        if !LENGTHS.contains(&text.len()) || !(is_digit_first || starts_with_name().is_some()) {
            return None;
        }
        let spelling = Spelling { order, century: century.unwrap_or(POSIX_CENTURY) };
        iso(text).or_else(|| spelling.read(text)).or_else(|| from_logs(text))
    }

    fn new(day: Date, clock: Option<Clock>) -> Self {
        Self {
            local: day.to_datetime(clock.map_or(Time::MIN, |clock| clock.time)),
            offset: clock.and_then(|clock| clock.offset),
            precision: if clock.is_some() { Precision::DayAndTime } else { Precision::Day },
            short_year: None,
        }
    }

    /// The nanoseconds since the start of 1970, in UTC if the cell has an offset. For a time of day, they count from
    /// midnight.
    #[must_use]
    pub fn nanoseconds(self) -> i128 {
        (self.local.duration_since(EPOCH.into()) - self.offset.unwrap_or_default()).as_nanos()
    }

    /// Whether the cell is a month, a day, a day with a time, or a time of day.
    #[must_use]
    pub fn precision(self) -> Precision {
        self.precision
    }

    /// Whether it was written with an offset from UTC, or as UTC.
    #[must_use]
    pub fn has_offset(self) -> bool {
        self.offset.is_some()
    }

    /// Whether its year was written in two digits.
    #[must_use]
    pub fn has_short_year(self) -> bool {
        self.short_year.is_some()
    }

    /// Whether its year was written as `30` to `68`. Spreadsheets and POSIX put those years in different centuries.
    #[must_use]
    pub fn has_doubtful_century(self) -> bool {
        self.short_year.is_some_and(|year| DOUBTFUL_YEARS.contains(&year))
    }

    fn in_utc(self) -> DateTime {
        self.offset.map_or(self.local, |offset| self.local.saturating_sub(offset))
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.precision {
            Precision::Month => self.local.strftime("%Y-%m").fmt(f),
            Precision::Day => self.local.date().fmt(f),
            Precision::DayAndTime => {
                write!(f, "{}{}", self.in_utc(), if self.has_offset() { "Z" } else { "" })
            }
            Precision::TimeOfDay => self.local.time().fmt(f),
        }
    }
}

fn iso(text: &str) -> Option<Moment> {
    // jiff's errors are slow to build, so jiff is given only text that has the shape of an ISO date.
    let is_likely = match text.as_bytes() {
        [_, _, _, _, b'-', _, _, b'-', _, _, ..] => true,
        [b'1' | b'2', _, _, _, b'0' | b'1', _, b'0'..=b'3', _, rest @ ..] => {
            matches!(rest, [] | [b'T', ..])
        }
        _ => false,
    };
    let pieces = Pieces::parse(Some(text).filter(|_| is_likely)?).ok()?;
    let offset =
        pieces.to_numeric_offset().map(|offset| SignedDuration::from_secs(offset.seconds().into()));
    // A zone name with no offset is refused, since resolving it would need a time zone database.
    (offset.is_some() || pieces.time_zone_annotation().is_none())
        .then(|| Moment::new(pieces.date(), pieces.time().map(|time| Clock { time, offset })))
}

fn from_logs(text: &str) -> Option<Moment> {
    if text.len() < 20 || !text.contains(':') {
        return None;
    }
    let seconds = |offset: jiff::tz::Offset| SignedDuration::from_secs(offset.seconds().into());
    let by_format = |format: &&str| {
        let parts = strtime::parse(format, text).ok()?;
        let offset =
            parts.offset().map(seconds).or(format.contains("UTC").then_some(SignedDuration::ZERO));
        Some((parts.to_datetime().ok()?, offset))
    };
    // RFC 2822 allows any word as a zone, and an unknown one would be read as UTC. So only these are accepted.
    let has_known_zone = || {
        ["UT", "EST", "EDT", "CST", "CDT", "MST", "MDT", "PST", "PDT"]
            .iter()
            .any(|zone| text.rsplit(' ').next() == Some(zone))
    };
    let by_mail =
        || rfc2822::parse(text).ok().map(|zoned| (zoned.datetime(), Some(seconds(zoned.offset()))));
    let (local, offset) =
        LOG_FORMATS.iter().find_map(by_format).or_else(|| has_known_zone().then(by_mail)?)?;
    Some(Moment::new(local.date(), Some(Clock { time: local.time(), offset })))
}

#[derive(Clone, Copy)]
struct Spelling {
    order: DateOrder,
    century: u16,
}

/// The year, the month and the day. The year and the day are still text, and have not been checked.
type Day<'a> = (&'a str, i8, &'a str);

impl Spelling {
    fn read(self, text: &str) -> Option<Moment> {
        let Some(colon) = text.find(':') else {
            return month(text).or_else(|| self.day(text, None));
        };
        // The hour is the digits just before the first colon. Whatever comes before the hour must be the date.
        let before_hour = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let clock = clock::read(&text[before_hour.len()..])?;
        if before_hour.is_empty() {
            let time =
                Moment { precision: Precision::TimeOfDay, ..Moment::new(EPOCH, Some(clock)) };
            return clock.offset.is_none().then_some(time);
        }
        self.day(before_hour.strip_suffix(['T', ' '])?.trim_end_matches([',', ' ']), Some(clock))
    }

    fn day(self, text: &str, clock: Option<Clock>) -> Option<Moment> {
        let has_name = text.bytes().any(|byte| byte.is_ascii_alphabetic());
        let (mut year, month, day) =
            if has_name { Self::with_month_name(text) } else { self.of_numbers(text) }?;
        let (len, written) =
            (year.len(), take_digits(&mut year, 2, 4).filter(|_| year.is_empty())?);
        let century = i32::from(self.century);
        let (year, short_year) = match len {
            4 => (written, None),
            2 => (century + (written - century).rem_euclid(100), Some(written as u8)),
            _ => return None,
        };
        Some(Moment {
            short_year,
            ..Moment::new(Date::new(year.try_into().ok()?, month, small(day)?).ok()?, clock)
        })
    }

    fn of_numbers(self, text: &str) -> Option<Day<'_>> {
        let separator =
            text.chars().find(|c| !c.is_ascii_digit()).filter(|c| ['-', '/', '.'].contains(c))?;
        // A dot after a number makes it an ordinal, as in `2023.03.14.` and `14. 3. 2023`.
        let is_ordinal = separator == '.';
        let text = text.strip_suffix('.').filter(|_| is_ordinal).unwrap_or(text);
        let mut parts = text
            .split(separator)
            .map(|part| part.strip_prefix(' ').filter(|_| is_ordinal).unwrap_or(part));
        let (a, b, c, None) = (parts.next()?, parts.next()?, parts.next()?, parts.next()) else {
            return None;
        };
        if a.len() == 4 || self.order == DateOrder::YearFirst {
            return Some((a, small(b)?, c));
        }
        // With a short year, `1.2.10` is more likely a version and `1-2-10` a code.
        let is_padded = a.len() == 2 && b.len() == 2;
        if c.len() == 2 && !(separator == '/' || (separator == '.' && is_padded)) {
            return None;
        }
        // A date written with dots never has the month first, whatever the order of its column.
        if separator == '.' || self.order == DateOrder::DayFirst {
            Some((c, small(b)?, a))
        } else {
            Some((c, small(a)?, b))
        }
    }

    /// `1 Feb 2024`, `Thursday, February 1st, 2024`, `01-Feb-24` or `2024-Feb-01`.
    fn with_month_name(text: &str) -> Option<Day<'_>> {
        let mut words = words(text).peekable();
        words.next_if(|word| named(&WEEKDAYS, word).is_some());
        let (a, b, c, None) = (words.next()?, words.next()?, words.next()?, words.next()) else {
            return None;
        };
        let is_year_first = a.len() == 4 && a.bytes().all(|byte| byte.is_ascii_digit());
        let (year, month, day) = match named(&MONTHS, a) {
            Some(month) => (c, month, b),
            None if is_year_first => (a, named(&MONTHS, b)?, c),
            None => (c, named(&MONTHS, b)?, a),
        };
        Some((
            year,
            month,
            ["st", "nd", "rd", "th"]
                .iter()
                .find_map(|suffix| day.strip_suffix(suffix))
                .unwrap_or(day),
        ))
    }
}

/// Reads `2024-02`, `02/2024` or `Feb 2024`. A point is not a separator here, since `2024.02` is a number.
fn month(text: &str) -> Option<Moment> {
    let (a, b) = text.split_once(['-', '/', ' '])?;
    let (year, month) =
        if b.len() == 4 && b.as_bytes()[0].is_ascii_digit() { (b, a) } else { (a, b) };
    let by_number = || small(month).filter(|_| month.len() == 2 && !text.contains(' '));
    let year: i16 = year.parse().ok().filter(|year| (1000..3000).contains(year))?;
    let first = Date::new(year, named(&MONTHS, month).or_else(by_number)?, 1).ok()?;
    Some(Moment { precision: Precision::Month, ..Moment::new(first, None) })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', ',', '-', '/', '.']).filter(|word| !word.is_empty())
}

/// The position, counting from 1, of the name that starts with `word`. The word needs at least three letters.
fn named(names: &[&str], word: &str) -> Option<i8> {
    let starts = |name: &&str| {
        word.len() >= 3
            && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    names.iter().position(starts).map(|index| index as i8 + 1)
}

fn small(mut text: &str) -> Option<i8> {
    take_digits(&mut text, 1, 2).filter(|_| text.is_empty()).map(|value| value as i8)
}
