//! The storage behind `Mapped`: no entry, one inline, or a hash table.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash, Hasher};
use std::mem;

use hashbrown::HashTable;

use crate::input::KeyInput;
use crate::traits::{Aggregate, Semigroup};

#[derive(Clone)]
#[repr(u8)] // A plain tag is one comparison per sample; a niche in `K` or `V` takes several.
pub(super) enum Entries<K, V, H> {
    Empty,
    One((K, V)),
    Many(HashTable<(K, V)>, H),
}

impl<K, V, H> Entries<K, V, H> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::One(_) => 1,
            Self::Many(table, _) => table.len(),
        }
    }
}

impl<K: Eq + Hash, V, H: BuildHasher> Entries<K, V, H> {
    pub(super) fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let is_key = |entry: &(K, V)| entry.0.borrow() == key;
        let entry = match self {
            Self::Empty => None,
            Self::One(entry) => is_key(entry).then_some(entry),
            Self::Many(table, hasher) => table.find(hasher.hash_one(key), is_key),
        };
        entry.map(|(_, value)| value)
    }

    #[inline(always)]
    fn find_mut(
        &mut self,
        hash_key: impl FnOnce(&mut H::Hasher),
        is_key: impl Fn(&K) -> bool,
    ) -> Option<&mut (K, V)> {
        match self {
            Self::Many(table, hasher) => {
                let mut state = hasher.build_hasher();
                hash_key(&mut state);
                table.find_mut(state.finish(), |entry| is_key(&entry.0))
            }
            Self::One(entry) if is_key(&entry.0) => Some(entry),
            _ => None,
        }
    }
}

impl<K: Eq + Hash, V, H: BuildHasher + Default> Entries<K, V, H> {
    #[inline(always)]
    pub(super) fn push<Q: KeyInput<K> + ?Sized, S: ?Sized>(&mut self, key: &Q, sample: &S)
    where
        V: Aggregate<S>,
    {
        match self.find_mut(|state| key.hash_key(state), |known| key.is_key(known)) {
            Some((_, value)) => value.push(sample),
            None => self.insert_new(key.to_value(), V::from_sample(sample)),
        }
    }

    /// Adds an entry, or calls `merge` with the value that its key already has.
    #[inline(always)]
    pub(super) fn insert(&mut self, key: K, value: V, merge: impl FnOnce(&mut V, V)) {
        match self.find_mut(|state| key.hash(state), |known| *known == key) {
            Some((_, known)) => merge(known, value),
            None => self.insert_new(key, value),
        }
    }

    /// The entries, unless a key occurs twice.
    #[cfg(feature = "serde")]
    pub(super) fn from_distinct(pairs: Vec<(K, V)>) -> Option<Self> {
        let len = pairs.len();
        if len <= 1 {
            return Some(pairs.into_iter().next().map_or(Self::Empty, Self::One));
        }
        let (mut table, hasher) = (HashTable::<(K, V)>::with_capacity(len), H::default());
        for pair in pairs {
            let hash = |pair: &(K, V)| hasher.hash_one(&pair.0);
            table.entry(hash(&pair), |known| known.0 == pair.0, hash).or_insert(pair);
        }
        (table.len() == len).then_some(Self::Many(table, hasher))
    }

    /// Adds an entry whose key is known to be absent.
    #[cold]
    #[inline(never)]
    fn insert_new(&mut self, key: K, value: V) {
        match self {
            Self::Empty => *self = Self::One((key, value)),
            Self::One(_) => {
                let table = Self::Many(HashTable::new(), H::default());
                if let Self::One((first_key, first_value)) = mem::replace(self, table) {
                    self.insert_new(first_key, first_value);
                }
                self.insert_new(key, value);
            }
            Self::Many(table, hasher) => {
                table.insert_unique(hasher.hash_one(&key), (key, value), |entry| {
                    hasher.hash_one(&entry.0)
                });
            }
        }
    }
}

impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> Entries<K, V, H> {
    /// Always inlined, so that merging what `from_sample` just made compiles to a lookup.
    #[inline(always)]
    pub(super) fn merge(&mut self, later: Self) {
        match later {
            Self::Empty => {}
            Self::One((key, value)) => self.insert(key, value, V::combine_assign),
            Self::Many(table, hasher) => self.merge_table(table, hasher),
        }
    }

    #[inline(never)]
    fn merge_table(&mut self, later: HashTable<(K, V)>, later_hasher: H) {
        if self.len() >= later.len() {
            for (key, value) in later {
                self.insert(key, value, V::combine_assign);
            }
            return;
        }
        match mem::replace(self, Self::Many(later, later_hasher)) {
            Self::Empty => {}
            Self::One(entry) => self.insert_earlier(entry),
            Self::Many(earlier, _) => {
                earlier.into_iter().for_each(|entry| self.insert_earlier(entry))
            }
        }
    }

    /// Adds an entry whose samples came before those here. Of two equal keys, the earlier stays.
    fn insert_earlier(&mut self, earlier: (K, V)) {
        match self.find_mut(|state| earlier.0.hash(state), |known| *known == earlier.0) {
            Some(entry) => {
                let (_, later) = mem::replace(entry, earlier);
                entry.1.combine_assign(later);
            }
            None => self.insert_new(earlier.0, earlier.1),
        }
    }
}
