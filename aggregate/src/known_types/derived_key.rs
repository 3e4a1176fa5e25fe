//! Recognises the key type that serde's derive writes for a struct or an enum.
//!
//! That key is an enum with a variant for each field, so two names with the same variant are aliases. The key of a
//! `Deserialize` written by hand need not be an enum. Serde keeps the key's name private, so we do not state the
//! name here: we learn it from a struct of our own, which the same version of the derive has expanded.

use std::any::type_name;
use std::sync::LazyLock;

use serde::de::value::{Error, MapAccessDeserializer};
use serde::de::{Deserialize, DeserializeSeed, Error as _, MapAccess};

/// Whether `K` is such a key.
pub(crate) fn is_derived_key<K>() -> bool {
    static NAME: LazyLock<Option<&str>> = LazyLock::new(|| {
        #[derive(serde::Deserialize)]
        struct Example {}

        let mut name: Option<&str> = None;
        let _ = Example::deserialize(MapAccessDeserializer::new(KeySpy(&mut name)));
        name
    });
    *NAME == Some(last_segment::<K>())
}

/// Under `flatten` the key has a lifetime, which is left out.
fn last_segment<K>() -> &'static str {
    let path = type_name::<K>().trim_end_matches("<'_>");
    path.rsplit_once("::").map_or(path, |(_, last)| last)
}

/// An empty map that notes the type of the key that it is asked for.
struct KeySpy<'a>(&'a mut Option<&'static str>);

impl<'de> MapAccess<'de> for KeySpy<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, _: K) -> Result<Option<K::Value>, Error> {
        *self.0 = Some(last_segment::<K::Value>());
        Ok(None)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, _: V) -> Result<V::Value, Error> {
        Err(Error::custom("the map is empty"))
    }
}
