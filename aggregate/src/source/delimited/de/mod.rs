//! From cells to a serde type.

mod cell;
mod column;
mod digits;

use std::cell::RefCell;

use serde::Deserialize;

use self::cell::Context;
use self::column::Column;
use super::Cells;
use super::dialect::is_plainly_comment;
use super::plan::Plan;
use crate::__support::{Rows, Sink};
use crate::source::rows::{Binding, Faults, Places, ReadError, RowType};

/// Some rows of a file, or a question about the type that reads them.
pub struct Block<'b>(Purpose<'b>);

enum Purpose<'b> {
    Describe(&'b mut Option<RowType>),
    Read {
        context: Context<'b>,
        binding: &'b Binding,
        faults: &'b mut Faults,
        /// Whether the rows are thrown away.
        is_rehearsal: bool,
    },
}

opaque_debug!([] Block<'_>);

impl<'b> Block<'b> {
    pub(super) fn describing(row_type: &'b mut Option<RowType>) -> Self {
        Self(Purpose::Describe(row_type))
    }

    pub(super) fn rows(
        cells: Cells<'b>,
        plan: &'b Plan,
        binding: &'b Binding,
        faults: &'b mut Faults,
    ) -> Self {
        let context = Context { cells, plan, buffer: RefCell::default() };
        Self(Purpose::Read { context, binding, faults, is_rehearsal: false })
    }

    pub(super) fn rehearsed(mut self) -> Self {
        if let Purpose::Read { is_rehearsal, .. } = &mut self.0 {
            *is_rehearsal = true;
        }
        self
    }
}

impl<'b, S: Deserialize<'b>> Rows<'b, S> for Block<'b> {
    fn give(self, sink: impl Sink<S>) {
        match self.0 {
            Purpose::Describe(row_type) => *row_type = Some(RowType::of::<S>()),
            Purpose::Read { context, binding, faults, is_rehearsal } => {
                let (column, rows) = (|place| Column(&context, place), 0..context.cells.rows());
                binding.give(column, rows, &context, (!is_rehearsal).then_some(sink), faults);
            }
        }
    }
}

impl Places for Context<'_> {
    fn locate(&self, row: usize, error: ReadError) -> ReadError {
        error.at_line(self.cells.line(row))
    }

    /// In a single column, only the row type can tell `# 1 fan` from a comment.
    fn is_comment(&self, row: usize) -> bool {
        self.cells.width == 1
            && self.plan.options.has_comments
            && is_plainly_comment(self.cells.written(row))
    }
}
