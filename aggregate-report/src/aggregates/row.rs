//! The samples: rows of cells, borrowed from the reader.

use aggregate::source::cell::MissingWords;
use aggregate::source::delimited::Cells;

use crate::budget::Budget;
use crate::cell::ShortYears;

/// The longest cell that is kept as two words.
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
    /// Each after its column. Those that are missing are `None`, or are left out.
    Listed(&'a [(usize, Option<&'a str>)]),
}

/// A cell, in the form in which it is counted.
#[derive(Clone, Copy)]
pub(crate) struct PackedCell<'a> {
    pub(crate) text: &'a str,
    /// The bytes in two words, filled up with zeros, if they fit and do not end with a zero byte.
    pub(crate) packed: Option<(u64, u64)>,
}

impl<'a> PackedCell<'a> {
    #[inline(always)]
    pub(crate) fn new(text: &'a str) -> Self {
        Self { text, packed: pack(text.as_bytes()) }
    }
}

impl<'a> Row<'a> {
    /// The number of cells that it holds.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        match self.cells {
            RowCells::Of(_, _, wanted) => wanted.len(),
            RowCells::Listed(cells) => cells.len(),
        }
    }

    /// One of those cells after its column, unless it is missing.
    #[inline(always)]
    pub(super) fn value(&self, index: usize) -> Option<(usize, &'a str)> {
        let text = match self.cells {
            RowCells::Of(block, row, wanted) => block.get(row, wanted[index]),
            RowCells::Listed(cells) => return Some((cells[index].0, cells[index].1?)),
        };
        (!self.spelling.missing.contains(text)).then_some((index, text))
    }
}

/// Loads both ends, which overlap, so that no length needs a loop.
#[inline(always)]
fn pack(bytes: &[u8]) -> Option<(u64, u64)> {
    let len = bytes.last().filter(|&&last| last != 0).map(|_| bytes.len())?;
    match len {
        // Numbers of three and four digits are often mixed, so they take one branch.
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
