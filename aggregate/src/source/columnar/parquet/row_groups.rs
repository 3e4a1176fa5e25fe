//! Presents the row groups of some files as one input, without those that the filters rule out.

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, OnceLock};

use super::super::block::ArrowFeed;
use super::super::segments::{SegmentStarts, Segments, bytes_of};
use super::file::ParquetFile;
use super::filter::Filter;
use super::listed::{Listed, ParquetSet};
use super::scan::ParquetScan;
use crate::source::listing::{FileList, Files, Wanted};
use crate::source::rows::{PartErrors, PassedHeader, ReadError, Run};
use crate::source::store::{Prefetch, ReadAhead, disk};

pub(super) struct RowGroupList {
    set: Arc<ParquetSet>,
    files: Vec<Listed>,
    /// For each segment, the index of its file and its row group. A file with no row groups has one segment with
    /// `None`, so that its columns are still checked.
    segments: Vec<(usize, Option<usize>)>,
    edges: SegmentStarts,
    /// The error of the first file that could not be listed. It is reported after the rows of `files`.
    error: Option<ReadError>,
    /// The header of the first file that was read, if the row type goes by position.
    pub(super) passed_header: OnceLock<PassedHeader>,
}

/// What a thread keeps from one batch to the next.
pub(super) struct RowGroupReader {
    /// The scan of the current file, with that file's index.
    scan: Option<(usize, ParquetScan)>,
    ahead: ReadAhead,
    /// The first segment past this thread's rows. Nothing is fetched ahead from there on.
    end: usize,
}

impl RowGroupList {
    pub(super) fn new(files: &Files, filters: Vec<Filter>) -> Self {
        let (list, error) = match files.list(Wanted::Parquet) {
            Ok(list) => (list, None),
            Err(error) => {
                (FileList { store: disk(), paths: Vec::new(), is_set: true }, Some(error))
            }
        };
        let set = Arc::new(ParquetSet::new(list, filters));
        Self::of(&set, error.map_or_else(|| set.list_all(), |error| vec![Err(error)]))
    }

    /// The row groups of the listed files, up to the first file that has an error.
    pub(super) fn of(set: &Arc<ParquetSet>, listed: Vec<Result<Listed, ReadError>>) -> Self {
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
            set: Arc::clone(set),
            passed_header: OnceLock::new(),
        }
    }

    /// Starts to fetch a segment. `None` if it is too early to know which bytes are needed. `current` is the file that
    /// the thread has open, with its index.
    pub(super) fn prefetch(
        &self,
        segment: usize,
        current: Option<(usize, &ParquetFile)>,
    ) -> Option<Prefetch> {
        let (index, group) = self.segments[segment];
        let (listed, list) = (&self.files[index], &self.set.list);
        match current
            .filter(|(own, _)| *own == index)
            .map(|(_, file)| file)
            .or(listed.open.as_deref())
        {
            Some(file) => {
                let names = self.set.decoded_names.get()?;
                Some(group.map(|group| file.prefetch(group, names)).unwrap_or_default())
            }
            // Until a file is open again, only its footer can be fetched. That is done for its first row group.
            None => (group == listed.selection.groups.first().copied()).then(|| {
                list.store.prefetch(&list.paths[listed.place], listed.footer_start..u64::MAX)
            }),
        }
    }
}

impl Segments for RowGroupList {
    type Reader = RowGroupReader;

    fn edges(&self) -> &SegmentStarts {
        &self.edges
    }

    fn reader(&self, end: usize) -> RowGroupReader {
        RowGroupReader { scan: None, ahead: ReadAhead::default(), end }
    }

    /// To start inside a row group, a thread must go through the pages before its rows. From a bucket it would have to
    /// fetch them all, so there a row group is never divided.
    fn is_divisible(&self) -> bool {
        self.set.list.store.waiting_threads().is_none()
    }

    fn read(
        &self,
        RowGroupReader { scan: current, ahead, end }: &mut RowGroupReader,
        segment: usize,
        rows: &mut Range<u64>,
        run: &Run<'_>,
        errors: &mut PartErrors,
        feed: ArrowFeed<'_>,
    ) -> ControlFlow<()> {
        let (index, group) = self.segments[segment];
        let listed = &self.files[index];
        let mut read = || {
            let (_, scan) = match current {
                Some(current) if current.0 == index => current,
                _ => {
                    let scan = ParquetScan::new(
                        self.set.open(listed)?,
                        listed.selection.clone(),
                        run,
                        feed,
                    )?;
                    let header = scan.fields().passed_header();
                    self.set.check_positions(header.as_ref())?;
                    header.map(|header| self.passed_header.set(header));
                    current.insert((index, scan))
                }
            };
            if scan.file.is_remote() {
                self.set.decoded_names.get_or_init(|| scan.decoded_names());
                ahead.advance(segment..*end, |later| {
                    self.prefetch(later, Some((index, &scan.file)))
                });
            }
            match group.filter(|_| !rows.is_empty()) {
                Some(group) => scan.read(group, rows, errors, feed),
                None => Ok(ControlFlow::Continue(())),
            }
        };
        let flow = read().unwrap_or_else(|error| errors.fail(error));
        errors.name_file(&self.set.list.paths[listed.place].to_string_lossy());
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
