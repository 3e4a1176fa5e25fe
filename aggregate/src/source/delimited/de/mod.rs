//! From cells to a serde type.

mod cell;
mod column;
mod digits;

use std::cell::{Cell, RefCell};

use serde::Deserialize;

use self::column::Column;
use super::plan::Plan;
use super::{Cells, Doubt};
use crate::__support::{Rows, Sink};
use crate::source::rows::{Appetite, Faults, Fields, ReadError, ReadErrorKind, Table, Wants, Wish};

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
    wish: Wish,
}

impl Slot {
    fn want(&self, wants: Wants) {
        if self.takes_digits || wants == Wants::Text {
            self.wish.make(wants);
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
                wish: Wish::default(),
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
        let columns = binding
            .slots
            .iter()
            .map(|slot| (slot.column != usize::MAX).then_some(Column(&context, slot)));
        let place = |error: ReadError, row: usize| error.at_line(cells.line(row));
        Table { fields: &binding.fields, columns: plan.layout.columns() }.give(
            columns,
            0..cells.rows(),
            sink,
            faults,
            place,
        );
    }
}
