//! A serializer that changes the few values that need it, and wraps whatever is nested.

use serde::ser::{self, Serialize, Serializer};

use super::Lossless;
use super::json_number::{self, MaybeNumber};

/// Wraps a serializer, or the state of one of its compound values.
pub(super) struct Writer<S, const WHOLE: bool>(pub(super) S);

macro_rules! plain {
    ($($method:ident($($name:ident: $type:ty),*);)*) => {$(
        #[inline]
        fn $method(self $(, $name: $type)*) -> Result<S::Ok, S::Error> {
            self.0.$method($($name),*)
        }
    )*};
}

macro_rules! floats {
    ($($method:ident($type:ty);)*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Result<S::Ok, S::Error> {
            if self.0.is_human_readable() && !value.is_finite() {
                return self.0.collect_str(&value);
            }
            // The bits of a computed NaN depend on the CPU, and the stored bytes must not.
            self.0.$method(if value.is_nan() { <$type>::NAN } else { value })
        }
    )*};
}

macro_rules! wrappers {
    ($($method:ident($($name:ident: $type:ty),*);)*) => {$(
        #[inline]
        fn $method<T: Serialize + ?Sized>(self $(, $name: $type)*, value: &T) -> Result<S::Ok, S::Error> {
            self.0.$method($($name,)* &Lossless::<_, WHOLE>(value))
        }
    )*};
}

macro_rules! compounds {
    ($($kind:ident $method:ident($($name:ident: $type:ty),*);)*) => {$(
        type $kind = Writer<S::$kind, WHOLE>;

        #[inline]
        fn $method(self $(, $name: $type)*) -> Result<Self::$kind, S::Error> {
            self.0.$method($($name),*).map(Writer)
        }
    )*};
}

type Name = &'static str;

impl<S: Serializer, const WHOLE: bool> Serializer for Writer<S, WHOLE> {
    type Ok = S::Ok;
    type Error = S::Error;

    floats! { serialize_f32(f32); serialize_f64(f64); }

    plain! {
        serialize_i8(v: i8); serialize_i16(v: i16); serialize_i32(v: i32); serialize_i64(v: i64);
        serialize_u8(v: u8); serialize_u16(v: u16); serialize_u32(v: u32); serialize_u64(v: u64);
        serialize_i128(v: i128); serialize_u128(v: u128); serialize_bool(v: bool);
        serialize_char(v: char); serialize_str(v: &str); serialize_bytes(v: &[u8]);
        serialize_none(); serialize_unit(); serialize_unit_struct(name: Name);
        serialize_unit_variant(name: Name, index: u32, variant: Name);
    }

    wrappers! {
        serialize_newtype_struct(name: Name);
        serialize_newtype_variant(name: Name, index: u32, variant: Name);
    }

    compounds! {
        SerializeSeq serialize_seq(len: Option<usize>);
        SerializeMap serialize_map(len: Option<usize>);
        SerializeTuple serialize_tuple(len: usize);
        SerializeTupleStruct serialize_tuple_struct(name: Name, len: usize);
        SerializeTupleVariant serialize_tuple_variant(name: Name, index: u32, variant: Name, len: usize);
        SerializeStructVariant serialize_struct_variant(name: Name, index: u32, variant: Name, len: usize);
    }

    type SerializeStruct = MaybeNumber<S, Writer<S::SerializeStruct, WHOLE>>;

    #[inline]
    fn serialize_struct(self, name: Name, len: usize) -> Result<Self::SerializeStruct, S::Error> {
        if WHOLE && name == json_number::NAME {
            return Ok(MaybeNumber::Number(self.0, String::new()));
        }
        self.0.serialize_struct(name, len).map(|fields| MaybeNumber::Other(Writer(fields)))
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<S::Ok, S::Error> {
        if WHOLE && is_nil(value) {
            return Err(ser::Error::custom(
                "a `Some` holds a null value, and would read back as `None`; use `Nullable`, or a struct with a named field",
            ));
        }
        self.0.serialize_some(&Lossless::<_, WHOLE>(value))
    }

    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}

/// Whether MessagePack writes a value as it writes `None`. The buffer holds one byte, so writing any longer value fails
/// early.
fn is_nil<T: Serialize + ?Sized>(value: &T) -> bool {
    let mut first = [0_u8];
    rmp_serde::encode::write(&mut first.as_mut_slice(), value).is_ok() && first == [0xc0]
}

macro_rules! members {
    ($($kind:ident: $($method:ident($($key:ident)?))*;)*) => {$(
        impl<S: ser::$kind, const WHOLE: bool> ser::$kind for Writer<S, WHOLE> {
            type Ok = S::Ok;
            type Error = S::Error;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), S::Error> {
                    self.0.$method($($key,)? &Lossless::<_, WHOLE>(value))
                }
            )*

            #[inline]
            fn end(self) -> Result<S::Ok, S::Error> {
                self.0.end()
            }
        }
    )*};
}

members! {
    SerializeSeq: serialize_element();
    SerializeMap: serialize_key() serialize_value();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeStruct: serialize_field(key);
    SerializeStructVariant: serialize_field(key);
}
