//! What a distribution is made of.

use std::time::Duration;

use super::real::Real;

/// A primitive number, or a `Duration`, which stands for its seconds.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a primitive number nor a `Duration`",
    note = "convert it, as in `of = sample.price.to_f64()?` for a `Decimal`"
)]
pub trait Measure {
    /// The type of the number.
    type Number: Real;

    /// The number.
    fn number(&self) -> Self::Number;
}

impl<T: Real> Measure for T {
    type Number = T;

    #[inline(always)]
    fn number(&self) -> T {
        *self
    }
}

impl Measure for Duration {
    type Number = f64;

    // `as_secs_f64` rounds twice, so that 1.14 s would miss a histogram's edge at 1.14.
    #[inline]
    fn number(&self) -> f64 {
        u64::try_from(self.as_nanos())
            .map_or_else(|_| self.as_secs_f64(), |nanos| nanos as f64 / 1e9)
    }
}
