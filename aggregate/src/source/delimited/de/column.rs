//! One field's cells in a block, and the fast way to read them.

use super::cell::{Context, CsvCell};
use super::digits::{Loaded, Mark, Strided, pairs};
use crate::known_types::{Known, Temporal};
use crate::source::cell::DecimalMark;
use crate::source::rows::calendar::{iso_midnight, iso_ticks};
use crate::source::rows::typed::{Lane, Presence, TypedColumn};
use crate::source::rows::{self, ReadError, Request, Requested, truth};

/// A block with fewer rows than this is not worth reading ahead. Very wide rows give such blocks.
const FEWEST_ROWS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct CsvColumn<'a, 'b>(pub(super) &'a Context<'b>, pub(super) usize);

impl CsvColumn<'_, '_> {
    fn mark(self) -> Mark {
        let convention = self.0.plan.for_fractions(self.1);
        match convention.known_mark() {
            _ if self.0.plan.options.has_strict_numbers() => Mark { byte: b'.', is_known: true },
            // No cell contains a NUL, so every fraction takes the slow path, which starts the search for the mark.
            _ if convention.awaits_mark() => Mark { byte: 0, is_known: false },
            known => {
                Mark { byte: known.unwrap_or(DecimalMark::Point).byte(), is_known: known.is_some() }
            }
        }
    }
}

impl<'a, 'b> rows::Column<'b> for CsvColumn<'a, 'b> {
    type Cell = CsvCell<'a, 'b>;
    type Scratch = Loaded;

    fn fill(
        self,
        requested: &Requested,
        first_row: usize,
        typed: &mut TypedColumn<'b>,
        loaded: &mut Loaded,
    ) {
        let Self(Context { cells, plan, .. }, column) = self;
        let (options, Some(request)) = (&plan.options, requested.get()) else { return };
        match request {
            _ if cells.rows() < FEWEST_ROWS => {}
            Request::Text | Request::Duration => self.texts(first_row, typed, Some),
            Request::Bool if options.is_strict => {
                self.texts::<bool>(first_row, typed, |text| text.parse().ok())
            }
            Request::Bool => self.texts(first_row, typed, truth),
            Request::Variant(_) => self.texts(first_row, typed, |text| requested.variant(text)),
            // In strict mode each type parses the text itself. A plain date is the only spelling that they all read
            // alike, so nothing else is read ahead.
            Request::Temporal(holds) if options.has_strict_dates() => {
                self.texts(first_row, typed, |text| {
                    iso_midnight(text).filter(|_| holds == Temporal::Date)
                });
            }
            Request::Temporal(Temporal::Date) => self.texts(
                first_row,
                typed,
                #[inline(always)]
                |text| iso_midnight(text).or_else(|| iso_ticks(text, Temporal::Date)),
            ),
            Request::Temporal(holds) => self.texts(first_row, typed, |text| iso_ticks(text, holds)),
            Request::Integer if column >= cells.width => {
                self.texts(first_row, typed, |text| text.parse::<u32>().ok().map(i64::from));
            }
            // The vector code cannot read these columns: a folder's value is not in the text, a word for a missing
            // value may look like a number, and a column of percentages needs each unit checked.
            _ if column >= cells.width
                || options.missing.has_numbers()
                || plan.columns[column].has_percents() => {}
            Request::Integer | Request::Double | Request::Single | Request::Decimal => {
                let starts = &cells.starts[first_row * cells.width + column..];
                let strided = Strided { text: cells.text.as_bytes(), starts, width: cells.width };
                loaded.read(strided, request, self.mark(), typed);
                if requested.is_optional() {
                    self.find_nulls(first_row, typed);
                }
            }
            Request::Any | Request::SystemTime | Request::OtherNumber | Request::OtherTemporal => {}
        }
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
    /// Fills the typed column with what `read` makes of each cell that is not missing.
    #[inline(never)]
    fn texts<L: Lane<'b>>(
        self,
        first_row: usize,
        typed: &mut TypedColumn<'b>,
        read: impl Fn(&'b str) -> Option<L>,
    ) {
        let (cells, missing, lanes) =
            (self.0.cells, &self.0.plan.options.missing, typed.lanes::<L>());
        let read = |text: &'b str| match missing.contains(text) {
            true => (L::default(), Presence::Null),
            false => read(text)
                .map_or((L::default(), Presence::Unread), |value| (value, Presence::Value)),
        };
        if let Some(folder) = self.1.checked_sub(cells.width) {
            let (value, presence) = read(self.0.plan.folders[folder].value().unwrap_or(""));
            lanes.values.fill(value);
            return lanes.mask.fill(presence);
        }
        let starts = pairs(&cells.starts[first_row * cells.width + self.1..], cells.width);
        for ((value, presence), [start, next]) in
            lanes.values.iter_mut().zip(lanes.mask).zip(starts)
        {
            (*value, *presence) = read(cells.between(start as usize, next as usize - 1));
        }
    }

    /// Marks as null the unread cells that are missing values. The vector code knows only numbers.
    fn find_nulls(self, first_row: usize, typed: &mut TypedColumn<'b>) {
        let (cells, missing) = (self.0.cells, &self.0.plan.options.missing);
        let rows = typed.mask.iter_mut().zip(first_row..cells.rows());
        for (presence, row) in rows.filter(|row| *row.0 == Presence::Unread) {
            if missing.contains(cells.get(row, self.1)) {
                *presence = Presence::Null;
            }
        }
    }
}
