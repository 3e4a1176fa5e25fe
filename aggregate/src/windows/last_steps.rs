//! A window that slides with a clock.

use super::step_tree::StepTree;
use crate::traits::{Aggregate, Monoid};

/// The aggregate of the recent past, for any monoid that is `Clone`.
///
/// Time is cut into steps at the multiples of `step`. The window holds one aggregate for each step of its span that
/// has samples, and subtotals of those. Times are in any unit, and the window reads no clock itself. Steps are
/// combined in the order of time, and the samples of one step in the order in which they came.
///
/// ```
/// use aggregate::{live::TimeWindow, prelude::*};
///
/// let mut last_minute = TimeWindow::<Sum>::new(60, 1);
/// last_minute.push(100, &5);
/// last_minute.push(130, &7);
/// assert_eq!((last_minute.value(159), last_minute.value(160)), (Sum(12), Sum(7)));
/// assert!(!last_minute.push(70, &1), "this is too old");
/// ```
///
/// The latest time that was pushed decides what is too old. So after a time that is far ahead, or if the clock is
/// set back, samples are refused until time catches up. Use a clock that cannot go back, or start a new window when
/// that happens. A jump forwards, however long, costs only the dropping of the steps that it passes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TimeWindow<A> {
    /// The span, in steps.
    steps: u64,
    step: u64,
    /// The newest step covers `len` times, starting at `first`. `len` is 0 until the first push.
    first: i64,
    len: u64,
    newest: A,
    /// The steps before the newest, by their numbers.
    older: StepTree<A>,
}

impl<A: Monoid + Clone> TimeWindow<A> {
    /// An empty window over `span`, which is rounded up to a whole number of steps.
    ///
    /// # Panics
    ///
    /// If `step` is 0, or `span` is less than `step`.
    #[must_use]
    #[track_caller]
    pub fn new(span: u64, step: u64) -> Self {
        assert!(
            (1..=span).contains(&step),
            "a window's step must be from 1 to its span, {span}, and was {step}"
        );
        Self::of_steps(span.div_ceil(step), step)
    }

    fn of_steps(steps: u64, step: u64) -> Self {
        Self { steps, step, first: 0, len: 0, newest: A::empty(), older: StepTree::new(steps) }
    }

    /// Adds a sample to the step that holds `time`. Returns `false`, and drops the sample, if that step has already
    /// left the window.
    #[inline]
    pub fn push<S: ?Sized>(&mut self, time: i64, sample: &S) -> bool
    where
        A: Aggregate<S>,
    {
        self.step_of(time).map(|step| step.push(sample)).is_some()
    }

    /// As [`push`](Self::push), for an aggregate of any number of samples.
    pub fn push_partial(&mut self, time: i64, partial: A) -> bool {
        self.step_of(time).map(|step| step.combine_assign(partial)).is_some()
    }

    /// The aggregate of the step that holds `now`, and of those before it in the span.
    ///
    /// It takes about `log n` combines for a span of `n` steps. For a `now` before the latest push, the
    /// oldest steps may have gone.
    #[must_use]
    pub fn value(&self, now: i64) -> A {
        let Some(newest) = self.newest_number() else { return A::empty() };
        let last: i64 = self.number(now);
        // Steps before the span of the latest push have been dropped, so an earlier `now` cannot reach further
        // back.
        let first: i64 = self.span_start(last.max(newest));
        let older: A = self.older.total((first, last));
        if (first..=last).contains(&newest) { older.combine(self.newest.clone()) } else { older }
    }

    #[inline]
    fn step_of(&mut self, time: i64) -> Option<&mut A> {
        // An earlier time wraps to a large number, so one comparison tests both ends, and no division is needed.
        if (time.wrapping_sub(self.first) as u64) < self.len {
            return Some(&mut self.newest);
        }
        self.other_step(time)
    }

    #[cold]
    #[inline(never)]
    fn other_step(&mut self, time: i64) -> Option<&mut A> {
        let (number, newest) = (self.number(time), self.newest_number());
        if let Some(newest) = newest.filter(|&newest| number < newest) {
            return (number >= self.span_start(newest)).then(|| self.older.step_mut(number));
        }
        // The first and the last step of all may reach past the ends of `i64`.
        let start = i128::from(number) * i128::from(self.step);
        let (first, end) =
            (start.max(i64::MIN.into()), (start + i128::from(self.step)).min(1 << 63));
        (self.first, self.len) = (first as i64, (end - first) as u64);
        let closed: A = std::mem::replace(&mut self.newest, A::empty());
        if let Some(newest) = newest {
            self.older.append(newest, closed, (self.span_start(number), number - 1));
        }
        Some(&mut self.newest)
    }
}

impl<A> TimeWindow<A> {
    /// The number of the step that holds `time`.
    fn number(&self, time: i64) -> i64 {
        i128::from(time).div_euclid(self.step.into()) as i64
    }

    fn newest_number(&self) -> Option<i64> {
        (self.len > 0).then(|| self.number(self.first))
    }

    /// The number of the first step of the span that ends with `last`.
    fn span_start(&self, last: i64) -> i64 {
        last.saturating_sub_unsigned(self.steps - 1)
    }

    /// The steps and their numbers, oldest first.
    #[cfg(feature = "serde")]
    fn held(&self) -> impl Iterator<Item = (i64, &A)> {
        self.older.iter().chain(self.newest_number().map(|number| (number, &self.newest)))
    }
}

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Monoid, TimeWindow};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form<A> {
        steps: u64,
        step: u64,
        held: Vec<(i64, A)>,
    }

    stored_as! {
        TimeWindow<A>,
        holds: A,
        placeholder: || Self::of_steps(1, 1),
        write: [A: Serialize] |own| Form { steps: own.steps, step: own.step, held: own.held().collect() },
        read: [A: Deserialize<'de> + Monoid + Clone] |Form { steps, step, held }: Form<A>| {
            require(steps > 0 && step > 0, "its span or step is 0")?;
            let (mut window, count) = (Self::of_steps(steps, step), held.len());
            require(held.is_sorted_by(|a, b| a.0 < b.0), "its steps do not rise")?;
            for (number, partial) in held {
                let time = (i128::from(number) * i128::from(step))
                    .clamp(i64::MIN.into(), i64::MAX.into())
                    as i64;
                require(window.number(time) == number, "a step is outside of time")?;
                *window.step_of(time).ok_or("its steps do not rise")? = partial;
            }
            require(window.held().count() == count, "it has steps from before its span")
                .map(|()| window)
        },
    }
}
