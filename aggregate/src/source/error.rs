use std::error::Error;
use std::process::ExitStatus;
use std::{fmt, io};

use crate::fold::Interrupted;

/// A fold's output, or the error that stopped its source along with the output up to there.
pub type SourceResult<O> = Result<O, Interrupted<SourceError, O>>;

/// Why a source could not be read to its end.
#[derive(Debug)]
#[non_exhaustive]
pub enum SourceError {
    /// Opening or reading failed.
    Io(io::Error),
    /// A line is longer than the limit.
    #[non_exhaustive]
    LineTooLong {
        /// Its number, counting from 1.
        line: u64,
        /// The limit, in bytes.
        limit: usize,
    },
    /// A line is not UTF-8.
    #[non_exhaustive]
    NotUtf8 {
        /// Its number, counting from 1.
        line: u64,
    },
    /// A child process ended with this status, which is not success.
    Exit(ExitStatus),
}

impl fmt::Display for SourceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::LineTooLong { line, limit } => {
                write!(f, "line {line} is longer than {limit} bytes; `max_len` raises the limit")
            }
            Self::NotUtf8 { line } => {
                write!(f, "line {line} is not UTF-8; decode it first, or read it as bytes")
            }
            Self::Exit(status) => write!(f, "the child process failed ({status})"),
        }
    }
}

impl Error for SourceError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        match self {
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

impl From<io::Error> for SourceError {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<SourceError> for io::Error {
    fn from(error: SourceError) -> Self {
        match error {
            SourceError::Io(error) => error,
            SourceError::Exit(_) => Self::other(error),
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}
