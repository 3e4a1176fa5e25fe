//! The loop that turns columns into rows.

use std::cell::OnceCell;
use std::ops::{ControlFlow, Range};

use serde::Deserialize;

use super::column::{Column, Requested};
use super::row::RowDeserializer;
use super::slot::Slot;
use super::typed::BATCH;
use super::whole::WholeRow;
use super::{Fields, RowError, flatten};
use crate::__support::RowSink;
use crate::source::rows::gathered::RowBatch;
use crate::source::rows::{Gathered, PartErrors, ReadError, ReadErrorKind};

/// How one thread reads one input as one row type.
#[derive(Debug)]
pub(crate) struct Binding {
    pub(crate) fields: Fields,
    /// What each field has asked of its cells.
    pub(crate) requested: Vec<Requested>,
    /// For each field, whether it is given its `loose_key` in place of its `key`. Set once a row has shown that.
    is_loose: OnceCell<Vec<bool>>,
}

/// Where the rows of a block are in their input.
pub(crate) trait Places {
    /// Adds the line or the row to an error.
    fn locate(&self, row: usize, error: ReadError) -> ReadError;

    /// Whether a row that fails to read is really a comment, and so is skipped with no error.
    fn is_comment(&self, _row: usize) -> bool {
        false
    }
}

impl Binding {
    pub(crate) fn new(fields: Fields) -> Self {
        let requested = vec![Requested::default(); fields.all.len()];
        Self { fields, requested, is_loose: OnceCell::new() }
    }

    /// Reads `rows` and gives them to `sink`. `column` returns the input's column at a position.
    #[inline]
    pub(crate) fn give<'b, S: Deserialize<'b>, C: Column<'b>>(
        &'b self,
        column: impl Fn(usize) -> C,
        rows: Range<usize>,
        places: &impl Places,
        sink: impl RowSink<S>,
        errors: &mut PartErrors,
    ) {
        let fields = self.fields.all.iter().zip(&self.requested);
        let mut slots: Vec<Slot<'b, C>> = fields
            .map(|(field, requested)| Slot::new(&field.key, field.column.map(&column), requested))
            .collect();
        self.choose_keys::<S, C>(&mut slots, rows.clone());
        let takes_list = self.fields.takes_list;
        let is_plain = takes_list && slots.iter().all(|slot| slot.column.is_some());
        let read_batch =
            if is_plain { S::read_batch::<C, true> } else { S::read_batch::<C, false> };

        let (mut scratch, mut gathered) = (C::Scratch::default(), Gathered::new(sink, rows.len()));
        let _ = rows.clone().step_by(BATCH).try_for_each(|first| {
            let mut left = 0..BATCH.min(rows.end - first);
            slots.iter_mut().for_each(|slot| slot.load(first, left.len(), &mut scratch));
            // The fast loop gives up by returning an error from a cell. That is safe only if the row type is sure to
            // pass the error on, and does not swallow it. The general loop continues from the row where it gave up.
            if is_plain && self.fields.passes_errors_on {
                left.start = S::read_whole(&slots, left.len(), gathered.with_room(left.len()));
            }
            while let Err((index, error)) =
                read_batch(&slots, takes_list, left.clone(), gathered.with_room(left.len()))
            {
                left.start = index + 1;
                self.record::<S, C>(&slots, first + index, error, places, errors)?;
            }
            ControlFlow::Continue(())
        });
        gathered.finish();
    }

    fn choose_keys<'b, S: Deserialize<'b>, C: Column<'b>>(
        &'b self,
        slots: &mut [Slot<'b, C>],
        mut rows: Range<usize>,
    ) {
        let loose: Vec<Option<&str>> =
            self.fields.all.iter().map(|field| field.loose_key.as_deref()).collect();
        if let Some(is_loose) = self.is_loose.get() {
            for ((slot, key), &is_loose) in slots.iter_mut().zip(loose).zip(is_loose) {
                slot.key = key.filter(|_| is_loose).unwrap_or(slot.key);
            }
        } else if loose.iter().any(Option::is_some)
            && rows.any(|row| flatten::find_keys::<S, C>(slots, &loose, row))
        {
            let chosen = slots.iter().zip(loose).map(|(slot, key)| key == Some(slot.key));
            self.is_loose.get_or_init(|| chosen.collect());
        }
    }

    #[cold]
    fn record<'b, S: Deserialize<'b>, C: Column<'b>>(
        &self,
        slots: &[Slot<'b, C>],
        row: usize,
        error: RowError,
        places: &impl Places,
        errors: &mut PartErrors,
    ) -> ControlFlow<()> {
        let error = self.fields.explain(error);
        if error.kind() == ReadErrorKind::BadRow && places.is_comment(row) {
            return ControlFlow::Continue(());
        }
        errors.record(error, |error| match error.kind() {
            ReadErrorKind::MissingColumn => error,
            _ if self.fields.has_flatten && error.column().is_none() => {
                places.locate(row, flatten::locate::<S, C>(slots, row, error))
            }
            _ => places.locate(row, error),
        })
    }
}

/// These loops are methods of the row type, because the compiler then puts them in the same codegen unit as its
/// `deserialize`, which can be inlined there. A free function would make a call for every row.
trait ReadBatch<'b>: Deserialize<'b> {
    /// Reads the first `len` rows by the fast path. Returns how many it read before it gave up.
    #[inline(never)]
    fn read_whole<C: Column<'b>>(
        slots: &[Slot<'b, C>],
        len: usize,
        rows: &mut RowBatch<Self>,
    ) -> usize {
        let read = rows.try_extend(
            0..len,
            #[inline(always)]
            |index| Self::deserialize(WholeRow { slots, index: index as u8 }),
        );
        read.map_or_else(|(index, _)| index, |()| len)
    }

    #[inline(never)]
    fn read_batch<C: Column<'b>, const PLAIN: bool>(
        slots: &[Slot<'b, C>],
        takes_list: bool,
        indexes: Range<usize>,
        rows: &mut RowBatch<Self>,
    ) -> Result<(), (usize, RowError)> {
        rows.try_extend(
            indexes,
            #[inline(always)]
            |index| {
                Self::deserialize(RowDeserializer::<C, PLAIN> {
                    slots,
                    index: index as u8,
                    takes_list,
                })
            },
        )
    }
}

impl<'b, S: Deserialize<'b>> ReadBatch<'b> for S {}
