//! The file system.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::{OpenFile, Opening};
use super::interface::{EntryKind, FolderEntry, Identity, SharedStore, Store};
#[cfg(feature = "serde")]
use super::interface::{FileStamp, Writing, settling_time};
use super::watched::{inode, watch};
use crate::source::rows::ReadError;

#[derive(Debug)]
struct Disk;

pub(crate) fn disk() -> SharedStore {
    Arc::new(Disk)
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
    Disk.open(path).map_err(|error| ReadError::from(error).in_file(&path.to_string_lossy()))
}

fn kind_of(metadata: &Metadata) -> EntryKind {
    match metadata.file_type() {
        kind if kind.is_dir() => EntryKind::Folder,
        kind if kind.is_file() => EntryKind::File,
        _ => EntryKind::Stream,
    }
}

fn or_current(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

impl Store for Disk {
    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        path.metadata().map(|metadata| kind_of(&metadata))
    }

    fn is_folder(&self, path: &Path) -> bool {
        or_current(path).is_dir()
    }

    fn identify(&self, path: &Path) -> io::Result<(EntryKind, Identity)> {
        let metadata = or_current(path).metadata()?;
        let identity = match inode(&metadata).filter(|_| !metadata.is_dir()) {
            Some((device, inode)) => Identity::Inode {
                device,
                inode,
                len: metadata.len(),
                modified: metadata.modified().ok(),
            },
            None => Identity::RealPath(self.real_path(path)?),
        };
        Ok((kind_of(&metadata), identity))
    }

    fn regular_len(&self, path: &Path) -> Option<u64> {
        path.metadata().ok().filter(Metadata::is_file).map(|file| file.len())
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        or_current(path).canonicalize()
    }

    fn is_link(&self, path: &Path) -> Option<bool> {
        path.symlink_metadata().ok().map(|metadata| metadata.is_symlink())
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<FolderEntry>> {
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

    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        Ok(OpenFile(if metadata.is_file() {
            Opening::Regular(watch(file, &metadata)?.whole())
        } else {
            Opening::Stream(file)
        }))
    }

    #[cfg(feature = "serde")]
    fn stamp(&self, path: &Path) -> Option<FileStamp> {
        let file = path.metadata().ok().filter(Metadata::is_file)?;
        let modified = file.modified().ok()?;
        // Any program can set a file's modification time, but not its `ctime`. The device number is left out, since it
        // may differ after a restart.
        #[cfg(unix)]
        let (changed, identity) = {
            use std::os::unix::fs::MetadataExt;
            (
                std::time::Duration::new(
                    file.ctime().try_into().ok()?,
                    file.ctime_nsec().try_into().ok()?,
                ),
                file.ino(),
            )
        };
        #[cfg(not(unix))]
        let (changed, identity) = (
            modified.duration_since(std::time::UNIX_EPOCH).ok()?,
            (file.created().ok(), self.real_path(path).ok()),
        );
        Some(FileStamp {
            text: format!("{:?}", (file.len(), modified, changed, identity)),
            settles: settling_time(changed)?,
        })
    }

    #[cfg(feature = "serde")]
    fn write(&self, path: &Path, bytes: Vec<u8>) -> Writing {
        // The old file is removed and a new one created, so the write never goes through a link, or into a file that
        // another process is writing.
        let _ = std::fs::remove_file(path);
        let file = path
            .parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .and_then(|()| File::create_new(path));
        let written = file.and_then(|mut file| {
            io::Write::write_all(&mut file, &bytes)
                .inspect_err(|_| drop(std::fs::remove_file(path)))
        });
        Box::new(move || written)
    }

    #[cfg(feature = "serde")]
    fn remove(&self, paths: Vec<PathBuf>) {
        paths.iter().for_each(|path| drop(std::fs::remove_file(path)));
    }
}
