//! How an aggregator's state goes through serde.
//!
//! The forms are part of stored format 1, and must never change. `docs/storage.md` lists them.

pub(crate) mod lossless;
pub(crate) mod ordered;

pub(crate) use lossless::{Lossless, Stored};

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, Error, Unexpected, Visitor};

/// The start of a [`FormVisitor`]'s `expecting` message, by which a tracer recognises that visitor.
pub(crate) const STATE_PREFIX: &str = "the stored state of ";

/// The character that a tracer gives a `FormVisitor` to ask for its placeholder value.
pub(crate) const PLACEHOLDER: char = '\u{FFFC}';

/// Reads an aggregator that is stored as a newtype round a plain `Form`. The fields are those of `stored_as!`.
pub(crate) struct FormVisitor<A, Form, Parts> {
    pub(crate) name: &'static str,
    pub(crate) from_form: fn(Form) -> Result<A, &'static str>,
    pub(crate) placeholder: fn() -> A,
    pub(crate) parameters: fn() -> String,
    pub(crate) holds: PhantomData<Parts>,
}

impl<'de, A, Form: Deserialize<'de>, Parts: Deserialize<'de>> Visitor<'de>
    for FormVisitor<A, Form, Parts>
{
    type Value = A;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{STATE_PREFIX}{}{}", self.name, (self.parameters)())
    }

    #[inline]
    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<A, D::Error> {
        let checked = (self.from_form)(Form::deserialize(deserializer)?);
        checked.map_err(|broken| {
            D::Error::custom(format_args!("not a valid `{}`: {broken}", self.name))
        })
    }

    // Only the tracer of `partial` calls `visit_some` and `visit_char`. It cannot invent a form that passes the checks,
    // so both return the placeholder. `visit_some` first lets it trace the types that the aggregator holds, and
    // `visit_char` is for when it needs only a value.

    fn visit_some<D: Deserializer<'de>>(self, tracer: D) -> Result<A, D::Error> {
        Parts::deserialize(tracer).map(|_| (self.placeholder)())
    }

    fn visit_char<E: Error>(self, found: char) -> Result<A, E> {
        (found == PLACEHOLDER)
            .then(self.placeholder)
            .ok_or_else(|| E::invalid_type(Unexpected::Char(found), &self))
    }
}

/// `Err(broken)` unless the invariant `holds`.
pub(crate) fn require(holds: bool, broken: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(broken) }
}

/// The total of some counts, or an error if it overflows `u64`.
pub(crate) fn total(counts: impl IntoIterator<Item = u64>) -> Result<u64, &'static str> {
    counts
        .into_iter()
        .try_fold(0, u64::checked_add)
        .ok_or("its counts add up to more than `u64` holds")
}

/// Implements both serde traits for an aggregator, which is stored as a newtype with its own name.
///
/// | Argument | Is |
/// |---|---|
/// | `holds` | the user's types inside it, whose shapes are part of its own |
/// | `parameters` | the constants that are part of its type, as text for its shape |
/// | `placeholder` | a function that gives any value of it, for the tracer |
/// | `write` | the generics of `Serialize`, whose serializer is named `S`, and the form that is written |
/// | `read` | the generics of `Deserialize<'de>`, and a function that checks a form or names the broken invariant |
///
/// The short spelling is for a type with no generics, which has the functions `form` and `from_form`.
macro_rules! stored_as {
    ($type:ident, $form:ty, $placeholder:expr) => {
        stored_as! {
            $type<>,
            holds: (),
            placeholder: $placeholder,
            write: [] |own| $crate::stored_form::Lossless::<_>(own.form()),
            read: [] |form: $crate::stored_form::Lossless<$form>| Self::from_form(form.0),
        }
    };
    (
        $type:ident<$($argument:ident),*>,
        holds: $parts:ty,
        $(parameters: $parameters:expr,)?
        placeholder: $placeholder:expr,
        write: [$($to_write:tt)*] |$own:ident| $form:expr,
        read: [$($to_read:tt)*] $from_form:expr,
    ) => {
        impl<$($to_write)*> serde::Serialize for $type<$($argument),*> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $own = self;
                serializer.serialize_newtype_struct(stringify!($type), &$form)
            }
        }

        impl<'de, $($to_read)*> serde::Deserialize<'de> for $type<$($argument),*> {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let visitor = $crate::stored_form::FormVisitor::<Self, _, $parts> {
                    name: stringify!($type),
                    from_form: $from_form,
                    placeholder: $placeholder,
                    parameters: || String::new() $(+ &$parameters)?,
                    holds: std::marker::PhantomData,
                };
                deserializer.deserialize_newtype_struct(visitor.name, visitor)
            }
        }
    };
}
pub(crate) use stored_as;
