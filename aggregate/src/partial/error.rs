use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why a partial result could not be written or read. Its message names the file and the cause.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    detail: String,
    path: Option<PathBuf>,
}

/// The causes of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be opened, read or written.
    Io(io::ErrorKind),
    /// The bytes do not start as a stored aggregate does.
    NotAPartial,
    /// The bytes were written by a later release, in a format that this one does not know.
    NewerVersion,
    /// The bytes end too soon.
    Truncated,
    /// A checksum does not match.
    Damaged,
    /// More bytes follow the end.
    TrailingBytes,
    /// The bytes hold an aggregate of another type.
    DifferentAggregate,
    /// The value nests deeper than [`MAX_DEPTH`](super::MAX_DEPTH).
    TooDeep,
    /// The checksums match, but the contents are malformed or break their type's invariants.
    Invalid,
    /// The value or its type cannot be written so that it reads back the same.
    Unstorable,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, detail: impl fmt::Display) -> Self {
        Self { kind, detail: detail.to_string(), path: None }
    }

    pub(super) fn at(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }

    /// The cause.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        let summary = match self.kind {
            ErrorKind::Io(_) => return f.write_str(&self.detail),
            ErrorKind::NotAPartial => "not a stored aggregate",
            ErrorKind::NewerVersion => "written by a newer release",
            ErrorKind::Truncated => "cut short",
            ErrorKind::Damaged => "damaged",
            ErrorKind::TrailingBytes => "trailing bytes",
            ErrorKind::DifferentAggregate => "a different aggregate",
            ErrorKind::TooDeep => "nested too deeply",
            ErrorKind::Invalid => "invalid contents",
            ErrorKind::Unstorable => "cannot be stored",
        };
        write!(f, "{summary}: {}", self.detail)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error)
    }
}
