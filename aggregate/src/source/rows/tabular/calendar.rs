//! Converts between [`Ticks`] and calendar dates and times.

use std::sync::LazyLock;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
use jiff::SignedDuration;
use jiff::civil::{Date, Time, date};

use super::typed::Ticks;
use crate::cpu::cold_path;
use crate::known_types::Temporal;

pub(crate) const DAY: i64 = 86_400;
pub(crate) const START_OF_1970: Date = date(1970, 1, 1);

/// The years 1 to 9998, in seconds since 1970. Every date type in `natives!` can hold these at any offset.
pub(crate) const COMMON_SECONDS: std::ops::Range<i64> = -719_162 * DAY..2_932_532 * DAY;

/// The years 1900 to 2099, in days since 1970. These dates are kept in a table, since looking one up takes a fifth as
/// long as computing it.
const LISTED_DAYS: std::ops::Range<i64> = -25_567..47_482;

/// The seconds since the first listed day. An earlier time wraps round to a number past the end of the table.
#[cfg_attr(not(debug_assertions), inline(always))]
fn since_listed(seconds: i64) -> u64 {
    seconds.wrapping_sub(LISTED_DAYS.start * DAY) as u64
}

/// This divides the same number as [`day_of`] does, so that the compiler makes one division for both.
#[cfg_attr(not(debug_assertions), inline(always))]
fn second_of_day(seconds: i64) -> u32 {
    if since_listed(seconds).cast_signed() < 0 {
        cold_path();
        return seconds.rem_euclid(DAY) as u32;
    }
    (since_listed(seconds) % DAY as u64) as u32
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn day_of<D: Copy>(seconds: i64, listed: &[D], work_out: fn(i64) -> Option<D>) -> Option<D> {
    let place = since_listed(seconds) / DAY as u64;
    match usize::try_from(place).ok().and_then(|place| listed.get(place)) {
        Some(day) => Some(*day),
        None => work_out(seconds.div_euclid(DAY)),
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn jiff_date(seconds: i64) -> Option<Date> {
    #[cold]
    fn work_out(days: i64) -> Option<Date> {
        START_OF_1970.checked_add(SignedDuration::from_secs(days.checked_mul(DAY)?)).ok()
    }
    static LISTED: LazyLock<Vec<Date>> =
        LazyLock::new(|| LISTED_DAYS.map_while(work_out).collect());
    day_of(seconds, &LISTED, work_out)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn chrono_date(seconds: i64) -> Option<NaiveDate> {
    #[cold]
    fn work_out(days: i64) -> Option<NaiveDate> {
        NaiveDate::from_epoch_days(days.try_into().ok()?)
    }
    static LISTED: LazyLock<Vec<NaiveDate>> =
        LazyLock::new(|| LISTED_DAYS.map_while(work_out).collect());
    day_of(seconds, &LISTED, work_out)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn jiff_time(at: Ticks) -> Option<Time> {
    let second = second_of_day(at.seconds);
    Time::new((second / 3600) as i8, (second / 60 % 60) as i8, (second % 60) as i8, at.nanos as i32)
        .ok()
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn chrono_time(at: Ticks) -> Option<NaiveTime> {
    NaiveTime::from_num_seconds_from_midnight_opt(second_of_day(at.seconds), at.nanos)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn chrono_datetime(at: Ticks) -> Option<NaiveDateTime> {
    Some(chrono_date(at.seconds)?.and_time(chrono_time(at)?))
}

/// Parses the commonest form of ISO 8601, as in `2024-02-13 10:00:00.25+01:00`, for a type that `holds` this kind of
/// value. `None` leaves the text to the slow path.
#[inline]
pub(crate) fn iso_ticks(text: &str, holds: Temporal) -> Option<Ticks> {
    if holds == Temporal::Time {
        return iso_clock(text.as_bytes()).and_then(|(time, rest)| rest.is_empty().then_some(time));
    }
    let (day, rest) = text.as_bytes().split_at_checked(10)?;
    let midnight = iso_day(day)? * DAY;
    let (time, rest) = match rest {
        [] => (Ticks::default(), rest),
        [b'T' | b' ', rest @ ..] => iso_clock(rest)?,
        _ => return None,
    };
    let offset: i32 = match *rest {
        [] if holds != Temporal::Instant => 0,
        [b'Z'] => 0,
        [sign @ (b'+' | b'-'), h0, h1, ref rest @ ..] => {
            // PostgreSQL and DuckDB leave out the minutes where there are none.
            let minutes = match *rest {
                [] => 0,
                [b':', m0, m1] => pair(m0, m1, 60)?,
                _ => return None,
            };
            (pair(h0, h1, 24)? * 3600 + minutes * 60) * if sign == b'-' { -1 } else { 1 }
        }
        _ => return None,
    };
    let seconds = midnight + time.seconds - i64::from(offset);
    COMMON_SECONDS.contains(&seconds).then_some(Ticks { seconds, nanos: time.nanos, offset })
}

/// What [`iso_ticks`] makes of a date with no time, such as `2024-02-13`. It is small enough to inline in a loop.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn iso_midnight(text: &str) -> Option<Ticks> {
    let seconds = iso_day(text.as_bytes())? * DAY;
    COMMON_SECONDS.contains(&seconds).then_some(Ticks { seconds, nanos: 0, offset: 0 })
}

/// The days since 1970 of a date such as `2024-02-13`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn iso_day(text: &[u8]) -> Option<i64> {
    /// The calendar repeats after 400 years, which have this many days.
    const CYCLE: i32 = 146_097;
    /// The first day of each month of the first cycle, and of the month after it. One lookup both checks a date and
    /// counts its days.
    static MONTHS: LazyLock<Vec<i32>> = LazyLock::new(|| {
        let firsts = date(0, 1, 1).series(jiff::Span::new().months(1)).take(400 * 12 + 1);
        firsts.map(|first| (first.duration_since(START_OF_1970).as_secs() / DAY) as i32).collect()
    });

    let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = text else { return None };
    let (century, year) = (pair(y0, y1, 100)? as usize, pair(y2, y3, 100)? as usize);
    let month = (century % 4 * 100 + year) * 12 + (pair(m0, m1, 13)? as usize).checked_sub(1)?;
    let &[first, next] = MONTHS.get(month..)?.first_chunk()?;
    let day = first + pair(d0, d1, 100)? - 1;
    (first..next).contains(&day).then(|| i64::from(day + (century / 4) as i32 * CYCLE))
}

/// A time such as `10:00:00.25`, and what follows it. A leap second is left to the slow path.
#[inline]
fn iso_clock(text: &[u8]) -> Option<(Ticks, &[u8])> {
    let (&[h0, h1, b':', m0, m1, b':', s0, s1], mut rest) = text.split_first_chunk()? else {
        return None;
    };
    let seconds = pair(h0, h1, 24)? * 3600 + pair(m0, m1, 60)? * 60 + pair(s0, s1, 60)?;
    let mut nanos: u32 = 0;
    if let [b'.', after @ ..] = rest {
        let places = after.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let (digits, left) =
            after.split_at_checked(places).filter(|_| (1..=9).contains(&places))?;
        let fraction = digits.iter().fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'));
        (nanos, rest) = (fraction * 10_u32.pow(9 - places as u32), left);
    }
    Some((Ticks { seconds: seconds.into(), nanos, offset: 0 }, rest))
}

/// Two digits, if they make less than `limit`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn pair(tens: u8, ones: u8, limit: i32) -> Option<i32> {
    let [tens, ones] = [tens, ones].map(|digit| i32::from(digit.wrapping_sub(b'0')));
    // A byte that is not a digit becomes 10 or more. For `tens`, that fails the limit, which is at most 100.
    Some(tens * 10 + ones).filter(|&value| ones < 10 && value < limit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_checked_and_counted_as_in_jiff() {
        for year in (0..=9999).step_by(7).chain([1900, 2000, 2100, 9999]) {
            for (month, day) in (0..=13).flat_map(|m| [0, 1, 28, 29, 30, 31, 32].map(|d| (m, d))) {
                let text = format!("{year:04}-{month:02}-{day:02}");
                let since = Date::new(year, month, day).map(|d| d.duration_since(START_OF_1970));
                assert_eq!(
                    iso_day(text.as_bytes()),
                    since.ok().map(|s| s.as_hours() / 24),
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn an_offset_reads_as_in_jiff_or_is_left_to_it() {
        let read =
            |offset: &str| iso_ticks(&format!("2024-02-13 10:00:00.25{offset}"), Temporal::Instant);
        for offset in ["Z", "+00", "-05", "+23", "+05:30", "-00:45"] {
            let expected: jiff::Timestamp =
                format!("2024-02-13 10:00:00.25{offset}").parse().unwrap();
            let ticks = read(offset).unwrap();
            assert_eq!(
                (ticks.seconds, ticks.nanos),
                (expected.as_second(), 250_000_000),
                "{offset}"
            );
        }
        for offset in ["", "+5", "+24", "+05:", "+053", "+05:60", "+05:30:10"] {
            assert!(read(offset).is_none(), "{offset}");
        }
    }
}
