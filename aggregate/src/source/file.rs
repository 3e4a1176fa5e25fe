use std::io::{self, BufReader};
use std::path::Path;

use super::lines::{DEFAULT_MAX_LINE_LEN, as_text, lines};
use super::listing::{Files, Wanted};
use super::parse::{LineBlock, Parse, Parsed};
use super::rows::{Flaw, Folded, Format, ReadError, ReadErrorKind, Run, Source};
use super::store::Store;
use super::text::unpack;
use super::{SourceError, SourceResult};
use crate::fold::parts::merge_parts;
use crate::fold::{Interrupted, MergeFold};

/// The [`lines`] of a file, or of several [`files`](super::files), to be split across rayon's threads.
///
/// ```no_run
/// # use aggregate::{fold, prelude::*, source};
/// let errors = fold::count().filter(|line: &str| line.contains("ERROR"));
/// println!("{}", source::file_lines("server.log").par_run(&errors)?);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn file_lines(path: impl Into<Files>) -> FileLines {
    FileLines { files: path.into(), max_len: DEFAULT_MAX_LINE_LEN }
}

/// Made by [`file_lines`].
#[derive(Debug, Clone)]
#[must_use = "a source reads nothing until it is run"]
pub struct FileLines {
    files: Files,
    max_len: usize,
}

impl FileLines {
    /// Sets the longest line, in bytes, in place of [`DEFAULT_MAX_LINE_LEN`].
    pub fn max_len(self, max_len: usize) -> Self {
        Self { max_len, ..self }
    }

    /// Folds one part of the file on each thread, and merges the parts in order. What has no
    /// length, such as a pipe, is read by one thread. With the feature `compression`, a file may be in
    /// gzip or Zstandard.
    ///
    /// # Errors
    ///
    /// If reading fails, or a line is too long or is not UTF-8: the first such line in the file.
    pub fn par_run<F: MergeFold<Item = str, State: Send> + Sync>(
        &self,
        fold: &F,
    ) -> SourceResult<F::Output> {
        let mut state = fold.start();
        let read = self.add_all(fold, &mut state);
        Interrupted::check(read.err(), fold.finish(state))
    }

    /// Reads each line as a row, by a `fn(&str) -> Result<Row<'_>, E>` whose `E` is `Display`. Every
    /// line is given to it, empty ones too.
    ///
    /// A row that borrows needs a named function: the compiler cannot infer that of a closure.
    ///
    /// ```
    /// use aggregate::{prelude::*, source};
    ///
    /// fn request(line: &str) -> Result<(&str, u32), String> {
    ///     let (path, millis) = line.split_once(' ').ok_or("no space")?;
    ///     Ok((path, millis.parse().map_err(|error| format!("{error}"))?))
    /// }
    ///
    /// # let log = tempfile::NamedTempFile::new()?;
    /// std::fs::write(&log, "/ 12\n/login 80\n/ 31\n")?;
    /// let slowest: Mapped<String, Max<u32>> = source::file_lines(&log).parse(request).aggregate()?;
    /// assert_eq!(slowest["/"], Max(31));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn parse<'a, P: for<'b> Parse<'b>>(self, parse: P) -> Source<'a, Parsed<Files, P>> {
        Parsed::source(self.files, self.max_len, parse)
    }

    fn add_all<F: MergeFold<Item = str, State: Send> + Sync>(
        &self,
        fold: &F,
        state: &mut F::State,
    ) -> Result<(), SourceError> {
        let list = self.files.list(Wanted::All).map_err(|error| SourceError::Io(error.into()))?;
        // Among several files, a line is of no use without its file.
        let in_file = |name: &str, error: SourceError| {
            if self.files.is_one(&list) && !matches!(error, SourceError::Io(_)) {
                return error;
            }
            let error = io::Error::from(error);
            SourceError::Io(io::Error::new(error.kind(), format!("{name}: {error}")))
        };
        let is_regular = |path: &Path| list.store.regular_len(path).is_some();
        for run in list.paths.chunk_by(|a, b| is_regular(a) && is_regular(b)) {
            if !fold.status(state).is_open() {
                break;
            }
            if !is_regular(&run[0]) {
                self.add_pipe(&*list.store, &run[0], fold, state)
                    .map_err(|error| in_file(&run[0].to_string_lossy(), error))?;
                continue;
            }
            let format = Parsed::source(list.part(run), self.max_len, ()).format;
            let add =
                |state: &mut F::State, block: LineBlock<'_, ()>| step_lines(fold, state, &block);
            let part =
                format.read_in_parallel(&Folded::<Parsed<Files, ()>, F>(fold, &add), &Run::new());
            merge_parts(fold, state, part.state);
            // One pass would have stopped short of an error that came after the fold was done.
            if let Some(error) = part.errors.stop.filter(|_| fold.status(state).is_open()) {
                return Err(match self.of_line(&error) {
                    Some(own) => in_file(error.file().unwrap_or_default(), own),
                    None => SourceError::Io(error.into()),
                });
            }
        }
        Ok(())
    }

    /// A line at a time, so that a fold which is done waits for no more.
    fn add_pipe<F: MergeFold<Item = str>>(
        &self,
        store: &dyn Store,
        path: &Path,
        fold: &F,
        state: &mut F::State,
    ) -> Result<(), SourceError> {
        let (input, _) = unpack(Box::new(store.open(path)?)).map_err(io::Error::from)?;
        lines(BufReader::new(input)).max_len(self.max_len).feed(fold, state, as_text)
    }

    /// The error that `lines` gives for the same fault, if the fault lies in one line.
    fn of_line(&self, error: &ReadError) -> Option<SourceError> {
        let (limit, line) = (self.max_len, error.line().unwrap_or(1));
        if error.kind() == ReadErrorKind::BadRow {
            return Some(SourceError::NotUtf8 { line });
        }
        error.has_flaw(Flaw::LongLine).then_some(SourceError::LineTooLong { line, limit })
    }
}

/// Gives a fold the lines themselves.
fn step_lines<F: MergeFold<Item = str>>(fold: &F, state: &mut F::State, block: &LineBlock<'_, ()>) {
    for line in block.text.lines() {
        if !fold.status(state).is_open() {
            break;
        }
        fold.step(state, line);
    }
}
