//! Writing to a path as a shell user expects, and atomically where that is possible.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::temporary;

/// The most symbolic links that are followed in a row, as on Linux.
const MOST_LINKS: usize = 40;

/// Where output will go. [`save`](super::save) writes through one, and so can your own output.
///
/// | The path is | It is |
/// |---|---|
/// | a regular file, or nothing yet | replaced whole or not at all, keeping its permissions; other hard links keep the old contents |
/// | a symbolic link | followed, even to a file that does not exist yet |
/// | a pipe, a device, or an open file such as `/dev/stdout` | written to, and left in place |
/// | a folder, or a read-only file | refused |
///
/// Two destinations are equal when they lead to the same place.
///
/// ```
/// use aggregate::partial::Destination;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("totals.txt");
/// Destination::new(&path)?.write(|out| writeln!(out, "Oslo: 300"))?;
/// assert_eq!(std::fs::read_to_string(path)?, "Oslo: 300\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Destination {
    /// The path to open.
    path: PathBuf,
    /// The canonical path, which is equal for all paths to the same place.
    canonical: PathBuf,
    is_replaced: bool,
}

impl Destination {
    /// Looks at what is at `path`, and changes nothing.
    ///
    /// # Errors
    ///
    /// If it is a folder or a read-only file, or its folder does not exist.
    pub fn new(path: impl AsRef<Path>) -> io::Result<Self> {
        let found = match fs::metadata(&path) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            found => found.ok(),
        };
        if found.as_ref().is_some_and(fs::Metadata::is_dir) {
            return Err(is_a_folder());
        }
        let path = follow_links(path.as_ref())?;
        let is_replaced = !is_open_file(&path) && found.as_ref().is_none_or(fs::Metadata::is_file);
        if let Some(file) = found.filter(|_| is_replaced) {
            // A rename ignores the old file's mode and owner, so the right to write to it is checked here.
            if file.permissions().readonly() {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            OpenOptions::new().write(true).open(&path)?;
        }
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
        Ok(Self { path, canonical, is_replaced })
    }

    /// Calls `contents` with a buffered writer. A regular file is replaced only if that call succeeds, by a
    /// temporary file beside it that is synced and renamed. A crash can leave the temporary file behind, as
    /// `.name.0.tmp`. The next write to the same place removes it.
    ///
    /// # Errors
    ///
    /// The error of `contents`, or an error in writing.
    pub fn write<E: From<io::Error>>(
        &self,
        contents: impl FnOnce(&mut dyn Write) -> Result<(), E>,
    ) -> Result<(), E> {
        let fill = |file: &mut dyn Write| {
            let mut buffered = BufWriter::new(file);
            contents(&mut buffered)?;
            Ok::<(), E>(buffered.flush()?)
        };
        if self.is_replaced {
            return replace(&self.path, fill);
        }
        // Reopening stdout or stderr would give us a separate file position, and the process's later output would
        // overwrite ours.
        match own_descriptor(&self.path) {
            Some("1") => fill(&mut io::stdout().lock()),
            Some("2") => fill(&mut io::stderr().lock()),
            // An open file is appended to, since whoever opened it has already chosen whether to truncate it.
            _ => fill(
                &mut OpenOptions::new()
                    .write(true)
                    .append(is_open_file(&self.path))
                    .open(&self.path)?,
            ),
        }
    }
}

/// Writes a temporary file, and renames it.
fn replace<E: From<io::Error>>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file = temporary::beside(path, folder)?;
    if let Ok(old) = fs::metadata(path) {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may change the owner. Anyone else can still keep the group, if they belong to it.
            let _ = fchown(file.as_file(), Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(file.as_file(), None, Some(old.gid())));
        }
        file.as_file().set_permissions(old.permissions())?;
    }
    fill(file.as_file_mut())?;
    file.as_file().sync_all()?;
    file.persist(path).map_err(io::Error::from)?;
    // Syncing the folder makes the rename durable. Not every system can open a folder, so that may fail.
    Ok(File::open(folder).map_or(Ok(()), |folder| folder.sync_all())?)
}

impl PartialEq for Destination {
    fn eq(&self, other: &Self) -> bool {
        self.canonical == other.canonical
    }
}

impl Eq for Destination {}

fn is_a_folder() -> io::Error {
    io::Error::new(ErrorKind::IsADirectory, "this names a directory, not a file")
}

/// Follows a chain of links to its end, which need not exist. The folder in the result is canonical.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        // `file_name` ignores a trailing `/` or `/.`, but such a path names a folder.
        let is_last = |name: &&std::ffi::OsStr| {
            path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes())
        };
        let name = path.file_name().filter(is_last).ok_or_else(is_a_folder)?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new(".")).canonicalize()?;
        let place = folder.join(name);
        match fs::read_link(&place) {
            Ok(target) if !is_open_file(&place) => path = folder.join(target),
            _ => return Ok(place),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether a path stands for a file descriptor. Such a file is never replaced, since the holder of the descriptor
/// would not see the new one.
fn is_open_file(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// The number of the file descriptor of this process that a path stands for.
fn own_descriptor(path: &Path) -> Option<&str> {
    let own = Path::new("/dev/fd").canonicalize().ok()?;
    path.strip_prefix(own).ok()?.to_str()
}
