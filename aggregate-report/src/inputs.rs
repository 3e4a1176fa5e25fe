//! Lists the files that the command's paths name, and reads them all as one table.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use aggregate::source::{self, Files, PartitionFolder};

use crate::budget::Budget;
use crate::error::from_source;
use crate::read::format::{Recognised, is_parquet_file, recognise};
use crate::read::json::Tree;
use crate::read::{self, Contents};
use crate::saved::SavedProfile;
use crate::{Error, Options};

/// The inputs of the command. This is no part of the library's API.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Inputs(Vec<Input>);

#[derive(Debug)]
enum Input {
    Standard,
    /// A file, a folder or a pattern as the user gave it, and the files that it names.
    Named(PathBuf, Vec<PathBuf>),
}

impl Inputs {
    /// Adds the files of a path. The path is a pattern only if it has a wildcard and nothing exists under that name.
    pub fn add(&mut self, path: &Path) -> Result<(), Error> {
        let name = path.to_string_lossy();
        let is_pattern = !path.exists() && name.contains(['*', '?', '[']);
        let files: Files = if is_pattern { source::glob(path) } else { path.into() };
        let paths = files
            .paths()
            .map_err(|error| from_source(&error).in_file(error.file().unwrap_or(&name)))?;
        self.0.push(Input::Named(path.to_owned(), paths));
        Ok(())
    }

    pub fn add_standard_input(&mut self) {
        self.0.push(Input::Standard);
    }

    /// The path of every input file, with `None` for standard input.
    pub fn files(&self) -> impl Iterator<Item = Option<&Path>> {
        self.0.iter().flat_map(|input| match input {
            Input::Standard => vec![None],
            Input::Named(_, paths) => paths.iter().map(|path| Some(path.as_path())).collect(),
        })
    }

    /// Reads all the inputs into one profile. `on_bytes` is called with the length of each piece of text that is read.
    pub(crate) fn read(
        &self,
        options: &Options,
        on_bytes: &dyn Fn(usize),
    ) -> Result<SavedProfile, Error> {
        let budget = Budget::new(options.memory);
        let mut all = Gathering::new(options, &budget);
        for input in &self.0 {
            let Input::Named(named, paths) = input else {
                all.add("standard input", &[], Watched(io::stdin().lock(), on_bytes))?;
                continue;
            };
            let name = named.to_string_lossy();
            // Parquet files are read as a set, because their footers give all the columns before any row is read.
            if paths.iter().any(|path| is_parquet_file(path)) {
                let contents = read::parquet::read(&name, paths, options, &budget);
                all.add_contents(contents.map_err(|error| error.in_file(&name))?)?;
                continue;
            }
            let saved_before = all.saved_count;
            for path in paths {
                let name = path.to_string_lossy();
                let file =
                    source::open(path).map_err(|error| from_source(&error).in_file(&name))?;
                all.add(&name, &PartitionFolder::of(path), Watched(file, on_bytes))?;
            }
            if named.is_dir() && (1..paths.len()).contains(&(all.saved_count - saved_before)) {
                let cause = "this folder has saved reports and other files, whose rows they may hold; choose with a pattern";
                return Err(Error::new(cause).in_file(&name));
            }
        }
        all.finish()
    }
}

struct Watched<'a, R>(R, &'a dyn Fn(usize));

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| self.1(len))
    }
}

/// The profile of the inputs that have been read so far. Empty inputs are skipped, and are an error only if every input
/// is empty.
pub(crate) struct Gathering<'a> {
    options: &'a Options,
    budget: &'a Budget,
    merged: Option<SavedProfile>,
    /// Files of JSON Lines that follow each other are read as one, since any line may bring a new column.
    json: Option<Tree<'a>>,
    first_name: Option<String>,
    saved_count: usize,
}

impl<'a> Gathering<'a> {
    pub(crate) fn new(options: &'a Options, budget: &'a Budget) -> Self {
        Self { options, budget, merged: None, json: None, first_name: None, saved_count: 0 }
    }

    pub(crate) fn add(
        &mut self,
        name: &str,
        folders: &[PartitionFolder],
        input: impl Read,
    ) -> Result<(), Error> {
        let (options, budget) = (self.options, self.budget);
        self.first_name.get_or_insert_with(|| name.to_owned());
        // A partition folder such as `year=2024` becomes a column only if an option names it, just as the library gives
        // it only to a struct that has such a field.
        let folders: Vec<&PartitionFolder> = folders
            .iter()
            .filter(|folder| options.names().any(|name| name == folder.key()))
            .collect();
        let read = || match recognise(name, input, options)? {
            Recognised::Empty => Ok(()),
            Recognised::JsonLines(input) => self
                .json
                .get_or_insert_with(|| Tree::new(options, budget))
                .read(name, &folders, input),
            Recognised::Delimited(file) => {
                self.add_contents(read::delimited::read(*file, &folders, options, budget)?)
            }
            Recognised::Parquet(input) => {
                self.add_contents(read::parquet::read_copy(name, input, options, budget)?)
            }
            Recognised::Saved(input) => {
                self.saved_count += 1;
                self.end_json()?;
                self.merge(SavedProfile::load(input, options, budget)?)
            }
        };
        read().map_err(|error| error.in_file(name))
    }

    fn add_contents(&mut self, contents: Contents) -> Result<(), Error> {
        self.end_json()?;
        self.merge(SavedProfile::new(contents, self.options))
    }

    /// Merges the JSON Lines read so far. Call it before merging any other input, to keep the inputs in order.
    fn end_json(&mut self) -> Result<(), Error> {
        match self.json.take().map(Tree::finish).transpose()?.flatten() {
            Some(contents) => self.merge(SavedProfile::new(contents, self.options)),
            None => Ok(()),
        }
    }

    fn merge(&mut self, later: SavedProfile) -> Result<(), Error> {
        let Some(merged) = &mut self.merged else {
            self.merged = Some(later);
            return Ok(());
        };
        let merge = merged.plan_merge(&later)?;
        merged.merge(later, merge, self.budget)
    }

    pub(crate) fn finish(mut self) -> Result<SavedProfile, Error> {
        self.end_json()?;
        let name = self.first_name.unwrap_or_default();
        self.merged.ok_or_else(|| Error::new("there is no text in the file").in_file(&name))
    }
}
