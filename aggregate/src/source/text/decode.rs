//! From an input's bytes to UTF-8, with nothing replaced in silence.
//!
//! Input that is already UTF-8 passes through unchecked. It is validated later with its rows, on whichever thread
//! parses them.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use super::unpack::unpack;
use crate::source::lines::BYTE_ORDER_MARK;
use crate::source::rows::ReadError;

/// The first read is at least this long, so that what is detected does not depend on the caller.
const FIRST_BLOCK: usize = 1 << 16;

/// How to find an input's encoding.
#[derive(Clone, Copy)]
pub(crate) enum Decoding<'a> {
    /// The input is UTF-8.
    Utf8,
    /// The input is UTF-8, unless its first bytes show it to be UTF-16.
    #[cfg(feature = "json")]
    Unicode,
    /// The input has the encoding with this label. With no label, the encoding is detected.
    #[cfg_attr(not(feature = "csv"), allow(dead_code))]
    Labelled(Option<&'a str>),
}

pub(crate) struct Decoder<'r> {
    input: Box<dyn Read + 'r>,
    /// The bytes read from the input, before decompression, that have not yet been reported as progress.
    unreported: Rc<Cell<u64>>,
    pub(super) is_compressed: bool,
    at_start: bool,
    /// The length of the byte-order mark that was dropped.
    mark_len: u64,
    #[cfg(any(feature = "csv", feature = "json"))]
    other: other::Other,
}

impl<'r> Decoder<'r> {
    pub(crate) fn new(
        input: Box<dyn Read + 'r>,
        decoding: Decoding<'_>,
    ) -> Result<Self, ReadError> {
        let plain = Self::of_part(input);
        let (input, is_compressed) = unpack(plain.input).map_err(|error| error.at_line(1))?;
        let _ = decoding;
        Ok(Self {
            input,
            is_compressed,
            at_start: true,
            #[cfg(any(feature = "csv", feature = "json"))]
            other: other::Other::new(decoding)?,
            ..plain
        })
    }

    /// A decoder for plain UTF-8 from the middle of a file. It detects nothing.
    pub(crate) fn of_part(input: Box<dyn Read + 'r>) -> Self {
        let unreported: Rc<Cell<u64>> = Rc::default();
        Self {
            input: Box::new(Counted(input, Rc::clone(&unreported))),
            unreported,
            is_compressed: false,
            at_start: false,
            mark_len: 0,
            #[cfg(any(feature = "csv", feature = "json"))]
            other: other::Other::default(),
        }
    }

    /// The bytes of the input that have been read since the last call.
    pub(super) fn take_progress(&self) -> u64 {
        self.unreported.take()
    }

    /// The offset in the input at which the text starts. `None` if the text is decompressed or converted, and so has
    /// other offsets than the input.
    pub(super) fn offset_in_input(&self) -> Option<u64> {
        #[cfg(any(feature = "csv", feature = "json"))]
        if self.other.decoder.is_some() {
            return None;
        }
        (!self.is_compressed).then_some(self.mark_len)
    }

    /// Whether all the text so far is ASCII, so that later bytes may still show another encoding.
    pub(super) fn is_undecided(&self) -> bool {
        #[cfg(any(feature = "csv", feature = "json"))]
        if self.other.is_undecided {
            return true;
        }
        false
    }

    /// Replaces `text[start..]` with about `len` new bytes, and returns whether the input has ended. After an error,
    /// `text` ends where the error is, or at `start` if a decompressor met damage and kept nothing.
    pub(super) fn read_at(
        &mut self,
        text: &mut Vec<u8>,
        start: usize,
        len: usize,
    ) -> Result<bool, ReadError> {
        let at_start = std::mem::take(&mut self.at_start);
        let read =
            fill(&mut self.input, text, start, if at_start { len.max(FIRST_BLOCK) } else { len });
        if at_start && text.starts_with(BYTE_ORDER_MARK) {
            text.drain(..BYTE_ORDER_MARK.len());
            self.mark_len = BYTE_ORDER_MARK.len() as u64;
            // A UTF-8 byte-order mark settles the encoding, and overrides any label.
            #[cfg(any(feature = "csv", feature = "json"))]
            {
                self.other = other::Other::default();
            }
        }
        #[cfg(any(feature = "csv", feature = "json"))]
        let read = self.other.convert(&mut self.input, text, start, read);
        read
    }
}

struct Counted<R>(R, Rc<Cell<u64>>);

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| self.1.set(self.1.get() + len as u64))
    }
}

/// Reads `len` bytes into `bytes` from `start` on, and returns whether the input ended before that many.
fn fill(
    input: &mut dyn Read,
    bytes: &mut Vec<u8>,
    start: usize,
    len: usize,
) -> Result<bool, ReadError> {
    // `read_to_end` is avoided because it starts with short reads, which are slow for a decompressor.
    let mut end = start;
    bytes.resize(end + len, 0);
    let has_ended = loop {
        if end == bytes.len() {
            break Ok(false);
        }
        match input.read(&mut bytes[end..]) {
            Ok(0) => break Ok(true),
            Ok(len) => end += len,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => break Err(error.into()),
        }
    };
    bytes.truncate(end);
    has_ended
}

#[cfg(any(feature = "csv", feature = "json"))]
mod other {
    use encoding_rs::{DecoderResult, Encoding, UTF_8};

    use super::super::encodings;
    use super::{Decoding, FIRST_BLOCK, Read, ReadError, fill};
    use crate::source::rows::ReadErrorKind;

    /// Encodings other than UTF-8.
    #[derive(Default)]
    pub(super) struct Other {
        pub(super) decoder: Option<encoding_rs::Decoder>,
        looks_for_a_mark: bool,
        pub(super) is_undecided: bool,
        is_guess: bool,
        contradiction: encodings::Utf8Lines,
    }

    impl Other {
        pub(super) fn new(decoding: Decoding<'_>) -> Result<Self, ReadError> {
            let mut other = Self::default();
            match decoding {
                Decoding::Utf8 => {}
                #[cfg(feature = "json")]
                Decoding::Unicode => other.looks_for_a_mark = true,
                Decoding::Labelled(None) => {
                    (other.looks_for_a_mark, other.is_undecided) = (true, true)
                }
                Decoding::Labelled(Some(label)) => {
                    let cause = || {
                        format!("{label:?} is not an encoding; try utf-8, utf-16le or windows-1252")
                    };
                    let encoding = encodings::for_label(label);
                    other
                        .choose(encoding.ok_or_else(|| {
                            ReadError::new(ReadErrorKind::InvalidOption, cause())
                        })?);
                }
            }
            Ok(other)
        }

        fn choose(&mut self, encoding: &'static Encoding) {
            (self.decoder, self.is_undecided) =
                ((encoding != UTF_8).then(|| encoding.new_decoder()), false);
        }

        /// Converts `text[start..]` to UTF-8 in place. `read` is the outcome of the read that gave those bytes.
        pub(super) fn convert(
            &mut self,
            input: &mut dyn Read,
            text: &mut Vec<u8>,
            start: usize,
            mut read: Result<bool, ReadError>,
        ) -> Result<bool, ReadError> {
            if std::mem::take(&mut self.looks_for_a_mark)
                && let Some(encoding) = encodings::marked(text)
            {
                self.choose(encoding);
            }
            if self.is_undecided && !text[start..].is_ascii() {
                // The first character that is not ASCII may be at the very end of the block, or be cut by it. So more
                // is read before the encoding is guessed.
                if read == Ok(false) {
                    read = fill(input, text, text.len(), FIRST_BLOCK);
                }
                self.choose(encodings::guess(&text[start..], read == Ok(true)));
                self.is_guess = self.decoder.is_some();
            }
            let Some(decoder) = &mut self.decoder else { return read };
            let mut block = text.split_off(start);
            if self.is_guess
                && let Some(end) =
                    self.contradiction.find(&block, decoder.encoding(), read == Ok(true))
            {
                block.truncate(end);
                let cause = format!(
                    "this line is UTF-8, and others seem to be {}; save the file in one encoding, or set `.encoding(..)`",
                    decoder.encoding().name()
                );
                read = Err(ReadError::new(ReadErrorKind::Ambiguous, cause));
            }
            let room = decoder.max_utf8_buffer_length_without_replacement(block.len());
            text.resize(start + room.expect("a block is small"), 0);
            let (result, _, written) = decoder.decode_to_utf8_without_replacement(
                &block,
                &mut text[start..],
                read == Ok(true),
            );
            text.truncate(start + written);
            if result != DecoderResult::InputEmpty {
                let cause = format!(
                    "bytes that are not {}; set `.encoding(..)`",
                    decoder.encoding().name()
                );
                return Err(ReadError::new(ReadErrorKind::Malformed, cause));
            }
            read
        }
    }

    #[cfg(feature = "csv")]
    impl super::Decoder<'_> {
        /// The encoding so far, and whether it is a guess.
        pub(crate) fn encoding(&self) -> (&'static str, bool) {
            (
                self.other.decoder.as_ref().map_or(UTF_8, encoding_rs::Decoder::encoding).name(),
                self.other.is_guess,
            )
        }
    }
}

opaque_debug!([] Decoder<'_>, [] Decoding<'_>);
