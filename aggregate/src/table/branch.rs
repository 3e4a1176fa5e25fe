//! A serialized value, stored by columns.
//!
//! There is one [`Branch`] for each place in the value's type, and not for each value. It holds what every
//! row has at that place. So a million rows cost a few long vectors, and no tree of their own.

use std::ops::Range;

use super::cell::{CellKind, IntegerType, IpVersion};
use super::column::{CellColumn, put};
use crate::known_types::Temporal;
use crate::known_types::written::{Written, unwrapped};

/// What one row has at a place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Held {
    /// The row does not reach this place, which is inside a `None` or another variant.
    Nothing,
    Missing,
    Cell,
    /// A struct, a tuple or a variant with data.
    Record,
    List,
    Map,
}

#[derive(Default)]
pub(super) struct Branch {
    held: Vec<Held>,
    pub(super) cells: CellColumn,
    /// The fields of a record. A tuple's members are named by their indices: `0`, `1` and so on.
    pub(super) fields: Vec<(String, Branch)>,
    pub(super) is_tuple: bool,
    pub(super) list: Option<Box<Collection>>,
    /// The entries of a map, stored as a list of pairs.
    pub(super) map: Option<Box<Collection>>,
    pub(super) type_name: &'static str,
    /// The name that a struct gives to serde, which shows through a `transparent` wrapper.
    pub(super) struct_name: &'static str,
    /// For a field of a struct with `table`, the names of its keys.
    pub(super) key_names: Option<&'static str>,
    /// The buffer that `collect_str` writes into, kept to reuse its allocation.
    pub(super) scratch: String,
    /// Caches `written`: the type names that it was last asked about, and its answer.
    last_written: ([&'static str; 2], Option<Written>),
}

/// The lists or the maps of all the rows.
#[derive(Default)]
pub(super) struct Collection {
    /// Where each row's items end.
    ends: Vec<usize>,
    pub(super) item: Branch,
}

impl Collection {
    pub(super) fn of_pairs() -> Self {
        let fields = ["0", "1"].map(|name| (name.to_owned(), Branch::default()));
        Self { ends: Vec::new(), item: Branch { fields: fields.into(), ..Branch::default() } }
    }

    /// Starts the collection of `row`. The items that are added next belong to it.
    pub(super) fn open(&mut self, row: usize) {
        self.ends.resize(row + 1, self.len());
    }

    /// Adds an item to the open row, and returns the item's own row in `self.item`.
    #[inline]
    pub(super) fn add(&mut self) -> usize {
        let end = self.ends.last_mut().expect("a row is open");
        std::mem::replace(end, *end + 1)
    }

    pub(super) fn len(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    pub(super) fn items_of(&self, row: usize) -> Range<usize> {
        let Some(&end) = self.ends.get(row) else { return 0..0 };
        row.checked_sub(1).map_or(0, |before| self.ends[before])..end
    }

    /// The row that each item belongs to.
    pub(super) fn owners(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.ends.len()).flat_map(|row| self.items_of(row).map(move |_| row))
    }
}

impl Branch {
    #[inline]
    pub(super) fn hold(&mut self, row: usize, held: Held) {
        put(&mut self.held, row, held, Held::Nothing);
    }

    #[inline]
    pub(super) fn held(&self, row: usize) -> Held {
        self.held.get(row).copied().unwrap_or(Held::Nothing)
    }

    pub(super) fn holds(&self, held: Held) -> bool {
        self.held.contains(&held)
    }

    pub(super) fn rows(&self) -> Range<usize> {
        0..self.held.len()
    }

    /// The field with this name, which is added if it is new. `place` is its likely index, which saves a search.
    #[inline]
    pub(super) fn field_mut(&mut self, place: usize, name: &str) -> &mut Self {
        let is_there = self.fields.get(place).is_some_and(|field| field.0 == name);
        let search = || self.fields.iter().position(|field| field.0 == name);
        let place = is_there.then_some(place).or_else(search).unwrap_or_else(|| {
            self.fields.push((name.to_owned(), Self::default()));
            self.fields.len() - 1
        });
        &mut self.fields[place].1
    }

    /// The branch's fields, if it has exactly these names in this order.
    pub(super) fn fields_named<const N: usize>(&self, names: [&str; N]) -> Option<[&Self; N]> {
        let has_them = self.fields.iter().map(|field| &field.0).eq(&names);
        has_them.then(|| std::array::from_fn(|place| &self.fields[place].1))
    }

    /// How the first of these type names that is a known type is written. The names are compared by address, so
    /// that a column of one type searches the known types only once.
    #[inline]
    pub(super) fn written(&mut self, names: [&'static str; 2]) -> Option<Written> {
        if !self.last_written.0.iter().zip(names).all(|(last, name)| std::ptr::eq(*last, name)) {
            self.last_written = (names, names.into_iter().find_map(Written::named));
        }
        self.last_written.1
    }

    /// Whether every value here fits a cell, as a number or a list of numbers does.
    pub(super) fn fits_cells(&self) -> bool {
        !self.holds(Held::Record)
            && self.map.is_none()
            && self.list.as_ref().is_none_or(|list| list.item.fits_cells())
    }

    /// Replaces the branch's records and lists with these cells.
    pub(super) fn flatten_to(&mut self, cells: CellColumn) {
        for held in self.held.iter_mut().filter(|held| matches!(held, Held::Record | Held::List)) {
            *held = Held::Cell;
        }
        (self.cells, self.fields, self.list) = (cells, Vec::new(), None);
    }

    /// Takes the cells out as a column. Each list or map that is still in the branch becomes one cell of it.
    pub(super) fn take_column(&mut self) -> CellColumn {
        let mut column = CellColumn::default();
        if self.list.is_none() && self.map.is_none() {
            column = std::mem::take(&mut self.cells);
        } else {
            for row in self.rows().filter(|&row| self.held(row) != Held::Record) {
                self.copy_as_cell(row, &mut column, row);
            }
        }
        expect_type(&mut column, self.type_name);
        column.compacted()
    }

    /// Copies the value at `row` to `place` in the column. A record inside a list becomes the list of its fields.
    fn copy_as_cell(&self, row: usize, column: &mut CellColumn, place: usize) {
        let collection = match self.held(row) {
            Held::List => &self.list,
            Held::Map => &self.map,
            Held::Record => {
                let fields = self.fields.iter().filter(|field| field.1.held(row) != Held::Nothing);
                return column.set_list(place, |items| {
                    fields.for_each(|field| field.1.copy_as_cell(row, items, items.len()));
                });
            }
            Held::Nothing | Held::Missing | Held::Cell => {
                return column.set(place, self.cells.get(row));
            }
        };
        let Some(collection) = collection else { return };
        column.set_list(place, |items| {
            for item in collection.items_of(row) {
                collection.item.copy_as_cell(item, items, items.len());
            }
        });
    }
}

/// Sets the kind of a column that has no value from the name of its Rust type, if that is a type we know.
fn expect_type(column: &mut CellColumn, type_name: &str) {
    use IntegerType::{I8, I16, I32, I64, U8, U16, U32, U64, Wide};
    let name = unwrapped(type_name);
    if let Some(item) = name.strip_prefix("alloc::vec::Vec<").and_then(|all| all.strip_suffix('>'))
    {
        column.usual_kind.get_or_insert(CellKind::List);
        return expect_type(column.items_mut(), item);
    }
    let kind = match name {
        "bool" => CellKind::Boolean,
        "i8" => CellKind::Integer(I8),
        "i16" => CellKind::Integer(I16),
        "i32" => CellKind::Integer(I32),
        "i64" | "isize" => CellKind::Integer(I64),
        "u8" => CellKind::Integer(U8),
        "u16" => CellKind::Integer(U16),
        "u32" => CellKind::Integer(U32),
        "u64" | "usize" => CellKind::Integer(U64),
        "i128" | "u128" => CellKind::Integer(Wide),
        "f32" => CellKind::Single,
        "f64" => CellKind::Double,
        "char" | "str" | "alloc::string::String" => CellKind::Text,
        "core::time::Duration" => CellKind::Duration,
        "std::time::SystemTime" => CellKind::Temporal(Temporal::Instant),
        _ => match Written::named(name) {
            Some(Written::Decimal | Written::BigUint) => CellKind::Decimal,
            Some(Written::Temporal(holds)) => CellKind::Temporal(holds),
            Some(Written::IsoDuration | Written::Seconds | Written::SecondsAndNanos) => {
                CellKind::Duration
            }
            Some(Written::Address) => CellKind::Address(IpVersion::V4),
            Some(Written::Enum(_)) => CellKind::Variant,
            Some(Written::Sign) | None => return,
        },
    };
    column.usual_kind.get_or_insert(kind);
}
