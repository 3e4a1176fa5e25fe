//! The std collections as aggregators. Sequences append, sets unite, and maps combine the values
//! of equal keys.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use crate::input::{Input, Keyed, Whole};
use crate::operations::containers::EachOwn;
use crate::operations::{AddsSample, Operation};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// Implements `Monoid` as `Default`, and `Finish` as the collection itself.
macro_rules! plain_collection {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<$($generics)*> Monoid for $type {
            #[inline]
            fn empty() -> Self {
                Self::default()
            }
        }

        impl<$($generics)*> Finish for $type {
            type Output = Self;

            fn finish(self) -> Self {
                self
            }
        }
    )*};
}

plain_collection! {
    [] String;
    [T] Vec<T>;
    [T] VecDeque<T>;
    [T: Ord] BTreeSet<T>;
    [T: Eq + Hash, H: BuildHasher + Default] HashSet<T, H>;
}

macro_rules! sequence {
    ($type:ident, $push:ident $(, $extra:item)?) => {
        impl<T> Semigroup for $type<T> {
            #[inline]
            fn combine_assign(&mut self, mut later: Self) {
                if self.is_empty() {
                    *self = later;
                } else {
                    self.append(&mut later);
                }
            }

            $($extra)?
        }

        /// Collects the samples in order.
        impl<T, S: Input<T, Role = Whole>> Aggregate<S> for $type<T> {
            #[inline]
            fn from_sample(sample: &S) -> Self {
                Self::from([sample.to_value()])
            }

            #[inline]
            fn push(&mut self, sample: &S) {
                $type::$push(self, sample.to_value());
            }

            fn push_slice(&mut self, samples: &[S]) {
                self.extend(samples.iter().map(S::to_value));
            }
        }
    };
}

sequence!(
    Vec,
    push,
    #[inline(always)]
    fn prefetch_for_push(&self) {
        crate::cpu::prefetch(self.as_ptr_range().end);
    }
);
sequence!(VecDeque, push_back);

impl Semigroup for String {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        self.push_str(&later);
    }
}

macro_rules! text {
    ($($sample:ty),*) => {$(
        /// Joins the samples in order, with nothing between them.
        impl Aggregate<$sample> for String {
            #[inline]
            fn from_sample(sample: &$sample) -> Self {
                sample.to_string()
            }

            #[inline]
            fn push(&mut self, sample: &$sample) {
                self.extend([Clone::clone(sample)]);
            }
        }
    )*};
}

text!(char, &str);

/// Joins the samples in order, with nothing between them.
impl Aggregate<String> for String {
    #[inline]
    fn from_sample(sample: &String) -> Self {
        sample.clone()
    }

    #[inline]
    fn push(&mut self, sample: &String) {
        self.push_str(sample);
    }
}

macro_rules! set {
    ([$($generics:tt)*] $type:ty) => {
        /// The union. Of two equal members, the earlier stays.
        impl<$($generics)*> Semigroup for $type {
            fn combine_assign(&mut self, mut later: Self) {
                if self.len() >= later.len() {
                    later.into_iter().for_each(|member| _ = self.insert(member));
                } else {
                    std::mem::swap(self, &mut later);
                    later.into_iter().for_each(|earlier| _ = self.replace(earlier));
                }
            }
        }

        /// Collects the distinct samples.
        impl<S: Input<T, Role = Whole>, $($generics)*> Aggregate<S> for $type {
            fn from_sample(sample: &S) -> Self {
                Self::from_iter([sample.to_value()])
            }

            #[inline]
            fn push(&mut self, sample: &S) {
                if !sample.with_value(|member| self.contains(member)) {
                    self.insert(sample.to_value());
                }
            }
        }
    };
}

set!([T: Ord] BTreeSet<T>);
set!([T: Eq + Hash, H: BuildHasher + Default] HashSet<T, H>);

macro_rules! map {
    ([$($key:tt)*], $type:ident<K, V $(, $hasher:ident)?>) => {
        /// The union, with the values of equal keys combined.
        impl<K: $($key)*, V: Semigroup $(, $hasher: BuildHasher)?> Semigroup for $type<K, V $(, $hasher)?> {
            fn combine_assign(&mut self, later: Self) {
                EachOwn::combine(self, later);
            }
        }

        impl<K: $($key)*, V: Semigroup $(, $hasher: BuildHasher + Default)?> Monoid for $type<K, V $(, $hasher)?> {
            #[inline]
            fn empty() -> Self {
                Self::default()
            }
        }

        impl<K: $($key)*, V: Aggregate<S>, Q: Input<K> + ?Sized, S: ?Sized $(, $hasher: BuildHasher + Default)?>
            Aggregate<Keyed<'_, Q, S>> for $type<K, V $(, $hasher)?>
        {
            fn from_sample(sample: &Keyed<'_, Q, S>) -> Self {
                EachOwn::start(sample)
            }

            #[inline]
            fn push(&mut self, sample: &Keyed<'_, Q, S>) {
                EachOwn::push(self, sample);
            }
        }

        /// Groups `(key, sample)` pairs.
        impl<K: $($key)*, V: Aggregate<S>, Q: Input<K>, S $(, $hasher: BuildHasher + Default)?>
            Aggregate<(Q, S)> for $type<K, V $(, $hasher)?>
        {
            fn from_sample((key, sample): &(Q, S)) -> Self {
                EachOwn::start(&Keyed(key, sample))
            }

            #[inline]
            fn push(&mut self, (key, sample): &(Q, S)) {
                EachOwn::push(self, &Keyed(key, sample));
            }
        }

        impl<K: $($key)*, V: Finish $(, $hasher: BuildHasher + Default)?> Finish for $type<K, V $(, $hasher)?> {
            type Output = $type<K, V::Output $(, $hasher)?>;

            fn finish(self) -> Self::Output {
                self.into_iter().map(|(key, value)| (key, value.finish())).collect()
            }
        }
    };
}

map!([Ord], BTreeMap<K, V>);
map!([Eq + Hash], HashMap<K, V, H>);
