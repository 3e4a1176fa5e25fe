//! Reads the value in the text that a date, a duration or an address gives to serde.

use std::net::{IpAddr, SocketAddr};

use jiff::civil::{Date, date};
use jiff::{SignedDuration, Span, SpanRelativeTo};

use super::cell::{Cell, CellKind, IpVersion, NANOS_IN_SECOND};
use crate::known_types::Temporal;
use crate::known_types::written::Written;

pub(super) const NANOS_IN_DAY: i128 = 86_400 * NANOS_IN_SECOND;

/// The cell for a text that a known type wrote. `None` means that it stays text, as a `Span` of months does, since
/// that has no fixed length.
pub(super) fn cell(written: Written, text: &str) -> Option<Cell<'_>> {
    let (kind, number) = match written {
        Written::Temporal(Temporal::Time) => (CellKind::Temporal(Temporal::Time), clock(text)?),
        Written::Temporal(holds) => (CellKind::Temporal(holds), since_1970(text)?),
        Written::IsoDuration => (CellKind::Duration, iso_duration(text)?.as_nanos()),
        Written::Seconds => (CellKind::Duration, seconds(text)?),
        Written::Address => address(text)?,
        Written::Enum(names) => {
            (CellKind::Variant, names.iter().position(|name| text.starts_with(name))? as i128)
        }
        Written::Decimal | Written::Sign | Written::BigUint | Written::SecondsAndNanos => {
            return None;
        }
    };
    Some(Cell::new(kind, number, text))
}

fn iso_duration(text: &str) -> Option<SignedDuration> {
    let with_days = |_| text.parse::<Span>()?.to_duration(SpanRelativeTo::days_are_24_hours());
    text.parse().or_else(with_days).ok()
}

fn address(text: &str) -> Option<(CellKind, i128)> {
    let with_port = |_| text.parse::<SocketAddr>().map(|socket| socket.ip());
    Some(match text.parse().or_else(with_port).ok()? {
        IpAddr::V4(ip) => (CellKind::Address(IpVersion::V4), ip.to_bits().into()),
        IpAddr::V6(ip) => {
            // The offset makes the signed number sort as the unsigned address does.
            (CellKind::Address(IpVersion::V6), i128::MIN.wrapping_add_unsigned(ip.to_bits()))
        }
    })
}

/// The nanoseconds since 1970 of a date such as `2024-02-13`. A time may follow after a `T` or a space, and a UTC
/// offset after that is subtracted.
///
/// None of the parsers of jiff, chrono and time takes the texts of all three: each writes a year outside 0 to 9999
/// in its own way, and `time` puts a space before the offset.
fn since_1970(text: &str) -> Option<i128> {
    // The year has any length, and may start with a minus sign. The fields after it have fixed widths.
    let year_end = 1 + text.bytes().skip(1).position(|byte| byte == b'-')?;
    let (year, rest) = text.split_at(year_end);
    let midnight = midnight(year.parse().ok()?, two_digits(rest, 1)?, two_digits(rest, 4)?)?;
    let Some(rest) = rest.get(7..) else { return Some(midnight) };
    let (time, offset) = split_clock(rest);
    let offset = match offset.trim_start().split_at_checked(1) {
        Some(("+", offset)) => clock(split_clock(offset).0)?,
        Some(("-", offset)) => -clock(split_clock(offset).0)?,
        _ => 0,
    };
    Some(midnight + clock(time)? - offset)
}

/// Splits a leading time or offset from the text that follows it.
fn split_clock(text: &str) -> (&str, &str) {
    let end = text.bytes().position(|byte| !matches!(byte, b'0'..=b':' | b'.'));
    text.split_at(end.unwrap_or(text.len()))
}

fn two_digits(text: &str, place: usize) -> Option<i8> {
    text.get(place..place + 2)?.parse().ok()
}

fn midnight(year: i32, month: i8, day: i8) -> Option<i128> {
    // The calendar repeats every 400 years, which brings chrono's years into jiff's range.
    const DAYS_IN_400_YEARS: i128 = 146_097;
    let alike = Date::new(year.rem_euclid(400) as i16, month, day).ok()?;
    let cycles = i128::from(year.div_euclid(400)) * DAYS_IN_400_YEARS * NANOS_IN_DAY;
    Some(alike.duration_since(date(1970, 1, 1)).as_nanos() + cycles)
}

/// The nanoseconds of `10:30`, `10:30:05` or `10:30:05.25`. A leap second is the last instant of its minute.
fn clock(text: &str) -> Option<i128> {
    const MINUTE: i128 = 60 * NANOS_IN_SECOND;
    let minutes = i128::from(two_digits(text, 0)?) * 60 + i128::from(two_digits(text, 3)?);
    Some(minutes * MINUTE + text.get(6..).map_or(Some(0), seconds)?.min(MINUTE - 1))
}

/// The nanoseconds of `5` or `-5.25`.
fn seconds(text: &str) -> Option<i128> {
    let point = text.bytes().position(|byte| byte == b'.');
    let (whole, fraction) = point.map_or((text, "0"), |point| (&text[..point], &text[point + 1..]));
    let scale = 10_u32.pow(9_u32.checked_sub(fraction.len() as u32)?);
    let (whole, fraction): (i64, u32) = (whole.parse().ok()?, fraction.parse().ok()?);
    // The sign is read from the text, since the whole part of `-0.5` parses as 0.
    let sign = if text.starts_with('-') { -1 } else { 1 };
    Some(i128::from(whole) * NANOS_IN_SECOND + sign * i128::from(fraction * scale))
}
