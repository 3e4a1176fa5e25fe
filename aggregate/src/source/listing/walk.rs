//! From folders and matches to their files, each once.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::names::{LogSearch, is_hidden, is_litter, is_underscored};
use super::pattern::{Matches, none_found};
use super::reached::{Frontier, Reached};
use crate::source::rows::ReadError;
use crate::source::store::{EntryKind, Identity, Store};

/// The files that are looked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    All,
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    Parquet,
    /// The Parquet files if there are any, and otherwise all files.
    Either,
}

/// The wanted files among the matches and inside them, sorted by path.
pub(super) fn files(
    store: &dyn Store,
    matches: &Matches,
    wanted: Wanted,
) -> Result<Vec<PathBuf>, ReadError> {
    let has_parquet =
        |paths: &[PathBuf]| paths.iter().any(|path| is_parquet(store, path).unwrap_or(false));
    let paths = match (wanted, walk(store, matches, wanted != Wanted::All)) {
        (Wanted::Either, Ok(paths)) if !has_parquet(&paths) => walk(store, matches, false)?,
        // The walk for Parquet refuses a table with a log. But a pattern may match only text files in such a table,
        // such as the log itself, and those can be read.
        (Wanted::Either, Err(error)) if matches.is_pattern => {
            walk(store, matches, false).ok().filter(|paths| !has_parquet(paths)).ok_or(error)?
        }
        (_, paths) => paths?,
    };
    let cause = match wanted {
        _ if !paths.is_empty() => return Ok(paths),
        _ if matches.is_pattern => "no file matches this pattern",
        Wanted::Parquet => "the folder has no Parquet files",
        _ => "the folder has no files",
    };
    Err(none_found(cause).in_file(&matches.name.to_string_lossy()))
}

fn walk(
    store: &dyn Store,
    matches: &Matches,
    only_parquet: bool,
) -> Result<Vec<PathBuf>, ReadError> {
    let last = matches.name.file_name().unwrap_or_default();
    let skips_underscored =
        only_parquet && matches.is_pattern && last != "**" && !is_underscored(last);
    let is_whole_folder = only_parquet && matches.is_pattern && matches.name.ends_with("**/*");
    // The flag says that a path was found only by listing a folder, and was not asked for by name or by pattern.
    let mut waiting: Frontier<bool> = Frontier::new();
    for place in &matches.found {
        if !(skips_underscored && place.path.file_name().is_some_and(is_underscored)) {
            waiting.push(place.clone(), is_whole_folder);
        }
    }

    // The flag says that a file is wanted only if it is Parquet.
    let (mut found, mut folders) =
        (Vec::<(Identity, Reached, bool)>::new(), HashSet::<Identity>::new());
    let mut logs = LogSearch::new(store, only_parquet);
    while let Some((place, is_any)) = waiting.pop() {
        let named =
            |error: io::Error| ReadError::from(error).in_file(&place.path.to_string_lossy());
        let (kind, identity) = match store.identify(&place.path) {
            Ok(found) => found,
            // A match that has since disappeared is kept, so that its error comes in the order of the input, when it is
            // opened.
            Err(_) if !is_any => (EntryKind::Stream, Identity::RealPath(place.path.clone())),
            Err(error) => return Err(named(error)),
        };
        if kind != EntryKind::Folder {
            // A pipe or a device is read only if it was asked for, and not just because it lies in a folder.
            if kind == EntryKind::File || !is_any {
                found.push((identity, place, is_any && only_parquet));
            }
            continue;
        }
        if !folders.insert(identity) {
            continue;
        }
        logs.check_folder(&place.path)?;
        for entry in &store.entries(&place.path).map_err(named)? {
            let name = &entry.name;
            logs.check_entry(&place.path, name)?;
            if !(is_hidden(name) || is_litter(name) || (only_parquet && is_underscored(name))) {
                waiting.push(place.join(name, entry.is_link), true);
            }
        }
    }
    let is_wanted = |(_, Reached { path, .. }, must_be_parquet): &(Identity, Reached, bool)| {
        let named = |error: io::Error| ReadError::from(error).in_file(&path.to_string_lossy());
        Ok(!must_be_parquet || is_parquet(store, path).map_err(named)?)
    };
    // `is_parquet` may read the start of each file. In a bucket each read is a request, so they are overlapped.
    let wanted: Vec<Result<bool, ReadError>> = match store.waiting_threads() {
        Some(threads) => threads.install(|| found.par_iter().map(is_wanted).collect()),
        None => found.iter().map(is_wanted).collect(),
    };
    let mut files = HashMap::<Identity, Reached>::new();
    for ((identity, place, _), is_wanted) in found.into_iter().zip(wanted) {
        if is_wanted? && files.get(&identity).is_none_or(|best| place < *best) {
            files.insert(identity, place);
        }
    }
    let mut paths: Vec<PathBuf> = files.into_values().map(|place| place.path).collect();
    paths.sort_unstable();
    // A pattern may match files inside a table without the walk above ever visiting their folder.
    for neighbours in paths.chunk_by(|a, b| a.parent() == b.parent()) {
        logs.check_folder(neighbours[0].parent().unwrap_or(&neighbours[0]))?;
    }
    Ok(paths)
}

/// Whether a file is Parquet. The extension is tested first, so that a damaged `.parquet` file is reported and not
/// skipped. Any other file is judged by its first bytes.
fn is_parquet(store: &dyn Store, path: &Path) -> io::Result<bool> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("parquet")) {
        return Ok(true);
    }
    let mut start: Vec<u8> = Vec::new();
    if store.regular_len(path).is_some()
        && let Some(file) = store.open(path)?.shared()
    {
        file.range(0..5).read_to_end(&mut start)?;
    }
    // In Parquet, the magic is followed by a page header or the footer, which starts with a control byte. That rules
    // out text such as `PAR1,PAR2`.
    Ok(
        matches!(start[..], [b'P', b'A', b'R', b'1', next] if next < b' ' && !next.is_ascii_whitespace()),
    )
}
