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
    /// It can be read from any place, and more than once.
    File,
    /// A pipe or a device.
    Stream,
}

/// The same for all the names of a file or a folder, and for no other.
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
    /// Until this time, a further change could leave the text as it is.
    pub(crate) settles: SystemTime,
}

/// When a file's time would show a further change, if it last changed so long after 1970.
///
/// A kernel's clock for files moves on about every 10 ms. Some file systems keep only every other second.
#[cfg(feature = "serde")]
pub(super) fn settling_time(changed: std::time::Duration) -> Option<SystemTime> {
    let tick =
        std::time::Duration::from_millis(if changed.subsec_nanos() == 0 { 2050 } else { 50 });
    SystemTime::UNIX_EPOCH.checked_add(changed + tick)
}

/// A write that has started. To call it waits for its end.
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

    /// From the root, and through no link.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf>;

    /// Whether a name is a link, if it is there at all.
    fn is_link(&self, path: &Path) -> Option<bool>;

    /// In the order of their names.
    fn entries(&self, folder: &Path) -> io::Result<Vec<FolderEntry>>;

    fn open(&self, path: &Path) -> io::Result<OpenFile>;

    /// Starts to fetch some bytes of a file that will soon be read.
    fn prefetch(&self, _path: &Path, _bytes: Range<u64>) -> Prefetch {
        Prefetch::default()
    }

    /// Threads that are there to wait for its answers, if it is slow to give them.
    fn waiting_threads(&self) -> Option<&ThreadPool> {
        None
    }

    /// The first read of this run that failed, if the same read might not fail again.
    #[cfg(feature = "serde")]
    fn failure(&self) -> Option<crate::source::rows::ReadError> {
        None
    }

    /// `None` for a file whose changes cannot be seen.
    #[cfg(feature = "serde")]
    fn stamp(&self, path: &Path) -> Option<FileStamp>;

    /// Makes a file, and its folders. A reader may see it half written.
    #[cfg(feature = "serde")]
    fn write(&self, path: &Path, bytes: Vec<u8>) -> Writing;

    /// Removes those of the files that it can.
    #[cfg(feature = "serde")]
    fn remove(&self, paths: Vec<PathBuf>);
}
