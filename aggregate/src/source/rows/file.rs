//! A file that is opened once and read by many threads, so that all read the same one, whatever
//! happens to its name.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub(crate) struct SharedFile {
    file: Arc<File>,
    /// Its length when it was opened.
    pub(crate) len: u64,
}

impl SharedFile {
    /// Gives back what cannot be read from any place, such as a pipe.
    pub(crate) fn new(file: File) -> Result<Self, File> {
        match file.metadata() {
            Ok(found) if found.is_file() => Ok(Self { file: Arc::new(file), len: found.len() }),
            _ => Err(file),
        }
    }

    /// Some of its bytes. The range may end past the file's end.
    pub(crate) fn range(&self, bytes: Range<u64>) -> FileRange {
        FileRange { file: self.clone(), bytes }
    }

    #[cfg(unix)]
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(&*self.file, buffer, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        std::os::windows::fs::FileExt::seek_read(&*self.file, buffer, offset)
    }

    #[cfg(not(any(unix, windows)))]
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        static POSITION: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _held = POSITION.lock();
        io::Seek::seek(&mut &*self.file, io::SeekFrom::Start(offset))?;
        (&*self.file).read(buffer)
    }
}

#[derive(Debug)]
pub(crate) struct FileRange {
    file: SharedFile,
    bytes: Range<u64>,
}

impl Read for FileRange {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { file, bytes } = self;
        let wanted = bytes.end.saturating_sub(bytes.start).min(buffer.len() as u64) as usize;
        let len = file.read_at(&mut buffer[..wanted], bytes.start)?;
        // The system's own files, as in `/sys`, are shorter than they say without having changed.
        if len == 0
            && wanted > 0
            && bytes.start < file.len
            && file.file.metadata()?.len() != file.len
        {
            let cause = "the file was cut short while it was read";
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, cause));
        }
        bytes.start += len as u64;
        Ok(len)
    }
}
