use std::error::Error;
use std::fmt;

/// A value that could not be serialized, or a name that a [`Table`](super::Table) does not have.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableError(String);

impl TableError {
    pub(super) fn new(problem: String) -> Self {
        Self(problem)
    }

    /// An error that states `problem`, and then lists the names that would be valid.
    pub(super) fn listing<'a>(
        problem: impl fmt::Display,
        names: impl Iterator<Item = &'a str>,
    ) -> Self {
        let names: Vec<String> = names.map(|name| format!("{name:?}")).collect();
        Self(format!("{problem} {}", names.join(", ")))
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for TableError {}

impl serde::ser::Error for TableError {
    fn custom<T: fmt::Display>(cause: T) -> Self {
        Self(format!("this value cannot be made a table: {cause}"))
    }
}
