//! Values as text, which is how serde gives a type a decimal or a date.

use std::fmt::{Display, Write};

use arrow_buffer::i256;
use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::days::START_OF_1970;
use super::node::{Value, Zone};
use crate::source::rows::Appetite;

const OUT_OF_RANGE: &str = "this is outside the years -9999 to 9999";
const NO_ZONE: &str = "the column has no time zone; read it into a type for local times";

/// Replaces `text` by the value, in a form that a type with this appetite takes.
pub(super) fn spell(
    value: &Value<'_>,
    appetite: Appetite,
    text: &mut String,
) -> Result<(), &'static str> {
    let (takes_date, takes_local, takes_offset) = match appetite {
        Appetite::Moment { date, local, offset, .. } => (date, local, offset),
        _ => (true, true, true),
    };
    let wants_instant = takes_offset && !takes_local && !takes_date;
    text.clear();
    match *value {
        Value::Bool(truth) => add(text, truth),
        Value::Integer(integer) => add(text, integer),
        Value::Single(float) => add(text, float),
        Value::Double(float) => add(text, float),
        Value::Decimal(digits, scale) => add_decimal(text, digits, scale),
        Value::Text(own) => text.push_str(own),
        Value::Date(_) | Value::Moment(_, Zone::Local) if wants_instant => return Err(NO_ZONE),
        Value::Date(since) if takes_date => add(text, moment(since)?.date()),
        Value::Date(since) => add(text, moment(since)?),
        Value::Moment(since, zone) => {
            add(text, moment(since)?);
            if wants_instant || (zone == Zone::Utc && appetite == Appetite::AsWritten) {
                text.push('Z');
            }
        }
        Value::Time(since) => {
            add(text, Time::midnight().checked_add(since).map_err(|_| "this is no time of day")?)
        }
        Value::Duration(duration) => add(text, duration),
        _ => return Err("this cannot be read as text"),
    }
    Ok(())
}

fn add(text: &mut String, value: impl Display) {
    write!(text, "{value}").expect("a `String` takes any text");
}

fn moment(since: SignedDuration) -> Result<DateTime, &'static str> {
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
