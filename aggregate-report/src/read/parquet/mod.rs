//! Parquet: a file, a folder or a pattern. The footers give the columns, and their values are counted by type.

mod layout;
mod nested;
mod record;
mod rows;
mod scalar;

use std::io::{self, Read};
use std::path::PathBuf;

use aggregate::source::schema::FileSchema;
use aggregate::source::{self, ReadError};
use layout::Layout;
use rows::Rows;
use tempfile::NamedTempFile;

use super::collector::Collector;
use super::{Contents, Source};
use crate::budget::Budget;
use crate::error::from_source;
use crate::schema::Schema;
use crate::{Error, Options};

/// Reads Parquet from a stream, by way of a temporary file. The footer is at the end, so the reader must seek.
pub(crate) fn read_copy(
    name: &str,
    mut input: impl Read,
    options: &Options,
    budget: &Budget,
) -> Result<Contents, Error> {
    let copy =
        NamedTempFile::new().and_then(|mut copy| io::copy(&mut input, &mut copy).map(|_| copy));
    let copy = copy.map_err(|error| {
        Error::new(format_args!("cannot copy this Parquet input to a file: {error}"))
    })?;
    read(name, &[copy.path().to_owned()], options, budget).map_err(Error::of_no_file)
}

pub(crate) fn read(
    name: &str,
    paths: &[PathBuf],
    options: &Options,
    budget: &Budget,
) -> Result<Contents, Error> {
    let convert = |error: ReadError| match error.file() {
        Some(file) => from_source(&error).in_file(file),
        None => from_source(&error),
    };
    // Each thread holds its own copy of the groups, so with `--by` more threads take more memory.
    let threads =
        budget.threads(options.threads).min(if options.by.is_some() { 2 } else { usize::MAX });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(Error::new)?;
    let files: Vec<FileSchema> =
        pool.install(|| source::parquet(source::files(paths)).schemas()).map_err(convert)?;

    // Consecutive files with the same columns are read together. `runs` holds each such run, its layout, and the index
    // of each of its columns in the united schema.
    let (mut schema, mut runs) =
        (Schema::default(), Vec::<(&[FileSchema], Layout, Vec<usize>)>::new());
    for run in files.chunk_by(|a, b| a.columns() == b.columns()) {
        let layout = Layout::new(run[0].columns(), options);
        let places = schema.unite(&layout.schema)?;
        runs.push((run, layout, places));
        budget.check()?;
    }
    let by = options.by.as_ref().map(|by| schema.find(by, "--by")).transpose()?;
    let chosen = schema.choose(&options.columns)?;
    let mut wanted: Vec<Option<usize>> = vec![None; schema.names.len()];
    chosen.iter().zip(0..).for_each(|(&column, place)| wanted[column] = Some(place));
    // The `--by` column must be decoded even if it was not chosen. It then goes after the chosen columns, where
    // `into_contents` leaves it out.
    let by = by.map(|by| *wanted[by].get_or_insert(chosen.len()));

    let mut all = Collector::new(options, budget);
    for (run, layout, columns) in &runs {
        let places = columns.iter().map(|&column| wanted[column]).collect();
        let rows = Rows::new(layout, places, by, options, budget);
        all.append(pool.install(|| rows.read(run)).map_err(convert)??)?;
    }
    let source = Source::typed(name, "Parquet", Vec::new());
    all.finish()?.into_contents(
        vec![source],
        schema.select(&chosen),
        &Vec::from_iter(0..chosen.len()),
        budget,
    )
}
