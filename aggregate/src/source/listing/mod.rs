//! Which files a path, a folder, a list or a pattern stands for. One listing serves every format.

#[cfg(feature = "object-store-0-14")]
mod in_bucket;
mod names;
#[cfg(any(feature = "csv", feature = "json", feature = "parquet"))]
mod partition;
mod pattern;
mod reached;
mod walk;

use std::io;
use std::path::{Path, PathBuf};

#[cfg(feature = "serde")]
pub(super) use self::names::{CACHED_SUFFIX, cached_key};
#[cfg(any(feature = "csv", feature = "json", feature = "parquet"))]
pub use self::partition::PartitionFolder;
use self::pattern::Matches;
pub(super) use self::walk::Wanted;
use super::rows::ReadError;
use super::store::{OpenFile, SharedStore, disk};

/// Several files as one table. A path converts into a `Files`, and [`files`], [`glob()`] and `objects` each make one.
///
/// # Folders and patterns
///
/// - A folder stands for its files, at any depth, in the order of their paths.
/// - A file that a folder or a pattern reaches twice, even through a link, is read once. If a tool has stored equal
///   files as links to one file, list them with [`files`] to read them all.
/// - Folders and patterns leave out names that start with a dot, and what writers leave behind: `_temporary`,
///   `_SUCCESS`, `_metadata`, `_common_metadata`, `_committed_123`, `_started_123`, `*.crc`, `*._COPYING_` and
///   `*_$folder$`. A pattern that spells out such a name keeps it.
/// - They also refuse the output of a Spark stream, which has a `_spark_metadata`, since it may hold rows twice.
/// - An empty text file has no rows. But if the input is just the path of an empty CSV file, that is an error.
#[derive(Debug, Clone)]
pub struct Files(Given);

#[derive(Debug, Clone)]
enum Given {
    Path(PathBuf),
    List(SharedStore, Vec<PathBuf>),
    Pattern(Result<Matches, ReadError>),
    #[cfg(feature = "object-store-0-14")]
    Objects(in_bucket::Objects),
}

/// The files that are to be read, in their order.
#[derive(Debug)]
#[cfg_attr(not(feature = "serde"), allow(unreachable_pub))]
pub struct FileList {
    pub(super) store: SharedStore,
    pub(super) paths: Vec<PathBuf>,
    /// Whether the input is a folder, a list or a pattern, even one with a single file. A file of a set may be empty.
    pub(super) is_set: bool,
}

impl FileList {
    pub(super) fn open(&self, path: &Path) -> Result<OpenFile, ReadError> {
        self.store.open(path).map_err(at(path))
    }

    /// Runs rayon code that mostly waits for the store, on enough threads for its requests to overlap.
    #[cfg(feature = "parquet")]
    pub(super) fn overlapped<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match self.store.waiting_threads() {
            Some(threads) => threads.install(work),
            None => work(),
        }
    }

    /// Some of the listed files, as an input of their own.
    pub(super) fn part(&self, paths: &[PathBuf]) -> Files {
        Files(Given::List(self.store.clone(), paths.to_vec()))
    }
}

/// Several files or folders as one table, read as they are given. The columns of each file may be in
/// another order.
///
/// ```no_run
/// # use aggregate::{fold, prelude::*, source};
/// let logs = source::files(["monday.log", "tuesday.log"]);
/// let lines = source::file_lines(logs).par_run(&fold::count())?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn files(paths: impl IntoIterator<Item: AsRef<Path>>) -> Files {
    Files(Given::List(disk(), paths.into_iter().map(|path| path.as_ref().to_owned()).collect()))
}

/// The [files and folders](Files) that match a pattern, as one table, in the order of their paths.
///
/// `?`, `*` and `[a-z]` match within a name, as in a shell, and `**` matches any number of folders. No wildcard matches
/// the dot that starts a hidden name. The matches are found by this call. A pattern that is not valid or matches
/// nothing is an error once the source is run.
///
/// ```no_run
/// # use aggregate::{fold, prelude::*, source};
/// let lines = source::file_lines(source::glob("logs/2024-*.log")).par_run(&fold::count())?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn glob(pattern: impl AsRef<Path>) -> Files {
    let pattern = pattern.as_ref();
    let named = |error: ReadError| error.in_file(&pattern.to_string_lossy());
    Files(Given::Pattern(Matches::of(&*disk(), pattern).map_err(named)))
}

/// The objects of a store, such as an S3 bucket, as one table. It is accepted wherever [`glob()`] is.
///
/// `pattern` is an object's name, a prefix of whole names such as `sales/2024`, or a pattern as for `glob`. The
/// rules for [folders](Files) hold for prefixes. The store is listed each time that a source is run.
///
/// ```
/// use std::sync::Arc;
///
/// use aggregate::{fold, prelude::*, source};
/// use object_store::{ObjectStoreExt, memory::InMemory};
///
/// let store = Arc::new(InMemory::new());
/// futures::executor::block_on(store.put(&"logs/monday.log".into(), "one\ntwo\n".into()))?;
/// let logs = source::objects(store, "logs/*.log");
/// assert_eq!(source::file_lines(logs).par_run(&fold::count())?, 2);
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// - Running the source blocks its thread, and needs no tokio runtime. In async code, use `spawn_blocking`: a
///   connection that the store has opened on your runtime cannot answer while that runtime is blocked.
/// - Retries and time limits are the store's own.
/// - An object that is replaced or deleted between the listing and the end of its read is an error.
#[cfg(feature = "object-store-0-14")]
pub fn objects(
    store: std::sync::Arc<dyn object_store::ObjectStore>,
    pattern: impl AsRef<str>,
) -> Files {
    let (client, pattern) =
        (super::store::Client::new(store).into(), pattern.as_ref().trim_start_matches('/').into());
    Files(Given::Objects(in_bucket::Objects { client, pattern }))
}

impl<P: AsRef<Path>> From<P> for Files {
    fn from(path: P) -> Self {
        Self(Given::Path(path.as_ref().to_owned()))
    }
}

impl Files {
    /// The files that would be read, in their order. A folder that has Parquet files gives only those, as
    /// `source::parquet` reads it.
    ///
    /// ```
    /// # let out = tempfile::tempdir()?;
    /// for name in ["part-0.csv", "part-0.csv.crc", "_SUCCESS"] {
    ///     std::fs::write(out.path().join(name), "")?;
    /// }
    /// assert_eq!(aggregate::source::Files::from(&out).paths()?, [out.path().join("part-0.csv")]);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a file is not there, a folder cannot be listed or is refused, or a folder or a pattern has no file.
    pub fn paths(&self) -> Result<Vec<PathBuf>, ReadError> {
        let FileList { store, paths, .. } = self.list(Wanted::Either)?;
        paths.iter().try_for_each(|path| store.kind(path).map(drop).map_err(at(path)))?;
        Ok(paths)
    }

    /// Lists the files. A file that was named outright is not checked here, so its error comes when it is opened.
    pub(super) fn list(&self, wanted: Wanted) -> Result<FileList, ReadError> {
        let (store, named): (SharedStore, &[PathBuf]) = match &self.0 {
            Given::Path(path) => (disk(), std::slice::from_ref(path)),
            Given::List(store, paths) => (store.clone(), paths),
            Given::Pattern(matches) => {
                let paths = walk::files(&*disk(), matches.as_ref().map_err(Clone::clone)?, wanted)?;
                return Ok(FileList { store: disk(), paths, is_set: true });
            }
            #[cfg(feature = "object-store-0-14")]
            Given::Objects(objects) => {
                return objects.list(wanted).map(|(store, paths, is_set)| FileList {
                    store,
                    paths,
                    is_set,
                });
            }
        };
        let mut list =
            FileList { store, paths: Vec::new(), is_set: matches!(self.0, Given::List(..)) };
        for path in named {
            if !path.as_os_str().is_empty() && list.store.is_folder(path) {
                list.paths.extend(walk::files(&*list.store, &Matches::folder(path), wanted)?);
                list.is_set = true;
            } else {
                list.paths.push(path.clone());
            }
        }
        Ok(list)
    }

    /// Whether the caller has named the one file that is read.
    pub(super) fn is_one(&self, list: &FileList) -> bool {
        match &self.0 {
            Given::List(_, paths) => paths.len() == 1 && *paths == list.paths,
            _ => !list.is_set,
        }
    }

    /// The folder that this names, whether or not it exists. `None` for a list or a pattern.
    #[cfg(feature = "serde")]
    pub(super) fn as_folder(&self) -> Option<io::Result<(SharedStore, PathBuf)>> {
        match &self.0 {
            Given::Path(path) => Some(Ok((disk(), path.clone()))),
            Given::List(..) | Given::Pattern(_) => None,
            #[cfg(feature = "object-store-0-14")]
            Given::Objects(objects) => objects.as_folder(),
        }
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> ReadError {
    move |error| ReadError::from(error).in_file(&path.to_string_lossy())
}
