//! Makes one cell of a value that serde shows as several, such as a `Duration` or a `BigInt`.

use jiff::{SignedDuration, Timestamp};

use super::branch::{Branch, Held};
use super::cell::{Cell, CellKind, NANOS_IN_SECOND};
use super::column::CellColumn;
use crate::known_types::written::Written;
use crate::known_types::{Temporal, digits};

/// Joins such values into single cells, at every depth of the branch. `is_declared` says that the branch lies in a
/// struct with `table`.
///
/// A `SystemTime` and a `chrono::TimeDelta` become one cell only in a struct with `table`. Elsewhere they stay two
/// columns, since existing programs refer to those by name.
pub(super) fn join_members(branch: &mut Branch, is_declared: bool) {
    let is_declared = is_declared || branch.key_names.is_some();
    // Inner values go first: a `BigInt` is joined from its magnitude, which must already be one cell.
    let collections = [&mut branch.list, &mut branch.map].into_iter().flatten();
    let fields = branch.fields.iter_mut().map(|field| &mut field.1);
    for inner in fields.chain(collections.map(|collection| &mut collection.item)) {
        join_members(inner, is_declared);
    }
    if let Some(cells) = joined(branch, is_declared) {
        branch.flatten_to(cells);
    }
}

fn joined(branch: &Branch, is_declared: bool) -> Option<CellColumn> {
    let written = |branch: &Branch| Written::named(branch.type_name);
    let durations = |members: [&Branch; 2]| {
        each_row(branch, CellKind::Duration, |row| Some((nanos(members, row)?, String::new())))
    };
    match (branch.struct_name, written(branch)) {
        ("Duration", _) => durations(branch.fields_named(["secs", "nanos"])?),
        (_, Some(Written::SecondsAndNanos)) if is_declared => {
            durations(branch.fields_named(["0", "1"])?)
        }
        ("SystemTime", _) if is_declared => {
            let members = branch.fields_named(["secs_since_epoch", "nanos_since_epoch"])?;
            each_row(branch, CellKind::Temporal(Temporal::Instant), |row| {
                let nanos = nanos(members, row)?;
                let since = SignedDuration::try_from_nanos_i128(nanos)?;
                Some((nanos, Timestamp::from_duration(since).ok()?.to_string()))
            })
        }
        (_, Some(Written::BigUint)) => {
            let list = branch.list.as_ref()?;
            each_row(branch, CellKind::Decimal, |row| {
                let limbs = list.items_of(row).map(|limb| list.item.cells.get(limb).number as u32);
                Some((0, digits::of_limbs(limbs.collect())))
            })
        }
        _ => {
            // A `BigInt` serializes as the pair of its sign and its magnitude.
            let [sign, size] = branch.fields_named(["0", "1"])?;
            ([sign, size].map(written) == [Some(Written::Sign), Some(Written::BigUint)])
                .then_some(())?;
            each_row(branch, CellKind::Decimal, |row| {
                let sign = if sign.cells.get(row).number < 0 { "-" } else { "" };
                Some((0, format!("{sign}{}", size.cells.get(row).text)))
            })
        }
    }
}

/// The branch's cells, where each row that holds a record or a list becomes one cell of this kind. `value` gives
/// that cell's number and text. If it fails for any row the result is `None`, and nothing is joined.
fn each_row(
    branch: &Branch,
    kind: CellKind,
    value: impl Fn(usize) -> Option<(i128, String)>,
) -> Option<CellColumn> {
    let mut cells = CellColumn::default();
    for row in branch.rows() {
        if matches!(branch.held(row), Held::Record | Held::List) {
            let (number, text) = value(row)?;
            cells.push(Cell::new(kind, number, &text));
        } else {
            cells.push(branch.cells.get(row));
        }
    }
    Some(cells)
}

fn nanos(members: [&Branch; 2], row: usize) -> Option<i128> {
    let [seconds, nanos] = members.map(|member| {
        let cell = member.cells.get(row);
        matches!(cell.kind, CellKind::Integer(_)).then_some(cell.number)
    });
    seconds?.checked_mul(NANOS_IN_SECOND)?.checked_add(nanos?)
}
