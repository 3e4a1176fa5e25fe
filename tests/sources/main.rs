//! Typed rows from files.
#![deny(private_bounds, private_interfaces)]

#[path = "../common/mod.rs"]
mod common;

mod as_iterator;
mod bad_input;
mod everyday;
mod evidence;
mod inputs;
mod json;
mod known_types;
mod like_the_csv_crate;
mod lines;
mod odd_rows;
mod oracle;
mod rows;
mod scanner;
mod spellings;

use aggregate::source::{self, Csv, ReadError, Reader, Source};
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;

fn csv<'a>(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Source<'a, Csv<'a, Reader<&'a [u8]>>> {
    source::csv(source::reader("in.csv", text.as_ref()))
}

fn read<T: DeserializeOwned + Clone + Send>(
    text: &(impl AsRef<[u8]> + ?Sized),
) -> Result<Vec<T>, ReadError> {
    csv(text).rows::<T>().aggregate()
}

#[track_caller]
fn refusal<T: DeserializeOwned + Clone + Send>(text: &(impl AsRef<[u8]> + ?Sized)) -> String {
    read::<T>(text).err().expect("it was read").to_string()
}

fn file(contents: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    file
}
