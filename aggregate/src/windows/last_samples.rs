//! A sliding window with no inverse.

use std::mem::needs_drop;

use crate::traits::{Aggregate, Monoid};

/// The aggregate of the last `n` samples, for any monoid that is `Clone`.
///
/// A sample costs a fixed number of combines on average, whatever the width, and nothing is ever
/// subtracted: it works for `Max`, floats do not drift, and a NaN leaves with its sample. It holds
/// one aggregate for each sample in the window. Where those keep their samples, as a `Median` does,
/// memory grows as `n log n`.
///
/// ```
/// use aggregate::{Window, prelude::*};
///
/// let mut recent = Window::<Max<i32>>::new(2);
/// let peaks = [5, 1, 3, 2].map(|sample| {
///     recent.push(&sample);
///     recent.value().0
/// });
/// assert_eq!(peaks, [5, 5, 3, 3]);
/// ```
#[derive(Debug, Clone)]
pub struct Window<A> {
    width: usize,
    /// An aggregate for each older sample, with the oldest last. Their places count from 1.
    ///
    /// The aggregate at a place covers its own sample and the newer ones, down to but not including the place's
    /// [`base`](Self::base). The oldest aggregate, its base, that one's base and so on are *complete*: each covers
    /// every place from its own down to 1.
    older: Vec<A>,
    /// The samples pushed since the last turn-over, one aggregate each. `newer_total` combines them all.
    newer: Vec<A>,
    newer_total: A,
}

impl<A: Monoid + Clone> Window<A> {
    /// An empty window over the last `width` samples.
    ///
    /// # Panics
    ///
    /// If `width` is 0.
    #[must_use]
    #[track_caller]
    pub fn new(width: usize) -> Self {
        assert!(width > 0, "a window's width must be at least 1, and was 0");
        Self { width, older: Vec::new(), newer: Vec::new(), newer_total: A::empty() }
    }

    /// Adds a sample. If the window was full, the oldest leaves.
    ///
    /// An aggregate given here counts as one sample, so a `Count` of 50 adds 1. For those, use
    /// [`push_partial`](Self::push_partial).
    #[inline]
    pub fn push<S: ?Sized>(&mut self, sample: &S)
    where
        A: Aggregate<S>,
    {
        self.make_room();
        self.newer.push(A::from_sample(sample));
        self.newer_total.push(sample);
    }

    /// Adds an aggregate of any number of samples, which takes one place in the window.
    ///
    /// ```
    /// # use aggregate::{Window, prelude::*};
    /// let mut recent = Window::new(2);
    /// [Count(9), Count(50), Count(70)].into_iter().for_each(|second| recent.push_partial(second));
    /// assert_eq!(recent.value(), Count(120));
    /// ```
    pub fn push_partial(&mut self, partial: A) {
        self.make_room();
        self.newer_total.combine_assign(partial.clone());
        self.newer.push(partial);
    }

    #[inline]
    fn make_room(&mut self) {
        if self.len() == self.width {
            if self.older.is_empty() {
                self.turn_over();
            }
            self.older.pop();
            // The removed place's base is complete already, but the places between it and the new oldest are not.
            self.complete_above(Self::base(self.older.len() + 1));
        }
    }

    /// The greatest place below `place` that its aggregate does not cover until it is completed.
    ///
    /// An aggregate that owns no heap memory has a fixed size, so each covers all the newer places from the start.
    /// Any other aggregate may keep its samples, which would make `n² / 2` copies in all, so its places form a
    /// Fenwick tree.
    #[inline]
    fn base(place: usize) -> usize {
        if needs_drop::<A>() { place & (place - 1) } else { 0 }
    }

    /// Completes the oldest aggregate and its chain of bases. The base at `done` is complete already, or `done` is
    /// 0.
    #[inline]
    fn complete_above(&mut self, mut done: usize) {
        while needs_drop::<A>() && done < self.older.len() {
            // Adding the highest missing bit of the length gives the next place in the chain, whose base is `done`.
            let next: usize = done + (1 << (self.older.len() - done).ilog2());
            if done > 0 {
                let newer: A = self.older[done - 1].clone();
                self.older[next - 1].combine_assign(newer);
            }
            done = next;
        }
    }

    /// The aggregate of the samples in the window, oldest first.
    #[inline]
    #[must_use]
    pub fn value(&self) -> A {
        match self.older.last() {
            Some(older) => older.clone().combine(self.newer_total.clone()),
            None => self.newer_total.clone(),
        }
    }

    /// The number of samples in the window, which is at most its width.
    #[inline]
    #[must_use]
    pub fn len(&self) -> usize {
        self.older.len() + self.newer.len()
    }

    /// Whether there has been no sample.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Makes the newer samples the older ones. It happens once every `width` samples.
    fn turn_over(&mut self) {
        for mut from_here in self.newer.drain(..).rev() {
            let (mut next, base) = (self.older.len(), Self::base(self.older.len() + 1));
            while next > base {
                from_here.combine_assign(self.older[next - 1].clone());
                next = Self::base(next);
            }
            self.older.push(from_here);
        }
        self.complete_above(0);
        self.newer_total = A::empty();
    }
}
