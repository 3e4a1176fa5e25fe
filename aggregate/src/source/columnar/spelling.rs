//! Values as text, which is how serde gives a type a decimal or a date.

use std::fmt::{Display, Write};

use arrow_buffer::i256;
use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::node::{Scalar, Zone};
use crate::source::rows::calendar::START_OF_1970;
use crate::source::rows::datetime::{OUT_OF_RANGE, Stamp};

/// The date or the time that a value is, if it is one. An `Unsaid` zone counts as UTC.
pub(super) fn stamp(value: &Scalar<'_>) -> Result<Option<Stamp>, &'static str> {
    Ok(Some(match *value {
        Scalar::Date(since) => Stamp::Date(datetime(since)?.date()),
        Scalar::DateTime(since, zone) => {
            Stamp::DateTime(datetime(since)?, (zone != Zone::Local).then_some(SignedDuration::ZERO))
        }
        Scalar::Time(since) => {
            Stamp::Time(Time::midnight().checked_add(since).map_err(|_| "this is no time of day")?)
        }
        _ => return Ok(None),
    }))
}

/// Replaces `text` by the value, as a CSV file would have it.
pub(super) fn spell(value: &Scalar<'_>, text: &mut String) -> Result<(), &'static str> {
    text.clear();
    match (value, stamp(value)?) {
        (_, Some(Stamp::Date(day))) => add(text, day),
        (_, Some(Stamp::Time(time))) => add(text, time),
        (Scalar::DateTime(_, Zone::Utc), Some(Stamp::DateTime(utc, _))) => {
            add(text, format_args!("{utc}Z"))
        }
        (_, Some(Stamp::DateTime(local, _))) => add(text, local),
        (Scalar::Bool(truth), _) => add(text, truth),
        (Scalar::Integer(integer), _) => add(text, integer),
        (Scalar::Single(float), _) => add(text, float),
        (Scalar::Double(float), _) => add(text, float),
        (&Scalar::Decimal(digits, scale), _) => add_decimal(text, digits, scale),
        (Scalar::Text(own), _) => text.push_str(own),
        (Scalar::Uuid(bytes), _) => uuid::write(bytes, text),
        (Scalar::Duration(duration), _) => add(text, duration),
        _ => return Err("this cannot be read as text"),
    }
    Ok(())
}

fn add(text: &mut String, value: impl Display) {
    write!(text, "{value}").expect("a `String` takes any text");
}

fn datetime(since: SignedDuration) -> Result<DateTime, &'static str> {
    DateTime::from(START_OF_1970).checked_add(since).map_err(|_| OUT_OF_RANGE)
}

fn add_decimal(text: &mut String, digits: i256, scale: i8) {
    match digits.to_i128().and_then(|digits| i64::try_from(digits).ok()) {
        Some(digits) => text.push_str(itoa::Buffer::new().format(digits)),
        None => add(text, digits),
    }
    let (sign, places) = (usize::from(digits.is_negative()), usize::from(scale.unsigned_abs()));
    if scale <= 0 {
        return text.extend(std::iter::repeat_n('0', places));
    }
    while text.len() <= sign + places {
        text.insert(sign, '0');
    }
    text.insert(text.len() - places, '.');
}

/// As in `550e8400-e29b-41d4-a716-446655440000`.
pub(super) mod uuid {
    pub(super) fn write(bytes: &[u8], text: &mut String) {
        for (place, byte) in bytes.iter().enumerate() {
            text.extend(matches!(place, 4 | 6 | 8 | 10).then_some('-'));
            super::add(text, format_args!("{byte:02x}"));
        }
    }

    #[cfg(feature = "parquet")]
    pub(in super::super) fn parse(text: &str) -> Option<[u8; 16]> {
        let digits = Some(text.replace('-', "")).filter(|digits| digits.len() == 32)?;
        u128::from_str_radix(&digits, 16).ok().map(u128::to_be_bytes)
    }
}
