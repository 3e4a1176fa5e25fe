//! What the filters leave of one file, as far as its folders and its footer show.

use std::path::Path;

use super::file::ParquetFile;
use super::filter::{Filter, Test};
use super::partition::{self, Partition};
use super::statistics;
use crate::source::rows::{ReadError, find_column};

pub(super) struct Selection {
    /// The columns of its folders that it does not have itself.
    pub(super) partitions: Vec<Partition>,
    /// What its own columns must pass.
    pub(super) tests: Vec<(usize, Test)>,
    /// The row groups that may hold a row that does.
    pub(super) groups: Vec<usize>,
}

fn passes(filter: &Filter, partition: &Partition) -> Result<bool, ReadError> {
    let mask = filter.test(&partition.field)?.mask(&*partition.value);
    Ok(mask.map_err(|error| error.in_column(partition.field.name()))?.value(0))
}

fn names(partitions: &[Partition]) -> impl Iterator<Item = String> {
    partitions.iter().map(|partition| partition.field.name().clone())
}

/// Whether a folder of the file fails a filter. An error is left for when the file is opened.
pub(super) fn is_ruled_out(path: &Path, filters: &[Filter]) -> bool {
    let partitions = partition::of(path);
    let names: Vec<String> = names(&partitions).collect();
    filters.iter().any(|filter| {
        find_column(&filter.column, &names).and_then(|place| passes(filter, &partitions[place]))
            == Ok(false)
    })
}

impl Selection {
    pub(super) fn new(
        path: &Path,
        file: &ParquetFile,
        filters: &[Filter],
    ) -> Result<Self, ReadError> {
        let (mut columns, mut partitions) = (file.columns(), partition::of(path));
        let own = columns.len();
        partitions.retain(|partition| find_column(partition.field.name(), &columns).is_err());
        columns.extend(names(&partitions));

        let (mut tests, mut groups) =
            (Vec::new(), Vec::from_iter(0..file.metadata.num_row_groups()));
        for filter in filters {
            let column = find_column(&filter.column, &columns)?;
            if let Some(partition) = column.checked_sub(own).map(|place| &partitions[place]) {
                groups.truncate(if passes(filter, partition)? { groups.len() } else { 0 });
                continue;
            }
            let projection = file.project(&[column])?;
            let (field, leaf) = (&projection.fields[0], projection.leaves[0]);
            let test = filter.test(field)?;
            let is_ordered =
                statistics::are_ordered(file.metadata.file_metadata(), leaf, field.data_type());
            groups.retain(|&group| {
                let chunk = file.metadata.row_group(group).column(leaf);
                field.data_type().is_nested()
                    || statistics::may_pass(&test, field.data_type(), chunk, is_ordered)
            });
            tests.push((column, test));
        }
        Ok(Self { partitions, tests, groups })
    }
}
