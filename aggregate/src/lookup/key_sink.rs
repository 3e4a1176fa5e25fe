//! How a table reads the key of a row, whose type only the caller knows.

use std::hash::Hasher;

use super::KeyInput;
use super::address_index::Finder;
use super::packed_key::{PackedBlock, PackedKey, Packing, Spans};

/// Takes the key of one row, if it has one, for a map whose keys are `K`.
pub struct KeySink<'a, K, State>(pub(super) Use<'a, K, State>);

opaque_debug!([K, State] KeySink<'_, K, State>);

pub(super) enum Use<'a, K, State> {
    Hash(&'a mut State),
    /// Packs it into this row of a block.
    Pack(&'a mut PackedBlock, usize),
    /// Finds its position by its addresses.
    Find(Finder<'a>, &'a mut u32),
    /// Says whether it is this key.
    Compare(&'a K, &'a mut bool),
    Keep(&'a mut Option<Spans>),
    /// Learns how keys of its type are packed, if they are.
    Describe(&'a mut Option<Option<Packing<K>>>),
}

impl<K, State: Hasher> KeySink<'_, K, State> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn take<Q: KeyInput<K> + ?Sized>(self, key: &Q) {
        let mut packed = PackedKey::default();
        if !matches!(self.0, Use::Hash(_) | Use::Compare(..)) {
            key.pack(&mut packed);
        }
        match self.0 {
            Use::Hash(state) => key.hash_key(state),
            Use::Pack(block, row) => {
                packed.prefetch_later_texts();
                block.set(row, packed.words());
            }
            Use::Find(index, position) => *position = index.find(packed.spans),
            Use::Compare(known, is_same) => *is_same = key.is_key(known),
            Use::Keep(kept) => *kept = Some(packed.spans),
            Use::Describe(packing) => *packing = Some(packed.packing(Q::pack_key)),
        }
    }
}
