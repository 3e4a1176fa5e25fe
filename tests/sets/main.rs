//! A set of files is one table.

#[path = "../common/mod.rs"]
mod common;

mod cached;
mod changes;
mod filters;
mod folders;
mod histories;
mod lake;
mod listing;
mod objects;
mod one_table;
mod s3;
mod wrapped_store;

use aggregate::source::{self, Files, ReadError};
use serde::de::DeserializeOwned;
use tempfile::TempDir;

fn folder_of<T: AsRef<[u8]>>(files: &[(&str, T)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, contents)| drop(lake::put(folder.path(), name, contents)));
    folder
}

/// The rows, which must be the same on one thread and on several.
#[track_caller]
fn read<T>(format: &str, input: impl Into<Files>) -> Result<Vec<T>, ReadError>
where
    T: DeserializeOwned + Clone + Send + PartialEq + std::fmt::Debug,
{
    let input: Files = input.into();
    let [one, several] = [1, 3].map(|threads| {
        common::on_threads(threads, || match format {
            "csv" => source::csv(input.clone()).rows::<T>().aggregate::<Vec<T>>(),
            "jsonl" => source::json_lines(input.clone()).rows::<T>().aggregate(),
            _ => source::parquet(input.clone()).rows::<T>().aggregate(),
        })
    });
    assert_eq!(one.as_ref().map_err(ReadError::kind), several.as_ref().map_err(ReadError::kind));
    one
}
