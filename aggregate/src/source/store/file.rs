//! A file that is opened once and read by many threads, so that all read the same one, whatever
//! happens to its name. After each read it is checked to be no more than appended to.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

/// A file that has grown was appended to if so many samples of it, spread evenly, are as they were.
const SAMPLES: u64 = 16;
const SAMPLE_LEN: u64 = 1024;

/// An append sets a file's time before its length. That is waited for, a millisecond at a time.
const MOST_WAITS: u32 = 200;

/// Differs once a file has been changed or replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileVersion {
    pub(crate) len: u64,
    modified: Option<SystemTime>,
    inode: Option<(u64, u64)>,
}

impl FileVersion {
    fn of(file: &Metadata) -> Self {
        Self { len: file.len(), modified: file.modified().ok(), inode: super::inode(file) }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SharedFile {
    watched: Arc<WatchedFile>,
    /// As it was opened.
    pub(crate) version: FileVersion,
}

#[derive(Debug)]
struct WatchedFile {
    file: File,
    samples: Vec<u8>,
    /// The last version that was found to start as the first did.
    checked: Mutex<FileVersion>,
}

impl SharedFile {
    pub(super) fn new(file: File, metadata: &Metadata) -> io::Result<Self> {
        let version = FileVersion::of(metadata);
        let (samples, checked) = (samples(&file, version.len)?, Mutex::new(version));
        Ok(Self { watched: Arc::new(WatchedFile { file, samples, checked }), version })
    }

    /// Some of its bytes. The range may end past the file's end.
    pub(crate) fn range(&self, bytes: Range<u64>) -> FileRange {
        FileRange { file: self.clone(), bytes }
    }

    fn check(&self) -> io::Result<()> {
        let WatchedFile { file, samples: first_samples, checked } = &*self.watched;
        let lock = || checked.lock().unwrap_or_else(PoisonError::into_inner);
        let before = *lock();
        for _ in 0..MOST_WAITS {
            let now = FileVersion::of(&file.metadata()?);
            // The system's own files, as in `/proc`, have no length and may have any time.
            if (now.len, now.modified) == (before.len, before.modified) || now.len + before.len == 0
            {
                return Ok(());
            }
            if now.len < before.len {
                let cause = "the file was cut short while it was read";
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, cause));
            }
            if samples(file, self.version.len)? != *first_samples {
                break;
            }
            if now.len > before.len {
                *lock() = now;
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        Err(io::Error::other("the file was rewritten while it was read"))
    }
}

/// Of the first `len` bytes. They are all taken if they are few.
fn samples(file: &File, len: u64) -> io::Result<Vec<u8>> {
    let (count, each) = if len > SAMPLES * SAMPLE_LEN { (SAMPLES, SAMPLE_LEN) } else { (1, len) };
    let mut samples = vec![0; (count * each) as usize];
    for (sample, index) in samples.chunks_mut(each.max(1) as usize).zip(0..) {
        let start =
            if index + 1 == count { len - each } else { (len - each) / (count - 1) * index };
        let mut filled = 0;
        while let more @ 1.. = read_at(file, &mut sample[filled..], start + filled as u64)? {
            filled += more;
        }
    }
    Ok(samples)
}

#[cfg(unix)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    if buffer.is_empty() {
        Ok(0)
    } else {
        std::os::unix::fs::FileExt::read_at(file, buffer, offset)
    }
}

#[cfg(windows)]
fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::windows::fs::FileExt::seek_read(file, buffer, offset)
}

#[cfg(not(any(unix, windows)))]
fn read_at(mut file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    static POSITION: Mutex<()> = Mutex::new(());
    let _held = POSITION.lock();
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
    file.read(buffer)
}

#[derive(Debug)]
pub(crate) struct FileRange {
    pub(super) file: SharedFile,
    bytes: Range<u64>,
}

impl Read for FileRange {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { file, bytes } = self;
        let wanted = bytes.end.saturating_sub(bytes.start).min(buffer.len() as u64) as usize;
        let len = read_at(&file.watched.file, &mut buffer[..wanted], bytes.start)?;
        file.check()?;
        bytes.start += len as u64;
        Ok(len)
    }
}
