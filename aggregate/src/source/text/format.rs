//! What a text format provides, and one of its inputs once that is open.

use std::io::Read;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use super::chunks::{Chunk, ChunkReader, Splitter, WHOLE};
use super::decode::{Decoder, Decoding};
use super::share::{FileShard, cannot_be_shared, share_of};
use crate::source::listing::FileList;
#[cfg(any(feature = "csv", feature = "json"))]
use crate::source::listing::PartitionFolder;
use crate::source::rows::{BlockFeed, Format, PartErrors, ReadError, Run, Stream};
use crate::source::store::{ReadAhead, SharedFile};

/// How the text of the format `F` becomes blocks of rows.
pub(crate) trait TextFormat<F: Format>: Sync {
    /// What is known of one input.
    type Plan: Splitter;
    /// What a thread keeps from one chunk of an input to the next.
    type Scratch: Default;

    fn decoding(&self) -> Decoding<'_>;

    /// Reads what comes before the rows, and gives `None` if there is nothing more to read. It may
    /// `feed` blocks that give no rows, to learn about the row type.
    fn open(
        &self,
        origin: &Origin,
        chunks: &mut ChunkReader<'_>,
        feed: BlockFeed<'_, F>,
    ) -> Result<Option<Self::Plan>, ReadError>;

    fn read(
        &self,
        plan: &Self::Plan,
        scratch: &mut Self::Scratch,
        chunk: &Chunk,
        errors: &mut PartErrors,
        feed: BlockFeed<'_, F>,
    ) -> ControlFlow<()>;

    /// Called after the last chunk that is read from an input.
    fn close(&self, _: &Self::Plan, _: &Decoder<'_>) {}
}

/// Where some text comes from.
#[cfg_attr(not(feature = "csv"), allow(dead_code))]
pub(crate) struct Origin {
    pub(crate) name: String,
    /// The file, if the input can be read again.
    pub(crate) file: Option<SharedFile>,
    /// The file's path, and the list of all the input's files. `None` for a `reader`.
    pub(crate) listed: Option<(PathBuf, Arc<FileList>)>,
}

#[cfg(any(feature = "csv", feature = "json"))]
impl Origin {
    pub(crate) fn folders(&self) -> Vec<PartitionFolder> {
        self.listed.as_ref().map_or(Vec::new(), |(path, _)| PartitionFolder::of(path))
    }
}

pub(super) enum Unopened<'r> {
    File(FileShard),
    Reader(String, Box<dyn Read + 'r>),
}

/// This run's share of an input.
pub(super) fn inputs<'r>(input: Stream<'r>, run: &Run<'_>) -> Result<Vec<Unopened<'r>>, ReadError> {
    match input {
        Stream::Files(files) => Ok(share_of(files, run)?.into_iter().map(Unopened::File).collect()),
        Stream::Reader(name, _) if run.share.count > 1 => Err(cannot_be_shared(&name)),
        Stream::Reader(name, input) => Ok(vec![Unopened::Reader(name, input)]),
    }
}

/// Inputs that are read in turn. The starts of the next ones are fetched meanwhile.
pub(super) struct Queue<'r> {
    waiting: std::vec::IntoIter<Unopened<'r>>,
    taken: usize,
    ahead: ReadAhead,
}

impl<'r> Queue<'r> {
    pub(super) fn new(inputs: Vec<Unopened<'r>>) -> Self {
        Self { waiting: inputs.into_iter(), taken: 0, ahead: ReadAhead::default() }
    }
}

impl<'r> Iterator for Queue<'r> {
    type Item = Unopened<'r>;

    fn next(&mut self) -> Option<Unopened<'r>> {
        let (first, waiting) = (self.taken, self.waiting.as_slice());
        self.ahead.advance(first..first + waiting.len(), |place| match &waiting[place - first] {
            Unopened::File(file) => Some(file.prefetch()),
            Unopened::Reader(..) => None,
        });
        self.taken += 1;
        self.waiting.next()
    }
}

/// An open input, positioned at its first row.
pub(super) struct Opened<'r, P> {
    pub(super) origin: Origin,
    pub(super) chunks: ChunkReader<'r>,
    pub(super) plan: P,
}

impl<'r> Unopened<'r> {
    pub(super) fn open<F: Format, X: TextFormat<F>>(
        self,
        format: &X,
        feed: BlockFeed<'_, F>,
    ) -> Result<Option<Opened<'r, X::Plan>>, ReadError> {
        let (origin, input, bounds) = match self {
            Self::Reader(name, input) => (Origin { name, file: None, listed: None }, input, WHOLE),
            Self::File(FileShard { path, bounds, list }) => {
                let (name, input) = (path.display().to_string(), list.open(&path)?);
                let origin = Origin { name, file: input.shared(), listed: Some((path, list)) };
                (origin, Box::new(input) as Box<dyn Read>, bounds)
            }
        };
        let named = |error: ReadError| error.in_file(&origin.name);
        let mut chunks = ChunkReader::new(Decoder::new(input, format.decoding()).map_err(named)?);
        let plan = format.open(&origin, &mut chunks, feed).map_err(named)?;
        // The bounds are moved past the header. A bound of 0 stays, so that the first share starts with the first row
        // however long the text before that is.
        let shift = |edge: u64| if edge == 0 { 0 } else { edge.saturating_add(chunks.passed) };
        chunks.bounds = shift(bounds.start)..shift(bounds.end);
        Ok(plan.map(|plan| Opened { origin, chunks, plan }))
    }
}
