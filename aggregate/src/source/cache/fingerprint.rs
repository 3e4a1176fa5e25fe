//! A hash of a value as serde sees it. Each part is tagged, so that values which differ give different bytes.

use std::any::type_name;

use serde::de::value::Error;
use serde::ser::{self, Serialize, Serializer};
use twox_hash::XxHash3_128;

/// `None` if the value refuses to be serialized.
pub(super) fn fingerprint<T: Serialize + ?Sized>(value: &T) -> Option<u128> {
    hash(value).ok()
}

fn hash<T: Serialize + ?Sized>(value: &T) -> Result<u128, Error> {
    let mut tagged = TaggedBytes(Vec::new());
    value.serialize(&mut tagged)?;
    Ok(XxHash3_128::oneshot(&tagged.0))
}

struct TaggedBytes(Vec<u8>);

type Written = Result<(), Error>;
type Label = &'static str;

impl TaggedBytes {
    fn put(&mut self, tag: u8, bytes: &[u8]) -> &mut Self {
        self.0.push(tag);
        self.0.extend((bytes.len() as u64).to_le_bytes());
        self.0.extend(bytes);
        self
    }

    fn leaf(&mut self, tag: u8, bytes: &[u8]) -> Written {
        self.put(tag, bytes);
        Ok(())
    }

    /// Std's `HashMap` and `HashSet` iterate in another order in each run, so their items are sorted by hash. The order
    /// of any other collection may matter, and is kept.
    fn collection<I: IntoIterator<Item: Serialize>>(&mut self, items: I) -> Written {
        let mut hashes: Vec<u128> =
            items.into_iter().map(|item| hash(&item)).collect::<Result<_, _>>()?;
        if type_name::<I>().starts_with("&std::collections::hash::") {
            hashes.sort_unstable();
        }
        self.leaf(b'*', &Vec::from_iter(hashes.into_iter().flat_map(u128::to_le_bytes)))
    }
}

macro_rules! numbers {
    ($($tag:literal: $($method:ident($type:ty))+;)*) => {$($(
        fn $method(self, value: $type) -> Written {
            self.leaf($tag, &value.to_le_bytes())
        }
    )+)*};
}

/// The methods that start a value of several parts, each with the argument that names it.
macro_rules! openers {
    ($($tag:literal: $method:ident($($argument:tt: $type:ty),*) => $name:expr;)*) => {$(
        fn $method(self, $($argument: $type),*) -> Result<Self, Error> {
            Ok(self.put($tag, $name.as_bytes()))
        }
    )*};
}

impl Serializer for &mut TaggedBytes {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    numbers! {
        b'i': serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128);
        b'u': serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128);
        b'f': serialize_f32(f32) serialize_f64(f64);
    }

    openers! {
        b'[': serialize_seq(_: Option<usize>) => "";
        b'{': serialize_map(_: Option<usize>) => "";
        b'(': serialize_tuple(_: usize) => "";
        b'(': serialize_tuple_struct(name: Label, _: usize) => name;
        b'{': serialize_struct(name: Label, _: usize) => name;
        b'<': serialize_tuple_variant(_: Label, _: u32, variant: Label, _: usize) => variant;
        b'<': serialize_struct_variant(_: Label, _: u32, variant: Label, _: usize) => variant;
    }

    fn serialize_bool(self, value: bool) -> Written {
        self.leaf(b'b', &[value.into()])
    }

    fn serialize_char(self, value: char) -> Written {
        self.leaf(b'c', &u32::from(value).to_le_bytes())
    }

    fn serialize_str(self, value: &str) -> Written {
        self.leaf(b's', value.as_bytes())
    }

    fn serialize_bytes(self, value: &[u8]) -> Written {
        self.leaf(b'y', value)
    }

    fn serialize_none(self) -> Written {
        self.leaf(b'0', &[])
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        value.serialize(self.put(b'1', &[]))
    }

    fn serialize_unit(self) -> Written {
        self.leaf(b'.', &[])
    }

    fn serialize_unit_struct(self, name: Label) -> Written {
        self.leaf(b'.', name.as_bytes())
    }

    fn serialize_unit_variant(self, _: Label, _: u32, variant: Label) -> Written {
        self.leaf(b'v', variant.as_bytes())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: Label, value: &T) -> Written {
        value.serialize(self.put(b'n', name.as_bytes()))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Label,
        _: u32,
        variant: Label,
        value: &T,
    ) -> Written {
        value.serialize(self.put(b'w', variant.as_bytes()))
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Written {
        self.collection(items)
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Written {
        self.collection(entries)
    }
}

macro_rules! compounds {
    ($($compound:ident: $($method:ident($($key:ident)?))+;)*) => {$(
        impl ser::$compound for &mut TaggedBytes {
            type Ok = ();
            type Error = Error;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($key: Label,)? value: &T) -> Written {
                $(self.put(b'k', $key.as_bytes());)?
                value.serialize(&mut **self)
            })+

            fn end(self) -> Written {
                self.leaf(b')', &[])
            }
        }
    )*};
}

compounds! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key() serialize_value();
    SerializeStruct: serialize_field(key);
    SerializeStructVariant: serialize_field(key);
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::*;

    #[test]
    fn values_that_formats_confuse_differ_and_the_order_of_a_hash_map_does_not() {
        let all = [
            fingerprint(&None::<Option<u8>>),
            fingerprint(&Some(None::<u8>)),
            fingerprint(&0.0),
            fingerprint(&-0.0),
            fingerprint(&("ab", "c")),
            fingerprint(&("a", "bc")),
            fingerprint(&vec![vec![1], vec![]]),
            fingerprint(&vec![vec![], vec![1]]),
            fingerprint(&Ok::<u8, u8>(1)),
            fingerprint(&Err::<u8, u8>(1)),
        ];
        assert_eq!(HashSet::<u128>::from_iter(all.into_iter().flatten()).len(), all.len());
        let map = |last: u32| {
            HashMap::<u32, HashSet<u32>>::from_iter((0..50).map(|n| (n, (n..last).collect())))
        };
        assert_eq!(fingerprint(&map(60)), fingerprint(&map(60)));
        assert_ne!(fingerprint(&map(60)), fingerprint(&map(61)));
    }
}
