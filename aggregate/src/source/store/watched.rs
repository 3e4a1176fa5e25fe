//! An open file on a disk. Each read checks that the file is unchanged, or has only been appended to.

use std::fs::{File, Metadata};
use std::io;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::file::{Contents, FileVersion, SharedFile};

/// A file that has grown counts as appended to if this many evenly spread samples of its bytes are unchanged.
const SAMPLES: u64 = 16;
const SAMPLE_LEN: u64 = 1024;

/// An append updates a file's time before its length. So when only the time has changed, `check` waits this many times,
/// a millisecond each, for the length to follow.
const MOST_WAITS: u32 = 200;

#[cfg(unix)]
pub(super) fn inode(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino())).filter(|&(_, inode)| inode != 0)
}

#[cfg(not(unix))]
pub(super) fn inode(_: &Metadata) -> Option<(u64, u64)> {
    None
}

fn version_of(file: &Metadata) -> FileVersion {
    FileVersion { len: file.len(), modified: file.modified().ok(), inode: inode(file) }
}

#[derive(Debug)]
struct WatchedFile {
    file: File,
    /// The file's length when it was opened. `samples` come from the bytes up to that length.
    first_len: u64,
    samples: Vec<u8>,
    /// The latest version of the file whose samples matched the original ones.
    checked: Mutex<FileVersion>,
}

pub(super) fn watch(file: File, metadata: &Metadata) -> io::Result<SharedFile> {
    let version = version_of(metadata);
    let (samples, checked) = (samples(&file, version.len)?, Mutex::new(version));
    Ok(SharedFile {
        contents: Arc::new(WatchedFile { file, first_len: version.len, samples, checked }),
        version,
    })
}

impl Contents for WatchedFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        // The check comes after the read, so that it also sees a change that was made during the read.
        let len = read_at(&self.file, buffer, offset)?;
        self.check().map(|()| len)
    }
}

impl WatchedFile {
    fn check(&self) -> io::Result<()> {
        let Self { file, first_len, samples: first_samples, checked } = self;
        let lock = || checked.lock().unwrap_or_else(PoisonError::into_inner);
        let before = *lock();
        for _ in 0..MOST_WAITS {
            let now = version_of(&file.metadata()?);
            // The system's own files, as in `/proc`, have no length and may have any time.
            if (now.len, now.modified) == (before.len, before.modified) || now.len + before.len == 0
            {
                return Ok(());
            }
            if now.len < before.len {
                let cause = "the file was cut short while it was read";
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, cause));
            }
            if samples(file, *first_len)? != *first_samples {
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

/// Reads evenly spread samples of the first `len` bytes, or all of those bytes if there are few.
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
    io::Read::read(&mut file, buffer)
}
