//! Finds out what text a field's type reads, so that a cell can be respelt for it.
//!
//! Decimals and dates of any crate ask serde for text, and so does a `String`. They are told apart by
//! offering their visitor a few texts, one in each trial of the row. The visitor's value is dropped,
//! so a `deserialize_with` function never sees those.

use std::cell::Cell;

use serde::de::{Error as _, Visitor};

use super::{Cause, RowError};

/// Texts that only a type with its own ideas takes: it gets cells as they are written.
const OWN_FORMS: [&str; 5] = ["?", "1,5", "13%", "03/02/2001", "$1"];
const PLAIN_FORMS: [&str; 5] =
    ["1234.5", "2001-02-03", "2001-02-03T04:05:06", "2001-02-03T04:05:06+01:00", "04:05:06"];

thread_local!(static HAS_TRIED: Cell<bool> = const { Cell::new(false) });

/// Whether a trial has spoilt a row since the last call. Its error would not do, since a field's
/// own code may swallow that.
pub(super) fn has_tried() -> bool {
    HAS_TRIED.replace(false)
}

/// What a type reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Appetite {
    AsWritten,
    Decimal,
    /// The forms of ISO 8601 that it takes.
    Moment {
        date: bool,
        local: bool,
        offset: bool,
        time: bool,
    },
    /// So many texts have been offered, and it took those plain ones whose bits are set.
    Unknown {
        offered: u8,
        taken: u8,
    },
}

impl Appetite {
    pub(crate) const UNKNOWN: Self = Self::Unknown { offered: 0, taken: 0 };

    /// For a type that asks for a float. With some features of its crate a `Decimal` does, and would
    /// lose digits by one.
    #[inline]
    pub(crate) fn may_be_decimal<T>(self) -> bool {
        size_of::<T>() > size_of::<f64>() && self != Self::AsWritten
    }

    /// Spends a visitor on the next trial. The row must then be read again.
    #[cold]
    pub(crate) fn learn<'de>(appetite: &Cell<Self>, visitor: impl Visitor<'de>) -> RowError {
        let Self::Unknown { offered, mut taken } = appetite.get() else {
            return Cause::Trial.into();
        };
        HAS_TRIED.set(true);
        let plain = usize::from(offered).checked_sub(OWN_FORMS.len());
        let text =
            plain.map_or_else(|| OWN_FORMS[usize::from(offered)], |index| PLAIN_FORMS[index]);
        let takes = visitor.visit_borrowed_str::<RowError>(text).is_ok();
        taken |= u8::from(takes) << plain.unwrap_or(0);
        let [decimal, date, local, offset, time] = [0, 1, 2, 3, 4].map(|bit| taken >> bit & 1 == 1);
        appetite.set(match plain {
            None if takes => Self::AsWritten,
            Some(0) if decimal => Self::Decimal,
            Some(last) if last + 1 == PLAIN_FORMS.len() && taken == 0 => Self::AsWritten,
            Some(last) if last + 1 == PLAIN_FORMS.len() => {
                Self::Moment { date, local, offset, time }
            }
            _ => Self::Unknown { offered: offered + 1, taken },
        });
        Cause::Trial.into()
    }
}

/// Gives a number to a decimal type. One of 16 bytes, as `Decimal` is, has 96 bits of digits and at
/// most 28 after the point, and would round a longer number in silence.
#[inline]
pub(crate) fn visit_decimal<'de, V: Visitor<'de>>(
    text: &str,
    visitor: V,
) -> Result<V::Value, RowError> {
    const PLACES: usize = 28;
    let long = (size_of::<V::Value>() == 16 && text.len() > PLACES)
        .then(|| text.split_once('.'))
        .flatten();
    let Some((whole, fraction)) =
        long.filter(|(_, fraction)| fraction.bytes().all(|byte| byte.is_ascii_digit()))
    else {
        return visitor.visit_str(text);
    };
    let fraction = fraction.trim_end_matches('0');
    let add = |sum: u128, digit: u8| {
        Some(sum * 10 + u128::from(digit - b'0')).filter(|sum| sum >> 96 == 0)
    };
    if fraction.len() > PLACES
        || whole
            .bytes()
            .chain(fraction.bytes())
            .filter(u8::is_ascii_digit)
            .try_fold(0, add)
            .is_none()
    {
        return Err(RowError::custom("this has more digits than a `Decimal` holds"));
    }
    visitor.visit_str(&text[..whole.len() + fraction.len() + usize::from(!fraction.is_empty())])
}
