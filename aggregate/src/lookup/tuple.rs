//! Tuples whose members stand in for those of a key, as `(&str, i32)` does for `(String, i32)`.
//!
//! Such a tuple cannot implement [`KeyInput`] itself: the impl would overlap the one by which every type stands in
//! for itself.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::KeyInput;
use super::text_key::TextKey;
use crate::input::Borrowed;

/// A tuple that stands in for the tuple `K`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not stand in for the key `{K}`",
    note = "give a tuple with a member for each of the key's, which may be a reference or a `&str`"
)]
pub trait KeyTuple<K> {
    /// The members, as a key.
    fn members(&self) -> impl KeyInput<K>;
}

macro_rules! key_tuple {
    ($($index:tt $source:ident $target:ident),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($source: KeyInput<$target>, $target),+> KeyTuple<($($target,)+)> for ($($source,)+) {
            #[inline(always)]
            fn members(&self) -> impl KeyInput<($($target,)+)> {
                Borrowed(($(&self.$index,)+))
            }
        }
    };
}

for_each_tuple!(key_tuple);

/// What a closure may give as a key of type `K`. The compiler infers `Way`, which keeps the impls apart.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot be the key of a map whose keys are `{K}`",
    note = "give the key, a reference to it, a `&str`, or a tuple of up to six of those"
)]
pub trait GroupKey<K, Way> {
    /// Gives `reader` the key, as a type that a map takes.
    fn lend(&self, reader: impl KeyReader<K>);
}

/// Takes a key of any type that stands in for `K`.
pub trait KeyReader<K> {
    /// Receives the key.
    fn read(self, key: &impl KeyInput<K>);
}

/// The `Way` of a key that is a `KeyInput` as a whole.
#[derive(Debug)]
pub enum AsWhole {}

/// The `Way` of a tuple whose first borrowed member is at `INDEX`.
#[derive(Debug)]
pub enum BorrowedAt<const INDEX: usize> {}

#[diagnostic::do_not_recommend]
impl<K, Q: KeyInput<K>> GroupKey<K, AsWhole> for Q {
    #[inline(always)]
    fn lend(&self, reader: impl KeyReader<K>) {
        reader.read(self);
    }
}

/// A borrowed form of `K`, and so never `K` itself.
pub trait Lends<K> {}

impl<T> Lends<T> for &T {}
impl Lends<String> for &str {}
impl Lends<TextKey> for &str {}
impl Lends<TextKey> for &String {}
impl<T> Lends<Vec<T>> for &[T] {}
impl Lends<PathBuf> for &Path {}
impl Lends<OsString> for &OsStr {}

/// Implements `GroupKey` for a tuple, once for each member that could be its first borrowed one.
macro_rules! partly_borrowed {
    ([$($before:ident)*]) => {};
    ([$($before:ident)*] $index:tt $source:ident $target:ident $($later_index:tt $later:ident $later_target:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<$($before,)* $source: Lends<$target>, $target, $($later, $later_target),*>
            GroupKey<($($before,)* $target, $($later_target,)*), BorrowedAt<$index>> for ($($before,)* $source, $($later,)*)
        where
            Self: KeyTuple<($($before,)* $target, $($later_target,)*)>,
        {
            #[inline(always)]
            fn lend(&self, reader: impl KeyReader<($($before,)* $target, $($later_target,)*)>) {
                reader.read(&self.members());
            }
        }

        partly_borrowed!([$($before)* $source] $($later_index $later $later_target)*);
    };
}

partly_borrowed!([] 0 A0 B0 1 A1 B1);
partly_borrowed!([] 0 A0 B0 1 A1 B1 2 A2 B2);
partly_borrowed!([] 0 A0 B0 1 A1 B1 2 A2 B2 3 A3 B3);
partly_borrowed!([] 0 A0 B0 1 A1 B1 2 A2 B2 3 A3 B3 4 A4 B4);
partly_borrowed!([] 0 A0 B0 1 A1 B1 2 A2 B2 3 A3 B3 4 A4 B4 5 A5 B5);
