//! The row groups of some files, less those that the filters rule out, as one input.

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
    /// For each segment its file, and its row group unless the file has none.
    segments: Vec<(usize, Option<usize>)>,
    edges: SegmentStarts,
    /// Why the file after the last could not be listed.
    error: Option<ReadError>,
    /// That of the first file to be read, if the row goes by position.
    pub(super) passed_header: OnceLock<PassedHeader>,
}

/// What a thread keeps from one batch to the next.
pub(super) struct RowGroupReader {
    /// With the index of its file.
    scan: Option<(usize, ParquetScan)>,
    ahead: ReadAhead,
    /// The first segment that is another thread's.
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

    /// Of the files up to the first error.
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

    /// Starts to fetch a segment, unless that must wait. `current` is a file that is open, with its index.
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
            // Only its footer can be fetched before it is open.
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

    /// To start within a row group, a thread must go through the pages before. From a bucket it would fetch them all.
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
