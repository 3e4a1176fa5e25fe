//! Checks that an aggregator obeys the laws that every driver relies on.
//!
//! | Your type | Test it with |
//! |---|---|
//! | takes samples, and is exact | [`check`] |
//! | takes samples, and holds floats | [`check_close`] |
//! | takes no samples | [`check_merge`] |
//! | needs a comparison of your own | [`check_with`] |
//!
//! A broken law names the field that differs, as far as `Debug` shows it.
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

mod cases;
mod debug_text;
mod difference;
mod equations;
mod violation;

use std::cell::LazyCell;
use std::fmt::{self, Debug};

use cases::{Case, Ranges};
use difference::{Difference, Sizes, Tolerance};
use equations::{Equation, Parts, equations};
pub use violation::{Law, Violation};

use crate::traits::{Aggregate, Monoid, Semigroup};

/// Floats this close differ by rounding, even if they are `f32`s.
const ROUNDING: f64 = 1e-6;

/// Checks every [`Law`] on many runs and splits of `samples`, comparing with `==`. For floats, use [`check_close`].
///
/// The same samples always give the same verdict. A law is tested only on the samples given, so include ties,
/// extremes and repeats.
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

/// As [`check`], with floats at any depth equal to within a relative `tolerance`, and NaN equal to NaN.
///
/// It compares what `Debug` shows: integers, text and durations exactly, and maps and sets in any order.
/// A field that `Debug` leaves out is not compared.
///
/// Where terms cancel, as in `0.1 + 0.2 - 0.3`, the error is taken relative to those terms. For a field
/// whose name ends in `skewness`, `kurtosis` or `correlation`, it is taken relative to 1 at least.
///
/// # Errors
///
/// The first law that fails, with a counterexample shrunk as far as it goes.
///
/// ```
/// # use aggregate::{laws, prelude::*};
/// laws::check_close::<(Sum<f64>, Variance), f64>(&[0.1, 0.2, -0.3, 7.5], 1e-9)?;
/// # Ok::<(), laws::Violation>(())
/// ```
pub fn check_close<A, S>(samples: &[S], tolerance: f64) -> Result<(), Violation>
where
    A: Aggregate<S> + Monoid + Debug,
    S: Debug,
{
    let cases: Vec<Ranges> = cases::splits(samples.len());
    run::<A, S>(samples, &cases, &equations(), Comparison::Close(tolerance))
}

/// Checks identity and associativity on ready-made values, for a struct that takes no samples.
///
/// It compares as [`check_close`] does, with a tolerance of 1e-6. Give it three values or more, with
/// a different number in each field. For a struct with no empty value, wrap each value in `Some`.
///
/// # Errors
///
/// The first law that fails, with a counterexample shrunk as far as it goes.
///
/// ```
/// # use aggregate::{laws, prelude::*};
/// #[derive(Debug, Clone, Semigroup, Monoid)]
/// struct Load { #[aggregate(sum)] seconds: f64, #[aggregate(max)] peak: u32 }
///
/// laws::check_merge(&[(0.1, 5), (0.2, 9), (0.3, 2)].map(|(seconds, peak)| Load { seconds, peak }))?;
/// # Ok::<(), laws::Violation>(())
/// ```
pub fn check_merge<A: Monoid + Clone + Debug>(values: &[A]) -> Result<(), Violation> {
    let mut cases: Vec<Ranges> = cases::splits(values.len());
    cases.extend(cases::triples(values.len()));
    let mut equations = Vec::from(equations::<ReadyMade<A>, A>());
    equations.retain(|equation| matches!(equation.law, Law::Identity | Law::Associativity));
    run(values, &cases, &equations, Comparison::Close(ROUNDING))
}

/// As [`check`], comparing with `equal`.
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
    run(samples, &cases::splits(samples.len()), &equations(), Comparison::By(&equal))
}

/// How the two sides of an equation are compared.
enum Comparison<'a, A> {
    By(&'a dyn Fn(&A, &A) -> bool),
    Close(f64),
}

fn run<A: Aggregate<S> + Monoid + Debug, S: Debug>(
    samples: &[S],
    cases: &[Ranges],
    equations: &[Equation<A, S>],
    comparison: Comparison<'_, A>,
) -> Result<(), Violation> {
    for equation in equations {
        let failure = |case: &Case| {
            let parts = Parts { samples, case };
            (equation.sides)(&parts).filter(|sides| match comparison {
                Comparison::By(equal) => !equal(&sides.0, &sides.1),
                Comparison::Close(tolerance) => difference(&parts, sides, tolerance).is_some(),
            })
        };
        let found = cases.iter().find_map(|ranges| {
            let case: Case = ranges.clone().map(Iterator::collect);
            failure(&case).map(|sides| (case, sides))
        });
        if let Some((case, sides)) = found {
            let (case, sides) = cases::shrink(case, sides, failure);
            let parts = Parts { samples, case: &case };
            let lines = [equation.show(&parts, &sides), explain(&parts, &sides, &comparison)];
            return Err(Violation::new(equation.law, &lines.concat()));
        }
    }
    Ok(())
}

/// The lines that name the field at fault, and say if it may be only rounding.
fn explain<A: Aggregate<S> + Monoid + Debug, S>(
    parts: &Parts<'_, S>,
    sides: &(A, A),
    comparison: &Comparison<'_, A>,
) -> Vec<String> {
    // The first search allows for rounding, so that a field that is really wrong is named before one that only
    // rounds.
    let tolerance: f64 = match comparison {
        Comparison::By(_) => ROUNDING,
        Comparison::Close(tolerance) => *tolerance,
    };
    let (found, advice) = match difference(parts, sides, tolerance) {
        Some(found) => (Some(found), None),
        None => (
            difference(parts, sides, 0.0),
            Some("`Debug` shows no more than rounding or a NaN; `laws::check_close` allows those"),
        ),
    };
    let field =
        found.filter(|found| !found.path.is_empty()).map(|Difference { path, left, right }| {
            format!("they differ in `{path}`: {left} against {right}")
        });
    field.into_iter().chain(advice.map(String::from)).collect()
}

fn difference<A: Aggregate<S> + Monoid + Debug, S>(
    parts: &Parts<'_, S>,
    (left, right): &(A, A),
    relative: f64,
) -> Option<Difference> {
    let sizes = LazyCell::new(|| Sizes::of(parts.terms::<A>().map(|term| format!("{term:?}"))));
    let tolerance = Tolerance { relative, size_of_terms: &|figure| sizes.of_figure(figure) };
    tolerance.difference(&format!("{left:?}"), &format!("{right:?}"))
}

/// An aggregate whose samples are its own values.
struct ReadyMade<A>(A);

impl<A: Semigroup> Semigroup for ReadyMade<A> {
    fn combine_assign(&mut self, later: Self) {
        self.0.combine_assign(later.0);
    }
}

impl<A: Monoid> Monoid for ReadyMade<A> {
    fn empty() -> Self {
        Self(A::empty())
    }
}

impl<A: Semigroup + Clone> Aggregate<A> for ReadyMade<A> {
    fn from_sample(value: &A) -> Self {
        Self(value.clone())
    }
}

impl<A: Debug> Debug for ReadyMade<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
