//! One field's cells in a block, and the fast way to read them.

use super::cell::{Context, CsvCell};
use super::digits::{Loaded, Numbers, pairs};
use crate::known_types::Known;
use crate::source::cell::DecimalMark;
use crate::source::rows::datetime::iso_date;
use crate::source::rows::{self, Buffer, ReadError, Request, UNREAD};

/// Fewer rows than this, as a block of very wide ones has, are not worth reading ahead.
const FEWEST_ROWS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct CsvColumn<'a, 'b>(pub(super) &'a Context<'b>, pub(super) usize);

impl CsvColumn<'_, '_> {
    fn fractions(self) -> Numbers {
        let convention = self.0.plan.for_fractions(self.1);
        match convention.known_mark() {
            _ if self.0.plan.options.has_strict_numbers() => {
                Numbers::Floats { mark: b'.', is_known: true }
            }
            // No cell has this mark, so each fraction takes the slow path.
            _ if convention.awaits_mark() => Numbers::Floats { mark: 0, is_known: false },
            known => Numbers::Floats {
                mark: known.unwrap_or(DecimalMark::Point).byte(),
                is_known: known.is_some(),
            },
        }
    }
}

impl<'a, 'b> rows::Column<'b> for CsvColumn<'a, 'b> {
    type Cell = CsvCell<'a, 'b>;
    type Scratch = Loaded;

    fn fill(
        self,
        request: Request,
        first_row: usize,
        buffer: &mut Buffer<'b>,
        loaded: &mut Loaded,
    ) {
        let Self(Context { cells, plan, .. }, column) = self;
        if cells.rows() < FEWEST_ROWS {
            return;
        }
        if column >= cells.width {
            return self.fill_from_folder(request, buffer);
        }
        let (starts, missing) =
            (&cells.starts[first_row * cells.width + column..], &plan.options.missing);
        let (numbers, values) = match request {
            Request::Text => return self.fill_texts(starts, buffer.texts(), Some),
            Request::DateText => {
                return self
                    .fill_texts(starts, buffer.texts(), |text| iso_date(text).map(|_| text));
            }
            Request::Date => return self.fill_texts(starts, buffer.dates(), iso_date),
            // A word for a missing value may look like a number.
            _ if missing.has_numbers() || plan.columns[column].has_percents() => return,
            Request::Integer => (Numbers::Integers, buffer.integers()),
            Request::Float => (self.fractions(), buffer.floats()),
            _ => return,
        };
        loaded.read(cells.text.as_bytes(), starts, cells.width, numbers, values);
    }

    #[inline]
    fn cell(self, row: usize) -> CsvCell<'a, 'b> {
        CsvCell::new(self.0, row, self.1)
    }

    fn is_missing<T>(self, row: usize) -> bool {
        self.cell(row).is_missing_to(Known::of_type::<T>())
    }

    fn locate(self, row: usize, error: ReadError) -> ReadError {
        self.cell(row).locate(error)
    }
}

impl<'b> CsvColumn<'_, 'b> {
    fn fill_from_folder(self, request: Request, buffer: &mut Buffer<'b>) {
        let (plan, folder) = (self.0.plan, self.1 - self.0.cells.width);
        let text = plan.folders[folder].value().filter(|text| !plan.options.missing.contains(text));
        match request {
            Request::Text => buffer.texts().fill(text),
            Request::Date => buffer.dates().fill(text.and_then(iso_date)),
            Request::Integer => buffer
                .integers()
                .fill(text.and_then(|text| text.parse::<u32>().ok()).map_or(UNREAD, u64::from)),
            _ => {}
        }
    }

    /// What `read` makes of each cell that is not missing.
    #[inline(never)]
    fn fill_texts<T>(
        self,
        starts: &[u32],
        buffer: &mut [Option<T>],
        read: impl Fn(&'b str) -> Option<T>,
    ) {
        let (cells, missing) = (self.0.cells, &self.0.plan.options.missing);
        for (place, [start, next]) in buffer.iter_mut().zip(pairs(starts, cells.width)) {
            let text = cells.between(start as usize, next as usize - 1);
            *place = if missing.contains(text) { None } else { read(text) };
        }
    }
}
