//! The shape of a type: what its `Deserialize` asks for at each place.
//!
//! It comes from serde's names alone, so it does not depend on the compiler or on module paths, and
//! it covers what is absent from a value, such as the key type of an empty map.

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, PoisonError, RwLock};

use serde::de::DeserializeOwned;

use super::tracer::{self, Nil, Record};
use super::{Error, ErrorKind, defaults};
use crate::stored_form::Stored;

/// Bounds the work on enums that contain each other.
const MAX_PLACES: usize = 20_000;

/// What is at each place, such as `"i64"` at `".largest.0"`.
///
/// A place that could not be traced is left out, and matches anything.
type Kinds = BTreeMap<String, String>;

pub(super) struct Shape {
    kinds: Kinds,
    /// The kinds, as they are stored.
    pub(super) bytes: Vec<u8>,
    /// The route to each place that could gain a field.
    records: BTreeMap<String, (Vec<usize>, Record)>,
    /// The places of `Decimal`s that a stored file may hold as floats, because of a feature of `rust_decimal`.
    floats_accepted: BTreeSet<String>,
}

/// Whether a struct may have fields that the stored one lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    WithDefaults,
    #[cfg(feature = "timely")]
    Refused,
}

struct Place {
    name: String,
    route: Vec<usize>,
    /// Whether nil here would be read as the `None` of an `Option` further out.
    in_option: bool,
}

impl Shape {
    /// The shape of `A`. It is cached, since tracing a type takes far longer than writing a small state.
    pub(super) fn of<A: DeserializeOwned>() -> Result<Arc<Self>, Error> {
        static TRACED: RwLock<BTreeMap<TypeId, Arc<Shape>>> = RwLock::new(BTreeMap::new());
        let id = typeid::of::<A>();
        if let Some(shape) = TRACED.read().unwrap_or_else(PoisonError::into_inner).get(&id) {
            return Ok(Arc::clone(shape));
        }
        let shape = Arc::new(Self::trace::<A>()?);
        TRACED.write().unwrap_or_else(PoisonError::into_inner).insert(id, Arc::clone(&shape));
        Ok(shape)
    }

    fn trace<A: DeserializeOwned>() -> Result<Self, Error> {
        let mut kinds = Kinds::new();
        let mut records: BTreeMap<String, (Vec<usize>, Record)> = BTreeMap::new();
        let mut floats_accepted: BTreeSet<String> = BTreeSet::new();
        let mut pending =
            VecDeque::from([Place { name: String::new(), route: Vec::new(), in_option: false }]);
        // The walk is breadth first, so that `MAX_PLACES` cuts off only the deepest places.
        while let Some(place) = pending.pop_front().filter(|_| kinds.len() < MAX_PLACES) {
            let Some(node) = tracer::trace::<Stored<A>>(&place.route) else { continue };
            // MessagePack writes `Some(x)` as `x` alone, so a `Some` of nil would be read back as `None`.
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
            floats_accepted.extend(node.was_float.then(|| place.name.clone()));
            records.extend(node.record.map(|record| (place.name.clone(), (place.route, record))));
            kinds.insert(place.name, node.kind);
        }
        let bytes =
            rmp_serde::to_vec(&kinds).map_err(|error| Error::new(ErrorKind::Unstorable, error))?;
        Ok(Self { kinds, bytes, records, floats_accepted })
    }

    /// Checks that a state with the `stored` shape can be read as `A`, whose shape this is. The error names the
    /// outermost place that differs.
    pub(super) fn accepts<A: DeserializeOwned>(
        &self,
        stored: &Kinds,
        growth: Growth,
    ) -> Result<(), Error> {
        // A place's name starts with its parent's, so the map's order visits parents first.
        for (place, expected) in &self.kinds {
            let Some(found) = stored.get(place).filter(|found| *found != expected) else {
                continue;
            };
            if found == "f64" && self.floats_accepted.contains(place) {
                continue;
            }
            let lacking = self.new_fields_with_no_default::<A>(place, found);
            let remedy = match lacking.filter(|_| growth == Growth::WithDefaults).as_deref() {
                None => String::new(),
                Some([]) => continue,
                Some(fields) => format!(
                    "; to start `{}` from its default, mark it `#[serde(default)]`",
                    fields.join("` and `")
                ),
            };
            let subject = if place.is_empty() {
                "it".to_owned()
            } else {
                format!("`{}`", place.trim_start_matches('.'))
            };
            let detail = format!(
                "{subject} was stored as `{}`, and is being read as `{expected}`{remedy}",
                found.escape_debug()
            );
            return Err(Error::new(ErrorKind::DifferentAggregate, detail));
        }
        Ok(())
    }

    /// The fields that were added at `place` since the state was stored, and have no default. It is `None` if the
    /// type there differs from the `stored` one in any other way.
    fn new_fields_with_no_default<A: DeserializeOwned>(
        &self,
        place: &str,
        stored: &str,
    ) -> Option<Vec<String>> {
        let (route, record) = self.records.get(place)?;
        let added: Vec<(usize, String)> = match *record {
            Record::Named(name, fields) => {
                let list = format!(
                    ", {}, ",
                    stored.strip_prefix(name)?.strip_prefix(" { ")?.strip_suffix(" }")?
                );
                let is_stored = |field: &str| list.contains(&format!(", {field}, "));
                let kept: Vec<&str> =
                    fields.iter().copied().filter(|field| is_stored(field)).collect();
                // Without its new fields the struct must be the stored one, so none was removed, renamed or moved.
                (tracer::named_kind(name, &kept) == stored).then_some(())?;
                let added = fields.iter().enumerate().filter(|(_, field)| !is_stored(field));
                added.map(|(index, field)| (index, (*field).to_owned())).collect()
            }
            // A plain tuple has nowhere to put `#[serde(default)]`.
            Record::Numbered("tuple", _) => return None,
            Record::Numbered(name, len) => {
                let kept = (0..len).find(|&kept| tracer::numbered_kind(name, kept) == stored)?;
                (kept..len).map(|index| (index, index.to_string())).collect()
            }
        };
        let defaults = defaults::of_fields::<Stored<A>>(route, *record);
        // A field whose default is unknown is let through, since serde itself refuses a missing field with no
        // default. An `Option` is the exception: serde would silently make it `None`.
        let may_be_missing = |index: usize, field: &str| {
            let is_option =
                || self.kinds.get(&format!("{place}.{field}")).is_some_and(|kind| kind == "Option");
            defaults[index].unwrap_or_else(|| !is_option())
        };
        let lacking = added.into_iter().filter(|(index, field)| !may_be_missing(*index, field));
        Some(lacking.map(|(_, field)| field).collect())
    }
}
