//! The folder of stored results. Each is a partial result, named by a hash of all that it depends on.
//!
//! Nothing here is locked or synced. A result that is half written fails its checksum, and its file is read again.

use std::collections::{HashSet, VecDeque};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::fingerprint::fingerprint;
use crate::partial;
use crate::source::listing::{CACHED_SUFFIX, cached_key};
use crate::source::rows::StoredBadRows;
use crate::source::store::{FIRST_REACH, FileStamp, Prefetch, SharedStore, Writing};

/// This many writes to a bucket may be in flight before a thread waits for the oldest.
const MOST_WRITES: usize = 16;

/// The stored result of one file.
#[derive(Serialize, Deserialize)]
pub(super) struct FileResult<A, R> {
    /// The key that the result is stored under, so that a copy under another name is not used.
    pub(super) key: u128,
    pub(super) reliances: R,
    pub(super) bad_rows: StoredBadRows,
    pub(super) state: A,
}

pub(super) struct Shelf {
    store: SharedStore,
    folder: PathBuf,
    /// The hash of everything that a result depends on, except the file.
    job: u128,
    /// The keys of the results that were in the folder when the run started.
    found: HashSet<u128>,
    writes: Mutex<VecDeque<Writing>>,
    /// After one write has failed, no more are tried, since a store may take minutes to fail each one.
    refuses_writes: AtomicBool,
}

impl Shelf {
    pub(super) fn new((store, folder): (SharedStore, PathBuf), job: u128) -> Self {
        let found = store
            .entries(&folder)
            .into_iter()
            .flatten()
            .filter_map(|entry| cached_key(&entry.name))
            .collect();
        Self { store, folder, job, found, writes: Mutex::default(), refuses_writes: false.into() }
    }

    /// The key of a file's result. It includes the path, since folders may give columns, and since the stored errors
    /// name the file.
    pub(super) fn key(&self, path: &Path, stamp: &FileStamp) -> Option<u128> {
        fingerprint(&(self.job, format!("{path:?}"), &stamp.text))
    }

    fn path(&self, key: u128) -> PathBuf {
        self.folder.join(format!("{key:032x}{CACHED_SUFFIX}"))
    }

    pub(super) fn has(&self, key: u128) -> bool {
        self.found.contains(&key)
    }

    pub(super) fn prefetch(&self, key: u128) -> Prefetch {
        self.store.prefetch(&self.path(key), 0..FIRST_REACH)
    }

    pub(super) fn load<A: DeserializeOwned, R: DeserializeOwned>(
        &self,
        key: u128,
    ) -> Option<FileResult<A, R>> {
        let path = self.path(key);
        // Only a regular file is opened, since opening a pipe would block until it has a writer.
        self.store.regular_len(&path)?;
        let file = BufReader::with_capacity(64 << 10, self.store.open(&path).ok()?);
        partial::read(file).ok().filter(|result: &FileResult<A, R>| result.key == key)
    }

    pub(super) fn save<A: Serialize + DeserializeOwned, R: Serialize + DeserializeOwned>(
        &self,
        result: &FileResult<A, R>,
    ) {
        let Some(Ok(bytes)) =
            (!self.refuses_writes.load(Relaxed)).then(|| partial::to_bytes(result))
        else {
            return;
        };
        let write = self.store.write(&self.path(result.key), bytes);
        let oldest = {
            let mut writes = self.writes.lock().unwrap_or_else(PoisonError::into_inner);
            writes.push_back(write);
            (writes.len() > MOST_WRITES).then(|| writes.pop_front()).flatten()
        };
        self.refuses_writes.fetch_or(oldest.is_some_and(|wait| wait().is_err()), Relaxed);
    }

    /// Waits for the writes. If `used` gives the keys of a complete run, removes every other result that was found.
    pub(super) fn close(mut self, used: Option<HashSet<u128>>) {
        std::mem::take(self.writes.get_mut().unwrap_or_else(PoisonError::into_inner))
            .into_iter()
            .for_each(|wait| drop(wait()));
        let unused: Vec<PathBuf> = used
            .iter()
            .flat_map(|used| self.found.difference(used))
            .map(|&key| self.path(key))
            .collect();
        if !unused.is_empty() {
            self.store.remove(unused);
        }
    }
}
