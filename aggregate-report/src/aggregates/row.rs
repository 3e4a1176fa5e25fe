//! The samples: rows of cells, borrowed from the reader.

use aggregate::source::cell::MissingWords;
use aggregate::source::delimited::Cells;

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
    pub(crate) width: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum RowCells<'a> {
    /// One row of a block, and the block's columns that are wanted.
    Of(&'a Cells<'a>, usize, &'a [usize]),
    Listed(&'a [&'a str]),
}

/// A cell with no spaces round it.
#[derive(Clone, Copy)]
pub(crate) struct RawCell<'a> {
    pub(crate) text: &'a str,
    /// The bytes in two words, filled up with zeros, if they fit and do not end with a zero byte.
    pub(super) packed: Option<(u64, u64)>,
}

impl<'a> RawCell<'a> {
    #[inline(always)]
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, packed: pack(text.as_bytes()) }
    }
}

impl<'a> Row<'a> {
    /// The cell of a column, unless it is missing.
    #[inline(always)]
    pub(crate) fn value(&self, column: usize) -> Option<&'a str> {
        let text = match self.cells {
            RowCells::Of(block, row, wanted) => block.get(row, wanted[column]),
            RowCells::Listed(cells) => cells[column],
        };
        (!self.spelling.missing.contains(text)).then_some(text)
    }
}

/// Loads both ends, which overlap, so that no length needs a loop.
#[inline(always)]
fn pack(bytes: &[u8]) -> Option<(u64, u64)> {
    let (len, last) = (bytes.len(), *bytes.last().filter(|&&last| last != 0)?);
    match len {
        ..4 => Some((
            u64::from(bytes[0])
                | u64::from(bytes[len / 2]) << (len / 2 * 8)
                | u64::from(last) << ((len - 1) * 8),
            0,
        )),
        4..=8 => {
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
