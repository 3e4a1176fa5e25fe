use std::fmt;

use serde::de;

use crate::source::rows::{ReadError, ReadErrorKind};

/// The error of the deserializers of rows. It is one word, so that a row is returned in registers.
#[derive(Debug, PartialEq)]
pub(crate) struct RowError(pub(super) Box<Cause>);

#[derive(Debug, PartialEq)]
pub(super) enum Cause {
    Read(ReadError),
    /// The type was given no value for its member at this position. `NoField` says the same of a named field.
    NoMember(usize),
    NoField(&'static str),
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
    fn custom<T: fmt::Display>(cause: T) -> Self {
        ReadError::new(ReadErrorKind::BadRow, cause).into()
    }

    fn invalid_length(len: usize, _: &dyn de::Expected) -> Self {
        Cause::NoMember(len).into()
    }

    fn missing_field(name: &'static str) -> Self {
        Cause::NoField(name).into()
    }
}

impl fmt::Display for RowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Cause::Read(error) => error.fmt(f),
            Cause::NoMember(len) => write!(f, "the type does not take a length of {len}"),
            Cause::NoField(name) => write!(f, "the field `{name}` is missing"),
        }
    }
}

impl std::error::Error for RowError {}

impl RowError {
    /// Converts an error that arose inside one cell. A missing member or field then means a bad value in that cell, and
    /// not a missing column.
    #[cold]
    pub(crate) fn of_cell(self) -> ReadError {
        match *self.0 {
            Cause::Read(error) => error,
            _ => ReadError::new(ReadErrorKind::BadRow, self),
        }
    }
}
