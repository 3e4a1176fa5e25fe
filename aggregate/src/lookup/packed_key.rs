//! A key of short texts and integers as a few words, which are equal only if the keys are.

use castaway::cast;

use super::guesses::BLOCK;
use super::text::{as_text, short_words};
use crate::hints::prefetch;

const TEXT_AHEAD: usize = 4096;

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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add<T: ?Sized>(&mut self, member: &T) {
        if let Some(text) = as_text(member) {
            // The texts of later rows usually follow, in a buffer or on the heap.
            prefetch(text.as_ptr().wrapping_add(TEXT_AHEAD));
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_word(&mut self, word: u64) {
        if let Some(place) = self.words.get_mut(self.len) {
            *place = word;
        }
        self.len += 1;
    }

    /// How keys of this type are packed, if they can be.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn packing<K>(&self, pack: fn(&K, &mut Self)) -> Option<Packing<K>> {
        let is_packed = !self.has_other_type && self.len <= MAX_WORDS;
        is_packed.then_some(Packing { width: self.len, has_text: self.has_text, pack })
    }

    /// Whether the words stand for this key alone. If not, they equal those of no key that is whole.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn is_whole(&self) -> bool {
        !self.has_long_text
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words[..self.len.min(MAX_WORDS)]
    }
}

/// How keys of type `K` are packed.
pub(super) struct Packing<K> {
    /// The words of one key.
    pub(super) width: usize,
    pub(super) has_text: bool,
    pack: fn(&K, &mut PackedKey),
}

impl<K> Packing<K> {
    pub(super) fn of(&self, key: &K) -> PackedKey {
        let mut packed = PackedKey::default();
        (self.pack)(key, &mut packed);
        packed
    }
}

/// The words of the keys that are being looked up. A row with no key keeps those of an earlier block.
#[derive(Clone)]
pub(super) struct PackedBlock {
    words: [u64; BLOCK * MAX_WORDS],
    pub(super) has_key: [bool; BLOCK],
}

impl Default for PackedBlock {
    fn default() -> Self {
        Self { words: [0; BLOCK * MAX_WORDS], has_key: [false; BLOCK] }
    }
}

impl PackedBlock {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set(&mut self, row: usize, words: &[u64]) {
        self.words[row % BLOCK * words.len()..][..words.len()].copy_from_slice(words);
        self.has_key[row % BLOCK] = true;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn keys<const WIDTH: usize>(&self) -> &[[u64; WIDTH]] {
        self.words.as_chunks().0
    }

    /// Whether a row has the key of the one before.
    pub(super) fn repeats(&self, row: usize, width: usize) -> bool {
        row > 0
            && (row * width..(row + 1) * width)
                .all(|word| self.words[word] == self.words[word - width])
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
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

#[cfg_attr(not(debug_assertions), inline(always))]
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
