//! Finds the fields of a struct that have `#[serde(default)]`.
//!
//! Serde does not expose that attribute. But when a derived struct is read from a list, it goes on past a missing
//! member exactly when that member has a default. A map would not do for this test, since there any `Option` may be
//! missing too.

use serde::de::DeserializeOwned;

use super::tracer::{Record, STRINGS, Trial, try_members};

/// Whether each field of the record at `route` has a default. It is `None` for the fields after a required field
/// that accepts no made-up value, since the test cannot get past that one.
pub(super) fn of_fields<A: DeserializeOwned>(route: &[usize], record: Record) -> Vec<Option<bool>> {
    let positions: Vec<usize> = match record {
        Record::Numbered(_, len) => (0..len).collect(),
        // Serde lists a field's aliases beside its name, so several names may share one position in the list.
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

/// Whether two names are aliases of one field. If so, a derived struct rejects the second as a duplicate before it
/// asks for a value: it reads two keys, and only one value.
fn is_one_field<A: DeserializeOwned>(route: &[usize], names: [&'static str; 2]) -> bool {
    STRINGS.into_iter().any(|string| {
        let trial = Trial::new(Some(names), vec![Some(string); 2]);
        try_members::<A>(route, &trial);
        trial.keys.get() == 2 && trial.asked.get() == 1
    })
}

/// Leaves every member out, and then fills in each that turns out to be required.
fn of_members<A: DeserializeOwned>(route: &[usize], len: usize) -> Vec<bool> {
    // For each member, how many of the made-up strings have been tried. 0 leaves the member out.
    let mut strings_tried: Vec<usize> = vec![0; len];
    loop {
        let values = strings_tried.iter().map(|tried| Some(STRINGS[tried.checked_sub(1)?]));
        let trial = Trial::new(None, values.collect());
        try_members::<A>(route, &trial);
        let asked = trial.asked.get().min(len);
        // A failed trial stopped at the last member that it asked for, so that member gets the next string.
        match strings_tried[..asked].last_mut() {
            Some(tried) if !trial.succeeded.get() && *tried < STRINGS.len() => *tried += 1,
            _ => return strings_tried[..asked].iter().map(|tried| *tried == 0).collect(),
        }
    }
}
