//! Finds a `Decimal` among the values that go through serde, to store it as text in every build.
//!
//! Any crate in a program can turn on a feature of `rust_decimal` that makes it write a float. By the
//! time a serializer sees that float the digits are gone, so the value has to be caught before.

#[cfg(not(feature = "rust_decimal"))]
pub(crate) use absent::{asks_for_a_float, is, to_text};
#[cfg(feature = "rust_decimal")]
pub(crate) use present::{asks_for_a_float, is, to_text};

#[cfg(feature = "rust_decimal")]
mod present {
    use rust_decimal::Decimal;
    use serde::de::value::Error;
    use serde::de::{Deserialize, Deserializer, Error as _, Visitor};

    #[inline]
    pub(crate) fn is<T: ?Sized>() -> bool {
        typeid::of::<T>() == typeid::of::<Decimal>()
    }

    /// The text of a `Decimal`, or of a reference to one. Serializing a list of references nests them three deep.
    #[inline]
    pub(crate) fn to_text<T: ?Sized>(value: &T) -> Option<String> {
        let decimal = (cast::<T, Decimal>(value).copied())
            .or_else(|| cast::<T, &Decimal>(value).map(|decimal| **decimal))
            .or_else(|| cast::<T, &&Decimal>(value).map(|decimal| ***decimal))
            .or_else(|| cast::<T, &&&Decimal>(value).map(|decimal| ****decimal));
        decimal.map(|decimal| decimal.to_string())
    }

    /// A type whose only lifetime is `'a`, in which it is covariant.
    trait Within<'a> {}

    impl Within<'_> for Decimal {}
    impl<'a, D: Within<'a>> Within<'a> for &'a D {}

    /// `Any` cannot do this, since serde's values need not be `'static`.
    #[inline]
    #[allow(unsafe_code)]
    fn cast<'a, T: ?Sized, D: Within<'a>>(value: &'a T) -> Option<&'a D> {
        // SAFETY: `T` and `D` differ at most in their lifetimes. Those of `T` outlive `'a`, and `D`
        // only shortens them to `'a`.
        (typeid::of::<T>() == typeid::of::<D>())
            .then(|| unsafe { &*std::ptr::from_ref(value).cast() })
    }

    /// Whether, with the features of this build, `Decimal` calls `deserialize_f64`.
    pub(crate) fn asks_for_a_float() -> bool {
        struct OnlyFloat;

        impl<'de> Deserializer<'de> for OnlyFloat {
            type Error = Error;

            fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
                visitor.visit_f64(1.0)
            }

            fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
                Err(Error::custom(""))
            }

            serde::forward_to_deserialize_any! {
                bool i8 i16 i32 i64 u8 u16 u32 u64 f32 char str string bytes byte_buf option unit
                unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
            }
        }
        <Decimal as Deserialize>::deserialize(OnlyFloat).is_ok()
    }
}

#[cfg(not(feature = "rust_decimal"))]
#[allow(clippy::extra_unused_type_parameters)]
mod absent {
    pub(crate) fn is<T: ?Sized>() -> bool {
        false
    }

    pub(crate) fn to_text<T: ?Sized>(_: &T) -> Option<String> {
        None
    }

    pub(crate) fn asks_for_a_float() -> bool {
        false
    }
}
