//! The row groups of some files, less those that the filters rule out, as one input.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::super::block::ArrowFeed;
use super::super::segments::{SegmentStarts, Segments, bytes_of};
use super::file::{ParquetFile, Version};
use super::filter::Filter;
use super::folder;
use super::group::damaged;
use super::scan::ParquetScan;
use super::selection::{Selection, is_ruled_out};
use crate::source::rows::{Files, PartErrors, ReadError, ReadErrorKind, Run};

/// Up to so many files stay open from the listing on. More would take too many handles, and a footer may
/// be megabytes, so each is then opened again when its turn comes.
const MOST_OPEN: usize = 16;

struct Listed {
    path: PathBuf,
    version: Version,
    open: Option<Arc<ParquetFile>>,
    /// Where each row group starts, and then where the last ends.
    edges: Vec<u64>,
    selection: Arc<Selection>,
}

pub(super) struct Listing {
    files: Vec<Listed>,
    /// For each segment its file, and its row group unless the file has none.
    segments: Vec<(usize, Option<usize>)>,
    edges: SegmentStarts,
    /// Why the file after the last could not be listed.
    error: Option<ReadError>,
}

impl Listed {
    fn new(path: &Path, filters: &[Filter], stays_open: bool) -> Result<Self, ReadError> {
        let named = |error: ReadError| error.in_file(&path.to_string_lossy());
        let file = ParquetFile::open(path).map_err(named)?;
        let selection = Arc::new(Selection::new(path, &file, filters).map_err(named)?);
        let (version, edges) = (file.version, file.edges.clone());
        Ok(Self {
            path: path.to_owned(),
            version,
            edges,
            selection,
            open: stays_open.then(|| Arc::new(file)),
        })
    }

    fn open(&self) -> Result<Arc<ParquetFile>, ReadError> {
        let file =
            self.open.clone().map_or_else(|| ParquetFile::open(&self.path).map(Arc::new), Ok)?;
        if file.version == self.version {
            Ok(file)
        } else {
            Err(damaged("it changed while it was read"))
        }
    }

    fn rows(&self, group: Option<usize>) -> Range<u64> {
        group.map_or(0..0, |group| self.edges[group]..self.edges[group + 1])
    }

    /// Whether a filter is on a column of its own, and one of its folders names such a column.
    fn overrides_a_folder(&self) -> bool {
        let named = super::partition::of(&self.path).len();
        !self.selection.tests.is_empty() && self.selection.partitions.len() < named
    }
}

/// Opens the files, but not those in a folder that a filter rules out.
fn list(
    paths: &[Result<PathBuf, ReadError>],
    filters: &[Filter],
) -> Vec<Result<Listed, ReadError>> {
    let open = |paths: Vec<&Result<PathBuf, ReadError>>| -> Vec<Result<Listed, ReadError>> {
        let stay_open = paths.len() <= MOST_OPEN;
        let open = |path: &&Result<PathBuf, ReadError>| {
            Listed::new(path.as_ref().map_err(Clone::clone)?, filters, stay_open)
        };
        paths.par_iter().map(open).collect()
    };
    let likely =
        paths.iter().filter(|path| !path.as_ref().is_ok_and(|path| is_ruled_out(path, filters)));
    let listed = open(likely.collect());
    // With no file left, one is opened all the same, so that a filter that is wrong is an error.
    let is_damaged = |file: &Result<Listed, ReadError>| {
        file.as_ref().is_err_and(|error| error.kind() == ReadErrorKind::Malformed)
    };
    let ruled_out = paths.iter().flatten().take_while(|_| listed.is_empty());
    let first =
        ruled_out.map(|path| Listed::new(path, filters, false)).find(|file| !is_damaged(file));
    if let Some(Err(error)) = first {
        return vec![Err(error)];
    }
    // A file's own column counts before its folder's name. If it has one, the others will too.
    let is_overridden = listed.iter().chain(&first).flatten().any(Listed::overrides_a_folder);
    if is_overridden && listed.len() < paths.len() { open(paths.iter().collect()) } else { listed }
}

impl Listing {
    pub(super) fn new(files: Files, filters: &[Filter]) -> Self {
        let (listed, mut error) = (list(&folder::expand(files), filters), None);
        let files: Vec<Listed> = listed
            .into_iter()
            .map_while(|file| file.map_err(|cause| error = Some(cause)).ok())
            .collect();
        let mut segments: Vec<(usize, Option<usize>)> = Vec::new();
        for (place, file) in files.iter().enumerate() {
            segments.extend((file.edges.len() == 1).then_some((place, None)));
            segments.extend(file.selection.groups.iter().map(|&group| (place, Some(group))));
        }
        let rows = segments.iter().map(|&(file, group)| files[file].rows(group));
        Self {
            edges: SegmentStarts::of_lens(rows.map(|rows| rows.end - rows.start)),
            files,
            segments,
            error,
        }
    }
}

impl Segments for Listing {
    /// With the place of its file.
    type Reader = Option<(usize, ParquetScan)>;

    fn edges(&self) -> &SegmentStarts {
        &self.edges
    }

    fn read(
        &self,
        current: &mut Self::Reader,
        segment: usize,
        rows: &mut Range<u64>,
        run: &Run<'_>,
        errors: &mut PartErrors,
        feed: ArrowFeed<'_>,
    ) -> ControlFlow<()> {
        let (place, group) = self.segments[segment];
        let listed = &self.files[place];
        let mut read = || {
            let (_, scan) = match current {
                Some(current) if current.0 == place => current,
                _ => current.insert((
                    place,
                    ParquetScan::new(listed.open()?, listed.selection.clone(), run, feed)?,
                )),
            };
            match group.filter(|_| !rows.is_empty()) {
                Some(group) => scan.read(group, rows, errors, feed),
                None => Ok(ControlFlow::Continue(())),
            }
        };
        let flow = read().unwrap_or_else(|error| errors.fail(error));
        errors.name_file(&listed.path.to_string_lossy());
        flow
    }

    fn size(&self, segment: usize, rows: &Range<u64>) -> u64 {
        let (place, group) = self.segments[segment];
        let (Listed { version, .. }, start) =
            (&self.files[place], self.files[place].rows(group).start);
        bytes_of(&(start + rows.start..start + rows.end), version.rows, version.bytes)
    }

    fn ending(&self) -> Option<ReadError> {
        self.error.clone()
    }
}
