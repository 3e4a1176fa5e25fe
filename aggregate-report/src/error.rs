use std::fmt;

use aggregate::source::ReadError;

use crate::quoting::printable;

/// Why there is no report. It displays as `file: line N: cause`, with control characters escaped.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    file: Option<String>,
    line: Option<u64>,
    cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, line: None, cause: cause.to_string() }
    }

    pub(crate) fn on_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Names the file at fault, unless the error already names one.
    pub(crate) fn in_file(self, file: &str) -> Self {
        Self { file: self.file.or_else(|| Some(file.to_owned())), ..self }
    }

    /// Removes the file's name, for an error in a temporary copy that the user does not know.
    #[cfg(feature = "parquet")]
    pub(crate) fn of_no_file(self) -> Self {
        Self { file: None, ..self }
    }

    /// The name of the input at fault, if the error concerns one input.
    #[must_use]
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line at fault, counting from 1, if the error concerns one line.
    #[must_use]
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

/// The library's error messages suggest its methods. Each is replaced by the matching flag of the command.
const FLAGS: [(&str, &str); 7] = [
    ("`.encoding(..)`", "--encoding"),
    ("`.delimiter(..)`", "--delimiter"),
    ("`.header_line(..)`", "--header-line"),
    ("`.no_quotes()`", "--no-quotes"),
    ("`.backslash_quotes()`", "--backslash-quotes"),
    ("`.century(..)`", "--century"),
    ("with `source::files`", "one by one"),
];

/// Converts an error of the library's readers. This is not a `From` impl, which would put `ReadError` in this
/// crate's public API.
pub(crate) fn from_source(error: &ReadError) -> Error {
    let cause = FLAGS
        .iter()
        .fold(error.cause().to_owned(), |cause, (method, flag)| cause.replace(method, flag));
    let place = error
        .row()
        .map(|row| format!("row {row}: "))
        .into_iter()
        .chain(error.column().map(|name| format!("column {name:?}: ")));
    Error { file: None, line: error.line(), cause: place.chain([cause]).collect() }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", printable(file))?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&printable(&self.cause))
    }
}

impl std::error::Error for Error {}
