//! Arithmetic with no rounding, for `ExactVariance` and `ExactCovariance`.

mod dyadic;
mod natural;
mod total;

pub(crate) use dyadic::Dyadic;
pub(crate) use total::{MAX_LOAD, Term, Total};
