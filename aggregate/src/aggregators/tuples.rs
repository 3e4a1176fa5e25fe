//! Tuples and arrays of aggregators. Each member gets every sample.

use crate::numeric::lanes::KERNEL_BLOCK;
use crate::operations::Operation;
use crate::operations::containers::EachOwn;
use crate::traits::{Aggregate, Finish, Monoid, Semigroup};

macro_rules! tuple {
    ($($index:tt $member:ident $unused:ident),+) => {
        impl<$($member: Semigroup),+> Semigroup for ($($member,)+) {
            #[inline]
            fn combine_assign(&mut self, later: Self) {
                $(self.$index.combine_assign(later.$index);)+
            }

            #[inline(always)]
            fn prefetch_for_push(&self) {
                $(self.$index.prefetch_for_push();)+
            }

            #[inline]
            fn __keys(&self) -> usize {
                0 $(+ self.$index.__keys())+
            }
        }

        impl<$($member: Monoid),+> Monoid for ($($member,)+) {
            #[inline]
            fn empty() -> Self {
                ($($member::empty(),)+)
            }
        }

        impl<S: ?Sized, $($member: Aggregate<S>),+> Aggregate<S> for ($($member,)+) {
            #[inline]
            fn from_sample(sample: &S) -> Self {
                ($($member::from_sample(sample),)+)
            }

            #[inline]
            fn push(&mut self, sample: &S) {
                $(self.$index.push(sample);)+
            }

            fn push_slice(&mut self, samples: &[S])
            where
                S: Sized,
            {
                for block in samples.chunks(KERNEL_BLOCK) {
                    $(self.$index.push_slice(block);)+
                }
            }
        }

        impl<$($member: Finish),+> Finish for ($($member,)+) {
            type Output = ($($member::Output,)+);

            fn finish(self) -> Self::Output {
                ($(self.$index.finish(),)+)
            }
        }
    };
}

for_each_tuple!(tuple);

impl<A: Semigroup, const N: usize> Semigroup for [A; N] {
    #[inline]
    fn combine_assign(&mut self, later: Self) {
        EachOwn::combine(self, later);
    }
}

impl<A: Monoid, const N: usize> Monoid for [A; N] {
    #[inline]
    fn empty() -> Self {
        std::array::from_fn(|_| A::empty())
    }
}

impl<A: Aggregate<S>, S: ?Sized, const N: usize> Aggregate<S> for [A; N] {
    #[inline]
    fn from_sample(sample: &S) -> Self {
        std::array::from_fn(|_| A::from_sample(sample))
    }

    #[inline]
    fn push(&mut self, sample: &S) {
        self.iter_mut().for_each(|member| member.push(sample));
    }

    fn push_slice(&mut self, samples: &[S])
    where
        S: Sized,
    {
        for block in samples.chunks(KERNEL_BLOCK) {
            self.iter_mut().for_each(|member| member.push_slice(block));
        }
    }
}

impl<A: Finish, const N: usize> Finish for [A; N] {
    type Output = [A::Output; N];

    fn finish(self) -> Self::Output {
        self.map(A::finish)
    }
}
