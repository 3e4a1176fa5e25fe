//! A row of any columns, whose values keep their types.

use std::cell::RefCell;
use std::fmt;
use std::ops::Range;

use aggregate::source::schema::{ColumnKind, ColumnSchema};
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::nested::ValueWriter;
use super::scalar::Scalar;
use crate::aggregates::PackedCell;

thread_local! {
    /// The kind of each column of the rows that this thread reads, and whether it has a time zone. Serde gives
    /// a row type no context, and a date comes as one only to a field that asks for it.
    static COLUMNS: RefCell<Vec<(ColumnKind, bool)>> = const { RefCell::new(Vec::new()) };
}

/// Tells every thread of the present pool the columns that its records will have.
pub(super) fn expect_columns(columns: &[&ColumnSchema]) {
    rayon::broadcast(|_| {
        COLUMNS.set(columns.iter().map(|column| (column.kind(), column.has_time_zone())).collect())
    });
}

pub(super) struct Record {
    pub(super) cells: Vec<RecordCell>,
    pub(super) text: String,
}

pub(super) enum RecordCell {
    Null,
    Scalar(Scalar),
    /// Where it is in the record's text.
    Text(Range<usize>),
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        COLUMNS.with_borrow(|columns| deserializer.deserialize_seq(RecordReader(columns)))
    }
}

struct RecordReader<'a>(&'a [(ColumnKind, bool)]);

impl<'de> Visitor<'de> for RecordReader<'_> {
    type Value = Record;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row")
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<Record, A::Error> {
        let (mut cells, mut text) = (Vec::<RecordCell>::with_capacity(self.0.len()), String::new());
        for &(kind, has_time_zone) in self.0 {
            let cell =
                values.next_element_seed(CellReader { kind, has_time_zone, text: &mut text })?;
            cells.push(cell.unwrap_or(RecordCell::Null));
        }
        Ok(Record { cells, text })
    }
}

struct CellReader<'a> {
    kind: ColumnKind,
    has_time_zone: bool,
    text: &'a mut String,
}

impl CellReader<'_> {
    /// The cell of whatever `write` adds to the text.
    #[inline(never)]
    fn written<T, E>(
        self,
        write: impl FnOnce(ValueWriter<'_>) -> Result<T, E>,
    ) -> Result<RecordCell, E> {
        let start = self.text.len();
        write(ValueWriter::new(self.text))?;
        Ok(RecordCell::Text(start..self.text.len()))
    }
}

impl<'de> DeserializeSeed<'de> for CellReader<'_> {
    type Value = RecordCell;

    #[inline(always)]
    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<RecordCell, D::Error> {
        value.deserialize_option(self)
    }
}

impl<'de> Visitor<'de> for CellReader<'_> {
    type Value = RecordCell;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    #[inline]
    fn visit_none<E>(self) -> Result<RecordCell, E> {
        Ok(RecordCell::Null)
    }

    /// A value that cannot be read, such as an infinite date, gives its cause in brackets.
    #[inline(always)]
    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<RecordCell, D::Error> {
        let (start, scalar) = (self.text.len(), RecordCell::Scalar);
        let stamp = if self.has_time_zone { Scalar::Instant } else { Scalar::Local };
        let cell = match self.kind {
            ColumnKind::Date => Date::deserialize(value).map(Scalar::Date).map(scalar),
            ColumnKind::Timestamp => DateTime::deserialize(value).map(stamp).map(scalar),
            ColumnKind::Time => Time::deserialize(value).map(Scalar::Time).map(scalar),
            ColumnKind::Duration => {
                SignedDuration::deserialize(value).map(Scalar::Duration).map(scalar)
            }
            _ => value.deserialize_any(CellReader { text: self.text, ..self }),
        };
        cell.or_else(|cause| {
            self.text.truncate(start);
            self.written(|writer| writer.visit_str(&format!("({cause})")))
        })
    }

    #[inline]
    fn visit_bool<E>(self, truth: bool) -> Result<RecordCell, E> {
        Ok(RecordCell::Scalar(Scalar::Bool(truth)))
    }

    #[inline]
    fn visit_i64<E>(self, integer: i64) -> Result<RecordCell, E> {
        Ok(RecordCell::Scalar(Scalar::Integer(integer)))
    }

    #[inline]
    fn visit_u64<E: serde::de::Error>(self, natural: u64) -> Result<RecordCell, E> {
        match natural.try_into() {
            Ok(integer) => self.visit_i64(integer),
            Err(_) => self.written(|writer| writer.visit_u64(natural)),
        }
    }

    /// Dataframes write NaN for a missing number.
    #[inline]
    fn visit_f32<E>(self, float: f32) -> Result<RecordCell, E> {
        Ok(if float.is_nan() {
            RecordCell::Null
        } else {
            RecordCell::Scalar(Scalar::Single(float.to_bits()))
        })
    }

    #[inline]
    fn visit_f64<E>(self, float: f64) -> Result<RecordCell, E> {
        Ok(if float.is_nan() {
            RecordCell::Null
        } else {
            RecordCell::Scalar(Scalar::Double(float.to_bits()))
        })
    }

    #[inline]
    fn visit_str<E>(self, text: &str) -> Result<RecordCell, E> {
        if let Some(packed) = PackedCell::new(text).packed {
            return Ok(RecordCell::Scalar(Scalar::Short(packed)));
        }
        self.text.push_str(text);
        Ok(RecordCell::Text(self.text.len() - text.len()..self.text.len()))
    }

    fn visit_bytes<E: serde::de::Error>(self, bytes: &[u8]) -> Result<RecordCell, E> {
        self.written(|writer| writer.visit_bytes(bytes))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<RecordCell, A::Error> {
        self.written(|writer| writer.visit_seq(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<RecordCell, A::Error> {
        self.written(|writer| writer.visit_map(members))
    }
}
