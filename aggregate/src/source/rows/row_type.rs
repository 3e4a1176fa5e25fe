//! Finds out which columns a row type reads. Its `Deserialize` is run only until it has answered one question, and is
//! never given a value, so none of the type's own checks run.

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
    /// The column that each member takes, in order, if the caller named them with `columns`.
    pub(super) columns: Option<ColumnNames>,
    /// Whether the row is a single value with no members.
    #[cfg(feature = "json")]
    pub(crate) is_single: bool,
    /// For each field of a struct, its name and its aliases.
    pub(crate) fields: Vec<Vec<&'static str>>,
    /// Whether the type accepts its fields as a sequence, which is quicker than a map.
    pub(super) takes_list: bool,
    /// Whether serde's own code reads the fields, and so is sure to propagate a field's error.
    pub(super) passes_errors_on: bool,
    /// The first field that cannot be absent. Serde reports only one missing field at a time, so any others are found
    /// when the first row is read.
    pub(super) required: Option<&'static str>,
    /// Whether the type is a struct with `#[serde(flatten)]`, which does not list its fields.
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
        // Serde lists a field's aliases next to its name, and its derive reads them all as one variant of a private
        // enum. So neighbouring names that give the same variant belong to one field.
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
            // A derived struct asks for a map only if it has a flattened field.
            has_flatten: is_derived && shape == RowShape::Map,
            refuses: |key| ask::<S>(Question::Key(Some(key))).was_refused.get(),
            #[cfg(feature = "csv")]
            starts_with_number: first.is_number.get(),
        }
    }

    /// Sets the names that the caller gave to `columns`. There must be one for each member.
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

    /// Whether the row looks for columns by name: by a struct's fields, or by the names given to `columns`.
    pub(crate) fn has_names(&self) -> bool {
        matches!(self.shape, RowShape::Struct(_)) || self.columns.is_some()
    }

    /// Whether the row needs the columns' names, either to find its columns or as the keys of a map.
    pub(crate) fn uses_names(&self) -> bool {
        self.has_names() || self.shape == RowShape::Map
    }

    /// The number of columns that the row reads, or `None` if it reads all of them.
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
    /// Returns this row type without the fields that partition `folders` supply, since a file's header need not have
    /// those.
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

    /// Whether the row is a map, which takes whatever columns the input has.
    pub(crate) fn is_map(&self) -> bool {
        self.shape == RowShape::Map
    }

    pub(crate) fn has_flatten(&self) -> bool {
        self.has_flatten
    }

    /// Whether the first value that the row reads is a primitive number or a decimal.
    pub(crate) fn starts_with_number(&self) -> bool {
        self.starts_with_number
    }
}

#[derive(Clone, Copy)]
enum Question<'a> {
    /// Which shape does the type ask the deserializer for, and which does its first member ask for?
    Shape,
    /// What does the type do with a map that has only this key, or with an empty map?
    Key(Option<&'a str>),
}

#[derive(Default)]
struct Answers {
    shape: Cell<Option<RowShape>>,
    has_members: Cell<bool>,
    took_list: Cell<bool>,
    is_number: Cell<bool>,
    has_derived_key: Cell<bool>,
    /// A hash of the key's enum variant, which identifies the field that the key names.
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
    /// Records the shape if it is the first one found, and returns whether it was. The first is the row's own shape,
    /// and any later one is a member's.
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
        // A field's own `Deserialize` may unwrap the error that ends the question, so only plain values are run. The
        // answer is only used to tell whether the first value is a number.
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
