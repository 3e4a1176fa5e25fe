//! Makes a field with no finished form one error.
//!
//! The type of its output is named by the output struct, by each derive on that, and by each use. So
//! it goes through a constant that checks the fields: once a constant has failed to compile, the
//! compiler is silent about the types that depend on it.

use std::marker::PhantomData;

use super::field::Field;
use crate::traits::Finish;

/// Finishes as `A` does.
#[derive(Debug)]
pub struct Checked<A, const ALL_FINISH: bool>(A);

impl<F, Op> Field<F, Op> {
    /// Gives the field's type, unless it has failed its checks.
    #[must_use]
    pub fn kind(self) -> PhantomData<F> {
        PhantomData
    }
}

/// Compiles if `A` has a finished form.
pub fn finishes<A: Finish>(_: PhantomData<A>) {}

impl<A, const ALL_FINISH: bool> From<A> for Checked<A, ALL_FINISH> {
    #[inline(always)]
    fn from(aggregate: A) -> Self {
        Self(aggregate)
    }
}

impl<A: Finish, const ALL_FINISH: bool> Finish for Checked<A, ALL_FINISH> {
    type Output = A::Output;

    #[inline(always)]
    fn finish(self) -> A::Output {
        self.0.finish()
    }
}
