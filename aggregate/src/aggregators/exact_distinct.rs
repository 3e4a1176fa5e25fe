use std::collections::HashSet;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::mem;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::input::Whole;
use crate::lookup::KeyInput;
use crate::lookup::hasher::FastState;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// From this many values on, samples are buffered: one such set among many is unlikely to be in the CPU's cache.
const LARGE: usize = 1024;

/// The most samples that wait to be looked up.
const MOST_PENDING: usize = 8192;

/// The exact number of distinct values. It keeps each one, so for a count in fixed memory use `Distinct`.
///
/// A value may be given by reference or as a `&str`, and text is cloned only when it is new.
///
/// ```
/// # use aggregate::prelude::*;
/// let users: ExactDistinct<String> = "ada bo ada".split(' ').aggregate();
/// assert_eq!(users.finish(), 2);
/// ```
#[derive(Clone)]
pub struct ExactDistinct<T> {
    known: HashTable<T>,
    /// Recent samples that have not been looked up yet, and so may repeat each other or a known value. When many sets
    /// grow at once, this brings each table into the cache once for a batch, and not for every sample.
    pending: Vec<T>,
    hasher: FastState,
}

impl<T> ExactDistinct<T> {
    /// Whether there were no samples.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        // Samples are buffered only once `known` is large, so `pending` need not be checked.
        self.known.is_empty()
    }
}

impl<T: Eq + Hash> ExactDistinct<T> {
    /// The number of distinct values. It may look up a few thousand recent samples.
    #[must_use]
    pub fn len(&self) -> usize {
        self.known.len() + self.new_values().len()
    }

    /// The distinct values, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.known.iter().chain(self.new_values())
    }

    fn new_values(&self) -> HashSet<&T, FastState> {
        let is_new = |value: &&T| {
            self.known.find(self.hasher.hash_one(value), |known| known == *value).is_none()
        };
        self.pending.iter().filter(is_new).collect()
    }

    /// Adds values. For a value that is already known, `choose` gets the stored one and the new one, and decides which
    /// stays.
    fn insert_all(&mut self, values: impl Iterator<Item = T>, choose: impl Fn(&mut T, T)) {
        let Self { known, hasher, .. } = self;
        for value in values {
            match known.entry(
                hasher.hash_one(&value),
                |own| *own == value,
                |own| hasher.hash_one(own),
            ) {
                Entry::Occupied(entry) => choose(entry.into_mut(), value),
                Entry::Vacant(entry) => _ = entry.insert(value),
            }
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        let mut pending = mem::take(&mut self.pending);
        self.insert_all(pending.drain(..), |_, _| {});
        self.pending = pending;
    }
}

/// Of two equal values, the earlier stays.
impl<T: Eq + Hash> Semigroup for ExactDistinct<T> {
    fn combine_assign(&mut self, mut later: Self) {
        self.flush();
        if self.known.len() >= later.known.len() {
            self.insert_all(later.known.into_iter().chain(later.pending), |_, _| {});
        } else {
            // The larger table is kept, so `later` now names the earlier set. It was flushed above, and its values
            // replace their equals. The pending samples that came with the table lose to them at the next flush.
            mem::swap(self, &mut later);
            self.insert_all(later.known.into_iter(), |known, earlier| *known = earlier);
        }
    }
}

impl<T: Eq + Hash> Monoid for ExactDistinct<T> {
    #[inline]
    fn empty() -> Self {
        Self { known: HashTable::new(), pending: Vec::new(), hasher: FastState::default() }
    }
}

impl<T: Eq + Hash, S: KeyInput<T, Role = Whole>> Aggregate<S> for ExactDistinct<T> {
    fn from_sample(sample: &S) -> Self {
        let mut set = Self::empty();
        set.push(sample);
        set
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        // A value that owns memory would cost more to clone than to look up.
        if !mem::needs_drop::<T>() && self.known.len() >= LARGE {
            self.pending.push(sample.to_value());
            if self.pending.len() >= MOST_PENDING.min(self.known.len() / 2) {
                self.flush();
            }
            return;
        }
        let Self { known, hasher, .. } = self;
        let mut state = hasher.build_hasher();
        sample.hash_key(&mut state);
        if known.find(state.finish(), |own| sample.is_key(own)).is_none() {
            known.insert_unique(state.finish(), sample.to_value(), |own| hasher.hash_one(own));
        }
    }
}

impl<T: Eq + Hash> Finish for ExactDistinct<T> {
    type Output = u64;

    fn finish(mut self) -> u64 {
        self.flush();
        self.known.len() as u64
    }
}

impl<T: Eq + Hash> PartialEq for ExactDistinct<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().collect::<HashSet<&T, FastState>>() == other.iter().collect()
    }
}

impl<T: Eq + Hash> Eq for ExactDistinct<T> {}

impl<T: Eq + Hash + fmt::Debug> fmt::Debug for ExactDistinct<T> {
    // Values need not be `Ord`, so their text gives the output an order that every run repeats.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut values: Vec<&T> = self.iter().collect();
        values.sort_by_cached_key(|value| format!("{value:?}"));
        f.debug_tuple("ExactDistinct").field(&values).finish()
    }
}

/// Displays the number of distinct values.
impl<T: Eq + Hash> fmt::Display for ExactDistinct<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.len(), f)
    }
}

monoid_ops!([T] ExactDistinct<T>);

#[cfg(feature = "serde")]
mod stored {
    use std::hash::Hash;

    use serde::ser::Error as _;
    use serde::{Deserialize, Serialize};

    use super::{ExactDistinct, Monoid};
    use crate::stored_form::ordered::by_key_bytes;
    use crate::stored_form::{Lossless, require, stored_as};

    stored_as! {
        ExactDistinct<T>,
        holds: T,
        placeholder: Self::empty,
        write: [T: Serialize + Eq + Hash] |own| {
            let entries: Vec<(&T, &())> = own.iter().map(|value| (value, &())).collect();
            let entries = by_key_bytes(entries.into_iter()).map_err(S::Error::custom)?;
            Vec::from_iter(entries.into_iter().map(|(value, ())| Lossless::<_>(value)))
        },
        read: [T: Deserialize<'de> + Eq + Hash] |values: Vec<Lossless<T>>| {
            let (mut set, len) = (Self::empty(), values.len());
            set.insert_all(values.into_iter().map(|value| value.0), |_, _| {});
            require(set.known.len() == len, "a value occurs twice").map(|()| set)
        },
    }
}
