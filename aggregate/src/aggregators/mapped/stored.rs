//! `Mapped` through serde: a map in compact formats, and a list of entries in text formats, which
//! may allow only strings as keys. Either way the entries are in an order fixed by their keys.

use std::fmt;
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Entries, Mapped};
use crate::cpu::prefetch_value;
use crate::stored_form::ordered::by_key_bytes;
use crate::stored_form::{Lossless, stored_as};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry<K, V> {
    key: K,
    value: V,
}

struct Form<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Form<&K, &V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Sorted by key, the entries are scattered over memory, so each is prefetched before it is written.
        const AHEAD: usize = 8;
        let entries = self.0.iter().enumerate().map(|(index, &entry)| {
            if let Some(&(key, value)) = self.0.get(index + AHEAD) {
                prefetch_value(key);
                prefetch_value(value);
            }
            (Lossless::<_>(entry.0), entry.1)
        });
        if serializer.is_human_readable() {
            serializer.collect_seq(entries.map(|(key, value)| Entry { key, value }))
        } else {
            serializer.collect_map(entries)
        }
    }
}

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for Form<K, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Serde's internal buffers claim to be human-readable whatever format they came from. So a human-readable
        // deserializer may hold either the list or the map.
        let pairs = Pairs(PhantomData);
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(pairs)
        } else {
            deserializer.deserialize_map(pairs)
        }
    }
}

struct Pairs<K, V>(PhantomData<(K, V)>);

impl<'de, K: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for Pairs<K, V> {
    type Value = Form<K, V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map, or a list of entries")
    }

    // Neither method reserves by the size hint, because a damaged input may claim any length.

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Form<K, V>, A::Error> {
        let entries = std::iter::from_fn(|| map.next_entry::<Lossless<K>, V>().transpose());
        entries
            .map(|entry| entry.map(|(key, value)| (key.0, value)))
            .collect::<Result<_, _>>()
            .map(Form)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Form<K, V>, A::Error> {
        let entries =
            std::iter::from_fn(|| list.next_element::<Entry<Lossless<K>, V>>().transpose());
        entries
            .map(|entry| entry.map(|entry| (entry.key.0, entry.value)))
            .collect::<Result<_, _>>()
            .map(Form)
    }
}

stored_as! {
    Mapped<K, V, H>,
    holds: Entry<K, V>,
    placeholder: Self::default,
    write: [K: Serialize, V: Serialize, H] |own| Form(by_key_bytes(own.iter()).map_err(S::Error::custom)?),
    read: [K: Deserialize<'de> + Eq + Hash, V: Deserialize<'de>, H: BuildHasher + Default] |Form(pairs): Form<K, V>| {
        Entries::from_distinct(pairs).map(|entries| Self { entries }).ok_or("a key occurs twice")
    },
}
