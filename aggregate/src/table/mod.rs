//! Results as rows and columns.

mod cell;
mod csv;
mod error;
mod json;
mod keys;
mod layout;
mod numbers;
mod part;
mod pivot;
mod text;
mod value;

use std::fmt;
use std::io::{self, Write};

pub use error::TableError;
use part::{Key, Part};
use serde::Serialize;
use value::Value;

/// A finished aggregate as rows and columns, to print or to write as CSV or JSON.
///
/// | In the value | In the table |
/// |---|---|
/// | the keys of a map, or of a list of pairs | the leading columns: one for each member of a tuple, and each level of nesting |
/// | a struct or a tuple | a column for each field, as in `delay.mean` or `range.0` |
/// | a list of numbers or texts | one cell |
/// | a `Duration` | its seconds |
/// | a struct with collections in it | a *part* for each, named by its field, and the part `all` for its other fields |
///
/// ```
/// use aggregate::{Table, prelude::*};
///
/// let sales = [(("Oslo", 2024), 1.5), (("Rome", 2024), 30.25), (("Oslo", 2024), 2.0)];
/// let totals = Mapped::<(&str, i32), Sum<f64>>::from_samples(&sales);
/// let table = Table::new(&totals.finish())?.keys(["city", "year"]).sort_desc("value")?;
/// assert_eq!(table.to_string(), "\
/// city  year  value
/// Rome  2024  30.25
/// Oslo  2024   3.50");
/// # Ok::<(), aggregate::TableError>(())
/// ```
///
/// When printed, a float has at least four digits and two decimal places, less the zeros that end all
/// of its column. `{:.1}` sets the places. Integers and `Decimal`s keep every digit, a missing value
/// is `-`, and control characters are escaped. CSV and JSON keep every digit of a float too.
#[derive(Debug, Clone)]
#[must_use = "a table does nothing until it is printed or written"]
pub struct Table {
    parts: Vec<Part>,
}

impl Table {
    /// Lays out a value. Give it what `finish` returns: an aggregate itself would show its state.
    ///
    /// # Errors
    ///
    /// If the value's `Serialize` fails.
    pub fn new<T: Serialize + ?Sized>(value: &T) -> Result<Self, TableError> {
        Ok(Self { parts: layout::parts(Value::of(value)?) })
    }

    /// Keeps one part: `all`, or that of a field such as `routes` or `routes.carriers`.
    ///
    /// # Errors
    ///
    /// If there is no such part.
    pub fn part(mut self, name: &str) -> Result<Self, TableError> {
        let part = match self.parts.iter().position(|part| part.title() == name) {
            Some(place) => self.parts.swap_remove(place),
            // An empty list does not show that it would have rows.
            None if self.parts.iter().any(|part| part.may_hide_part(name)) => {
                let keys = vec![Key::guess(0)];
                Part { name: name.to_owned(), keys, ..Part::default() }
            }
            None => return Err(self.no_part(name)),
        };
        Ok(Self { parts: vec![Part { hidden_keys: Vec::new(), ..part }] })
    }

    /// Keeps the keys and these columns, in this order. `delay` stands for all of `delay.mean` and its
    /// like. A part with none of them is left out.
    ///
    /// # Errors
    ///
    /// If no part has one of the columns. A part with no rows may have any.
    pub fn columns(
        mut self,
        names: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, TableError> {
        let names: Vec<_> = names.into_iter().collect();
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let (header, mut known) = (self.header(), Vec::<&str>::new());
        self.parts.retain_mut(|part| {
            let own = part.choose(&names);
            known.extend(&own);
            !own.is_empty() || names.is_empty()
        });
        names
            .iter()
            .find(|name| !known.contains(name))
            .map_or(Ok(self), |name| Err(no_column(name, &header)))
    }

    /// Sorts each part that has this column by it, least first. Missing values and NaN come last, and
    /// ties keep their order, so to sort by two columns, sort by the less important first.
    ///
    /// # Errors
    ///
    /// If no part has the column. A part with no rows may have any.
    pub fn sort(self, column: &str) -> Result<Self, TableError> {
        self.sorted(column, false)
    }

    /// As [`sort`](Self::sort), greatest first.
    ///
    /// # Errors
    ///
    /// If no part has the column.
    pub fn sort_desc(self, column: &str) -> Result<Self, TableError> {
        self.sorted(column, true)
    }

    /// Adds a column such as `revenue_share` after `revenue`: each row's fraction of the column's total.
    /// It is missing where the value is, or where the total is 0. Call it before [`limit`](Self::limit).
    ///
    /// # Errors
    ///
    /// If no part has the column, or it holds more than numbers. A part with no rows may have any.
    pub fn share(mut self, column: &str) -> Result<Self, TableError> {
        let mut is_known = false;
        for part in &mut self.parts {
            is_known |= part.share(column)?;
        }
        if is_known { Ok(self) } else { Err(no_column(column, &self.header())) }
    }

    /// Keeps the first `rows` of each part.
    pub fn limit(mut self, rows: usize) -> Self {
        self.parts.iter_mut().for_each(|part| part.rows.truncate(rows));
        self
    }

    /// Writes a header and the rows. A missing value is an empty cell. Text that a spreadsheet would run
    /// as a formula, such as `=A1` or `-x`, gets an apostrophe before it.
    ///
    /// # Errors
    ///
    /// If writing fails, or if there are several parts: choose one with [`part`](Self::part).
    pub fn write_csv(&self, writer: impl Write) -> io::Result<()> {
        let [only] = self.parts.as_slice() else {
            let error =
                self.parts_error("a CSV file holds one table; choose it with `.part(..)` from");
            return Err(io::Error::new(io::ErrorKind::InvalidInput, error));
        };
        csv::write(only, writer)
    }

    /// Writes a list with an object for each row. Several parts become an object of such lists, by their
    /// names. A missing value is `null`, and NaN and the infinities are `"NaN"`, `"inf"` and `"-inf"`.
    ///
    /// An empty `Frequencies` is no part until [`keys_of`](Self::keys_of) names it. So to get one shape
    /// whatever the data, name every part, or choose one with [`part`](Self::part).
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_json(&self, writer: impl Write) -> io::Result<()> {
        json::write(&self.parts, writer)
    }

    fn sorted(mut self, column: &str, is_descending: bool) -> Result<Self, TableError> {
        let knowing =
            self.parts.iter_mut().map(|part| usize::from(part.sort(column, is_descending)));
        if knowing.sum::<usize>() > 0 { Ok(self) } else { Err(no_column(column, &self.header())) }
    }

    fn header(&self) -> Vec<String> {
        self.parts.iter().flat_map(Part::header).collect()
    }

    fn no_part(&self, name: &str) -> TableError {
        self.parts_error(format_args!("there is no part {name:?}; the parts are"))
    }

    fn parts_error(&self, problem: impl fmt::Display) -> TableError {
        TableError::listing(problem, self.parts.iter().map(Part::title))
    }
}

fn no_column(name: &str, header: &[String]) -> TableError {
    TableError::listing(
        format_args!("there is no column {name:?}; the columns are"),
        header.iter().map(String::as_str),
    )
}

/// It does not end in a line break.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, part) in self.parts.iter().enumerate() {
            f.write_str(if place == 0 { "" } else { "\n\n" })?;
            // A single column of figures has the part's name already.
            if self.parts.len() > 1 && !part.name.is_empty() && part.columns != [part.name.as_str()]
            {
                writeln!(f, "{}", crate::printable::printable(&part.name))?;
            }
            text::write(part, f)?;
        }
        Ok(())
    }
}
