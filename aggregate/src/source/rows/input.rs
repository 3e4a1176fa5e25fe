//! Where the bytes of a source come from.

use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::{ReadError, ReadErrorKind};

/// Several files as one input, in the order given. A single path converts into one.
#[derive(Debug, Clone)]
pub struct Files {
    pub(crate) paths: Result<Vec<PathBuf>, ReadError>,
    /// Whether there are several or could have been, so that one may well be empty.
    pub(crate) is_set: bool,
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    pub(crate) is_glob: bool,
}

/// Several files as one input, in the order given. Each is read on its own terms, so their columns
/// may be in different orders.
///
/// ```no_run
/// # use aggregate::{fold, prelude::*, source};
/// let logs = source::files(["monday.log", "tuesday.log"]);
/// let lines = source::file_lines(logs).par_run(&fold::count())?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn files(paths: impl IntoIterator<Item: AsRef<Path>>) -> Files {
    let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
    Files { is_set: paths.len() > 1, is_glob: false, paths: Ok(paths) }
}

/// The files that match a pattern, as one input, in the order of their names.
///
/// `?`, `*` and `[a-z]` match within a name, as in a shell, and `**` matches any number of folders. None
/// matches the dot that starts a hidden name. The files are found by this call. A pattern that is not
/// valid or matches nothing is an error once the source is run.
///
/// ```no_run
/// # use aggregate::{fold, prelude::*, source};
/// let lines = source::file_lines(source::glob("logs/2024-*.log")).par_run(&fold::count())?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn glob(pattern: impl AsRef<Path>) -> Files {
    let pattern = pattern.as_ref();
    let paths = matches(pattern).map_err(|error| error.in_file(&pattern.display().to_string()));
    Files { paths, is_set: true, is_glob: true }
}

fn matches(pattern: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let invalid = |cause: &str| {
        ReadError::new(ReadErrorKind::InvalidOption, format_args!("this is no pattern: {cause}"))
    };
    let text = pattern.to_str().ok_or_else(|| invalid("it is not UTF-8"))?;
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(text, options).map_err(|error| invalid(error.msg))?;
    let mut paths = found
        .collect::<Result<Vec<PathBuf>, _>>()
        .map_err(|error| ReadError::new(ReadErrorKind::Io(error.error().kind()), error))?;
    paths.sort();
    let none =
        || ReadError::new(ReadErrorKind::Io(ErrorKind::NotFound), "no file matches this pattern");
    Some(paths).filter(|paths| !paths.is_empty()).ok_or_else(none)
}

impl<P: AsRef<Path>> From<P> for Files {
    fn from(path: P) -> Self {
        files([path])
    }
}

/// Any `Read` as an input. Made by [`reader`].
#[derive(Debug)]
pub struct Reader<R> {
    name: String,
    input: R,
}

/// Any `Read` as an input, with a `name` for errors. It need not be buffered.
///
/// The calling thread reads it, while the pool's threads parse and aggregate.
pub fn reader<R: Read>(name: impl Into<String>, input: R) -> Reader<R> {
    Reader { name: name.into(), input }
}

/// An input, without its type.
pub enum Stream<'r> {
    Files(Files),
    Reader(String, Box<dyn Read + 'r>),
}

/// A path, [`files`], a [`glob()`] or a [`reader`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a path",
    note = "for several files write `source::files(paths)`, and for a `Read`, `source::reader(\"name\", input)`"
)]
pub trait SourceInput {
    /// Forgets the type.
    fn into_stream<'r>(self) -> Stream<'r>
    where
        Self: 'r;
}

#[diagnostic::do_not_recommend]
impl<P: Into<Files>> SourceInput for P {
    fn into_stream<'r>(self) -> Stream<'r> {
        Stream::Files(self.into())
    }
}

impl<R: Read> SourceInput for Reader<R> {
    fn into_stream<'r>(self) -> Stream<'r>
    where
        Self: 'r,
    {
        Stream::Reader(self.name, Box::new(self.input))
    }
}

opaque_debug!([] Stream<'_>);
