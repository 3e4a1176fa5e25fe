//! From folders and matches to their files, each once.

use std::collections::{HashSet, VecDeque};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::names::{LogSearch, is_hidden, is_litter, is_underscored};
use super::pattern::{Matches, Reached, none_found};
use crate::source::rows::ReadError;
use crate::source::store::{self, EntryKind, Identity, OpenFile};

/// The files that are looked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    All,
    Parquet,
    /// Those of Parquet if there are any, and otherwise all.
    Either,
}

/// In the order of their paths.
pub(super) fn files(matches: &Matches, wanted: Wanted) -> Result<Vec<PathBuf>, ReadError> {
    let mut paths = walk(matches, wanted == Wanted::Parquet)?;
    let has_parquet = || paths.iter().any(|path| is_parquet(path).unwrap_or(false));
    if wanted == Wanted::Either && has_parquet() {
        paths = walk(matches, true)?;
    }
    let cause = match (&matches.last, wanted) {
        _ if !paths.is_empty() => return Ok(paths),
        (Some(_), _) => "no file matches this pattern",
        (None, Wanted::Parquet) => "the folder has no Parquet files",
        (None, _) => "the folder has no files",
    };
    Err(none_found(cause).in_file(&matches.name.to_string_lossy()))
}

fn walk(matches: &Matches, only_parquet: bool) -> Result<Vec<PathBuf>, ReadError> {
    let last = matches.last.as_deref();
    let is_passed_over = |place: &Reached| {
        only_parquet
            && last.is_some_and(|last| last != "**" && !last.starts_with('_'))
            && place.path.file_name().is_some_and(is_underscored)
    };
    // With each place, whether it is only among all that its folder has.
    let mut waiting: VecDeque<(Reached, bool)> = VecDeque::new();
    for place in matches.found.iter().filter(|place| !is_passed_over(place)) {
        waiting.push_back((place.clone(), last == Some("*") && only_parquet));
    }
    waiting
        .make_contiguous()
        .sort_by(|(a, _), (b, _)| (a.is_linked, &a.path).cmp(&(b.is_linked, &b.path)));

    let (mut paths, mut seen) = (Vec::<PathBuf>::new(), HashSet::<Identity>::new());
    let mut logs = LogSearch::new(only_parquet);
    while let Some((place, is_any)) = waiting.pop_front() {
        let named =
            |error: io::Error| ReadError::from(error).in_file(&place.path.to_string_lossy());
        let (kind, identity) = match store::identify(&place.path) {
            Ok(found) => found,
            // A match that has gone is an error in its turn, when it is opened.
            Err(_) if !is_any => (EntryKind::Stream, Identity::RealPath(place.path.clone())),
            Err(error) => return Err(named(error)),
        };
        let is_wanted = match kind {
            EntryKind::Stream => !is_any,
            EntryKind::File if is_any && only_parquet => is_parquet(&place.path).map_err(named)?,
            _ => true,
        };
        if !is_wanted || !seen.insert(identity) {
            continue;
        }
        if kind != EntryKind::Folder {
            paths.push(place.path);
            continue;
        }
        logs.check_folder(&place.path)?;
        for entry in store::entries(&place.path).map_err(named)?.iter().rev() {
            let name = &entry.name;
            logs.check_entry(&place.path, name)?;
            if !(is_hidden(name) || is_litter(name) || (only_parquet && is_underscored(name))) {
                place.join(name, entry.is_link).queue(true, &mut waiting);
            }
        }
    }
    paths.sort_unstable();
    for neighbours in paths.chunk_by(|a, b| a.parent() == b.parent()) {
        logs.check_folder(neighbours[0].parent().unwrap_or(&neighbours[0]))?;
    }
    Ok(paths)
}

/// By its name, so that a damaged one is not passed over, or else by its first bytes.
fn is_parquet(path: &Path) -> io::Result<bool> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("parquet")) {
        return Ok(true);
    }
    let mut start: Vec<u8> = Vec::new();
    if store::regular_len(path).is_some() {
        OpenFile::new(path)?.take(5).read_to_end(&mut start)?;
    }
    // A page or the footer comes next, and text such as `PAR1,PAR2` does not.
    Ok(
        matches!(start[..], [b'P', b'A', b'R', b'1', next] if next < b' ' && !next.is_ascii_whitespace()),
    )
}
