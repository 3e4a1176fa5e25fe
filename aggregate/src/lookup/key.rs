//! Types that stand in for a key, such as `&str` for `String`, so that a lookup need not build the key.

use std::hash::Hasher;

use super::packed_key::PackedKey;
use crate::input::{Borrowed, Input};

/// An [`Input`] that is hashed and compared as its `T` is.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be the key of a map whose keys are `{T}`",
    label = "expected a key of type `{T}`",
    note = "a key is `Clone + Eq + Hash`, and may be given by reference or as a `&str`",
    note = "if the key is an `Option`, end it with `?` to skip the samples that have none"
)]
pub trait KeyInput<T>: Input<T> {
    /// `self.to_value().hash(state)`.
    fn hash_key<H: Hasher>(&self, state: &mut H);

    /// `self.to_value() == *key`.
    fn is_key(&self, key: &T) -> bool;

    /// Starts loading what `is_key` will read of `key`.
    fn prefetch_key(key: &T);

    /// `Self::pack_key(&self.to_value(), packed)`.
    fn pack(&self, packed: &mut PackedKey);

    /// Gives the members of `key` to `packed`.
    fn pack_key(key: &T, packed: &mut PackedKey);
}

macro_rules! borrowed_tuple {
    ($($index:tt $source:ident $target:ident),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($source: KeyInput<$target> + ?Sized, $target),+> KeyInput<($($target,)+)>
            for Borrowed<($(&$source,)+)>
        {
            #[inline(always)]
            fn hash_key<State: Hasher>(&self, state: &mut State) {
                $($source::hash_key(self.0.$index, state);)+
            }

            #[inline(always)]
            fn is_key(&self, key: &($($target,)+)) -> bool {
                $($source::is_key(self.0.$index, &key.$index))&&+
            }

            #[inline(always)]
            fn prefetch_key(key: &($($target,)+)) {
                $($source::prefetch_key(&key.$index);)+
            }

            #[inline(always)]
            fn pack(&self, packed: &mut PackedKey) {
                $($source::pack(self.0.$index, packed);)+
            }

            #[inline(always)]
            fn pack_key(key: &($($target,)+), packed: &mut PackedKey) {
                $($source::pack_key(&key.$index, packed);)+
            }
        }
    };
}

for_each_tuple!(borrowed_tuple);
