//! What a field with `by` works out for a block before its map sees it: the rows that pass, and their keys.

use std::mem::needs_drop;

use super::field::Field;
use super::group::ByKeyOf;
use super::rows::{BLOCK, SampleRef, visit};
use crate::input::Input;

/// The samples of a block that pass a `when`.
#[derive(Debug)]
pub struct PassingRows<'a, S: ?Sized>([Option<&'a S>; BLOCK]);

impl<S: ?Sized> Default for PassingRows<'_, S> {
    #[inline(always)]
    fn default() -> Self {
        Self([None; BLOCK])
    }
}

impl<'a, S: ?Sized> PassingRows<'a, S> {
    /// Tests each row of a block, once.
    #[inline(never)]
    pub fn select<R: SampleRef<S>>(
        &mut self,
        block: &'a [R],
        passes: impl Fn(&S) -> bool,
    ) -> &[Option<&'a S>] {
        let mut len = 0;
        for rows in block.chunks(u64::BITS as usize) {
            // The results go into the bits of a word, since a branch on each would often be mispredicted. Writing each
            // row at a place that depends on the tests before it is no better: some processors then wait for every test
            // before they read the next row, and take twice as long.
            let mut passed: u64 = 0;
            for (place, row) in rows.iter().enumerate() {
                passed |= u64::from(passes(visit::<S, R>(row))) << place;
            }
            while passed != 0 {
                self.0[len] = Some(R::get(&rows[passed.trailing_zeros() as usize]));
                len += 1;
                passed &= passed - 1;
            }
        }
        &self.0[..len]
    }
}

/// A sample, and what was computed of its key.
#[derive(Debug)]
pub struct ListedKey<'a, S: ?Sized, T>(Option<(&'a S, T)>);

impl<'a, S: ?Sized, T> ListedKey<'a, S, T> {
    /// The sample, and the computed part of its key.
    #[inline(always)]
    #[must_use]
    pub fn get(&self) -> (&'a S, &T) {
        let (sample, computed) =
            self.0.as_ref().expect("a list gives only the rows that were added");
        (sample, computed)
    }
}

/// The samples of a block, with their keys.
#[derive(Debug)]
pub struct KeyList<'r, 'a, S: ?Sized, T> {
    room: &'r mut [ListedKey<'a, S, T>],
    len: usize,
}

impl<'a, S: ?Sized, T> KeyList<'_, 'a, S, T> {
    /// Lends `work` an empty list. It lies on the stack unless the keys are large.
    #[inline(always)]
    pub fn lend(work: impl FnOnce(KeyList<'_, 'a, S, T>)) {
        // In a function of its own, the lists of a wide struct do not add up to one huge frame.
        #[inline(never)]
        fn on_stack<'a, S: ?Sized + 'a, T>(work: impl FnOnce(KeyList<'_, 'a, S, T>)) {
            work(KeyList { room: &mut [const { ListedKey(None) }; BLOCK], len: 0 });
        }
        if const { size_of::<T>() <= 128 } {
            return on_stack(work);
        }
        work(KeyList { room: &mut Vec::from_iter((0..BLOCK).map(|_| ListedKey(None))), len: 0 });
    }

    /// Adds a row.
    #[inline(always)]
    pub fn add(&mut self, sample: &'a S, computed: T) {
        self.room[self.len].0 = Some((sample, computed));
        self.len += 1;
    }

    /// The rows, in order.
    #[inline(always)]
    #[must_use]
    pub fn rows(&self) -> &[ListedKey<'a, S, T>] {
        &self.room[..self.len]
    }
}

impl<V, Inner> Field<V, Inner> {
    /// Converts `key` to the key type of `_map`, the map whose values `self` stands for.
    #[inline(always)]
    pub fn copy_key<F, Op: ByKeyOf<F>>(
        &self,
        _map: Field<F, Op>,
        key: &(impl Input<Op::Key> + ?Sized),
    ) -> Op::Key {
        key.to_value()
    }
}

/// Whether the map's key type owns no memory, so that copying a key allocates nothing.
#[inline(always)]
#[must_use]
pub fn copies_keys<F, Op: ByKeyOf<F>>(_: Field<F, Op>) -> bool {
    !needs_drop::<Op::Key>()
}
