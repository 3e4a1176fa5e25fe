use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use aggregate::partial::{self, ErrorKind};
use aggregate::prelude::*;

use crate::limits::{FIRST_ROWS, check_groups};
use crate::quoting::quoted_list;
use crate::saved::SavedProfile;
use crate::{Error, Options, Report, read, report};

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
        Self::read(
            &name,
            File::open(path).map_err(|error| Error::new(error).in_file(&name))?,
            options,
        )
    }

    /// Reads delimited text or JSON Lines in one pass, plain or compressed, or a profile that was [`save`](Self::save)d. `name` is for
    /// the report and for errors.
    ///
    /// # Errors
    ///
    /// If the input is not sound text in rows, or passes a limit, or was saved with another `by`.
    pub fn read(name: &str, mut input: impl Read, options: &Options) -> Result<Self, Error> {
        let read = || {
            let mut bytes: Vec<u8> = Vec::new();
            input.by_ref().take(MAGIC_LEN as u64).read_to_end(&mut bytes).map_err(Error::new)?;
            let is_text = bytes.len() < MAGIC_LEN
                || partial::from_bytes::<()>(&bytes)
                    .is_err_and(|error| error.kind() == ErrorKind::NotAPartial);
            if is_text {
                let read::Contents { source, names, first_rows, groups } =
                    read::read(name, bytes.chain(input), options)?;
                let (by, missing) = (
                    options.by.clone(),
                    options.missing.iter().filter(|word| !word.is_empty()).cloned().collect(),
                );
                return Ok(SavedProfile {
                    sources: vec![source],
                    names,
                    by,
                    missing,
                    first_rows,
                    groups,
                    short_years: options.short_years(),
                });
            }
            input.read_to_end(&mut bytes).map_err(Error::new)?;
            partial::from_bytes::<SavedProfile>(&bytes).map_err(Error::new)?.checked(options)
        };
        read().map(Self).map_err(|error| error.in_file(name))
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

    /// Decides the type of each column, and describes it.
    ///
    /// # Errors
    ///
    /// If `options.types` names a column that is not there, or gives one the type `Empty`.
    pub fn report(&self, options: &Options) -> Result<Report, Error> {
        report::build(&self.0, options)
    }
}

impl SavedProfile {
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
