//! Finds the Parquet files in a folder.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::source::rows::{Files, ReadError, ReadErrorKind};

/// Each path itself, or if it is a folder, the Parquet files at any depth, in the order of their names.
pub(super) fn expand(files: Files) -> Vec<Result<PathBuf, ReadError>> {
    let paths = match files.paths {
        Ok(paths) => paths,
        Err(error) => return vec![Err(error)],
    };
    // A file that is named is taken to be current. One that is found may not be.
    let found = |path: &&PathBuf| files.is_glob || path.is_dir();
    let mut folders: Vec<&Path> = paths
        .iter()
        .filter(found)
        .map(|path| if path.is_dir() { path } else { path.parent().unwrap_or(path) })
        .collect();
    folders.dedup();
    if let Some(folder) = folders.into_iter().find(|folder| is_in_table(folder)) {
        return vec![Err(table_with_log().in_file(&folder.to_string_lossy()))];
    }
    let wanted = paths.iter().filter(|path| !(files.is_glob && is_hidden(path)));
    wanted
        .flat_map(|path| if path.is_dir() { files_in(path) } else { vec![Ok(path.clone())] })
        .collect()
}

/// Writers keep their markers, checksums and unfinished files under such names.
fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.starts_with(b".") || (name.starts_with(b"_") && !name.contains(&b'='))
}

fn is_log(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name == b"_delta_log" || name == b".hoodie" || name.ends_with(b".metadata.json")
}

/// Whether a folder is, or lies in, a table of Delta, Hudi or Iceberg.
fn is_in_table(folder: &Path) -> bool {
    let folder = Path::new(".").join(folder).canonicalize().unwrap_or_default();
    folder.ancestors().any(|outer| {
        let has_iceberg_log = || {
            let entries = outer.with_file_name("metadata").read_dir();
            entries.is_ok_and(|entries| entries.flatten().any(|entry| is_log(&entry.path())))
        };
        ["_delta_log", ".hoodie"].iter().any(|log| outer.join(log).is_dir())
            || (outer.ends_with("data") && has_iceberg_log())
    })
}

fn table_with_log() -> ReadError {
    let cause = "this is a table with a log, whose folder may hold deleted rows; name its current files with `source::files`";
    ReadError::new(ReadErrorKind::Ambiguous, cause)
}

fn files_in(path: &Path) -> Vec<Result<PathBuf, ReadError>> {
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
        if is_log(&path) {
            return Err(table_with_log());
        }
        if is_hidden(&path) {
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
