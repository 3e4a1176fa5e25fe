//! Cuts text into chunks of whole rows.

use memchr::memchr;

use super::decode::Decoder;
use crate::source::rows::{ReadError, ReadErrorKind};

/// Long enough to pay for a read, and short enough to stay in the cache while it is parsed.
const CHUNK_LEN: usize = 128 << 10;

/// Compressed input is read in longer chunks, because a decompressor is slower at the start of each read, where it
/// copies from the text of the previous one.
const COMPRESSED_CHUNK_LEN: usize = 512 << 10;

pub(super) const WHOLE: std::ops::Range<u64> = 0..u64::MAX;

/// Knows where the rows of one input end.
pub(crate) trait Splitter: Sync {
    /// Finds the whole rows at the start of `text`, which starts with a row.
    fn cut(&self, text: &[u8], at_end: bool) -> Split;

    /// The number of line ends.
    fn count_lines(&self, text: &[u8]) -> u64;

    /// Where a row probably starts, in text from the middle of a file.
    fn guess_start(&self, text: &[u8]) -> Option<usize> {
        memchr(b'\n', text).map(|end| end + 1)
    }
}

/// What is at the start of a text.
#[derive(Debug)]
pub(crate) enum Split {
    /// The length in bytes of the whole rows, which is 0 if more text is needed.
    Rows(usize),
    /// A row that is bad whatever text follows, with the offset of its error.
    Error(usize, ReadError),
}

/// Whole rows.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) text: Vec<u8>,
    pub(crate) lines_before: u64,
}

#[derive(Debug)]
pub(crate) struct ChunkReader<'r> {
    pub(crate) decoder: Decoder<'r>,
    /// Text that has been read and not handed on. It starts with a row.
    pub(crate) pending: Chunk,
    /// The buffer of a chunk that is no longer needed. Reading over it saves zeroing new memory.
    spent: Vec<u8>,
    /// The number of bytes of text before `pending`.
    pub(crate) passed: u64,
    /// How the input ended, once it has.
    ending: Option<Result<(), ReadError>>,
    /// Whether the end of the input is the end of the file, and so of its last row.
    pub(super) ends_file: bool,
    pub(crate) chunk_len: usize,
    /// Only the chunks that start within this range of offsets are handed on.
    pub(super) bounds: std::ops::Range<u64>,
}

impl<'r> ChunkReader<'r> {
    pub(crate) fn new(decoder: Decoder<'r>) -> Self {
        Self {
            chunk_len: if decoder.is_compressed { COMPRESSED_CHUNK_LEN } else { CHUNK_LEN },
            decoder,
            pending: Chunk::default(),
            spent: Vec::new(),
            passed: 0,
            ending: None,
            ends_file: true,
            bounds: WHOLE,
        }
    }

    /// Reads more text, or returns `false` if the input had already ended. An error is kept in `ending` until the rows
    /// before it have been handed on.
    pub(crate) fn read_more(&mut self, len: usize) -> bool {
        let goes_on = self.ending.is_none();
        if goes_on {
            let (start, text) = (self.pending.text.len(), &mut self.pending.text);
            if let Some(head) = self.spent.get_mut(..start) {
                head.copy_from_slice(text);
                *text = std::mem::take(&mut self.spent);
            }
            let read = self.decoder.read_at(text, start, len);
            self.ending = (read != Ok(false)).then(|| read.map(drop));
        }
        goes_on
    }

    /// Whether the pending text runs to the end of the file.
    pub(crate) fn at_end(&self) -> bool {
        self.ends_file && self.ending == Some(Ok(()))
    }

    /// Moves the first `len` bytes into `chunk`.
    pub(crate) fn take(&mut self, splitter: &impl Splitter, len: usize, chunk: &mut Chunk) {
        self.spent = std::mem::replace(chunk, std::mem::take(&mut self.pending)).text;
        self.pending.text = chunk.text.split_off(len);
        self.pending.lines_before = chunk.lines_before + splitter.count_lines(&chunk.text);
        self.passed += len as u64;
    }

    /// Puts the next rows in `chunk`, and says whether there were any.
    pub(crate) fn next(
        &mut self,
        splitter: &impl Splitter,
        chunk: &mut Chunk,
    ) -> Result<bool, ReadError> {
        // The chunks before the bounds are cut and thrown away. So readers with different bounds cut at the same
        // places, and each chunk goes to exactly one of them.
        while self.passed < self.bounds.start && self.cut_next(splitter, chunk)? {}
        Ok(self.passed < self.bounds.end && self.cut_next(splitter, chunk)?)
    }

    fn cut_next(&mut self, splitter: &impl Splitter, chunk: &mut Chunk) -> Result<bool, ReadError> {
        let mut window = self.chunk_len;
        loop {
            while self.pending.text.len() < window
                && self.read_more(window - self.pending.text.len())
            {}
            let Chunk { text, lines_before } = &self.pending;
            let line_at = |offset: usize| lines_before + splitter.count_lines(&text[..offset]) + 1;
            // The splitter sees only `window` bytes, even if more are pending. It may be told that the file ends, and
            // the input's ending may be reported, only if that window covers all the text.
            let is_all = text.len() <= window;
            match (
                splitter.cut(&text[..window.min(text.len())], is_all && self.at_end()),
                &self.ending,
            ) {
                (Split::Error(offset, error), _) => return Err(error.at_line(line_at(offset))),
                (Split::Rows(0), Some(Ok(()))) if is_all => return Ok(false),
                (Split::Rows(0), Some(Err(error))) if is_all => {
                    return Err(error.clone().at_line(line_at(text.len())));
                }
                // No row ends in the window. Each try scans from the start, so the window grows by a factor, to keep
                // the total work linear.
                (Split::Rows(0), _) => window += window / 2 + 1,
                (Split::Rows(len), _) => {
                    self.take(splitter, len, chunk);
                    return Ok(true);
                }
            }
        }
    }
}

/// The error for a row that is not UTF-8.
pub(crate) fn not_utf_8(remedy: &str) -> ReadError {
    ReadError::new(ReadErrorKind::BadRow, format_args!("bytes that are not UTF-8; {remedy}"))
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::super::lines::LineSplitter;
    use super::*;

    const TEXT: &str = "one\n\na line that is longer than a chunk\ntwo\nthree\nno line end";

    fn chunks(chunk_len: usize, bounds: Range<u64>) -> Vec<(u64, String)> {
        let mut reader = ChunkReader::new(Decoder::of_part(Box::new(TEXT.as_bytes())));
        (reader.chunk_len, reader.bounds) = (chunk_len, bounds);
        let (mut all, mut chunk) = (Vec::new(), Chunk::default());
        while reader.next(&LineSplitter { max_len: 100 }, &mut chunk).unwrap() {
            all.push((chunk.lines_before, String::from_utf8(chunk.text.clone()).unwrap()));
        }
        all
    }

    #[test]
    fn chunks_are_whole_rows_and_know_their_line() {
        for chunk_len in 1..TEXT.len() + 2 {
            let mut before = String::new();
            for (lines_before, text) in chunks(chunk_len, WHOLE) {
                assert!(before.is_empty() || before.ends_with('\n'));
                assert_eq!(lines_before as usize, before.matches('\n').count());
                before += &text;
            }
            assert_eq!(before, TEXT);
        }
    }

    #[test]
    fn each_chunk_is_on_one_side_of_any_bound() {
        for edge in 0..TEXT.len() as u64 + 2 {
            assert_eq!([chunks(8, 0..edge), chunks(8, edge..u64::MAX)].concat(), chunks(8, WHOLE));
        }
    }
}
