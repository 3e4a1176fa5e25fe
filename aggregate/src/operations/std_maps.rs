//! How an operation reaches through std's maps: the union, with the values of equal keys combined.

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap, btree_map, hash_map};
use std::hash::{BuildHasher, Hash};

use super::containers::{Reach, whole_samples};
use super::{AddsSample, CombinesRef, Duplicates, HasEmpty, Operation};
use crate::input::{Input, Keyed, Search, Whole};

/// A `BTreeMap` or a `HashMap`.
pub trait StdMap {
    /// The type of its keys.
    type Key;
    /// The type of its values.
    type Value;
}

macro_rules! map {
    ($module:ident, [$($key:tt)*], $type:ident<K, V $(, $hasher:ident)?>) => {
        impl<K, V $(, $hasher)?> StdMap for $type<K, V $(, $hasher)?> {
            type Key = K;
            type Value = V;
        }

        impl<'m, K: $($key)*, V $(, $hasher: BuildHasher)?> Search<K> for &'m mut $type<K, V $(, $hasher)?> {
            type Found = Option<&'m mut V>;

            #[inline]
            fn by_key(self, key: &K) -> Self::Found {
                self.get_mut(key)
            }

            #[inline]
            fn by_view<Q: Ord + Hash + ?Sized>(self, view: &Q) -> Self::Found
            where
                K: Borrow<Q>,
            {
                self.get_mut(view)
            }
        }

        impl<Op: Reach<Inner: Operation<V>>, K: $($key)*, V $(, $hasher: BuildHasher)?>
            Operation<$type<K, V $(, $hasher)?>> for Op
        {
            #[inline]
            fn combine(map: &mut $type<K, V $(, $hasher)?>, later: $type<K, V $(, $hasher)?>) {
                for (key, value) in later {
                    match map.entry(key) {
                        $module::Entry::Occupied(entry) => Op::Inner::combine(entry.into_mut(), value),
                        $module::Entry::Vacant(entry) => _ = entry.insert(value),
                    }
                }
            }
        }

        impl<Op: Reach<Inner: Operation<V>>, K: $($key)*, V $(, $hasher: BuildHasher + Default)?>
            HasEmpty<$type<K, V $(, $hasher)?>> for Op
        {
            #[inline]
            fn empty() -> $type<K, V $(, $hasher)?> {
                $type::default()
            }
        }

        impl<Op: Reach<Inner: Duplicates<V>>, K: Clone + $($key)*, V $(, $hasher: BuildHasher)?>
            CombinesRef<$type<K, V $(, $hasher)?>> for Op
        {
            #[inline]
            fn combine_ref(map: &mut $type<K, V $(, $hasher)?>, later: &$type<K, V $(, $hasher)?>) {
                for (key, value) in later {
                    match map.get_mut(key) {
                        Some(earlier) => Op::Inner::combine_ref(earlier, value),
                        None => _ = map.insert(key.clone(), Op::Inner::copy(value)),
                    }
                }
            }
        }

        impl<Op: Reach<Inner: Duplicates<V>>, K: Clone + $($key)*, V $(, $hasher: BuildHasher + Default)?>
            Duplicates<$type<K, V $(, $hasher)?>> for Op
        {
            fn copy(later: &$type<K, V $(, $hasher)?>) -> $type<K, V $(, $hasher)?> {
                later.iter().map(|(key, value)| (key.clone(), Op::Inner::copy(value))).collect()
            }
        }

        impl<Op, K: $($key)*, V, Q, S $(, $hasher: BuildHasher + Default)?>
            AddsSample<$type<K, V $(, $hasher)?>, Keyed<'_, Q, S>> for Op
        where
            Op: Reach<Inner: AddsSample<V, S>>,
            Q: Input<K> + ?Sized,
            S: ?Sized,
        {
            fn start(&Keyed(key, sample): &Keyed<'_, Q, S>) -> $type<K, V $(, $hasher)?> {
                $type::from_iter([(key.to_value(), Op::Inner::start(sample))])
            }

            #[inline]
            fn push(map: &mut $type<K, V $(, $hasher)?>, &Keyed(key, sample): &Keyed<'_, Q, S>) {
                match key.search(&mut *map) {
                    Some(value) => Op::Inner::push(value, sample),
                    None => _ = map.insert(key.to_value(), Op::Inner::start(sample)),
                }
            }
        }

        whole_samples!(
            [K, V $(, $hasher)?] $type<K, V $(, $hasher)?>,
            if Op: Reach,
            expecting $type<K, V $(, $hasher)?>
        );
    };
}

map!(btree_map, [Ord], BTreeMap<K, V>);
map!(hash_map, [Eq + Hash], HashMap<K, V, H>);
