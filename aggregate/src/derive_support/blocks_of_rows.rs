//! How a source gives a derived struct rows that borrow from its buffer.
//!
//! The source cannot name the row type, which differs for each buffer's lifetime. Nor can the struct name it in an
//! associated type, since a public struct may have a private sample. So the struct implements `TakesRows` for any block
//! that can be read as its sample, and the source requires that impl for every lifetime.

use std::slice;

use super::rows::Derived;
use crate::cpu::prefetch_value;
use crate::traits::Aggregate;

/// Takes rows, many at a time.
pub trait RowSink<S: ?Sized> {
    /// Adds the rows, in order. It may take them out of the list.
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized;
}

impl<A: Aggregate<S>, S: ?Sized> RowSink<S> for &mut A {
    #[inline]
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized,
    {
        self.push_slice(rows);
    }
}

/// A derived struct, with its parameters.
impl<A: Derived<S, P>, S: ?Sized, P: ?Sized> RowSink<S> for (&mut A, &P) {
    #[inline]
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized,
    {
        self.0.push_slice_with(rows, self.1);
    }
}

/// `None` throws the rows away.
impl<K: RowSink<S>, S: ?Sized> RowSink<S> for Option<K> {
    #[inline]
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized,
    {
        self.iter_mut().for_each(|sink| sink.take(rows));
    }
}

/// Many aggregates, and the index of the one that each coming row belongs to.
#[derive(Debug)]
pub struct GroupSink<'a, 'i, A> {
    states: &'a mut [A],
    indices: &'a mut slice::Iter<'i, usize>,
}

impl<'a, 'i, A> GroupSink<'a, 'i, A> {
    /// The sink advances `indices` by one for each row that it takes.
    pub fn new(states: &'a mut [A], indices: &'a mut slice::Iter<'i, usize>) -> Self {
        Self { states, indices }
    }
}

/// The groups of a derived struct, with their parameters.
impl<A: Derived<S, P>, S: ?Sized, P: ?Sized> RowSink<S> for (GroupSink<'_, '_, A>, &P) {
    #[inline]
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized,
    {
        const AHEAD: usize = 16;
        let (groups, params) = (&mut self.0, self.1);
        let (indices, later) = groups.indices.as_slice().split_at(rows.len());
        *groups.indices = later.iter();
        let states = &mut *groups.states;
        // A query with no `GROUP BY` has one group, which can take the rows by its vector kernels.
        if states.len() == 1 && indices.iter().all(|&index| index == 0) {
            return states[0].push_slice_with(rows, params);
        }
        for (place, (row, &index)) in rows.iter().zip(indices).enumerate() {
            indices
                .get(place + AHEAD)
                .and_then(|&index| states.get(index))
                .inspect(|&state| prefetch_value(state));
            states[index].push_with(row, params);
        }
    }
}

/// A block of input that lives for `'b`, and can be read as rows of type `S`.
#[diagnostic::on_unimplemented(
    message = "this source cannot give rows of type `{S}`",
    note = "derive `serde::Deserialize` on the row; with `parse`, the function must return the aggregate's `sample` type"
)]
pub trait Rows<'b, S: ?Sized> {
    /// Reads the rows.
    fn give(self, sink: impl RowSink<S>);
}

/// A derived struct whose samples a block of type `B` can give, and whose parameters are `P`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say what rows to read from this source",
    note = "derive `Aggregate` with `#[aggregate(sample = Row<'_>)]`, and `serde::Deserialize` on the row",
    note = "a struct with `params` is built by `aggregate_with(&params)`",
    note = "for any other aggregator, name an owned row type first, as in `.rows::<(String, i64)>()`"
)]
pub trait TakesRows<'b, B, P: ?Sized> {
    /// Adds the rows of the block.
    fn take_rows(&mut self, block: B, params: &P);

    /// Adds each row of the block to its group.
    fn take_grouped_rows(groups: GroupSink<'_, '_, Self>, block: B, params: &P)
    where
        Self: Sized;

    /// A copy of the struct, if every field is `Clone`. A running window in SQL finishes such a copy for each row.
    fn copy_fields(_: &Self) -> Option<Self>
    where
        Self: Sized,
    {
        None
    }
}
