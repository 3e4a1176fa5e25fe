//! The cells of one column, side by side in memory.

use std::cmp::Ordering;

use super::cell::{Cell, CellKind, ListItems};

/// Each vector has a place for each row, but stops after the last row that needs it. So a column of
/// numbers spends nothing on text, and every row past the end is missing.
#[derive(Debug, Clone, Default)]
pub(super) struct CellColumn {
    kinds: Vec<CellKind>,
    /// A number is its low part plus 2^64 times its high part, which is 0 for any that fits an `i64`.
    lows: Vec<i64>,
    highs: Vec<i64>,
    /// Where each row's text ends in `texts`.
    ends: Vec<usize>,
    texts: String,
    /// The items of all the lists in this column, one list after another.
    items: Option<Box<CellColumn>>,
    /// The kind of the column's first value, or of its Rust type. A column with no values is written with this
    /// type.
    pub(super) usual_kind: Option<CellKind>,
}

impl CellColumn {
    pub(super) fn of_kind(kind: CellKind) -> Self {
        Self { usual_kind: Some(kind), ..Self::default() }
    }

    #[inline(always)] // A caller then loads only the parts that it reads.
    pub(super) fn get(&self, row: usize) -> Cell<'_> {
        let Some(&kind) = self.kinds.get(row) else { return Cell::MISSING };
        let text = |&end: &usize| &self.texts[self.text_start(row)..end];
        let part = |parts: &[i64]| i128::from(parts.get(row).copied().unwrap_or(0));
        Cell {
            kind,
            number: (part(&self.highs) << 64).wrapping_add(part(&self.lows)),
            text: self.ends.get(row).map_or("", text),
            items: self.items.as_deref().filter(|_| kind == CellKind::List).map(|items| items as _),
        }
    }

    #[inline]
    fn text_start(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// The cells up to the last that was set.
    pub(super) fn iter(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        (0..self.len()).map(|row| self.get(row))
    }

    pub(super) fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Sets a row. Rows must be set in order, but the last row may be set again, which replaces it.
    #[inline(always)]
    pub(super) fn set(&mut self, row: usize, cell: Cell<'_>) {
        match cell.items {
            Some(_) => self.copy_list(row, cell),
            None => self.store(row, cell),
        }
    }

    pub(super) fn push(&mut self, cell: Cell<'_>) {
        self.set(self.len(), cell);
    }

    fn copy_list(&mut self, row: usize, list: Cell<'_>) {
        self.set_list(row, |items| list.items().for_each(|item| items.push(item)));
    }

    /// Sets a row to the list of whatever `fill` pushes.
    pub(super) fn set_list(&mut self, row: usize, fill: impl FnOnce(&mut Self)) {
        let items = self.items_mut();
        let start = items.len();
        fill(items);
        let list = Cell::list(start, items.len());
        self.store(row, list);
    }

    pub(super) fn items_mut(&mut self) -> &mut Self {
        self.items.get_or_insert_default()
    }

    #[inline(always)] // Most of it falls away where the kind is known.
    fn store(&mut self, row: usize, cell: Cell<'_>) {
        if row < self.len() {
            self.forget_from(row);
        }
        put(&mut self.kinds, row, cell.kind, CellKind::Missing);
        // `low` is signed, and `high` makes up the difference, so that a negative `i64` needs no high part either.
        let low = cell.number as i64;
        let high = (cell.number.wrapping_sub(low.into()) >> 64) as i64;
        if low != 0 {
            put(&mut self.lows, row, low, 0);
        }
        if high != 0 {
            put(&mut self.highs, row, high, 0);
        }
        if !cell.text.is_empty() {
            let start = self.texts.len();
            self.texts.push_str(cell.text);
            put(&mut self.ends, row, self.texts.len(), start);
        }
        if self.usual_kind.is_none() && !cell.is_missing() {
            self.usual_kind = Some(cell.kind);
        }
    }

    #[cold]
    fn forget_from(&mut self, row: usize) {
        self.lows.truncate(row);
        self.highs.truncate(row);
        self.ends.truncate(row);
        self.texts.truncate(self.text_start(self.ends.len()));
    }

    /// A column of the same type, with no rows.
    pub(super) fn emptied(&self) -> Self {
        let items = self.items.as_ref().map(|items| Box::new(items.emptied()));
        Self { items, usual_kind: self.usual_kind, ..Self::default() }
    }

    /// A new column with these rows, in this order.
    pub(super) fn take(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut taken = self.emptied();
        rows.into_iter().for_each(|row| taken.push(self.get(row)));
        taken.compacted()
    }

    /// Frees the spare capacity.
    pub(super) fn compacted(mut self) -> Self {
        self.kinds.shrink_to_fit();
        self.lows.shrink_to_fit();
        self.highs.shrink_to_fit();
        self.ends.shrink_to_fit();
        self.texts.shrink_to_fit();
        self
    }
}

/// Makes `value` the last item, at `row`. Any rows that were skipped get `gap`.
#[inline(always)]
pub(super) fn put<T: Clone>(items: &mut Vec<T>, row: usize, value: T, gap: T) {
    if items.len() != row {
        items.resize(row, gap);
    }
    items.push(value);
}

impl ListItems for CellColumn {
    fn item(&self, place: usize) -> Cell<'_> {
        self.get(place)
    }
}

/// Groups the rows whose cells are equal in all these columns. Returns the group of each row, and the first row of
/// each group. Groups are numbered in the order in which they first appear.
pub(super) fn groups(columns: &[&CellColumn], rows: usize) -> (Vec<usize>, Vec<usize>) {
    let compare = |&a: &usize, &b: &usize| {
        let mut orders = columns.iter().map(|column| column.get(a).compare(column.get(b)));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    };
    let mut sorted: Vec<usize> = (0..rows).collect();
    // The sort is stable, so each run starts with its group's first row.
    sorted.sort_by(compare);
    let mut runs: Vec<&[usize]> = sorted.chunk_by(|a, b| compare(a, b).is_eq()).collect();
    runs.sort_unstable_by_key(|run| run[0]);
    let mut group_of_row: Vec<usize> = vec![0; rows];
    for (group, run) in runs.iter().enumerate() {
        run.iter().for_each(|&row| group_of_row[row] = group);
    }
    (group_of_row, runs.iter().map(|run| run[0]).collect())
}
