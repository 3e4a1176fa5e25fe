//! Checks that an aggregator obeys the laws that every driver relies on.
//!
//! ```
//! use aggregate::{laws, prelude::*};
//!
//! /// Wrong: the mean of two means forgets how many samples each had.
//! #[derive(Debug, PartialEq)]
//! struct Midpoint(f64);
//!
//! impl Semigroup for Midpoint {
//!     fn combine_assign(&mut self, later: Self) {
//!         self.0 = (self.0 + later.0) / 2.0;
//!     }
//! }
//! impl Aggregate<f64> for Midpoint {
//!     fn from_sample(sample: &f64) -> Self {
//!         Midpoint(*sample)
//!     }
//! }
//!
//! // `Nullable` supplies the empty value of a semigroup that has none.
//! let violation = laws::check::<Nullable<Midpoint>, f64>(&[1.0, 2.0, 8.0, 5.0]).unwrap_err();
//! assert_eq!(violation.law(), laws::Law::Associativity);
//! ```

use std::error::Error;
use std::fmt::{self, Debug, Display};
use std::ops::Range;

use crate::traits::{Aggregate, Monoid};

/// Checks every [`Law`] on many runs and splits of `samples`, comparing with `==`.
///
/// The same samples always give the same verdict. A law is tested only as far as they reach, so
/// include ties, extremes and repeats.
///
/// # Errors
///
/// The first law that fails, with a counterexample shrunk as far as it goes.
pub fn check<A, S>(samples: &[S]) -> Result<(), Violation>
where
    A: Aggregate<S> + Monoid + PartialEq + Debug,
    S: Debug,
{
    check_with::<A, S>(samples, A::eq)
}

/// As [`check`], comparing with `equal`: for floats, which are associative only up to rounding.
///
/// # Errors
///
/// The first law that fails, with a counterexample shrunk as far as it goes.
///
/// ```
/// # use aggregate::{laws, prelude::*};
/// let close = |a: &Sum<f64>, b: &Sum<f64>| (a.0 - b.0).abs() < 1e-12;
/// laws::check_with(&[0.1, 0.2, 0.3], close)?;
/// # Ok::<(), laws::Violation>(())
/// ```
pub fn check_with<A, S>(samples: &[S], equal: impl Fn(&A, &A) -> bool) -> Result<(), Violation>
where
    A: Aggregate<S> + Monoid + Debug,
    S: Debug,
{
    let cases = cases(samples.len());
    for equation in &equations::<A, S>() {
        let failure = |case: &Case| {
            let (left, right) = (equation.sides)(Parts { samples, case })?;
            (!equal(&left, &right)).then_some((left, right))
        };
        let found = cases.iter().find_map(|ranges| {
            let case: Case = ranges.clone().map(Iterator::collect);
            failure(&case).map(|sides| (case, sides))
        });
        if let Some((case, sides)) = found {
            let (case, sides) = shrink(case, sides, failure);
            return Err(equation.violation(Parts { samples, case: &case }, sides));
        }
    }
    Ok(())
}

/// What an aggregator must obey.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Law {
    /// The same samples give equal aggregates. Under `==`, one that holds a NaN does not.
    Repeatability,
    /// `empty()` changes nothing, on either side.
    Identity,
    /// How `combine`s are grouped does not matter.
    Associativity,
    /// `combine` does what `combine_assign` does.
    Combine,
    /// `push` does what `combine_assign(from_sample(..))` does.
    Push,
    /// `push_slice` and `from_samples` do what `push` does.
    PushSlice,
}

impl Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Repeatability => "repeatability (compare NaN with `check_with`)",
            Self::Identity => "identity",
            Self::Associativity => "associativity",
            Self::Combine => "`combine` agrees with `combine_assign`",
            Self::Push => "`push` agrees with `from_sample` and `combine`",
            Self::PushSlice => "`push_slice` agrees with `from_sample` and `combine`",
        })
    }
}

/// A law that does not hold, with a counterexample. `Display` and `Debug` both show it.
#[derive(Clone, PartialEq, Eq)]
pub struct Violation {
    law: Law,
    counterexample: String,
}

impl Violation {
    /// The law that does not hold.
    #[must_use]
    pub fn law(&self) -> Law {
        self.law
    }
}

impl Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "broken law: {}{}", self.law, self.counterexample)
    }
}

// What `unwrap` prints should be as readable as the message.
impl Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Error for Violation {}

/// The positions of the samples of three aggregates, called `a`, `b` and `c`.
type Case = [Vec<usize>; 3];

struct Parts<'a, S> {
    samples: &'a [S],
    case: &'a Case,
}

impl<S> Parts<'_, S> {
    fn samples(&self, part: usize) -> impl Iterator<Item = &S> {
        self.case[part].iter().map(|&position| &self.samples[position])
    }

    /// The definition. It uses `empty` only when it must, so that a false one breaks only its law.
    fn build<A: Aggregate<S> + Monoid>(&self, part: usize) -> A {
        let merged = self.samples(part).map(A::from_sample).reduce(assigned);
        merged.unwrap_or_else(A::empty)
    }

    /// `a`, with the samples of `b` added by the definition.
    fn a_then_each_b<A: Aggregate<S> + Monoid>(&self) -> A {
        self.samples(1).map(A::from_sample).fold(self.build(0), assigned)
    }

    /// The samples of `b`, if they still lie side by side.
    fn slice_b(&self) -> Option<&[S]> {
        let (first, len) = (self.case[1].first().copied().unwrap_or(0), self.case[1].len());
        self.case[1]
            .iter()
            .copied()
            .eq(first..first + len)
            .then(|| &self.samples[first..first + len])
    }
}

fn assigned<A: Monoid>(mut earlier: A, later: A) -> A {
    earlier.combine_assign(later);
    earlier
}

/// Builds both sides of an equation, unless the case does not apply to it.
type Sides<A, S> = fn(Parts<'_, S>) -> Option<(A, A)>;

struct Equation<A, S> {
    law: Law,
    text: [&'static str; 2],
    sides: Sides<A, S>,
}

fn equations<A: Aggregate<S> + Monoid, S>() -> [Equation<A, S>; 8] {
    let equation =
        |law: Law, text: [&'static str; 2], sides: Sides<A, S>| Equation { law, text, sides };
    [
        equation(Law::Repeatability, ["b", "b again"], |p| Some((p.build(1), p.build(1)))),
        equation(Law::Identity, ["empty() + b", "b"], |p| {
            Some((assigned(A::empty(), p.build(1)), p.build(1)))
        }),
        equation(Law::Identity, ["b + empty()", "b"], |p| {
            Some((assigned(p.build(1), A::empty()), p.build(1)))
        }),
        equation(Law::Associativity, ["(a + b) + c", "a + (b + c)"], |p| {
            let left = assigned(assigned(p.build(0), p.build(1)), p.build(2));
            Some((left, assigned(p.build(0), assigned(p.build(1), p.build(2)))))
        }),
        equation(Law::Combine, ["a.combine(b)", "a.combine_assign(b)"], |p| {
            Some((A::combine(p.build(0), p.build(1)), assigned(p.build(0), p.build(1))))
        }),
        equation(Law::Push, ["a, after pushing each sample of b", "a + b"], |p| {
            let mut pushed: A = p.build(0);
            p.samples(1).for_each(|sample| pushed.push(sample));
            Some((pushed, p.a_then_each_b()))
        }),
        equation(Law::PushSlice, ["a, after push_slice of the samples of b", "a + b"], |p| {
            let mut pushed: A = p.build(0);
            pushed.push_slice(p.slice_b()?);
            Some((pushed, p.a_then_each_b()))
        }),
        equation(Law::PushSlice, ["from_samples of the samples of b", "b"], |p| {
            Some((A::from_samples(p.slice_b()?), p.build(1)))
        }),
    ]
}

impl<A: Debug, S: Debug> Equation<A, S> {
    fn violation(&self, parts: Parts<'_, S>, (left, right): (A, A)) -> Violation {
        const SHOWN: usize = 12;
        let mut lines: Vec<String> = Vec::new();
        for (part, name) in ["a", "b", "c"].into_iter().enumerate() {
            let is_used = self
                .text
                .iter()
                .any(|text| text.split(|c: char| !c.is_alphabetic()).any(|word| word == name));
            if is_used {
                let shown: Vec<&S> = parts.samples(part).take(SHOWN).collect();
                let hidden = parts.case[part].len() - shown.len();
                let more = if hidden > 0 { format!(" and {hidden} more") } else { String::new() };
                lines.push(format!("{name} is the aggregate of {shown:?}{more}"));
            }
        }
        lines.push(format!("{} is {left:?}", self.text[0]));
        lines.push(format!("but {} is {right:?}", self.text[1]));
        Violation { law: self.law, counterexample: format!("\n  {}", lines.join("\n  ")) }
    }
}

/// Three runs that follow each other, smallest first: every split of the short runs at the start,
/// each three neighbours, and then scattered splits of ever longer runs up to the whole.
fn cases(len: usize) -> Vec<[Range<usize>; 3]> {
    const SHORT: usize = 8;
    const SPLITS: usize = 12;
    let mut cases: Vec<[Range<usize>; 3]> = Vec::new();
    for end in 0..=len.min(SHORT) {
        for first in 0..=end {
            cases.extend((first..=end).map(|second| [0..first, first..second, second..end]));
        }
    }
    cases.extend((2..len).map(|last| [last - 2..last - 1, last - 1..last, last..last + 1]));

    // Steps of the golden ratio spread evenly and need no seed.
    let mut phase = 0.0_f64;
    let mut up_to = |most: usize| {
        phase = (phase + 0.618_033_988_749_895).fract();
        (phase * (most + 1) as f64) as usize
    };
    let mut width = SHORT;
    while width < len {
        width = (width * 2).min(len);
        for _ in 0..SPLITS {
            let start = up_to(len - width);
            let (one, other) = (start + up_to(width), start + up_to(width));
            let (first, second) = (one.min(other), one.max(other));
            cases.push([start..first, first..second, second..start + width]);
        }
    }
    cases.push([0..0, 0..len, len..len]);
    cases
}

/// Drops ever smaller runs of samples for as long as the law stays broken.
fn shrink<T>(mut case: Case, mut sides: T, failure: impl Fn(&Case) -> Option<T>) -> (Case, T) {
    /// Bounds the work when only a long input fails.
    const ATTEMPTS: usize = 2000;
    let mut attempts = 0;
    let mut run = case.iter().map(Vec::len).max().unwrap_or(0).next_power_of_two();
    while run > 0 {
        for part in 0..case.len() {
            let mut end = case[part].len();
            while end > 0 && attempts < ATTEMPTS {
                attempts += 1;
                let start = end.saturating_sub(run);
                let mut smaller = case.clone();
                smaller[part].drain(start..end);
                if let Some(smaller_sides) = failure(&smaller) {
                    (case, sides) = (smaller, smaller_sides);
                }
                end = start;
            }
        }
        run /= 2;
    }
    (case, sides)
}
