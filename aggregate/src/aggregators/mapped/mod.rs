//! [`Mapped`] and its iterators.

pub(crate) mod blocks;
mod entries;
mod groups;
mod iter;
#[cfg(feature = "serde")]
mod stored;

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use entries::Entries;
pub use iter::{IntoIter, Iter};

use crate::input::Keyed;
use crate::lookup::KeyInput;
use crate::lookup::hasher::FastState;
use crate::traits::{Aggregate, Finish, Items, Monoid, Semigroup};

/// One aggregate for each key: a group-by.
///
/// In a derived struct `by` gives the key. On its own, it aggregates `(key, sample)` pairs.
/// A key may be given by reference or as a `&str`, and is cloned only when it is new.
/// `V` need only be a [`Semigroup`], since a key exists only once it has a sample.
///
/// ```
/// # use aggregate::prelude::*;
/// let totals = Mapped::<String, Sum>::from_samples(&[("b", 2), ("a", 1), ("b", 5)]);
/// assert_eq!(totals["b"], Sum(7));
/// assert_eq!(totals.get("c"), None);
///
/// let lines: Vec<String> = totals.iter_sorted().map(|(key, sum)| format!("{key}={}", sum.0)).collect();
/// assert_eq!(lines, ["a=1", "b=7"]);
/// ```
///
/// It holds up to 2^32 - 1 keys, and a map of one entry holds it inline. Merging moves the smaller map's
/// entries into the larger, and combines the values in their true order either way. If a value panics as
/// it is merged, as on an overflow, any keys of both maps may be lost: catch the panic only if you kept a copy.
///
/// A map that is built from slices or files may keep a second index. That takes up to 50 bytes a key if the keys are
/// integers that lie close together, and 4 KB if there are at most 256 keys. For millions of text keys, use
/// [`TextKey`](crate::TextKey) in place of `String`.
///
/// `H` chooses the hasher. The default, [`FastState`], is seeded at random but is not
/// cryptographic: for keys chosen by an adversary use `Mapped<K, V, std::hash::RandomState>`.
#[derive(Clone)]
pub struct Mapped<K, V, H = FastState> {
    entries: Entries<K, V, H>,
}

impl<K, V> Mapped<K, V> {
    /// An empty map with the default hasher. It does not allocate.
    #[must_use]
    pub const fn new() -> Self {
        Self { entries: Entries::Empty }
    }
}

impl<K, V, H> Mapped<K, V, H> {
    /// The number of keys.
    #[must_use]
    pub fn len(&self) -> usize {
        self.entries.as_slice().len()
    }

    /// Whether there are no keys.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entries, in no particular order.
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter(self.entries.as_slice().iter())
    }

    /// The entries in the order of their keys. This sorts, on each call.
    pub fn iter_sorted(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> + ExactSizeIterator
    where
        K: Ord,
    {
        let mut entries: Vec<(&K, &V)> = self.iter().collect();
        entries.sort_unstable_by(|a, b| a.0.cmp(b.0));
        entries.into_iter()
    }

    /// The keys, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> impl ExactSizeIterator<Item = &K> {
        self.iter().map(|(key, _)| key)
    }

    /// The aggregates, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> {
        self.iter().map(|(_, value)| value)
    }

    /// Applies `change` to each value and keeps the keys. The values are visited in no particular order.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let cents = Mapped::<char, Sum>::from_samples(&[('a', 150), ('b', 20), ('a', 100)]);
    /// assert_eq!(cents.map_values(|sum| sum.0 as f64 / 100.0)[&'a'], 2.5);
    /// ```
    #[must_use]
    pub fn map_values<U>(self, mut change: impl FnMut(V) -> U) -> Mapped<K, U, H> {
        let entries = match self.entries {
            Entries::Empty => Entries::Empty,
            Entries::One((key, value)) => Entries::One((key, change(value))),
            Entries::Many(table) => Entries::Many(table.map_values(change)),
        };
        Mapped { entries }
    }
}

impl<K: Eq + Hash, V, H: BuildHasher> Mapped<K, V, H> {
    /// The aggregate of `key`, if it had a sample.
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.entries.as_slice()[self.entries.position(key)?].1)
    }

    /// Whether `key` had a sample.
    pub fn contains_key<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.get(key).is_some()
    }
}

impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> Semigroup for Mapped<K, V, H> {
    #[inline(always)]
    fn combine_assign(&mut self, later: Self) {
        self.entries.merge(later.entries);
    }

    #[inline]
    fn __keys(&self) -> usize {
        self.len()
    }
}

impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> Monoid for Mapped<K, V, H> {
    #[inline]
    fn empty() -> Self {
        Self::default()
    }
}

impl<K, V, H, Q, S> Aggregate<Keyed<'_, Q, S>> for Mapped<K, V, H>
where
    K: Eq + Hash,
    V: Aggregate<S>,
    H: BuildHasher + Default,
    Q: KeyInput<K> + ?Sized,
    S: ?Sized,
{
    #[inline]
    fn from_sample(&Keyed(key, sample): &Keyed<'_, Q, S>) -> Self {
        Self { entries: Entries::One((key.to_value(), V::from_sample(sample))) }
    }

    #[inline(always)]
    fn push(&mut self, &Keyed(key, sample): &Keyed<'_, Q, S>) {
        self.entries.push(key, sample);
    }
}

impl<K, V, H, Q, S> Aggregate<(Q, S)> for Mapped<K, V, H>
where
    K: Eq + Hash,
    V: Aggregate<S>,
    H: BuildHasher + Default,
    Q: KeyInput<K>,
{
    #[inline]
    fn from_sample((key, sample): &(Q, S)) -> Self {
        Self::from_sample(&Keyed(key, sample))
    }

    #[inline]
    fn push(&mut self, (key, sample): &(Q, S)) {
        self.entries.push(key, sample);
    }

    fn push_slice(&mut self, samples: &[(Q, S)]) {
        self.push_pairs(samples, |(key, sample)| (key, sample));
    }

    #[inline]
    fn __push_all(&mut self, items: impl Items<(Q, S)>) {
        super::iterators::push_as_slice(self, items);
    }
}

impl<K: Ord, V: Finish, H> Finish for Mapped<K, V, H> {
    type Output = BTreeMap<K, V::Output>;

    fn finish(self) -> Self::Output {
        self.into_iter().map(|(key, value)| (key, value.finish())).collect()
    }
}

impl<K, V, H> Default for Mapped<K, V, H> {
    #[inline]
    fn default() -> Self {
        Self { entries: Entries::Empty }
    }
}

semigroup_ops!([K, V, H] Mapped<K, V, H>);

/// The values of a repeated key are combined, in order.
impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> Extend<(K, V)> for Mapped<K, V, H> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.entries.insert(key, value);
        }
    }
}

/// The values of a repeated key are combined, in order.
impl<K: Eq + Hash, V: Semigroup, H: BuildHasher + Default> FromIterator<(K, V)>
    for Mapped<K, V, H>
{
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::default();
        map.extend(entries);
        map
    }
}

/// The values of a repeated key are combined, in order.
impl<K: Eq + Hash, V: Semigroup, const N: usize> From<[(K, V); N]> for Mapped<K, V> {
    fn from(entries: [(K, V); N]) -> Self {
        Self::from_iter(entries)
    }
}

impl<K: Eq + Hash + Borrow<Q>, Q: Eq + Hash + ?Sized, V, H: BuildHasher> Index<&Q>
    for Mapped<K, V, H>
{
    type Output = V;

    /// # Panics
    ///
    /// If `key` had no sample.
    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("this `Mapped` has no sample for the key; `get` returns an `Option`")
    }
}

impl<K: Eq + Hash, V: PartialEq, H: BuildHasher> PartialEq for Mapped<K, V, H> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<K: Eq + Hash, V: Eq, H: BuildHasher> Eq for Mapped<K, V, H> {}

impl<K: fmt::Debug, V: fmt::Debug, H> fmt::Debug for Mapped<K, V, H> {
    // Keys need not be `Ord`, so their text gives the output an order that every run repeats.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entries: Vec<(&K, &V)> = self.iter().collect();
        entries.sort_by_cached_key(|(key, _)| format!("{key:?}"));
        f.debug_map().entries(entries).finish()
    }
}

impl<'a, K, V, H> IntoIterator for &'a Mapped<K, V, H> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Iter<'a, K, V> {
        self.iter()
    }
}

impl<K, V, H> IntoIterator for Mapped<K, V, H> {
    type Item = (K, V);
    type IntoIter = IntoIter<K, V>;

    fn into_iter(self) -> IntoIter<K, V> {
        IntoIter(self.entries.into_vec().into_iter())
    }
}
