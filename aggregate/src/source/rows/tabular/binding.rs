//! The loop that turns columns into rows.

use std::ops::Range;

use serde::Deserialize;

use super::appetite::has_tried;
use super::lane::{BATCH, Column, Lane};
use super::row::Row;
use super::{Fields, RowError};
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
        let is_plain = self.fields.takes_list && lanes.iter().all(Lane::has_column);
        let read_batch =
            if is_plain { S::read_batch::<C, true> } else { S::read_batch::<C, false> };
        'batches: for first in rows.clone().step_by(BATCH) {
            lanes.iter_mut().for_each(|lane| lane.load(first, &mut scratch));
            let mut left = 0..BATCH.min(rows.end - first);
            loop {
                let read = gathered.with_room(left.len());
                let before = read.len();
                let outcome = read_batch(self, &lanes, left.clone(), read);
                if has_tried() {
                    read.truncate(before);
                    continue;
                }
                let Err((row, error)) = outcome else { break };
                left.start = row + 1;
                let error = self.fields.explain(error, self.columns);
                let is_of_file = error.kind() == ReadErrorKind::MissingColumn;
                if !faults.record(
                    error,
                    |error| if is_of_file { error } else { place(error, first + row) },
                ) {
                    break 'batches;
                }
            }
        }
        gathered.finish();
    }
}

/// The compiler puts a method of the row type in the same unit of code as its `deserialize`, where
/// that can be inlined. A free function would call it for every row.
trait ReadBatch<'b>: Deserialize<'b> {
    #[inline(never)]
    fn read_batch<C: Column<'b>, const PLAIN: bool>(
        table: &Table<'b>,
        lanes: &[Lane<'b, C>],
        places: Range<usize>,
        rows: &mut Vec<Self>,
    ) -> Result<(), (usize, RowError)> {
        rows.reserve(places.len());
        for place in places {
            match Self::deserialize(Row::<C, PLAIN>::new(table, lanes, place as u8)) {
                // With no call to grow the list, its length can stay in a register.
                Ok(row) if rows.len() < rows.capacity() => rows.push(row),
                Ok(_) => unreachable!("there is room"),
                Err(error) => return Err((place, error)),
            }
        }
        Ok(())
    }
}

impl<'b, S: Deserialize<'b>> ReadBatch<'b> for S {}
