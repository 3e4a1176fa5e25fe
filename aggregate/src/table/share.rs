//! Each row's fraction of a column's total.

use super::cell::{Cell, CellKind, KindFamily};
use super::column::CellColumn;
use super::heading::{Claim, Heading};
use super::part::Figure;
use super::{Table, TableError};
use crate::known_types::digits;

impl Table {
    /// Adds a column such as `revenue_share` after `revenue`: each row's fraction of the column's total.
    /// Call it before [`limit`](Self::limit).
    ///
    /// The share is missing if the value is missing, or if the total is 0. Integers, decimals and durations are
    /// added exactly. A total of floats counts as 0 if it is within the rounding error of their sum.
    ///
    /// # Errors
    ///
    /// If no part has the column, or it holds anything but numbers. A part with no rows accepts any name.
    pub fn share(mut self, column: &str) -> Result<Self, TableError> {
        let mut is_known = false;
        for part in &mut self.parts {
            let header = part.header();
            let Some(place) = header[part.keys.len()..].iter().position(|own| own == column) else {
                is_known |= part.may_hide(column);
                continue;
            };
            let Figure { heading, cells, .. } = &part.figures[place];
            let shares = shares(cells).ok_or_else(|| {
                TableError::new(format!(
                    "the column {column:?} has no total, since it holds more than numbers"
                ))
            })?;
            let inner_dots = heading.inner_dots.clone();
            let heading =
                Heading { inner_dots, ..Heading::new(format!("{column}_share"), Claim::Made) };
            part.figures.insert(place + 1, Figure::new(heading, shares));
            is_known = true;
        }
        match is_known {
            true => Ok(self),
            false if self.header().iter().any(|key| key == column) => Err(TableError::new(
                format!("the column {column:?} has no total, since it is a key"),
            )),
            false => Err(self.no_column(column)),
        }
    }
}

/// The share of each row, or `None` if a cell is not a number.
fn shares(column: &CellColumn) -> Option<CellColumn> {
    let values = column.iter().filter(|cell| !cell.is_blank());
    values.clone().all(|cell| cell.kind.family() == KindFamily::Number).then_some(())?;
    let mut shares = CellColumn::of_kind(CellKind::Double);
    let mut fill = |share: &dyn Fn(Cell<'_>) -> f64| {
        for (row, cell) in column.iter().enumerate().filter(|row| !row.1.is_blank()) {
            shares.set(row, Cell::double(share(cell)));
        }
    };
    // In both branches, values so large that their total could overflow an `f64` are scaled down first.
    if values.clone().any(|cell| cell.kind.is_float()) {
        let floats = values.map(Cell::nearest_float);
        let is_large = floats.clone().any(|float| float.abs() > 1e280);
        let scale: f64 = if is_large { 2_f64.powi(-80) } else { 1.0 };
        let total: f64 = floats.clone().map(|float| float * scale).sum();
        let size: f64 = floats.clone().map(|float| float.abs() * scale).sum();
        // A total within its own rounding error may really be 0, and shares of it would be noise.
        if !total.is_finite() || total.abs() > size * f64::EPSILON * floats.count() as f64 {
            fill(&|cell| cell.nearest_float() * scale / total);
        }
    } else {
        let total = digits::sum(values.map(Cell::digits));
        let shift = total.find('.').unwrap_or(total.len()).saturating_sub(280);
        let scaled = |digits: &str| format!("{digits}e-{shift}").parse().unwrap_or(f64::NAN);
        let total: f64 = scaled(&total);
        if total != 0.0 {
            fill(&|cell| scaled(&cell.digits()) / total);
        }
    }
    Some(shares)
}
