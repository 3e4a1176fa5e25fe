//! Presents an array of any type as the few kinds of value that serde is given.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_array::{Array, ArrayAccessor, downcast_dictionary_array, downcast_integer_array};
use arrow_buffer::{ArrowNativeType, NullBuffer, ScalarBuffer, i256};
use arrow_schema::{DataType, Field, TimeUnit};
use jiff::SignedDuration;

use crate::source::rows::calendar::DAY;

/// In a field's metadata, marks twelve bytes as Parquet's old kind of timestamp.
pub(super) const INT96: &str = "aggregate:int96";

/// Marks the text of a folder such as `year=2024`.
pub(super) const FOLDER: &str = "aggregate:folder";

/// Marks sixteen bytes as a UUID, as Arrow's extension type of this name does too.
pub(super) const UUID: &str = "arrow.uuid";

/// Marks a column in Spark's legacy calendar: its dates before 1582 are Julian, and its timestamps follow Spark's old
/// rules for time zones.
pub(super) const LEGACY_CALENDAR: &str = "aggregate:legacy-calendar";
/// The start of 1900, in days since 1970. Legacy timestamps agree with ours from then on.
pub(super) const LEGACY_DAYS: i64 = -25_567;
/// 15 October 1582, the first Gregorian day, in days since 1970. Legacy dates agree with ours from then on.
const GREGORIAN_DAYS: i64 = -141_427;

const JULIAN_DAY_OF_1970: i64 = 2_440_588;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Zone {
    Utc,
    Local,
    /// For INT96, by which some writers mean UTC and others local time.
    Unsaid,
}

pub(super) enum Scalar<'b> {
    Null,
    Bool(bool),
    Integer(i128),
    Single(f32),
    Double(f64),
    /// The decimal's digits, and how many of them are after the point.
    Decimal(i256, i8),
    Text(&'b str),
    Bytes(&'b [u8]),
    /// The time since 1970 began.
    Date(SignedDuration),
    DateTime(SignedDuration, Zone),
    /// The time since midnight.
    Time(SignedDuration),
    Duration(SignedDuration),
    /// A range of indexes in the child nodes: of the items for a list, and of the keys and values for a map.
    List(Range<usize>),
    Map(Range<usize>),
    /// An index in a dictionary's values.
    Entry(usize),
    /// The members are at the same index in each child node.
    Struct,
    Uuid(&'b [u8]),
    /// A date or a time that is too old to be read from Spark's legacy calendar.
    Legacy,
    Unsupported,
}

type Read<'b> = Box<dyn Fn(usize) -> Scalar<'b> + 'b>;

pub(super) struct Node<'b> {
    pub(super) name: &'b str,
    pub(super) array: &'b dyn Array,
    pub(super) children: Vec<Node<'b>>,
    pub(super) is_of_folder: bool,
    /// Holds a value that has been written as text.
    pub(super) buffer: RefCell<String>,
    pub(super) has_legacy_calendar: bool,
    /// The array's raw values, if its type counts a unit of time in 64 bits.
    pub(super) counts: OnceCell<ScalarBuffer<i64>>,
    nulls: Option<&'b NullBuffer>,
    read: Read<'b>,
}

impl<'b> Node<'b> {
    pub(super) fn new(field: &'b Field, array: &'b dyn Array) -> Self {
        let children = match array.data_type() {
            DataType::List(item) => vec![Self::new(item, array.as_list::<i32>().values())],
            DataType::LargeList(item) => vec![Self::new(item, array.as_list::<i64>().values())],
            DataType::ListView(item) => vec![Self::new(item, array.as_list_view::<i32>().values())],
            DataType::LargeListView(item) => {
                vec![Self::new(item, array.as_list_view::<i64>().values())]
            }
            DataType::FixedSizeList(item, _) => {
                vec![Self::new(item, array.as_fixed_size_list().values())]
            }
            DataType::Dictionary(..) => vec![Self::new(field, array.as_any_dictionary().values())],
            DataType::Struct(_) => Self::members(array),
            DataType::Map(..) => Self::members(array.as_map().entries()),
            _ => Vec::new(),
        };
        Self {
            name: field.name(),
            array,
            children,
            is_of_folder: field.metadata().contains_key(FOLDER),
            buffer: RefCell::default(),
            has_legacy_calendar: field.metadata().contains_key(LEGACY_CALENDAR),
            counts: OnceCell::new(),
            nulls: array.nulls(),
            read: checked(field, reader(field, array)),
        }
    }

    fn members(array: &'b dyn Array) -> Vec<Self> {
        let members = array.as_struct();
        members
            .fields()
            .iter()
            .zip(members.columns())
            .map(|(field, array)| Self::new(field, array))
            .collect()
    }

    /// The value at `index`, with the node and the index that hold it. For a dictionary, those are of its entry.
    #[inline]
    pub(super) fn get(&self, index: usize) -> (&Self, usize, Scalar<'b>) {
        if self.nulls.is_some_and(|nulls| nulls.is_null(index)) {
            return (self, index, Scalar::Null);
        }
        match (self.read)(index) {
            Scalar::Entry(entry) => self.children[0].get(entry),
            value => (self, index, value),
        }
    }
}

fn checked<'b>(field: &Field, read: Read<'b>) -> Read<'b> {
    if !field.metadata().contains_key(LEGACY_CALENDAR) {
        return read;
    }
    Box::new(move |index| match read(index) {
        Scalar::Date(since) if since.as_secs() < GREGORIAN_DAYS * DAY => Scalar::Legacy,
        Scalar::DateTime(since, _) if since.as_secs() < LEGACY_DAYS * DAY => Scalar::Legacy,
        value => value,
    })
}

fn each<'b, A: ArrayAccessor + 'b>(
    array: A,
    value: impl Fn(A::Item) -> Scalar<'b> + 'b,
) -> Read<'b> {
    Box::new(move |index| value(array.value(index)))
}

fn decimals<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array, scale: i8) -> Read<'_> {
    each(array.as_primitive::<T>(), move |digits| {
        Scalar::Decimal(i256::from_i128(digits.into()), scale)
    })
}

/// Any of the types that count a unit of time.
fn times<'b>(
    array: &dyn Array,
    unit: TimeUnit,
    value: impl Fn(SignedDuration) -> Scalar<'b> + 'b,
) -> Read<'b> {
    let (data, span): (_, fn(i64) -> SignedDuration) = (
        array.to_data(),
        match unit {
            TimeUnit::Second => SignedDuration::from_secs,
            TimeUnit::Millisecond => SignedDuration::from_millis,
            TimeUnit::Microsecond => SignedDuration::from_micros,
            TimeUnit::Nanosecond => SignedDuration::from_nanos,
        },
    );
    if matches!(array.data_type(), DataType::Time32(_)) {
        Box::new(move |index| value(span(data.buffer::<i32>(0)[index].into())))
    } else {
        Box::new(move |index| value(span(data.buffer::<i64>(0)[index])))
    }
}

pub(super) fn int96(bytes: &[u8]) -> Scalar<'_> {
    let Some((nanos, day)) = bytes.first_chunk().zip(bytes.last_chunk()) else {
        return Scalar::Unsupported;
    };
    let midnight =
        SignedDuration::from_secs((i64::from(i32::from_le_bytes(*day)) - JULIAN_DAY_OF_1970) * DAY);
    Scalar::DateTime(
        midnight + SignedDuration::from_nanos(i64::from_le_bytes(*nanos)),
        Zone::Unsaid,
    )
}

fn between<O: ArrowNativeType>(offsets: &[O], index: usize) -> Range<usize> {
    offsets[index].as_usize()..offsets[index + 1].as_usize()
}

fn viewed<O: ArrowNativeType>(offset: O, len: O) -> Scalar<'static> {
    Scalar::List(offset.as_usize()..offset.as_usize() + len.as_usize())
}

fn reader<'b>(field: &Field, array: &'b dyn Array) -> Read<'b> {
    downcast_integer_array!(
        array => each(array, |integer| Scalar::Integer(integer.into())),
        DataType::Null => Box::new(|_| Scalar::Null),
        DataType::Boolean => each(array.as_boolean(), Scalar::Bool),
        DataType::Float16 => each(array.as_primitive::<types::Float16Type>(), |half| Scalar::Single(half.into())),
        DataType::Float32 => each(array.as_primitive::<types::Float32Type>(), Scalar::Single),
        DataType::Float64 => each(array.as_primitive::<types::Float64Type>(), Scalar::Double),
        &DataType::Decimal32(_, scale) => decimals::<types::Decimal32Type>(array, scale),
        &DataType::Decimal64(_, scale) => decimals::<types::Decimal64Type>(array, scale),
        &DataType::Decimal128(_, scale) => decimals::<types::Decimal128Type>(array, scale),
        &DataType::Decimal256(_, scale) => {
            each(array.as_primitive::<types::Decimal256Type>(), move |digits| Scalar::Decimal(digits, scale))
        }
        DataType::Utf8 => each(array.as_string::<i32>(), Scalar::Text),
        DataType::LargeUtf8 => each(array.as_string::<i64>(), Scalar::Text),
        DataType::Utf8View => each(array.as_string_view(), Scalar::Text),
        DataType::Binary => each(array.as_binary::<i32>(), Scalar::Bytes),
        DataType::LargeBinary => each(array.as_binary::<i64>(), Scalar::Bytes),
        DataType::BinaryView => each(array.as_binary_view(), Scalar::Bytes),
        DataType::FixedSizeBinary(12) if field.metadata().contains_key(INT96) => each(array.as_fixed_size_binary(), int96),
        DataType::FixedSizeBinary(16) if field.metadata().contains_key(UUID) || field.extension_type_name() == Some(UUID) => {
            each(array.as_fixed_size_binary(), Scalar::Uuid)
        }
        DataType::FixedSizeBinary(_) => each(array.as_fixed_size_binary(), Scalar::Bytes),
        DataType::Date32 => each(array.as_primitive::<types::Date32Type>(), |days| {
            Scalar::Date(SignedDuration::from_secs(i64::from(days) * DAY))
        }),
        DataType::Date64 => times(array, TimeUnit::Millisecond, Scalar::Date),
        DataType::Timestamp(unit, zone) => {
            let zone = if zone.as_deref().is_none_or(str::is_empty) { Zone::Local } else { Zone::Utc };
            times(array, *unit, move |since| Scalar::DateTime(since, zone))
        }
        DataType::Time32(unit) | DataType::Time64(unit) => times(array, *unit, Scalar::Time),
        DataType::Duration(unit) => times(array, *unit, Scalar::Duration),
        _ => nested_reader(array),
    )
}

fn nested_reader(array: &dyn Array) -> Read<'_> {
    match array.data_type() {
        DataType::Dictionary(..) => downcast_dictionary_array!(
            array => each(array.keys(), |key| Scalar::Entry(key.as_usize())),
            _ => Box::new(|_| Scalar::Unsupported),
        ),
        DataType::List(_) => {
            Box::new(|index| Scalar::List(between(array.as_list::<i32>().value_offsets(), index)))
        }
        DataType::LargeList(_) => {
            Box::new(|index| Scalar::List(between(array.as_list::<i64>().value_offsets(), index)))
        }
        DataType::ListView(_) => {
            let lists = array.as_list_view::<i32>();
            Box::new(|index| viewed(lists.value_offset(index), lists.value_size(index)))
        }
        DataType::LargeListView(_) => {
            let lists = array.as_list_view::<i64>();
            Box::new(|index| viewed(lists.value_offset(index), lists.value_size(index)))
        }
        &DataType::FixedSizeList(_, len) => {
            Box::new(move |index| viewed(index as i64 * i64::from(len), len.into()))
        }
        DataType::Map(..) => {
            Box::new(|index| Scalar::Map(between(array.as_map().value_offsets(), index)))
        }
        DataType::Struct(_) => Box::new(|_| Scalar::Struct),
        _ => Box::new(|_| Scalar::Unsupported),
    }
}
