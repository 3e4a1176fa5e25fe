//! Finds the Parquet files in a folder.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::source::rows::{ReadError, ReadErrorKind};

/// The path itself, or if it is a folder, the Parquet files at any depth, in the order of their names.
pub(super) fn files_at(path: &Path) -> Vec<Result<PathBuf, ReadError>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let mut found = Vec::<PathBuf>::new();
    let error = match search(path, &mut found) {
        Ok(()) if !found.is_empty() => return found.into_iter().map(Ok).collect(),
        Ok(()) => ReadError::new(
            ReadErrorKind::Io(io::ErrorKind::NotFound),
            "the folder has no Parquet files",
        ),
        Err(error) => error,
    };
    vec![Err(error.in_file(&path.display().to_string()))]
}

fn search(folder: &Path, found: &mut Vec<PathBuf>) -> Result<(), ReadError> {
    let at =
        |path: &Path, error: io::Error| ReadError::from(error).in_file(&path.display().to_string());
    let entries =
        folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| at(folder, error))?;
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        if name == b"_delta_log" || name == b".hoodie" || name.ends_with(b".metadata.json") {
            let cause = "this is a table with a log, whose folder may hold deleted rows; name its current files with `source::files`";
            return Err(ReadError::new(ReadErrorKind::Ambiguous, cause));
        }
        // Writers keep their markers, checksums and unfinished files under such names.
        if name.starts_with(b".") || (name.starts_with(b"_") && !name.contains(&b'=')) {
            continue;
        }
        if path.metadata().map_err(|error| at(&path, error))?.is_dir() {
            search(&path, found)?;
        } else if is_parquet(&path).map_err(|error| at(&path, error))? {
            found.push(path);
        }
    }
    Ok(())
}

/// By its name, so that a damaged one is not passed over, or else by its first bytes.
fn is_parquet(path: &Path) -> io::Result<bool> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("parquet")) {
        return Ok(true);
    }
    let mut start = Vec::<u8>::new();
    if path.is_file() {
        File::open(path)?.take(4).read_to_end(&mut start)?;
    }
    Ok(start == b"PAR1")
}
