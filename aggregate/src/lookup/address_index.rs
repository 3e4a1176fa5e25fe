//! Finds keys whose texts lie in [`Dictionaries`] by their addresses, with no text to read or to hash.
//!
//! A text's offset in its dictionary leads to a small code, and the codes of a key's members together index an
//! array of positions. The index starts empty for each set of dictionaries. A key that it lacks is looked up in the
//! hash table, and then added.

use super::dictionaries::Dictionaries;
use super::packed_key::{MAX_MEMBERS, Spans, TextSpan};
use super::slot_hints::NOWHERE;

/// The largest dictionary that is indexed. In a larger one, too few rows share each text to repay learning it.
const MOST_BYTES: usize = 1 << 17;
/// The most combinations of codes that get a place in the array, for the same reason.
const MOST_KEYS: usize = 1 << 18;

/// The code of a text that has not been learnt. No position is ever stored under it, so such a key is not found.
const NO_CODE: u32 = 0;

#[derive(Clone, Copy, Default)]
struct TextCode {
    len: u32,
    code: u32,
}

/// The codes for one member of the key.
#[derive(Clone, Default)]
struct Codes {
    /// The address of this member's dictionary, or 0 until a text has shown which dictionary that is.
    start: usize,
    slots: Vec<TextCode>,
    /// The last code that was given out. Codes count up from 1.
    last: u32,
    /// Every code is less than this. It is the member's radix when the codes of a key are made into one index.
    limit: usize,
}

/// A text's slot is the sum of its start and end offsets in the dictionary, plus 1. The start alone would not do,
/// since an empty text starts where the next text does. Slot and length together determine the address, so a lookup
/// that matches both has found the same text. An absent text (`None`) has slot 0.
#[inline(always)]
fn slot_and_len(text: TextSpan, start: usize) -> (usize, usize) {
    // The arithmetic wraps because a row's text may lie anywhere, even before the dictionary.
    let slot = |address: usize, len: usize| {
        address
            .wrapping_mul(2)
            .wrapping_add(len)
            .wrapping_sub(start.wrapping_mul(2).wrapping_sub(1))
    };
    text.map_or((0, 0), |(address, len)| (slot(address.get(), len), len))
}

#[derive(Clone, Default)]
pub(super) struct AddressIndex {
    /// The id of the `Dictionaries` that this index was built for.
    id: u64,
    /// Whether those dictionaries have turned out not to hold the keys, or to hold too many.
    is_useless: bool,
    members: [Codes; MAX_MEMBERS],
    /// The entry's position for each combination of the members' codes, or `NOWHERE`.
    positions: Vec<u32>,
}

impl AddressIndex {
    /// Resets the index if it was built for other dictionaries, and says whether it is worth trying on these.
    pub(super) fn prepare(&mut self, dictionaries: &Dictionaries) -> bool {
        if self.id != dictionaries.id {
            (self.id, self.is_useless) = (dictionaries.id, false);
            self.positions.clear();
            for member in &mut self.members {
                // Until its dictionary is known a member can only be absent, which needs slot 0 and one code.
                (member.start, member.last, member.limit) = (0, NO_CODE, 2);
                member.slots.clear();
                member.slots.push(TextCode::default());
            }
        }
        !self.is_useless
    }

    #[inline(always)]
    pub(super) fn finder(&self) -> AddressFinder<'_> {
        let members = self.members.each_ref().map(|own| (own.start, &*own.slots, own.limit));
        AddressFinder { members, positions: &self.positions }
    }

    /// Adds a key that the index lacks. `position` is `NOWHERE` if the table lacks the key too. Returns `false` if
    /// the key cannot be indexed, and the index then stays off until the dictionaries change.
    pub(super) fn learn(&mut self, key: Spans, position: u32, dictionaries: &Dictionaries) -> bool {
        self.is_useless = self.insert(key, position, dictionaries).is_none();
        !self.is_useless
    }

    fn insert(&mut self, key: Spans, position: u32, dictionaries: &Dictionaries) -> Option<()> {
        let (mut place, mut places) = (0, 1);
        for (member, &text) in self.members.iter_mut().zip(key.as_slice()) {
            if let Some((address, len)) = text {
                let dictionary = dictionaries.holding(address.get(), len)?;
                if member.start == 0 && dictionary.addresses.len() <= MOST_BYTES {
                    member.start = dictionary.addresses.start;
                    member.slots.resize(2 * dictionary.addresses.len() + 2, TextCode::default());
                    // Besides a code for each text, there is `NO_CODE`, and a code for an absent text.
                    member.limit = dictionary.texts + 2;
                    // The new radix moves every combination of codes, so the stored positions are void.
                    self.positions.clear();
                }
                // A member has slots for one dictionary only, so a text from another ends the attempt.
                (member.start == dictionary.addresses.start).then_some(())?;
            }
            let (slot, len) = slot_and_len(text, member.start);
            let slot = member.slots.get_mut(slot)?;
            if slot.code == NO_CODE {
                member.last += 1;
                *slot = TextCode { len: len as u32, code: member.last };
            }
            // A key may be a substring of a dictionary's text. Two substrings can share a slot, and there can be
            // more of them than there are codes.
            (slot.len as usize == len && (slot.code as usize) < member.limit).then_some(())?;
            place = place * member.limit + slot.code as usize;
            places = member.limit.checked_mul(places).filter(|&places| places <= MOST_KEYS)?;
        }
        self.positions.resize(places, NOWHERE);
        self.positions[place] = position;
        Some(())
    }
}

/// A view of the index that is `Copy`, so that the loop over the rows can keep it in registers.
#[derive(Clone, Copy)]
pub(super) struct AddressFinder<'a> {
    /// The `start`, `slots` and `limit` of each member.
    members: [(usize, &'a [TextCode], usize); MAX_MEMBERS],
    positions: &'a [u32],
}

impl AddressFinder<'_> {
    /// The position of the key with these addresses, or `NOWHERE`.
    #[inline(always)]
    pub(super) fn find(self, key: Spans) -> u32 {
        let mut place = 0;
        // The loop has a fixed length so that the compiler unrolls it.
        for member in 0..MAX_MEMBERS {
            if member < key.len {
                let (start, slots, limit) = self.members[member];
                let (slot, len) = slot_and_len(key.texts[member], start);
                match slots.get(slot) {
                    Some(slot) if slot.len as usize == len => {
                        place = place * limit + slot.code as usize
                    }
                    _ => return NOWHERE,
                }
            }
        }
        self.positions.get(place).copied().unwrap_or(NOWHERE)
    }
}

#[cfg(test)]
mod tests {
    use super::super::KeyInput;
    use super::super::packed_key::PackedKey;
    use super::*;

    fn spans(key: (Option<&str>, &str)) -> Spans {
        let mut packed = PackedKey::default();
        KeyInput::<Option<String>>::pack(&key.0, &mut packed);
        KeyInput::<String>::pack(&key.1, &mut packed);
        packed.spans
    }

    #[test]
    fn it_finds_what_it_learnt_and_nothing_else_until_the_dictionaries_change() {
        let text: &'static str = "xxxxxx".to_owned().leak();
        let texts = [&text[..0], &text[..1], &text[1..3], &text[3..], &text[6..]];
        let dictionaries = || Dictionaries::of(vec![(text.as_bytes(), texts.len())], None);
        let (first, mut index) = (dictionaries(), AddressIndex::default());
        let keys =
            [None].into_iter().chain(texts.map(Some)).flat_map(|a| texts.map(|b| spans((a, b))));
        let keys: Vec<Spans> = keys.collect();

        assert!(index.prepare(&first));
        // Two passes, since the index forgets its positions whenever a member first shows its dictionary.
        for (position, &key) in (0..).zip(&keys).chain((0..).zip(&keys)) {
            assert!([NOWHERE, position].contains(&index.finder().find(key)));
            assert!(index.learn(key, position, &first));
        }
        assert!(keys.iter().map(|&key| index.finder().find(key)).eq(0..30));
        for other in ["xx", "", &text[2..2], &text[..4], &text[1..2]] {
            assert_eq!(index.finder().find(spans((None, other))), NOWHERE);
        }
        assert!(!index.learn(spans((None, &text[..4])), 0, &first));
        assert!(!index.prepare(&first));

        assert!(index.prepare(&dictionaries()));
        assert!(keys.iter().all(|&key| index.finder().find(key) == NOWHERE));
    }
}
