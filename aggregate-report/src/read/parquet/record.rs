//! A row of any columns, whose values keep their types.

use std::cell::RefCell;
use std::fmt;
use std::ops::Range;

use aggregate::source::schema::{ColumnKind, ColumnSchema};
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::nested::ValueWriter;
use super::scalar::{Scalar, ScalarKind};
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

/// The values that are not null, each after the place of its column.
pub(super) struct Record {
    pub(super) scalars: Vec<(usize, Scalar)>,
    /// All the others, and where they are in `text`.
    pub(super) texts: Vec<(usize, Range<usize>)>,
    pub(super) text: String,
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
        let mut record = Record {
            scalars: Vec::with_capacity(self.0.len()),
            texts: Vec::new(),
            text: String::new(),
        };
        for (column, &(kind, has_time_zone)) in self.0.iter().enumerate() {
            values.next_element_seed(CellReader {
                record: &mut record,
                column,
                kind,
                has_time_zone,
            })?;
        }
        Ok(record)
    }
}

/// Adds one value to a record.
struct CellReader<'a> {
    record: &'a mut Record,
    column: usize,
    kind: ColumnKind,
    has_time_zone: bool,
}

impl CellReader<'_> {
    #[inline(always)]
    fn add<E>(&mut self, value: Scalar) -> Result<(), E> {
        self.record.scalars.push((self.column, value));
        Ok(())
    }

    /// Adds whatever `write` makes of it.
    #[inline(never)]
    fn add_text<E>(self, write: impl FnOnce(ValueWriter<'_>) -> Result<(), E>) -> Result<(), E> {
        let Record { texts, text, .. } = self.record;
        let start = text.len();
        write(ValueWriter::new(text))?;
        texts.push((self.column, start..text.len()));
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for CellReader<'_> {
    type Value = ();

    #[inline(always)]
    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        value.deserialize_option(self)
    }
}

impl<'de> Visitor<'de> for CellReader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    #[inline(always)]
    fn visit_none<E>(self) -> Result<(), E> {
        Ok(())
    }

    /// A value that cannot be read, such as an infinite date, gives its cause in brackets.
    #[inline(always)]
    fn visit_some<D: Deserializer<'de>>(mut self, value: D) -> Result<(), D::Error> {
        let stamp = if self.has_time_zone { ScalarKind::Instant } else { ScalarKind::Local };
        let added = match self.kind {
            ColumnKind::Date => Date::deserialize(value)
                .and_then(|date| self.add(Scalar::of_datetime(ScalarKind::Date, date.into()))),
            ColumnKind::Time => Time::deserialize(value).and_then(|time| {
                self.add(Scalar::of_datetime(ScalarKind::Time, time.on(1970, 1, 1)))
            }),
            ColumnKind::Timestamp => {
                DateTime::deserialize(value).and_then(|at| self.add(Scalar::of_datetime(stamp, at)))
            }
            ColumnKind::Duration => SignedDuration::deserialize(value)
                .and_then(|length| self.add(Scalar::of_duration(length))),
            _ => value.deserialize_any(CellReader { record: self.record, ..self }),
        };
        added.or_else(|cause| self.add_text(|writer| writer.visit_str(&format!("({cause})"))))
    }

    #[inline(always)]
    fn visit_bool<E>(mut self, truth: bool) -> Result<(), E> {
        self.add(Scalar::of_bits(ScalarKind::Bool, truth.into()))
    }

    #[inline(always)]
    fn visit_i64<E>(mut self, integer: i64) -> Result<(), E> {
        self.add(Scalar::of_bits(ScalarKind::Integer, integer as u64))
    }

    #[inline(always)]
    fn visit_u64<E: serde::de::Error>(self, natural: u64) -> Result<(), E> {
        match natural.try_into() {
            Ok(integer) => self.visit_i64(integer),
            Err(_) => self.add_text(|writer| writer.visit_u64(natural)),
        }
    }

    /// Dataframes write NaN for a missing number.
    #[inline(always)]
    fn visit_f32<E>(mut self, float: f32) -> Result<(), E> {
        if float.is_nan() {
            Ok(())
        } else {
            self.add(Scalar::of_bits(ScalarKind::Single, float.to_bits().into()))
        }
    }

    #[inline(always)]
    fn visit_f64<E>(mut self, float: f64) -> Result<(), E> {
        if float.is_nan() {
            Ok(())
        } else {
            self.add(Scalar::of_bits(ScalarKind::Double, float.to_bits()))
        }
    }

    #[inline(always)]
    fn visit_borrowed_str<E: serde::de::Error>(self, text: &'de str) -> Result<(), E> {
        self.visit_str(text)
    }

    #[inline(always)]
    fn visit_str<E: serde::de::Error>(mut self, text: &str) -> Result<(), E> {
        match PackedCell::new(text).packed {
            Some(words) => self.add(Scalar { kind: ScalarKind::Short, words }),
            None => self.add_text(|writer| writer.visit_str(text)),
        }
    }

    fn visit_bytes<E: serde::de::Error>(self, bytes: &[u8]) -> Result<(), E> {
        self.add_text(|writer| writer.visit_bytes(bytes))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<(), A::Error> {
        self.add_text(|writer| writer.visit_seq(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<(), A::Error> {
        self.add_text(|writer| writer.visit_map(members))
    }
}
