//! What a row type reads. Its `Deserialize` is run up to each answer and is given no value, so none of
//! its checks run.

use std::any::type_name;
use std::cell::Cell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::de::value::StrDeserializer;
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor,
};

use super::row_error::{Cause, RowError};
use super::{ColumnNames, ReadError, ReadErrorKind};
use crate::known_types::Known;
use crate::known_types::derived_key::is_derived_key;

type Names = &'static [&'static str];

#[derive(Debug, Clone)]
pub(crate) struct RowType {
    pub(super) shape: RowShape,
    /// The columns that its members take in their order, if the caller has named them.
    pub(super) columns: Option<ColumnNames>,
    /// Whether it is one value, and has no members.
    #[cfg(feature = "json")]
    pub(crate) is_single: bool,
    /// For each field of a struct, its name and its aliases.
    pub(crate) fields: Vec<Vec<&'static str>>,
    /// Whether it takes its fields as a list, which is the quick way.
    pub(super) takes_list: bool,
    /// Whether serde's own code reads its fields, and so is sure to pass on an error.
    pub(super) passes_errors_on: bool,
    /// The first field that cannot be absent. The first row finds any other.
    pub(super) required: Option<&'static str>,
    /// Whether it is a struct with `#[serde(flatten)]`, which does not list its fields.
    pub(super) has_flatten: bool,
    /// Whether a struct refuses a key, as it does under `#[serde(deny_unknown_fields)]`.
    pub(super) refuses: fn(&str) -> bool,
    #[cfg(feature = "csv")]
    starts_with_number: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RowShape {
    Struct(Names),
    /// A tuple, or a single value.
    Members(usize),
    /// Every column, in order.
    List,
    /// Every column, under its name.
    Map,
}

impl RowType {
    pub(crate) fn of<'de, S: Deserialize<'de>>() -> Self {
        let first = ask::<S>(Question::Shape);
        let shape = first.shape.get().unwrap_or(RowShape::Map);
        let names = if let RowShape::Struct(names) = shape { names } else { &[] };
        // Serde lists a field's aliases beside its name, and reads them all as one variant of an enum.
        let empty = ask::<S>(Question::Key(None));
        let is_derived = empty.has_derived_key.get();
        let variant = |name: &str| ask::<S>(Question::Key(Some(name))).variant.get();
        let fields = names.chunk_by(|a, b| is_derived && variant(a) == variant(b));
        Self {
            shape,
            columns: None,
            #[cfg(feature = "json")]
            is_single: shape == RowShape::Members(1) && !first.has_members.get(),
            fields: fields.map(<[&str]>::to_vec).collect(),
            takes_list: !matches!(shape, RowShape::Struct(_))
                || (is_derived && first.took_list.get()),
            passes_errors_on: is_derived || type_name::<S>().starts_with('('),
            required: empty.required.get(),
            has_flatten: is_derived && shape == RowShape::Map,
            refuses: |key| ask::<S>(Question::Key(Some(key))).was_refused.get(),
            #[cfg(feature = "csv")]
            starts_with_number: first.is_number.get(),
        }
    }

    /// Gives it the names of `columns`, which must be one for each member.
    pub(crate) fn with_columns(self, columns: Option<&ColumnNames>) -> Result<Self, ReadError> {
        let Some(names) = columns else { return Ok(self) };
        let cause = match self.width() {
            _ if self.shape == RowShape::Map => {
                "`columns` needs a row that is a tuple, a single value, a `Vec`, or a struct with no `flatten`".to_owned()
            }
            _ if names.is_empty() => "`columns` was given no name".to_owned(),
            Some(width) if width != names.len() => {
                format!("`columns` names {names:?}, but the row type takes {width}")
            }
            _ => return Ok(Self { columns: Some(names.clone()), ..self }),
        };
        Err(ReadError::new(ReadErrorKind::InvalidOption, cause))
    }

    /// One name for each field of a struct.
    #[cfg(all(feature = "arrow-60", feature = "serde"))]
    pub(crate) fn first_names(&self) -> Vec<&'static str> {
        self.fields.iter().map(|names| names[0]).collect()
    }

    /// Whether it looks for certain names: those of a struct's fields, or of `columns`.
    pub(crate) fn has_names(&self) -> bool {
        matches!(self.shape, RowShape::Struct(_)) || self.columns.is_some()
    }

    /// Whether it takes the names of the columns, or its fields look for them.
    pub(crate) fn uses_names(&self) -> bool {
        self.has_names() || self.shape == RowShape::Map
    }

    /// How many columns it reads, unless it reads all.
    pub(crate) fn width(&self) -> Option<usize> {
        match self.shape {
            RowShape::Struct(_) => Some(self.fields.len()),
            RowShape::Members(len) => Some(len),
            RowShape::List | RowShape::Map => self.columns.as_ref().map(|names| names.len()),
        }
    }
}

#[cfg(feature = "csv")]
impl RowType {
    /// Less the fields that `folders` name, for a header need not have those.
    pub(crate) fn without(&self, folders: &[String]) -> Self {
        let is_own = |name: &str| !folders.iter().any(|key| key == name);
        let mut less = self.clone();
        match &self.columns {
            Some(names) => {
                let left: ColumnNames = names.iter().filter(|name| is_own(name)).cloned().collect();
                less.fields.truncate(left.len());
                if let RowShape::Members(len) = &mut less.shape {
                    *len = left.len();
                }
                less.columns = Some(left);
            }
            None => less.fields.retain(|names| names.iter().all(|name| is_own(name))),
        }
        less
    }

    /// Whether its fields are the input's columns, whichever those are.
    pub(crate) fn is_map(&self) -> bool {
        self.shape == RowShape::Map
    }

    pub(crate) fn has_flatten(&self) -> bool {
        self.has_flatten
    }

    /// Whether the first value that it reads is a primitive number or a decimal.
    pub(crate) fn starts_with_number(&self) -> bool {
        self.starts_with_number
    }
}

#[derive(Clone, Copy)]
enum Question<'a> {
    /// What does it ask for, and then what does its first member?
    Shape,
    /// What does it make of a map with this key, or with none?
    Key(Option<&'a str>),
}

#[derive(Default)]
struct Answers {
    shape: Cell<Option<RowShape>>,
    has_members: Cell<bool>,
    took_list: Cell<bool>,
    is_number: Cell<bool>,
    has_derived_key: Cell<bool>,
    /// Stands for the field that the key names.
    variant: Cell<u64>,
    was_refused: Cell<bool>,
    required: Cell<Option<&'static str>>,
}

fn ask<'de, S: Deserialize<'de>>(question: Question<'_>) -> Answers {
    let answers = Answers::default();
    let _ = S::deserialize(Introspector(question, &answers));
    answers
}

#[derive(Clone, Copy)]
struct Introspector<'a>(Question<'a>, &'a Answers);

fn stop<T>() -> Result<T, RowError> {
    Err(RowError::custom("the type was only asked what it reads"))
}

impl Introspector<'_> {
    /// Notes the shape, and says whether it is that of the row and not of a member.
    fn found(self, shape: RowShape) -> bool {
        let is_outermost = self.1.shape.get().is_none();
        self.1.shape.set(self.1.shape.get().or(Some(shape)));
        is_outermost
    }

    fn members<'de, V: Visitor<'de>>(
        self,
        shape: RowShape,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        let is_outermost = self.found(shape);
        self.1.has_members.set(self.1.has_members.get() || is_outermost);
        let visited = match (is_outermost, self.0, shape) {
            (true, Question::Shape, RowShape::Struct(_) | RowShape::Members(_)) => {
                visitor.visit_seq(self)
            }
            (true, Question::Key(_), RowShape::Struct(_) | RowShape::Map) => {
                visitor.visit_map(self)
            }
            _ => stop(),
        };
        if let Err(Cause::NoField(name)) = visited.map_err(|error| *error.0) {
            self.1.required.set(Some(name));
        }
        stop()
    }

    fn single<'de, V: Visitor<'de>>(self, is_number: bool) -> Result<V::Value, RowError> {
        self.found(RowShape::Members(1));
        self.1.is_number.set(is_number || Known::of_visitor::<V>().is_some_and(Known::is_decimal));
        stop()
    }
}

macro_rules! singles {
    ($($is_number:literal: $($method:ident($($type:ty),*))*;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, $(_: $type,)* _: V) -> Result<V::Value, RowError> {
            self.single::<V>($is_number)
        }
    )*)*};
}

impl<'de> Deserializer<'de> for Introspector<'_> {
    type Error = RowError;

    singles! {
        true: deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
            deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
            deserialize_f32() deserialize_f64();
        false: deserialize_bool() deserialize_char() deserialize_str() deserialize_string()
            deserialize_bytes() deserialize_byte_buf() deserialize_unit() deserialize_identifier()
            deserialize_ignored_any() deserialize_unit_struct(&str) deserialize_enum(&str, Names);
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.found(RowShape::Members(1));
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        names: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        self.members(RowShape::Struct(names), visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        self.members(RowShape::Members(len), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        self.members(RowShape::Members(len), visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.members(RowShape::List, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, RowError> {
        self.members(RowShape::Map, visitor)
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, RowError> {
        if Known::of_visitor::<V>().is_some_and(Known::reads_text) {
            return self.single::<V>(false);
        }
        self.found(RowShape::List);
        stop()
    }
}

impl<'de> SeqAccess<'de> for Introspector<'_> {
    type Error = RowError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, RowError> {
        self.1.took_list.set(true);
        // A field's own code may well unwrap the error, so it is not run. Nor does it matter to a name.
        if is_plain_value::<S::Value>() {
            seed.deserialize(*self)?;
        }
        stop()
    }
}

/// Whether a type is a primitive or a known one, perhaps in an `Option`.
fn is_plain_value<T>() -> bool {
    let name = type_name::<T>().trim_start_matches("core::option::Option<");
    !name.contains("::") || Known::of_type::<T>().is_some()
}

impl<'de> MapAccess<'de> for Introspector<'_> {
    type Error = RowError;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, RowError> {
        self.1.has_derived_key.set(is_derived_key::<S::Value>());
        let Question::Key(Some(name)) = self.0 else { return Ok(None) };
        match seed.deserialize(StrDeserializer::<RowError>::new(name)) {
            Ok(key) => self.1.variant.set(
                BuildHasherDefault::<DefaultHasher>::default()
                    .hash_one(std::mem::discriminant(&key)),
            ),
            Err(_) => self.1.was_refused.set(true),
        }
        stop()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, _: S) -> Result<S::Value, RowError> {
        stop()
    }
}
