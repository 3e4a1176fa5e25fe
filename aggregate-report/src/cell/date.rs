//! Dates and times as people write them. This splits the text; `jiff` knows the calendar.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time, datetime};

use super::Quantity;

pub(crate) const NANOS_PER_DAY: i128 = 86_400 * 1_000_000_000;

const EPOCH: DateTime = datetime(1970, 1, 1, 0, 0, 0, 0);
const LONGEST: usize = 64;

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The instant with the month first, and with the day first.
pub(super) fn read(text: &str) -> [Option<Quantity>; 2] {
    let parts = (6..=LONGEST).contains(&text.len()).then(|| split(text)).flatten();
    let Some((day, clock)) = parts else { return [None; 2] };
    days(day).unwrap_or_default().map(|day| {
        let local = day?.to_datetime(clock.map_or(Time::MIN, |clock| clock.time));
        let offset = clock.and_then(|clock| clock.offset);
        let nanos = (local.duration_since(EPOCH) - offset.unwrap_or_default()).as_nanos();
        let real = nanos as f64 / NANOS_PER_DAY as f64;
        Some(Quantity {
            exact: Some(nanos),
            real,
            rest: 0.0,
            detailed: clock.is_some(),
            unit: offset.map(|_| 'Z'),
        })
    })
}

/// An instant as ISO 8601, with or without its time.
pub(crate) fn format_instant(nanos: i128, with_time: bool, is_utc: bool) -> String {
    let limit = i128::from(i64::MAX);
    let instant = EPOCH
        .saturating_add(SignedDuration::from_nanos_i128(nanos.clamp(-limit * 1000, limit * 1000)));
    match (with_time, is_utc) {
        (false, _) => instant.date().to_string(),
        (true, false) => instant.to_string(),
        (true, true) => format!("{instant}Z"),
    }
}

#[derive(Clone, Copy)]
struct Clock {
    time: Time,
    offset: Option<SignedDuration>,
}

/// The text of the day, and the time that follows it.
fn split(text: &str) -> Option<(&str, Option<Clock>)> {
    let Some(colon) = text.find(':') else { return Some((text, None)) };
    let before_hour = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let day = before_hour.strip_suffix(['T', ' '])?.trim_end_matches([',', ' ']);
    Some((day, Some(clock(&text[before_hour.len()..])?)))
}

/// Takes a number of at least `fewest` and at most `most` digits off the front.
fn take_digits(text: &mut &str, fewest: usize, most: usize) -> Option<i32> {
    let len = text.bytes().take(most).take_while(u8::is_ascii_digit).count();
    let (digits, rest) = text.split_at(len);
    *text = rest;
    (len >= fewest)
        .then(|| digits.bytes().fold(0, |value, digit| value * 10 + i32::from(digit - b'0')))
}

fn take_word(text: &mut &str, word: &str) -> bool {
    let rest =
        text.split_at_checked(word.len()).filter(|(front, _)| front.eq_ignore_ascii_case(word));
    rest.map(|(_, rest)| *text = rest).is_some()
}

fn clock(mut text: &str) -> Option<Clock> {
    let text = &mut text;
    let mut hour = take_digits(text, 1, 2)?;
    let minute = take_word(text, ":").then(|| take_digits(text, 2, 2))??;
    let second = if take_word(text, ":") { take_digits(text, 2, 2)? } else { 0 };
    let mut nanos = 0;
    if take_word(text, ".") || take_word(text, ",") {
        let before = text.len();
        nanos = take_digits(text, 1, 9)? * 10_i32.pow(9 - (before - text.len()) as u32);
    }
    *text = text.trim_start();
    if let Some(half) = ["am", "pm"].iter().position(|half| take_word(text, half)) {
        hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as i32)?;
        *text = text.trim_start();
    }
    let mut offset =
        ["Z", "UTC", "GMT"].iter().any(|utc| take_word(text, utc)).then_some(SignedDuration::ZERO);
    if let Some(sign) =
        [("+", 1), ("-", -1)].iter().find_map(|(mark, sign)| take_word(text, mark).then_some(sign))
    {
        let hours = take_digits(text, 2, 2).filter(|hours| *hours < 24)?;
        let minutes = if take_word(text, ":") || !text.is_empty() {
            take_digits(text, 2, 2).filter(|minutes| *minutes < 60)?
        } else {
            0
        };
        offset = Some(SignedDuration::from_mins((sign * (hours * 60 + minutes)).into()));
    }
    let time = Time::new(hour as i8, minute as i8, second as i8, nanos).ok()?;
    text.is_empty().then_some(Clock { time, offset })
}

/// The day with the month first, and with the day first.
fn days(text: &str) -> Option<[Option<Date>; 2]> {
    if text.bytes().any(|byte| byte.is_ascii_alphabetic()) {
        return Some([with_month_name(text); 2]);
    }
    let separator =
        text.chars().find(|c| !c.is_ascii_digit()).filter(|c| ['-', '/', '.'].contains(c))?;
    let mut parts = text.split(separator);
    let (a, b, c, None) = (parts.next()?, parts.next()?, parts.next()?, parts.next()) else {
        return None;
    };
    if a.len() == 4 {
        return Some([date(a, small(b)?, c); 2]);
    }
    // With a short year, `1.2.10` is more likely a version and `1-2-10` a code.
    let is_padded = a.len() == 2 && b.len() == 2;
    if c.len() == 2 && !(separator == '/' || (separator == '.' && is_padded)) {
        return None;
    }
    // Nobody who writes dots puts the month first, so those mean the same under both.
    let day_first = date(c, small(b)?, a);
    Some([if separator == '.' { day_first } else { date(c, small(a)?, b) }, day_first])
}

/// `1 Feb 2024`, `Thursday, February 1st, 2024`, `01-Feb-24` or `2024-Feb-01`.
fn with_month_name(text: &str) -> Option<Date> {
    let named = |names: &[&str], word: &str| {
        names.iter().position(|name| {
            word.len() >= 3
                && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        })
    };
    let mut words =
        text.split([' ', ',', '-', '/', '.']).filter(|word| !word.is_empty()).peekable();
    words.next_if(|word| named(&WEEKDAYS, word).is_some());
    let (a, b, c, None) = (words.next()?, words.next()?, words.next()?, words.next()) else {
        return None;
    };
    let (year, month, day) = match named(&MONTHS, a) {
        Some(month) => (c, month, b),
        None if a.len() == 4 && a.bytes().all(|byte| byte.is_ascii_digit()) => {
            (a, named(&MONTHS, b)?, c)
        }
        None => (c, named(&MONTHS, b)?, a),
    };
    let day =
        ["st", "nd", "rd", "th"].iter().find_map(|suffix| day.strip_suffix(suffix)).unwrap_or(day);
    date(year, month as i8 + 1, day)
}

fn small(mut text: &str) -> Option<i8> {
    take_digits(&mut text, 1, 2).filter(|_| text.is_empty()).map(|value| value as i8)
}

fn date(mut year: &str, month: i8, day: &str) -> Option<Date> {
    let year = match (year.len(), take_digits(&mut year, 2, 4).filter(|_| year.is_empty())?) {
        (4, year) => year,
        // The rule of POSIX.
        (2, year @ ..69) => 2000 + year,
        (2, year) => 1900 + year,
        _ => return None,
    };
    Date::new(year as i16, month, small(day)?).ok()
}
