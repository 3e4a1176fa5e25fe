//! From bytes in any encoding to UTF-8, with nothing replaced in silence.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

const BLOCK_LEN: u64 = 256 << 10;

/// Files that are often taken for CSV, by how they start.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"\x1f\x8b", "a gzip file; decompress it, or pipe it through `gzip -dc`"),
    (b"\x28\xb5\x2f\xfd", "a Zstandard file; decompress it, or pipe it through `zstd -dc`"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"),
    (b"PAR1\x15", "a Parquet file; convert it to CSV"),
    (b"%PDF-", "a PDF file"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
];

pub(super) struct Decoder<R> {
    input: R,
    block: Vec<u8>,
    /// `None` while everything has been ASCII, which says nothing of the encoding.
    decoder: Option<encoding_rs::Decoder>,
    is_guess: bool,
    at_start: bool,
}

impl<R: Read> Decoder<R> {
    pub(super) fn new(input: R, label: Option<&str>) -> Result<Self, Error> {
        let find = |label: &str| {
            Encoding::for_label_no_replacement(label.replace("latin-1", "latin1").as_bytes())
                .ok_or_else(|| {
                    Error::new(format_args!(
                        "{label:?} is not an encoding; try utf-8, utf-16le or windows-1252"
                    ))
                })
        };
        let decoder = label.map(find).transpose()?.map(Encoding::new_decoder);
        Ok(Self { input, block: Vec::new(), decoder, is_guess: false, at_start: true })
    }

    pub(super) fn encoding(&self) -> &'static str {
        self.decoder.as_ref().map_or(UTF_8, encoding_rs::Decoder::encoding).name()
    }

    pub(super) fn warning(&self) -> Option<String> {
        self.is_guess.then(|| {
            format!(
                "this is not UTF-8, and was read as {}; if letters look wrong, set --encoding",
                self.encoding()
            )
        })
    }

    /// Appends the next block, and says whether it was the last. After an error, `text` ends where
    /// the fault is.
    pub(super) fn append_to(&mut self, text: &mut Vec<u8>) -> Result<bool, String> {
        self.block.clear();
        let mut is_last = self.fill(BLOCK_LEN)?;
        if std::mem::take(&mut self.at_start) {
            if let Some((_, kind)) =
                NOT_TEXT.iter().find(|(magic, _)| self.block.starts_with(magic))
            {
                return Err(format!("this is a binary file, not CSV: {kind}"));
            }
            let marked = Encoding::for_bom(&self.block)
                .map(|(encoding, _)| encoding)
                .or_else(|| utf_16(&self.block));
            self.decoder = self.decoder.take().or(marked.map(Encoding::new_decoder));
        }
        if self.decoder.is_none() && !self.block.is_ascii() {
            // Enough to finish a character that the block cuts.
            is_last = is_last || self.fill(3)?;
            let encoding = guess(&self.block, is_last);
            (self.decoder, self.is_guess) =
                (Some(encoding.new_decoder_without_bom_handling()), encoding != UTF_8);
        }

        let start = text.len();
        let is_sound = self.decode(text, is_last);
        if let Some(nul) = memchr::memchr(0, &text[start..]) {
            text.truncate(start + nul);
            return Err(
                "a NUL byte: this is a binary file, not CSV, unless --encoding utf-16le reads it"
                    .to_owned(),
            );
        }
        if is_sound {
            Ok(is_last)
        } else {
            Err(format!("bytes that are not {}; set --encoding", self.encoding()))
        }
    }

    /// Reads `len` more bytes, and says whether the input ended first.
    fn fill(&mut self, len: u64) -> Result<bool, String> {
        let read = self.input.by_ref().take(len).read_to_end(&mut self.block);
        Ok((read.map_err(|error| error.to_string())? as u64) < len)
    }

    fn decode(&mut self, text: &mut Vec<u8>, is_last: bool) -> bool {
        let Some(decoder) = &mut self.decoder else {
            text.extend_from_slice(&self.block);
            return true;
        };
        let start = text.len();
        let room = decoder
            .max_utf8_buffer_length_without_replacement(self.block.len())
            .expect("a block is small");
        text.resize(start + room, 0);
        let (result, _, written) =
            decoder.decode_to_utf8_without_replacement(&self.block, &mut text[start..], is_last);
        text.truncate(start + written);
        result == DecoderResult::InputEmpty
    }
}

/// UTF-16 with no byte-order mark shows in the zero halves of its digits and delimiters.
fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = &bytes.as_chunks::<2>().0[..(bytes.len() / 2).min(1024)];
    let is_ascii_text = |unit: u16| matches!(unit, 0x20..0x7f | 0x9 | 0xa | 0xd);
    let mostly_ascii = |read: fn([u8; 2]) -> u16| {
        2 * units.iter().filter(|&&unit| is_ascii_text(read(unit))).count() > units.len()
    };
    mostly_ascii(u16::from_le_bytes)
        .then_some(UTF_16LE)
        .or_else(|| mostly_ascii(u16::from_be_bytes).then_some(UTF_16BE))
}

/// The encoding of the first block that is not ASCII.
fn guess(bytes: &[u8], is_last: bool) -> &'static Encoding {
    // Damaged UTF-8 still has far more sound characters than faults, and is reported as that.
    let (mut sound, mut faults) = (0, 0);
    for piece in bytes.utf8_chunks() {
        sound += piece.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        faults += usize::from(!piece.invalid().is_empty());
    }
    if sound >= faults {
        return UTF_8;
    }
    // Western letters stand alone among ASCII ones, and there a detector often guesses wrong.
    let runs = || bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).filter(|run| !run.is_ascii());
    if 2 * runs().filter(|run| run.len() >= 3).count() <= runs().count() {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, is_last);
    detector.guess(None, Utf8Detection::Deny)
}
