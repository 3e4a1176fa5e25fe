//! From cells to a serde type.

mod cell;
mod column;
mod digits;

use std::cell::RefCell;

use serde::Deserialize;

use self::cell::Context;
use self::column::CsvColumn;
use super::Cells;
use super::dialect::is_plainly_comment;
use super::plan::Plan;
use crate::__support::{RowSink, Rows};
use crate::source::rows::{Binding, PartErrors, Places, ReadError, RowType};

/// Some rows of a file, or a question about the type that reads them.
pub struct CsvBlock<'b>(CsvRequest<'b>);

enum CsvRequest<'b> {
    Describe(&'b mut Option<RowType>),
    Read {
        context: Context<'b>,
        binding: &'b Binding,
        errors: &'b mut PartErrors,
        /// Whether the rows are read only to learn what the fields ask for, and are then thrown away.
        is_rehearsal: bool,
    },
}

opaque_debug!([] CsvBlock<'_>);

impl<'b> CsvBlock<'b> {
    pub(super) fn describing(row_type: &'b mut Option<RowType>) -> Self {
        Self(CsvRequest::Describe(row_type))
    }

    pub(super) fn rows(
        cells: Cells<'b>,
        plan: &'b Plan,
        binding: &'b Binding,
        errors: &'b mut PartErrors,
    ) -> Self {
        let context = Context { cells, plan, buffer: RefCell::default() };
        Self(CsvRequest::Read { context, binding, errors, is_rehearsal: false })
    }

    pub(super) fn rehearsed(mut self) -> Self {
        if let CsvRequest::Read { is_rehearsal, .. } = &mut self.0 {
            *is_rehearsal = true;
        }
        self
    }
}

impl<'b, S: Deserialize<'b>> Rows<'b, S> for CsvBlock<'b> {
    fn give(self, sink: impl RowSink<S>) {
        match self.0 {
            CsvRequest::Describe(row_type) => *row_type = Some(RowType::of::<S>()),
            CsvRequest::Read { context, binding, errors, is_rehearsal } => {
                let (column, rows) = (|place| CsvColumn(&context, place), 0..context.cells.rows());
                binding.give(column, rows, &context, (!is_rehearsal).then_some(sink), errors);
            }
        }
    }
}

impl Places for Context<'_> {
    fn locate(&self, row: usize, error: ReadError) -> ReadError {
        error.at_line(self.cells.line(row))
    }

    /// In a file of one column, `# 1 fan` may be a row or a comment. It is a comment if the row type cannot read it.
    fn is_comment(&self, row: usize) -> bool {
        self.cells.width == 1
            && self.plan.options.has_comments
            && is_plainly_comment(self.cells.written(row))
    }
}
