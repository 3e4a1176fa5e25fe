use std::{fmt, io};

use crate::printable::printable;

/// The most characters of a cell that a message shows.
const LONGEST_CELL: usize = 60;

/// Why a source of rows could not be read. It displays as `file: line 3: column "price": cell "x": cause`,
/// without the parts that do not apply, with control characters escaped.
#[derive(Clone, PartialEq, Eq)]
pub struct ReadError(pub(super) Box<Details>);

#[derive(Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Details {
    /// Only the errors of bad rows are ever stored.
    #[cfg_attr(feature = "serde", serde(skip, default = "bad_row"))]
    kind: ReadErrorKind,
    file: Option<String>,
    line: Option<u64>,
    row: Option<u64>,
    column: Option<String>,
    cell: Option<String>,
    cause: String,
    #[cfg_attr(feature = "serde", serde(skip))]
    flaw: Option<Flaw>,
}

/// The errors of the kind `Malformed` that other code must tell from the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flaw {
    #[cfg_attr(not(feature = "csv"), allow(dead_code))]
    EmptyInput,
    LongLine,
}

#[cfg(feature = "serde")]
fn bad_row() -> ReadErrorKind {
    ReadErrorKind::BadRow
}

/// The causes of a [`ReadError`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The input could not be opened, read or decompressed.
    Io(io::ErrorKind),
    /// One row does not fit the row type or the file. Only such rows can be skipped.
    BadRow,
    /// The row type names a column that is not there.
    MissingColumn,
    /// The input can be read in two ways. The message names the option that chooses.
    Ambiguous,
    /// The input is damaged, is not of this format, or passes a limit.
    Malformed,
    /// What was given as CSV is JSON Lines.
    JsonLines,
    /// An option has a value that cannot be used.
    InvalidOption,
}

impl ReadError {
    #[cold]
    pub(crate) fn new(kind: ReadErrorKind, cause: impl fmt::Display) -> Self {
        let cause = cause.to_string();
        Self(Box::new(Details {
            kind,
            file: None,
            line: None,
            row: None,
            column: None,
            cell: None,
            cause,
            flaw: None,
        }))
    }

    #[cold]
    pub(crate) fn of_flaw(flaw: Flaw, cause: impl fmt::Display) -> Self {
        let mut error = Self::new(ReadErrorKind::Malformed, cause);
        error.0.flaw = Some(flaw);
        error
    }

    pub(crate) fn has_flaw(&self, flaw: Flaw) -> bool {
        self.0.flaw == Some(flaw)
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    #[cfg(any(feature = "parquet", feature = "arrow-60"))]
    pub(crate) fn at_row(mut self, row: u64) -> Self {
        self.0.row = Some(row);
        self
    }

    /// Moves an error of one part of a file past the lines of the parts before.
    pub(crate) fn shift(&mut self, lines: u64) {
        self.0.line = self.0.line.map(|line| line + lines);
    }

    #[cfg(any(feature = "csv", feature = "json", feature = "parquet", feature = "arrow-60"))]
    pub(crate) fn in_column(mut self, column: &str) -> Self {
        self.0.column = Some(column.to_owned());
        self
    }

    pub(crate) fn with_cell(mut self, cell: &str) -> Self {
        self.0.cell = Some(cell.to_owned());
        self
    }

    /// What kind of error it is.
    #[must_use]
    pub fn kind(&self) -> ReadErrorKind {
        self.0.kind
    }

    /// Whether a CSV file was refused because it has no text at all, and so no header. The kind is then `Malformed`.
    #[must_use]
    pub fn is_empty_input(&self) -> bool {
        self.has_flaw(Flaw::EmptyInput)
    }

    /// The name of the input.
    #[must_use]
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line on which the row starts, counting from 1.
    #[must_use]
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// In a format with no lines, the row, counting from 1. For damage, the first that was not read.
    #[must_use]
    pub fn row(&self) -> Option<u64> {
        self.0.row
    }

    /// The name of the column.
    #[must_use]
    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    /// The text of the cell, or of the line where there are no cells.
    #[must_use]
    pub fn cell(&self) -> Option<&str> {
        self.0.cell.as_deref()
    }

    /// What is wrong there, and the remedy if there is one.
    #[must_use]
    pub fn cause(&self) -> &str {
        &self.0.cause
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}: ", printable(file))?;
        }
        if let Some(line) = self.line() {
            write!(f, "line {line}: ")?;
        }
        if let Some(row) = self.row() {
            write!(f, "row {row}: ")?;
        }
        if let Some(column) = self.column() {
            write!(f, "column {column:?}: ")?;
        }
        if let Some(cell) = self.cell() {
            let shown = cell.char_indices().nth(LONGEST_CELL).map_or(cell, |(end, _)| &cell[..end]);
            let label = if self.column().is_some() { "cell " } else { "" };
            write!(f, "{label}{shown:?}{}: ", if shown.len() < cell.len() { "…" } else { "" })?;
        }
        f.write_str(&printable(self.cause()))
    }
}

/// As it displays, since that is what `main` prints when it returns one.
impl fmt::Debug for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ReadError {}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::new(ReadErrorKind::Io(error.kind()), error)
    }
}

impl From<ReadError> for io::Error {
    fn from(error: ReadError) -> Self {
        match error.kind() {
            ReadErrorKind::Io(kind) => Self::new(kind, error),
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}
