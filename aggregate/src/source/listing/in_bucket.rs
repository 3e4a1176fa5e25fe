//! The files of an object store.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::pattern::{Matches, has_wildcard};
use super::walk::{self, Wanted};
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::store::{Client, ListedBucket, SharedStore};

/// A name, a prefix or a pattern, which is listed when a source is run.
#[derive(Debug, Clone)]
pub(super) struct Objects {
    pub(super) client: Arc<Client>,
    pub(super) pattern: PathBuf,
}

impl Objects {
    /// The leading components of the pattern, up to the first that has a wildcard.
    fn prefix(&self) -> PathBuf {
        self.pattern.iter().take_while(|name| !has_wildcard(&name.to_string_lossy())).collect()
    }

    /// Lists the store. Returns that listing as a store, the paths of the files, and whether they are a set.
    pub(super) fn list(
        &self,
        wanted: Wanted,
    ) -> Result<(SharedStore, Vec<PathBuf>, bool), ReadError> {
        let (pattern, prefix): (&Path, PathBuf) = (&self.pattern, self.prefix());
        let list = || {
            if pattern.to_string_lossy().contains("://") {
                let cause = "give the path within the store, with no scheme and no bucket";
                return Err(ReadError::new(ReadErrorKind::InvalidOption, cause));
            }
            let may_be_object = prefix == pattern && !pattern.to_string_lossy().ends_with('/');
            let find = if may_be_object { ListedBucket::at } else { ListedBucket::under };
            let store: SharedStore = Arc::new(find(&self.client, &prefix)?);
            let matches = if prefix != pattern {
                Matches::of(&*store, pattern)?
            } else if store.is_folder(&prefix) {
                Matches::folder(&prefix)
            } else {
                store.kind(&prefix)?;
                return Ok((store, vec![prefix.clone()], false));
            };
            walk::files(&*store, &matches, wanted).map(|paths| (store, paths, true))
        };
        list().map_err(|error: ReadError| error.in_file(&pattern.to_string_lossy()))
    }

    /// Lists the store under this prefix, and returns the listing with the prefix. `None` for a pattern.
    #[cfg(feature = "serde")]
    pub(super) fn as_folder(&self) -> Option<std::io::Result<(SharedStore, PathBuf)>> {
        let prefix = Some(self.prefix()).filter(|prefix| *prefix == self.pattern)?;
        Some(
            ListedBucket::under(&self.client, &prefix)
                .map(|bucket| (Arc::new(bucket) as SharedStore, prefix)),
        )
    }
}
