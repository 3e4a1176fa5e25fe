//! Writing to a path as a shell user expects, and atomically where that is possible.

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Where output will go. [`save`](super::save) writes through one, and so can your own output.
///
/// | The path is | It is |
/// |---|---|
/// | a regular file, or nothing yet | replaced whole or not at all, keeping its permissions |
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
    /// The same place by any other path has the same one of these.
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
            // A rename would pass over both the mode and the owner.
            if file.permissions().readonly() {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
            }
            OpenOptions::new().write(true).open(&path)?;
        }
        let canonical = path.canonicalize().unwrap_or_else(|_| path.clone());
        Ok(Self { path, canonical, is_replaced })
    }

    /// Gives `contents` a buffered writer. A regular file is replaced only if that succeeds, by a
    /// temporary file beside it that is synced and renamed. A crash can leave that one behind, with
    /// a name that starts with a dot.
    ///
    /// # Errors
    ///
    /// That of `contents`, or if writing fails.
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
            let mut file = AtomicWriteFile::open(&self.path)?;
            fill(&mut file)?;
            Ok(file.commit()?)
        } else {
            // Whoever opened it has already chosen whether to empty it.
            let is_appended = is_open_file(&self.path);
            fill(&mut OpenOptions::new().write(true).append(is_appended).open(&self.path)?)
        }
    }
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

/// The end of a chain of links, in a folder that is spelt canonically. It need not exist.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        // `file_name` passes over a `/` or a `/.` at the end.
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

/// Whether a path stands for a file descriptor. Its holder would not see a replacement.
fn is_open_file(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}
