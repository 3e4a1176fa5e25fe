//! How a derived `push_slice` works: one loop over a block of samples gathers each field's values,
//! and each field then takes its values as a slice.
//!
//! Of several fields with the same expressions the first is the *leader*, and the others read the
//! numbers that it gathered.

use std::marker::PhantomData;
use std::ops::Deref;

use super::adapt::{Field, Made, field};
use super::rows::{BLOCK, Blockwise, Pace, Parameterized};
use crate::aggregators::Count;
use crate::numeric::real::Real;
use crate::params::WithParams;
use crate::traits::{Aggregate, push_each};

/// What is gathered by copy: a primitive number or a `Duration`, or a pair of them.
pub trait CopiedNumber: Copy + Default {}

impl<T: Real> CopiedNumber for T {}
impl<X: Real, Y: Real> CopiedNumber for (X, Y) {}

/// Holds the values of one block for a field of type `F`.
pub trait FieldBuffer<F> {
    /// Gives the first `len` values to the field.
    fn flush(&mut self, len: usize, field: &mut F, pace: Pace);
}

/// For a field that takes each value at once.
#[derive(Debug, Default)]
pub struct Unbuffered;

impl<F> FieldBuffer<F> for Unbuffered {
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

impl<F: Aggregate<T>, T> FieldBuffer<F> for Copies<T> {
    #[inline]
    fn flush(&mut self, len: usize, field: &mut F, pace: Pace) {
        match pace {
            Pace::Blocks => field.push_slice(&self.0[..len]),
            Pace::Singly => push_each(field, &self.0[..len]),
        }
    }
}

/// References to the samples of a nested struct.
#[derive(Debug)]
pub struct References<'a, S: ?Sized>(Copies<Option<&'a S>>);

impl<S: ?Sized> Default for References<'_, S> {
    #[inline(always)]
    fn default() -> Self {
        Self(Copies::default())
    }
}

impl<F: Blockwise<S>, S: ?Sized> FieldBuffer<F> for References<'_, S> {
    #[inline]
    fn flush(&mut self, len: usize, field: &mut F, pace: Pace) {
        field.push_rows(&self.0.0[..len], pace);
    }
}

/// The same, for a nested struct with parameters.
#[derive(Debug)]
pub struct ReferencesWith<'a, S: ?Sized, P: ?Sized>(References<'a, S>, Option<&'a P>);

impl<S: ?Sized, P: ?Sized> Default for ReferencesWith<'_, S, P> {
    #[inline(always)]
    fn default() -> Self {
        Self(References::default(), None)
    }
}

impl<F: Parameterized<S, P>, S: ?Sized, P: ?Sized> FieldBuffer<F> for ReferencesWith<'_, S, P> {
    #[inline]
    fn flush(&mut self, len: usize, field: &mut F, _: Pace) {
        if let Some(params) = self.1 {
            field.push_rows(&self.0.0.0[..len], params);
        }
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
    pub fn kind(&self) -> Field<B> {
        field()
    }

    /// Starts loading the `part`-th of `parts` shares of the next block, while this writer is flushed.
    #[inline(always)]
    pub fn __load_next<R>(&mut self, block: &[R], part: usize, parts: usize) -> &mut Self {
        crate::cpu::load_next(block, part, parts);
        self
    }

    /// Ends a block.
    #[inline(always)]
    pub fn flush<F>(&mut self, field: &mut F)
    where
        B: FieldBuffer<F>,
    {
        if self.len > 0 {
            self.buffer.flush(self.len, field, self.pace);
        }
    }

    /// Ends a block for a field whose expressions are the same as those of the `leader`'s.
    #[inline(always)]
    pub fn flush_after<L, F>(&mut self, leader: &mut BufferWriter<'_, L>, field: &mut F)
    where
        B: Follow<L, F>,
    {
        B::flush(self, leader, field);
    }

    /// Comes before each value of a field with `each`, which can have more than one a sample.
    #[inline(always)]
    pub fn make_room<F>(&mut self, field: &mut F)
    where
        B: FieldBuffer<F>,
    {
        if self.len == BLOCK {
            self.flush(field);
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

/// For a field that reads the numbers which another field gathered.
#[derive(Debug, Default)]
pub struct Shared;

/// How a field ends a block when it has a leader, whose buffer is an `L`.
pub trait Follow<L, F>: Sized {
    /// Flushes the leader's writer if that is shared, and its own if not.
    fn flush(own: &mut BufferWriter<'_, Self>, leader: &mut BufferWriter<'_, L>, field: &mut F);
}

impl<L: FieldBuffer<F>, F> Follow<L, F> for Shared {
    #[inline(always)]
    fn flush(_: &mut BufferWriter<'_, Self>, leader: &mut BufferWriter<'_, L>, field: &mut F) {
        leader.flush(field);
    }
}

macro_rules! unshared {
    ($([$($generics:tt)*] $buffer:ty;)*) => {$(
        impl<L, F, $($generics)*> Follow<L, F> for $buffer
        where
            Self: FieldBuffer<F>,
        {
            #[inline(always)]
            fn flush(own: &mut BufferWriter<'_, Self>, _: &mut BufferWriter<'_, L>, field: &mut F) {
                own.flush(field);
            }
        }
    )*};
}

unshared! {
    [] Unbuffered;
    [T] Copies<T>;
    [S: ?Sized] References<'_, S>;
    [S: ?Sized, P: ?Sized] ReferencesWith<'_, S, P>;
}

/// The dispatcher, at one priority, that chooses the buffer for values `V` of a field `F`.
/// `L` stands for the buffer of the field's leader, and `KEPT` says that the values outlive the block.
#[derive(Debug)]
pub struct Stager<F, V, L, const KEPT: bool, const PRIORITY: u8>(PhantomData<(Field<F>, V, L)>);

/// The dispatcher whose `add` stages a value. A field with no leader has `()` in its place.
#[inline(always)]
pub fn stage<const KEPT: bool, F, V, L>(_: &F, _: &V, _: L) -> Stager<F, V, L, KEPT, 0> {
    Stager(PhantomData)
}

impl<F, T: CopiedNumber, V: Deref<Target = T>, const KEPT: bool>
    Stager<F, V, Field<Copies<T>>, KEPT, 0>
{
    /// The leader has gathered this number.
    #[inline(always)]
    pub fn add(&self, _: &mut BufferWriter<'_, Shared>, _: &mut F, _: V) {}
}

impl<V, L, const KEPT: bool> Stager<Count, V, L, KEPT, 1> {
    /// Only counts, so that a `when` needs no branch.
    #[inline(always)]
    pub fn add(&self, writer: &mut BufferWriter<'_, Copies<()>>, _: &mut Count, _: V) {
        writer.next_slot();
    }
}

/// Only a value that has no type, after a mistake, seems to have this.
pub trait Mistaken {}

impl<F, V: Mistaken, L, const KEPT: bool> Stager<F, V, L, KEPT, 2> {
    /// Adds no error of its own.
    pub fn add(&self, _: &mut BufferWriter<'_, Unbuffered>, _: &mut F, _: V) {}
}

impl<F, V: Deref<Target: CopiedNumber>, L, const KEPT: bool> Stager<F, V, L, KEPT, 3> {
    /// Gathers a number.
    #[inline(always)]
    pub fn add(&self, writer: &mut BufferWriter<'_, Copies<V::Target>>, _: &mut F, value: V) {
        let slot = writer.next_slot();
        writer.buffer.0[slot] = *value;
    }
}

impl<'a, F: Blockwise<S>, S: ?Sized, L> Stager<F, &'a S, L, true, 4> {
    /// Gathers the sample of a nested struct.
    #[inline(always)]
    pub fn add(&self, writer: &mut BufferWriter<'_, References<'a, S>>, _: &mut F, value: &'a S) {
        let slot = writer.next_slot();
        writer.buffer.0.0[slot] = Some(value);
    }
}

impl<'a, F: Parameterized<S, P>, S: ?Sized, P: ?Sized, L>
    Stager<F, Made<WithParams<'a, S, P>>, L, true, 5>
{
    /// Gathers the sample of a nested struct with parameters.
    #[inline(always)]
    pub fn add(
        &self,
        writer: &mut BufferWriter<'_, ReferencesWith<'a, S, P>>,
        _: &mut F,
        value: Made<WithParams<'a, S, P>>,
    ) {
        let slot = writer.next_slot();
        writer.buffer.0.0.0[slot] = Some(value.sample);
        writer.buffer.1 = Some(value.params);
    }
}

impl<F, V, L, const KEPT: bool> Stager<F, V, L, KEPT, 6> {
    /// Pushes any other value at once.
    #[inline(always)]
    pub fn add(&self, _: &mut BufferWriter<'_, Unbuffered>, field: &mut F, value: V)
    where
        V: Deref,
        F: Aggregate<V::Target>,
    {
        field.push(&*value);
    }
}

fall_back!([F, V, L, const KEPT: bool] Stager<F, V, L, KEPT>: 0 1 2 3 4 5);
