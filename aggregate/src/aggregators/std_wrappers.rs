//! `Option`, `Box`, `()` and `PhantomData` as aggregators.

use std::marker::PhantomData;

use crate::operations::containers::EachOwn;
use crate::operations::{AddsSample, Operation};
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

/// `None` is the empty value, as in [`Nullable`](crate::Nullable).
impl<A: Semigroup> Semigroup for Option<A> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        EachOwn::combine(self, later);
    }
}

impl<A: Semigroup> Monoid for Option<A> {
    #[inline]
    fn empty() -> Self {
        None
    }
}

impl<A: Aggregate<S>, S: ?Sized> Aggregate<S> for Option<A> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        EachOwn::start(sample)
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        EachOwn::push(self, sample);
    }

    #[inline]
    fn push_slice(&mut self, samples: &[S])
    where
        S: Sized,
    {
        EachOwn::push_slice(self, samples);
    }
}

impl<A: Finish> Finish for Option<A> {
    type Output = Option<A::Output>;

    fn finish(self) -> Self::Output {
        self.map(A::finish)
    }
}

impl<A: Semigroup> Semigroup for Box<A> {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        A::combine_assign(self, *later);
    }
}

impl<A: Monoid> Monoid for Box<A> {
    #[inline]
    fn empty() -> Self {
        Box::new(A::empty())
    }
}

impl<A: Aggregate<S>, S: ?Sized> Aggregate<S> for Box<A> {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        Box::new(A::from_sample(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        A::push(self, sample);
    }

    #[inline]
    fn push_slice(&mut self, samples: &[S])
    where
        S: Sized,
    {
        A::push_slice(self, samples);
    }
}

/// The result stays boxed, so that a tree's result can be a tree.
impl<A: Finish> Finish for Box<A> {
    type Output = Box<A::Output>;

    fn finish(self) -> Self::Output {
        Box::new(A::finish(*self))
    }
}

macro_rules! stateless {
    ([$($generics:tt)*] $type:ty = $value:expr) => {
        impl<$($generics)*> Semigroup for $type {
            #[inline]
            fn combine_assign(&mut self, _: Self) {}
        }

        impl<$($generics)*> Monoid for $type {
            #[inline]
            fn empty() -> Self {
                $value
            }
        }

        impl<S: ?Sized, $($generics)*> Aggregate<S> for $type {
            #[inline]
            fn from_sample(_: &S) -> Self {
                $value
            }
        }

        impl<$($generics)*> Finish for $type {
            type Output = Self;

            fn finish(self) -> Self {
                self
            }
        }
    };
}

stateless!([]() = {});
stateless!([T: ?Sized] PhantomData<T> = PhantomData);
