//! Reads one cell as a value. This is the definition, which the fast path in [`column`](super::column) must equal.
//!
//! Spellings such as `1.234,5` are converted only for primitives and [known](Known) types. Any other type gets the cell
//! as it is written.

use std::cell::RefCell;
use std::str::FromStr;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{Deserializer, Error as _, Visitor};

use crate::known_types::digits::{self, visit_decimal};
use crate::known_types::{self, Known, Temporal};
use crate::source::cell::{DecimalMark, Notation, Number, Precision, plain_decimal};
use crate::source::delimited::Cells;
use crate::source::delimited::plan::Plan;
use crate::source::rows::calendar::iso_day;
use crate::source::rows::datetime::{self, Stamp};
use crate::source::rows::{ReadError, ReadErrorKind, RowError, methods, truth};

/// The serial numbers that spreadsheets give to the days from 1900 to about 2200.
const SERIAL_DAYS: std::ops::Range<f64> = 1.0..110_000.0;

/// What all the rows of a block share.
pub(super) struct Context<'b> {
    pub(super) cells: Cells<'b>,
    pub(super) plan: &'b Plan,
    /// Holds a cell that has been normalised.
    pub(super) buffer: RefCell<String>,
}

#[derive(Clone, Copy)]
pub(super) struct CsvCell<'a, 'b> {
    context: &'a Context<'b>,
    column: usize,
    text: &'b str,
    /// Whether the row is too short to have this cell.
    is_absent: bool,
}

impl<'a, 'b> CsvCell<'a, 'b> {
    #[inline]
    pub(super) fn new(context: &'a Context<'b>, row: usize, column: usize) -> Self {
        if let Some(folder) = column.checked_sub(context.cells.width) {
            let text = context.plan.folders[folder].value().unwrap_or("");
            return Self { context, column, text, is_absent: false };
        }
        let (cells, index) = (&context.cells, row * context.cells.width + column);
        let (start, end) = (cells.starts[index] as usize, cells.starts[index + 1] as usize - 1);
        let is_absent = start == end && cells.text.as_bytes()[end] == 0;
        Self { context, column, text: cells.between(start, end), is_absent }
    }

    pub(super) fn is_missing_to(self, known: Option<Known>) -> bool {
        let options = &self.context.plan.options;
        // pandas writes a missing date as `NaT`.
        let is_no_time = || {
            matches!(known, Some(Known::Temporal(..))) && self.text == "NaT" && !options.is_strict
        };
        options.missing.contains(self.text) || is_no_time()
    }

    #[cold]
    pub(super) fn locate(self, error: ReadError) -> ReadError {
        let error = error.in_column(self.context.plan.name_of(self.column));
        if self.is_absent { error } else { error.with_cell(self.text) }
    }

    #[cold]
    fn no_value(self) -> RowError {
        RowError::custom(if self.is_absent {
            "the row ends before this column"
        } else {
            "the value is missing, and the field is not an `Option`"
        })
    }

    /// The text of a cell that is not missing.
    fn value(self, known: Option<Known>) -> Result<&'b str, RowError> {
        if self.is_missing_to(known) { Err(self.no_value()) } else { Ok(self.text) }
    }

    fn has_strict_numbers(self) -> bool {
        self.context.plan.options.has_strict_numbers()
    }

    fn number(self) -> Result<(Number, DecimalMark), ReadError> {
        self.context.plan.under(self.column, |convention| convention.number(self.text))
    }

    /// The number, for a type that will drop its unit. The unit must therefore be the same as in the rest of the
    /// column.
    fn amount(self) -> Result<(Number, DecimalMark), ReadError> {
        let (number, mark) = self.number()?;
        self.context.plan.check_unit(self.column, number).map(|()| (number, mark))
    }

    fn has_percents(self) -> bool {
        self.context.plan.columns[self.column].has_percents() && !self.has_strict_numbers()
    }

    /// Calls `read` with the number in plain notation.
    fn with_digits<T>(self, read: impl FnOnce(&str) -> Result<T, RowError>) -> Result<T, RowError> {
        let (mark, mut buffer) = (self.amount()?.1, self.context.buffer.borrow_mut());
        read(plain_decimal(self.text, mark, &mut buffer).unwrap_or(self.text))
    }

    /// Reads a whole number in any spelling, including `5.0` and `1e3`.
    fn integer<T: TryFrom<u128> + FromStr>(self) -> Result<T, RowError> {
        let text = self.value(None)?;
        let hexadecimal =
            || u128::from_str_radix(text.strip_prefix("0x")?, 16).ok()?.try_into().ok();
        let misfit = || {
            let name = std::any::type_name::<T>();
            RowError::custom(format_args!("this is not a whole number in the range of `{name}`"))
        };
        // In a column of percentages, even a plain integer must go through `check_unit`.
        match text.parse().ok().or_else(hexadecimal).filter(|_| !self.has_percents()) {
            Some(integer) => Ok(integer),
            None if self.has_strict_numbers() => Err(misfit()),
            None => self.with_digits(|plain| digits::whole(plain).ok_or_else(misfit)),
        }
    }

    fn float<T: FromStr + Copy + Into<f64>>(self) -> Result<T, RowError> {
        let text = self.value(None)?;
        let parse =
            |text: &str| text.parse::<T>().map_err(|_| RowError::custom("this is not a number"));
        let has_points =
            self.context.plan.for_fractions(self.column).known_mark() == Some(DecimalMark::Point);
        // Rust's parser is trusted only if the mark is a point, since `1.234` may otherwise be a thousand. A zero or an
        // infinity may be an underflow or an overflow, which `Number` refuses.
        let is_plain = |float: f64| {
            float.is_nan() || (has_points && float.is_normal() && !self.has_percents())
        };
        match text.parse::<T>() {
            Ok(float) if is_plain(float.into()) => return Ok(float),
            _ if self.has_strict_numbers() => return parse(text),
            _ => {}
        }
        let wide = self.amount()?.0.to_f64();
        // The digits are parsed straight into `T`, because going through `f64` would round an `f32` twice.
        let float = match wide {
            0.0 => parse("0")?,
            f64::INFINITY => parse("inf")?,
            f64::NEG_INFINITY => parse("-inf")?,
            _ => self.with_digits(parse)?,
        };
        if float.into().is_finite() == wide.is_finite() {
            Ok(float)
        } else {
            Err(RowError::custom("this is past the range of `f32`"))
        }
    }

    fn decimal<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let text = self.value(None)?;
        // Text that is not a number under either mark is passed on as it is, for the type to accept or refuse.
        let is_number = || DecimalMark::BOTH.iter().any(|&mark| Number::read(text, mark).is_some());
        if self.has_strict_numbers() || (self.number().is_err() && !is_number()) {
            return visit_decimal(text, visitor);
        }
        self.with_digits(|plain| visit_decimal(plain, visitor))
    }

    fn temporal<V: Visitor<'b>>(
        self,
        holds: Temporal,
        notation: known_types::TextForm,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        let (text, plan) = (self.value(Some(Known::Temporal(holds, notation)))?, self.context.plan);
        if plan.options.has_strict_dates()
            || (holds == Temporal::Date && iso_day(text.as_bytes()).is_some())
        {
            return visitor.visit_borrowed_str(text);
        }
        let moment =
            plan.under(self.column, |convention| convention.moment(text, &plan.options))?;
        let Some(moment) = moment else {
            if holds != Temporal::Time && text.parse().is_ok_and(|days| SERIAL_DAYS.contains(&days))
            {
                return Err(RowError::custom(
                    "this looks like a spreadsheet's serial number for a date; format the column as dates, and export it again",
                ));
            }
            return visitor.visit_borrowed_str(text);
        };
        let stamp = match moment.precision() {
            Precision::TimeOfDay => Stamp::Time(moment.local.time()),
            Precision::DayAndTime => Stamp::DateTime(moment.local, moment.offset),
            _ => Stamp::Date(moment.local.date()),
        };
        let mut buffer = self.context.buffer.borrow_mut();
        datetime::write(stamp, holds, notation, &mut buffer).map_err(RowError::custom)?;
        // `Moment` turns a leap second into second 59. It is put back here for chrono, which can hold one.
        if notation == known_types::TextForm::Iso
            && text.contains(":59:60")
            && let Some(at) = buffer.rfind(":59:59")
        {
            buffer.replace_range(at + 4..at + 6, "60");
        }
        visitor.visit_str(&buffer)
    }

    /// Reads the cell for a type that calls `deserialize_any`, which gets whatever the cell looks like.
    fn inferred<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let (text, plan, known) = (self.text, self.context.plan, Known::of_visitor::<V>());
        let is_untyped = matches!(known, Some(Known::Untyped | Known::UntypedAdaptor));
        // In strict mode, an empty cell is an empty string and not a missing value.
        let is_missing = self.is_missing_to(None) && !(plan.options.is_strict && text.is_empty());
        if self.is_absent || (is_untyped && is_missing) {
            return visitor.visit_unit().map_err(|_: RowError| self.no_value());
        }
        if let Ok(truth) = text.parse() {
            return visitor.visit_bool(truth);
        }
        let plain: Option<f64> = text.parse().ok();
        let number = match plain {
            Some(plain) if self.has_strict_numbers() => return visit_plain(text, plain, visitor),
            _ if self.has_strict_numbers() => None,
            // Under `flatten`, the cell probably ends up in a primitive field, and those take any spelling.
            _ if is_untyped && plan.has_flatten => Some(self.number()),
            None if is_untyped && has_only_marks(text) => Some(self.number()),
            Some(_) if is_untyped || !text.starts_with('+') => Some(self.number()),
            _ => None,
        };
        let number = match number {
            Some(Ok((number, _))) => number,
            Some(Err(error)) if error.kind() == ReadErrorKind::Ambiguous => {
                return Err(error.into());
            }
            _ => return visitor.visit_borrowed_str(text),
        };
        // The cell stays text wherever a number would lose something: its unit, or the form of a code such as `007`. A
        // user's own visitor gets a number only if Rust's parser reads the same value.
        let is_code = number.is_padded() || number.notation() == Notation::TrailingPoint;
        if number.any_unit().is_some()
            || (is_code && known != Some(Known::UntypedAdaptor))
            || (!is_untyped && plain != Some(number.to_f64()))
        {
            return visitor.visit_borrowed_str(text);
        }
        match number.whole().map(|whole| (u64::try_from(whole), i64::try_from(whole))) {
            None => visitor.visit_f64(number.to_f64()),
            Some((Ok(whole), _)) => visitor.visit_u64(whole),
            Some((_, Ok(whole))) => visitor.visit_i64(whole),
            Some(_) => visitor.visit_borrowed_str(text),
        }
    }
}

/// Whether the text is only digits, commas and points, perhaps after a minus sign.
fn has_only_marks(text: &str) -> bool {
    let size = text.strip_prefix('-').unwrap_or(text);
    size.bytes().all(|byte| byte.is_ascii_digit() || byte == b',' || byte == b'.')
}

/// Visits a number in Rust's own spelling as the first of `u64`, `i64`, `u128`, `i128` and `f64` that holds it.
fn visit_plain<'b, V: Visitor<'b>>(
    text: &str,
    float: f64,
    visitor: V,
) -> Result<V::Value, RowError> {
    match (text.parse(), text.parse(), text.parse(), text.parse()) {
        (Ok(whole), ..) => visitor.visit_u64(whole),
        (_, Ok(whole), ..) => visitor.visit_i64(whole),
        (.., Ok(whole), _) => visitor.visit_u128(whole),
        (.., Ok(whole)) => visitor.visit_i128(whole),
        _ => visitor.visit_f64(float),
    }
}

impl<'b> Deserializer<'b> for CsvCell<'_, 'b> {
    type Error = RowError;

    methods! {
        deserialize_i8() => |cell, visitor| visitor.visit_i8(cell.integer()?);
        deserialize_i16() => |cell, visitor| visitor.visit_i16(cell.integer()?);
        deserialize_i32() => |cell, visitor| visitor.visit_i32(cell.integer()?);
        deserialize_i64() => |cell, visitor| visitor.visit_i64(cell.integer()?);
        deserialize_i128() => |cell, visitor| visitor.visit_i128(cell.integer()?);
        deserialize_u8() => |cell, visitor| visitor.visit_u8(cell.integer()?);
        deserialize_u16() => |cell, visitor| visitor.visit_u16(cell.integer()?);
        deserialize_u32() => |cell, visitor| visitor.visit_u32(cell.integer()?);
        deserialize_u64() => |cell, visitor| visitor.visit_u64(cell.integer()?);
        deserialize_u128() => |cell, visitor| visitor.visit_u128(cell.integer()?);
        deserialize_f32() => |cell, visitor| visitor.visit_f32(cell.float()?);
        deserialize_f64() => |cell, visitor| visitor.visit_f64(cell.float()?);
        deserialize_string() => |cell, visitor| cell.deserialize_str(visitor);
        deserialize_char() deserialize_identifier() => |cell, visitor| visitor.visit_borrowed_str(cell.text);
        deserialize_bytes() deserialize_byte_buf() => |cell, visitor| visitor.visit_borrowed_bytes(cell.text.as_bytes());
        deserialize_enum(&str, &[&str]) => |cell, visitor| visitor.visit_enum(BorrowedStrDeserializer::new(cell.text));
        deserialize_newtype_struct(&str) => |cell, visitor| visitor.visit_newtype_struct(cell);
        deserialize_unit() deserialize_unit_struct(&str) deserialize_ignored_any() => |_, visitor| visitor.visit_unit();
    }

    fn deserialize_bool<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        let text = self.value(None)?;
        let truth = if self.context.plan.options.is_strict {
            text.parse().map_err(|_| "this is not true or false")
        } else {
            truth(text).ok_or("this is not true or false, yes or no, or 1 or 0")
        };
        visitor.visit_bool(truth.map_err(RowError::custom)?)
    }

    fn deserialize_str<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        match Known::of_visitor::<V>() {
            Some(Known::Temporal(holds, notation)) => self.temporal(holds, notation, visitor),
            Some(known) if known.is_decimal() => self.decimal(visitor),
            Some(Known::Text) => visitor.visit_borrowed_str(self.text),
            _ if self.is_absent => Err(self.no_value()),
            _ => visitor.visit_borrowed_str(self.text),
        }
    }

    fn deserialize_any<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if Known::of_visitor::<V>().is_some_and(Known::reads_text) {
            self.deserialize_str(visitor)
        } else {
            self.inferred(visitor)
        }
    }

    fn deserialize_option<V: Visitor<'b>>(self, visitor: V) -> Result<V::Value, RowError> {
        if self.is_missing_to(Known::of_type::<V::Value>()) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_struct<V: Visitor<'b>>(
        self,
        name: &str,
        fields: &[&str],
        visitor: V,
    ) -> Result<V::Value, RowError> {
        Err(RowError::custom(match (name, fields) {
            ("Duration", ["secs", "nanos"]) => {
                "std's `Duration` reads no text; use `jiff::SignedDuration` for `01:16:00`, or `f64` for seconds"
            }
            ("SystemTime", ["secs_since_epoch", _]) => {
                "`SystemTime` reads no text; use `jiff::Timestamp`"
            }
            _ => return self.deserialize_any(visitor),
        }))
    }

    serde::forward_to_deserialize_any! { <V: Visitor<'b>> seq tuple tuple_struct map }
}
