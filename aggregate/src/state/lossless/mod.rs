//! Carries NaN and the infinities through text formats, at any depth of a value.
//!
//! JSON has no spelling for them, and `serde_json` writes `null`. In a human-readable format they
//! become the strings `"NaN"`, `"inf"` and `"-inf"`. Everything else passes through unchanged.

mod de;
mod ser;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value whose floats all survive.
pub(crate) struct Lossless<T>(pub(crate) T);

impl<T: Serialize> Serialize for Lossless<T> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(ser::Writer(serializer))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Lossless<T> {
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
    Lossless(value).serialize(serializer)
}

/// For `#[serde(with)]`.
#[inline]
pub(crate) fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    T::deserialize(de::Deep(deserializer))
}
