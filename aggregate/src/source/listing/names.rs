//! Recognises the names that writers use: leftover files that hold no data, and the logs of tables. Only its log says
//! which files of such a table are current.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::reached::is_partition;
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::store::Store;

const STREAM_LOG: &str = "_spark_metadata";
const TABLE_LOGS: [&str; 2] = ["_delta_log", ".hoodie"];

/// The name of a result that `cached` has stored is 32 hexadecimal digits and then this suffix.
pub(crate) const CACHED_SUFFIX: &str = ".cached";

/// The key in the name of a stored result, or `None` for any other name.
pub(crate) fn cached_key(name: &OsStr) -> Option<u128> {
    let digits = name.to_str()?.strip_suffix(CACHED_SUFFIX)?;
    u128::from_str_radix(digits, 16).ok().filter(|key| format!("{key:032x}") == digits)
}

/// Whether a name is that of a marker, a checksum, an unfinished file, or a result of a cache that is kept among its
/// inputs.
pub(super) fn is_litter(name: &OsStr) -> bool {
    let text = name.to_string_lossy();
    let commit = ["_committed_", "_started_"].iter().find_map(|start| text.strip_prefix(start));
    ["_temporary", "_SUCCESS", "_metadata", "_common_metadata"].contains(&&*text)
        || commit.is_some_and(|id| {
            id.trim_start_matches("vacuum").bytes().all(|byte| byte.is_ascii_digit())
        })
        || ["._COPYING_", "_$folder$"].iter().any(|end| text.ends_with(end))
        || (text.ends_with(".crc") && !is_partition(name))
        || cached_key(name).is_some()
}

pub(super) fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// Whether a name starts with `_` and is not a partition. Parquet readers skip such names.
pub(super) fn is_underscored(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b"_") && !is_partition(name)
}

fn is_iceberg_log(name: &OsStr) -> bool {
    name.as_encoded_bytes().ends_with(b".metadata.json")
}

/// Finds the logs of Spark's streams, and for Parquet those of Delta, Hudi and Iceberg.
pub(super) struct LogSearch<'s> {
    store: &'s dyn Store,
    is_parquet: bool,
    /// The folders that have been checked already, so that each ancestor is checked only once.
    cleared: HashSet<PathBuf>,
}

impl<'s> LogSearch<'s> {
    pub(super) fn new(store: &'s dyn Store, is_parquet: bool) -> Self {
        Self { store, is_parquet, cleared: HashSet::new() }
    }

    /// Refuses `folder` if its entry `name` is the log of a table.
    pub(super) fn check_entry(&self, folder: &Path, name: &OsStr) -> Result<(), ReadError> {
        let is_of_table = || TABLE_LOGS.iter().any(|log| name == *log) || is_iceberg_log(name);
        refuse_if(name == STREAM_LOG || (self.is_parquet && is_of_table()), folder)
    }

    /// Refuses a folder that is a table with a log, or lies inside one.
    pub(super) fn check_folder(&mut self, folder: &Path) -> Result<(), ReadError> {
        let real = self.store.real_path(folder).unwrap_or_default();
        let has_log = |outer: &Path| {
            let has = |log: &str| self.store.is_folder(&outer.join(log));
            // Iceberg keeps its files in `data`, and its log beside that in `metadata`.
            let is_iceberg = || {
                let entries = self.store.entries(&outer.with_file_name("metadata"));
                entries.is_ok_and(|entries| entries.iter().any(|entry| is_iceberg_log(&entry.name)))
            };
            has(STREAM_LOG)
                || (self.is_parquet
                    && (TABLE_LOGS.into_iter().any(has)
                        || (outer.ends_with("data") && is_iceberg())))
        };
        let mut unseen =
            real.ancestors().take_while(|&outer| self.cleared.insert(outer.to_owned()));
        refuse_if(unseen.any(has_log), folder)
    }
}

fn refuse_if(has_log: bool, folder: &Path) -> Result<(), ReadError> {
    let cause = "this is a table with a log, whose folder may hold deleted rows; name its current files with `source::files`";
    let error = || ReadError::new(ReadErrorKind::Ambiguous, cause);
    if has_log { Err(error().in_file(&folder.to_string_lossy())) } else { Ok(()) }
}
