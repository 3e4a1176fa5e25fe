//! How an aggregator's state goes through serde.
//!
//! The forms are part of stored format 1, and must never change. `docs/storage.md` lists them.

pub(crate) mod lossless;
pub(crate) mod ordered;

pub(crate) use lossless::{Lossless, Stored};

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, Error, Unexpected, Visitor};

/// How the visitor of a [`FormVisitor`] starts its `expecting`, by which a tracer knows it.
pub(crate) const STATE_PREFIX: &str = "the stored state of ";

/// What a tracer gives that visitor when any value will do.
pub(crate) const PLACEHOLDER: char = '\u{FFFC}';

/// Reads an aggregator that is stored as a newtype round a plain `Form`, and checked when read.
///
/// `Parts` holds the user's types in it, whose shapes are part of its own.
pub(crate) struct FormVisitor<A, Form, Parts = ()> {
    name: &'static str,
    /// Checks the form, and names the invariant that it breaks.
    from_form: fn(Form) -> Result<A, &'static str>,
    placeholder: fn() -> A,
    /// The constants that are part of its type.
    parameters: fn() -> String,
    parts: PhantomData<Parts>,
}

impl<'de, A, Form: Deserialize<'de>, Parts: Deserialize<'de>> FormVisitor<A, Form, Parts> {
    pub(crate) fn new(
        name: &'static str,
        from_form: fn(Form) -> Result<A, &'static str>,
        placeholder: fn() -> A,
    ) -> Self {
        Self { name, from_form, placeholder, parameters: String::new, parts: PhantomData }
    }

    pub(crate) fn with_parameters(self, parameters: fn() -> String) -> Self {
        Self { parameters, ..self }
    }

    #[inline]
    pub(crate) fn read<D: Deserializer<'de>>(self, deserializer: D) -> Result<A, D::Error> {
        deserializer.deserialize_newtype_struct(self.name, self)
    }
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

    // Only the tracer of `partial` calls the next two.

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

/// The total of some counts, which must itself be a count.
pub(crate) fn total(counts: impl IntoIterator<Item = u64>) -> Result<u64, &'static str> {
    counts
        .into_iter()
        .try_fold(0, u64::checked_add)
        .ok_or("its counts add up to more than `u64` holds")
}

/// Implements both serde traits for an aggregator with no type parameters, from its
/// `form(&self) -> Form` and `from_form`.
macro_rules! stored_as {
    ($type:ident, $form:ty, $placeholder:expr) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_newtype_struct(
                    stringify!($type),
                    &$crate::stored_form::Lossless::<_>(self.form()),
                )
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let from_form =
                    |form: $crate::stored_form::Lossless<$form>| Self::from_form(form.0);
                $crate::stored_form::FormVisitor::<_, _>::new(
                    stringify!($type),
                    from_form,
                    $placeholder,
                )
                .read(deserializer)
            }
        }
    };
}
pub(crate) use stored_as;
