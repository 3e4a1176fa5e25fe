//! The row groups of some files, less those that the filters rule out, as one input.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::super::block::ArrowFeed;
use super::super::segments::{SegmentStarts, Segments, bytes_of};
use super::file::{ParquetFile, Version};
use super::filter::Filter;
use super::group::damaged;
use super::scan::ParquetScan;
use super::selection::{Selection, is_ruled_out};
use crate::source::listing::{Files, Wanted};
use crate::source::rows::{ColumnPositions, PartErrors, ReadError, ReadErrorKind, Run};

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

pub(super) struct RowGroupList {
    files: Vec<Listed>,
    /// For each segment its file, and its row group unless the file has none.
    segments: Vec<(usize, Option<usize>)>,
    edges: SegmentStarts,
    /// Why the file after the last could not be listed.
    error: Option<ReadError>,
    positions: ColumnPositions,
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
}

/// Opens the files, but not those in a folder that a filter rules out.
fn list(paths: &[PathBuf], filters: &[Filter]) -> Vec<Result<Listed, ReadError>> {
    let open = |paths: Vec<&PathBuf>| -> Vec<Result<Listed, ReadError>> {
        let stay_open = paths.len() <= MOST_OPEN;
        paths.par_iter().map(|path| Listed::new(path, filters, stay_open)).collect()
    };
    let (ruled_out, likely): (Vec<&PathBuf>, Vec<&PathBuf>) =
        paths.iter().partition(|path| is_ruled_out(path, filters));
    let listed = open(likely);
    let mut survey = FilterSurvey::default();
    listed.iter().flatten().for_each(|file| survey.add(file));

    // A filter that is wrong is an error, though no file is left to show that. So others are opened until each
    // filter has found its column.
    if listed.iter().all(Result::is_ok) {
        let mut others = ruled_out.iter();
        while (survey.lacking.is_none() || survey.error().is_some())
            && let Some(path) = others.next()
        {
            match Listed::new(path, filters, false) {
                Ok(file) => survey.add(&file),
                Err(error) if error.kind() == ReadErrorKind::Malformed => {}
                Err(error) => return vec![Err(error)],
            }
        }
        if let Some(error) = survey.error() {
            return vec![Err(error.clone())];
        }
    }
    // A file's own column counts before its folder's name. If it has one, the others will too.
    if survey.overrides_a_folder && !ruled_out.is_empty() {
        open(paths.iter().collect())
    } else {
        listed
    }
}

/// What some files show of the filters.
#[derive(Default)]
struct FilterSurvey {
    /// From the first file on: for each filter, the error if no file has its column.
    lacking: Option<Vec<Option<ReadError>>>,
    overrides_a_folder: bool,
}

impl FilterSurvey {
    fn add(&mut self, Listed { path, selection, .. }: &Listed) {
        let named =
            |error: &Option<ReadError>| Some(error.clone()?.in_file(&path.to_string_lossy()));
        let lacking =
            self.lacking.get_or_insert_with(|| selection.lacking.iter().map(named).collect());
        for (error, own) in lacking.iter_mut().zip(&selection.lacking) {
            error.take_if(|_| own.is_none());
        }
        self.overrides_a_folder |= selection.overrides_a_folder;
    }

    fn error(&self) -> Option<&ReadError> {
        self.lacking.iter().flatten().flatten().next()
    }
}

impl RowGroupList {
    pub(super) fn new(files: &Files, filters: &[Filter]) -> Self {
        let found = files.list(Wanted::Parquet);
        let listed =
            found.map_or_else(|error| vec![Err(error)], |found| list(&found.paths, filters));
        let mut error = None;
        let files: Vec<Listed> = listed
            .into_iter()
            .map_while(|file| file.map_err(|cause| error = Some(cause)).ok())
            .collect();
        let mut segments: Vec<(usize, Option<usize>)> = Vec::new();
        for (place, file) in files.iter().enumerate() {
            let has_columns = file.selection.lacking.iter().all(Option::is_none);
            segments.extend((file.edges.len() == 1 && has_columns).then_some((place, None)));
            segments.extend(file.selection.groups.iter().map(|&group| (place, Some(group))));
        }
        let rows = segments.iter().map(|&(file, group)| files[file].rows(group));
        Self {
            edges: SegmentStarts::of_lens(rows.map(|rows| rows.end - rows.start)),
            files,
            segments,
            error,
            positions: ColumnPositions::default(),
        }
    }
}

impl Segments for RowGroupList {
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
                _ => {
                    let scan =
                        ParquetScan::new(listed.open()?, listed.selection.clone(), run, feed)?;
                    let first = || {
                        let first = &self.files[0];
                        Some(first.selection.columns(&*first.open().ok()?))
                    };
                    if self.files.len() > 1 {
                        self.positions.check(scan.fields(), first)?;
                    }
                    current.insert((place, scan))
                }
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
        bytes_of(&(start + rows.start..start + rows.end), version.rows, version.file.len)
    }

    fn ending(&self) -> Option<ReadError> {
        self.error.clone()
    }
}
