//! A key of short texts and integers as a few words, which are equal only if the keys are.

use std::num::NonZeroUsize;
use std::ptr::NonNull;

use castaway::cast;

use super::text::{as_text, short_words};
use super::text_key::TextKey;
use crate::cpu::prefetch;

const TEXT_AHEAD: usize = 4096;

/// The most words of one key.
pub(crate) const MAX_WORDS: usize = 6;

/// The longest text that two words hold, beside its length.
const LONGEST_TEXT: usize = 15;

/// The most texts of one key.
pub(super) const MAX_TEXTS: usize = MAX_WORDS / 2;

/// The address and the length of a text, unless it is absent.
pub(super) type TextSpan = Option<(NonZeroUsize, usize)>;

/// Where the texts of a key are.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Spans {
    pub(super) texts: [TextSpan; MAX_TEXTS],
    pub(super) len: usize,
}

impl Spans {
    pub(super) fn as_slice(&self) -> &[TextSpan] {
        &self.texts[..self.len.min(MAX_TEXTS)]
    }
}

/// Takes the members of one key. Once this is inlined, all but the words follow from their types.
#[derive(Debug, Default)]
pub struct PackedKey {
    words: [u64; MAX_WORDS],
    pub(super) spans: Spans,
    len: usize,
    has_other_type: bool,
    has_long_text: bool,
}

impl PackedKey {
    /// Adds a member.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add<T: ?Sized>(&mut self, member: &T) {
        if let Some(text) = as_text(member) {
            self.add_text(Some(text));
        } else if let Some(word) = integer_word(member) {
            self.add_word(word);
        } else if let Ok(text) = cast!(member, &Option<String>) {
            self.add_text(text.as_deref());
        } else if let Ok(text) = cast!(member, &Option<TextKey>) {
            self.add_text(text.as_deref());
        } else {
            self.has_other_type = true;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_text(&mut self, text: Option<&str>) {
        /// No short text has these lengths.
        const ABSENT: [u64; 2] = [0, 0xfe];
        const LONG: [u64; 2] = [0, u64::MAX];
        let words = text.map_or(Some(ABSENT), |text| text_words(text.as_bytes()));
        self.has_long_text |= words.is_none();
        let [first, second] = words.unwrap_or(LONG);
        self.add_word(first);
        self.add_word(second);
        if let Some(span) = self.spans.texts.get_mut(self.spans.len) {
            *span = text.map(|text| (NonNull::from(text).addr(), text.len()));
        }
        self.spans.len += 1;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_word(&mut self, word: u64) {
        if let Some(own) = self.words.get_mut(self.len) {
            *own = word;
        }
        self.len += 1;
    }

    /// Starts loading the texts of later rows, which usually follow, in a buffer or on the heap.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn prefetch_later_texts(&self) {
        for member in 0..MAX_TEXTS {
            if member < self.spans.len {
                let address = self.spans.texts[member].map_or(0, |(address, _)| address.get());
                prefetch(address.wrapping_add(TEXT_AHEAD) as *const u8);
            }
        }
    }

    /// How keys of this type are packed, if they can be.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn packing<K>(&self, pack: fn(&K, &mut Self)) -> Option<Packing<K>> {
        let is_packed = !self.has_other_type && self.len <= MAX_WORDS;
        is_packed.then_some(Packing { width: self.len, texts: self.spans.len, pack })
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

/// A member of a key. An `Option<&str>` has a lifetime, so no cast finds it: it has a method of its own,
/// which the compiler prefers to the trait's wherever it knows the type.
pub(crate) struct KeyMember<'a, T: ?Sized>(pub(crate) &'a T);

impl KeyMember<'_, Option<&str>> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add_to(self, packed: &mut PackedKey) {
        packed.add_text(*self.0);
    }
}

pub(crate) trait AnyMember {
    fn add_to(self, packed: &mut PackedKey);
}

impl<T: ?Sized> AnyMember for KeyMember<'_, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_to(self, packed: &mut PackedKey) {
        packed.add(self.0);
    }
}

/// How keys of type `K` are packed.
pub(super) struct Packing<K> {
    /// The words of one key.
    pub(super) width: usize,
    /// Each takes two of them.
    pub(super) texts: usize,
    pack: fn(&K, &mut PackedKey),
}

impl<K> Packing<K> {
    pub(super) fn of(&self, key: &K) -> PackedKey {
        let mut packed = PackedKey::default();
        (self.pack)(key, &mut packed);
        packed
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
