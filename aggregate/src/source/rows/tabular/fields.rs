//! Finds the fields of a row type, and the columns that they name.

use std::cell::Cell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::de::value::StrDeserializer;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::source::rows::{ReadError, ReadErrorKind};

type Names = &'static [&'static str];

/// The error of the deserializers of rows.
#[derive(Debug)]
pub(crate) struct RowError(pub(crate) Box<Cause>);

#[derive(Debug)]
pub(crate) enum Cause {
    Read(ReadError),
    /// A struct was given no value for the field at this position, or with this name.
    NoMember(usize),
    NoField(&'static str),
    /// The row was read only to learn something about its type.
    Trial,
}

impl From<Cause> for RowError {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self(Box::new(cause))
    }
}

impl From<ReadError> for RowError {
    #[cold]
    fn from(error: ReadError) -> Self {
        Cause::Read(error).into()
    }
}

impl de::Error for RowError {
    #[cold]
    fn custom<T: std::fmt::Display>(cause: T) -> Self {
        ReadError::new(ReadErrorKind::BadRow, cause).into()
    }

    fn invalid_length(len: usize, _: &dyn de::Expected) -> Self {
        Cause::NoMember(len).into()
    }

    fn missing_field(name: &'static str) -> Self {
        Cause::NoField(name).into()
    }
}

impl std::fmt::Display for RowError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &*self.0 {
            Cause::Read(error) => error.fmt(f),
            Cause::NoMember(len) => write!(f, "the type does not take a length of {len}"),
            Cause::NoField(name) => write!(f, "the field `{name}` is missing"),
            Cause::Trial => f.write_str("the value was not read"),
        }
    }
}

impl std::error::Error for RowError {}

impl RowError {
    /// As the error of one cell, where a lacking member or field is the cell's own.
    #[cold]
    pub(crate) fn of_cell(self, place: impl FnOnce(ReadError) -> ReadError) -> Self {
        match *self.0 {
            Cause::Trial => self,
            Cause::Read(error) => place(error).into(),
            _ => place(ReadError::new(ReadErrorKind::BadRow, self)).into(),
        }
    }
}

/// Which column each field of a row type reads.
#[derive(Debug)]
pub(crate) struct Fields {
    pub(crate) all: Vec<Field>,
    /// Whether the type takes its fields as a list, which is the quick way.
    pub(crate) takes_list: bool,
    is_by_name: bool,
}

#[derive(Debug)]
pub(crate) struct Field {
    /// Its name, or the alias that found the column. Empty unless the type is a struct.
    pub(crate) name: &'static str,
    pub(crate) column: Option<usize>,
}

impl Fields {
    /// A struct takes columns by name where there is a `header`, and anything else by position.
    pub(crate) fn of<'de, S: Deserialize<'de>>(
        header: &[String],
        columns: &[String],
        has_header: bool,
    ) -> Result<Self, ReadError> {
        let at = |name: &'static str, index: usize| Field {
            name,
            column: (index < columns.len()).then_some(index),
        };
        let shape = ask::<S>(Question::Shape).shape.get();
        let Shape::Struct(names) = shape else {
            let len = if let Shape::Members(len) = shape { len } else { columns.len() };
            return Ok(Self {
                all: (0..len).map(|index| at("", index)).collect(),
                takes_list: true,
                is_by_name: false,
            });
        };
        // Serde lists a field's aliases beside its name, and reads them all as one variant of an enum.
        let keys: Vec<(u64, &'static str)> =
            names.iter().map(|&name| (ask::<S>(Question::Key(name)).key.get(), name)).collect();
        let is_derived =
            keys.iter().any(|&(key, _)| key != ask::<S>(Question::Key("\0")).key.get())
                || names.len() == 1;
        let takes_list = is_derived && ask::<S>(Question::List).took_list.get();
        let field = |(index, names): (usize, &[(u64, &'static str)])| {
            if has_header {
                find(names.iter().map(|&(_, name)| name), header, columns)
            } else {
                Ok(at(names[0].1, index))
            }
        };
        let all = keys
            .chunk_by(|a, b| is_derived && a.0 == b.0)
            .enumerate()
            .map(field)
            .collect::<Result<_, _>>()?;
        let fields = Self { all, takes_list, is_by_name: has_header };
        // This finds the first field that is required, and the first row finds any other.
        let required = ask::<S>(Question::Nothing).required.get();
        let lacking = fields
            .all
            .iter()
            .position(|field| field.column.is_none() && Some(field.name) == required);
        lacking.map_or(Ok(()), |index| Err(fields.lacks(index, columns))).map(|()| fields)
    }

    #[cfg(feature = "csv")]
    pub(crate) fn is_by_name(&self) -> bool {
        self.is_by_name
    }

    fn lacks(&self, index: usize, columns: &[String]) -> ReadError {
        const MOST_NAMES: usize = 40;
        let cause = match self.all.get(index).filter(|_| self.is_by_name) {
            Some(field) => {
                let shown: Vec<String> =
                    columns.iter().take(MOST_NAMES).map(|name| format!("{name:?}")).collect();
                let more = Some(columns.len() - shown.len())
                    .filter(|&more| more > 0)
                    .map(|more| format!(" and {more} more"));
                format!(
                    "there is no column {:?}, only {}{}; a field that may be absent needs `#[serde(default)]`",
                    field.name,
                    shown.join(", "),
                    more.unwrap_or_default()
                )
            }
            None => format!(
                "the row type reads column {}, and there are only {}",
                index + 1,
                columns.len()
            ),
        };
        ReadError::new(ReadErrorKind::MissingColumn, cause)
    }

    /// The error of a whole row.
    #[cold]
    pub(crate) fn explain(&self, error: RowError, columns: &[String]) -> ReadError {
        let is_absent =
            |&index: &usize| self.all.get(index).is_some_and(|field| field.column.is_none());
        let lacking = match *error.0 {
            Cause::Read(error) => return error,
            Cause::NoMember(index) => Some(index).filter(is_absent),
            Cause::NoField(name) => {
                let Some(index) = self.all.iter().position(|field| field.name == name) else {
                    return Self {
                        all: vec![Field { name, column: None }],
                        takes_list: false,
                        is_by_name: true,
                    }
                    .lacks(0, columns);
                };
                Some(index)
            }
            Cause::Trial => None,
        };
        lacking.map_or_else(
            || ReadError::new(ReadErrorKind::BadRow, error),
            |index| self.lacks(index, columns),
        )
    }
}

/// The one column that any of a field's names has: exactly, or failing that, loosely.
fn find(
    names: impl Iterator<Item = &'static str> + Clone,
    header: &[String],
    columns: &[String],
) -> Result<Field, ReadError> {
    let loose = |name: &str| name.to_lowercase().replace([' ', '-', '.'], "_");
    type Test<'t> = &'t dyn Fn(&str, usize) -> bool;
    let tests: [Test<'_>; 3] = [
        &|name, column| header[column] == name,
        &|name, column| {
            columns[column] == name || format!("{}_{}", header[column], column + 1) == name
        },
        &|name, column| loose(&header[column]) == loose(name),
    ];
    for is_match in tests {
        let mut found = (0..columns.len()).filter_map(|column| {
            Some((names.clone().find(|name| is_match(name, column))?, column))
        });
        match (found.next(), found.next()) {
            (Some((name, column)), None) => return Ok(Field { name, column: Some(column) }),
            (Some((name, first)), Some((_, second))) => {
                let [first, second] =
                    [first, second].map(|column| format!("{}_{}", header[column], column + 1));
                let cause = format!(
                    "two columns fit the field {name:?}; choose one by renaming it to {first:?} or {second:?}"
                );
                return Err(ReadError::new(ReadErrorKind::Ambiguous, cause));
            }
            (None, _) => {}
        }
    }
    Ok(Field { name: names.clone().next().unwrap_or_default(), column: None })
}

#[derive(Clone, Copy, Default)]
enum Shape {
    Struct(Names),
    /// A tuple.
    Members(usize),
    /// A map or a list of every column, or a single value from the first.
    #[default]
    All,
}

#[derive(Clone, Copy)]
enum Question {
    Shape,
    /// Which field has this name?
    Key(&'static str),
    /// Does it take a list?
    List,
    /// What does it miss in an empty map?
    Nothing,
}

#[derive(Default)]
struct Answers {
    shape: Cell<Shape>,
    key: Cell<u64>,
    took_list: Cell<bool>,
    required: Cell<Option<&'static str>>,
}

/// Runs a type's `Deserialize` up to the answer. It is given no value, so none of its checks run.
fn ask<'de, S: Deserialize<'de>>(question: Question) -> Answers {
    let answers = Answers::default();
    let _ = S::deserialize(Asker(question, &answers));
    answers
}

struct Asker<'a>(Question, &'a Answers);

impl Asker<'_> {
    fn found<T>(self, shape: Shape) -> Result<T, RowError> {
        self.1.shape.set(shape);
        Err(Cause::Trial.into())
    }
}

impl<'de> Deserializer<'de> for Asker<'_> {
    type Error = RowError;

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        names: Names,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        let answers = self.1;
        let visited = match self.0 {
            Question::Shape => return self.found(Shape::Struct(names)),
            Question::List => visitor.visit_seq(self),
            Question::Key(_) | Question::Nothing => visitor.visit_map(self),
        };
        if let Err(Cause::NoField(name)) = visited.map_err(|error| *error.0) {
            answers.required.set(Some(name));
        }
        Err(Cause::Trial.into())
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, RowError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, _: V) -> Result<V::Value, RowError> {
        self.found(Shape::Members(len))
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        len: usize,
        _: V,
    ) -> Result<V::Value, RowError> {
        self.found(Shape::Members(len))
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, RowError> {
        self.found(Shape::All)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct seq map enum identifier ignored_any
    }
}

impl<'de> SeqAccess<'de> for Asker<'_> {
    type Error = RowError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        _: S,
    ) -> Result<Option<S::Value>, RowError> {
        self.1.took_list.set(true);
        Err(Cause::Trial.into())
    }
}

impl<'de> MapAccess<'de> for Asker<'_> {
    type Error = RowError;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, RowError> {
        let Question::Key(name) = self.0 else { return Ok(None) };
        let key = seed.deserialize(StrDeserializer::<RowError>::new(name))?;
        self.1.key.set(
            BuildHasherDefault::<DefaultHasher>::default().hash_one(std::mem::discriminant(&key)),
        );
        Err(Cause::Trial.into())
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, _: S) -> Result<S::Value, RowError> {
        Err(Cause::Trial.into())
    }
}
