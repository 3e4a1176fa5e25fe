//! What a field with `by` works out for a block before its map sees it: the rows that pass, and their keys.

use std::mem::needs_drop;

use super::field::Field;
use super::group::ByKeyOf;
use super::rows::{BLOCK, SampleRef, visit};
use crate::input::Input;

/// The samples of a block that pass a `when`.
#[derive(Debug)]
pub struct Selection<'a, S: ?Sized>([Option<&'a S>; BLOCK]);

impl<S: ?Sized> Default for Selection<'_, S> {
    #[inline(always)]
    fn default() -> Self {
        Self([None; BLOCK])
    }
}

impl<'a, S: ?Sized> Selection<'a, S> {
    /// Tests each row of a block, once.
    #[inline(never)]
    pub fn select<R: SampleRef<S>>(
        &mut self,
        block: &'a [R],
        passes: impl Fn(&S) -> bool,
    ) -> &[Option<&'a S>] {
        let mut len = 0;
        for row in block {
            // Each is written, and the next overwrites one that fails. A branch would often be guessed wrong.
            let sample = visit::<S, R>(row);
            self.0[len % BLOCK] = Some(sample);
            len += usize::from(passes(sample));
        }
        &self.0[..len]
    }
}

/// The samples of a block, each with what was computed of its key.
#[derive(Debug)]
pub struct KeyList<'a, S: ?Sized, T>(Vec<(&'a S, T)>);

impl<'a, S: ?Sized, T> KeyList<'a, S, T> {
    /// An empty one, with room for the block.
    #[inline(always)]
    pub fn for_block<R>(block: &[R]) -> Self {
        Self(Vec::with_capacity(block.len()))
    }

    /// Adds a row.
    #[inline(always)]
    pub fn add(&mut self, sample: &'a S, computed: T) {
        // With no call to grow the list, its length can stay in a register.
        assert!(self.0.len() < self.0.capacity());
        self.0.push((sample, computed));
    }

    /// The rows, in order.
    #[inline(always)]
    #[must_use]
    pub fn rows(&self) -> &[(&'a S, T)] {
        &self.0
    }
}

impl<V, Inner> Field<V, Inner> {
    /// A key of the `map` that has these values.
    #[inline(always)]
    pub fn copy_key<F, Op: ByKeyOf<F>>(
        &self,
        _map: Field<F, Op>,
        key: &(impl Input<Op::Key> + ?Sized),
    ) -> Op::Key {
        key.to_value()
    }
}

/// Whether a key of this map is made with no allocation.
#[inline(always)]
#[must_use]
pub fn copies_keys<F, Op: ByKeyOf<F>>(_: Field<F, Op>) -> bool {
    !needs_drop::<Op::Key>()
}
