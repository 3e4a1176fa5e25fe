//! Some rows of some arrays, as a serde type.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use arrow_array::ArrayRef;
use arrow_array::cast::AsArray;
use arrow_buffer::BooleanBuffer;
use arrow_schema::FieldRef;
use serde::Deserialize;

use super::cell::ArrayCell;
use super::node::Node;
use super::{bytes, fill};
use crate::__support::{RowSink, Rows};
use crate::lookup::dictionaries::Dictionaries;
use crate::source::rows::typed::TypedColumn;
use crate::source::rows::{
    Binding, Column, Fields, Header, PartErrors, Places, ReadError, Requested, RowType, Run,
    column_names,
};

pub(super) type ArrowFeed<'f> = &'f mut dyn FnMut(ArrowBlock<'_>) -> ControlFlow<()>;

/// Some rows, or a question about the type that reads them.
pub struct ArrowBlock<'b>(ArrowRequest<'b>);

enum ArrowRequest<'b> {
    /// The row type, and whether it owns memory.
    Describe(&'b mut Option<(RowType, bool)>),
    Read {
        reader: &'b ArrayBinding,
        columns: &'b [(FieldRef, ArrayRef)],
        rows: Range<usize>,
        numbering: Numbering,
        errors: &'b mut PartErrors,
    },
}

opaque_debug!([] ArrowBlock<'_>);

/// How the row type reads the columns of one input.
pub(super) struct ArrayBinding {
    pub(super) binding: Binding,
    /// The positions of the columns that some field reads, sorted.
    pub(super) columns_read: Vec<usize>,
    copies_cells: bool,
    /// The dictionaries of the last block. They keep their id if the next block has the same ones.
    dictionaries: Option<Rc<Dictionaries>>,
}

impl ArrayBinding {
    /// Binds the row type to the columns named `written`. It feeds a block with no rows, to learn that type.
    pub(super) fn new(
        written: &[String],
        run: &Run<'_>,
        feed: ArrowFeed<'_>,
    ) -> Result<Self, ReadError> {
        let mut row_type = None;
        let _ = feed(ArrowBlock(ArrowRequest::Describe(&mut row_type)));
        let header = Header {
            written: Some(written),
            names: &column_names(written),
            folders: &[],
            is_strict: false,
        };
        let (row_type, copies_cells) = row_type.expect("every block is read");
        let row_type = row_type.with_columns(run.columns.as_ref())?;
        let fields = Fields::new(&row_type, header)?;
        Ok(Self {
            columns_read: fields.columns_read(),
            binding: Binding::new(fields),
            copies_cells,
            dictionaries: None,
        })
    }

    /// How many rows from the start of `rows` to feed as one block.
    pub(super) fn block_len<'a>(
        &self,
        columns: impl Iterator<Item = &'a ArrayRef> + Clone,
        rows: Range<usize>,
    ) -> usize {
        if self.copies_cells { bytes::rows_in_block(columns, rows) } else { rows.len() }
    }

    /// Feeds `rows` of the columns that are read.
    pub(super) fn give(
        &mut self,
        columns: &[(FieldRef, ArrayRef)],
        rows: Range<usize>,
        numbering: Numbering,
        errors: &mut PartErrors,
        feed: ArrowFeed<'_>,
    ) -> ControlFlow<()> {
        let dictionaries = columns.iter().filter_map(|(_, array)| array.as_any_dictionary_opt());
        // A string array keeps its bytes in its last buffer. Maps are told of that memory, so that they can recognise a
        // dictionary's text by its address.
        let texts = dictionaries
            .map(|dictionary| dictionary.values().to_data())
            .filter_map(|texts| Some((texts.buffers().last()?.clone(), texts.len())));
        let dictionaries = Dictionaries::of(texts.collect(), self.dictionaries.take());
        self.dictionaries = Some(Rc::clone(&dictionaries));
        dictionaries.lend(|| {
            feed(ArrowBlock(ArrowRequest::Read { reader: self, columns, rows, numbering, errors }))
        })?;
        errors.flow()
    }
}

/// Where the rows of some arrays are in their input.
pub(super) struct Numbering {
    pub(super) rows_before: u64,
    /// Which of the input's rows after `rows_before` are in the arrays. `None` if all of them are.
    pub(super) kept: Option<BooleanBuffer>,
}

impl Places for Numbering {
    fn locate(&self, row: usize, error: ReadError) -> ReadError {
        let row = self.kept.as_ref().and_then(|kept| kept.set_indices().nth(row)).unwrap_or(row);
        error.at_row(self.rows_before + row as u64 + 1)
    }
}

impl<'a, 'b> Column<'b> for &'a Node<'b> {
    type Cell = ArrayCell<'a, 'b>;
    type Scratch = ();

    fn fill(
        self,
        requested: &Requested,
        first_row: usize,
        typed: &mut TypedColumn<'b>,
        (): &mut (),
    ) {
        fill::read(self, first_row, requested, typed);
    }

    #[inline]
    fn cell(self, row: usize) -> ArrayCell<'a, 'b> {
        ArrayCell::new(self, row)
    }

    fn is_missing<T>(self, row: usize) -> bool {
        self.cell(row).is_none_to::<T>()
    }

    fn locate(self, row: usize, error: ReadError) -> ReadError {
        self.cell(row).show(error.in_column(self.name))
    }
}

impl<'b, S: Deserialize<'b>> Rows<'b, S> for ArrowBlock<'b> {
    fn give(self, sink: impl RowSink<S>) {
        match self.0 {
            ArrowRequest::Describe(row_type) => {
                *row_type = Some((RowType::of::<S>(), std::mem::needs_drop::<S>()))
            }
            ArrowRequest::Read { reader, columns, rows, numbering, errors } => {
                let nodes: Vec<Node<'b>> =
                    columns.iter().map(|(field, array)| Node::new(field, array)).collect();
                // `columns` holds only the columns that are read, so a position in the input is looked up among those.
                let node = |place: usize| {
                    &nodes[reader.columns_read.partition_point(|&read| read < place)]
                };
                reader.binding.give(node, rows, &numbering, sink, errors);
            }
        }
    }
}
