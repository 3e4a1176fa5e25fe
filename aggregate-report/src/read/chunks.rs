//! Cuts text into chunks of whole rows, and finds the faults of quoting that a CSV parser hides.

use std::io::Read;

use memchr::{memchr, memchr_iter, memchr2, memrchr2};

use super::decode::Decoder;
use crate::Error;
use crate::limits::MAX_RECORD_LEN;

/// Stands for a quote that starts a cell and does not enclose it, as in `"Al" Smith`, until the
/// row is parsed. UTF-8 never has this byte.
pub(super) const LITERAL_QUOTE: u8 = 0xff;

/// The layout is found from this many lines, or this many bytes if they are long.
const HEAD_LINES: u64 = 200;
const HEAD_LEN: usize = 4 << 20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Dialect {
    pub(super) delimiter: u8,
    pub(super) quotes: bool,
}

/// Whole rows.
pub(super) struct Chunk {
    pub(super) text: Vec<u8>,
    /// The records at its start that are not data.
    pub(super) skip: usize,
    pub(super) lines_before: u64,
}

impl Chunk {
    pub(super) fn line_at(&self, offset: usize) -> u64 {
        self.lines_before + count_lines(&self.text[..offset]) + 1
    }
}

/// The line ends of any kind.
pub(super) fn count_lines(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}

pub(super) struct Chunks<R> {
    decoder: Decoder<R>,
    /// Text that has been read and not handed on. It starts with a row.
    pending: Chunk,
    at_end: bool,
}

impl<R: Read> Chunks<R> {
    pub(super) fn new(decoder: Decoder<R>) -> Self {
        Self {
            decoder,
            pending: Chunk { text: Vec::new(), skip: 0, lines_before: 0 },
            at_end: false,
        }
    }

    pub(super) fn encoding(&self) -> &'static str {
        self.decoder.encoding()
    }

    pub(super) fn warning(&self) -> Option<String> {
        self.decoder.warning()
    }

    /// The start of the text.
    pub(super) fn head(&mut self) -> Result<&[u8], Error> {
        while !self.at_end
            && self.pending.text.len() < HEAD_LEN
            && count_lines(&self.pending.text) < HEAD_LINES
        {
            self.read_block()?;
        }
        Ok(&self.pending.text)
    }

    pub(super) fn skip(&mut self, len: usize) {
        self.take(len);
    }

    pub(super) fn next(&mut self, dialect: Dialect) -> Result<Option<Chunk>, Error> {
        loop {
            let fault = |chunk: &Chunk, offset: usize, cause: &str| {
                Error::at_line(chunk.line_at(offset), cause)
            };
            let scan = dialect.scan(&mut self.pending.text, self.at_end);
            if scan.whole_len > 0 {
                return Ok(Some(self.take(scan.whole_len)));
            }
            let is_too_long = self.pending.text.len() > MAX_RECORD_LEN;
            match scan.open_quote {
                Some(quote) if scan.is_broken || is_too_long => {
                    let limit = if scan.is_broken {
                        String::new()
                    } else {
                        format!(" within {} MiB, the limit of a row", MAX_RECORD_LEN >> 20)
                    };
                    let cause = format!(
                        "a quote opens here and is not closed{limit}; if quotes are ordinary characters, use --no-quotes"
                    );
                    return Err(fault(&self.pending, quote, &cause));
                }
                _ if is_too_long => {
                    return Err(fault(
                        &self.pending,
                        0,
                        &format!("a row is longer than the limit of {} MiB", MAX_RECORD_LEN >> 20),
                    ));
                }
                _ if self.at_end => return Ok(None),
                _ => self.read_block()?,
            }
        }
    }

    fn read_block(&mut self) -> Result<(), Error> {
        let read = self.decoder.append_to(&mut self.pending.text);
        self.at_end = read.map_err(|cause| {
            Error::at_line(self.pending.line_at(self.pending.text.len()), cause)
        })?;
        Ok(())
    }

    fn take(&mut self, len: usize) -> Chunk {
        let lines_before = self.pending.line_at(len) - 1;
        let rest = Chunk { text: self.pending.text.split_off(len), skip: 0, lines_before };
        std::mem::replace(&mut self.pending, rest)
    }
}

pub(super) struct Scan {
    /// The length of the rows that are whole and sound.
    pub(super) whole_len: usize,
    /// Where a quote opens in the row after them.
    open_quote: Option<usize>,
    /// Whether no further text can close it.
    is_broken: bool,
}

impl Dialect {
    fn ends_cell(self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    fn is_padding(self, byte: u8) -> bool {
        (byte == b' ' || byte == b'\t') && byte != self.delimiter
    }

    /// Follows the quotes of a text that starts with a row, by the parser's own rule: a quote opens
    /// only at the start of a cell. It mends two things in place that the parser would misread.
    pub(super) fn scan(self, text: &mut [u8], at_end: bool) -> Scan {
        // A `\n` may yet follow a last `\r`.
        let len = text.len() - usize::from(!at_end && text.last() == Some(&b'\r'));
        let text = &mut text[..len];
        let (mut position, mut whole_len) = (0, 0);
        loop {
            let quote = memchr(b'"', &text[position..])
                .filter(|_| self.quotes)
                .map(|found| position + found);
            if let Some(line_end) = memrchr2(b'\n', b'\r', &text[position..quote.unwrap_or(len)]) {
                whole_len = position + line_end + 1;
            }
            let Some(quote) = quote else {
                return Scan {
                    whole_len: if at_end { len } else { whole_len },
                    open_quote: None,
                    is_broken: false,
                };
            };
            position = quote + 1;
            let cell = text[..quote]
                .iter()
                .rposition(|&byte| !self.is_padding(byte))
                .map_or(0, |before| before + 1);
            if cell > 0 && !self.ends_cell(text[cell - 1]) {
                continue;
            }
            let open = |is_broken: bool| Scan { whole_len, open_quote: Some(quote), is_broken };
            let Some(close) = closing_quote(text, position) else { return open(at_end) };
            match text[close + 1..].iter().find(|&&byte| !self.is_padding(byte)) {
                None if !at_end => return open(false),
                // What looks like its end is the start of another quoted cell, rows further on.
                Some(&next)
                    if !self.ends_cell(next)
                        && memchr2(b'\n', b'\r', &text[quote..close]).is_some() =>
                {
                    return open(true);
                }
                Some(&next) if !self.ends_cell(next) => text[quote] = LITERAL_QUOTE,
                _ => {
                    // Spaces before the quote move inside it, where they are trimmed later.
                    text.swap(cell, quote);
                    position = close + 1;
                }
            }
        }
    }
}

/// The next quote that is not one of a doubled pair.
fn closing_quote(text: &[u8], mut position: usize) -> Option<usize> {
    loop {
        position += memchr(b'"', &text[position..])?;
        if text.get(position + 1) != Some(&b'"') {
            return Some(position);
        }
        position += 2;
    }
}
