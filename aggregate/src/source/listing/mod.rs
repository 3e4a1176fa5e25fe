//! Which files a path, a folder, a list or a pattern stands for. One listing serves every format.

mod names;
#[cfg(any(feature = "csv", feature = "json", feature = "parquet"))]
mod partition;
mod pattern;
mod reached;
mod walk;

use std::io;
use std::path::{Path, PathBuf};

#[cfg(any(feature = "csv", feature = "json", feature = "parquet"))]
pub use self::partition::PartitionFolder;
use self::pattern::Matches;
pub(super) use self::walk::Wanted;
use super::rows::ReadError;
use super::store;

/// Several files as one table. A path converts into one, and [`files`] and [`glob()`] make one.
///
/// # Folders and patterns
///
/// - A folder stands for its files, at any depth, in the order of their paths.
/// - A file that a folder or a pattern reaches twice, also by a link, is read once. To read equal files that a tool has
///   stored as links to one, list them with [`files`].
/// - Both leave out names that start with a dot, and what writers leave behind: `_temporary`, `_SUCCESS`,
///   `_metadata`, `_common_metadata`, `_committed_123`, `_started_123`, `*.crc`, `*._COPYING_` and `*_$folder$`. A
///   pattern that spells out such a name keeps it.
/// - Both refuse the output of a Spark stream, which has a `_spark_metadata`, since it may hold rows twice.
/// - An empty file of text has no rows, unless its path alone is the input.
#[derive(Debug, Clone)]
pub struct Files(Given);

#[derive(Debug, Clone)]
enum Given {
    Path(PathBuf),
    List(Vec<PathBuf>),
    Pattern(Result<Matches, ReadError>),
}

/// The files that are to be read, in their order.
pub(crate) struct FileList {
    pub(super) paths: Vec<PathBuf>,
    /// Whether there are several or could have been, so that one may well be empty.
    pub(super) is_set: bool,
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
    Files(Given::List(paths.into_iter().map(|path| path.as_ref().to_owned()).collect()))
}

/// The [files and folders](Files) that match a pattern, as one table, in the order of their paths.
///
/// `?`, `*` and `[a-z]` match within a name, as in a shell, and `**` matches any number of folders. None
/// matches the dot that starts a hidden name. The matches are found by this call. A pattern that is not
/// valid or matches nothing is an error once the source is run.
///
/// ```no_run
/// # use aggregate::{fold, prelude::*, source};
/// let lines = source::file_lines(source::glob("logs/2024-*.log")).par_run(&fold::count())?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn glob(pattern: impl AsRef<Path>) -> Files {
    let pattern = pattern.as_ref();
    let named = |error: ReadError| error.in_file(&pattern.to_string_lossy());
    Files(Given::Pattern(Matches::of(pattern).map_err(named)))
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
        let paths = self.list(Wanted::Either)?.paths;
        paths.iter().try_for_each(|path| store::kind(path).map(drop).map_err(at(path)))?;
        Ok(paths)
    }

    /// A file that is named is taken as it is, and any error is left for when it is opened.
    pub(super) fn list(&self, wanted: Wanted) -> Result<FileList, ReadError> {
        let named: &[PathBuf] = match &self.0 {
            Given::Path(path) => std::slice::from_ref(path),
            Given::List(paths) => paths,
            Given::Pattern(matches) => {
                let paths = walk::files(matches.as_ref().map_err(Clone::clone)?, wanted)?;
                return Ok(FileList { paths, is_set: true });
            }
        };
        let mut list = FileList { paths: Vec::new(), is_set: matches!(self.0, Given::List(_)) };
        for path in named {
            if !path.as_os_str().is_empty() && store::is_folder(path) {
                list.paths.extend(walk::files(&Matches::folder(path), wanted)?);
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
            Given::Path(_) => !list.is_set,
            Given::List(paths) => paths.len() == 1 && *paths == list.paths,
            Given::Pattern(_) => false,
        }
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> ReadError {
    move |error| ReadError::from(error).in_file(&path.to_string_lossy())
}
