//! Reads the plain values of an array into a buffer, in a loop for each type.

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_array::{Array, downcast_dictionary_array, downcast_integer_array};
use arrow_buffer::{ArrowNativeType, BooleanBuffer};
use arrow_schema::DataType;

use super::days::{common_date, common_date_text};
use super::node::Node;
use crate::numeric::lanes::vectorized;
use crate::source::rows::datetime::iso_date;
use crate::source::rows::{BATCH, Buffer, Request, UNREAD};

/// Up to here every power of ten is a float.
const EXACT_SCALE: i8 = 22;

/// Reads the batch that starts at `first`.
pub(super) fn read<'b>(node: &Node<'b>, first: usize, request: Request, buffer: &mut Buffer<'b>) {
    let array = node.array;
    let len = BATCH.min(array.len() - first);
    let nulls = array.nulls().filter(|nulls| nulls.null_count() > 0);
    let nulls = nulls.map(|nulls| !&nulls.inner().slice(first, len));
    let nulls = nulls.iter().flat_map(BooleanBuffer::set_indices);
    match request {
        Request::Text => {
            buffer.has_all_texts = holds_text(array.data_type());
            let values = &mut buffer.texts()[..len];
            any_texts(node, first, values);
            nulls.for_each(|row| values[row] = None);
        }
        Request::DateText => {
            let values = &mut buffer.texts()[..len];
            match array.as_primitive_opt::<types::Date32Type>() {
                Some(days) => natives(values, &days.values()[first..], common_date_text),
                None => {
                    parsed(node, first, values, |text| text.filter(|text| iso_date(text).is_some()))
                }
            }
            nulls.for_each(|row| values[row] = None);
        }
        Request::Integer => {
            let values = &mut buffer.integers()[..len];
            let bits = |text: Option<&str>| text?.parse().ok().map(i64::cast_unsigned);
            if holds_text(array.data_type()) {
                parsed(node, first, values, |text| bits(text).unwrap_or(UNREAD));
            } else {
                integers(array, first, values);
            }
            nulls.for_each(|row| values[row] = UNREAD);
        }
        Request::Float => {
            let values = &mut buffer.floats()[..len];
            floats(array, first, values);
            nulls.for_each(|row| values[row] = UNREAD);
        }
        Request::Date => {
            let values = &mut buffer.dates()[..len];
            match array.as_primitive_opt::<types::Date32Type>() {
                Some(days) => natives(values, &days.values()[first..], common_date),
                None => parsed(node, first, values, |text| iso_date(text?)),
            }
            nulls.for_each(|row| values[row] = None);
        }
        #[cfg(feature = "rust_decimal")]
        Request::Decimal => {
            let values = &mut buffer.decimals()[..len];
            exact_decimals(array, first, values);
            nulls.for_each(|row| values[row] = None);
        }
        _ => {}
    }
}

fn holds_text(kind: &DataType) -> bool {
    match kind {
        DataType::Dictionary(_, values) => values.is_string(),
        plain => plain.is_string(),
    }
}

/// The texts of a plain array or of a dictionary's keys. A null may have any key.
fn any_texts<'b>(node: &Node<'b>, first: usize, values: &mut [Option<&'b str>]) {
    let array = node.array;
    downcast_dictionary_array!(
        array => {
            let (keys, entries) = (array.keys().values()[first..].iter().map(|key| key.as_usize()), array.values());
            if entries.len() > array.len() / 4 {
                return texts(entries, keys, values);
            }
            let entries = node.entries.get_or_init(|| {
                let mut all = vec![None; entries.len()];
                texts(entries, 0..entries.len(), &mut all);
                all
            });
            let Some(last) = entries.len().checked_sub(1) else { return values.fill(None) };
            let entries = &entries[..=last];
            values.iter_mut().zip(keys).for_each(|(value, key)| *value = entries[key.min(last)]);
        }
        _ => texts(array, first..first + values.len(), values),
    );
}

/// What `parse` makes of each text. A folder's column is one text over and over, and is parsed once.
fn parsed<'b, T: Copy>(
    node: &Node<'b>,
    first: usize,
    values: &mut [T],
    parse: impl Fn(Option<&'b str>) -> T,
) {
    let mut texts = [None; BATCH];
    any_texts(node, first, &mut texts[..values.len()]);
    let (mut last, mut known) = (None, parse(None));
    for (value, text) in values.iter_mut().zip(texts) {
        if std::mem::replace(&mut last, text.map(std::ptr::from_ref))
            != text.map(std::ptr::from_ref)
        {
            known = parse(text);
        }
        *value = known;
    }
}

#[inline]
fn natives<T: Copy, N>(buffer: &mut [Option<N>], values: &[T], native: impl Fn(T) -> Option<N>) {
    buffer.iter_mut().zip(values).for_each(|(slot, &value)| *slot = native(value));
}

#[cfg(feature = "rust_decimal")]
fn exact_decimals(array: &dyn Array, first: usize, buffer: &mut [Option<rust_decimal::Decimal>]) {
    fn of_scale<T: Copy + TryInto<i64>>(
        buffer: &mut [Option<rust_decimal::Decimal>],
        digits: &[T],
        scale: i8,
    ) {
        natives(buffer, digits, |digits| {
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
            of_scale(buffer, values::<types::Decimal32Type>(array, first), scale)
        }
        DataType::Decimal64(_, scale @ 0..=EXACT_SCALE) => {
            of_scale(buffer, values::<types::Decimal64Type>(array, first), scale)
        }
        DataType::Decimal128(_, scale @ 0..=EXACT_SCALE) => {
            of_scale(buffer, values::<types::Decimal128Type>(array, first), scale)
        }
        _ => buffer.fill(None),
    }
}

#[inline]
fn fill<T: Copy>(buffer: &mut [u64], values: &[T], bits: impl Fn(T) -> Option<u64>) {
    vectorized(
        #[inline(always)]
        || {
            for (slot, &value) in buffer.iter_mut().zip(values) {
                *slot = bits(value).unwrap_or(UNREAD);
            }
        },
    );
}

fn values<T: ArrowPrimitiveType>(array: &dyn Array, first: usize) -> &[T::Native] {
    &array.as_primitive::<T>().values()[first..]
}

fn integers(array: &dyn Array, first: usize, buffer: &mut [u64]) {
    downcast_integer_array!(
        array => fill(buffer, &array.values()[first..], |integer| integer.to_i64().map(|integer| integer as u64)),
        _ => buffer.fill(UNREAD),
    );
}

fn floats(array: &dyn Array, first: usize, buffer: &mut [u64]) {
    downcast_integer_array!(
        array => fill(buffer, &array.values()[first..], |integer| exact(integer).map(f64::to_bits)),
        DataType::Float64 => fill(buffer, values::<types::Float64Type>(array, first), |float| Some(float.to_bits())),
        DataType::Float32 => fill(buffer, values::<types::Float32Type>(array, first), |float| Some(f64::from(float).to_bits())),
        &DataType::Decimal32(_, scale @ 0..=EXACT_SCALE) => decimals(buffer, values::<types::Decimal32Type>(array, first), scale),
        &DataType::Decimal64(_, scale @ 0..=EXACT_SCALE) => decimals(buffer, values::<types::Decimal64Type>(array, first), scale),
        &DataType::Decimal128(_, scale @ 0..=EXACT_SCALE) => decimals(buffer, values::<types::Decimal128Type>(array, first), scale),
        _ => buffer.fill(UNREAD),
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
fn decimals<T: Copy + TryInto<i64>>(buffer: &mut [u64], digits: &[T], scale: i8) {
    let divisor = 10_u128.pow(scale.unsigned_abs().into()) as f64;
    fill(buffer, digits, |digits| exact(digits).map(|digits| (digits / divisor).to_bits()));
}

/// A place may lie outside the array, or at a null.
#[inline(never)]
fn texts<'b>(
    array: &'b dyn Array,
    places: impl Iterator<Item = usize>,
    buffer: &mut [Option<&'b str>],
) {
    macro_rules! fill_from {
        ($array:expr, $text:expr) => {{
            let array = $array;
            if array.null_count() == 0 {
                for (slot, place) in buffer.iter_mut().zip(places) {
                    *slot = if place < array.len() { $text(array.value(place)) } else { None };
                }
                return;
            }
            for (slot, place) in buffer.iter_mut().zip(places) {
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
        _ => buffer.fill(None),
    }
}
