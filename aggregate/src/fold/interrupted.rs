use std::error::Error;
use std::{fmt, io};

/// An error that stopped a run, with what the fold made of the items before it.
///
/// The fold was finished all the same, so any writer in it has been flushed. If the flush failed too, that error is
/// in [`partial`](Self::partial). `Display` shows only the error that stopped the run.
///
/// It is an [`Error`] if `E` is. For a `String` or a `Box<dyn Error>`, pass on the field instead:
/// `.map_err(|stopped| stopped.error)?`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interrupted<E, O> {
    /// What stopped the run.
    pub error: E,
    /// The fold's output up to that point.
    pub partial: O,
}

impl<E, O> Interrupted<E, O> {
    pub(crate) fn check(error: Option<E>, output: O) -> Result<O, Self> {
        match error {
            Some(error) => Err(Self { error, partial: output }),
            None => Ok(output),
        }
    }
}

impl<E: fmt::Debug, O> fmt::Debug for Interrupted<E, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interrupted").field("error", &self.error).finish_non_exhaustive()
    }
}

impl<E: fmt::Display, O> fmt::Display for Interrupted<E, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<E: Error, O> Error for Interrupted<E, O> {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.error.source()
    }
}

impl<E: Into<io::Error>, O> From<Interrupted<E, O>> for io::Error {
    fn from(interrupted: Interrupted<E, O>) -> Self {
        interrupted.error.into()
    }
}
