//! The members of a key, as far as an index can use them: the values of integers, and where texts are.

use std::num::NonZeroUsize;
use std::ptr::NonNull;

use castaway::cast;

use super::text::as_text;
use super::text_key::TextKey;

/// The most members of a key that an index takes.
pub(super) const MAX_MEMBERS: usize = 3;

/// The address and the length of a text, or `None` if the member is an `Option` with no text.
pub(super) type TextSpan = Option<(NonZeroUsize, usize)>;

/// Where the texts of a key are.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Spans {
    pub(super) texts: [TextSpan; MAX_MEMBERS],
    pub(super) len: usize,
}

impl Spans {
    pub(super) fn as_slice(&self) -> &[TextSpan] {
        &self.texts[..self.len.min(MAX_MEMBERS)]
    }
}

/// Collects the members of one key. After inlining, only their values are computed at run time: the counts and the
/// kinds follow from their types.
#[derive(Debug, Default)]
pub struct PackedKey {
    words: [u64; MAX_MEMBERS],
    len: usize,
    pub(super) spans: Spans,
    has_other_type: bool,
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
        if let Some(span) = self.spans.texts.get_mut(self.spans.len) {
            *span = text.map(|text| (NonNull::from(text).addr(), text.len()));
        }
        // Members past the limit are counted though not stored, so that `kind` rejects the key.
        self.spans.len += 1;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_word(&mut self, word: u64) {
        if let Some(own) = self.words.get_mut(self.len) {
            *own = word;
        }
        self.len += 1;
    }

    /// Which second index suits keys of this type. A key that mixes integers and texts has none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn kind<K>(&self, pack: fn(&K, &mut Self)) -> KeyKind<K> {
        match (self.has_other_type, self.len, self.spans.len) {
            (false, 1..=MAX_MEMBERS, 0) => KeyKind::Integers(pack),
            (false, 0, 1..=MAX_MEMBERS) => KeyKind::Texts,
            _ => KeyKind::Other,
        }
    }

    /// The key's integer members.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn words(&self) -> &[u64] {
        &self.words[..self.len.min(MAX_MEMBERS)]
    }
}

/// A member of a key. `cast!` cannot recognise an `Option<&str>`, because that has a lifetime. So that type has an
/// inherent `add_to`, which the compiler prefers to the one of `AnyMember` wherever it knows the type.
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

/// Whether the members of a key of type `K` are all integers, all texts, or neither.
pub(super) enum KeyKind<K> {
    /// Holds the function that packs a key stored in the map, which the direct index needs in order to fill itself.
    Integers(fn(&K, &mut PackedKey)),
    Texts,
    Other,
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
