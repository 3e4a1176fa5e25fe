use std::ops::ControlFlow;

use super::{ReadError, ReadErrorKind};

/// The number of bad rows whose errors are kept.
const FIRST_FEW: usize = 10;

/// The rows that [`skip_bad_rows`](super::Source::skip_bad_rows) left out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct BadRows {
    count: u64,
    first: Vec<ReadError>,
}

impl BadRows {
    /// The number of rows that were skipped.
    #[must_use]
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The errors of the first ten skipped rows, in the order of the input.
    #[must_use]
    pub fn first(&self) -> &[ReadError] {
        &self.first
    }

    pub(super) fn append(&mut self, later: Self) {
        self.count += later.count;
        self.first.extend(later.first);
        self.first.truncate(FIRST_FEW);
    }
}

/// Bad rows as a cache keeps them.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct StoredBadRows(u64, Vec<super::error::Details>);

#[cfg(feature = "serde")]
impl From<&BadRows> for StoredBadRows {
    fn from(rows: &BadRows) -> Self {
        Self(rows.count, rows.first.iter().map(|error| (*error.0).clone()).collect())
    }
}

#[cfg(feature = "serde")]
impl From<StoredBadRows> for BadRows {
    fn from(StoredBadRows(count, first): StoredBadRows) -> Self {
        Self { count, first: first.into_iter().map(|details| ReadError(details.into())).collect() }
    }
}

/// What went wrong in one part of the input.
#[derive(Debug)]
pub struct PartErrors {
    skips: bool,
    pub(crate) skipped: BadRows,
    /// The error that ended the part.
    pub(crate) stop: Option<ReadError>,
    /// Whether some bytes were not UTF-8, which may show that the file has another encoding.
    pub(crate) saw_other_bytes: bool,
}

impl PartErrors {
    pub(crate) fn new(skips: bool) -> Self {
        Self { skips, skipped: BadRows::default(), stop: None, saw_other_bytes: false }
    }

    /// Records an error, and breaks unless it is a bad row that may be skipped. Finding an error's line can be slow, so
    /// `locate` is called only for an error that is kept.
    #[cold]
    pub(crate) fn record(
        &mut self,
        error: ReadError,
        locate: impl FnOnce(ReadError) -> ReadError,
    ) -> ControlFlow<()> {
        if !(self.skips && error.kind() == ReadErrorKind::BadRow) {
            self.stop.get_or_insert_with(|| locate(error));
            return ControlFlow::Break(());
        }
        self.skipped.count += 1;
        if self.skipped.first.len() < FIRST_FEW {
            self.skipped.first.push(locate(error));
        }
        ControlFlow::Continue(())
    }

    /// Ends the part with an error, even if bad rows are being skipped.
    pub(crate) fn fail<T>(&mut self, error: ReadError) -> ControlFlow<(), T> {
        self.stop.get_or_insert(error);
        ControlFlow::Break(())
    }

    /// Continues with the value, or ends the part with the error.
    pub(crate) fn check<T>(&mut self, result: Result<T, ReadError>) -> ControlFlow<(), T> {
        result.map_or_else(|error| self.fail(error), ControlFlow::Continue)
    }

    /// Breaks if an error has ended the part.
    pub(crate) fn flow(&self) -> ControlFlow<()> {
        if self.stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn all(&mut self) -> impl Iterator<Item = &mut ReadError> {
        self.skipped.first.iter_mut().chain(&mut self.stop)
    }

    pub(crate) fn shift(&mut self, lines: u64) {
        self.all().for_each(|error| error.shift(lines));
    }

    /// Adds the file's name to the errors that do not have one yet.
    pub(crate) fn name_file(&mut self, file: &str) {
        self.all()
            .filter(|error| error.file().is_none())
            .for_each(|error| *error = error.clone().in_file(file));
    }
}
