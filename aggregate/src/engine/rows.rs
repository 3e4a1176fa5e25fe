//! Reads Arrow columns as rows, and adds each row to the aggregate of its group.

use std::ops::ControlFlow;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{ArrowError, Field, Fields, Schema};
use serde::Deserialize;

use super::types::row_fields;
use crate::__support::{GroupSink, NoParams, RowSink, Rows, TakesRows};
use crate::source::{self, ArrowBlock, ReadError, ReadErrorKind};

/// A derived struct with no `params`, whose `sample` derives `Deserialize`. Every such struct has this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say what rows it takes",
    note = "derive `Aggregate` with `#[aggregate(sample = Row<'_>)]`, and `serde::Deserialize` on the row",
    note = "a struct with `params` must be given them"
)]
pub trait FromRows: TakesArrow<NoParams> + 'static {}

#[diagnostic::do_not_recommend]
impl<A: TakesArrow<NoParams> + 'static> FromRows for A {}

/// The `params` of the derived struct `A`, whose `sample` derives `Deserialize`. Every such type has this trait.
#[diagnostic::on_unimplemented(
    message = "`{A}` does not take parameters of type `{Self}`",
    note = "it needs `#[aggregate(sample = Row<'_>, params = {Self})]`, and `serde::Deserialize` on the row"
)]
pub trait ParamsOf<A>: IntoReader<A> {}

#[diagnostic::do_not_recommend]
impl<P: IntoReader<A>, A> ParamsOf<A> for P {}

/// Seals `ParamsOf`.
pub trait IntoReader<A> {
    /// Makes a reader that passes these parameters to the struct.
    fn into_reader(self) -> RowReader<A>;
}

impl<P: Send + Sync + 'static, A: TakesArrow<P>> IntoReader<A> for P {
    fn into_reader(self) -> RowReader<A> {
        // Only the derived code can name the row type. It is run on an empty `Describe` block to learn the fields.
        let mut fields = Fields::empty();
        A::take_grouped_rows(GroupSink::new(&mut [], &mut [].iter()), Describe(&mut fields), &self);
        let add = move |groups: GroupSink<'_, '_, A>, block: ArrowBlock<'_>| {
            A::take_grouped_rows(groups, block, &self);
        };
        let copy = <A as TakesRows<'_, Describe<'_>, P>>::copy_fields;
        RowReader { fields, add: Box::new(add), copy }
    }
}

/// A derived struct with the parameters `P`, whose rows can be described and read from Arrow's arrays.
pub trait TakesArrow<P>:
    for<'b> TakesRows<'b, ArrowBlock<'b>, P> + for<'b> TakesRows<'b, Describe<'b>, P> + Sized
{
}

impl<A, P> TakesArrow<P> for A where
    A: for<'b> TakesRows<'b, ArrowBlock<'b>, P> + for<'b> TakesRows<'b, Describe<'b>, P>
{
}

/// A block with no rows. When the derived code asks it for rows, it records the fields of their type.
#[derive(Debug)]
pub struct Describe<'b>(&'b mut Fields);

impl<'b, S: Deserialize<'b>> Rows<'b, S> for Describe<'b> {
    fn give(self, _: impl RowSink<S>) {
        *self.0 = row_fields::<S>();
    }
}

type AddToGroups<A> = dyn Fn(GroupSink<'_, '_, A>, ArrowBlock<'_>) + Send + Sync;

/// Reads columns as the rows of the derived struct `A`, and adds each row to its group.
pub struct RowReader<A> {
    fields: Fields,
    add: Box<AddToGroups<A>>,
    copy: fn(&A) -> Option<A>,
}

opaque_debug!([A] RowReader<A>);

impl<A> RowReader<A> {
    /// Makes a reader for a struct with no `params`.
    #[must_use]
    #[allow(clippy::new_without_default)]
    pub fn new() -> Self
    where
        A: FromRows,
    {
        NoParams.into_reader()
    }

    /// Makes a reader for a struct with `params`, which every row is aggregated with.
    #[must_use]
    pub fn with_params(params: impl ParamsOf<A>) -> Self {
        params.into_reader()
    }

    /// The row's fields in order, each as [`field_of`](super::field_of) gives it. The list is empty if the row is a
    /// list, a map, or a struct with `#[serde(flatten)]`.
    ///
    /// A field's type differs from that of `field_of` where the Rust type can read more forms than it writes:
    ///
    /// - A nested struct has a member for each alias too.
    /// - A duration of jiff is a `Duration`, and also reads text.
    /// - `time::UtcDateTime` has the zone `UTC`, and also reads a timestamp with no zone.
    /// - A duration, a weekday or a month of time is `Null`, as any type is that asks for any value.
    #[must_use]
    pub fn fields(&self) -> &Fields {
        &self.fields
    }

    /// Adds row `n` to `groups[indices[n]]`, in order. There is one column for each field, and it is
    /// read as by [`source::arrow`].
    ///
    /// # Errors
    ///
    /// If the number or the lengths of the columns are wrong, or at the first row that does not fit.
    ///
    /// # Panics
    ///
    /// If an index is out of bounds for `groups`.
    pub fn push(
        &self,
        columns: &[ArrayRef],
        groups: &mut [A],
        indices: &[usize],
    ) -> Result<(), ReadError> {
        let invalid =
            |cause: &dyn std::fmt::Display| ReadError::new(ReadErrorKind::Malformed, cause);
        let batch = self.batch(columns).map_err(|error| invalid(&error))?;
        if batch.num_rows() != indices.len() {
            return Err(invalid(&"there must be one index for each row"));
        }
        // The batch may be read as several blocks. They share one iterator, so each goes on where the last stopped.
        let mut indices = indices.iter();
        source::arrow(&[batch]).each_block(&mut |block: ArrowBlock<'_>| {
            (self.add)(GroupSink::new(groups, &mut indices), block);
            ControlFlow::Continue(())
        })
    }

    /// Copies a group's state, so that the copy can be finished while the group takes more rows, as in a running
    /// window.
    ///
    /// The struct itself need not be `Clone`. Returns `None` if one of its fields is not `Clone`, or has a generic
    /// type without that bound. [`write_state`](super::write_state) can copy such a struct, more slowly.
    #[must_use]
    pub fn try_clone(&self, group: &A) -> Option<A> {
        (self.copy)(group)
    }

    /// Makes a batch in which each column has the name of its field, because the reader finds columns by name.
    fn batch(&self, columns: &[ArrayRef]) -> Result<RecordBatch, ArrowError> {
        let fields = self.fields.iter().enumerate().map(|(index, field)| {
            let kind = columns.get(index).map_or(field.data_type(), |column| column.data_type());
            Field::new(field.name(), kind.clone(), true)
        });
        RecordBatch::try_new(Arc::new(Schema::new(fields.collect::<Fields>())), columns.to_vec())
    }
}
