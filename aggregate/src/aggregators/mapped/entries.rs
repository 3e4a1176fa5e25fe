//! The storage behind `Mapped`: no entry, one inline, or a table.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::mem;

use crate::lookup::KeyInput;
use crate::lookup::index_map::IndexMap;
use crate::traits::{Aggregate, Semigroup};

#[derive(Clone)]
#[repr(u8)] // A plain tag is one comparison per sample; a niche in `K` or `V` takes several.
pub(super) enum Entries<K, V, H> {
    Empty,
    One((K, V)),
    Many(IndexMap<K, V, H>),
}

impl<K, V, H> Entries<K, V, H> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn as_slice(&self) -> &[(K, V)] {
        match self {
            Self::Empty => &[],
            Self::One(entry) => std::slice::from_ref(entry),
            Self::Many(table) => &table.entries,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn as_mut_slice(&mut self) -> &mut [(K, V)] {
        if let Self::Many(table) = self {
            return &mut table.entries;
        }
        crate::cpu::cold_path();
        if let Self::One(entry) = self { std::slice::from_mut(entry) } else { &mut [] }
    }

    pub(super) fn into_vec(self) -> Vec<(K, V)> {
        match self {
            Self::Empty => Vec::new(),
            Self::One(entry) => vec![entry],
            Self::Many(table) => table.entries,
        }
    }
}

impl<K: Eq + Hash, V, H: BuildHasher> Entries<K, V, H> {
    pub(super) fn position<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        self.find(|state| key.hash(state), |known| known.borrow() == key)
    }

    pub(super) fn position_of(&self, key: &impl KeyInput<K>) -> Option<usize> {
        self.find(|state| key.hash_key(state), |known| key.is_key(known))
    }

    pub(super) fn remove(&mut self, position: usize) -> Option<V> {
        match self {
            Self::Many(table) => Some(table.swap_remove(position)),
            _ => mem::replace(self, Self::Empty).into_vec().pop().map(|(_, value)| value),
        }
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        // `keep` is called for every entry before any is removed, so that a panic in it leaves the map whole.
        let kept: Vec<bool> =
            self.as_mut_slice().iter_mut().map(|(key, value)| keep(key, value)).collect();
        match self {
            _ if !kept.contains(&true) => *self = Self::Empty,
            Self::Many(table) => table.retain(&kept),
            _ => {}
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn find(
        &self,
        hash_key: impl FnOnce(&mut H::Hasher),
        is_key: impl Fn(&K) -> bool,
    ) -> Option<usize> {
        match self {
            Self::Many(table) => table.find(table.hash(hash_key), is_key),
            Self::One((known, _)) if is_key(known) => Some(0),
            _ => None,
        }
    }
}

impl<K: Eq + Hash, V, H: BuildHasher + Default> Entries<K, V, H> {
    /// Adds a sample to the aggregate of its key, and returns the position of that entry.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn push<Q: KeyInput<K> + ?Sized, S: ?Sized>(&mut self, key: &Q, sample: &S) -> usize
    where
        V: Aggregate<S>,
    {
        match self {
            Self::Many(table) => {
                let hash = table.hash(|state| key.hash_key(state));
                if let Some((position, value)) = table.find_mut(hash, |known| key.is_key(known)) {
                    value.push(sample);
                    return position;
                }
                table.append(hash, (key.to_value(), V::from_sample(sample)));
            }
            Self::One((known, value)) if key.is_key(known) => value.push(sample),
            _ => self.insert_new(key.to_value(), V::from_sample(sample)),
        }
        // The entry is either new or the only one, so it is the last.
        self.as_slice().len().wrapping_sub(1)
    }

    /// Builds the storage from pairs, or returns `None` if a key occurs twice.
    #[cfg(feature = "serde")]
    pub(super) fn from_distinct(pairs: Vec<(K, V)>) -> Option<Self> {
        let len = pairs.len();
        if len <= 1 {
            return Some(pairs.into_iter().next().map_or(Self::Empty, Self::One));
        }
        let mut table = IndexMap::with_capacity(len);
        table.absorb(pairs, |_, _| {});
        (table.entries.len() == len).then_some(Self::Many(table))
    }

    /// Adds an entry whose key is known to be absent.
    #[cold]
    #[inline(never)]
    fn insert_new(&mut self, key: K, value: V) {
        match self {
            Self::Empty => *self = Self::One((key, value)),
            Self::One(_) => {
                if let Self::One((first_key, first_value)) =
                    mem::replace(self, Self::Many(IndexMap::with_capacity(2)))
                {
                    self.insert_new(first_key, first_value);
                }
                self.insert_new(key, value);
            }
            Self::Many(table) => table.append(table.hash(|state| key.hash(state)), (key, value)),
        }
    }
}

impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> Entries<K, V, H> {
    /// Adds an entry. If its key is present, `value` is merged in as the later of the two aggregates.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn insert(&mut self, key: K, value: V) {
        let known = match self {
            Self::Many(table) => {
                let hash = table.hash(|state| key.hash(state));
                table.find_mut(hash, |known| *known == key).map(|(_, known)| known)
            }
            Self::One((known, value)) if *known == key => Some(value),
            _ => None,
        };
        match known {
            Some(known) => known.combine_assign(value),
            None => self.insert_new(key, value),
        }
    }

    /// Always inlined, so that merging what `from_sample` just made compiles to a lookup.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn merge(&mut self, later: Self) {
        match later {
            Self::Empty => {}
            Self::One((key, value)) => self.insert(key, value),
            Self::Many(table) => self.merge_table(table),
        }
    }

    /// Moves the smaller side's entries into the larger. Of two equal keys, the earlier stays.
    #[inline(never)]
    fn merge_table(&mut self, mut later: IndexMap<K, V, H>) {
        match self {
            Self::Many(earlier) if earlier.entries.len() >= later.entries.len() => {
                earlier.absorb(later.entries, |known, (_, later)| known.1.combine_assign(later));
            }
            _ => {
                later.absorb(mem::replace(self, Self::Empty).into_vec(), |known, earlier| {
                    // Merging need not commute, so the earlier entry takes the slot and the later value is merged into
                    // it.
                    let (_, later) = mem::replace(known, earlier);
                    known.1.combine_assign(later);
                });
                *self = Self::Many(later);
            }
        }
    }
}
