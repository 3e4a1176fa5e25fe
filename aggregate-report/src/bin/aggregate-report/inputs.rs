//! What the names on the command line stand for.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A pattern that a shell has left alone gives its files. One of Parquet stays, to be read as a data set.
pub(crate) fn expand(path: &Path) -> Vec<PathBuf> {
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = path
        .to_str()
        .filter(|_| !path.exists())
        .and_then(|pattern| glob::glob_with(pattern, options).ok());
    match found.and_then(|found| found.collect::<Result<Vec<PathBuf>, _>>().ok()) {
        Some(files) if !files.is_empty() && !files.iter().any(|file| is_parquet(file)) => files,
        _ => vec![path.to_owned()],
    }
}

/// Whether it is a Parquet file, a folder, or no file at all and so perhaps a pattern.
pub(crate) fn is_parquet(path: &Path) -> bool {
    let mut start = [0_u8; 4];
    let mut has_magic = || {
        File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == *b"PAR1"
    };
    path.is_dir() || !path.exists() || (path.is_file() && has_magic())
}
