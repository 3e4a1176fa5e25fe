//! What the filters leave of one file, as far as its folders and its footer show.

use std::path::Path;

use super::file::ParquetFile;
use super::filter::{Filter, Test};
use super::partition::FolderColumn;
use super::statistics;
use crate::source::rows::{ReadError, ReadErrorKind, find_column};

pub(super) struct Selection {
    /// The columns of the file's folders, except those that the file has itself.
    pub(super) partitions: Vec<FolderColumn>,
    /// The tests that the file's own columns must pass, each with its column.
    pub(super) tests: Vec<(usize, Test)>,
    /// The row groups that may hold a row which passes every filter.
    pub(super) groups: Vec<usize>,
    /// For each filter, the error if the file lacks its column.
    pub(super) lacking: Vec<Option<ReadError>>,
    /// Whether some filter is on a column that the file has itself, and that a folder also names.
    pub(super) overrides_a_folder: bool,
}

fn passes(filter: &Filter, folder: &FolderColumn) -> Result<bool, ReadError> {
    let mask = filter.test(&folder.field)?.mask(&*folder.value);
    Ok(mask.map_err(|error| error.in_column(folder.field.name()))?.value(0))
}

fn names(folders: &[FolderColumn]) -> impl Iterator<Item = String> {
    folders.iter().map(|folder| folder.field.name().clone())
}

fn folder_of<'a>(filter: &Filter, folders: &'a [FolderColumn]) -> Option<&'a FolderColumn> {
    find_column(&filter.column, &Vec::from_iter(names(folders))).ok().map(|place| &folders[place])
}

/// Whether a folder of the file fails a filter. An error is left for when the file is opened.
pub(super) fn is_ruled_out(path: &Path, filters: &[Filter]) -> bool {
    let folders = if filters.is_empty() { Vec::new() } else { FolderColumn::of(path) };
    filters.iter().any(|filter| {
        folder_of(filter, &folders).is_some_and(|folder| passes(filter, folder) == Ok(false))
    })
}

impl Selection {
    pub(super) fn new(
        path: &Path,
        file: &ParquetFile,
        filters: &[Filter],
    ) -> Result<Self, ReadError> {
        let (own, folders) = (file.columns(), FolderColumn::of(path));
        let mut selection = Self {
            partitions: folders
                .iter()
                .filter(|folder| !own.contains(folder.field.name()))
                .cloned()
                .collect(),
            tests: Vec::new(),
            groups: Vec::from_iter(0..file.metadata.num_row_groups()),
            lacking: Vec::new(),
            overrides_a_folder: false,
        };
        let columns = selection.columns(file);
        for filter in filters {
            let (has_rows, lack) = match find_column(&filter.column, &columns) {
                Err(error) if error.kind() == ReadErrorKind::MissingColumn => (false, Some(error)),
                Err(error) => return Err(error),
                Ok(column) if column >= own.len() => {
                    (passes(filter, &selection.partitions[column - own.len()])?, None)
                }
                Ok(column) => {
                    (selection.add_test(file, column, filter, folder_of(filter, &folders))?, None)
                }
            };
            selection.groups.retain(|_| has_rows);
            selection.lacking.push(lack);
        }
        Ok(selection)
    }

    /// The names of the file's own columns, followed by those of its folders.
    pub(super) fn columns(&self, file: &ParquetFile) -> Vec<String> {
        file.columns().into_iter().chain(names(&self.partitions)).collect()
    }

    /// Adds the test for one of the file's own columns, and drops the row groups that its statistics rule out. Returns
    /// false if no row of the file can pass.
    fn add_test(
        &mut self,
        file: &ParquetFile,
        column: usize,
        filter: &Filter,
        folder: Option<&FolderColumn>,
    ) -> Result<bool, ReadError> {
        let projection = file.project(&[column])?;
        let (field, leaf) = (&projection.fields[0], projection.leaves[0]);
        let test = match (filter.test(field), folder) {
            // Some writers keep a folder's column in the file too, with a type that is not text. A filter on text can
            // then still be compared with the folder's value.
            (Err(_), Some(folder))
                if filter.is_of_text() && folder.field.name() == field.name() =>
            {
                return passes(filter, folder);
            }
            (test, _) => test?,
        };
        let (footer, kind) = (file.metadata.file_metadata(), field.data_type());
        if !kind.is_nested() && statistics::are_readable(footer, leaf) {
            let is_ordered = statistics::are_ordered(footer, leaf, kind);
            let chunk = |group: usize| file.metadata.row_group(group).column(leaf);
            self.groups
                .retain(|&group| statistics::may_pass(&test, kind, chunk(group), is_ordered));
        }
        self.tests.push((column, test));
        self.overrides_a_folder |= folder.is_some();
        Ok(true)
    }
}
