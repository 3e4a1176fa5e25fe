//! Finds a worker's share of some text files.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::drivers::even_run;
use crate::source::rows::{Files, Portion, ReadError, ReadErrorKind};

pub(super) const WHOLE: Range<u64> = 0..u64::MAX;

/// The chunks of a file that start within `bounds`. Every worker cuts the same chunks, so each is
/// read once, even where the text is longer than the file that it is unpacked from.
pub(super) struct Portioned {
    pub(super) path: PathBuf,
    pub(super) bounds: Range<u64>,
}

impl Portioned {
    pub(super) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// The bytes that are read to reach its end.
    pub(super) fn len(&self) -> Option<u64> {
        regular_len(&self.path).map(|len| len.min(self.bounds.end))
    }
}

/// The length of a file that can be read from any place, and more than once.
pub(crate) fn regular_len(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| file.len())
}

pub(super) fn cannot_be_shared(name: &str) -> ReadError {
    ReadError::new(ReadErrorKind::InvalidOption, "only regular files can be shared among workers")
        .in_file(name)
}

pub(super) fn share_of(Files(paths): Files, share: Portion) -> Result<Vec<Portioned>, ReadError> {
    if share.count == 1 {
        return Ok(paths.into_iter().map(|path| Portioned { path, bounds: WHOLE }).collect());
    }
    let (mut edges, mut total) = (vec![0_u64], 0_u64);
    for path in &paths {
        let name = path.display().to_string();
        let file = path.metadata().map_err(|error| ReadError::from(error).in_file(&name))?;
        // An empty file has a place too, so that one worker looks at it.
        total +=
            file.is_file().then(|| file.len().max(1)).ok_or_else(|| cannot_be_shared(&name))?;
        edges.push(total);
    }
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
    let bounds = |own: &[u64]| {
        start.saturating_sub(own[0])..if end < own[1] { end - own[0] } else { WHOLE.end }
    };
    Ok(among.map(|(path, own)| Portioned { path, bounds: bounds(own) }).collect())
}
