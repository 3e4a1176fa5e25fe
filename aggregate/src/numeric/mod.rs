//! Arithmetic that several aggregators share.

pub(crate) mod center;
pub(crate) mod exact;
pub(crate) mod lanes;
pub(crate) mod real;
pub(crate) mod wide_sum;
