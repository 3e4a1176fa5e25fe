//! Chooses how many rows make a block, for a row type that copies its cells.
//!
//! A dictionary or a view holds a long text once, however many rows have it. So the size of an array says
//! little of the memory that its rows will take.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, downcast_dictionary_array};
use arrow_buffer::ArrowNativeType;
use arrow_schema::DataType;

/// The rows of one block copy at most about this many bytes, unless the block is a single row.
const BLOCK_BYTES: usize = 4 << 20;

/// How many rows from the start of `rows` make one block.
pub(super) fn rows_in_block<'a>(
    columns: impl Iterator<Item = &'a ArrayRef> + Clone,
    rows: Range<usize>,
) -> usize {
    let mut len = rows.len();
    loop {
        let bytes: usize =
            columns.clone().map(|column| copied(column, rows.start..rows.start + len)).sum();
        if bytes <= BLOCK_BYTES || len <= 1 {
            return len;
        }
        // The rows may differ in size, so the shorter block is measured again.
        len = (len / bytes.div_ceil(BLOCK_BYTES)).max(1);
    }
}

/// The bytes of the values in these rows.
fn copied(array: &dyn Array, rows: Range<usize>) -> usize {
    fn span<O: ArrowNativeType>(offsets: &[O], rows: &Range<usize>) -> Range<usize> {
        offsets[rows.start].as_usize()..offsets[rows.end].as_usize()
    }
    // The low 32 bits of a view are the length of its text.
    let viewed =
        |views: &[u128]| views[rows.clone()].iter().map(|&view| view as u32 as usize).sum();
    match array.data_type() {
        DataType::Utf8 => span(array.as_string::<i32>().value_offsets(), &rows).len(),
        DataType::LargeUtf8 => span(array.as_string::<i64>().value_offsets(), &rows).len(),
        DataType::Binary => span(array.as_binary::<i32>().value_offsets(), &rows).len(),
        DataType::LargeBinary => span(array.as_binary::<i64>().value_offsets(), &rows).len(),
        DataType::Utf8View => viewed(array.as_string_view().views()),
        DataType::BinaryView => viewed(array.as_binary_view().views()),
        &DataType::FixedSizeBinary(width) => width as usize * rows.len(),
        DataType::List(_) => {
            let lists = array.as_list::<i32>();
            copied(lists.values(), span(lists.value_offsets(), &rows))
        }
        DataType::LargeList(_) => {
            let lists = array.as_list::<i64>();
            copied(lists.values(), span(lists.value_offsets(), &rows))
        }
        &DataType::FixedSizeList(_, len) => copied(
            array.as_fixed_size_list().values(),
            rows.start * len as usize..rows.end * len as usize,
        ),
        DataType::Map(..) => {
            copied(array.as_map().entries(), span(array.as_map().value_offsets(), &rows))
        }
        DataType::Struct(_) => {
            array.as_struct().columns().iter().map(|member| copied(member, rows.clone())).sum()
        }
        DataType::Dictionary(..) => downcast_dictionary_array!(
            array => {
                // The key of a null is arbitrary, and may be out of range.
                let (entries, keys) = (array.values(), array.keys().values()[rows].iter().map(|key| key.as_usize()));
                let count = entries.len();
                let keys = keys.filter(|&key| key < count);
                match entries.as_string_opt::<i32>().map(|texts| texts.value_offsets()) {
                    Some(offsets) => keys.map(|key| (offsets[key + 1] - offsets[key]) as usize).sum(),
                    None => keys.map(|key| copied(entries, key..key + 1)).sum(),
                }
            }
            _ => 0,
        ),
        kind => kind.primitive_width().unwrap_or(1) * rows.len(),
    }
}
