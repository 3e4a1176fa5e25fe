//! The file system, as far as sources use it. No other module of `source` touches it.

mod file;

use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub(super) use file::SharedFile;
#[cfg(feature = "parquet")]
pub(super) use file::{FileRange, FileVersion};

use super::rows::ReadError;

/// What a path leads to, through any links.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum EntryKind {
    Folder,
    /// It can be read from any place, and more than once.
    File,
    /// A pipe or a device.
    Stream,
}

/// The same for all the names of a file or a folder, and for no other.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    /// Some mounts give many files one inode, so the length and the time count too.
    Inode {
        device: u64,
        inode: u64,
        len: u64,
        modified: Option<SystemTime>,
    },
    RealPath(PathBuf),
}

fn kind_of(metadata: &Metadata) -> EntryKind {
    match metadata.file_type() {
        kind if kind.is_dir() => EntryKind::Folder,
        kind if kind.is_file() => EntryKind::File,
        _ => EntryKind::Stream,
    }
}

#[cfg(unix)]
fn inode(metadata: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    Some((metadata.dev(), metadata.ino())).filter(|&(_, inode)| inode != 0)
}

#[cfg(not(unix))]
fn inode(_: &Metadata) -> Option<(u64, u64)> {
    None
}

pub(super) fn kind(path: &Path) -> io::Result<EntryKind> {
    path.metadata().map(|metadata| kind_of(&metadata))
}

pub(super) fn is_folder(path: &Path) -> bool {
    kind(or_current(path)).is_ok_and(|kind| kind == EntryKind::Folder)
}

pub(super) fn identify(path: &Path) -> io::Result<(EntryKind, Identity)> {
    let metadata = or_current(path).metadata()?;
    let identity = match inode(&metadata).filter(|_| !metadata.is_dir()) {
        Some((device, inode)) => Identity::Inode {
            device,
            inode,
            len: metadata.len(),
            modified: metadata.modified().ok(),
        },
        None => Identity::RealPath(real_path(path)?),
    };
    Ok((kind_of(&metadata), identity))
}

/// The length of an [`EntryKind::File`].
pub(super) fn regular_len(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(Metadata::is_file).map(|file| file.len())
}

/// From the root, and through no link.
pub(super) fn real_path(path: &Path) -> io::Result<PathBuf> {
    or_current(path).canonicalize()
}

fn or_current(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

/// A name in a folder.
pub(super) struct FolderEntry {
    pub(super) name: OsString,
    pub(super) is_link: bool,
    /// Whether it is a folder, or a link that may lead to one.
    pub(super) may_be_folder: bool,
}

/// In the order of their names.
pub(super) fn entries(folder: &Path) -> io::Result<Vec<FolderEntry>> {
    let mut entries: Vec<FolderEntry> = Vec::new();
    for entry in or_current(folder).read_dir()? {
        let entry = entry?;
        let kind = entry.file_type()?;
        let (is_link, name) = (kind.is_symlink(), entry.file_name());
        entries.push(FolderEntry { name, is_link, may_be_folder: is_link || kind.is_dir() });
    }
    entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}

/// Whether a name is a link, if it is there at all.
pub(super) fn is_link(path: &Path) -> Option<bool> {
    path.symlink_metadata().ok().map(|metadata| metadata.is_symlink())
}

/// A file that is being read. Made by [`open`].
#[derive(Debug)]
pub struct OpenFile(Opening);

#[derive(Debug)]
enum Opening {
    Regular(file::FileRange),
    Stream(File),
}

/// Opens a file as the sources do, for a program that reads the bytes itself.
///
/// Reading fails if the file is cut short or rewritten meanwhile. It may be appended to.
///
/// # Errors
///
/// If it cannot be opened.
pub fn open(path: impl AsRef<Path>) -> Result<OpenFile, ReadError> {
    let path = path.as_ref();
    OpenFile::new(path).map_err(|error| ReadError::from(error).in_file(&path.to_string_lossy()))
}

impl OpenFile {
    pub(super) fn new(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        Ok(Self(if metadata.is_file() {
            Opening::Regular(SharedFile::new(file, &metadata)?.range(0..u64::MAX))
        } else {
            Opening::Stream(file)
        }))
    }

    /// With this it can be read from any place, unless it is a stream.
    pub(super) fn shared(&self) -> Option<SharedFile> {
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
