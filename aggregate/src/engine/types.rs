//! The Arrow type of a Rust type, from what its `Deserialize` asks for.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Fields, TimeUnit};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::known_types::written::Written;
use crate::known_types::{Known, Temporal};
use crate::partial::tracer::{self, Names, Nil, Record, Traced};
use crate::source::RowType;

/// The Arrow field that holds values of `T`.
///
/// | Rust | Arrow |
/// |---|---|
/// | `bool`, integers to 64 bits, floats | the same |
/// | `i128`, `u128` | `Decimal128(38, 0)` |
/// | the decimals of rust_decimal and bigdecimal | `Decimal128(38, 18)` |
/// | text, `char`, an enum with no data, an IP address, a weekday, a month | `Utf8` |
/// | the dates, times and timestamps of jiff, chrono and time | `Date32`, `Time64`, `Timestamp`; in nanoseconds, and in UTC if it is an instant |
/// | the duration of time | `Duration`, in nanoseconds |
/// | the durations of jiff, and its zoned time | `Utf8` |
/// | std's `Duration` and `SystemTime`, and chrono's `TimeDelta` | `Struct` of the seconds and the nanoseconds |
/// | `Option<T>` | that of `T`, nullable |
/// | a newtype | that of what it holds |
/// | a struct; a tuple or an array | `Struct`; `Struct` of `c0`, `c1` and so on |
/// | an enum with data | `Struct` with a nullable member for each variant |
/// | `()`, and in such an enum a variant with no data | `Boolean` |
/// | a list or a set | `List` |
/// | a map | `Map`, or a `List` of its entries if the key is an `Option` |
/// | a type that takes any value, or that holds itself | `Null` |
#[must_use]
pub fn field_of<T: DeserializeOwned>(name: &str) -> Field {
    TypePath::of::<T>(Direction::Written).field(name)
}

/// The fields of a row type. The list is empty if the type has no fixed list of fields.
pub(super) fn row_fields<'de, S: Deserialize<'de>>() -> Fields {
    let row_type = RowType::of::<S>();
    let mut row = TypePath::of::<S>(Direction::Read);
    // A newtype is transparent: the row's fields are those of the type inside it.
    while row.node().is_some_and(|node| node.nil == Nil::AsInside) {
        row = row.child(0);
    }
    match row.node().filter(|node| node.record.is_some()) {
        // Serde lists a field's aliases beside its name, and each field must take only one argument.
        Some(node) => {
            let members = row.members(&node);
            let first_names = row_type.first_names();
            let is_alias = |name: &str| !first_names.is_empty() && !first_names.contains(&name);
            members.into_iter().filter(|member| !is_alias(member.name())).collect()
        }
        None if row_type.width() == Some(1) => Fields::from(vec![row.field("value")]),
        None => Fields::empty(),
    }
}

/// Whether a type is described as it is read or as it is written. A type may read more forms than it writes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Read,
    Written,
}

type OwnNames = Vec<(usize, &'static str)>;

/// A position inside a type. `route` lists the child indices that lead to it from the outermost type.
struct TypePath {
    trace: fn(&[usize]) -> Option<Traced>,
    own_names: fn(&[usize], Names) -> OwnNames,
    direction: Direction,
    route: Vec<usize>,
}

impl TypePath {
    fn of<'de, T: Deserialize<'de>>(direction: Direction) -> Self {
        Self {
            trace: tracer::trace_readable::<T>,
            own_names: tracer::own_names::<T>,
            direction,
            route: Vec::new(),
        }
    }

    fn node(&self) -> Option<Traced> {
        (self.trace)(&self.route)
    }

    fn child(&self, index: usize) -> Self {
        Self { route: [&self.route[..], &[index]].concat(), ..*self }
    }

    fn field(&self, name: &str) -> Field {
        let Some(node) = self.node() else { return Field::new(name, DataType::Null, true) };
        match node.nil {
            Nil::Optional => self.child(0).field(name).with_nullable(true),
            Nil::AsInside => self.child(0).field(name),
            Nil::Never | Nil::Always => Field::new(name, self.data_type(&node), false),
        }
    }

    /// The members of a struct or a tuple, or the variants of an enum.
    fn members(&self, node: &Traced) -> Vec<Field> {
        if let (Some(Record::Named(_, names)), Direction::Written) = (node.record, self.direction) {
            // Aliases are left out, since a written value would never fill their members.
            let own: OwnNames = (self.own_names)(&self.route, names);
            return own.into_iter().map(|(index, name)| self.child(index).field(name)).collect();
        }
        let member = |(index, label): (usize, &String)| {
            self.child(index).field(&match node.record {
                Some(Record::Named(_, names)) => names[index].to_owned(),
                Some(Record::Numbered(..)) => format!("c{index}"),
                None => label.strip_prefix("::").unwrap_or(label).to_owned(),
            })
        };
        node.children.iter().enumerate().map(member).collect()
    }

    fn data_type(&self, node: &Traced) -> DataType {
        if let Some(known) = known_type(node, self.direction) {
            return known;
        }
        match node.kind.as_str() {
            _ if node.record.is_some() => DataType::Struct(self.members(node).into()),
            kind if kind.starts_with("enum ") => self.enum_type(node),
            "list" => DataType::List(Arc::new(self.child(0).field(Field::LIST_FIELD_DEFAULT_NAME))),
            "map" => {
                let (key, value) = (self.child(0).field("key"), self.child(1).field("value"));
                // The keys of an Arrow map cannot be null.
                let may_be_null = key.is_nullable();
                let entries = Arc::new(Field::new_struct("entries", vec![key, value], false));
                if may_be_null { DataType::List(entries) } else { DataType::Map(entries, false) }
            }
            "i8" => DataType::Int8,
            "i16" => DataType::Int16,
            "i32" => DataType::Int32,
            "i64" => DataType::Int64,
            "u8" => DataType::UInt8,
            "u16" => DataType::UInt16,
            "u32" => DataType::UInt32,
            "u64" => DataType::UInt64,
            "i128" | "u128" => DataType::Decimal128(38, 0),
            "f32" => DataType::Float32,
            "f64" => DataType::Float64,
            "string" | "char" => DataType::Utf8,
            "bytes" => DataType::Binary,
            tracer::ANY | tracer::FLATTENED => DataType::Null,
            // `bool`, or a unit of any sort.
            _ if node.children.is_empty() => DataType::Boolean,
            // Any other node with children is the stored state of an aggregator, which has no Arrow type.
            _ => DataType::Null,
        }
    }

    fn enum_type(&self, node: &Traced) -> DataType {
        let is_unit =
            |index: usize| self.child(index).node().is_some_and(|node| node.kind == "variant");
        if (0..node.children.len()).all(is_unit) {
            return DataType::Utf8;
        }
        let variants = self.members(node).into_iter().map(|variant| variant.with_nullable(true));
        DataType::Struct(variants.collect())
    }
}

fn known_type(node: &Traced, direction: Direction) -> Option<DataType> {
    let timestamp =
        |zone: Option<&str>| DataType::Timestamp(TimeUnit::Nanosecond, zone.map(Arc::from));
    let is_read: bool = direction == Direction::Read;
    match (node.written, node.known) {
        // `time::UtcDateTime` is an instant whose text has no offset. As an argument it gets the zone "UTC", by
        // which `aggregate-datafusion` knows that it also takes a timestamp with no zone.
        (Some(Written::Temporal(Temporal::Instant)), Some(Known::Temporal(Temporal::Local, _))) => {
            return Some(timestamp(Some(if is_read { "UTC" } else { "+00:00" })));
        }
        (Some(Written::IsoDuration), _) if is_read => {
            return Some(DataType::Duration(TimeUnit::Nanosecond));
        }
        // The `time` crate's duration, weekday and month read several kinds of value, but write only one.
        (Some(Written::Seconds), _) if !is_read => {
            return Some(DataType::Duration(TimeUnit::Nanosecond));
        }
        (Some(Written::Enum(_)), _) if !is_read => return Some(DataType::Utf8),
        _ => {}
    }
    Some(match node.known? {
        Known::Decimal | Known::BigDecimal => DataType::Decimal128(38, 18),
        Known::Temporal(Temporal::Date, _) => DataType::Date32,
        Known::Temporal(Temporal::Time, _) => DataType::Time64(TimeUnit::Nanosecond),
        Known::Temporal(Temporal::Local, _) => timestamp(None),
        Known::Temporal(Temporal::Instant, _) => timestamp(Some("+00:00")),
        Known::Text => DataType::Utf8,
        _ => return None,
    })
}
