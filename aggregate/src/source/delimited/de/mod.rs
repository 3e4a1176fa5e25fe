//! From cells to a serde type.

mod cell;
mod digits;
mod lane;
mod row;

use std::cell::{Cell, RefCell};

use serde::Deserialize;

use self::digits::{BATCH, Loaded};
use self::lane::Lane;
use super::plan::Plan;
use super::{Cells, Doubt};
use crate::__support::{Rows, Sink};
use crate::source::rows::{
    Appetite, Faults, Fields, Gathered, ReadError, ReadErrorKind, after_trials,
};

/// Some rows of a file.
pub struct Block<'b> {
    pub(super) cells: Cells<'b>,
    pub(super) plan: &'b Plan,
    pub(super) binding: &'b mut Option<Binding>,
    pub(super) faults: &'b mut Faults,
}

opaque_debug!([] Block<'_>);

/// How one row type reads one file.
pub(super) struct Binding {
    fields: Fields,
    /// One for each field.
    slots: Vec<Slot>,
    /// Holds a cell that has been respelt.
    buffer: RefCell<String>,
}

/// What the loop over the rows needs to know of a field.
struct Slot {
    /// Or `usize::MAX` if the file has none for it.
    column: usize,
    /// The mark of the plain fractions that are read quickly, and whether it is sure in `1.234`.
    mark: u8,
    mark_is_sure: bool,
    /// Whether a cell that looks like a plain number is one, and no word for a missing value.
    takes_digits: bool,
    appetite: Cell<Appetite>,
    wants: Cell<Option<Wants>>,
}

/// What a field's type asks a cell for, of the things that can be read ahead.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wants {
    Integer,
    Float,
    Text,
}

impl Slot {
    /// The first wish counts, so that a lane never holds values of an earlier batch.
    fn want(&self, wants: Wants) {
        if self.wants.get().is_none() && (self.takes_digits || wants == Wants::Text) {
            self.wants.set(Some(wants));
        }
    }
}

impl Binding {
    fn new<'b, S: Deserialize<'b>>(plan: &Plan) -> Result<Self, ReadError> {
        let layout = &plan.layout;
        let fields =
            Fields::of::<S>(layout.header(), layout.columns(), layout.header_line().is_some())?;
        // Where names are found, they bear out the header.
        let is_struct = fields.all.iter().any(|field| !field.name.is_empty());
        let doubt = layout.doubts().iter().find_map(|doubt| match doubt {
            Doubt::NoHeader if is_struct => Some("the first row holds only numbers and dates; use `.no_header()` to take the columns by position, or set `.header_line(..)`"),
            Doubt::NoHeader | Doubt::Encoding => None,
            _ => (!fields.is_by_name()).then_some("it is unclear which line is the header; set `.header_line(..)`, or use `.no_header()`"),
        });
        if let Some(doubt) = doubt {
            return Err(ReadError::new(ReadErrorKind::Ambiguous, doubt));
        }
        let slot = |column: Option<usize>| {
            let sure = column.and_then(|column| plan.conventions[column].sure_mark());
            Slot {
                column: column.unwrap_or(usize::MAX),
                mark: sure.map_or(b'.', |mark| mark.byte()),
                mark_is_sure: sure.is_some(),
                takes_digits: !plan.options.missing.has_numbers(),
                appetite: Cell::new(Appetite::UNKNOWN),
                wants: Cell::new(None),
            }
        };
        Ok(Self {
            slots: fields.all.iter().map(|field| slot(field.column)).collect(),
            fields,
            buffer: RefCell::default(),
        })
    }
}

/// What all the rows of a block share.
struct Context<'b> {
    cells: Cells<'b>,
    plan: &'b Plan,
    binding: &'b Binding,
}

impl<'b, S: Deserialize<'b>> Rows<'b, S> for Block<'b> {
    fn give(self, sink: impl Sink<S>) {
        let Self { cells, plan, binding, faults } = self;
        let binding: &Binding = match binding {
            Some(binding) => binding,
            None => match Binding::new::<S>(plan) {
                Ok(new) => binding.insert(new),
                Err(error) => return faults.stop = Some(error),
            },
        };
        let context = Context { cells, plan, binding };
        let mut lanes: Vec<Lane<'_, 'b>> =
            binding.slots.iter().map(|slot| Lane::new(&context, slot)).collect();
        let (mut loaded, mut gathered) = (Loaded::EMPTY, Gathered::new(sink, cells.rows()));
        for first in (0..cells.rows()).step_by(BATCH) {
            lanes.iter_mut().for_each(|lane| lane.load(first, &mut loaded));
            let goes_on = gathered.extend(
                0..BATCH.min(cells.rows() - first),
                #[inline(always)]
                |row| {
                    after_trials(
                        #[inline(always)]
                        || S::deserialize(row::Row::new(&context, &lanes, row as u8)),
                    )
                },
                |row, error| {
                    let error = binding.fields.explain(error, plan.layout.columns());
                    let is_of_file = error.kind() == ReadErrorKind::MissingColumn;
                    faults.record(error, |error| {
                        if is_of_file { error } else { error.at_line(cells.line(first + row)) }
                    })
                },
            );
            if !goes_on {
                break;
            }
        }
        gathered.finish();
    }
}
