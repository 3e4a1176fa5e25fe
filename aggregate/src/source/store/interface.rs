//! What the listing, the formats and the cache ask of a store.

use std::ffi::OsString;
use std::fmt::Debug;
use std::io;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use rayon::ThreadPool;

use super::file::OpenFile;
use super::prefetch::Prefetch;

/// What a path leads to, through any links.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EntryKind {
    Folder,
    /// A regular file, which can be read at any offset, and more than once.
    File,
    /// A pipe or a device.
    Stream,
}

/// Identifies a file or a folder: all the paths that lead to it have the same identity, and no other path does.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    /// Some mounts give many files one inode, so the length and the time count too.
    Inode {
        device: u64,
        inode: u64,
        len: u64,
        modified: Option<SystemTime>,
    },
    RealPath(PathBuf),
}

/// A name in a folder.
pub(crate) struct FolderEntry {
    pub(crate) name: OsString,
    pub(crate) is_link: bool,
    /// Whether it is a folder, or a link that may lead to one.
    pub(crate) may_be_folder: bool,
}

/// What shows, from one run of a program to the next, that a file has not changed.
#[cfg(feature = "serde")]
pub(crate) struct FileStamp {
    pub(crate) text: String,
    /// Until this time, the file could change again without changing `text`.
    pub(crate) settles: SystemTime,
}

/// The time from which another change would give a file a new timestamp. `changed` is the time of its last change,
/// since the Unix epoch.
///
/// A kernel's clock for files ticks about every 10 ms. Some file systems round times to two seconds, which is assumed
/// when `changed` has no fraction.
#[cfg(feature = "serde")]
pub(super) fn settling_time(changed: std::time::Duration) -> Option<SystemTime> {
    let tick =
        std::time::Duration::from_millis(if changed.subsec_nanos() == 0 { 2050 } else { 50 });
    SystemTime::UNIX_EPOCH.checked_add(changed + tick)
}

/// A write that has started. Calling it waits for the write to end.
#[cfg(feature = "serde")]
pub(crate) type Writing = Box<dyn FnOnce() -> io::Result<()> + Send>;

pub(crate) type SharedStore = Arc<dyn Store>;

/// A tree of folders and files. The empty path is its current folder.
pub(crate) trait Store: Debug + Send + Sync + RefUnwindSafe {
    fn kind(&self, path: &Path) -> io::Result<EntryKind>;

    fn is_folder(&self, path: &Path) -> bool;

    fn identify(&self, path: &Path) -> io::Result<(EntryKind, Identity)>;

    /// The length of an [`EntryKind::File`].
    fn regular_len(&self, path: &Path) -> Option<u64>;

    /// The absolute path, with all links resolved.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf>;

    /// Whether a path is a link, or `None` if it does not exist.
    fn is_link(&self, path: &Path) -> Option<bool>;

    /// The entries of a folder, sorted by name.
    fn entries(&self, folder: &Path) -> io::Result<Vec<FolderEntry>>;

    fn open(&self, path: &Path) -> io::Result<OpenFile>;

    /// Starts to fetch some bytes of a file that will soon be read.
    fn prefetch(&self, _path: &Path, _bytes: Range<u64>) -> Prefetch {
        Prefetch::default()
    }

    /// A pool whose threads are meant to block on this store's requests, if the store is slow to answer.
    fn waiting_threads(&self) -> Option<&ThreadPool> {
        None
    }

    /// The first read of this run that failed, for a store whose failures may be transient.
    #[cfg(feature = "serde")]
    fn failure(&self) -> Option<crate::source::rows::ReadError> {
        None
    }

    /// The file's stamp, or `None` if changes to the file cannot be detected.
    #[cfg(feature = "serde")]
    fn stamp(&self, path: &Path) -> Option<FileStamp>;

    /// Makes a file, and its folders. A reader may see it half written.
    #[cfg(feature = "serde")]
    fn write(&self, path: &Path, bytes: Vec<u8>) -> Writing;

    /// Removes the files, and ignores any failure.
    #[cfg(feature = "serde")]
    fn remove(&self, paths: Vec<PathBuf>);
}
