//! How a field with `when` takes a single sample.
//!
//! A count adds 0 or 1, whereas any other field branches on the condition. In groups whose condition holds at random, a
//! count that branches takes 2.6 times as long.

use std::marker::PhantomData;

use super::counter::{Counter, Counting};
use super::field::Field;
use crate::aggregators::Count;
use crate::operations::{HasEmpty, Own};

/// An operation that counts the samples of a field `F`.
pub trait Counts<F>: HasEmpty<F> {}

impl Counts<Count> for Own {}
impl<T: Counter> Counts<T> for Counting {}

/// The dispatcher, at one priority, that runs code which pushes to a field if a condition holds.
#[derive(Debug)]
pub struct Conditional<F, Op, const PRIORITY: u8>(PhantomData<Field<F, Op>>);

impl<F, Op> Field<F, Op> {
    /// The dispatcher for this field.
    #[inline(always)]
    #[must_use]
    pub fn conditional(self) -> Conditional<F, Op, 0> {
        Conditional(PhantomData)
    }
}

impl<F, Op: Counts<F>> Conditional<F, Op, 0> {
    /// Runs `push` on a local count of zero, which the compiler can set without a branch, and adds that count to the
    /// field.
    #[inline(always)]
    pub fn push_if(&self, field: &mut F, push: impl FnOnce(&mut F)) {
        let mut passed: F = Op::empty();
        push(&mut passed);
        Op::combine(field, passed);
    }
}

impl<F, Op> Conditional<F, Op, 1> {
    /// Runs `push` on the field itself.
    #[inline(always)]
    pub fn push_if(&self, field: &mut F, push: impl FnOnce(&mut F)) {
        push(field);
    }
}

fall_back!([F, Op] Conditional<F, Op>: 0);
