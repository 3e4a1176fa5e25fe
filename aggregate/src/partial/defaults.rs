//! Finds the fields of a struct that have `#[serde(default)]`.
//!
//! Serde does not say. But read from a list, a derived struct goes on past a missing member exactly
//! when that has a default. Read from a map, it would let any `Option` be missing too.

use std::cell::Cell;

use serde::de::value::{Error, StrDeserializer};
use serde::de::{DeserializeOwned, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::tracer::{Record, STRINGS, make_up, try_members};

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

/// Members to offer a visitor, and how far it got with them.
pub(super) struct Trial {
    /// With these it is offered a map, and otherwise a list.
    names: Option<[&'static str; 2]>,
    /// What each value is made up from, or `None` to leave it out.
    values: Vec<Option<&'static str>>,
    keys: Cell<usize>,
    asked: Cell<usize>,
    succeeded: Cell<bool>,
}

impl Trial {
    fn new(names: Option<[&'static str; 2]>, values: Vec<Option<&'static str>>) -> Self {
        Self { names, values, keys: Cell::new(0), asked: Cell::new(0), succeeded: Cell::new(false) }
    }

    pub(super) fn run<'de>(&self, visitor: impl Visitor<'de>) {
        let visited =
            if self.names.is_some() { visitor.visit_map(self) } else { visitor.visit_seq(self) };
        self.succeeded.set(visited.is_ok());
    }
}

impl<'de> SeqAccess<'de> for &Trial {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let string = self.values.get(self.asked.replace(self.asked.get() + 1));
        string.copied().flatten().map(|string| make_up(seed, string)).transpose()
    }
}

impl<'de> MapAccess<'de> for &Trial {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let name = self.names.into_iter().flatten().nth(self.keys.replace(self.keys.get() + 1));
        name.map(|name| seed.deserialize(StrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.next_element_seed(seed)?.ok_or_else(|| serde::de::Error::custom(""))
    }
}
