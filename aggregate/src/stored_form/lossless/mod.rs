//! Carries through serde, at any depth of a value, what would otherwise be lost on the way.
//!
//! - JSON has no spelling for NaN and the infinities, and `serde_json` writes `null`. In a
//!   human-readable format they become the strings `"NaN"`, `"inf"` and `"-inf"`.
//! - A `Decimal` is text, and a number of `serde_json` is a number, whatever features other crates
//!   turn on in those two.

mod de;
mod json_number;
mod ser;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::serde_adapter::{DeAdapter, decimal};

/// A value that survives. With `WHOLE`, it is the whole state of a partial result.
pub(crate) struct Lossless<T, const WHOLE: bool = false>(pub(crate) T);

/// The state of a partial result, in MessagePack. It refuses a `Some` that would read back as `None`.
pub(crate) type Stored<T> = Lossless<T, true>;

impl<T> Stored<T> {
    pub(crate) fn new(state: T) -> Self {
        Self(state)
    }
}

impl<T: Serialize, const WHOLE: bool> Serialize for Lossless<T, WHOLE> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match decimal::to_text(&self.0) {
            Some(text) => serializer.serialize_str(&text),
            None => self.0.serialize(ser::Writer::<S, WHOLE>(serializer)),
        }
    }
}

impl<'de, T: Deserialize<'de>, const WHOLE: bool> Deserialize<'de> for Lossless<T, WHOLE> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize(deserializer).map(Self)
    }
}

/// For `#[serde(with)]`.
#[inline]
pub(crate) fn serialize<T: Serialize, S: Serializer>(
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    Lossless::<_>(value).serialize(serializer)
}

/// For `#[serde(with)]`.
#[inline]
pub(crate) fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    T::deserialize(DeAdapter(deserializer, de::Floats))
}
