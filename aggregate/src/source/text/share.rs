//! Finds a worker's share of some text files.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::chunks::WHOLE;
use crate::drivers::even_run;
use crate::source::listing::{FileList, Files, Wanted};
use crate::source::rows::{ReadError, ReadErrorKind, Run, Shard};
use crate::source::store::{FIRST_REACH, Prefetch};

/// The chunks of a file that start within `bounds`. Every worker cuts the file into the same chunks, so each chunk is
/// read by exactly one, even if the text is longer than the compressed file that it comes from.
#[derive(Clone)]
pub(super) struct FileShard {
    pub(super) path: PathBuf,
    pub(super) bounds: Range<u64>,
    /// All the files of the input, including those of other workers.
    pub(super) list: Arc<FileList>,
}

impl FileShard {
    /// About how many bytes must be read to reach the end of the shard. The file may change before it is opened.
    pub(super) fn len(&self) -> Option<u64> {
        self.list.store.regular_len(&self.path).map(|len| len.min(self.bounds.end))
    }

    pub(super) fn prefetch(&self) -> Prefetch {
        self.list.store.prefetch(&self.path, 0..FIRST_REACH)
    }
}

pub(super) fn cannot_be_shared(name: &str) -> ReadError {
    ReadError::new(ReadErrorKind::InvalidOption, "only regular files can be shared among workers")
        .in_file(name)
}

/// This run's share of the files.
pub(super) fn share_of(files: Files, run: &Run<'_>) -> Result<Vec<FileShard>, ReadError> {
    let list = Arc::new(files.list(Wanted::All)?);
    let shard =
        |(path, bounds): (PathBuf, Range<u64>)| FileShard { path, bounds, list: Arc::clone(&list) };
    let shards: Vec<FileShard> = divide(&list, run.share)?.into_iter().map(shard).collect();
    run.expect_bytes(shards.iter().map(FileShard::len).sum());
    Ok(shards)
}

fn divide(list: &FileList, share: Shard) -> Result<Vec<(PathBuf, Range<u64>)>, ReadError> {
    let (store, paths) = (&list.store, list.paths.clone());
    if share.count == 1 {
        return Ok(paths.into_iter().map(|path| (path, WHOLE)).collect());
    }
    let (mut edges, mut total) = (vec![0_u64], 0_u64);
    for path in &paths {
        let name = path.display().to_string();
        store.kind(path).map_err(|error| ReadError::from(error).in_file(&name))?;
        // An empty file counts as one byte, so that exactly one worker opens it.
        total += store.regular_len(path).ok_or_else(|| cannot_be_shared(&name))?.max(1);
        edges.push(total);
    }
    // An edge moves to the nearest boundary between files if that is within a sixteenth of a share. A worker that
    // starts inside a file has to read through the part before its own.
    let edge = |index: usize| {
        let even = even_run(total, index, share.count).start;
        let near = edges.iter().copied().min_by_key(|edge| edge.abs_diff(even));
        near.filter(|edge| edge.abs_diff(even) <= total / share.count as u64 / 16).unwrap_or(even)
    };
    let (start, end) = (edge(share.index), edge(share.index + 1));
    let among = paths
        .into_iter()
        .zip(edges.windows(2))
        .filter(|(_, own)| start.max(own[0]) < end.min(own[1]));
    // A file's last shard has no end, since its text may be longer than its stored bytes.
    let bounds = |own: &[u64]| {
        start.saturating_sub(own[0])..if end < own[1] { end - own[0] } else { WHOLE.end }
    };
    Ok(among.map(|(path, own)| (path, bounds(own))).collect())
}
