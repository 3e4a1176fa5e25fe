//! The temporary file of a save, and the removal of those that killed writers left behind.
//!
//! Each is named `.target.N.tmp`, and is locked for as long as its writer runs. So a later writer finds them
//! without listing the folder, and knows which it may remove.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::NamedTempFile;

/// The bytes of a target's name that are kept, so that the whole stays within a file system's limit.
const LONGEST_NAME: usize = 120;

/// The search for abandoned files ends after this many unused numbers in a row.
const FREE_NUMBERS: u32 = 8;

const MOST_WRITERS: u32 = 10_000;

fn name(target: &Path, number: u32) -> String {
    let own = target.file_name().unwrap_or_default().to_string_lossy();
    let end = own.char_indices().map(|(at, _)| at).find(|&at| at >= LONGEST_NAME);
    format!(".{}.{number}.tmp", &own[..end.unwrap_or(own.len())])
}

/// Whether the path still leads to this file. Only the holder of a file's lock removes or renames it, so the answer
/// stays true while the lock is held.
fn is_at(file: &File, path: &Path) -> bool {
    let (Ok(own), Ok(named)) = (file.metadata(), path.symlink_metadata()) else { return false };
    #[cfg(unix)]
    let key = |file: &fs::Metadata| std::os::unix::fs::MetadataExt::ino(file);
    #[cfg(not(unix))]
    let key = |file: &fs::Metadata| file.created().ok();
    key(&own) == key(&named)
}

/// Removes the file if its writer is gone, and says whether anything was at the path. A file that cannot be locked
/// may have a live writer, and is left alone.
fn remove_if_left(path: &Path) -> bool {
    let Ok(found) = path.symlink_metadata() else { return false };
    if found.is_file()
        && let Ok(file) = OpenOptions::new().write(true).open(path)
        && file.try_lock().is_ok()
        && is_at(&file, path)
    {
        let _ = fs::remove_file(path);
    }
    true
}

/// Creates and locks the file. It gets the permissions of any new file, and not the private ones that `tempfile`
/// sets.
fn create(path: &Path) -> io::Result<File> {
    let file = OpenOptions::new().write(true).create_new(true).open(path)?;
    // Until the file is locked, another writer may take it for an abandoned one and remove it. Reporting
    // `AlreadyExists` makes the caller try the next number.
    let is_lost = matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !is_at(&file, path);
    if is_lost { Err(ErrorKind::AlreadyExists.into()) } else { Ok(file) }
}

pub(super) fn beside(target: &Path, folder: &Path) -> io::Result<NamedTempFile> {
    let (mut number, mut end) = (0, FREE_NUMBERS);
    while number < end {
        if remove_if_left(&folder.join(name(target, number))) {
            end = number + 1 + FREE_NUMBERS;
        }
        number += 1;
    }
    let make = |number: u32| {
        tempfile::Builder::new().prefix(&name(target, number)).rand_bytes(0).make_in(folder, create)
    };
    let is_taken = |made: &io::Result<NamedTempFile>| {
        made.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists)
    };
    (0..MOST_WRITERS)
        .map(make)
        .find(|made| !is_taken(made))
        .unwrap_or_else(|| Err(ErrorKind::AlreadyExists.into()))
}
