//! The shape of a type: what its `Deserialize` asks for at each place.
//!
//! It comes from serde's names alone, so it does not depend on the compiler or on module paths, and
//! it covers what is absent from a value, such as the key type of an empty map.

use std::collections::{BTreeMap, VecDeque};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::tracer::{self, Nil};
use super::{Error, ErrorKind};

/// Bounds the work on enums that contain each other.
const MAX_PLACES: usize = 20_000;

/// What is at each place, such as `"i64"` at `".largest.0"`.
///
/// A place that could not be traced is left out, and matches anything.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Shape(BTreeMap<String, String>);

struct Place {
    name: String,
    route: Vec<usize>,
    /// Whether nil here would be read as the `None` of an `Option` further out.
    in_option: bool,
}

impl Shape {
    pub(super) fn of<A: DeserializeOwned>() -> Result<Self, Error> {
        let mut kinds: BTreeMap<String, String> = BTreeMap::new();
        let mut pending =
            VecDeque::from([Place { name: String::new(), route: Vec::new(), in_option: false }]);
        while let Some(place) = pending.pop_front().filter(|_| kinds.len() < MAX_PLACES) {
            let Some(node) = tracer::trace::<A>(&place.route) else { continue };
            if place.in_option && matches!(node.nil, Nil::Optional | Nil::Always) {
                let detail = format!(
                    "at `{}`, an `Option` holds a value that can be stored as `None` too; use `Nullable`, or a struct with a named field",
                    place.name
                );
                return Err(Error::new(ErrorKind::Unstorable, detail));
            }
            if node.kind == tracer::FLATTENED {
                let detail = "`#[serde(flatten)]` hides the types of a struct's fields, so a different aggregate could not be told from it";
                return Err(Error::new(ErrorKind::Unstorable, detail));
            }
            let in_option =
                node.nil == Nil::Optional || (place.in_option && node.nil == Nil::AsInside);
            pending.extend(node.children.iter().enumerate().map(|(index, label)| Place {
                name: format!("{}{label}", place.name),
                route: [&place.route[..], &[index]].concat(),
                in_option,
            }));
            kinds.insert(place.name, node.kind);
        }
        Ok(Self(kinds))
    }

    /// Names the outermost place where `stored` differs from this.
    pub(super) fn accepts(&self, stored: &Self) -> Result<(), Error> {
        for (place, expected) in &self.0 {
            if let Some(found) = stored.0.get(place).filter(|found| *found != expected) {
                let subject = if place.is_empty() {
                    "it".to_owned()
                } else {
                    format!("`{}`", place.trim_start_matches('.'))
                };
                let detail = format!(
                    "{subject} was stored as `{}`, and is being read as `{expected}`",
                    found.escape_debug()
                );
                return Err(Error::new(ErrorKind::DifferentAggregate, detail));
            }
        }
        Ok(())
    }
}
