//! Reads the plain values of an array into a buffer, in a loop for each type.

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_array::{Array, downcast_dictionary_array, downcast_integer_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::DataType;

use super::days::{common_date, common_date_text};
use crate::numeric::lanes::vectorized;
use crate::source::rows::{BATCH, Buffer, Request, UNREAD};

/// Up to here every power of ten is a float.
const EXACT_SCALE: i8 = 22;

/// Reads the batch that starts at `first`.
pub(super) fn read<'b>(
    array: &'b dyn Array,
    first: usize,
    request: Request,
    buffer: &mut Buffer<'b>,
) {
    let len = BATCH.min(array.len() - first);
    let nulls = array
        .nulls()
        .filter(|nulls| nulls.null_count() > 0)
        .map(|nulls| nulls.inner().slice(first, len));
    let nulls =
        nulls.iter().flat_map(|nulls| nulls.iter().enumerate()).filter(|&(_, is_valid)| !is_valid);
    match request {
        Request::Text | Request::DateText => {
            let lane = &mut buffer.texts()[..len];
            downcast_dictionary_array!(
                array => texts(array.values(), array.keys().values()[first..].iter().map(|key| key.as_usize()), lane),
                _ => texts(array, first..first + len, lane),
            );
            nulls.for_each(|(row, _)| lane[row] = None);
        }
        Request::Integer | Request::Float => {
            let lane = if request == Request::Float { buffer.floats() } else { buffer.integers() };
            if request == Request::Float {
                floats(array, first, lane)
            } else {
                integers(array, first, lane)
            }
            nulls.for_each(|(row, _)| lane[row] = UNREAD);
        }
        Request::Date => {
            let lane = buffer.dates();
            match array.as_primitive_opt::<types::Date32Type>() {
                Some(days) => natives(lane, &days.values()[first..], common_date),
                None => lane.fill(None),
            }
            nulls.for_each(|(row, _)| lane[row] = None);
        }
        #[cfg(feature = "rust_decimal")]
        Request::Decimal => {
            let lane = buffer.decimals();
            exact_decimals(array, first, lane);
            nulls.for_each(|(row, _)| lane[row] = None);
        }
        _ => {}
    }
}

#[inline]
fn natives<T: Copy, N>(lane: &mut [Option<N>], values: &[T], native: impl Fn(T) -> Option<N>) {
    lane.iter_mut().zip(values).for_each(|(slot, &value)| *slot = native(value));
}

#[cfg(feature = "rust_decimal")]
fn exact_decimals(array: &dyn Array, first: usize, lane: &mut [Option<rust_decimal::Decimal>]) {
    fn of_scale<T: Copy + TryInto<i64>>(
        lane: &mut [Option<rust_decimal::Decimal>],
        digits: &[T],
        scale: i8,
    ) {
        natives(lane, digits, |digits| {
            let digits: i64 = digits.try_into().ok()?;
            let (size, scale) = (digits.unsigned_abs(), scale.unsigned_abs().into());
            Some(rust_decimal::Decimal::from_parts(
                size as u32,
                (size >> 32) as u32,
                0,
                digits < 0,
                scale,
            ))
        });
    }
    match *array.data_type() {
        DataType::Decimal32(_, scale @ 0..=EXACT_SCALE) => {
            of_scale(lane, values::<types::Decimal32Type>(array, first), scale)
        }
        DataType::Decimal64(_, scale @ 0..=EXACT_SCALE) => {
            of_scale(lane, values::<types::Decimal64Type>(array, first), scale)
        }
        DataType::Decimal128(_, scale @ 0..=EXACT_SCALE) => {
            of_scale(lane, values::<types::Decimal128Type>(array, first), scale)
        }
        _ => lane.fill(None),
    }
}

#[inline]
fn fill<T: Copy>(lane: &mut [u64], values: &[T], bits: impl Fn(T) -> Option<u64>) {
    vectorized(
        #[inline(always)]
        || {
            for (slot, &value) in lane.iter_mut().zip(values) {
                *slot = bits(value).unwrap_or(UNREAD);
            }
        },
    );
}

fn values<T: ArrowPrimitiveType>(array: &dyn Array, first: usize) -> &[T::Native] {
    &array.as_primitive::<T>().values()[first..]
}

fn integers(array: &dyn Array, first: usize, lane: &mut [u64]) {
    downcast_integer_array!(
        array => fill(lane, &array.values()[first..], |integer| integer.to_i64().map(|integer| integer as u64)),
        _ => lane.fill(UNREAD),
    );
}

fn floats(array: &dyn Array, first: usize, lane: &mut [u64]) {
    downcast_integer_array!(
        array => fill(lane, &array.values()[first..], |integer| exact(integer).map(f64::to_bits)),
        DataType::Float64 => fill(lane, values::<types::Float64Type>(array, first), |float| Some(float.to_bits())),
        DataType::Float32 => fill(lane, values::<types::Float32Type>(array, first), |float| Some(f64::from(float).to_bits())),
        &DataType::Decimal32(_, scale @ 0..=EXACT_SCALE) => decimals(lane, values::<types::Decimal32Type>(array, first), scale),
        &DataType::Decimal64(_, scale @ 0..=EXACT_SCALE) => decimals(lane, values::<types::Decimal64Type>(array, first), scale),
        &DataType::Decimal128(_, scale @ 0..=EXACT_SCALE) => decimals(lane, values::<types::Decimal128Type>(array, first), scale),
        _ => lane.fill(UNREAD),
    );
}

/// The float of an integer, unless that is large. Vectors have no instruction for this, so the integer
/// is added to the bits of a float whose last bit is worth 1.
#[inline(always)]
fn exact(integer: impl TryInto<i64>) -> Option<f64> {
    const REACH: i64 = 1 << 51;
    const BASE: f64 = (3 * REACH) as f64;
    let integer: i64 = integer.try_into().ok()?;
    let float = f64::from_bits(BASE.to_bits().wrapping_add_signed(integer)) - BASE;
    (-REACH..REACH).contains(&integer).then_some(float)
}

/// The quotient of two exact floats is correctly rounded.
fn decimals<T: Copy + TryInto<i64>>(lane: &mut [u64], digits: &[T], scale: i8) {
    let divisor = 10_u128.pow(scale.unsigned_abs().into()) as f64;
    fill(lane, digits, |digits| exact(digits).map(|digits| (digits / divisor).to_bits()));
}

/// A null may have any key, and a key may point at a null.
#[inline(never)]
fn texts<'b>(
    array: &'b dyn Array,
    places: impl Iterator<Item = usize>,
    lane: &mut [Option<&'b str>],
) {
    macro_rules! fill_from {
        ($array:expr, $text:expr) => {{
            let array = $array;
            if array.null_count() == 0 {
                for (slot, place) in lane.iter_mut().zip(places) {
                    *slot = if place < array.len() { $text(array.value(place)) } else { None };
                }
                return;
            }
            for (slot, place) in lane.iter_mut().zip(places) {
                *slot = if place < array.len() && array.is_valid(place) {
                    $text(array.value(place))
                } else {
                    None
                };
            }
        }};
    }
    match array.data_type() {
        DataType::Utf8 => fill_from!(array.as_string::<i32>(), Some),
        DataType::LargeUtf8 => fill_from!(array.as_string::<i64>(), Some),
        DataType::Utf8View => fill_from!(array.as_string_view(), Some),
        DataType::BinaryView => {
            fill_from!(array.as_binary_view(), |bytes| std::str::from_utf8(bytes).ok())
        }
        DataType::Date32 => {
            fill_from!(array.as_primitive::<types::Date32Type>(), common_date_text)
        }
        _ => lane.fill(None),
    }
}
