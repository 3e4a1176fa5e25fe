//! The best few items, behind `TopK`, `TopKBy` and their opposites.

use std::cmp::Ordering;

use super::max_min::{is_nan, next_contenders, replaces};
use crate::input::OrdInput;

/// A total order, in which NaN comes first.
pub(super) fn best_first<T: PartialOrd, const GREATEST: bool>(a: &T, b: &T) -> Ordering {
    match a.partial_cmp(b) {
        Some(ordering) if GREATEST => ordering.reverse(),
        Some(ordering) => ordering,
        None => is_nan(b).cmp(&is_nan(a)),
    }
}

/// The best `K` items, followed by candidates.
///
/// Once there are `K` items they are sorted, and the last of them is the one to beat. Items that beat it are appended,
/// and are sorted in when there are `K` of them. That costs `O(log K)` an item as a heap does, and unlike a heap it
/// keeps the order of ties.
#[derive(Clone)]
pub(super) struct Ranking<T, const K: usize, const GREATEST: bool>(pub(super) Vec<T>);

impl<T: PartialOrd, const K: usize, const GREATEST: bool> Ranking<T, K, GREATEST> {
    const WINS: Ordering = if GREATEST { Ordering::Greater } else { Ordering::Less };

    #[inline]
    fn one_to_beat(&self) -> Option<&T> {
        self.0.get(K.checked_sub(1)?)
    }

    #[inline]
    pub(super) fn admits(
        &self,
        compare: impl FnOnce(&T) -> Option<Ordering>,
        is_nan: impl FnOnce() -> bool,
    ) -> bool {
        match self.one_to_beat() {
            Some(last) => replaces(last, compare(last), is_nan, Self::WINS),
            None => K > 0,
        }
    }

    #[inline]
    pub(super) fn offer<S: OrdInput<T>>(&mut self, sample: &S) {
        if self.admits(|last| sample.compare(last), || sample.is_nan()) {
            self.admit(sample.to_value());
        }
    }

    pub(super) fn admit(&mut self, item: T) {
        self.0.push(item);
        if self.0.len() == K || self.0.len() / 2 == K {
            self.settle();
        }
    }

    pub(super) fn settle(&mut self) {
        // The sort must be stable, so that the earlier of two equal items stays ahead.
        self.0.sort_by(best_first::<T, GREATEST>);
        self.0.truncate(K);
    }

    pub(super) fn merge(&mut self, later: Self) {
        for item in later.0 {
            if self.admits(|last| item.partial_cmp(last), || is_nan(&item)) {
                self.admit(item);
            }
        }
    }

    pub(super) fn offer_slice<S: OrdInput<T>>(&mut self, mut samples: &[S]) {
        while !samples.is_empty() {
            let (run, rest) = next_contenders::<T, S, GREATEST>(samples, self.one_to_beat());
            run.iter().for_each(|sample| self.offer(sample));
            samples = rest;
        }
    }

    pub(super) fn ranked(&self) -> Vec<&T> {
        let mut items: Vec<&T> = self.0.iter().collect();
        items.sort_by(|a, b| best_first::<T, GREATEST>(a, b));
        items.truncate(K);
        items
    }

    #[cfg(feature = "serde")]
    pub(super) fn checked(items: Vec<T>) -> Result<Self, &'static str> {
        crate::stored_form::require(items.len() <= K, "it has too many values")?;
        crate::stored_form::require(
            items.is_sorted_by(|a, b| best_first::<T, GREATEST>(a, b).is_le()),
            "its values are not best first",
        )?;
        Ok(Self(items))
    }
}
