//! The loop that turns columns into rows.

use std::ops::Range;

use serde::Deserialize;

use super::lane::{BATCH, Column, Lane};
use super::row::Row;
use super::{Fields, after_trials};
use crate::__support::Sink;
use crate::source::rows::{Faults, Gathered, ReadError, ReadErrorKind};

/// The names of an input's columns, and the fields that read them.
#[derive(Clone, Copy)]
pub(crate) struct Table<'b> {
    pub(crate) fields: &'b Fields,
    pub(crate) columns: &'b [String],
}

impl<'b> Table<'b> {
    /// Reads `rows` of one column for each field. `place` adds a row to an error.
    #[inline]
    pub(crate) fn give<S: Deserialize<'b>, C: Column<'b>>(
        &self,
        columns: impl Iterator<Item = Option<C>>,
        rows: Range<usize>,
        sink: impl Sink<S>,
        faults: &mut Faults,
        place: impl Fn(ReadError, usize) -> ReadError,
    ) {
        let mut lanes: Vec<Lane<'b, C>> = columns.map(Lane::new).collect();
        let (mut scratch, mut gathered) = (C::Scratch::default(), Gathered::new(sink, rows.len()));
        for first in rows.clone().step_by(BATCH) {
            lanes.iter_mut().for_each(|lane| lane.load(first, &mut scratch));
            let goes_on = gathered.extend(
                0..BATCH.min(rows.end - first),
                #[inline(always)]
                |row| {
                    after_trials(
                        #[inline(always)]
                        || S::deserialize(Row::new(self, &lanes, row as u8)),
                    )
                },
                |row, error| {
                    let error = self.fields.explain(error, self.columns);
                    let is_of_file = error.kind() == ReadErrorKind::MissingColumn;
                    faults.record(
                        error,
                        |error| if is_of_file { error } else { place(error, first + row) },
                    )
                },
            );
            if !goes_on {
                break;
            }
        }
        gathered.finish();
    }
}
