//! How a table reads the key of a row, whose type only the caller knows.

use std::hash::Hasher;

use super::KeyInput;
use super::packed_key::{PackedBlock, PackedKey, Packing};

/// Takes the key of one row, if it has one, for a map whose keys are `K`.
pub struct KeySink<'a, K, State>(pub(super) Use<'a, K, State>);

opaque_debug!([K, State] KeySink<'_, K, State>);

pub(super) enum Use<'a, K, State> {
    Hash(&'a mut State),
    /// Packs it into this row of a block.
    Pack(&'a mut PackedBlock, usize),
    /// Learns how keys of its type are packed, if they are.
    Describe(&'a mut Option<Option<Packing<K>>>),
}

impl<K, State: Hasher> KeySink<'_, K, State> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn take<Q: KeyInput<K> + ?Sized>(self, key: &Q) {
        match self.0 {
            Use::Hash(state) => key.hash_key(state),
            Use::Pack(block, row) => {
                let mut packed = PackedKey::default();
                key.pack(&mut packed);
                block.set(row, packed.words());
            }
            Use::Describe(packing) => {
                let mut packed = PackedKey::default();
                key.pack(&mut packed);
                *packing = Some(packed.packing(Q::pack_key));
            }
        }
    }
}
