//! The samples: rows of cells, borrowed from the reader.

use aggregate::source::cell::MissingWords;
use aggregate::source::delimited::Cells;

use crate::budget::Budget;
use crate::cell::ShortYears;

/// The length in bytes of the longest cell that is packed into two words.
pub(crate) const PACKED_LEN: usize = 16;

/// How to read the cells of any row.
pub(crate) struct Spelling {
    pub(crate) missing: MissingWords,
    pub(crate) short_years: ShortYears,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) group: Option<&'a str>,
    pub(crate) cells: RowCells<'a>,
    pub(crate) spelling: &'a Spelling,
    pub(crate) budget: &'a Budget,
    pub(crate) width: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum RowCells<'a> {
    /// One row of a block, and the block's columns that are wanted.
    Of(&'a Cells<'a>, usize, &'a [usize]),
    /// Pairs of a column's index and its cell. A missing cell is `None`, or is left out.
    Listed(&'a [(usize, Option<&'a str>)]),
}

/// A cell, in the form in which it is counted.
#[derive(Clone, Copy)]
pub(crate) struct PackedCell<'a> {
    pub(crate) text: &'a str,
    /// The bytes in two words, padded with zeros. It is `None` if they do not fit, or if the last byte is zero and
    /// so could not be told from the padding.
    pub(crate) packed: Option<(u64, u64)>,
}

impl<'a> PackedCell<'a> {
    #[inline(always)]
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, packed: pack(text.as_bytes()) }
    }
}

impl<'a> Row<'a> {
    /// The number of cells that the row holds, which for a listed row may be less than its `width`.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        match self.cells {
            RowCells::Of(_, _, wanted) => wanted.len(),
            RowCells::Listed(cells) => cells.len(),
        }
    }

    /// The column index and the text of the row's cell at `index`, unless that cell is missing.
    #[inline(always)]
    pub(super) fn value(&self, index: usize) -> Option<(usize, &'a str)> {
        let text = match self.cells {
            RowCells::Of(block, row, wanted) => block.get(row, wanted[index]),
            RowCells::Listed(cells) => return Some((cells[index].0, cells[index].1?)),
        };
        (!self.spelling.missing.contains(text)).then_some((index, text))
    }
}

/// Packs a short cell into two words. It loads the start and the end, which may overlap, so that no length needs a
/// loop.
#[inline(always)]
fn pack(bytes: &[u8]) -> Option<(u64, u64)> {
    let len = bytes.last().filter(|&&last| last != 0).map(|_| bytes.len())?;
    match len {
        // Numbers of three and four digits are often mixed in a column, so both lengths take the same branch.
        ..=4 => {
            let byte = |place: usize| u64::from(bytes[place]) << (place * 8);
            Some((byte(0) | byte((len - 1) / 2) | byte(len / 2) | byte(len - 1), 0))
        }
        5..=8 => {
            let [low, high] = [bytes.first_chunk()?, bytes.last_chunk()?]
                .map(|end| u64::from(u32::from_le_bytes(*end)));
            Some((low | high << ((len - 4) * 8), 0))
        }
        9..=PACKED_LEN => Some((
            u64::from_le_bytes(*bytes.first_chunk()?),
            u64::from_le_bytes(*bytes.last_chunk()?) >> ((PACKED_LEN - len) * 8),
        )),
        _ => None,
    }
}

/// Appends the text of a packed cell.
pub(crate) fn unpack((low, high): (u64, u64), text: &mut String) {
    let bytes = (u128::from(high) << 64 | u128::from(low)).to_le_bytes();
    let len = PACKED_LEN - u128::from_le_bytes(bytes).leading_zeros() as usize / 8;
    text.push_str(&String::from_utf8_lossy(&bytes[..len]));
}
