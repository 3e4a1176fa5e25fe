//! A row of any columns, whose values keep their types.

use std::cell::RefCell;
use std::fmt;
use std::ops::Range;

use aggregate::source::schema::ColumnKind;
use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
use serde::de::{Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::layout::{Leaf, Step};
use super::nested::ValueWriter;
use super::scalar::{Scalar, ScalarKind};
use crate::aggregates::PackedCell;

thread_local! {
    /// The step for each column of the rows that this thread reads. A record must know its columns' types, because a
    /// date is given as a date only to a field that asks for one. Serde cannot pass such context to a row type.
    static STEPS: RefCell<Vec<Step>> = const { RefCell::new(Vec::new()) };
}

/// Tells every thread of the current rayon pool which columns its records will have.
pub(super) fn expect_columns(steps: &[Step]) {
    rayon::broadcast(|_| STEPS.set(steps.to_vec()));
}

/// The non-null values of a row, each paired with the index of its column in the layout.
pub(super) struct Record {
    pub(super) scalars: Vec<(usize, Scalar)>,
    /// The values that do not fit a `Scalar`, such as long strings and lists, as ranges of `text`.
    pub(super) texts: Vec<(usize, Range<usize>)>,
    pub(super) text: String,
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        STEPS.with_borrow(|steps| {
            let scalars = Vec::with_capacity(steps.len());
            let mut record = Record { scalars, texts: Vec::new(), text: String::new() };
            deserializer.deserialize_seq(MemberReader { record: &mut record, steps })?;
            Ok(record)
        })
    }
}

/// Adds the columns of a row, or the members of a struct, to a record.
struct MemberReader<'a> {
    record: &'a mut Record,
    steps: &'a [Step],
}

/// Reads a struct. It is asked for as an option, because the whole struct may be null.
impl<'de> DeserializeSeed<'de> for MemberReader<'_> {
    type Value = ();

    #[inline(never)]
    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        value.deserialize_option(self)
    }
}

impl<'de> Visitor<'de> for MemberReader<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row or a struct")
    }

    fn visit_none<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Result<(), D::Error> {
        value.deserialize_seq(self)
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<(), A::Error> {
        for step in self.steps {
            let record = &mut *self.record;
            match step {
                &Step::Cell(leaf) => values.next_element_seed(CellReader { record, leaf })?,
                Step::Members(steps) => values.next_element_seed(MemberReader { record, steps })?,
            };
        }
        Ok(())
    }
}

/// Adds one value to a record.
struct CellReader<'a> {
    record: &'a mut Record,
    leaf: Leaf,
}

impl CellReader<'_> {
    #[inline(always)]
    fn add<E>(&mut self, value: Scalar) -> Result<(), E> {
        self.record.scalars.push((self.leaf.column, value));
        Ok(())
    }

    /// Adds the value as the text that `write` produces.
    #[inline(never)]
    fn add_text<E>(self, write: impl FnOnce(ValueWriter<'_>) -> Result<(), E>) -> Result<(), E> {
        let Record { texts, text, .. } = self.record;
        let start = text.len();
        write(ValueWriter::new(text))?;
        texts.push((self.leaf.column, start..text.len()));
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

    /// A value that cannot be read, such as an infinite date, becomes its error message in parentheses.
    #[inline(always)]
    fn visit_some<D: Deserializer<'de>>(mut self, value: D) -> Result<(), D::Error> {
        let stamp = if self.leaf.has_time_zone { ScalarKind::Instant } else { ScalarKind::Local };
        let added = match self.leaf.kind {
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

    /// NaN counts as null, here and in `visit_f64`, because dataframes write NaN for a missing number.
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
