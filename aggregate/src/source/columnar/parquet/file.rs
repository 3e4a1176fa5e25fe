//! One open file and its footer.

use std::ops::Range;
use std::path::Path;

use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::reader::{ChunkReader, Length};

use super::footer;
use super::group::{Batches, Group, damaged, guarded, prefetch};
use super::pages::Storage;
use super::projection::Projection;
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::store::{EntryKind, FileVersion, Prefetch, SharedFile, Store};

pub(super) struct ParquetFile {
    file: SharedFile,
    pub(super) metadata: ParquetMetaData,
    /// Where the metadata starts.
    pub(super) footer_start: u64,
    pub(super) version: Version,
    /// The first row of each row group, followed by the total number of rows.
    pub(super) edges: Vec<u64>,
}

/// Identifies a file's contents: it differs if the file has been replaced or changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Version {
    pub(super) file: FileVersion,
    pub(super) rows: u64,
}

fn encrypted() -> ReadError {
    ReadError::new(ReadErrorKind::Malformed, "this Parquet file is encrypted; decrypt it first")
}

/// The bytes of the footer, and the four that end the file.
fn raw_footer(storage: &Storage) -> Option<(Vec<u8>, [u8; 4])> {
    let end = storage.len().checked_sub(8)?;
    let tail = storage.get_bytes(end, 8).ok()?;
    let len = u32::from_le_bytes(*tail.first_chunk()?);
    let footer = storage.get_bytes(end.checked_sub(len.into())?, len as usize).ok()?;
    Some((footer.into(), *tail.last_chunk()?))
}

/// The metadata, and where it starts.
fn read_footer(storage: &Storage) -> Result<(ParquetMetaData, u64), ReadError> {
    let start = |len: Option<usize>| storage.len() - len.unwrap_or(0) as u64;
    let mut reader = ParquetMetaDataReader::new();
    let parse = || {
        reader
            .try_parse(storage)
            .and_then(|()| Ok((reader.finish()?, start(reader.metadata_size()))))
    };
    // The crate's error does not say whether the file is encrypted, and the crate refuses a footer with metadata that
    // is not text. So after a failure the raw footer is inspected, and mended if it can be.
    guarded(parse).or_else(|error| match raw_footer(storage) {
        Some((_, [b'P', b'A', b'R', b'E'])) => Err(encrypted()),
        Some((bytes, _)) if footer::names_encryption(&bytes) => Err(encrypted()),
        Some((mut bytes, [b'P', b'A', b'R', b'1'])) => {
            footer::blank_binary_pairs(&mut bytes);
            Ok((
                guarded(|| ParquetMetaDataReader::decode_metadata(&bytes))?,
                start(Some(bytes.len() + 8)),
            ))
        }
        _ => Err(error),
    })
}

impl ParquetFile {
    pub(super) fn open(store: &dyn Store, path: &Path) -> Result<Self, ReadError> {
        let irregular = || damaged("it is not a regular file, and the format is read from its end");
        // The kind is checked first, since opening a pipe would block until it has a writer.
        (store.kind(path)? == EntryKind::File).then_some(()).ok_or_else(irregular)?;
        let file = store.open(path)?.shared().ok_or_else(irregular)?;
        // A failed read is reported as itself, and not as the damage that the crate takes it for.
        let (metadata, footer_start) = read_footer(&Storage::new(&file))
            .map_err(|error| file.contents.failure().unwrap_or(error))?;
        let (mut edges, mut rows) = (vec![0_u64], 0_u64);
        for group in metadata.row_groups() {
            // Each row has at least one value or null in each column, so a greater count of rows is damage.
            let is_borne_out =
                group.columns().iter().all(|column| group.num_rows() <= column.num_values());
            let end = u64::try_from(group.num_rows()).ok().and_then(|own| rows.checked_add(own));
            rows = end
                .filter(|_| is_borne_out)
                .ok_or_else(|| damaged("its counts of rows disagree"))?;
            edges.push(rows);
        }
        // Some writers leave the total at zero.
        let total = metadata.file_metadata().num_rows();
        if total != 0 && u64::try_from(total) != Ok(rows) {
            return Err(damaged("its counts of rows disagree"));
        }
        let version = Version { file: file.version, rows };
        Ok(Self { file, metadata, footer_start, version, edges })
    }

    pub(super) fn columns(&self) -> Vec<String> {
        let columns = self.metadata.file_metadata().schema_descr().root_schema().get_fields();
        columns.iter().map(|column| column.name().to_owned()).collect()
    }

    /// Prepares to decode `columns`, which must be sorted. An error names the column at fault.
    pub(super) fn project(&self, columns: &[usize]) -> Result<Projection, ReadError> {
        self.try_project(columns).map_err(|error| {
            self.blame(error, columns, |column| self.try_project(&[column]).is_err())
        })
    }

    /// As `project`, with no search for the column at fault.
    pub(super) fn try_project(&self, columns: &[usize]) -> Result<Projection, ReadError> {
        guarded(|| Projection::new(self.metadata.file_metadata(), columns))
    }

    pub(super) fn decode(
        &self,
        group: usize,
        projection: &Projection,
        rows: &Range<u64>,
    ) -> Result<Batches, ReadError> {
        let (footer, metadata) = (&self.metadata, self.metadata.row_group(group));
        Group { file: &self.file, footer, metadata, projection }.decode(rows)
    }

    pub(super) fn is_remote(&self) -> bool {
        self.file.contents.is_remote()
    }

    /// Starts to fetch the columns that have these names, of one row group.
    pub(super) fn prefetch(&self, group: usize, names: &[String]) -> Prefetch {
        let schema = self.metadata.file_metadata().schema_descr();
        let is_named =
            |&leaf: &usize| names.iter().any(|name| name == schema.get_column_root(leaf).name());
        prefetch(
            &self.file,
            self.metadata.row_group(group),
            &Vec::from_iter((0..schema.num_columns()).filter(is_named)),
        )
    }

    /// Adds the column to a decoding error. The crate does not say which column failed, so each is decoded alone.
    #[cold]
    pub(super) fn explain(&self, error: ReadError, group: usize, columns: &[usize]) -> ReadError {
        if let Some(failure) = self.file.contents.failure() {
            return failure;
        }
        let is_encrypted = raw_footer(&Storage::new(&self.file))
            .is_some_and(|(bytes, _)| footer::names_encryption(&bytes));
        let read = |column: usize| {
            let rows = 0..self.edges[group + 1] - self.edges[group];
            let mut batches = self.decode(group, &self.project(&[column])?, &rows)?;
            std::iter::from_fn(|| (!batches.is_done()).then(|| batches.next().map(drop)))
                .collect::<Result<(), ReadError>>()
        };
        self.blame(if is_encrypted { encrypted() } else { error }, columns, |column| {
            read(column).is_err()
        })
    }

    fn blame(
        &self,
        error: ReadError,
        columns: &[usize],
        fails: impl Fn(usize) -> bool,
    ) -> ReadError {
        match columns.iter().find(|&&column| columns.len() == 1 || fails(column)) {
            Some(&column) => error.in_column(&self.columns()[column]),
            None => error,
        }
    }
}
