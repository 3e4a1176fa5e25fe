use std::collections::BTreeMap;
use std::fmt;
use std::hash::Hasher;

use twox_hash::XxHash64;

use super::DistinctKey;
use crate::input::{Borrowed, Input};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// The values of `N` of the `(id, value)` pairs, chosen uniformly.
///
/// It keeps the pairs whose ids have the least hashes, so the choice is the same in any order or split,
/// on any machine. For another choice, add a seed to the id: `of = ((sample.id, 7), sample.url)`.
/// An id counts once, with its first value. A value is cloned only if it is chosen.
///
/// ```
/// # use aggregate::prelude::*;
/// let forwards: RandomSample<u32, 3> = (0..1000_u32).map(|n| (n, n)).aggregate();
/// let backwards: RandomSample<u32, 3> = (0..1000_u32).rev().map(|n| (n, n)).aggregate();
/// assert_eq!(forwards.finish(), backwards.finish());
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct RandomSample<T, const N: usize>(BTreeMap<u64, T>);

/// Stored states hold these hashes, so this function must never change.
#[inline]
fn hash(id: &impl DistinctKey) -> u64 {
    let mut hasher = XxHash64::with_seed(0);
    id.write_bytes(&mut |bytes| hasher.write(bytes));
    hasher.finish()
}

impl<T, const N: usize> RandomSample<T, N> {
    /// The values chosen so far, in the order of their hashes. So the first few are a uniform sample too.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + ExactSizeIterator {
        self.0.values()
    }

    #[inline]
    fn offer(&mut self, hash: u64, value: impl FnOnce() -> T) {
        if self.0.len() < N || self.0.last_key_value().is_some_and(|(&last, _)| hash < last) {
            self.0.entry(hash).or_insert_with(value);
            if self.0.len() > N {
                self.0.pop_last();
            }
        }
    }
}

impl<T, const N: usize> Semigroup for RandomSample<T, N> {
    fn combine_assign(&mut self, later: Self) {
        later.0.into_iter().for_each(|(hash, value)| self.offer(hash, || value));
    }
}

impl<T, const N: usize> Monoid for RandomSample<T, N> {
    fn empty() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T, const N: usize, I: DistinctKey, W: Input<T> + ?Sized> Aggregate<Borrowed<(&I, &W)>>
    for RandomSample<T, N>
{
    fn from_sample(pair: &Borrowed<(&I, &W)>) -> Self {
        Self::from_samples(std::slice::from_ref(pair))
    }

    #[inline]
    fn push(&mut self, &Borrowed((id, value)): &Borrowed<(&I, &W)>) {
        self.offer(hash(id), || W::to_value(value));
    }
}

impl<T, const N: usize, I: DistinctKey, W: Input<T>> Aggregate<(I, W)> for RandomSample<T, N> {
    fn from_sample((id, value): &(I, W)) -> Self {
        Self::from_sample(&Borrowed((id, value)))
    }

    #[inline]
    fn push(&mut self, (id, value): &(I, W)) {
        self.push(&Borrowed((id, value)));
    }
}

impl<T, const N: usize> Finish for RandomSample<T, N> {
    type Output = Vec<T>;

    fn finish(self) -> Vec<T> {
        self.0.into_values().collect()
    }
}

impl<T: fmt::Debug, const N: usize> fmt::Debug for RandomSample<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RandomSample").field(&self.0.values()).finish()
    }
}

monoid_ops!([T, const N: usize] RandomSample<T, N>);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Monoid, RandomSample};
    use crate::stored_form::{Lossless, require, stored_as};

    stored_as! {
        RandomSample<T, N>,
        holds: Lossless<T>,
        parameters: format!(" {N}"),
        placeholder: Self::empty,
        write: [T: Serialize, const N: usize] |own| {
            Vec::from_iter(own.0.iter().map(|(hash, value)| (hash, Lossless::<_>(value))))
        },
        read: [T: Deserialize<'de>, const N: usize] |Lossless(pairs): Lossless<Vec<(u64, T)>>| {
            require(pairs.len() <= N, "it has too many values")?;
            require(pairs.is_sorted_by(|a, b| a.0 < b.0), "its hashes do not rise")?;
            Ok(Self(pairs.into_iter().collect()))
        },
    }
}
