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

/// The most bytes that are fetched ahead of a reader of a whole file.
const LONGEST_REACH: u64 = 16 << 20;

/// A file's metadata, which differs once the file has been changed or replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileVersion {
    pub(crate) len: u64,
    pub(super) modified: Option<SystemTime>,
    pub(super) inode: Option<(u64, u64)>,
}

/// The bytes of one file.
pub(crate) trait Contents: Debug + Send + Sync + RefUnwindSafe {
    /// Reads from `offset`. It fails if the file's bytes are no longer the ones that were opened.
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    /// Whether each read waits for a network, unless it was prefetched.
    fn is_remote(&self) -> bool {
        false
    }

    fn prefetch(&self, _bytes: Range<u64>) -> Prefetch {
        Prefetch::default()
    }

    /// The first request of this run that failed, for any file. A failed read of a disk will fail again, but one over a
    /// network may not. So code that ignores errors, or loses their kind, must check this afterwards.
    #[cfg(any(feature = "csv", feature = "parquet"))]
    fn failure(&self) -> Option<ReadError> {
        None
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SharedFile {
    pub(crate) contents: Arc<dyn Contents>,
    /// The file's version when it was opened.
    pub(crate) version: FileVersion,
}

impl SharedFile {
    /// A reader of a range of bytes, which are fetched as they are read. The range may end past the file's end.
    pub(crate) fn range(&self, bytes: Range<u64>) -> FileRange {
        FileRange { file: self.clone(), bytes, window: None }
    }

    /// Like `range`, for sequential reading. Up to `reach` bytes are fetched ahead of the reader.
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
    /// Fetches ahead of `offset`. The window moves only once half of it is used up, so that the requests are large.
    fn slide(&mut self, contents: &dyn Contents, offset: u64) {
        // The window grows with what has been read, so a reader that stops early wastes little.
        let reach = offset.saturating_sub(self.stream.start).max(FIRST_REACH).min(self.reach);
        let has_enough = self.ahead.contains(&offset)
            && self.ahead.end >= self.stream.end.min(offset + reach / 2);
        if !has_enough && self.stream.contains(&offset) {
            self.ahead = offset..self.stream.end.min(offset + reach);
            // The old prefetch is dropped only after the new one is made, so the pieces they share are not fetched
            // again.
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
    /// A reader of another range of the file, which shares this reader's prefetch window.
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
    /// A handle for reading at any offset, or `None` for a pipe or a device.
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
