use std::fmt;

use super::kernel::push_blocks;
use crate::numeric::real::{Real, add_counts, all_exact, increment, same_result};
use crate::numeric::wide_sum::WideSum;
use crate::traits::{Aggregate, Finish, Items, Monoid, Semigroup};

/// The arithmetic mean of any primitive numbers, or of the seconds of `Duration`s. Of `bool`s, it is
/// the share that are true.
///
/// The sum is kept to about 30 digits and cannot overflow, so the mean of finite values is finite.
/// NaN and the infinities spread as they do in a sum. Two `Mean`s are equal when their counts and
/// values are, with NaN equal to NaN.
///
/// ```
/// # use aggregate::prelude::*;
/// assert_eq!(Mean::from_samples(&[1_u8, 2, 6]).value(), Some(3.0));
/// assert_eq!(Mean::from_samples(&[f64::MAX, f64::MAX]).value(), Some(f64::MAX));
/// assert_eq!(Mean::empty().value(), None);
/// ```
#[derive(Clone, Copy)]
pub struct Mean {
    count: u64,
    sum: WideSum,
    /// The part of the sum that came from integers pushed one at a time. Adding to an `i64` is much cheaper than adding
    /// to `sum`.
    integers: i64,
}

impl Mean {
    #[inline]
    fn of_sum(count: u64, sum: WideSum) -> Self {
        Self { count, sum, integers: 0 }
    }

    fn total(&self) -> WideSum {
        let mut total = self.sum;
        total.add_integer(self.integers);
        total
    }

    #[inline]
    fn add_integer(&mut self, integer: i64) {
        let overflowed;
        (self.integers, overflowed) = self.integers.overflowing_add(integer);
        if overflowed {
            self.spill(integer);
        }
    }

    /// Handles an overflow of `integers`: moves its previous value into `sum`, and starts again from `integer`.
    #[cold]
    #[inline(never)]
    fn spill(&mut self, integer: i64) {
        self.sum.add_integer(self.integers.wrapping_sub(integer));
        self.integers = integer;
    }

    /// The number of samples.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean, or `None` with no samples.
    #[must_use]
    pub fn value(&self) -> Option<f64> {
        (self.count > 0).then(|| self.total().over(WideSum::of(self.count as f64)))
    }
}

impl Semigroup for Mean {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        self.count = add_counts(self.count, later.count);
        self.sum.add(later.sum);
        self.add_integer(later.integers);
    }
}

impl Monoid for Mean {
    #[inline]
    fn empty() -> Self {
        Self::of_sum(0, WideSum::default())
    }
}

impl<S: Real> Aggregate<S> for Mean {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Self::of_sum(1, WideSum::of_number(*sample))
    }

    #[inline(always)]
    fn push(&mut self, sample: &S) {
        increment(&mut self.count);
        match sample.to_integer() {
            Some(integer) => self.add_integer(integer),
            None if sample.rest().is_some() => self.sum.add(WideSum::of_number(*sample)),
            None => self.sum.add_value(sample.to_f64()),
        }
    }

    #[inline]
    fn __push_all(&mut self, items: impl Items<S>) {
        super::iterators::push_in_blocks(self, items);
    }

    fn push_slice(&mut self, samples: &[S]) {
        push_blocks(
            self,
            samples,
            #[inline(always)]
            |_, block| {
                all_exact(block.iter().copied()).then_some(())?;
                Some(Self::of_sum(
                    block.len() as u64,
                    WideSum::of_block(block, |sample| sample.to_f64())?,
                ))
            },
        );
    }
}

/// The share of the samples that are true.
impl Aggregate<bool> for Mean {
    #[inline]
    fn from_sample(sample: &bool) -> Self {
        Self::from_sample(&u8::from(*sample))
    }

    #[inline]
    fn push(&mut self, sample: &bool) {
        self.push(&u8::from(*sample));
    }
}

impl Finish for Mean {
    type Output = Option<f64>;

    fn finish(self) -> Option<f64> {
        self.value()
    }
}

impl PartialEq for Mean {
    fn eq(&self, other: &Self) -> bool {
        self.count == other.count && same_result(self.value(), other.value())
    }
}

impl fmt::Debug for Mean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mean").field("count", &self.count).field("value", &self.value()).finish()
    }
}

monoid_ops!([] Mean);

#[cfg(feature = "serde")]
mod stored {
    use serde::{Deserialize, Serialize};

    use super::{Mean, Monoid, WideSum};
    use crate::stored_form::{require, stored_as};

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Form {
        count: u64,
        sum: WideSum,
    }

    impl Mean {
        fn form(&self) -> Form {
            Form { count: self.count, sum: self.total() }
        }

        fn from_form(form: Form) -> Result<Self, &'static str> {
            let Form { count, sum } = form;
            require(sum.is_valid(), "its sum is malformed")?;
            require(count > 0 || sum.is_zero(), "it has a sum but no samples")?;
            Ok(Self::of_sum(count, sum))
        }
    }

    stored_as!(Mean, Form, Mean::empty);
}
