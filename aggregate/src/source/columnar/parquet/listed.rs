//! The footers of a set of files, and what the filters leave of them.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::file::{ParquetFile, Version};
use super::filter::Filter;
use super::group::damaged;
use super::selection::{Selection, is_ruled_out};
use crate::source::listing::FileList;
use crate::source::rows::{ColumnPositions, PassedHeader, ReadError, ReadErrorKind};

/// In a set of up to this many files, each stays open after its footer is read. More would take too many handles, and a
/// footer may be megabytes, so each file of a larger set is opened again when its turn comes.
const MOST_OPEN: usize = 16;

/// An object takes no handle, and is slow to open. So more stay open, until their footers take this much memory.
const MOST_FOOTER_BYTES: usize = 64 << 20;

/// What the threads that read some files share.
pub(super) struct ParquetSet {
    pub(super) list: FileList,
    pub(super) filters: Vec<Filter>,
    positions: ColumnPositions,
    /// The place of the first file that no folder rules out.
    first: OnceLock<usize>,
    /// The names of the columns decoded in the first object that was read. The same columns of later objects are
    /// fetched ahead.
    pub(super) decoded_names: OnceLock<Vec<String>>,
    footer_bytes: AtomicUsize,
}

/// A file whose footer has been read.
pub(super) struct Listed {
    pub(super) place: usize,
    pub(super) version: Version,
    pub(super) open: Option<Arc<ParquetFile>>,
    pub(super) footer_start: u64,
    /// The first row of each row group, followed by the total number of rows.
    pub(super) edges: Vec<u64>,
    pub(super) selection: Arc<Selection>,
}

impl Listed {
    pub(super) fn rows(&self, group: Option<usize>) -> Range<u64> {
        group.map_or(0..0, |group| self.edges[group]..self.edges[group + 1])
    }
}

impl ParquetSet {
    pub(super) fn new(list: FileList, filters: Vec<Filter>) -> Self {
        let (positions, first, decoded_names, footer_bytes) = Default::default();
        Self { list, filters, positions, first, decoded_names, footer_bytes }
    }

    /// Reads the footer of one file. `count` is the number of files being listed, which decides whether it stays open.
    pub(super) fn listed(&self, place: usize, count: usize) -> Result<Listed, ReadError> {
        let path = &self.list.paths[place];
        let named = |error: ReadError| error.in_file(&path.to_string_lossy());
        let file = ParquetFile::open(&*self.list.store, path).map_err(named)?;
        let selection = Arc::new(Selection::new(path, &file, &self.filters).map_err(named)?);
        let has_room = || {
            self.footer_bytes.fetch_add(file.metadata.memory_size(), Relaxed) < MOST_FOOTER_BYTES
        };
        let stays_open = count <= MOST_OPEN || (file.is_remote() && has_room());
        let (version, footer_start, edges) = (file.version, file.footer_start, file.edges.clone());
        Ok(Listed {
            place,
            version,
            footer_start,
            edges,
            selection,
            open: stays_open.then(|| Arc::new(file)),
        })
    }

    pub(super) fn open(&self, listed: &Listed) -> Result<Arc<ParquetFile>, ReadError> {
        let again =
            || ParquetFile::open(&*self.list.store, &self.list.paths[listed.place]).map(Arc::new);
        let file = listed.open.clone().map_or_else(again, Ok)?;
        if file.version == listed.version {
            Ok(file)
        } else {
            Err(damaged("it changed while it was read"))
        }
    }

    /// Reads the footers, except those of files in a folder that a filter rules out.
    pub(super) fn list_all(&self) -> Vec<Result<Listed, ReadError>> {
        let paths = &self.list.paths;
        let open = |places: Vec<usize>| -> Vec<Result<Listed, ReadError>> {
            self.list.overlapped(|| {
                places.par_iter().map(|&place| self.listed(place, places.len())).collect()
            })
        };
        let (ruled_out, likely): (Vec<usize>, Vec<usize>) =
            (0..paths.len()).partition(|&place| is_ruled_out(&paths[place], &self.filters));
        let mut listed = open(likely);
        let mut survey = FilterSurvey::default();
        listed.iter().flatten().for_each(|file| survey.add(&paths[file.place], file));

        // A wrong filter must be an error even if the folders have ruled out every file that would show it. So
        // ruled-out files are opened until each filter has found its column.
        if listed.iter().all(Result::is_ok) {
            let mut others = ruled_out.iter();
            while (survey.lacking.is_none() || survey.error().is_some())
                && let Some(&place) = others.next()
            {
                match self.listed(place, usize::MAX) {
                    Ok(file) => survey.add(&paths[place], &file),
                    Err(error) if error.kind() == ReadErrorKind::Malformed => {}
                    Err(error) => return vec![Err(error)],
                }
            }
            if let Some(error) = survey.error() {
                return vec![Err(error.clone())];
            }
        }
        // A file's own column overrides a folder of that name. If one file has such a column, the others probably do
        // too, so their folders cannot rule them out.
        if survey.overrides_a_folder && !ruled_out.is_empty() {
            listed = open((0..paths.len()).collect());
        }
        if let Some(Ok(first)) = listed.first() {
            self.first.get_or_init(|| first.place);
        }
        listed
    }

    pub(super) fn check_positions(&self, header: Option<&PassedHeader>) -> Result<(), ReadError> {
        let first = || {
            let first = self.listed(self.first.get().copied().unwrap_or(0), 1).ok()?;
            Some(first.selection.columns(first.open.as_deref()?))
        };
        self.positions.check(header.filter(|_| self.list.paths.len() > 1), first)
    }
}

/// What the files seen so far show about the filters.
#[derive(Default)]
struct FilterSurvey {
    /// For each filter, the error to report if no file so far has its column. `None` until a file has been added.
    lacking: Option<Vec<Option<ReadError>>>,
    overrides_a_folder: bool,
}

impl FilterSurvey {
    fn add(&mut self, path: &Path, Listed { selection, .. }: &Listed) {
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
