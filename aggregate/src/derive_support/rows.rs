//! The samples of a derived `push_slice`, a block at a time.

use std::marker::PhantomData;
use std::slice::Chunks;

use super::field::Field;
use crate::aggregators::Nullable;
use crate::aggregators::iterators::as_slice;
use crate::cpu::prefetch_later_row;
use crate::operations::{AddsSample, Own};
use crate::traits::{Aggregate, Items, push_items};

/// Samples in a block. The gathered values of several fields then fit the first-level cache.
pub(super) const BLOCK: usize = crate::lookup::slot_hints::BLOCK;

/// Below this many samples, gathering costs more than it saves.
const SHORTEST_STAGED: usize = 32;

/// How a field takes the numbers that were gathered for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// By `push_slice`.
    Blocks,
    /// By `push`, so that floats round as they do from any iterator.
    Singly,
}

/// A row of a block: either a sample, or a gathered reference to one.
pub trait SampleRef<S: ?Sized>: Sized {
    /// The sample of the row. This takes no `self`, or the compiler would suggest it as a method in users' errors.
    fn get(row: &Self) -> &S;

    /// Calls `push_slice` if the rows are the samples themselves, and says whether they were.
    #[inline(always)]
    fn push_as_slice<F, Op: AddsSample<F, S>>(_field: &mut F, _rows: &[Self]) -> bool {
        false
    }
}

impl<S> SampleRef<S> for S {
    #[inline(always)]
    fn get(row: &Self) -> &S {
        row
    }

    #[inline(always)]
    fn push_as_slice<F, Op: AddsSample<F, S>>(field: &mut F, rows: &[S]) -> bool {
        Op::push_slice(field, rows);
        true
    }
}

impl<S: ?Sized> SampleRef<S> for Option<&S> {
    #[inline(always)]
    fn get(row: &Self) -> &S {
        row.expect("only filled slots are flushed")
    }
}

/// The parameters of a struct that has no `params`. If they were `()`, `aggregate_with(&())` would compile for every
/// struct, and would have to keep compiling.
#[derive(Debug)]
pub struct NoParams;

/// A derived struct whose samples are `S`, and whose parameters are `P`.
pub trait Derived<S: ?Sized, P: ?Sized> {
    /// Adds one sample. This defines the result that `push_rows` must give.
    fn push_with(&mut self, sample: &S, params: &P);

    /// Adds the sample of each row, in order. This is the fast path. The samples need not lie side by side.
    fn push_rows<R: SampleRef<S>>(&mut self, rows: &[R], params: &P, pace: Pace);

    /// Adds samples in order: by `push_with` if they are few, and otherwise by `push_rows`.
    #[inline]
    fn push_slice_with(&mut self, samples: &[S], params: &P)
    where
        S: Sized,
    {
        if samples.len() < SHORTEST_STAGED {
            for sample in samples {
                self.push_with(sample, params);
            }
        } else {
            self.push_rows(samples, params, Pace::Blocks);
        }
    }
}

impl<A: Derived<S, NoParams> + Aggregate<S>, S: ?Sized> Derived<S, NoParams> for Nullable<A> {
    fn push_with(&mut self, sample: &S, _: &NoParams) {
        self.push(sample);
    }

    fn push_rows<R: SampleRef<S>>(&mut self, rows: &[R], params: &NoParams, pace: Pace) {
        if let [first, rest @ ..] = rows {
            // The first sample makes the struct, if there is none yet.
            self.push(R::get(first));
            if let Some(aggregate) = &mut self.0 {
                aggregate.push_rows(rest, params, pace);
            }
        }
    }
}

/// The dispatcher, at one priority, that chooses how a derived struct takes an iterator of `S`.
#[derive(Debug)]
pub struct Iterated<S: ?Sized, const PRIORITY: u8>(PhantomData<S>);

/// The dispatcher whose `__push_all` adds the items of an iterator to a derived struct.
#[inline(always)]
#[must_use]
pub fn iterated<S: ?Sized>() -> Iterated<S, 0> {
    Iterated(PhantomData)
}

impl<S> Iterated<S, 0> {
    /// Takes the fast path if the iterator runs over a slice. `Pace::Singly` keeps the rounding of floats the same as
    /// for any other iterator.
    #[inline(always)]
    pub fn __push_all<A>(&self, aggregate: &mut A, items: impl Items<S>)
    where
        A: Derived<S, NoParams> + Aggregate<S>,
    {
        match as_slice(&items).filter(|samples| samples.len() >= SHORTEST_STAGED) {
            Some(samples) => aggregate.push_rows(samples, &NoParams, Pace::Singly),
            None => push_items(aggregate, items),
        }
    }
}

impl<S: ?Sized> Iterated<S, 1> {
    /// Adds the items one by one. `S` may be unsized here, so they cannot come from a slice.
    #[inline(always)]
    pub fn __push_all(&self, aggregate: &mut impl Aggregate<S>, items: impl Items<S>) {
        push_items(aggregate, items);
    }
}

fall_back!([S: ?Sized] Iterated<S>: 0);

/// Cuts rows into blocks.
#[inline(always)]
pub fn blocks<R>(rows: &[R]) -> Chunks<'_, R> {
    rows.chunks(BLOCK)
}

/// The sample of a row. This also prefetches the row at the same position in the next block.
#[inline(always)]
pub fn visit<S: ?Sized, R: SampleRef<S>>(row: &R) -> &S {
    prefetch_later_row(row, BLOCK);
    R::get(row)
}

type Offered<F, Op, S, P> = (Field<F, Op>, PhantomData<S>, PhantomData<P>);

/// The dispatcher, at one priority, that offers a whole block to a field with no attributes. `P` is the type
/// of the parameters.
#[derive(Debug)]
pub struct BlockOffer<F, Op, S: ?Sized, P: ?Sized, const PRIORITY: u8>(
    PhantomData<Offered<F, Op, S, P>>,
);

impl<F, Op> Field<F, Op> {
    /// The dispatcher whose `take` says whether the field took a block as it is.
    #[inline(always)]
    #[must_use]
    pub fn offer<S: ?Sized, P: ?Sized>(self, _: &P) -> BlockOffer<F, Op, S, P, 0> {
        BlockOffer(PhantomData)
    }
}

impl<F, Op: AddsSample<F, S>, S: ?Sized, P: ?Sized> BlockOffer<F, Op, S, P, 0> {
    /// The field takes the samples unconverted. It gets the block by `push_slice`, if the pace allows that and the rows
    /// are the samples themselves.
    #[inline(always)]
    pub fn take<R: SampleRef<S>>(&self, field: &mut F, block: &[R], _: &P, pace: Pace) -> bool {
        pace == Pace::Blocks && R::push_as_slice::<F, Op>(field, block)
    }
}

impl<F: Derived<S, P>, S: ?Sized, P: ?Sized> BlockOffer<F, Own, S, P, 1> {
    /// The field is a nested struct with the same sample and parameters, so it takes the block by its own `push_rows`.
    #[inline(always)]
    pub fn take<R: SampleRef<S>>(
        &self,
        field: &mut F,
        block: &[R],
        params: &P,
        pace: Pace,
    ) -> bool {
        field.push_rows(block, params, pace);
        true
    }
}

impl<F, Op, S: ?Sized, P: ?Sized> BlockOffer<F, Op, S, P, 2> {
    /// The field cannot take the block, so its values must be gathered.
    #[inline(always)]
    pub fn take<R>(&self, _: &mut F, _: &[R], _: &P, _: Pace) -> bool {
        false
    }
}

fall_back!([F, Op, S: ?Sized, P: ?Sized] BlockOffer<F, Op, S, P>: 0 1);
