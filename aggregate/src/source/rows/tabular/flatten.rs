//! A struct with `#[serde(flatten)]` does not list its fields, and reads its cells only once it has
//! them all. So what serde does not say is found by reading one real row with other sets of columns.

use serde::Deserialize;

use super::column::Column;
use super::row::RowDeserializer;
use super::slot::Slot;
use crate::source::rows::ReadError;
use crate::source::rows::row_error::RowError;

/// Reads a row from these fields, each under a key.
fn outcome<'a, 'b: 'a, S: Deserialize<'b>, C: Column<'b> + 'a>(
    fields: impl Iterator<Item = (&'a Slot<'b, C>, &'b str)>,
    row: usize,
) -> Result<(), RowError> {
    let slots: Vec<Slot<'b, C>> = fields.map(|(slot, key)| slot.unbuffered(key, row)).collect();
    S::deserialize(RowDeserializer::<C, false> { slots: &slots, index: 0, takes_list: false })
        .map(drop)
}

/// A key that no field has.
const STRAY_KEY: &str = "\0";

/// Gives a slot its loose key if a field has that name, and says whether the row then reads. Until a row
/// reads, its error may hide a field, so the caller asks again with the next row.
///
/// A field shows itself by refusing a key that comes twice. A flattened map of the other columns takes such a key.
pub(super) fn find_keys<'b, S: Deserialize<'b>, C: Column<'b>>(
    slots: &mut [Slot<'b, C>],
    loose_keys: &[Option<&'b str>],
    row: usize,
) -> bool {
    loop {
        let all = || slots.iter().map(|slot| (slot, slot.key));
        let is_field = |&(place, key): &(usize, &'b str)| {
            let after = |added: &[&'b str]| {
                outcome::<S, C>(added.iter().map(|&key| (&slots[place], key)).chain(all()), row)
            };
            // A field refuses the second copy of its key, unless it has already refused the cell of the first. That
            // shows against a reading with no copy. Both of those start with a stray key, so that a struct with
            // `deny_unknown_fields` names the same key in both errors.
            after(&[key, key]) != after(&[key]) || after(&[STRAY_KEY, key]) != after(&[STRAY_KEY])
        };
        let untried =
            loose_keys.iter().enumerate().filter_map(|(place, key)| Some((place, (*key)?)));
        match untried.filter(|&(_, key)| all().all(|(_, taken)| taken != key)).find(is_field) {
            Some((place, key)) => slots[place].key = key,
            None => return outcome::<S, C>(all(), row).is_ok(),
        }
    }
}

/// Adds the column to the error of a row. Each column is left out in turn, and one without which the error
/// changes is a suspect.
#[cold]
pub(super) fn locate<'b, S: Deserialize<'b>, C: Column<'b>>(
    slots: &[Slot<'b, C>],
    row: usize,
    error: ReadError,
) -> ReadError {
    let (mut kept, same) = (Vec::from_iter(slots), Err(RowError::from(error.clone())));
    let mut suspects: Vec<&Slot<'b, C>> = Vec::new();
    for place in (0..kept.len()).rev() {
        let slot = kept.remove(place);
        if outcome::<S, C>(kept.iter().map(|&slot| (slot, slot.key)), row) != same {
            kept.insert(place, slot);
            // A field beside the flattened ones is needed to get that far, but reports its own errors.
            suspects.extend((!slot.has_request()).then_some(slot));
        }
    }
    match suspects[..] {
        [] => error,
        [only] => only.column.map_or(error.clone(), |column| column.locate(row, error)),
        _ => {
            let names: Vec<String> =
                suspects.iter().rev().map(|slot| format!("{:?}", slot.key)).collect();
            let cause = format!("{}, in one of the columns {}", error.cause(), names.join(", "));
            ReadError::new(error.kind(), cause)
        }
    }
}
