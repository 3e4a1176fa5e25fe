use std::io::{self, Read};
use std::path::Path;

use aggregate::partial::{self, Destination};

use crate::budget::Budget;
use crate::inputs::{Gathering, Inputs};
use crate::saved::SavedProfile;
use crate::{Document, Error, Options, Report, report};

/// The aggregates of one or more files: a partial report, which can be saved and merged.
#[derive(Debug, Clone)]
pub struct Profile {
    saved: SavedProfile,
    /// The memory limit that the profile was read with. It also applies to merging and saving.
    memory: Option<u64>,
    /// The error of a merge that stopped half way. The figures would be wrong after that, so every later use fails.
    failure: Option<Error>,
}

impl Profile {
    /// As [`read`](Self::read), from a file. A folder, or a pattern such as `sales/*.csv`, gives its
    /// [files](aggregate::source::Files::paths) as one table.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, or as for `read`.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let mut inputs = Inputs::default();
        inputs.add(path.as_ref())?;
        Self::of_inputs(&inputs, options, &|_| {})
    }

    /// Reads the command's inputs. `on_bytes` is called with the length of each piece of text that is read.
    #[doc(hidden)]
    pub fn of_inputs(
        inputs: &Inputs,
        options: &Options,
        on_bytes: &dyn Fn(usize),
    ) -> Result<Self, Error> {
        Ok(Self::new(inputs.read(options, on_bytes)?, options))
    }

    /// Reads delimited text or JSON Lines in one pass, plain or compressed, or Parquet, or a profile that
    /// was [`save`](Self::save)d. `name` is for the report and for errors. One that ends in `.jsonl`,
    /// `.ndjson` or `.json` says that the text is JSON Lines, unless a delimiter is set.
    ///
    /// Parquet is first copied to a temporary file. [`open`](Self::open) avoids that copy.
    ///
    /// # Errors
    ///
    /// If the input is malformed, exceeds a limit, or was saved with a different `by`.
    pub fn read(name: &str, input: impl Read, options: &Options) -> Result<Self, Error> {
        let budget = Budget::new(options.memory);
        let mut all = Gathering::new(options, &budget);
        all.add(name, &[], input)?;
        Ok(Self::new(all.finish()?, options))
    }

    fn new(saved: SavedProfile, options: &Options) -> Self {
        Self { saved, memory: options.memory, failure: None }
    }

    fn whole(&self) -> Result<&SavedProfile, Error> {
        self.failure.clone().map_or(Ok(&self.saved), Err)
    }

    /// Adds the rows of `later`. Columns are matched by name, and may be in another order. The two profiles may
    /// have different nested members. If neither has delimited text, they may also have different columns.
    ///
    /// # Errors
    ///
    /// If the columns, the grouping or the words for a missing value differ, or if there would be too many groups.
    /// The profile is then unchanged. If memory runs out, the profile is left unusable, and every later call
    /// returns that error.
    pub fn merge(&mut self, later: Self) -> Result<(), Error> {
        let merge = self.whole()?.plan_merge(later.whole()?)?;
        self.failure = self.saved.merge(later.saved, merge, &Budget::new(self.memory)).err();
        self.whole().map(drop)
    }

    /// Writes this to a file, atomically, for [`open`](Self::open) in this or any later release.
    /// The file holds cells of the input.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or memory runs out.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        // The bytes are collected in a `Vec` that grows by doubling, so they may need twice their size.
        Budget::new(self.memory).check_room(2 * self.whole()?.groups.stored_len())?;
        // `partial::save` would read the bytes back to check them, and so hold the whole profile twice.
        let bytes = partial::to_bytes(&self.saved).map_err(Error::new)?;
        let written: io::Result<()> =
            Destination::new(&path).and_then(|place| place.write(|file| file.write_all(&bytes)));
        written.map_err(|error| Error::new(format_args!("{}: {error}", path.as_ref().display())))
    }

    /// Decides the type of each column, and describes it. The report holds every column of every group,
    /// at about a kilobyte each: to write out very many, use [`document`](Self::document).
    ///
    /// # Errors
    ///
    /// If `options.types` names a column that is not there, or gives one the type `Empty`; or if memory
    /// runs out.
    pub fn report(&self, options: &Options) -> Result<Report, Error> {
        let budget = Budget::new(options.memory);
        let (report, groups) = report::build(self.whole()?, options, &budget)?;
        let groups = report.by.as_ref().map(|_| groups.describe_all(&budget)).transpose()?;
        Ok(Report { groups, ..report })
    }

    /// The report, ready to be written. Its groups are described only as they are written.
    ///
    /// # Errors
    ///
    /// As for [`report`](Self::report).
    pub fn document(&self, options: &Options) -> Result<Document<'_>, Error> {
        report::build(self.whole()?, options, &Budget::new(options.memory))
            .map(|(report, groups)| Document::new(report, groups))
    }
}
