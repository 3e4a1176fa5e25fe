//! A serializer that changes only floats, and wraps whatever is nested.

use serde::ser::{self, Serialize, Serializer};

use super::Lossless;

/// Wraps a serializer, or the state of one of its compound values.
pub(super) struct Writer<S>(pub(super) S);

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
            self.0.$method($($name,)* &Lossless(value))
        }
    )*};
}

macro_rules! compounds {
    ($($kind:ident $method:ident($($name:ident: $type:ty),*);)*) => {$(
        type $kind = Writer<S::$kind>;

        #[inline]
        fn $method(self $(, $name: $type)*) -> Result<Self::$kind, S::Error> {
            self.0.$method($($name),*).map(Writer)
        }
    )*};
}

type Name = &'static str;

impl<S: Serializer> Serializer for Writer<S> {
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
        serialize_some();
        serialize_newtype_struct(name: Name);
        serialize_newtype_variant(name: Name, index: u32, variant: Name);
    }

    compounds! {
        SerializeSeq serialize_seq(len: Option<usize>);
        SerializeMap serialize_map(len: Option<usize>);
        SerializeTuple serialize_tuple(len: usize);
        SerializeTupleStruct serialize_tuple_struct(name: Name, len: usize);
        SerializeStruct serialize_struct(name: Name, len: usize);
        SerializeTupleVariant serialize_tuple_variant(name: Name, index: u32, variant: Name, len: usize);
        SerializeStructVariant serialize_struct_variant(name: Name, index: u32, variant: Name, len: usize);
    }

    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}

macro_rules! members {
    ($($kind:ident: $($method:ident($($key:ident)?))*;)*) => {$(
        impl<S: ser::$kind> ser::$kind for Writer<S> {
            type Ok = S::Ok;
            type Error = S::Error;

            $(
                #[inline]
                fn $method<T: Serialize + ?Sized>(&mut self, $($key: Name,)? value: &T) -> Result<(), S::Error> {
                    self.0.$method($($key,)? &Lossless(value))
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
