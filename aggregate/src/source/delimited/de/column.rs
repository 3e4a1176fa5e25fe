//! One field's cells in a block.

use jiff::civil::Date;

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
            Wants::Date => {
                for (date, row) in ahead.dates().iter_mut().zip(first_row..cells.rows()) {
                    let cell = self.cell(row);
                    *date = iso_date(cell.text()).filter(|_| !cell.is_missing(cell.text()));
                }
                return;
            }
            #[cfg(feature = "rust_decimal")]
            Wants::Decimal => return,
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

    fn want(&self, wants: Wants) {
        if wants == Wants::Date {
            self.1.wish.make(wants);
        }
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

fn iso_date(text: &str) -> Option<Date> {
    let &[y0, y1, y2, y3, b'-', m0, m1, b'-', d0, d1] = text.as_bytes() else { return None };
    let pair = |tens: u8, ones: u8| {
        (tens.is_ascii_digit() && ones.is_ascii_digit())
            .then(|| ((tens - b'0') * 10 + ones - b'0') as i8)
    };
    let year = i16::from(pair(y0, y1)?) * 100 + i16::from(pair(y2, y3)?);
    Date::new(year, pair(m0, m1)?, pair(d0, d1)?).ok()
}
