//! Changing a [`Mapped`] and reading across its groups.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};

use super::Mapped;
use crate::aggregators::ranking::best_first;
use crate::lookup::tuple::KeyTuple;
use crate::traits::Monoid;

impl<K, V, H> Mapped<K, V, H> {
    /// The aggregates, in the order of [`iter`](Self::iter).
    pub fn into_values(self) -> impl ExactSizeIterator<Item = V> {
        self.into_iter().map(|(_, value)| value)
    }

    /// The `n` groups with the greatest `figure`, greatest first, and ties by key.
    ///
    /// NaN ranks ahead of every number, and `None` ranks last. To get the least groups, wrap the figure in
    /// [`Reverse`](std::cmp::Reverse).
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let totals = Mapped::from([("a", Sum(1)), ("b", Sum(9)), ("c", Sum(5))]);
    /// assert_eq!(totals.largest(2, |sum| sum.0), [(&"b", &Sum(9)), (&"c", &Sum(5))]);
    /// ```
    pub fn largest<'a, F: PartialOrd>(
        &'a self,
        n: usize,
        mut figure: impl FnMut(&'a V) -> F,
    ) -> Vec<(&'a K, &'a V)>
    where
        K: Ord,
    {
        let mut groups: Vec<(F, &K, &V)> =
            self.iter().map(|(key, value)| (figure(value), key, value)).collect();
        let order = |a: &(F, &K, &V), b: &(F, &K, &V)| {
            best_first::<F, true>(&a.0, &b.0).then_with(|| a.1.cmp(b.1))
        };
        if n < groups.len() {
            groups.select_nth_unstable_by(n, order);
            groups.truncate(n);
        }
        groups.sort_unstable_by(order);
        groups.into_iter().map(|(_, key, value)| (key, value)).collect()
    }

    /// The grand total: all the groups, combined in the order of their keys.
    ///
    /// So a `First` or a `Vec` in the total follows the order of the keys, and not the order of the samples.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let means = Mapped::<char, Mean>::from_samples(&[('a', 1), ('a', 2), ('b', 6)]);
    /// assert_eq!(means.total().value(), Some(3.0));
    /// ```
    #[must_use]
    pub fn total(&self) -> V
    where
        K: Ord,
        V: Monoid + Clone,
    {
        self.iter_sorted().fold(V::empty(), |total, (_, value)| total.combine(value.clone()))
    }
}

impl<K: Eq + Hash, V, H: BuildHasher> Mapped<K, V, H> {
    /// As [`get`](Self::get), for a tuple key whose members may be borrowed.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let routes = Mapped::from([(("JFK".to_owned(), 2024), Count(3))]);
    /// assert_eq!(routes.get_tuple(("JFK", 2024)), Some(&Count(3)));
    /// ```
    pub fn get_tuple(&self, key: impl KeyTuple<K>) -> Option<&V> {
        let position = self.entries.position_of(&key.members())?;
        Some(&self.entries.as_slice()[position].1)
    }

    /// A mutable reference to the aggregate of `key`, if it had a sample.
    pub fn get_mut<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
    {
        let position = self.entries.position(key)?;
        Some(&mut self.entries.as_mut_slice()[position].1)
    }

    /// Takes the aggregate of `key` out of the map.
    pub fn remove<Q: Eq + Hash + ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
    {
        let position = self.entries.position(key)?;
        self.entries.remove(position)
    }

    /// Keeps only the groups that pass, as SQL's `HAVING` does.
    ///
    /// ```
    /// # use aggregate::prelude::*;
    /// let mut counts = Mapped::from([('a', Count(1)), ('b', Count(9))]);
    /// counts.retain(|_, count| count.0 > 5);
    /// assert!(counts.keys().eq(&['b']));
    /// ```
    pub fn retain(&mut self, keep: impl FnMut(&K, &mut V) -> bool) {
        self.entries.retain(keep);
    }
}
