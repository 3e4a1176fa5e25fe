//! How a source gives a derived struct rows that borrow from its buffer.
//!
//! The source cannot name the row type, which differs for each buffer's lifetime. Nor can the struct
//! name it in an associated type, since a public struct may have a private sample. So the struct
//! takes any block that can be read as its sample, and the source asks that for every lifetime.

use crate::traits::Aggregate;

/// Takes rows, many at a time.
pub trait Sink<S: ?Sized> {
    /// Adds the rows, in order. It may take them out of the list.
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized;
}

impl<A: Aggregate<S>, S: ?Sized> Sink<S> for &mut A {
    #[inline]
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized,
    {
        self.push_slice(rows);
    }
}

/// `None` throws the rows away.
impl<K: Sink<S>, S: ?Sized> Sink<S> for Option<K> {
    #[inline]
    fn take(&mut self, rows: &mut Vec<S>)
    where
        S: Sized,
    {
        self.iter_mut().for_each(|sink| sink.take(rows));
    }
}

/// A block of input that lives for `'b`, and can be read as rows of type `S`.
#[diagnostic::on_unimplemented(
    message = "this source cannot give rows of type `{S}`",
    note = "derive `serde::Deserialize` on the row; with `parse`, the function must return the aggregate's `sample` type"
)]
pub trait Rows<'b, S: ?Sized> {
    /// Reads the rows.
    fn give(self, sink: impl Sink<S>);
}

/// A derived struct whose samples a block of type `B` can give.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say what rows to read from this source",
    note = "derive `Aggregate` with `#[aggregate(sample = Row<'_>)]`, and `serde::Deserialize` on the row",
    note = "a struct with `params` is built by `aggregate_with(&params)`",
    note = "for any other aggregator, name an owned row type first, as in `.rows::<(String, i64)>()`"
)]
pub trait TakesRows<'b, B> {
    /// Adds the rows of the block.
    fn take_rows(&mut self, block: B);
}
