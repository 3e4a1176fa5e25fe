//! The fast way to find rows and cells: a bit for each byte, 64 bytes at a time.
//!
//! It handles only *regular* text, and leaves the rest to the slow path. In regular text, each quote opens or closes a
//! whole cell, or is half of a doubled pair. So a byte is inside quotes exactly when an odd number of quotes come
//! before it.

use multiversion::multiversion;
use multiversion::target::match_target;
use wide::u8x16;

use crate::cpu::set_bits;

const STRIDE: usize = 64;

struct Stride([u8x16; 4]);

impl Stride {
    #[inline(always)]
    fn load(bytes: &[u8; STRIDE]) -> Self {
        let parts = bytes.as_chunks::<16>().0;
        Self([
            u8x16::from(parts[0]),
            u8x16::from(parts[1]),
            u8x16::from(parts[2]),
            u8x16::from(parts[3]),
        ])
    }

    #[inline(always)]
    fn mask(&self, byte: u8) -> u64 {
        let of = |part: usize| {
            u64::from(self.0[part].simd_eq(u8x16::splat(byte)).to_bitmask()) << (16 * part)
        };
        of(0) | of(1) | of(2) | of(3)
    }
}

/// Visits each stride with its offset. The last stride is padded with a letter that is not the delimiter.
#[inline(always)]
fn for_each_stride(text: &[u8], delimiter: u8, mut visit: impl FnMut(usize, Stride)) {
    let (whole, rest) = text.as_chunks::<STRIDE>();
    let mut last = [if delimiter == b'a' { b'b' } else { b'a' }; STRIDE];
    last[..rest.len()].copy_from_slice(rest);
    for index in 0..=whole.len() {
        visit(index * STRIDE, Stride::load(whole.get(index).unwrap_or(&last)));
    }
}

/// Shifts each stride's mask by one byte, carrying its last bit into the next stride. The result marks the bytes that
/// follow a marked byte.
#[derive(Default)]
struct Follows(u64);

impl Follows {
    #[inline(always)]
    fn next(&mut self, mask: u64) -> u64 {
        mask << 1 | std::mem::replace(&mut self.0, mask >> 63)
    }
}

/// Tracks which bytes are inside quotes, in a text that starts with a row.
struct Quoting {
    /// All ones while inside quotes.
    is_inside: u64,
    after_end: Follows,
    after_close: Follows,
    after_line: Follows,
    /// Nonzero once any stride has had a byte that is not regular.
    irregular: u64,
    /// Nonzero once any stride has had a doubled quote.
    doubled: u64,
}

impl Quoting {
    fn new() -> Self {
        Self {
            is_inside: 0,
            // The first byte of the text starts a cell and a line, as if it followed the end of each.
            after_end: Follows(1),
            after_close: Follows(0),
            after_line: Follows(1),
            irregular: 0,
            doubled: 0,
        }
    }

    /// The mask of the bytes inside quotes. `real` marks the bytes that are text and not padding.
    #[inline(always)]
    fn inside(&mut self, stride: &Stride, delimiters: u64, line_ends: u64, real: u64) -> u64 {
        let quotes = stride.mask(b'"');
        // A prefix XOR gives each bit the parity of the quotes up to it. An opening quote thus counts as inside, and a
        // closing quote as outside.
        let inside = [1, 2, 4, 8, 16, 32].iter().fold(quotes, |bits, shift| bits ^ bits << shift)
            ^ self.is_inside;
        self.is_inside = (inside as i64 >> 63) as u64;
        let (opens, ends) = (quotes & inside, (delimiters | line_ends) & !inside);
        let (after_end, after_close) =
            (self.after_end.next(ends), self.after_close.next(quotes & !inside));
        // A line that starts with `#` may be a comment, whose quotes do not count.
        let comments = stride.mask(b'#') & self.after_line.next(line_ends & !inside);
        // An opening quote must follow the end of a cell, or a closing quote, which makes a doubled pair. A closing
        // quote must be followed by the end of a cell, or by the second quote of such a pair.
        self.irregular |=
            (opens & !(after_end | after_close) | after_close & !(ends | opens) | comments) & real;
        self.doubled |= opens & after_close;
        inside
    }
}

#[inline(always)]
fn real_bytes(text: &[u8], offset: usize) -> u64 {
    u64::MAX.checked_shl((text.len() - offset).min(STRIDE) as u32).map_or(u64::MAX, |past| !past)
}

/// The length of the whole rows up to the last `\n`, if the text is regular.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))]
pub(super) fn regular_rows(delimiter: u8, text: &[u8]) -> Option<usize> {
    let (mut quoting, mut len) = (Quoting::new(), 0);
    for_each_stride(
        text,
        delimiter,
        #[inline(always)]
        |offset, stride| {
            let newlines = stride.mask(b'\n');
            let inside = quoting.inside(
                &stride,
                stride.mask(delimiter),
                newlines | stride.mask(b'\r'),
                real_bytes(text, offset),
            );
            if let Some(last) = (newlines & !inside).checked_ilog2() {
                len = offset + last as usize + 1;
            }
        },
    );
    (quoting.irregular == 0).then_some(len)
}

/// The numbers of cells and rows that `find_starts` found.
pub(super) struct Found {
    pub(super) cells: usize,
    pub(super) rows: usize,
}

/// Writes the offset of each cell into `starts`, followed by the length of the text. Returns `None` for text that is
/// not regular, or that has a doubled quote, a line break inside a cell or a lone `\r`.
#[multiversion(targets(
    "x86_64+avx512vbmi2+avx512vl+bmi1+bmi2+popcnt+lzcnt",
    "x86_64+avx2+bmi1+bmi2+popcnt+lzcnt",
))]
#[allow(unsafe_code)]
pub(super) fn find_starts<const QUOTED: bool, const RETURNS: bool>(
    delimiter: u8,
    text: &[u8],
    starts: &mut Vec<u32>,
) -> Option<Found> {
    // Every byte may end a cell, and `set_bits` needs room for a whole stride past the last one. `starts[0]` is never
    // written, so it stays 0, the start of the first cell.
    if starts.len() < text.len() + STRIDE + 1 {
        *starts = vec![0; text.len() + text.len() / 8 + STRIDE + 1];
    }
    let starts = starts.as_mut_slice();
    let (mut quoting, mut after_return) = (Quoting::new(), Follows::default());
    let (mut found, mut needs_slow_path) = (Found { cells: 0, rows: 0 }, 0_u64);
    for_each_stride(
        text,
        delimiter,
        #[inline(always)]
        |offset, stride| {
            let (mut delimiters, newlines) = (stride.mask(delimiter), stride.mask(b'\n'));
            let returns = if RETURNS { stride.mask(b'\r') } else { 0 };
            needs_slow_path |= after_return.next(returns) & !newlines;
            if QUOTED {
                let inside = quoting.inside(
                    &stride,
                    delimiters,
                    newlines | returns,
                    real_bytes(text, offset),
                );
                needs_slow_path |= inside & newlines;
                delimiters &= !inside;
            }
            // A cell starts after each of these bytes.
            let (ends, first) = (delimiters | newlines, offset as u32 + 1);
            let out = starts[found.cells + 1..].first_chunk_mut().expect("there is room");
            match_target! {
                // SAFETY: this version of the function runs only on a CPU with that feature.
                "x86_64+avx512vbmi2" => unsafe { set_bits::by_compress(ends, first, out) },
                _ => set_bits::by_table(ends, first, out),
            }
            found.cells += ends.count_ones() as usize;
            found.rows += newlines.count_ones() as usize;
        },
    );
    (needs_slow_path | quoting.irregular | quoting.doubled == 0).then_some(found)
}

#[cfg(test)]
mod tests {
    use super::super::dialect::{Dialect, Quotes};
    use super::*;

    /// For each row, as the definition reads it: the number of cells so far, and the offset of its end.
    fn row_ends(text: &[u8]) -> Vec<(usize, usize)> {
        let dialect = Dialect { quotes: Quotes::Doubled, is_strict: true, ..Dialect::LINES };
        let (mut ends, mut cells, mut end) = (Vec::new(), 0, 0);
        while end < text.len() {
            end += dialect.row(&text[end..], true, |_| cells += 1).unwrap();
            ends.push((cells, end));
        }
        ends
    }

    /// The rows after a first cell of each length, so that each byte meets the edge of a stride.
    fn shifted(rows: &str) -> impl Iterator<Item = Vec<u8>> {
        (0..2 * STRIDE).map(move |len| format!("{},{rows}", "x".repeat(len)).into_bytes())
    }

    #[test]
    fn regular_rows_end_where_the_definition_says() {
        let crowded = format!("{}\n", ",".repeat(3 * STRIDE));
        for text in
            ["a\nb,c\n", "\"a,b\",\"\"\r\n\"c\"\r\n", &crowded].into_iter().flat_map(shifted)
        {
            let (ends, mut starts) = (row_ends(&text), Vec::new());
            let found = find_starts::<true, true>(b',', &text, &mut starts).unwrap();
            assert_eq!((found.cells, found.rows), (ends.last().unwrap().0, ends.len()));
            assert!(ends.iter().all(|&(cells, end)| starts[cells] as usize == end));
        }
    }

    #[test]
    fn a_line_break_in_quotes_ends_no_row() {
        for text in shifted("\"a\"\"\nb\"\n\"c\n") {
            assert_eq!(regular_rows(b',', &text), Some(text.len() - 3));
        }
    }

    #[test]
    fn other_text_is_left_to_the_definition() {
        let rows =
            ["a\"b\n", "\"a\"b\n", " \"a\"\n", "\"a\"\"b\"\n", "\"a\nb\"\n", "a\rb\n", "a\n#b\n"];
        for text in rows.into_iter().flat_map(shifted) {
            let found = find_starts::<true, true>(b',', &text, &mut Vec::new());
            assert!(found.is_none(), "{}", text.escape_ascii());
        }
    }
}
