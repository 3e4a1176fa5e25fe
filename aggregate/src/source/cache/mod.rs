//! One stored result for each file, so that a run reads only the files that are new or have changed.

mod build;
mod fingerprint;
mod run;
mod shelf;

use serde::Serialize;
use serde::de::DeserializeOwned;

use self::build::{bare_name, build_of_program};
use self::fingerprint::fingerprint;
use self::run::CachedRun;
use self::shelf::Shelf;
use super::listing::Files;
use super::rows::{
    BadRows, Builds, ByFile, Combined, FileSet, Progress, ReadError, ReadErrorKind, Source,
    SourceParams, Task, conclude,
};
use crate::partial;
use crate::traits::Monoid;

/// A source that keeps a result for each of its files. Made by [`Source::cached`].
#[must_use = "a source reads nothing until it is run"]
pub struct Cached<'a, F> {
    source: Source<'a, F>,
    folder: Files,
    version: Option<String>,
}

opaque_debug!([F] Cached<'_, F>);

impl<'a, F: ByFile> Source<'a, F> {
    /// Keeps one partial result for each file in `folder`, and reads only the files that have none. The folder is a
    /// path, or a prefix given to `source::objects`. Set the options of the format first.
    ///
    /// **A rebuilt program reads everything again**, unless it sets a [`version`](Cached::version).
    ///
    /// ```
    /// # #[cfg(feature = "csv")] {
    /// use aggregate::{prelude::*, source};
    /// use serde::{Deserialize, Serialize};
    ///
    /// #[derive(Deserialize)]
    /// struct Call<'a> { user: &'a str, seconds: i64 }
    ///
    /// #[derive(Aggregate, Serialize, Deserialize)]
    /// #[aggregate(sample = Call<'_>)]
    /// struct Usage(#[aggregate(by = sample.user, of = sample.seconds)] Mapped<String, Sum>);
    ///
    /// # let (inbox, cache) = (tempfile::tempdir()?, tempfile::tempdir()?);
    /// std::fs::write(inbox.path().join("monday.csv"), "user,seconds\nada,40\nada,2\n")?;
    /// let usage: Usage = source::csv(&inbox).cached(&cache).aggregate()?;
    /// assert_eq!(usage.0["ada"], Sum(42));
    /// # }
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// - It gives what a fresh read gives, result or error, so the rows of a deleted file drop out of the answer.
    ///   Anything that varies with the number of threads, such as the rounding of floats, may vary here too.
    /// - A stored result is used only for the same file, unchanged, with the same options, struct and parameters. Serde
    ///   must see every field of the struct and of the parameters: a field that it skips is neither stored nor
    ///   compared.
    /// - A file is unchanged if it has the same size, modification time, change time and inode. An object is unchanged
    ///   if it has the same ETag. If a file changed after the run started, or just before, its result is not stored.
    /// - A run that succeeds removes the results in the folder that it did not use, and nothing else. So give each job
    ///   its own folder.
    /// - The folder may be deleted, damaged, read-only or shared by several processes. That costs only time, and
    ///   [`Progress::files_reused`] shows it.
    pub fn cached(self, folder: impl Into<Files>) -> Cached<'a, F> {
        Cached { source: self, folder: folder.into(), version: None }
    }
}

impl<'a, F: ByFile> Cached<'a, F> {
    /// Uses this text in place of the program's build to identify stored results, so that they survive a rebuild.
    ///
    /// Change it whenever the same rows would give another result: after a change to the row type, to an `of`, a `by` or
    /// a `when`, or to anything that those call or read.
    pub fn version(self, version: impl Into<String>) -> Self {
        Self { version: Some(version.into()), ..self }
    }

    /// As [`Source::skip_bad_rows`]. The bad rows of a file are stored with its result.
    pub fn skip_bad_rows(self, skipped: &'a mut BadRows) -> Self {
        Self { source: self.source.skip_bad_rows(skipped), ..self }
    }

    /// As [`Source::on_progress`]. It is also called for each file that is reused.
    pub fn on_progress(self, watch: impl FnMut(Progress) + Send + 'a) -> Self {
        Self { source: self.source.on_progress(watch), ..self }
    }

    /// As [`Source::aggregate`].
    ///
    /// # Errors
    ///
    /// The first error in the order of the input. The kind is `InvalidOption` if the cache's folder is a list or a
    /// pattern, if the source is a worker's share, or if its `parse` is a closure that captures something.
    pub fn aggregate<A: Monoid + Send + Serialize + DeserializeOwned>(self) -> Result<A, ReadError>
    where
        F: Builds<A>,
    {
        self.read(&Combined(&F::add), fingerprint(&()))
    }

    /// As [`Source::aggregate_with`]. A result is used only with the parameters that it was made with.
    ///
    /// # Errors
    ///
    /// As for [`aggregate`](Self::aggregate).
    pub fn aggregate_with<A: Monoid + Send + Serialize + DeserializeOwned>(
        self,
        params: &(impl SourceParams<A, F> + Serialize + ?Sized),
    ) -> Result<A, ReadError> {
        self.read(
            &Combined(&|aggregate: &mut A, block: F::Block<'_>| params.add(aggregate, block)),
            fingerprint(params),
        )
    }

    fn read<A: Monoid + Send + Serialize + DeserializeOwned>(
        self,
        task: &impl Task<F, State = A>,
        params: Option<u128>,
    ) -> Result<A, ReadError> {
        let Self { source: Source { format, run, bad_rows }, folder, version } = self;
        let invalid = |cause: &str| ReadError::new(ReadErrorKind::InvalidOption, cause);
        if run.share.count > 1 {
            return Err(invalid("a worker's share cannot be cached"));
        }
        if size_of::<F::Code>() > 0 {
            return Err(invalid(
                "a cache cannot see what a closure captures; give `parse` the name of a function",
            ));
        }
        let folder = folder
            .as_folder()
            .ok_or_else(|| invalid("a cache needs one folder, and not a list or a pattern"))?;
        let files = format.by_file(&run)?;

        // A type's id is exact, but is stable only within one build. So with a `version`, its name is used instead.
        let code = match version {
            Some(version) => {
                fingerprint(&(version, env!("CARGO_PKG_VERSION"), bare_name::<(A, F::Code)>()))
            }
            None => build_of_program().and_then(|build| {
                fingerprint(&(build, format!("{:?}", typeid::of::<(A, F::Code)>())))
            }),
        };
        let options =
            (files.options(), files.list().is_set, run.columns.as_deref(), run.skips_bad_rows);
        // If the job cannot be hashed, or the bucket cannot be listed, there is no shelf and every file is read.
        let job = || fingerprint(&(code?, params?, partial::shape::<A>()?, options));
        let shelf = folder.ok().zip(job()).map(|(folder, job)| Shelf::new(folder, job));

        let total = CachedRun::run(files, shelf, task, &run);
        conclude(total.errors, true, bad_rows).map(|()| total.state)
    }
}
