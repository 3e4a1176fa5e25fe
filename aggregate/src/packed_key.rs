//! A key of short texts and integers as a few words, which are equal only if the keys are.

use castaway::cast;

use crate::text_key::{as_text, short_words};

/// The most words of one key.
pub(crate) const MAX_WORDS: usize = 6;

/// The longest text that two words hold, beside its length.
const LONGEST_TEXT: usize = 15;

/// Takes the members of one key. Once this is inlined, all but the words follow from their types.
#[derive(Debug, Default)]
pub struct PackedKey {
    words: [u64; MAX_WORDS],
    len: usize,
    has_text: bool,
    has_other_type: bool,
    has_long_text: bool,
}

impl PackedKey {
    /// Adds a member.
    #[inline(always)]
    pub(crate) fn add<T: ?Sized>(&mut self, member: &T) {
        if let Some(text) = as_text(member) {
            let words = text_words(text.as_bytes());
            self.has_text = true;
            self.has_long_text |= words.is_none();
            // No short text has this length.
            let [first, second] = words.unwrap_or([0, u64::MAX]);
            self.add_word(first);
            self.add_word(second);
        } else if let Some(word) = integer_word(member) {
            self.add_word(word);
        } else {
            self.has_other_type = true;
        }
    }

    #[inline(always)]
    fn add_word(&mut self, word: u64) {
        if let Some(place) = self.words.get_mut(self.len) {
            *place = word;
        }
        self.len += 1;
    }

    /// Whether keys of this type can be packed, and gain by it. Integers alone are as quick unpacked.
    #[inline(always)]
    pub(crate) fn suits_type(&self) -> bool {
        self.has_text && !self.has_other_type && self.len <= MAX_WORDS
    }

    /// Whether the words stand for this key alone. If not, they equal those of no key that is whole.
    #[inline(always)]
    pub(crate) fn is_whole(&self) -> bool {
        !self.has_long_text
    }

    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words[..self.len.min(MAX_WORDS)]
    }
}

#[inline(always)]
fn text_words(text: &[u8]) -> Option<[u64; 2]> {
    let len = text.len();
    if (4..=LONGEST_TEXT).contains(&len) {
        let [first, last] = short_words(text)?;
        // The length takes the place of a byte that is in both words.
        return Some([first, last & !0xff | len as u64]);
    }
    let byte = |at: usize| u64::from(text[at]);
    match len {
        0 => Some([0, 0]),
        1..4 => Some([byte(0) | byte(len / 2) << 8 | byte(len - 1) << 16, len as u64]),
        _ => None,
    }
}

#[inline(always)]
fn integer_word<T: ?Sized>(member: &T) -> Option<u64> {
    macro_rules! each {
        ($($type:ty)*) => {$(
            if let Ok(&integer) = cast!(member, &$type) {
                return Some(integer as u64);
            }
        )*};
    }
    each!(bool char i8 i16 i32 i64 isize u8 u16 u32 u64 usize);
    None
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    #[test]
    fn texts_that_differ_in_a_byte_or_in_length_have_different_words() {
        let mut texts: HashSet<Vec<u8>> = HashSet::new();
        for (len, fill) in (0..=super::LONGEST_TEXT).flat_map(|len| [0, 1, 255].map(|n| (len, n))) {
            texts.insert(vec![fill; len]);
            for (at, byte) in (0..len).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
                let mut text = vec![fill; len];
                text[at] = byte;
                texts.insert(text);
            }
        }
        let words: HashSet<[u64; 2]> =
            texts.iter().map(|text| super::text_words(text).unwrap()).collect();
        assert_eq!(words.len(), texts.len());
        assert_eq!(super::text_words(&[0; 16]), None);
    }
}
