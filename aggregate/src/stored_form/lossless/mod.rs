//! Preserves the values that serde formats would otherwise lose or change, at any depth of a state.
//!
//! - JSON has no spelling for NaN and the infinities, and `serde_json` writes `null`. In a
//!   human-readable format they become the strings `"NaN"`, `"inf"` and `"-inf"`.
//! - A `Decimal` is always stored as text, and a `serde_json` number as a number, whatever features
//!   other crates turn on in `rust_decimal` and `serde_json`.

mod de;
mod json_number;
mod ser;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::serde_adapter::{DeAdapter, decimal};

/// Wraps a value so that it survives a round trip through serde. `WHOLE` marks the whole state of a partial result.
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
