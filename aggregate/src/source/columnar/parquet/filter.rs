//! Which rows pass a `where_eq` or a `where_in`.

use std::cmp::Ordering;
use std::ops::{Bound, RangeBounds, RangeInclusive};

use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, Decimal256Type, Float16Type, Float32Type, Float64Type};
use arrow_array::{Array, downcast_integer_array};
use arrow_buffer::{BooleanBuffer, i256};
use arrow_schema::{DataType, Field, TimeUnit};
use serde::Serialize;

use super::super::node::{FOLDER, INT96, LEGACY_CALENDAR, LEGACY_DAYS, Scalar, UUID, int96};
use super::super::spelling::uuid;
use super::group::damaged;
use super::literal::Literal;
use crate::known_types::{digits, spells_null};
use crate::source::rows::{ReadError, ReadErrorKind};

type Bounds<T> = (Bound<T>, Bound<T>);

const NANOS_IN_DAY: i128 = 86_400_000_000_000;

/// A condition on one column: the range in which its values must lie.
#[derive(Debug, Clone)]
pub(super) struct Filter {
    pub(super) column: String,
    bounds: Result<Bounds<Literal>, ReadError>,
}

/// A filter, in the terms in which one column is stored.
#[derive(Debug)]
pub(super) enum Test {
    /// A range of stored integers: a decimal's digits, a time's count of units, or 0 and 1 for a boolean.
    Integers(RangeInclusive<i128>),
    /// The digits of a decimal of 256 bits.
    Wide(RangeInclusive<i256>),
    Floats(Bounds<f64>),
    Bytes(Bounds<Vec<u8>>),
    /// The column is text and the bounds are not, so each value is parsed as the bounds' kind of value.
    Parsed {
        bounds: Bounds<Literal>,
        is_of_folder: bool,
    },
    NotNull,
}

fn try_map<T, U, E>(bound: Bound<T>, change: impl Fn(T) -> Result<U, E>) -> Result<Bound<U>, E> {
    Ok(match bound {
        Bound::Included(value) => Bound::Included(change(value)?),
        Bound::Excluded(value) => Bound::Excluded(change(value)?),
        Bound::Unbounded => Bound::Unbounded,
    })
}

fn any_of<T>(bounds: &Bounds<T>) -> impl Iterator<Item = &T> {
    [&bounds.0, &bounds.1].into_iter().filter_map(|bound| match bound {
        Bound::Included(value) | Bound::Excluded(value) => Some(value),
        Bound::Unbounded => None,
    })
}

/// The floor of some value, and whether the value equals its floor.
type Floor = (i256, bool);

/// The floor of a number times ten to the power of `scale`. A number that is out of range gives a floor beyond every
/// stored value.
fn scaled(literal: &Literal, scale: i8) -> Option<Floor> {
    let Literal::Number(float, digits) = literal else { return None };
    let far = (if *float < 0.0 { i256::MIN } else { i256::MAX - i256::ONE }, false);
    let moved = digits.as_ref().and_then(|digits| {
        digits::without_exponent(&format!("{digits}e{scale}")).map(|moved| moved.into_owned())
    });
    let Some(moved) = moved else { return Some(far) };
    let (whole, fraction) = moved.split_once('.').unwrap_or((&moved, ""));
    let is_exact = fraction.bytes().all(|digit| digit == b'0');
    let below = i256::from(i8::from(!is_exact && whole.starts_with('-')));
    Some(
        i256::from_string(whole)
            .and_then(|whole| whole.checked_sub(below))
            .map_or(far, |floor| (floor, is_exact)),
    )
}

impl Filter {
    pub(super) fn new<T: Serialize + ?Sized>(column: &str, range: &impl RangeBounds<T>) -> Self {
        let bounds = try_map(range.start_bound(), Literal::of)
            .and_then(|start| Ok((start, try_map(range.end_bound(), Literal::of)?)))
            .map_err(|cause| ReadError::new(ReadErrorKind::InvalidOption, cause).in_column(column));
        Self { column: column.to_owned(), bounds }
    }

    pub(super) fn is_of_text(&self) -> bool {
        self.bounds
            .as_ref()
            .is_ok_and(|bounds| any_of(bounds).all(|end| matches!(end, Literal::Text(_))))
    }

    /// Translates the filter into a test for a column of this type.
    pub(super) fn test(&self, field: &Field) -> Result<Test, ReadError> {
        let (bounds, has) = (self.bounds.as_ref().map_err(Clone::clone)?, |mark| {
            field.metadata().contains_key(mark)
        });
        let Some(first) = any_of(bounds).next() else { return Ok(Test::NotNull) };
        let invalid = |cause: String| {
            ReadError::new(ReadErrorKind::InvalidOption, cause).in_column(field.name())
        };
        let misfit = || {
            invalid(format!(
                "its type is {}, which cannot be compared with {}",
                field.data_type(),
                first.kind()
            ))
        };
        if has(LEGACY_CALENDAR)
            && any_of(bounds).any(|end| matches!(end, Literal::DateTime { nanos, .. } if *nanos < i128::from(LEGACY_DAYS) * NANOS_IN_DAY))
        {
            return Err(invalid("it is in Spark's legacy calendar, which differs before 1900".into()));
        }
        let test = match field.data_type() {
            // No value compares with NaN, so a NaN bound gives an empty range.
            _ if any_of(bounds)
                .any(|end| matches!(end, Literal::Number(float, _) if float.is_nan())) =>
            {
                Some(Test::Integers(RangeInclusive::new(1, 0)))
                    .filter(|_| field.data_type().is_numeric())
            }
            DataType::Null => Some(Test::NotNull),
            DataType::Boolean => integers(bounds, |end| match end {
                Literal::Bool(truth) => Some((i8::from(*truth).into(), true)),
                _ => None,
            }),
            kind if kind.is_integer() => integers(bounds, |end| scaled(end, 0)),
            &(DataType::Decimal32(_, scale)
            | DataType::Decimal64(_, scale)
            | DataType::Decimal128(_, scale)) => integers(bounds, |end| scaled(end, scale)),
            &DataType::Decimal256(_, scale) => {
                whole_range(bounds, |end| scaled(end, scale)).map(Test::Wide)
            }
            kind if kind.is_floating() => floats(bounds, *kind == DataType::Float32),
            DataType::Date32 => datetimes(bounds, NANOS_IN_DAY, false),
            DataType::Date64 => datetimes(bounds, nanos_in(TimeUnit::Millisecond), false),
            DataType::Timestamp(unit, zone) => datetimes(bounds, nanos_in(*unit), zone.is_some()),
            DataType::FixedSizeBinary(_) if has(INT96) => datetimes(bounds, 1, true),
            DataType::FixedSizeBinary(_) if has(UUID) => converted(bounds, |end| match end {
                Literal::Text(text) => uuid::parse(text).map(Vec::from),
                _ => None,
            })
            .map(Test::Bytes),
            DataType::Utf8 | DataType::Utf8View | DataType::BinaryView => {
                let texts = converted(bounds, |end| match end {
                    Literal::Text(text) => Some(text.clone().into_bytes()),
                    _ => None,
                });
                let parsed = || Test::Parsed { bounds: bounds.clone(), is_of_folder: has(FOLDER) };
                Some(texts.map_or_else(parsed, Test::Bytes))
            }
            _ => None,
        };
        test.ok_or_else(misfit)
    }
}

fn nanos_in(unit: TimeUnit) -> i128 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1000,
        TimeUnit::Nanosecond => 1,
    }
}

fn converted<T>(
    bounds: &Bounds<Literal>,
    convert: impl Fn(&Literal) -> Option<T>,
) -> Option<Bounds<T>> {
    let end = |bound: &Bound<Literal>| try_map(bound.as_ref(), |end| convert(end).ok_or(())).ok();
    end(&bounds.0).zip(end(&bounds.1))
}

fn whole_range(
    bounds: &Bounds<Literal>,
    floor: impl Fn(&Literal) -> Option<Floor>,
) -> Option<RangeInclusive<i256>> {
    let (start, end) = converted(bounds, floor)?;
    let least = match start {
        Bound::Unbounded => i256::MIN,
        Bound::Included((floor, true)) => floor,
        Bound::Included((floor, _)) | Bound::Excluded((floor, _)) => {
            floor.checked_add(i256::ONE).unwrap_or(floor)
        }
    };
    let greatest = match end {
        Bound::Unbounded => i256::MAX,
        Bound::Excluded((floor, true)) => floor.checked_sub(i256::ONE).unwrap_or(floor),
        Bound::Included((floor, _)) | Bound::Excluded((floor, _)) => floor,
    };
    Some(least..=greatest)
}

/// The test for a column of integers. Bounds are clamped to `i128`, which is safe since no stored value is at either of
/// its ends.
fn integers(bounds: &Bounds<Literal>, floor: impl Fn(&Literal) -> Option<Floor>) -> Option<Test> {
    let narrow = |wide: i256| {
        wide.to_i128().unwrap_or(if wide.is_negative() { i128::MIN } else { i128::MAX })
    };
    let (least, greatest) = whole_range(bounds, floor)?.into_inner();
    Some(Test::Integers(narrow(least)..=narrow(greatest)))
}

/// The test for a column of floats. A bound that no float equals is rounded to one. That float is included if it lies
/// inside the range, and excluded otherwise.
fn floats(bounds: &Bounds<Literal>, is_single: bool) -> Option<Test> {
    let settle = |bound: Bound<(f64, Ordering)>, inwards: Ordering| match bound {
        Bound::Included((float, Ordering::Equal)) => Bound::Included(float),
        Bound::Included((float, side)) | Bound::Excluded((float, side)) if side == inwards => {
            Bound::Included(float)
        }
        Bound::Included((float, _)) | Bound::Excluded((float, _)) => Bound::Excluded(float),
        Bound::Unbounded => Bound::Unbounded,
    };
    let (start, end) = converted(bounds, |end| end.nearest_float(is_single))?;
    Some(Test::Floats((settle(start, Ordering::Greater), settle(end, Ordering::Less))))
}

/// The test for a column of dates or timestamps, whose `unit` is in nanoseconds. `None` if a bound is an instant and
/// the column has no time zone, since those cannot be compared.
fn datetimes(bounds: &Bounds<Literal>, unit: i128, has_zone: bool) -> Option<Test> {
    integers(bounds, |end| match *end {
        Literal::DateTime { nanos, is_instant } if has_zone || !is_instant => {
            Some((i256::from_i128(nanos.div_euclid(unit)), nanos % unit == 0))
        }
        _ => None,
    })
}

impl Test {
    /// A bit for each value, set if it passes. A null never passes.
    pub(super) fn mask(&self, array: &dyn Array) -> Result<BooleanBuffer, ReadError> {
        let passing = match (array.as_any_dictionary_opt(), self) {
            (Some(dictionary), _) if !dictionary.values().is_empty() => {
                let Ok(values) = self.mask(dictionary.values()) else {
                    // An entry that does not parse may be one that no row uses, which must not be an error. So the rows
                    // are tested one by one.
                    let plain =
                        arrow_select::take::take(dictionary.values(), dictionary.keys(), None);
                    return self.mask(&plain.map_err(damaged)?);
                };
                each(&dictionary.normalized_keys(), |&key| values.value(key))
            }
            (None, Self::Integers(range)) if !range.is_empty() => integer_mask(array, range),
            (None, Self::Wide(range)) => {
                each(array.as_primitive::<Decimal256Type>().values(), |digits| {
                    range.contains(digits)
                })
            }
            (None, Self::Floats(bounds)) => match array.data_type() {
                DataType::Float16 => each(array.as_primitive::<Float16Type>().values(), |&half| {
                    bounds.contains(&f64::from(half))
                }),
                DataType::Float32 => each(array.as_primitive::<Float32Type>().values(), |&float| {
                    bounds.contains(&f64::from(float))
                }),
                _ => each(array.as_primitive::<Float64Type>().values(), |float| {
                    bounds.contains(float)
                }),
            },
            (None, Self::Bytes((start, end))) => {
                let bounds = (start.as_ref().map(Vec::as_slice), end.as_ref().map(Vec::as_slice));
                BooleanBuffer::collect_bool(array.len(), |row| {
                    RangeBounds::<[u8]>::contains(&bounds, bytes(array, row))
                })
            }
            (None, Self::Parsed { bounds, is_of_folder }) => {
                let like = any_of(bounds).next().expect("it has a bound");
                let passes = |row: usize| {
                    let text = String::from_utf8_lossy(bytes(array, row));
                    let cause = || format!("this cannot be compared with {}", like.kind());
                    let error =
                        || ReadError::new(ReadErrorKind::InvalidOption, cause()).with_cell(&text);
                    let null = (*is_of_folder && spells_null(&text)).then_some(false);
                    like.parse_alike(&text)
                        .map(|value| bounds.contains(&value))
                        .or(null)
                        .ok_or_else(error)
                };
                (0..array.len())
                    .map(|row| Ok(array.is_valid(row) && passes(row)?))
                    .collect::<Result<_, ReadError>>()?
            }
            (None, Self::NotNull) => BooleanBuffer::new_set(array.len()),
            _ => BooleanBuffer::new_unset(array.len()),
        };
        Ok(array.logical_nulls().map_or(passing.clone(), |nulls| &passing & nulls.inner()))
    }
}

#[inline]
fn each<T>(values: &[T], passes: impl Fn(&T) -> bool) -> BooleanBuffer {
    BooleanBuffer::collect_bool(values.len(), |row| passes(&values[row]))
}

fn bytes(array: &dyn Array, row: usize) -> &[u8] {
    match array.data_type() {
        DataType::Utf8 => array.as_string::<i32>().value(row).as_bytes(),
        DataType::Utf8View => array.as_string_view().value(row).as_bytes(),
        DataType::BinaryView => array.as_binary_view().value(row),
        _ => array.as_fixed_size_binary().value(row),
    }
}

fn integer_mask(array: &dyn Array, range: &RangeInclusive<i128>) -> BooleanBuffer {
    fn within<T: Copy + Into<i128>>(values: &[T], range: &RangeInclusive<i128>) -> BooleanBuffer {
        let (least, greatest) = (*range.start(), *range.end());
        each(values, |&value| (least <= value.into()) & (value.into() <= greatest))
    }
    let (len, data) = (array.len(), array.to_data());
    downcast_integer_array!(
        array => within(array.values(), range),
        DataType::Boolean => BooleanBuffer::collect_bool(len, |row| range.contains(&array.as_boolean().value(row).into())),
        DataType::Decimal128(..) => within(array.as_primitive::<Decimal128Type>().values(), range),
        DataType::FixedSizeBinary(_) => BooleanBuffer::collect_bool(len, |row| {
            matches!(int96(bytes(array, row)), Scalar::DateTime(since, _) if range.contains(&since.as_nanos()))
        }),
        DataType::Date32 | DataType::Decimal32(..) => within(&data.buffer::<i32>(0)[..len], range),
        _ => within(&data.buffer::<i64>(0)[..len], range),
    )
}
