use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use aggregate::partial::{self, ErrorKind};
use aggregate::prelude::*;

use crate::limits::{FIRST_ROWS, check_groups};
use crate::quoting::quoted_list;
use crate::saved::SavedProfile;
use crate::{Document, Error, Options, Report, read, report};

/// Enough of an input to tell a saved profile from text.
const MAGIC_LEN: usize = 8;

/// What one pass learnt of one or more files: a partial report, which can be saved and merged.
#[derive(Debug, Clone)]
pub struct Profile(SavedProfile);

impl Profile {
    /// As [`read`](Self::read), from a file.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened, or as for `read`.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let file = File::open(&path).map_err(|error| Error::new(error).in_file(&name))?;
        let path = Some(path.as_ref()).filter(|path| path.is_file());
        SavedProfile::read(&name, path, file, options)
            .map(Self)
            .map_err(|error| error.in_file(&name))
    }

    /// Reads delimited text or JSON Lines in one pass, plain or compressed, or Parquet, or a profile that
    /// was [`save`](Self::save)d. `name` is for the report and for errors.
    ///
    /// Parquet is first copied to a temporary file, which [`open`](Self::open) has no need of.
    ///
    /// # Errors
    ///
    /// If the input is not sound rows, or passes a limit, or was saved with another `by`.
    pub fn read(name: &str, input: impl Read, options: &Options) -> Result<Self, Error> {
        SavedProfile::read(name, None, input, options)
            .map(Self)
            .map_err(|error| error.in_file(name))
    }

    /// Adds the rows of `later`. Its columns are matched by name, and may be in another order.
    ///
    /// # Errors
    ///
    /// If the columns, the grouping or the words for a missing value differ, in which case nothing
    /// is changed; or if there are then too many groups.
    pub fn merge(&mut self, later: Self) -> Result<(), Error> {
        let (this, later) = (&mut self.0, later.0);
        let (first, name) = (&this.sources[0].name, later.sources[0].name.clone());
        let differs = |what: String| {
            Error::new(format_args!("cannot be merged with {first}: {what}")).in_file(&name)
        };
        let order = column_order(&this.names, &later.names).map_err(differs)?;
        if this.by != later.by {
            return Err(differs(format!(
                "it is {}, and that is {}",
                grouping(later.by.as_deref()),
                grouping(this.by.as_deref())
            )));
        }
        if this.missing != later.missing {
            return Err(differs("they were read with different words for a missing value; give both the same --missing".to_owned()));
        }
        if this.short_years != later.short_years {
            return Err(differs("years of two digits were read differently; give both the same --century, and --date-order ymd or not".to_owned()));
        }
        let new_groups =
            later.groups.tables.keys().filter(|key| !this.groups.tables.contains_key(*key)).count();
        check_groups(this.groups.len() + new_groups, order.len()).map_err(differs)?;

        this.groups.combine_assign(later.groups.select(&order));
        this.first_rows.extend(
            later
                .first_rows
                .iter()
                .map(|row| order.iter().map(|&index| row[index].clone()).collect()),
        );
        this.first_rows.truncate(FIRST_ROWS);
        this.sources.extend(later.sources);
        Ok(())
    }

    /// Writes this to a file, atomically, for [`open`](Self::open) in this or any later release.
    /// The file holds cells of the input.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        partial::save(path, &self.0).map_err(Error::new)
    }

    /// Decides the type of each column, and describes it. The report holds every column of every group,
    /// at about a kilobyte each: to write out very many, use [`document`](Self::document).
    ///
    /// # Errors
    ///
    /// If `options.types` names a column that is not there, or gives one the type `Empty`.
    pub fn report(&self, options: &Options) -> Result<Report, Error> {
        let (report, groups) = report::build(&self.0, options)?;
        Ok(Report { groups: report.by.as_ref().map(|_| groups.describe_all()), ..report })
    }

    /// The report, ready to be written. Its groups are described only as they are written.
    ///
    /// # Errors
    ///
    /// As for [`report`](Self::report).
    pub fn document(&self, options: &Options) -> Result<Document<'_>, Error> {
        report::build(&self.0, options).map(|(report, groups)| Document::new(report, groups))
    }
}

impl SavedProfile {
    /// `path` is that of the input, if it is a regular file.
    fn read(
        name: &str,
        path: Option<&Path>,
        mut input: impl Read,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut bytes: Vec<u8> = Vec::new();
        input.by_ref().take(MAGIC_LEN as u64).read_to_end(&mut bytes).map_err(Error::new)?;
        let is_saved = bytes.len() == MAGIC_LEN
            && !partial::from_bytes::<()>(&bytes)
                .is_err_and(|error| error.kind() == ErrorKind::NotAPartial);
        if is_saved {
            input.read_to_end(&mut bytes).map_err(Error::new)?;
            return partial::from_bytes::<Self>(&bytes)
                .map_err(Error::new)?
                .checked(options)?
                .chosen(options);
        }
        let read::Contents { source, names, first_rows, groups } =
            if bytes.starts_with(read::PARQUET_MAGIC) {
                read::read_parquet(name, path, bytes.chain(input), options)?
            } else {
                read::read(name, bytes.chain(input), options)?
            };
        let missing = options.missing.iter().filter(|word| !word.is_empty()).cloned().collect();
        let (by, short_years) = (options.by.clone(), options.short_years());
        Ok(Self { sources: vec![source], names, by, missing, first_rows, groups, short_years })
    }

    fn chosen(self, options: &Options) -> Result<Self, Error> {
        let columns = read::choose_columns(&self.names, &options.columns)?;
        Ok(Self {
            names: read::picked(&self.names, &columns),
            first_rows: self.first_rows.iter().map(|row| read::picked(row, &columns)).collect(),
            groups: self.groups.select(&columns),
            ..self
        })
    }

    /// Refuses a stored profile that the rest of the code could not rely on, or that was not asked for.
    fn checked(self, options: &Options) -> Result<Self, Error> {
        let table_widths = self.groups.tables.values().map(|table| table.columns.0.len());
        let is_sound = table_widths
            .chain(self.first_rows.iter().map(Vec::len))
            .all(|width| width == self.names.len());
        if self.sources.is_empty() || !is_sound {
            return Err(Error::new("this saved report is inconsistent"));
        }
        if options.by.is_some() && options.by != self.by {
            return Err(Error::new(format_args!(
                "it was saved {}, and cannot be regrouped",
                grouping(self.by.as_deref())
            )));
        }
        Ok(self)
    }
}

fn grouping(by: Option<&str>) -> String {
    by.map_or("without --by".to_owned(), |column| format!("with --by {column:?}"))
}

/// Where each of `names` stands among `later`, or how the two differ.
fn column_order(names: &[String], later: &[String]) -> Result<Vec<usize>, String> {
    let mut positions: HashMap<&String, usize> = later.iter().zip(0..).collect();
    let (mut order, mut lacking) = (Vec::<usize>::new(), Vec::<String>::new());
    for name in names {
        match positions.remove(name) {
            Some(position) => order.push(position),
            None => lacking.push(name.clone()),
        }
    }
    let extra: Vec<String> =
        later.iter().filter(|name| positions.contains_key(name)).cloned().collect();
    let differences: Vec<String> = [("lacks", lacking), ("also has", extra)]
        .iter()
        .filter(|(_, names)| !names.is_empty())
        .map(|(verb, names)| format!("{verb} {}", quoted_list(names)))
        .collect();
    if differences.is_empty() {
        Ok(order)
    } else {
        Err(format!("their columns differ: it {}", differences.join(", and ")))
    }
}
