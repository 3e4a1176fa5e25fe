use std::borrow::Borrow;
use std::cmp::Ordering;
use std::error::Error;
use std::fmt;
use std::hash::Hash;

use super::count::Count;
use super::mapped::Mapped;
use crate::input::Keyed;
use crate::input::Whole;
use crate::lookup::KeyInput;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// How often each value occurs. It finishes with the most frequent first, and ties by key.
///
/// ```
/// # use aggregate::prelude::*;
/// let words: Frequencies<String> = "b a c a b".split(' ').aggregate();
/// assert_eq!(words.count("c"), 1);
/// assert_eq!(words.finish()[0], ("a".to_owned(), 2));
/// ```
#[derive(Debug, Clone)]
pub struct Frequencies<K>(Mapped<K, Count>);

impl<K> Frequencies<K> {
    /// The number of distinct values.
    #[must_use]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there were no samples.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each value and its count, in no particular order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&K, u64)> {
        self.0.iter().map(|(key, count)| (key, count.0))
    }

    /// The `n` most frequent values and their counts, with the most frequent first and ties by key.
    #[must_use]
    pub fn largest(&self, n: usize) -> Vec<(&K, u64)>
    where
        K: Ord,
    {
        let mut counts: Vec<(&K, u64)> = self.iter().collect();
        if n < counts.len() {
            counts.select_nth_unstable_by(n, most_frequent_first);
            counts.truncate(n);
        }
        counts.sort_unstable_by(most_frequent_first);
        counts
    }

    /// How often `key` occurred, which may be 0.
    pub fn count<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> u64
    where
        K: Eq + Hash + Borrow<Q>,
    {
        self.0.get(key).map_or(0, |count| count.0)
    }
}

fn most_frequent_first<K: Ord>(a: &(K, u64), b: &(K, u64)) -> Ordering {
    b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0))
}

impl<K: Eq + Hash> Semigroup for Frequencies<K> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        self.0.combine_assign(later.0);
    }

    #[inline]
    fn __keys(&self) -> usize {
        self.len()
    }
}

impl<K: Eq + Hash> Monoid for Frequencies<K> {
    #[inline]
    fn empty() -> Self {
        Self(Mapped::new())
    }
}

impl<K: Eq + Hash, S: KeyInput<K, Role = Whole>> Aggregate<S> for Frequencies<K> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self(Mapped::from_sample(&Keyed(sample, &())))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.0.push(&Keyed(sample, &()));
    }

    fn push_slice(&mut self, samples: &[S]) {
        self.0.push_pairs(samples, |sample| (sample, &()));
    }
}

impl<K: Ord> Finish for Frequencies<K> {
    type Output = Vec<(K, u64)>;

    fn finish(self) -> Vec<(K, u64)> {
        let mut counts: Vec<(K, u64)> =
            self.0.into_iter().map(|(key, count)| (key, count.0)).collect();
        counts.sort_unstable_by(most_frequent_first);
        counts
    }
}

impl<K: Eq + Hash> PartialEq for Frequencies<K> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Eq + Hash> Eq for Frequencies<K> {}

monoid_ops!([K] Frequencies<K>);

/// [`Frequencies`] of at most `LIMIT` distinct values. Past that it drops its counts, and finishes as an error.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(FrequenciesUpTo::<char, 2>::from_samples(&['a', 'b', 'b']).finish(), Ok(vec![('b', 2), ('a', 1)]));
/// assert!(FrequenciesUpTo::<char, 2>::from_samples(&['a', 'b', 'c']).finish().is_err());
/// ```
#[derive(Debug, Clone)]
pub struct FrequenciesUpTo<K, const LIMIT: usize>(Option<Frequencies<K>>);

/// There were more distinct values than a [`FrequenciesUpTo`] counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TooManyKeys {
    /// The most distinct values that would have been counted.
    pub limit: usize,
}

impl fmt::Display for TooManyKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "too many distinct values to count: more than {}", self.limit)
    }
}

impl Error for TooManyKeys {}

impl<K, const LIMIT: usize> FrequenciesUpTo<K, LIMIT> {
    /// The counts so far.
    ///
    /// # Errors
    ///
    /// If there were more than `LIMIT` distinct values.
    pub fn frequencies(&self) -> Result<&Frequencies<K>, TooManyKeys> {
        self.0.as_ref().ok_or(TooManyKeys { limit: LIMIT })
    }

    #[inline]
    fn update(&mut self, change: impl FnOnce(&mut Frequencies<K>)) {
        if let Some(counts) = &mut self.0 {
            change(counts);
            if counts.len() > LIMIT {
                self.0 = None;
            }
        }
    }
}

impl<K: Eq + Hash, const LIMIT: usize> Semigroup for FrequenciesUpTo<K, LIMIT> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        match later.0 {
            Some(later) => self.update(|counts| counts.combine_assign(later)),
            None => self.0 = None,
        }
    }
}

impl<K: Eq + Hash, const LIMIT: usize> Monoid for FrequenciesUpTo<K, LIMIT> {
    #[inline]
    fn empty() -> Self {
        Self(Some(Frequencies::empty()))
    }
}

impl<K: Eq + Hash, const LIMIT: usize, S: KeyInput<K, Role = Whole>> Aggregate<S>
    for FrequenciesUpTo<K, LIMIT>
{
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self((LIMIT > 0).then(|| Frequencies::from_sample(sample)))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.update(|counts| counts.push(sample));
    }
}

impl<K: Ord, const LIMIT: usize> Finish for FrequenciesUpTo<K, LIMIT> {
    type Output = Result<Vec<(K, u64)>, TooManyKeys>;

    fn finish(self) -> Self::Output {
        self.0.finish().ok_or(TooManyKeys { limit: LIMIT })
    }
}

impl<K: Eq + Hash, const LIMIT: usize> PartialEq for FrequenciesUpTo<K, LIMIT> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<K: Eq + Hash, const LIMIT: usize> Eq for FrequenciesUpTo<K, LIMIT> {}

monoid_ops!([K, const LIMIT: usize] FrequenciesUpTo<K, LIMIT>);

#[cfg(feature = "serde")]
mod stored {
    use std::hash::Hash;

    use serde::{Deserialize, Serialize};

    use super::{Count, Frequencies, FrequenciesUpTo, Mapped, Monoid};
    use crate::stored_form::{require, stored_as};

    stored_as! {
        Frequencies<K>,
        holds: K,
        placeholder: Self::empty,
        write: [K: Serialize] |own| own.0,
        read: [K: Deserialize<'de> + Eq + Hash] |counts: Mapped<K, Count>| {
            require(counts.values().all(|count| count.0 > 0), "a value never occurred")?;
            Ok(Self(counts))
        },
    }

    #[derive(Serialize, Deserialize)]
    enum Limited<F> {
        Counts(F),
        TooMany,
    }

    stored_as! {
        FrequenciesUpTo<K, LIMIT>,
        holds: K,
        parameters: format!(" {LIMIT}"),
        placeholder: Self::empty,
        write: [K: Serialize, const LIMIT: usize] |own| own.0.as_ref().map_or(Limited::TooMany, Limited::Counts),
        read: [K: Deserialize<'de> + Eq + Hash, const LIMIT: usize] |form: Limited<Frequencies<K>>| match form {
            Limited::Counts(counts) => {
                require(counts.len() <= LIMIT, "it has more keys than its limit")
                    .map(|()| Self(Some(counts)))
            }
            Limited::TooMany => Ok(Self(None)),
        },
    }
}
