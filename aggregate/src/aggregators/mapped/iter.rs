//! The iterators of `Mapped`.

use std::fmt;
use std::iter::FusedIterator;

/// The borrowed entries of a [`Mapped`](crate::Mapped), in no particular order.
#[must_use = "iterators are lazy"]
pub struct Iter<'a, K, V>(pub(super) std::slice::Iter<'a, (K, V)>);

/// The entries of a [`Mapped`](crate::Mapped), in no particular order.
#[must_use = "iterators are lazy"]
pub struct IntoIter<K, V>(pub(super) std::vec::IntoIter<(K, V)>);

impl<K, V> Clone for Iter<'_, K, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

macro_rules! iterator {
    ([$($generics:tt)*] $name:ident<$($argument:tt),*> => $item:ty) => {
        impl<$($generics)*> Iterator for $name<$($argument),*> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                let (key, value) = self.0.next()?;
                Some((key, value))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($generics)*> ExactSizeIterator for $name<$($argument),*> {}
        impl<$($generics)*> FusedIterator for $name<$($argument),*> {}

        impl<$($generics)*> fmt::Debug for $name<$($argument),*> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("len", &self.len()).finish()
            }
        }
    };
}

iterator!(['a, K, V] Iter<'a, K, V> => (&'a K, &'a V));
iterator!([K, V] IntoIter<K, V> => (K, V));
