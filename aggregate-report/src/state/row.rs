//! The samples: rows of cells, borrowed from the parser.

/// The bytes that can be read past the start of any cell, so that a short one is a single load.
pub(crate) const PADDING: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) group: Option<&'a str>,
    pub(crate) cells: Cells<'a>,
    pub(crate) missing: &'a MissingWords,
    /// The number of columns, which a short row lacks some of.
    pub(crate) width: usize,
}

/// Cells of UTF-8 laid end to end, and then at least [`PADDING`] bytes.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) ends: &'a [usize],
}

/// A cell with no spaces round it.
#[derive(Clone, Copy)]
pub(crate) struct RawCell<'a> {
    bytes: &'a [u8],
    /// The bytes in two words, filled up with zeros, if they fit. Text has no zero byte.
    pub(super) packed: Option<(u64, u64)>,
}

impl<'a> Row<'a> {
    /// The cell of a column, unless it is missing.
    #[inline(always)]
    pub(crate) fn value(&self, column: usize) -> Option<RawCell<'a>> {
        self.cells.get(column).filter(|cell| !self.missing.contains(cell.bytes()))
    }
}

impl<'a> Cells<'a> {
    #[inline]
    pub(crate) fn iter(self) -> impl Iterator<Item = RawCell<'a>> {
        (0..).map_while(move |index| self.get(index))
    }

    #[inline(always)]
    fn get(self, index: usize) -> Option<RawCell<'a>> {
        let (end, start) =
            (*self.ends.get(index)?, index.checked_sub(1).map_or(0, |before| self.ends[before]));
        let bytes = &self.bytes[start..end];
        let is_visible = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        let (skipped, len) = if is_visible(bytes.first()) && is_visible(bytes.last()) {
            (0, bytes.len())
        } else {
            trim(bytes)
        };
        let padded = &self.bytes[start + skipped..];
        let packed = padded.first_chunk().filter(|_| (1..=PADDING).contains(&len)).map(|loaded| {
            let bits = u128::from_le_bytes(*loaded) & (u128::MAX >> (8 * (PADDING - len)));
            (bits as u64, (bits >> 64) as u64)
        });
        Some(RawCell { bytes: &padded[..len], packed })
    }
}

/// Where a cell starts without its spaces, and its length then. Two words come back in registers;
/// a whole cell would pass through memory, and stall every other cell too.
#[cold]
#[inline(never)]
fn trim(bytes: &[u8]) -> (usize, usize) {
    let from_start = RawCell { bytes, packed: None }.text().trim_start();
    (bytes.len() - from_start.len(), from_start.trim_end().len())
}

impl<'a> RawCell<'a> {
    #[inline]
    pub(crate) fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    #[inline]
    pub(crate) fn text(self) -> &'a str {
        std::str::from_utf8(self.bytes()).expect("decoded text is cut only at ASCII characters")
    }
}

/// The cells that mean "no value".
pub(crate) struct MissingWords {
    words: Vec<String>,
    /// Whether any word starts with each byte, which rules out most cells at once.
    starts: [bool; 256],
}

impl MissingWords {
    pub(crate) fn new(words: &[String]) -> Self {
        let starts = std::array::from_fn(|byte| {
            words.iter().any(|word| word.bytes().next() == Some(byte as u8))
        });
        Self { words: words.to_vec(), starts }
    }

    #[inline]
    pub(crate) fn contains(&self, cell: &[u8]) -> bool {
        cell.first().is_none_or(|&first| {
            self.starts[usize::from(first)] && self.words.iter().any(|word| word.as_bytes() == cell)
        })
    }
}
