//! The row groups of some files, as one input.

use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::ArrayRef;
use arrow_schema::FieldRef;
use rayon::iter::{IntoParallelIterator, ParallelIterator};

use super::super::block::{BlockFeed, Numbering, Reader};
use super::super::segments::{Edges, Segments, bytes_of};
use super::file::{Batches, ParquetFile, Version, damaged};
use super::folder;
use crate::source::rows::{Faults, Files, ReadError};

/// Up to so many files stay open from the listing on. More would take too many handles, and a footer may
/// be megabytes, so each is then opened again when its turn comes.
const MOST_OPEN: usize = 16;

struct Listed {
    path: PathBuf,
    version: Version,
    open: Option<Arc<ParquetFile>>,
    /// Where each row group starts, and then where the last ends.
    edges: Vec<u64>,
}

pub(super) struct Listing {
    files: Vec<Listed>,
    /// For each segment its file, and its row group unless the file has none.
    segments: Vec<(usize, Option<usize>)>,
    edges: Edges,
    /// Why the file after the last could not be listed.
    fault: Option<ReadError>,
}

/// What a thread has of the file that it is reading.
pub(super) struct Current {
    place: usize,
    file: Arc<ParquetFile>,
    reader: Reader,
    batches: Option<Batches>,
}

impl Listed {
    fn new(path: PathBuf, stays_open: bool) -> Result<Self, ReadError> {
        let file =
            ParquetFile::open(&path).map_err(|error| error.in_file(&path.display().to_string()))?;
        let (version, edges) = (file.version, file.edges.clone());
        Ok(Self { path, version, edges, open: stays_open.then(|| Arc::new(file)) })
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

impl Listing {
    pub(super) fn new(files: Files) -> Self {
        let paths: Vec<Result<PathBuf, ReadError>> = match files.paths {
            Ok(paths) => paths.iter().flat_map(|path| folder::files_at(path)).collect(),
            Err(error) => vec![Err(error)],
        };
        let (stay_open, mut fault) = (paths.len() <= MOST_OPEN, None);
        let listed: Vec<_> =
            paths.into_par_iter().map(|path| Listed::new(path?, stay_open)).collect();
        let files: Vec<Listed> = listed
            .into_iter()
            .map_while(|file| file.map_err(|error| fault = Some(error)).ok())
            .collect();
        let mut segments: Vec<(usize, Option<usize>)> = Vec::new();
        for (place, file) in files.iter().enumerate() {
            let groups = 0..file.edges.len() - 1;
            segments.extend(groups.is_empty().then_some((place, None)));
            segments.extend(groups.map(|group| (place, Some(group))));
        }
        let lens = segments
            .iter()
            .map(|&(file, group)| files[file].rows(group))
            .map(|rows| rows.end - rows.start);
        Self { edges: Edges::of_lens(lens), files, segments, fault }
    }

    fn try_read(
        &self,
        current: &mut Option<Current>,
        (place, group): (usize, Option<usize>),
        rows: &mut Range<u64>,
        faults: &mut Faults,
        feed: BlockFeed<'_>,
    ) -> Result<ControlFlow<()>, ReadError> {
        let listed = &self.files[place];
        let Current { file, reader, batches, .. } = match current {
            Some(current) if current.place == place => current,
            _ => {
                let file = listed.open()?;
                let reader = Reader::new(&file.columns(), feed)?;
                current.insert(Current { place, file, reader, batches: None })
            }
        };
        let (Some(index), false) = (group, rows.is_empty()) else {
            return Ok(ControlFlow::Continue(()));
        };
        let rows_before = listed.rows(group).start + rows.start;
        let decoder = match batches {
            Some(batches) => batches,
            None => batches.insert(file.decode(index, &reader.columns_read, rows)?),
        };
        let batch = decoder.next().map_err(|error| error.at_row(rows_before + 1))?;
        rows.start += batch.num_rows() as u64;
        batches.take_if(|_| rows.is_empty());
        let columns: Vec<(FieldRef, ArrayRef)> = batch
            .schema_ref()
            .fields()
            .iter()
            .cloned()
            .zip(batch.columns().iter().cloned())
            .collect();
        Ok(reader.give(&columns, 0..batch.num_rows(), Numbering { rows_before }, faults, feed))
    }
}

impl Segments for Listing {
    type Reader = Option<Current>;

    fn edges(&self) -> &Edges {
        &self.edges
    }

    fn read(
        &self,
        current: &mut Option<Current>,
        segment: usize,
        rows: &mut Range<u64>,
        faults: &mut Faults,
        feed: BlockFeed<'_>,
    ) -> ControlFlow<()> {
        let flow = self.try_read(current, self.segments[segment], rows, faults, feed);
        let flow = flow.unwrap_or_else(|error| faults.fail(error));
        faults.name_file(&self.files[self.segments[segment].0].path.to_string_lossy());
        flow
    }

    fn size(&self, segment: usize, rows: &Range<u64>) -> u64 {
        let (file, group) = (&self.files[self.segments[segment].0], self.segments[segment].1);
        let (start, all) = (file.rows(group).start, file.edges[file.edges.len() - 1]);
        bytes_of(&(start + rows.start..start + rows.end), all, file.version.bytes)
    }

    fn ending(&self) -> Option<ReadError> {
        self.fault.clone()
    }
}
