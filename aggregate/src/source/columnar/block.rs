//! Some rows of a record batch, as a serde type.

use std::ops::Range;

use arrow_array::RecordBatch;
use serde::Deserialize;

use super::ahead;
use super::cell::Cell;
use super::node::Node;
use super::spread::Feed;
use crate::__support::{Rows, Sink};
use crate::source::rows::{self, Ahead, Faults, Fields, ReadError, RowError, Table, Wants, Wish};

/// The columns of an input, and how one row type reads them.
pub(super) struct Binding {
    columns: Vec<String>,
    /// Known once a block has been given.
    fields: Option<Fields>,
    wishes: Vec<Wish>,
}

impl Binding {
    pub(super) fn new(columns: Vec<String>) -> Self {
        Self { columns, fields: None, wishes: Vec::new() }
    }

    /// Feeds a block, and says whether to go on.
    pub(super) fn give(
        &mut self,
        stretch: Option<Stretch<'_>>,
        faults: &mut Faults,
        feed: Feed<'_>,
    ) -> bool {
        feed(Block { stretch, binding: self, faults }) && faults.stop.is_none()
    }

    /// The columns that the row type reads, in their order.
    pub(super) fn columns_read(&self) -> Vec<usize> {
        let fields = self.fields.iter().flat_map(|fields| &fields.all);
        let mut columns: Vec<usize> = fields.filter_map(|field| field.column).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }
}

/// Rows of a batch that has just the [`columns_read`](Binding::columns_read).
pub(super) struct Stretch<'b> {
    pub(super) batch: &'b RecordBatch,
    pub(super) rows: Range<usize>,
    /// The rows of the input before the batch.
    pub(super) rows_before: u64,
}

/// Some rows. The first block of an input has none, and only finds out which columns to read.
pub struct Block<'b> {
    stretch: Option<Stretch<'b>>,
    binding: &'b mut Binding,
    faults: &'b mut Faults,
}

opaque_debug!([] Block<'_>);

/// Boxed, so that the compiler knows that a lane does not change while rows are read.
struct Column<'b>(Box<Node<'b>>, &'b Wish);

impl<'b> rows::Column<'b> for Column<'b> {
    type Cell<'c>
        = Cell<'c, 'b>
    where
        Self: 'c;
    type Scratch = ();

    fn read_ahead(&self, first_row: usize, ahead: &mut Ahead<'b>, (): &mut ()) {
        if let Some(wants) = self.1.get() {
            ahead::read(self.0.array, first_row, wants, ahead);
        }
    }

    fn want(&self, wants: Wants) {
        if ahead::has_natives(self.0.array, wants) {
            self.1.make(wants);
        }
    }

    #[inline]
    fn cell(&self, row: usize) -> Cell<'_, 'b> {
        Cell::new(&self.0, row, Some(self.1))
    }

    fn is_missing(&self, row: usize) -> bool {
        self.cell(row).is_null()
    }

    fn locate(&self, row: usize, error: RowError) -> RowError {
        error.of_cell(|error| self.cell(row).show(error.in_column(self.0.name)))
    }
}

impl<'b, S: Deserialize<'b>> Rows<'b, S> for Block<'b> {
    fn give(self, sink: impl Sink<S>) {
        let Self { stretch, binding, faults } = self;
        let Some(Stretch { batch, rows, rows_before }) = stretch else {
            match Fields::of::<S>(&binding.columns, &binding.columns, true) {
                Ok(fields) => {
                    binding.wishes = vec![Wish::default(); fields.all.len()];
                    binding.fields = Some(fields);
                }
                Err(error) => faults.stop = Some(error),
            }
            return;
        };
        let binding: &Binding = binding;
        let (fields, read) =
            (binding.fields.as_ref().expect("the first block found them"), binding.columns_read());
        let columns = fields.all.iter().zip(&binding.wishes).map(|(field, wish)| {
            let place = read.binary_search(&field.column?).ok()?;
            Some(Column(
                Box::new(Node::new(batch.schema_ref().field(place), batch.column(place))),
                wish,
            ))
        });
        let place = |error: ReadError, row: usize| error.at_row(rows_before + row as u64 + 1);
        Table { fields, columns: &binding.columns }.give(columns, rows, sink, faults, place);
    }
}
