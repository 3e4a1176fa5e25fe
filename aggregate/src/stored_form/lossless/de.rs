//! Reads back the floats and decimals that `ser` writes.

use std::fmt;

use serde::de::{Deserializer, Error, MapAccess, Unexpected, Visitor};

use super::json_number;
use crate::serde_adapter::{Changes, decimal};

#[derive(Clone, Copy)]
pub(super) struct Floats;

impl<'de> Changes<'de> for Floats {
    #[inline]
    fn is_decimal<V: Visitor<'de>>() -> bool {
        decimal::is::<V::Value>()
    }

    fn any<D: Deserializer<'de>, V: Visitor<'de>>(
        self,
        from: D,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        // A `Decimal` is stored as text, whatever it asks for.
        if Self::is_decimal::<V>() && !from.is_human_readable() {
            from.deserialize_str(visitor)
        } else {
            from.deserialize_any(visitor)
        }
    }

    #[inline]
    fn float<D: Deserializer<'de>, V: Visitor<'de>>(
        self,
        from: D,
        visitor: V,
        plainly: impl FnOnce(D, V) -> Result<V::Value, D::Error>,
    ) -> Result<V::Value, D::Error> {
        if from.is_human_readable() {
            from.deserialize_any(Float(visitor))
        } else {
            plainly(from, visitor)
        }
    }
}

/// Takes a number, or the name of one that is not finite.
struct Float<V>(V);

impl<'de, V: Visitor<'de>> Visitor<'de> for Float<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, \"NaN\", \"inf\" or \"-inf\"")
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<V::Value, E> {
        self.0.visit_f64(number)
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<V::Value, E> {
        self.0.visit_i64(number)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<V::Value, E> {
        self.0.visit_u64(number)
    }

    // With `arbitrary_precision`, `serde_json` gives a number as a map of one entry. See `json_number`.
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<V::Value, A::Error> {
        let entry = map.next_entry::<String, String>()?.filter(|(key, _)| key == json_number::NAME);
        match entry
            .and_then(|(_, text)| text.parse::<f64>().ok())
            .filter(|number| number.is_finite())
        {
            Some(number) => self.0.visit_f64(number),
            None => Err(Error::invalid_type(Unexpected::Map, &self)),
        }
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<V::Value, E> {
        match name {
            "NaN" => self.0.visit_f64(f64::NAN),
            "inf" => self.0.visit_f64(f64::INFINITY),
            "-inf" => self.0.visit_f64(f64::NEG_INFINITY),
            _ => Err(E::invalid_value(Unexpected::Str(name), &self)),
        }
    }
}
