//! Learns the variant index of each name of a derived enum, so that a name is matched once and not for each row.
//!
//! Serde lists a variant's aliases next to its name, so a name's position in that list is not the variant's index. Only
//! the identifier type that the derive generates can tell the index. An enum with a handwritten `Deserialize` is never
//! probed, and sees only real cells.

use std::cell::OnceCell;
use std::fmt;
use std::mem::discriminant;

use serde::de::value::{BorrowedStrDeserializer, Error, U32Deserializer};
use serde::de::{Deserialize, DeserializeSeed, EnumAccess, Visitor};

use crate::known_types::derived_key::is_derived_key;
use crate::lookup::hasher::FastState;

pub(super) type VariantPlaces = hashbrown::HashMap<&'static str, u32, FastState>;

/// Wraps an enum's visitor, and then its `EnumAccess`, to find the identifier type. It forwards every call unchanged.
pub(super) struct Learner<'a, T> {
    pub(super) inner: T,
    pub(super) names: &'static [&'static str],
    pub(super) places: &'a OnceCell<VariantPlaces>,
}

impl<'b, V: Visitor<'b>> Visitor<'b> for Learner<'_, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.expecting(f)
    }

    fn visit_enum<A: EnumAccess<'b>>(self, inner: A) -> Result<V::Value, A::Error> {
        self.inner.visit_enum(Learner { inner, names: self.names, places: self.places })
    }
}

impl<'b, A: EnumAccess<'b>> EnumAccess<'b> for Learner<'_, A> {
    type Error = A::Error;
    type Variant = A::Variant;

    fn variant_seed<S: DeserializeSeed<'b>>(
        self,
        seed: S,
    ) -> Result<(S::Value, A::Variant), A::Error> {
        self.inner.variant_seed(seed)
    }

    fn variant<F: Deserialize<'b>>(self) -> Result<(F, A::Variant), A::Error> {
        if self.places.get().is_none() && is_derived_key::<F>() {
            self.places.get_or_init(|| places::<F>(self.names));
        }
        self.inner.variant()
    }
}

/// Maps each name to its variant's index. The identifier `F` is read once from every index and once from every name,
/// and the two are matched by their discriminants.
fn places<'b, F: Deserialize<'b>>(names: &[&'static str]) -> VariantPlaces {
    let by_place = (0..names.len() as u32).filter_map(|place| {
        Some((discriminant(&F::deserialize(U32Deserializer::<Error>::new(place)).ok()?), place))
    });
    let by_place: hashbrown::HashMap<_, u32, FastState> = by_place.collect();
    let place = |name: &'static str| {
        let identifier = F::deserialize(BorrowedStrDeserializer::<Error>::new(name)).ok()?;
        Some((name, *by_place.get(&discriminant(&identifier))?))
    };
    names.iter().copied().filter_map(place).collect()
}
