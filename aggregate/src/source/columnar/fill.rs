//! Reads the values of an array into a typed column, in a loop for each pair of types.

use arrow_array::cast::AsArray;
use arrow_array::types::{self, ArrowPrimitiveType};
use arrow_array::{Array, downcast_dictionary_array, downcast_integer_array};
use arrow_buffer::{ArrowNativeType, BooleanBuffer};
use arrow_schema::{DataType, TimeUnit};

use super::node::{LEGACY_DAYS, Node, Scalar};
use crate::cpu::cold_path;
use crate::known_types::Temporal;
use crate::numeric::lanes::vectorized;
use crate::source::rows::calendar::{COMMON_SECONDS, DAY, iso_ticks};
use crate::source::rows::typed::{
    BATCH, Lane, Lanes, Presence, ReadEntries, Scaled, Ticks, TypedColumn, fill_lanes,
    rounded_again,
};
use crate::source::rows::{Request, Requested, truth};

/// The greatest power of ten that an `f64` holds exactly.
const EXACT_SCALE: i8 = 22;

/// The rows of an array that make one batch.
#[derive(Clone, Copy)]
struct ArrayBatch<'a, 'b> {
    node: &'a Node<'b>,
    array: &'b dyn Array,
    first: usize,
    len: usize,
}

/// Reads the batch that starts at `first`.
pub(super) fn read<'b>(
    node: &Node<'b>,
    first: usize,
    requested: &Requested,
    typed: &mut TypedColumn<'b>,
) {
    let (array, Some(request)) = (node.array, requested.get()) else { return };
    let batch = ArrayBatch { node, array, first, len: BATCH.min(array.len() - first) };
    let kind = match array.data_type() {
        DataType::Dictionary(_, entries) => entries,
        plain => plain,
    };
    // Bytes that are not marked as text are read as text only for a field that asks for text.
    match request {
        _ if kind.is_string() => batch.read_texts(request, requested, typed),
        Request::Text if *kind == DataType::BinaryView => batch.texts(typed.lanes(), Some),
        _ => batch.read_plain(request, typed),
    }
    // The loops above ignore the array's nulls, and convert whatever lies in their places. The nulls are marked last,
    // so that they override that.
    if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
        batch.with_bits(nulls.inner(), &mut typed.mask, |presence, is_valid| {
            *presence = if is_valid { *presence } else { Presence::Null };
        });
    }
}

impl<'b> ArrayBatch<'_, 'b> {
    fn read_texts(self, request: Request, requested: &Requested, typed: &mut TypedColumn<'b>) {
        match request {
            Request::Text | Request::Duration | Request::Any => self.texts(typed.lanes(), Some),
            Request::Integer => self.texts::<i64>(typed.lanes(), |text| text.parse().ok()),
            Request::Bool => self.texts(typed.lanes(), truth),
            Request::Variant(_) => self.texts(typed.lanes(), |text| requested.variant(text)),
            Request::Temporal(holds) => self.texts(typed.lanes(), |text| iso_ticks(text, holds)),
            _ => {}
        }
    }

    fn read_plain(self, request: Request, typed: &mut TypedColumn<'b>) {
        let array = self.array;
        match (request, array.data_type()) {
            (Request::Any, DataType::Boolean) => self.read_plain(Request::Bool, typed),
            (Request::Any, DataType::Float32) => self.read_plain(Request::Single, typed),
            (Request::Any, DataType::Float64) => self.read_plain(Request::Double, typed),
            (Request::Any, kind) if kind.is_integer() => self.read_plain(Request::Integer, typed),
            // An `f64` preserves any decimal of up to fifteen digits. A longer one is left to the slow path.
            (Request::Any, _) => self.decimals(typed, |digits, _, divisor| {
                (digits.unsigned_abs() < 10_u64.pow(15)).then(|| digits as f64 / divisor)
            }),
            (Request::Bool, DataType::Boolean) => {
                let lanes = typed.lanes::<bool>();
                self.with_bits(array.as_boolean().values(), lanes.values, |value, bit| {
                    *value = bit
                });
                lanes.mask.fill(Presence::Value);
            }
            (Request::Integer, _) => downcast_integer_array!(
                array => self.each(array.values(), typed, |integer| integer.to_i64()),
                _ => {}
            ),
            (Request::Single, DataType::Float32) => {
                self.each(self.values::<types::Float32Type>(), typed, Some)
            }
            (Request::Single, kind) if kind.is_decimal() => self.floats(typed, rounded_again),
            (Request::Single, _) => {
                self.floats(typed, |wide| {
                    Some(wide as f32).filter(|&narrow| f64::from(narrow) == wide)
                });
            }
            (Request::Double, _) => self.floats(typed, Some),
            (Request::Decimal, _) => {
                self.decimals(typed, |digits, scale, _| Some(Scaled { digits, scale }))
            }
            (Request::Temporal(_) | Request::SystemTime | Request::Duration, _) => {
                self.times(request, typed)
            }
            _ => {}
        }
    }

    fn values<T: ArrowPrimitiveType>(self) -> &'b [T::Native] {
        self.array.as_primitive::<T>().values()
    }

    /// `all` has a value for each row of the array.
    #[inline]
    fn each<N: Copy, L: Lane<'b>>(
        self,
        all: &[N],
        typed: &mut TypedColumn<'b>,
        read: impl Fn(N) -> Option<L>,
    ) {
        let (mut lanes, values) = (typed.lanes::<L>(), &all[self.first..][..self.len]);
        let slices = lanes.slices();
        vectorized(
            #[inline(always)]
            move || {
                fill_lanes(
                    slices,
                    values,
                    #[inline(always)]
                    |&value| read(value),
                )
            },
        );
    }

    #[inline]
    fn with_bits<T>(
        self,
        bits: &BooleanBuffer,
        slots: &mut [T; BATCH],
        apply: impl Fn(&mut T, bool),
    ) {
        let words = bits.inner().bit_chunks(bits.offset() + self.first, self.len);
        // Each bit is first spread into a byte of its own, so that the last loop can be vectorised.
        let mut spread = [[0_u8; 8]; BATCH / 8];
        for (of_word, word) in spread.as_chunks_mut::<8>().0.iter_mut().zip(words.iter_padded()) {
            *of_word = word.to_le_bytes().map(|byte| {
                ((u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201).to_le_bytes()
            });
        }
        slots.iter_mut().zip(spread.as_flattened()).for_each(|(slot, &bit)| apply(slot, bit != 0));
    }

    /// `narrow` gets each number's nearest `f64`, which is exact unless the number is a decimal.
    fn floats<L: Lane<'b>>(self, typed: &mut TypedColumn<'b>, narrow: impl Fn(f64) -> Option<L>) {
        let array = self.array;
        downcast_integer_array!(
            array => self.each(array.values(), typed, |integer| narrow(exact(integer)?)),
            DataType::Float64 => self.each(self.values::<types::Float64Type>(), typed, narrow),
            DataType::Float32 => self.each(self.values::<types::Float32Type>(), typed, |float| narrow(float.into())),
            // The quotient of two exact floats is correctly rounded.
            _ => self.decimals(typed, |digits, _, divisor| narrow(exact(digits)? / divisor)),
        );
    }

    /// Fills the column from an array of decimals. `read` gets the digits, the scale, and ten to the power of the
    /// scale.
    fn decimals<L: Lane<'b>>(
        self,
        typed: &mut TypedColumn<'b>,
        read: impl Fn(i64, u8, f64) -> Option<L>,
    ) {
        use DataType::{Decimal32, Decimal64, Decimal128};
        let kind = self.array.data_type();
        let (&Decimal32(_, scale @ 0..=EXACT_SCALE)
        | &Decimal64(_, scale @ 0..=EXACT_SCALE)
        | &Decimal128(_, scale @ 0..=EXACT_SCALE)) = kind
        else {
            return;
        };
        let divisor = 10_u128.pow(scale as u32) as f64;
        let read = |digits: i64| read(digits, scale as u8, divisor);
        match kind {
            Decimal32(..) => self
                .each(self.values::<types::Decimal32Type>(), typed, |digits| read(digits.into())),
            Decimal64(..) => self.each(self.values::<types::Decimal64Type>(), typed, read),
            _ => self.each(self.values::<types::Decimal128Type>(), typed, |digits| {
                read(digits.try_into().ok()?)
            }),
        }
    }

    fn times(self, request: Request, typed: &mut TypedColumn<'b>) {
        use Temporal::{Date, Instant, Local, Time};
        let earliest =
            if self.node.has_legacy_calendar { LEGACY_DAYS * DAY } else { COMMON_SECONDS.start };
        let common = earliest..COMMON_SECONDS.end;
        let is_local = matches!(request, Request::Temporal(Date | Local));
        let is_instant = matches!(request, Request::Temporal(Instant) | Request::SystemTime);
        match self.array.data_type() {
            DataType::Date32 if is_local => {
                self.each(self.values::<types::Date32Type>(), typed, |days| {
                    let seconds = i64::from(days) * DAY;
                    common.contains(&seconds).then_some(Ticks { seconds, ..Ticks::default() })
                })
            }
            DataType::Timestamp(unit, zone)
                if is_local
                    || is_instant && zone.as_deref().is_some_and(|zone| !zone.is_empty()) =>
            {
                self.counted(*unit, common, typed);
            }
            DataType::Time64(unit) if request == Request::Temporal(Time) => {
                self.counted(*unit, 0..DAY, typed)
            }
            DataType::Duration(unit) if request == Request::Duration => {
                self.counted(*unit, i64::MIN..i64::MAX, typed)
            }
            // The rarer types have no loop of their own, and go through `Node::get`.
            DataType::Date64 | DataType::Time32(_) | DataType::FixedSizeBinary(12) => {
                let rows = self.first..self.first + self.len;
                fill_lanes(typed.lanes().slices(), rows, |row| {
                    let (since, range) = match self.node.get(row).2 {
                        Scalar::Date(since)
                            if is_local && since.as_millis() % (1000 * i128::from(DAY)) == 0 =>
                        {
                            (since, &common)
                        }
                        Scalar::DateTime(since, _) if is_local || is_instant => (since, &common),
                        Scalar::Time(since) if request == Request::Temporal(Time) => {
                            (since, &(0..DAY))
                        }
                        _ => return None,
                    };
                    let (seconds, nanos) = (since.as_secs(), since.subsec_nanos());
                    let seconds = seconds - i64::from(nanos < 0);
                    let nanos = nanos.rem_euclid(1_000_000_000) as u32;
                    range.contains(&seconds).then_some(Ticks { seconds, nanos, offset: 0 })
                });
            }
            _ => {}
        }
    }

    /// Fills the column from any type that counts a unit of time in 64 bits. A value whose seconds are outside `range`
    /// is left unread.
    fn counted(self, unit: TimeUnit, range: std::ops::Range<i64>, typed: &mut TypedColumn<'b>) {
        #[inline(always)]
        fn ticks<const IN_SECOND: i64>(count: i64, range: &std::ops::Range<i64>) -> Option<Ticks> {
            // An unsigned division takes half as long as a signed one, and times before 1970 are rare.
            let seconds = match u64::try_from(count) {
                Ok(count) => (count / IN_SECOND as u64) as i64,
                Err(_) => {
                    cold_path();
                    count.div_euclid(IN_SECOND)
                }
            };
            let nanos = count.wrapping_sub(seconds.wrapping_mul(IN_SECOND)) as u32
                * (1_000_000_000 / IN_SECOND) as u32;
            range.contains(&seconds).then_some(Ticks { seconds, nanos, offset: 0 })
        }
        let counts: &[i64] = self.node.counts.get_or_init(|| {
            let data = self.array.to_data();
            arrow_buffer::ScalarBuffer::new(data.buffers()[0].clone(), data.offset(), data.len())
        });
        match unit {
            TimeUnit::Second => self.each(counts, typed, move |count| ticks::<1>(count, &range)),
            TimeUnit::Millisecond => {
                self.each(counts, typed, move |count| ticks::<1000>(count, &range))
            }
            TimeUnit::Microsecond => {
                self.each(counts, typed, move |count| ticks::<1_000_000>(count, &range))
            }
            TimeUnit::Nanosecond => {
                self.each(counts, typed, move |count| ticks::<1_000_000_000>(count, &range))
            }
        }
    }

    /// Fills the column with what `read` makes of each text, in a plain array or a dictionary. The key of a null is
    /// arbitrary, and may be out of range.
    fn texts<L: Lane<'b>>(self, mut lanes: Lanes<'_, L>, read: impl Fn(&'b str) -> Option<L>) {
        let (array, rows) = (self.array, self.first..self.first + self.len);
        let Some(entries) = array.as_any_dictionary_opt().map(|dictionary| &**dictionary.values())
        else {
            return texts_at(array, rows, lanes.slices(), &read);
        };
        let mut widened: [i32; BATCH];
        let keys: &[i32] = match array.as_dictionary_opt::<types::Int32Type>() {
            Some(dictionary) => &dictionary.keys().values()[rows],
            None => {
                widened = [0; BATCH];
                narrow_keys(array, self.first, &mut widened);
                &widened[..self.len]
            }
        };
        let keys = keys.iter().map(|&key| key as u32 as usize);
        // Reading every entry in advance pays only if the dictionary is much smaller than the array.
        if entries.len() > array.len() / 4 || entries.is_empty() {
            return texts_at(entries, keys, lanes.slices(), &read);
        }
        let ReadEntries { values, mask } = lanes.entries.get_or_insert_with(|| {
            let (mut values, mut mask) =
                (vec![L::default(); entries.len()], vec![Presence::Unread; entries.len()]);
            texts_at(entries, 0..entries.len(), (&mut values, &mut mask), &read);
            // An empty mask means that every entry has a value, and makes the second `look_up` below do nothing.
            mask.truncate(if mask.contains(&Presence::Unread) { usize::MAX } else { 0 });
            ReadEntries { values, mask }
        });
        look_up(keys.clone(), values, lanes.values);
        lanes.mask.fill(Presence::Value);
        look_up(keys, mask, lanes.mask);
    }
}

/// Converts dictionary keys of any type to `i32`. A key that does not fit becomes -1, which is out of range.
fn narrow_keys(array: &dyn Array, first: usize, narrow: &mut [i32; BATCH]) {
    downcast_dictionary_array!(
        array => {
            let keys = array.keys().values()[first..].iter();
            narrow.iter_mut().zip(keys).for_each(|(slot, key)| *slot = key.as_usize().try_into().unwrap_or(-1));
        }
        _ => {}
    );
}

#[inline(never)]
fn look_up<T: Copy>(keys: impl Iterator<Item = usize>, entries: &[T], slots: &mut [T; BATCH]) {
    if let Some(last) = entries.len().checked_sub(1) {
        // Only a null can have a key that is out of range, so it does not matter which entry it is clamped to.
        slots.iter_mut().zip(keys).for_each(|(slot, key)| *slot = entries[key.min(last)]);
    }
}

/// Converts an integer to a float, or returns `None` if its size is 2^51 or more. AVX2 has no instruction for this, so
/// the integer is added to the bits of a float whose last bit is worth 1.
#[inline(always)]
fn exact(integer: impl TryInto<i64>) -> Option<f64> {
    const REACH: i64 = 1 << 51;
    const BASE: f64 = (3 * REACH) as f64;
    let integer: i64 = integer.try_into().ok()?;
    let float = f64::from_bits(BASE.to_bits().wrapping_add_signed(integer)) - BASE;
    (-REACH..REACH).contains(&integer).then_some(float)
}

/// Reads the texts at `places`. A place that is outside the array, or holds a null, is left unread.
#[inline(never)]
fn texts_at<'b, L: Default>(
    array: &'b dyn Array,
    places: impl Iterator<Item = usize>,
    slices: (&mut [L], &mut [Presence]),
    read: &impl Fn(&'b str) -> Option<L>,
) {
    macro_rules! fill_from {
        ($array:expr, $text:expr) => {{
            let array = $array;
            let text = |place: usize| read($text(array.value(place))?);
            if array.null_count() == 0 {
                fill_lanes(slices, places, |place| (place < array.len()).then(|| text(place))?);
            } else {
                fill_lanes(slices, places, |place| {
                    (place < array.len() && array.is_valid(place)).then(|| text(place))?
                });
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
        _ => {}
    }
}
