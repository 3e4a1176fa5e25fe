//! Makes a field that does not implement `Finish` give one error, and not many.
//!
//! The field's output type is named by the output struct, by each derive on that struct, and by each use. So the type
//! goes through a constant that checks the fields: once a constant has failed to compile, the compiler is silent about
//! the types that depend on it.

use std::marker::PhantomData;

use super::field::Field;
use crate::traits::Finish;

/// A wrapper that finishes as `A` does. `ALL_FINISH` is the constant that checks the fields.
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
