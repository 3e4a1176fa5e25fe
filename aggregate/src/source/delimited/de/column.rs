//! One field's cells in a block.

use super::cell::Cell;
use super::digits::{Loaded, Numbers, pairs};
use super::{Context, Slot};
use crate::source::rows::{self, Ahead, RowError, Wants};

/// Fewer rows than this, as a block of very wide ones has, are not worth reading ahead.
const FEWEST_ROWS: usize = 8;

pub(super) struct Column<'a, 'b>(pub(super) &'a Context<'b>, pub(super) &'a Slot);

impl<'a, 'b> rows::Column<'b> for Column<'a, 'b> {
    type Cell<'c>
        = Cell<'a, 'b>
    where
        Self: 'c;
    type Scratch = Loaded;

    fn read_ahead(&self, first_row: usize, ahead: &mut Ahead<'b>, loaded: &mut Loaded) {
        let (cells, slot) = (self.0.cells, self.1);
        let Some(wants) = slot.wish.get().filter(|_| cells.rows() >= FEWEST_ROWS) else { return };
        let starts = &cells.starts[first_row * cells.width + slot.column..];
        let (numbers, values) = match wants {
            Wants::Integer => (Numbers::Integers, ahead.integers()),
            Wants::Float => {
                (Numbers::Floats { mark: slot.mark, is_sure: slot.mark_is_sure }, ahead.floats())
            }
            Wants::Text => {
                for (text, &[start, next]) in
                    ahead.texts().iter_mut().zip(pairs(starts, cells.width))
                {
                    *text = cells.between(start as usize, next as usize - 1);
                }
                return;
            }
        };
        loaded.read(cells.text.as_bytes(), starts, cells.width, numbers, values);
    }

    #[inline]
    fn cell(&self, row: usize) -> Cell<'a, 'b> {
        let Self(context, slot) = *self;
        let index = row * context.cells.width + slot.column;
        Cell {
            context,
            slot,
            start: context.cells.starts[index],
            end: context.cells.starts[index + 1] - 1,
        }
    }

    fn is_missing(&self, row: usize) -> bool {
        let cell = self.cell(row);
        cell.is_missing(cell.text())
    }

    fn locate(&self, row: usize, error: RowError) -> RowError {
        self.cell(row).locate(error)
    }
}
