//! Where the bytes of a source come from.

use std::io::Read;

use crate::source::listing::Files;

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

/// An input whose type has been erased.
pub enum Stream<'r> {
    Files(Files),
    Reader(String, Box<dyn Read + 'r>),
}

/// A path, some [`Files`] or a [`reader`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a path",
    note = "for several files write `source::files(paths)`, and for a `Read`, `source::reader(\"name\", input)`"
)]
pub trait SourceInput {
    /// Erases the input's type.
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
