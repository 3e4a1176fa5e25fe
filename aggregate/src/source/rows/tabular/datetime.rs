//! Writes a date or a time as a known type reads it.

use std::fmt::{self, Write};

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

use crate::known_types::{Temporal, TextForm};

/// What a cell holds.
#[derive(Clone, Copy)]
pub(crate) enum Stamp {
    Date(Date),
    Time(Time),
    /// A local time, and its offset from UTC if that is known.
    DateTime(DateTime, Option<SignedDuration>),
}

/// Replaces `text` with the stamp in the type's notation, or says why the type cannot hold the stamp.
pub(crate) fn write(
    stamp: Stamp,
    temporal: Temporal,
    notation: TextForm,
    text: &mut String,
) -> Result<(), &'static str> {
    text.clear();
    let takes_a_part = notation == TextForm::Jiff;
    let written = match (temporal, stamp) {
        (Temporal::Date, Stamp::Date(day)) => write!(text, "{day}"),
        (Temporal::Date, Stamp::DateTime(local, _))
            if takes_a_part || local.time() == Time::MIN =>
        {
            write!(text, "{}", local.date())
        }
        (Temporal::Date, Stamp::DateTime(..)) => {
            return Err("this has a time of day; read it into a type for a date and a time");
        }
        (Temporal::Time, Stamp::Time(time)) => write_time(time, notation, text),
        (Temporal::Time, Stamp::DateTime(local, _)) if takes_a_part => {
            write_time(local.time(), notation, text)
        }
        (Temporal::Time, _) => return Err("this has a date, and the field is a time of day"),
        (_, Stamp::Time(_)) => return Err("this is a time of day, with no date"),
        (Temporal::Local, Stamp::Date(day)) => write_local(day.into(), notation, text),
        // The type would drop the offset, so the time is converted to UTC first.
        (Temporal::Local, Stamp::DateTime(local, offset)) => {
            let in_utc = local.checked_sub(offset.unwrap_or_default());
            write_local(in_utc.map_err(|_| OUT_OF_RANGE)?, notation, text)
        }
        (Temporal::Instant, Stamp::DateTime(local, Some(offset))) => {
            write_local(local, notation, text).and_then(|()| write_offset(offset, notation, text))
        }
        (Temporal::Instant, _) => {
            return Err(
                "this has no offset from UTC and no time zone; read it into a type for local times",
            );
        }
    };
    written.map_err(|_| OUT_OF_RANGE)
}

pub(crate) const OUT_OF_RANGE: &str = "this is outside the years -9999 to 9999";

fn write_time(time: Time, notation: TextForm, text: &mut String) -> fmt::Result {
    let needs_fraction = notation == TextForm::TimeCrate && time.subsec_nanosecond() == 0;
    write!(text, "{time}{}", if needs_fraction { ".0" } else { "" })
}

fn write_local(local: DateTime, notation: TextForm, text: &mut String) -> fmt::Result {
    write!(text, "{}{}", local.date(), if notation == TextForm::TimeCrate { ' ' } else { 'T' })?;
    write_time(local.time(), notation, text)
}

/// Writes an offset, with its seconds if it has any. A type that cannot hold those then refuses the text.
fn write_offset(offset: SignedDuration, notation: TextForm, text: &mut String) -> fmt::Result {
    let (seconds, is_spaced) = (offset.as_secs().abs(), notation == TextForm::TimeCrate);
    text.extend(is_spaced.then_some(' '));
    text.push(if offset.is_negative() { '-' } else { '+' });
    write!(text, "{:02}:{:02}", seconds / 3600, seconds / 60 % 60)?;
    if is_spaced || seconds % 60 != 0 { write!(text, ":{:02}", seconds % 60) } else { Ok(()) }
}

/// Parses a date, a time or both in ISO 8601. A space may stand for the `T`.
#[cfg(any(feature = "parquet", feature = "arrow-60"))]
pub(crate) fn iso_stamp(text: &str) -> Option<Stamp> {
    let Ok(pieces) = jiff::fmt::temporal::Pieces::parse(text) else {
        // `Time` would silently drop an offset, so a time of day that has one is refused.
        return text.parse().ok().filter(|_| !text.contains(['+', '-'])).map(Stamp::Time);
    };
    let offset =
        pieces.to_numeric_offset().map(|offset| SignedDuration::from_secs(offset.seconds().into()));
    let stamp = pieces.time().map(|time| Stamp::DateTime(pieces.date().to_datetime(time), offset));
    Some(stamp.unwrap_or(Stamp::Date(pieces.date())))
}
