use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use rayon::iter::{IntoParallelIterator, ParallelIterator};

use super::lines::{DEFAULT_MAX_LINE_LEN, as_text, lines};
use super::text::regular_len;
use super::{Files, SourceError, SourceResult};
use crate::fold::parallel::FirstStop;
use crate::fold::parts::merge_parts;
use crate::fold::{Interrupted, MergeFold};

const BUFFER_LEN: usize = 1 << 16;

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
    pub(super) files: Files,
    pub(super) max_len: usize,
}

/// What one thread made of its lines.
struct Part<S> {
    state: S,
    lines: u64,
    error: Option<SourceError>,
}

impl FileLines {
    /// Sets the longest line, in bytes, in place of [`DEFAULT_MAX_LINE_LEN`].
    pub fn max_len(self, max_len: usize) -> Self {
        Self { max_len, ..self }
    }

    /// Folds one part of the file on each thread, and merges the parts in order. What has no
    /// length, such as a pipe, is read by one thread.
    ///
    /// # Errors
    ///
    /// If reading fails, or a line is too long or is not UTF-8: the first such line in the file.
    pub fn par_run<F: MergeFold<Item = str, State: Send> + Sync>(
        &self,
        fold: &F,
    ) -> SourceResult<F::Output> {
        let mut state = fold.start();
        let read = self.files.0.iter().try_for_each(|path| {
            if fold.status(&state).is_open() {
                self.add_file(path, fold, &mut state)
            } else {
                Ok(())
            }
        });
        Interrupted::check(read.err(), fold.finish(state))
    }

    fn add_file<F: MergeFold<Item = str, State: Send> + Sync>(
        &self,
        path: &Path,
        fold: &F,
        state: &mut F::State,
    ) -> Result<(), SourceError> {
        let len = regular_len(path).unwrap_or(0);
        let count = (rayon::current_num_threads() as u64).min(len).max(1);
        let edge = |index: u64| if index == count { u64::MAX } else { len / count * index };
        let first_stop = FirstStop::new();
        let parts: Vec<Part<F::State>> = (0..count)
            .into_par_iter()
            .map(|index| {
                let mut part = Part { state: fold.start(), lines: 0, error: None };
                let go_on = || !first_stop.is_before(index as usize);
                part.error =
                    self.read(path, fold, &mut part, edge(index)..edge(index + 1), go_on).err();
                if part.error.is_some() || !fold.status(&part.state).is_open() {
                    first_stop.record(index as usize);
                }
                part
            })
            .collect();

        let mut lines_before = 0_u64;
        for part in parts {
            merge_parts(fold, state, part.state);
            // One pass would have stopped here, short of any error that this part met later.
            if !fold.status(state).is_open() {
                break;
            }
            if let Some(error) = part.error {
                return Err(self.locate(path, error, lines_before));
            }
            lines_before += part.lines;
        }
        Ok(())
    }

    /// Folds the lines that start within `bytes`.
    fn read<F: MergeFold<Item = str>>(
        &self,
        path: &Path,
        fold: &F,
        part: &mut Part<F::State>,
        bytes: Range<u64>,
        go_on: impl Fn() -> bool,
    ) -> Result<(), SourceError> {
        let mut reader = BufReader::with_capacity(BUFFER_LEN, File::open(path)?);
        let mut start = 0;
        if bytes.start > 0 {
            start =
                reader.seek(SeekFrom::Start(bytes.start - 1))? + reader.skip_until(b'\n')? as u64;
        }
        let mut source = lines(reader).max_len(self.max_len);
        source.at_start = bytes.start == 0;
        let read =
            source.feed(fold, &mut part.state, as_text, |read| start + read < bytes.end && go_on());
        part.lines = source.lines_read;
        read
    }

    fn locate(&self, path: &Path, error: SourceError, lines_before: u64) -> SourceError {
        let in_file = |error: io::Error| {
            io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
        };
        let error = match error {
            SourceError::LineTooLong { line, limit } => {
                SourceError::LineTooLong { line: lines_before + line, limit }
            }
            SourceError::NotUtf8 { line } => SourceError::NotUtf8 { line: lines_before + line },
            SourceError::Io(error) => return in_file(error),
            other => other,
        };
        // Among several files, a line is of no use without its file.
        if self.files.0.len() > 1 { in_file(error.into()) } else { error }
    }
}
