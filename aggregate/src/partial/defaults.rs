//! Finds the fields of a struct that have `#[serde(default)]`.
//!
//! Serde does not say. But read from a list, a derived struct goes on past a missing member exactly
//! when that has a default. Read from a map, it would let any `Option` be missing too.

use serde::de::DeserializeOwned;

use super::tracer::{Record, STRINGS, Trial, try_members};

/// Whether each field of the record at `route` has a default. `None` where that cannot be known,
/// which is after a required field that accepts no made-up value.
pub(super) fn of_fields<A: DeserializeOwned>(route: &[usize], record: Record) -> Vec<Option<bool>> {
    let positions: Vec<usize> = match record {
        Record::Numbered(_, len) => (0..len).collect(),
        // Serde lists a field's aliases beside its name.
        Record::Named(_, names) => {
            let later = names.windows(2).scan(0, |position, pair| {
                *position += usize::from(!is_one_field::<A>(route, [pair[0], pair[1]]));
                Some(*position)
            });
            [0].into_iter().chain(later).take(names.len()).collect()
        }
    };
    let known = of_members::<A>(route, positions.len());
    positions.into_iter().map(|position| known.get(position).copied()).collect()
}

/// A struct refuses the second name of one field before it asks for its value.
fn is_one_field<A: DeserializeOwned>(route: &[usize], names: [&'static str; 2]) -> bool {
    STRINGS.into_iter().any(|string| {
        let trial = Trial::new(Some(names), vec![Some(string); 2]);
        try_members::<A>(route, &trial);
        trial.keys.get() == 2 && trial.asked.get() == 1
    })
}

/// Leaves every member out, and then fills in each that turns out to be required.
fn of_members<A: DeserializeOwned>(route: &[usize], len: usize) -> Vec<bool> {
    let mut strings_tried: Vec<usize> = vec![0; len];
    loop {
        let values = strings_tried.iter().map(|tried| Some(STRINGS[tried.checked_sub(1)?]));
        let trial = Trial::new(None, values.collect());
        try_members::<A>(route, &trial);
        let asked = trial.asked.get().min(len);
        match strings_tried[..asked].last_mut() {
            Some(tried) if !trial.succeeded.get() && *tried < STRINGS.len() => *tried += 1,
            _ => return strings_tried[..asked].iter().map(|tried| *tried == 0).collect(),
        }
    }
}
