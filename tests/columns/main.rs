//! Typed rows from Arrow batches and Parquet files.

#[path = "../common/mod.rs"]
mod common;

mod as_iterator;
mod damage;
mod dictionaries;
mod filters;
mod inputs;
mod kinds;
mod partitions;
mod public;
mod shares;
mod statistics;
mod types;
mod writers;

use std::fmt::Debug;
use std::path::Path;
use std::sync::Arc;

use aggregate::source::{self, ReadError};
use arrow_array::{Array, ArrayRef, Int64Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use parquet::file::properties::{WriterProperties, WriterPropertiesBuilder};
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;

fn column(array: impl Array + 'static) -> RecordBatch {
    RecordBatch::try_from_iter_with_nullable([("x", Arc::new(array) as ArrayRef, true)]).unwrap()
}

/// The columns `n`, which counts, and `key`.
fn numbered(rows: std::ops::Range<i64>) -> RecordBatch {
    let keys = StringArray::from_iter_values(rows.clone().map(key));
    RecordBatch::try_from_iter([
        ("n", Arc::new(Int64Array::from_iter_values(rows)) as ArrayRef),
        ("key", Arc::new(keys)),
    ])
    .unwrap()
}

fn key(n: i64) -> String {
    "k".repeat((n % 17) as usize)
}

fn groups_of(rows: usize) -> WriterPropertiesBuilder {
    WriterProperties::builder().set_max_row_group_row_count(Some(rows))
}

fn write(path: &Path, batch: &RecordBatch, properties: WriterPropertiesBuilder) {
    let file = std::fs::File::create(path).unwrap();
    let mut writer = ArrowWriter::try_new(file, batch.schema(), Some(properties.build())).unwrap();
    writer.write(batch).unwrap();
    writer.close().unwrap();
}

fn file(batch: &RecordBatch, properties: WriterPropertiesBuilder) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    write(file.path(), batch, properties);
    file
}

/// One column's values, which must be the same from memory and from a file.
#[track_caller]
fn read<T>(array: impl Array + 'static) -> Result<Vec<T>, ReadError>
where
    T: DeserializeOwned + Clone + Send + PartialEq + Debug,
{
    let batch = column(array);
    let stored =
        source::parquet(file(&batch, groups_of(1000)).path()).rows::<T>().aggregate::<Vec<T>>();
    let in_memory = source::arrow(&[batch]).rows::<T>().aggregate::<Vec<T>>();
    assert_eq!(stored.as_ref().map_err(ReadError::row), in_memory.as_ref().map_err(ReadError::row));
    in_memory
}

#[track_caller]
fn refusal<T>(array: impl Array + 'static) -> String
where
    T: DeserializeOwned + Clone + Send + PartialEq + Debug,
{
    read::<T>(array).unwrap_err().to_string()
}
