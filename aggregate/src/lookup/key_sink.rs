//! How a table reads the key of a row, whose type only the caller knows.

use std::hash::Hasher;

use super::KeyInput;
use super::address_index::AddressFinder;
use super::direct_index::DirectFinder;
use super::packed_key::{KeyKind, PackedKey, Spans};

/// Takes the key of one row, if it has one, for a map whose keys are `K`.
pub struct KeySink<'a, K, State>(pub(super) Use<'a, K, State>);

opaque_debug!([K, State] KeySink<'_, K, State>);

/// What the table wants done with a row's key.
pub(super) enum Use<'a, K, State> {
    Hash(&'a mut State),
    /// Finds the key's position in the direct index.
    FindByValue(DirectFinder<'a>, &'a mut u32),
    /// Finds the key's position in the address index.
    FindByAddress(AddressFinder<'a>, &'a mut u32),
    /// Compares the key with `known`. If the hint is verified, any `known` key counts as equal without being read.
    Compare {
        known: Option<&'a K>,
        is_verified: bool,
        verdict: &'a mut KeyMatch,
    },
    /// Prefetches what a comparison would read of this key of the map. The row's own key is not used.
    Prefetch(&'a K),
    /// Records where the key's texts are, for the address index to learn.
    Keep(&'a mut Option<Spans>),
    /// Reports which second index suits keys of this type.
    Describe(&'a mut KeyKind<K>),
}

impl<K, State: Hasher> KeySink<'_, K, State> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn take<Q: KeyInput<K> + ?Sized>(self, key: &Q) {
        let mut packed = PackedKey::default();
        if !matches!(self.0, Use::Hash(_) | Use::Compare { .. } | Use::Prefetch(_)) {
            key.pack(&mut packed);
        }
        match self.0 {
            Use::Hash(state) => key.hash_key(state),
            Use::FindByValue(index, position) => *position = index.find(packed.words()),
            Use::FindByAddress(index, position) => *position = index.find(packed.spans),
            Use::Compare { known, is_verified, verdict } => {
                let is_same = known.is_some_and(|known| is_verified || key.is_key(known));
                *verdict = if is_same { KeyMatch::Same } else { KeyMatch::Other };
            }
            Use::Prefetch(known) => Q::prefetch_key(known),
            Use::Keep(kept) => *kept = Some(packed.spans),
            Use::Describe(kind) => *kind = packed.kind(Q::pack_key),
        }
    }
}

/// How the key of a row compares with a key of the map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyMatch {
    NoKey,
    Same,
    Other,
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn check<R, K, State>(
    known: Option<&K>,
    is_verified: bool,
    row: &R,
    key_of: &impl Fn(&R, KeySink<'_, K, State>),
) -> KeyMatch {
    let mut verdict = KeyMatch::NoKey;
    key_of(row, KeySink(Use::Compare { known, is_verified, verdict: &mut verdict }));
    verdict
}

/// Starts loading what [`check`] will read of a key. Any row with a key will do: it only supplies the key's type.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn prefetch_key<R, K, State>(
    known: &K,
    row: &R,
    key_of: &impl Fn(&R, KeySink<'_, K, State>),
) {
    key_of(row, KeySink(Use::Prefetch(known)));
}
