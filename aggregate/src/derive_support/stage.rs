//! How a derived `push_slice` works: one loop over a block of samples gathers each field's values,
//! and each field then takes its values as a slice.
//!
//! Of several fields with the same expressions the first is the *leader*, and the others read the
//! numbers that it gathered.

use std::marker::PhantomData;
use std::ops::Deref;

use super::adapt::Made;
use super::counter::Counting;
use super::field::Field;
use super::rows::{BLOCK, Derived, NoParams, Pace};
use crate::aggregators::Count;
use crate::numeric::real::Real;
use crate::operations::{AddsSample, Own};
use crate::params::WithParams;

/// What is gathered by copy: a primitive number or a `Duration`, or a pair of them.
pub trait CopiedNumber: Copy + Default {}

impl<T: Real> CopiedNumber for T {}
impl<X: Real, Y: Real> CopiedNumber for (X, Y) {}

/// Holds the values of one block for a field of type `F`, with the operation `Op`.
pub trait FieldBuffer<F, Op> {
    /// Gives the first `len` values to the field.
    fn flush(&mut self, len: usize, field: &mut F, pace: Pace);
}

/// The buffer of a field that takes each value at once, and so stores nothing.
#[derive(Debug, Default)]
pub struct Unbuffered;

impl<F, Op> FieldBuffer<F, Op> for Unbuffered {
    #[inline(always)]
    fn flush(&mut self, _: usize, _: &mut F, _: Pace) {}
}

/// Copies of the values.
#[derive(Debug)]
#[repr(align(64))] // A vector load then never straddles two cache lines.
pub struct Copies<T>([T; BLOCK]);

impl<T: Copy + Default> Default for Copies<T> {
    #[inline(always)]
    fn default() -> Self {
        Self([T::default(); BLOCK])
    }
}

impl<F, Op: AddsSample<F, T>, T> FieldBuffer<F, Op> for Copies<T> {
    #[inline]
    fn flush(&mut self, len: usize, field: &mut F, pace: Pace) {
        match pace {
            Pace::Blocks => Op::push_slice(field, &self.0[..len]),
            Pace::Singly => self.0[..len].iter().for_each(|value| Op::push(field, value)),
        }
    }
}

/// References to the samples of a nested struct, and to its parameters.
#[derive(Debug)]
pub struct References<'a, S: ?Sized, P: ?Sized> {
    samples: Copies<Option<&'a S>>,
    /// `None` until a sample is added, since the buffer is made by `Default`.
    params: Option<&'a P>,
}

impl<S: ?Sized, P: ?Sized> Default for References<'_, S, P> {
    #[inline(always)]
    fn default() -> Self {
        Self { samples: Copies::default(), params: None }
    }
}

impl<F: Derived<S, P>, S: ?Sized, P: ?Sized> FieldBuffer<F, Own> for References<'_, S, P> {
    #[inline]
    fn flush(&mut self, len: usize, field: &mut F, pace: Pace) {
        if let Some(params) = self.params {
            field.push_rows(&self.samples.0[..len], params, pace);
        }
    }
}

impl<'a, S: ?Sized, P: ?Sized> BufferWriter<'_, References<'a, S, P>> {
    #[inline(always)]
    fn add_reference(&mut self, sample: &'a S, params: &'a P) {
        let slot = self.next_slot();
        self.buffer.samples.0[slot] = Some(sample);
        self.buffer.params = Some(params);
    }
}

/// A buffer being filled. Its length is kept apart from it, so that it can live in a register.
#[derive(Debug)]
pub struct BufferWriter<'b, B> {
    buffer: &'b mut B,
    len: usize,
    pace: Pace,
}

impl<'b, B> BufferWriter<'b, B> {
    /// Starts a block.
    #[inline(always)]
    pub fn open(buffer: &'b mut B, pace: Pace) -> Self {
        Self { buffer, len: 0, pace }
    }

    /// Stands for the type of the buffer.
    #[inline(always)]
    #[must_use]
    pub fn kind(&self) -> PhantomData<B> {
        PhantomData
    }

    /// Starts loading the `part`-th of `parts` shares of the next block, while this writer is flushed.
    #[inline(always)]
    pub fn __load_next<R>(&mut self, block: &[R], part: usize, parts: usize) -> &mut Self {
        crate::cpu::load_next(block, part, parts);
        self
    }

    /// Ends a block, by giving the gathered values to the field. The length is left as it is, since other fields may
    /// still read this buffer as their leader's.
    #[inline(always)]
    pub fn flush<F, Op>(&mut self, _: Field<F, Op>, field: &mut F)
    where
        B: FieldBuffer<F, Op>,
    {
        if self.len > 0 {
            self.buffer.flush(self.len, field, self.pace);
        }
    }

    /// Ends a block for a field whose expressions are the same as those of the `leader`'s.
    #[inline(always)]
    pub fn flush_after<L, F, Op>(
        &mut self,
        leader: &mut BufferWriter<'_, L>,
        kind: Field<F, Op>,
        field: &mut F,
    ) where
        B: Follow<L, F, Op>,
    {
        B::flush(self, leader, kind, field);
    }

    /// Flushes the buffer if it is full. A field with `each` calls this before each value, since it can have more
    /// values than the block has rows.
    #[inline(always)]
    pub fn make_room<F, Op>(&mut self, kind: Field<F, Op>, field: &mut F)
    where
        B: FieldBuffer<F, Op>,
    {
        if self.len == BLOCK {
            self.flush(kind, field);
            self.len = 0;
        }
    }

    #[inline(always)]
    fn next_slot(&mut self) -> usize {
        debug_assert!(self.len < BLOCK);
        self.len += 1;
        (self.len - 1) % BLOCK // The remainder only saves the bounds check.
    }
}

/// The buffer of a field that reads the numbers which its leader gathered, and so stores nothing.
#[derive(Debug, Default)]
pub struct Shared;

/// How a field ends a block when it has a leader, whose buffer is an `L`.
pub trait Follow<L, F, Op>: Sized {
    /// Gives the field the leader's values if it shares them, and otherwise the values in its own buffer.
    fn flush(
        own: &mut BufferWriter<'_, Self>,
        leader: &mut BufferWriter<'_, L>,
        kind: Field<F, Op>,
        field: &mut F,
    );
}

impl<L: FieldBuffer<F, Op>, F, Op> Follow<L, F, Op> for Shared {
    #[inline(always)]
    fn flush(
        _: &mut BufferWriter<'_, Self>,
        leader: &mut BufferWriter<'_, L>,
        kind: Field<F, Op>,
        field: &mut F,
    ) {
        leader.flush(kind, field);
    }
}

macro_rules! unshared {
    ($([$($generics:tt)*] $buffer:ty;)*) => {$(
        impl<L, F, Op, $($generics)*> Follow<L, F, Op> for $buffer
        where
            Self: FieldBuffer<F, Op>,
        {
            #[inline(always)]
            fn flush(own: &mut BufferWriter<'_, Self>, _: &mut BufferWriter<'_, L>, kind: Field<F, Op>, field: &mut F) {
                own.flush(kind, field);
            }
        }
    )*};
}

unshared! {
    [] Unbuffered;
    [T] Copies<T>;
    [S: ?Sized, P: ?Sized] References<'_, S, P>;
}

/// The dispatcher, at one priority, that chooses the buffer for values `V` of a field `F`.
/// `L` stands for the buffer of the field's leader, and `KEPT` says that the values outlive the block.
#[derive(Debug)]
pub struct Stager<F, Op, V, L, const KEPT: bool, const PRIORITY: u8>(
    PhantomData<(Field<F, Op>, V, L)>,
);

impl<F, Op> Field<F, Op> {
    /// The dispatcher whose `add` stages a value. A field with no leader has `()` in its place.
    #[inline(always)]
    pub fn stage<const KEPT: bool, V, L>(self, _: &V, _: L) -> Stager<F, Op, V, L, KEPT, 0> {
        Stager(PhantomData)
    }
}

impl<F, Op, T: CopiedNumber, V: Deref<Target = T>, const KEPT: bool>
    Stager<F, Op, V, PhantomData<Copies<T>>, KEPT, 0>
{
    /// Does nothing, since the leader has gathered the same number as the same type.
    #[inline(always)]
    pub fn add(&self, _: &mut BufferWriter<'_, Shared>, _: &mut F, _: V) {}
}

/// An operation under which a field of type `F` reads nothing of its samples.
pub trait IgnoresSamples<F> {}

impl IgnoresSamples<Count> for Own {}
impl<F> IgnoresSamples<F> for Counting {}

impl<F, Op: IgnoresSamples<F>, V, L, const KEPT: bool> Stager<F, Op, V, L, KEPT, 1> {
    /// Counts the value and stores nothing, so that a `when` needs no branch.
    #[inline(always)]
    pub fn add(&self, writer: &mut BufferWriter<'_, Copies<()>>, _: &mut F, _: V) {
        writer.next_slot();
    }
}

/// No type implements this. A value whose `adapt` failed has no type, and the compiler lets it pass any bound.
pub trait Mistaken {}

impl<F, Op, V: Mistaken, L, const KEPT: bool> Stager<F, Op, V, L, KEPT, 2> {
    /// Accepts the value of a failed `adapt`, so that no second error follows.
    pub fn add(&self, _: &mut BufferWriter<'_, Unbuffered>, _: &mut F, _: V) {}
}

impl<F, Op, V: Deref<Target: CopiedNumber>, L, const KEPT: bool> Stager<F, Op, V, L, KEPT, 3> {
    /// Gathers a number.
    #[inline(always)]
    pub fn add(&self, writer: &mut BufferWriter<'_, Copies<V::Target>>, _: &mut F, value: V) {
        let slot = writer.next_slot();
        writer.buffer.0[slot] = *value;
    }
}

impl<'a, F: Derived<S, NoParams>, S: ?Sized, L> Stager<F, Own, &'a S, L, true, 4> {
    /// Gathers the sample of a nested struct.
    #[inline(always)]
    pub fn add(
        &self,
        writer: &mut BufferWriter<'_, References<'a, S, NoParams>>,
        _: &mut F,
        value: &'a S,
    ) {
        writer.add_reference(value, &NoParams);
    }
}

impl<'a, F: Derived<S, P>, S: ?Sized, P: ?Sized, L>
    Stager<F, Own, Made<WithParams<'a, S, P>>, L, true, 5>
{
    /// Gathers the sample of a nested struct with parameters.
    #[inline(always)]
    pub fn add(
        &self,
        writer: &mut BufferWriter<'_, References<'a, S, P>>,
        _: &mut F,
        value: Made<WithParams<'a, S, P>>,
    ) {
        writer.add_reference(value.sample, value.params);
    }
}

impl<F, Op, V, L, const KEPT: bool> Stager<F, Op, V, L, KEPT, 6> {
    /// Pushes any other value at once.
    #[inline(always)]
    pub fn add(&self, _: &mut BufferWriter<'_, Unbuffered>, field: &mut F, value: V)
    where
        V: Deref,
        Op: AddsSample<F, V::Target>,
    {
        Op::push(field, &*value);
    }
}

fall_back!([F, Op, V, L, const KEPT: bool] Stager<F, Op, V, L, KEPT>: 0 1 2 3 4 5);
