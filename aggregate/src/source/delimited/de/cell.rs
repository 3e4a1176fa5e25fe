//! One cell as a value: the definition, which also tells the field's lane what to read ahead.

use std::fmt::Write;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{Deserializer, Error as _, Visitor};

use super::{Context, Slot};
use crate::source::cell::{self, DecimalMark, Moment, Notation, Number, Precision, plain_decimal};
use crate::source::rows::{Appetite, ReadErrorKind, RowError, Wants, visit_decimal};

#[derive(Clone, Copy)]
pub(super) struct Cell<'a, 'b> {
    pub(super) context: &'a Context<'b>,
    pub(super) slot: &'a Slot,
    pub(super) start: u32,
    pub(super) end: u32,
}

impl<'b> Cell<'_, 'b> {
    pub(super) fn text(self) -> &'b str {
        self.context.cells.between(self.start as usize, self.end as usize)
    }

    pub(super) fn is_missing(self, text: &str) -> bool {
        self.context.plan.options.missing.contains(text)
    }

    /// Whether its row ends before it.
    fn is_absent(self) -> bool {
        self.start == self.end && self.context.cells.text.as_bytes()[self.end as usize] == 0
    }

    #[cold]
    pub(super) fn locate(self, error: RowError) -> RowError {
        let column = &self.context.plan.layout.columns()[self.slot.column];
        error.of_cell(|error| {
            if self.is_absent() {
                error.in_column(column)
            } else {
                error.in_column(column).with_cell(self.text())
            }
        })
    }

    #[cold]
    fn no_value(self) -> RowError {
        RowError::custom(if self.is_absent() {
            "the row ends before this column"
        } else {
            "the value is missing, and the field is not an `Option`"
        })
    }

    /// The text of a cell that is not missing.
    fn value(self) -> Result<&'b str, RowError> {
        Some(self.text()).filter(|text| !self.is_missing(text)).ok_or_else(|| self.no_value())
    }

    fn number(self) -> Result<(Number, DecimalMark), RowError> {
        let text = self.value()?;
        Ok(self.context.plan.under(self.slot.column, |convention| convention.number(text))?)
    }

    /// Gives `read` the number as a program would write it.
    fn with_digits<T>(self, read: impl FnOnce(&str) -> Result<T, RowError>) -> Result<T, RowError> {
        let (mark, mut buffer) = (self.number()?.1, self.context.binding.buffer.borrow_mut());
        read(plain_decimal(self.text(), mark, &mut buffer).unwrap_or(self.text()))
    }

    /// Whole numbers in any spelling, `5.0` and `1e3` among them.
    fn integer<T: TryFrom<i64> + std::str::FromStr>(self) -> Result<T, RowError> {
        self.slot.want(Wants::Integer);
        if let Ok(integer) = self.value()?.parse() {
            return Ok(integer);
        }
        let real = self.number()?.0.to_f64();
        self.with_digits(|digits| {
            let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
            let exact =
                fraction.bytes().all(|digit| digit == b'0').then(|| whole.parse().ok()).flatten();
            let is_scaled = digits.contains(['e', 'E']) && real.fract() == 0.0 && real.abs() < 1e15;
            let scaled = || T::try_from(real as i64).ok().filter(|_| is_scaled || real == 0.0);
            exact.or_else(scaled).ok_or_else(|| {
                RowError::custom(format_args!(
                    "this is not a whole number in the range of `{}`",
                    std::any::type_name::<T>()
                ))
            })
        })
    }

    fn float(self) -> Result<f64, RowError> {
        let text = self.value()?;
        let plain = (self.slot.mark == b'.' && self.slot.mark_is_sure)
            .then(|| text.parse::<f64>().ok())
            .flatten();
        plain.filter(|plain| plain.is_normal()).map_or_else(|| Ok(self.number()?.0.to_f64()), Ok)
    }

    /// Gives a type that reads text the cell in the form that it takes.
    fn respelt<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        match self.slot.appetite.get() {
            Appetite::Unknown { .. } => Err(Appetite::learn(&self.slot.appetite, visitor)),
            Appetite::AsWritten if self.is_absent() => Err(self.no_value()),
            Appetite::AsWritten => visitor.visit_borrowed_str(self.text()),
            Appetite::Decimal => {
                // Text that is no number at all is the type's own to judge.
                let text = self.value()?;
                let is_number =
                    || DecimalMark::BOTH.iter().any(|&mark| Number::read(text, mark).is_some());
                match self.number() {
                    Err(_) if !is_number() => visitor.visit_borrowed_str(text),
                    _ => self.with_digits(|digits| visit_decimal(digits, visitor)),
                }
            }
            Appetite::Moment { date, local, offset, .. } => {
                let (text, plan) = (self.value()?, self.context.plan);
                let is_iso_date =
                    matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, b'0'..=b'9']);
                let read = || {
                    plan.under(self.slot.column, |convention| {
                        convention.moment(text, &plan.options)
                    })
                };
                let Some(moment) = (!(date && is_iso_date)).then(read).transpose()?.flatten()
                else {
                    return visitor.visit_borrowed_str(text);
                };
                let mut buffer = self.context.binding.buffer.borrow_mut();
                buffer.clear();
                write_moment(&mut buffer, moment, [date, local, offset])
                    .map_err(RowError::custom)?;
                visitor.visit_str(&buffer)
            }
        }
    }

    /// For a type that takes whatever the cell looks like.
    fn inferred<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let text = self.text();
        if self.is_missing(text) {
            return visitor.visit_unit();
        }
        let number =
            self.context.plan.under(self.slot.column, |convention| convention.number(text));
        match number.map(|(number, _)| number) {
            Ok(number)
                if !number.is_padded()
                    && number.unit().is_none()
                    && number.notation() != Notation::TrailingPoint =>
            {
                match number.whole() {
                    None => visitor.visit_f64(number.to_f64()),
                    Some(whole) => match (u64::try_from(whole), i64::try_from(whole)) {
                        (Ok(whole), _) => visitor.visit_u64(whole),
                        (_, Ok(whole)) => visitor.visit_i64(whole),
                        _ => visitor.visit_borrowed_str(text),
                    },
                }
            }
            Err(error) if error.kind() == ReadErrorKind::Ambiguous => Err(error.into()),
            _ => match text.parse() {
                Ok(truth) => visitor.visit_bool(truth),
                Err(_) => visitor.visit_borrowed_str(text),
            },
        }
    }
}

/// Writes ISO 8601 for a type that takes a date, a local time or a time with an offset.
fn write_moment(
    text: &mut String,
    moment: Moment,
    [date, local, offset]: [bool; 3],
) -> Result<(), &'static str> {
    let written = match (moment.precision(), moment.offset) {
        (Precision::TimeOfDay, _) => write!(text, "{}", moment.local.time()),
        (Precision::DayAndTime, Some(from_utc)) if !local && offset => {
            let minutes = from_utc.as_mins();
            write!(
                text,
                "{}{}{:02}:{:02}",
                moment.local,
                if minutes < 0 { '-' } else { '+' },
                minutes.abs() / 60,
                minutes.abs() % 60
            )
        }
        (_, None) if !local && !date && offset => {
            return Err("this has no offset from UTC; read it into a type for local times");
        }
        (Precision::Month | Precision::Day, _) if date || !local => {
            write!(text, "{}", moment.local.date())
        }
        // A type for local times would drop the offset.
        _ => write!(text, "{}", moment.in_utc()),
    };
    written.map_err(|_| "the date cannot be written")
}

macro_rules! integers {
    ($($method:ident $visit:ident;)*) => {$(
                fn $method<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
            visitor.$visit(self.integer()?)
        }
    )*};
}

impl<'b> Deserializer<'b> for Cell<'_, 'b> {
    type Error = RowError;

    integers! {
        deserialize_i8 visit_i8; deserialize_i16 visit_i16; deserialize_i32 visit_i32;
        deserialize_i64 visit_i64; deserialize_i128 visit_i128;
        deserialize_u8 visit_u8; deserialize_u16 visit_u16; deserialize_u32 visit_u32;
        deserialize_u64 visit_u64; deserialize_u128 visit_u128;
    }

    fn deserialize_f64<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if self.slot.appetite.get().may_be_decimal::<V::Value>() {
            return self.respelt(visitor);
        }
        self.slot.want(Wants::Float);
        visitor.visit_f64(self.float()?)
    }

    fn deserialize_f32<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        // To round twice differs only where the `f64` lies halfway between two `f32`s.
        let wide = self.float()?;
        let is_halfway = wide.to_bits() << 35 == 1 << 63 || wide.abs() < f32::MIN_POSITIVE.into();
        let narrow = if is_halfway && wide != 0.0 {
            self.with_digits(|digits| digits.parse().map_err(RowError::custom))?
        } else {
            wide as f32
        };
        if narrow.is_finite() != wide.is_finite() {
            return Err(RowError::custom("this is past the range of `f32`"));
        }
        visitor.visit_f32(narrow)
    }

    fn deserialize_bool<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let truth = match self.value()? {
            "1" | "t" | "T" | "y" | "Y" => Some(true),
            "0" | "f" | "F" | "n" | "N" => Some(false),
            word => cell::boolean(word),
        };
        visitor.visit_bool(
            truth.ok_or_else(|| {
                RowError::custom("this is not true or false, yes or no, or 1 or 0")
            })?,
        )
    }

    fn deserialize_str<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if self.slot.appetite.get() == Appetite::AsWritten {
            self.slot.want(Wants::Text);
        }
        self.respelt(visitor)
    }

    fn deserialize_string<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_char<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_borrowed_str(self.text())
    }

    fn deserialize_identifier<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_borrowed_str(self.text())
    }

    fn deserialize_bytes<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_borrowed_bytes(self.text().as_bytes())
    }

    fn deserialize_byte_buf<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if self.is_missing(self.text()) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'b>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'b>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_enum(BorrowedStrDeserializer::new(self.text()))
    }

    fn deserialize_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if self.slot.appetite.get() == Appetite::AsWritten {
            self.inferred(visitor)
        } else {
            self.respelt(visitor)
        }
    }

    fn deserialize_unit<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'b>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! { <V: Visitor<'b>> seq tuple tuple_struct map struct }
}
