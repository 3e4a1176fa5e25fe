//! Reads the plain values of an array into a lane, in a loop for each type.

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_array::{Array, downcast_dictionary_array, downcast_integer_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::DataType;

use super::spelling::common_date;
use crate::source::rows::{Ahead, BATCH, DECLINED, Wants};

/// Up to here every whole number is a float, and every power of ten.
const EXACT_DIGITS: u128 = 1 << 53;
const EXACT_SCALE: i8 = 22;

/// Reads the batch that starts at `first`.
pub(super) fn read<'b>(array: &'b dyn Array, first: usize, wants: Wants, ahead: &mut Ahead<'b>) {
    let len = BATCH.min(array.len() - first);
    let nulls = array
        .nulls()
        .filter(|nulls| nulls.null_count() > 0)
        .map(|nulls| nulls.inner().slice(first, len));
    let nulls =
        nulls.iter().flat_map(|nulls| nulls.iter().enumerate()).filter(|&(_, is_valid)| !is_valid);
    match wants {
        Wants::Text => {
            let lane = &mut ahead.texts()[..len];
            downcast_dictionary_array!(
                array => texts(array.values(), array.keys().values()[first..].iter().map(|key| key.as_usize()), lane),
                _ => texts(array, first..first + len, lane),
            );
            nulls.for_each(|(row, _)| lane[row] = "");
        }
        Wants::Integer | Wants::Float => {
            let lane = if wants == Wants::Float { ahead.floats() } else { ahead.integers() };
            if wants == Wants::Float {
                floats(array, first, lane)
            } else {
                integers(array, first, lane)
            }
            nulls.for_each(|(row, _)| lane[row] = DECLINED);
        }
    }
}

#[inline]
fn fill<T: Copy>(lane: &mut [u64], values: &[T], bits: impl Fn(T) -> Option<u64>) {
    lane.iter_mut().zip(values).for_each(|(slot, &value)| *slot = bits(value).unwrap_or(DECLINED));
}

fn values<T: ArrowPrimitiveType>(array: &dyn Array, first: usize) -> &[T::Native] {
    &array.as_primitive::<T>().values()[first..]
}

fn integers(array: &dyn Array, first: usize, lane: &mut [u64]) {
    downcast_integer_array!(
        array => fill(lane, &array.values()[first..], |integer| integer.to_i64().map(|integer| integer as u64)),
        _ => lane.fill(DECLINED),
    );
}

fn floats(array: &dyn Array, first: usize, lane: &mut [u64]) {
    downcast_integer_array!(
        array => fill(lane, &array.values()[first..], |integer| exact(integer.into()).map(f64::to_bits)),
        DataType::Float64 => fill(lane, values::<types::Float64Type>(array, first), |float| Some(float.to_bits())),
        DataType::Float32 => fill(lane, values::<types::Float32Type>(array, first), |float| Some(f64::from(float).to_bits())),
        &DataType::Decimal32(_, scale @ 0..=EXACT_SCALE) => decimals(lane, values::<types::Decimal32Type>(array, first), scale),
        &DataType::Decimal64(_, scale @ 0..=EXACT_SCALE) => decimals(lane, values::<types::Decimal64Type>(array, first), scale),
        &DataType::Decimal128(_, scale @ 0..=EXACT_SCALE) => decimals(lane, values::<types::Decimal128Type>(array, first), scale),
        _ => lane.fill(DECLINED),
    );
}

#[inline]
fn exact(digits: i128) -> Option<f64> {
    (digits.unsigned_abs() <= EXACT_DIGITS).then_some(digits as i64 as f64)
}

/// The quotient of two exact floats is correctly rounded.
fn decimals<T: Copy + Into<i128>>(lane: &mut [u64], digits: &[T], scale: i8) {
    let divisor = 10_u128.pow(scale.unsigned_abs().into()) as f64;
    fill(lane, digits, |digits| exact(digits.into()).map(|digits| (digits / divisor).to_bits()));
}

/// A null may have any key, and a key may point at a null.
fn texts<'b>(array: &'b dyn Array, places: impl Iterator<Item = usize>, lane: &mut [&'b str]) {
    macro_rules! fill_from {
        ($array:expr, $text:expr) => {{
            let array = $array;
            if array.null_count() == 0 {
                let text =
                    |place: usize| if place < array.len() { $text(array.value(place)) } else { "" };
                return lane.iter_mut().zip(places).for_each(|(slot, place)| *slot = text(place));
            }
            for (slot, place) in lane.iter_mut().zip(places) {
                *slot = if place < array.len() && array.is_valid(place) {
                    $text(array.value(place))
                } else {
                    ""
                };
            }
        }};
    }
    match array.data_type() {
        DataType::Utf8 => fill_from!(array.as_string::<i32>(), std::convert::identity),
        DataType::LargeUtf8 => fill_from!(array.as_string::<i64>(), std::convert::identity),
        DataType::Utf8View => fill_from!(array.as_string_view(), std::convert::identity),
        DataType::BinaryView => {
            fill_from!(array.as_binary_view(), |bytes| std::str::from_utf8(bytes).unwrap_or(""))
        }
        DataType::Date32 => {
            fill_from!(array.as_primitive::<types::Date32Type>(), |days| common_date(days)
                .unwrap_or(""))
        }
        _ => lane.fill(""),
    }
}
