//! Which encoding a label or some bytes stand for.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Names that Python, Java and Windows use and the WHATWG does not list, without their punctuation.
const ALIASES: [(&str, &str); 17] = [
    ("utf8sig", "utf-8"),
    ("utf8bom", "utf-8"),
    ("cp65001", "utf-8"),
    ("utf16", "utf-16"),
    ("utf16le", "utf-16le"),
    ("utf16be", "utf-16be"),
    ("cp932", "shift_jis"),
    ("shiftjis", "shift_jis"),
    ("eucjp", "euc-jp"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("euckr", "euc-kr"),
    ("cp950", "big5"),
    ("cp874", "windows-874"),
    ("macroman", "macintosh"),
    ("latin9", "iso-8859-15"),
    ("koi8u", "koi8-u"),
];

pub(super) fn for_label(label: &str) -> Option<&'static Encoding> {
    let bare = label.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let alias = ALIASES.iter().find(|(name, _)| *name == bare).map(|(_, known)| *known);
    let spellings = [label, &label.replace('_', "-"), &bare, &bare.replace("windows", "cp")];
    alias
        .into_iter()
        .chain(spellings)
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

/// The encoding that the start of a file shows for certain.
pub(super) fn marked(start: &[u8]) -> Option<&'static Encoding> {
    // UTF-16 with no byte-order mark shows in the zero halves of its digits and delimiters.
    let units = &start.as_chunks::<2>().0[..(start.len() / 2).min(1024)];
    let is_ascii_text = |unit: u16| matches!(unit, 0x20..0x7f | 0x9 | 0xa | 0xd);
    let mostly_ascii = |read: fn([u8; 2]) -> u16| {
        2 * units.iter().filter(|&&unit| is_ascii_text(read(unit))).count() > units.len()
    };
    (Encoding::for_bom(start).map(|(encoding, _)| encoding))
        .or_else(|| mostly_ascii(u16::from_le_bytes).then_some(UTF_16LE))
        .or_else(|| mostly_ascii(u16::from_be_bytes).then_some(UTF_16BE))
}

/// Guesses the encoding from the first block that is not ASCII.
pub(super) fn guess(bytes: &[u8], is_last: bool) -> &'static Encoding {
    // Damaged UTF-8 still has more valid multi-byte characters than invalid ones. It is taken as UTF-8, so that the
    // damage is reported and not decoded as a code page.
    let (mut sound, mut invalid) = (0, 0);
    for piece in bytes.utf8_chunks() {
        sound += piece.valid().bytes().filter(|&byte| byte >= 0xc0).count();
        invalid += usize::from(!piece.invalid().is_empty());
    }
    if sound >= invalid {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, is_last);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // Several code pages share most Western letters. If this block reads the same in Windows-1252, the commonest of
    // them, that is the best bet for the rest of the file.
    let read = |encoding: &'static Encoding| encoding.decode_without_bom_handling(bytes).0;
    if read(guess) == read(WINDOWS_1252) { WINDOWS_1252 } else { guess }
}

/// Looks for a line of UTF-8 in a file that was guessed to be in a code page. A single-byte code page decodes almost
/// any bytes, so such a line would otherwise be garbled with no error.
#[derive(Default)]
pub(super) struct Utf8Lines {
    /// The start of a line that the last block did not end.
    unended: Vec<u8>,
}

impl Utf8Lines {
    /// Takes the next block of the file, and returns the offset in it of the end of the first line that is UTF-8.
    pub(super) fn find(
        &mut self,
        block: &[u8],
        guess: &'static Encoding,
        is_last: bool,
    ) -> Option<usize> {
        // In other code pages than Windows-1252, a short word can be valid UTF-8 by chance, so more bytes are needed.
        let fewest = if guess == WINDOWS_1252 { 2 } else { 8 };
        let is_utf_8 = |line: &[u8]| {
            !line.is_ascii()
                && std::str::from_utf8(line).is_ok()
                && line.iter().filter(|byte| !byte.is_ascii()).count() >= fewest
        };
        let mut start = guess.is_single_byte().then_some(0)?;
        for end in memchr::memchr2_iter(b'\n', b'\r', block).chain(is_last.then_some(block.len())) {
            self.unended.extend_from_slice(&block[start..end]);
            if is_utf_8(&self.unended) {
                return Some(end);
            }
            self.unended.clear();
            start = end;
        }
        self.unended.extend_from_slice(&block[start..]);
        None
    }
}
