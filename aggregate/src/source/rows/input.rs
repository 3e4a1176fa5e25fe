//! Where the bytes of a source come from.

use std::io::Read;
use std::path::{Path, PathBuf};

/// Several files as one input, in the order given. A single path converts into one.
#[derive(Debug, Clone)]
pub struct Files(pub(crate) Vec<PathBuf>);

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
    Files(paths.into_iter().map(|path| path.as_ref().to_owned()).collect())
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

/// A path, [`files`] or a [`reader`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a path",
    note = "for several files write `source::files(paths)`, and for a `Read`, `source::reader(\"name\", input)`"
)]
pub trait Input {
    /// Forgets the type.
    fn into_stream<'r>(self) -> Stream<'r>
    where
        Self: 'r;
}

#[diagnostic::do_not_recommend]
impl<P: Into<Files>> Input for P {
    fn into_stream<'r>(self) -> Stream<'r> {
        Stream::Files(self.into())
    }
}

impl<R: Read> Input for Reader<R> {
    fn into_stream<'r>(self) -> Stream<'r>
    where
        Self: 'r,
    {
        Stream::Reader(self.name, Box::new(self.input))
    }
}

opaque_debug!([] Stream<'_>);
