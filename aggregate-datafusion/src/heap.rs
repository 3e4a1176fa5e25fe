//! Estimates the heap memory that the states hold. DataFusion uses the figure to decide when to spill.
//!
//! No trait reports the size of every aggregator, including a user's own. But every state can be serialized, and
//! serializing visits each string and each item of a collection.

use std::fmt::Error;

use datafusion_common::arrow::array::{Array, ArrayRef, AsArray};
use datafusion_common::arrow::datatypes::DataType;
use serde::ser::{self, Serialize, Serializer};

/// The bytes that the allocator adds to each block, for its header and for rounding.
const BLOCK_OVERHEAD: usize = 24;

/// The inline size of a `Vec` or a `String`: its pointer, length and capacity.
const HANDLE: usize = size_of::<String>();

/// The bytes that a hash table's index adds for each entry.
const INDEX_ENTRY: usize = 16;

/// The fewest bytes of input that a row counts for, so that rows of fixed-width values also lead to a measurement.
const LEAST_ROW: usize = 16;

/// A running estimate of the states' heap size.
///
/// DataFusion asks for the size after every batch, and walking all the states that often would be too slow. So the
/// states are measured whenever they may have grown by half, and the size is extrapolated in between.
///
/// Growth is counted per byte of input and not per row, because later rows may be far longer.
#[derive(Default)]
pub(crate) struct HeapEstimate {
    measured: usize,
    input_since: usize,
    /// The bytes of heap gained for each byte of input, between the last two measurements.
    growth: f64,
}

impl HeapEstimate {
    pub(crate) fn bytes(&self) -> usize {
        self.measured + (self.input_since as f64 * self.growth) as usize
    }

    /// Notes that `states` have just been given these columns of rows.
    pub(crate) fn add_rows<A: Serialize>(&mut self, columns: &[ArrayRef], states: &[A]) {
        let bytes: usize = columns.iter().map(|column| varying_bytes(column)).sum();
        self.add(bytes.max(columns[0].len() * LEAST_ROW), states);
    }

    /// Notes that this column of stored states has just been merged into `states`.
    pub(crate) fn add_states<A: Serialize>(&mut self, column: &ArrayRef, states: &[A]) {
        // A state is larger in memory than in its serialized form, so its bytes count twice.
        self.add(2 * varying_bytes(column), states);
    }

    fn add<A: Serialize>(&mut self, input: usize, states: &[A]) {
        self.input_since += input;
        let (before, input): (usize, f64) = (self.measured, self.input_since as f64);
        // Assume at least a byte of growth per byte of input: states that have kept nothing so far may start to
        // keep all of their input.
        if input * self.growth.max(1.0) > before as f64 / 2.0 {
            self.measure(states);
            self.growth = self.measured.saturating_sub(before) as f64 / input;
        }
    }

    pub(crate) fn measure<A: Serialize>(&mut self, states: &[A]) {
        let mut size = Size::default();
        // A type that needs no drop owns no heap memory.
        if std::mem::needs_drop::<A>() {
            // An error is ignored here. A state that cannot be serialized is reported when it is written.
            let _ = states.iter().try_for_each(|state| state.serialize(&mut size));
        }
        // `Groups::size` already counts the slice of states. Inline bytes beyond its size must be behind a `Box`,
        // which serde does not show.
        let boxed = size.inline.saturating_sub(size_of_val(states));
        (self.measured, self.input_since) = (size.heap + boxed, 0);
    }
}

/// About how many bytes the strings and lists of a column hold. The column may be a slice of larger buffers, so the
/// size of its buffers would be too high.
fn varying_bytes(column: &dyn Array) -> usize {
    // Estimates `len` values at the mean size of `values`, to avoid visiting each one.
    let share = |values: &dyn Array, len: usize| -> usize {
        len * (varying_bytes(values) / values.len().max(1)).max(size_of::<u64>())
    };
    let total = |lengths: &mut dyn Iterator<Item = u32>| lengths.map(|len| len as usize).sum();
    let len: usize = column.len();
    match column.data_type() {
        DataType::Utf8View => total(&mut column.as_string_view().lengths()),
        DataType::BinaryView => total(&mut column.as_binary_view().lengths()),
        DataType::Dictionary(..) => share(column.as_any_dictionary().values(), len),
        DataType::Struct(_) => {
            column.as_struct().columns().iter().map(|member| varying_bytes(member)).sum()
        }
        DataType::List(_) => {
            let lists = column.as_list::<i32>();
            share(lists.values(), (lists.offsets()[len] - lists.offsets()[0]) as usize)
        }
        kind if kind.is_primitive() => 0,
        _ => column.to_data().get_slice_memory_size().unwrap_or(0),
    }
}

/// A serializer that adds up the bytes that values take inline, and the bytes that they own on the heap.
#[derive(Default)]
struct Size {
    inline: usize,
    heap: usize,
}

impl Size {
    fn add_block(&mut self, len: usize) {
        self.inline += HANDLE;
        self.heap += if len == 0 { 0 } else { len + BLOCK_OVERHEAD };
    }
}

type Name = &'static str;

macro_rules! numbers {
    ($($method:ident($type:ty))*) => {$(
        fn $method(self, _: $type) -> Result<(), Error> {
            self.inline += size_of::<$type>();
            Ok(())
        }
    )*};
}

macro_rules! records {
    ($($associated:ident $start:ident($($argument:ty),*);)*) => {$(
        type $associated = Self;

        fn $start(self, $(_: $argument),*) -> Result<Self, Error> {
            Ok(self)
        }
    )*};
}

impl<'a> Serializer for &'a mut Size {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Collection<'a>;
    type SerializeMap = Collection<'a>;

    numbers! {
        serialize_bool(bool) serialize_char(char) serialize_f32(f32) serialize_f64(f64)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
    }

    records! {
        SerializeTuple serialize_tuple(usize);
        SerializeTupleStruct serialize_tuple_struct(Name, usize);
        SerializeTupleVariant serialize_tuple_variant(Name, u32, Name, usize);
        SerializeStruct serialize_struct(Name, usize);
        SerializeStructVariant serialize_struct_variant(Name, u32, Name, usize);
    }

    fn serialize_str(self, text: &str) -> Result<(), Error> {
        self.serialize_bytes(text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<(), Error> {
        self.add_block(bytes.len());
        Ok(())
    }

    fn serialize_none(self) -> Result<(), Error> {
        // `None` takes as much room as `Some`, but serde does not show its type, so it is counted as 16 bytes.
        self.serialize_u128(0)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<(), Error> {
        self.inline += size_of::<usize>();
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<(), Error> {
        Ok(())
    }

    fn serialize_unit_struct(self, _: Name) -> Result<(), Error> {
        Ok(())
    }

    fn serialize_unit_variant(self, _: Name, _: u32, _: Name) -> Result<(), Error> {
        self.serialize_u8(0)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: Name,
        value: &T,
    ) -> Result<(), Error> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        _: Name,
        value: &T,
    ) -> Result<(), Error> {
        self.serialize_some(value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Collection<'a>, Error> {
        Ok(Collection { owner: self, items: Size::default() })
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Collection<'a>, Error> {
        self.serialize_seq(len)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

struct Collection<'a> {
    owner: &'a mut Size,
    items: Size,
}

impl ser::SerializeSeq for Collection<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Error> {
        item.serialize(&mut self.items)
    }

    fn end(self) -> Result<(), Error> {
        // A collection that grows by doubling is between half full and full.
        self.owner.add_block(self.items.inline * 3 / 2);
        self.owner.heap += self.items.heap;
        Ok(())
    }
}

impl ser::SerializeMap for Collection<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.items.inline += INDEX_ENTRY;
        key.serialize(&mut self.items)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        value.serialize(&mut self.items)
    }

    fn end(self) -> Result<(), Error> {
        ser::SerializeSeq::end(self)
    }
}

macro_rules! members {
    ($($trait:ident $method:ident($($name:ty)?);)*) => {$(
        impl ser::$trait for &mut Size {
            type Ok = ();
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> Result<(), Error> {
                value.serialize(&mut **self)
            }

            fn end(self) -> Result<(), Error> {
                Ok(())
            }
        }
    )*};
}

members! {
    SerializeTuple serialize_element();
    SerializeTupleStruct serialize_field();
    SerializeTupleVariant serialize_field();
    SerializeStruct serialize_field(Name);
    SerializeStructVariant serialize_field(Name);
}
