//! A file that is opened once and read by many threads, so that all read the same one, whatever
//! happens to its name.

use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use super::prefetch::Prefetch;
#[cfg(any(feature = "csv", feature = "parquet"))]
use crate::source::rows::ReadError;

/// The bytes that are fetched when a stream starts, since its reader may want no more than a header.
pub(crate) const FIRST_REACH: u64 = 2 << 20;

/// The most that is fetched ahead of one who reads a whole file.
const LONGEST_REACH: u64 = 16 << 20;

/// Differs once a file has been changed or replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileVersion {
    pub(crate) len: u64,
    pub(super) modified: Option<SystemTime>,
    pub(super) inode: Option<(u64, u64)>,
}

/// The bytes of one file.
pub(crate) trait Contents: Debug + Send + Sync + RefUnwindSafe {
    /// It fails if they are no longer those that were opened.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    /// Whether each read waits for a network, unless it was prefetched.
    fn is_remote(&self) -> bool {
        false
    }

    fn prefetch(&self, _bytes: Range<u64>) -> Prefetch {
        Prefetch::default()
    }

    /// The first request of this run that failed, for any file. A disk that fails will do so again, but a
    /// network may not. So code that passes over errors, or loses their kind, must ask for this.
    #[cfg(any(feature = "csv", feature = "parquet"))]
    fn failure(&self) -> Option<ReadError> {
        None
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SharedFile {
    pub(crate) contents: Arc<dyn Contents>,
    /// As it was opened.
    pub(crate) version: FileVersion,
}

impl SharedFile {
    /// Some of its bytes, which are fetched as they are read. The range may end past the file's end.
    pub(crate) fn range(&self, bytes: Range<u64>) -> FileRange {
        FileRange { file: self.clone(), bytes, window: None }
    }

    /// As `range`, for a reader who goes on in order. Up to `reach` bytes are fetched ahead of it.
    pub(crate) fn stream(&self, bytes: Range<u64>, reach: u64) -> FileRange {
        let window = self.contents.is_remote().then(|| {
            let stream = bytes.start..bytes.end.min(self.version.len);
            Arc::new(Mutex::new(StreamWindow {
                stream,
                reach,
                ahead: 0..0,
                held: Prefetch::default(),
            }))
        });
        FileRange { window, ..self.range(bytes) }
    }

    pub(crate) fn whole(&self) -> FileRange {
        self.stream(0..u64::MAX, LONGEST_REACH)
    }
}

/// The part of a stream that is fetched, or on its way.
#[derive(Debug)]
struct StreamWindow {
    stream: Range<u64>,
    reach: u64,
    ahead: Range<u64>,
    held: Prefetch,
}

impl StreamWindow {
    /// It moves only once half is used up, so that the requests are large.
    fn slide(&mut self, contents: &dyn Contents, offset: u64) {
        let reach = offset.saturating_sub(self.stream.start).max(FIRST_REACH).min(self.reach);
        let has_enough = self.ahead.contains(&offset)
            && self.ahead.end >= self.stream.end.min(offset + reach / 2);
        if !has_enough && self.stream.contains(&offset) {
            self.ahead = offset..self.stream.end.min(offset + reach);
            self.held = contents.prefetch(self.ahead.clone());
        }
    }
}

#[derive(Debug)]
pub(crate) struct FileRange {
    pub(crate) file: SharedFile,
    bytes: Range<u64>,
    window: Option<Arc<Mutex<StreamWindow>>>,
}

#[cfg(feature = "parquet")]
impl FileRange {
    /// Other bytes of the file, as a part of the same stream.
    pub(crate) fn at(&self, bytes: Range<u64>) -> Self {
        Self { window: self.window.clone(), ..self.file.range(bytes) }
    }
}

impl Read for FileRange {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { file, bytes, window } = self;
        if let Some(window) = window {
            window
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .slide(&*file.contents, bytes.start);
        }
        let wanted = bytes.end.saturating_sub(bytes.start).min(buffer.len() as u64) as usize;
        let len = file.contents.read_at(&mut buffer[..wanted], bytes.start)?;
        bytes.start += len as u64;
        Ok(len)
    }
}

/// A file that is being read. Made by [`open`](crate::source::open).
#[derive(Debug)]
pub struct OpenFile(pub(super) Opening);

#[derive(Debug)]
pub(super) enum Opening {
    Regular(FileRange),
    Stream(File),
}

impl OpenFile {
    /// With this it can be read from any place, unless it is a stream.
    pub(crate) fn shared(&self) -> Option<SharedFile> {
        match &self.0 {
            Opening::Regular(range) => Some(range.file.clone()),
            Opening::Stream(_) => None,
        }
    }
}

impl Read for OpenFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.0 {
            Opening::Regular(range) => range.read(buffer),
            Opening::Stream(file) => file.read(buffer),
        }
    }
}
