//! A deserializer that wraps another, changes how a few requests are answered, and wraps every nested value too.

use std::fmt;

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor,
};

/// How a [`DeAdapter`] differs from the deserializer that it wraps.
pub(crate) trait Changes<'de>: Copy {
    /// Whether the keys of maps are wrapped too.
    const REACHES_KEYS: bool = false;

    /// Whether the visitor `V` produces a decimal.
    fn is_decimal<V: Visitor<'de>>() -> bool;

    /// Answers a type that asks for text.
    #[inline]
    fn text<D: Deserializer<'de>, V: Visitor<'de>>(
        self,
        from: D,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        from.deserialize_str(DeAdapter(visitor, self))
    }

    /// Answers a type that calls `deserialize_any`, and a `Decimal` that asks for a float.
    fn any<D: Deserializer<'de>, V: Visitor<'de>>(
        self,
        from: D,
        visitor: V,
    ) -> Result<V::Value, D::Error>;

    /// Answers a type that asks for a float. `plainly` passes that request on unchanged.
    #[inline]
    fn float<D: Deserializer<'de>, V: Visitor<'de>>(
        self,
        from: D,
        visitor: V,
        plainly: impl FnOnce(D, V) -> Result<V::Value, D::Error>,
    ) -> Result<V::Value, D::Error> {
        plainly(from, visitor)
    }

    /// Turns a transient string into one that lives as long as the input, if it can, so that a type may borrow it.
    #[inline]
    fn keep(self, _: &str) -> Option<&'de str> {
        None
    }
}

/// Wraps a deserializer, or anything through which a nested one is reached.
pub(crate) struct DeAdapter<T, C>(pub(crate) T, pub(crate) C);

type Name = &'static str;
type Names = &'static [&'static str];

macro_rules! leaves {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
            self.0.$method(visitor)
        }
    )*};
}

macro_rules! floats {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
            if C::is_decimal::<V>() {
                return self.deserialize_any(visitor);
            }
            self.1.float(self.0, visitor, |from, visitor| from.$method(visitor))
        }
    )*};
}

macro_rules! nested {
    ($($method:ident($($name:ident: $type:ty),*);)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($name: $type,)* visitor: V) -> Result<V::Value, Self::Error> {
            self.0.$method($($name,)* DeAdapter(visitor, self.1))
        }
    )*};
}

impl<'de, D: Deserializer<'de>, C: Changes<'de>> Deserializer<'de> for DeAdapter<D, C> {
    type Error = D::Error;

    floats!(deserialize_f32 deserialize_f64);

    leaves! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
        deserialize_bool deserialize_char deserialize_string deserialize_bytes
        deserialize_byte_buf deserialize_unit deserialize_ignored_any
    }

    nested! {
        deserialize_identifier(); deserialize_option(); deserialize_seq(); deserialize_map(); deserialize_tuple(len: usize);
        deserialize_unit_struct(name: Name); deserialize_newtype_struct(name: Name);
        deserialize_tuple_struct(name: Name, len: usize);
        deserialize_struct(name: Name, fields: Names);
        deserialize_enum(name: Name, variants: Names);
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.1.text(self.0, visitor)
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.1.any(self.0, visitor)
    }

    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}

macro_rules! visits {
    ($($method:ident($($name:ident: $type:ty)?);)*) => {$(
        #[inline]
        fn $method<E: Error>(self $(, $name: $type)?) -> Result<V::Value, E> {
            self.0.$method($($name)?)
        }
    )*};
}

macro_rules! visits_nested {
    ($($method:ident: $access:ident;)*) => {$(
        #[inline]
        fn $method<A: $access<'de>>(self, access: A) -> Result<V::Value, A::Error> {
            self.0.$method(DeAdapter(access, self.1))
        }
    )*};
}

impl<'de, V: Visitor<'de>, C: Changes<'de>> Visitor<'de> for DeAdapter<V, C> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    // A format may answer with another type than was asked for.
    visits! {
        visit_none(); visit_unit(); visit_bool(v: bool); visit_char(v: char);
        visit_i64(v: i64); visit_i128(v: i128); visit_u64(v: u64); visit_u128(v: u128);
        visit_f32(v: f32); visit_f64(v: f64);
        visit_string(v: String); visit_borrowed_str(v: &'de str);
        visit_bytes(v: &[u8]); visit_borrowed_bytes(v: &'de [u8]);
    }

    #[inline]
    fn visit_str<E: Error>(self, text: &str) -> Result<V::Value, E> {
        match self.1.keep(text) {
            Some(kept) => self.0.visit_borrowed_str(kept),
            None => self.0.visit_str(text),
        }
    }

    visits_nested! {
        visit_some: Deserializer;
        visit_newtype_struct: Deserializer;
        visit_seq: SeqAccess;
        visit_map: MapAccess;
        visit_enum: EnumAccess;
    }
}

impl<'de, S: DeserializeSeed<'de>, C: Changes<'de>> DeserializeSeed<'de> for DeAdapter<S, C> {
    type Value = S::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<S::Value, D::Error> {
        self.0.deserialize(DeAdapter(deserializer, self.1))
    }
}

impl<'de, A: SeqAccess<'de>, C: Changes<'de>> SeqAccess<'de> for DeAdapter<A, C> {
    type Error = A::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.0.next_element_seed(DeAdapter(seed, self.1))
    }

    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint()
    }
}

impl<'de, A: MapAccess<'de>, C: Changes<'de>> MapAccess<'de> for DeAdapter<A, C> {
    type Error = A::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        if C::REACHES_KEYS {
            self.0.next_key_seed(DeAdapter(seed, self.1))
        } else {
            self.0.next_key_seed(seed)
        }
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.0.next_value_seed(DeAdapter(seed, self.1))
    }
}

impl<'de, A: EnumAccess<'de>, C: Changes<'de>> EnumAccess<'de> for DeAdapter<A, C> {
    type Error = A::Error;
    type Variant = DeAdapter<A::Variant, C>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        self.0.variant_seed(seed).map(|(name, variant)| (name, DeAdapter(variant, self.1)))
    }
}

impl<'de, A: VariantAccess<'de>, C: Changes<'de>> VariantAccess<'de> for DeAdapter<A, C> {
    type Error = A::Error;

    nested! { tuple_variant(len: usize); struct_variant(fields: Names); }

    fn unit_variant(self) -> Result<(), A::Error> {
        self.0.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        self.0.newtype_variant_seed(DeAdapter(seed, self.1))
    }
}
