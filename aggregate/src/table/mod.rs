//! Results as rows and columns.
//!
//! `shred` serializes a value into the columns of a `Branch`, and `layout` makes parts of those. Every
//! step and every writer then goes by the kind of each `Cell`.

#[cfg(any(feature = "arrow-60", feature = "parquet"))]
mod arrow;
mod branch;
mod cell;
mod column;
mod compound;
mod csv;
mod error;
mod heading;
mod histogram;
mod json;
mod keys;
mod layout;
mod map_order;
#[cfg(feature = "parquet")]
mod parquet;
mod parse;
mod part;
mod pivot;
mod rows;
mod share;
mod shred;
mod text;

use std::fmt;
use std::io::{self, Write};

use branch::Branch;
pub use error::TableError;
use part::{Key, Part};
use serde::{Serialize, Serializer};

use crate::traits::Finish;

/// A finished aggregate as rows and columns, to print or to write as CSV, JSON, Parquet or Arrow.
///
/// | In the value | In the table |
/// |---|---|
/// | the keys of a map, or of a list of pairs | the leading columns: one for each member of a tuple, and each level of nesting |
/// | a struct or a tuple | a column for each field, as in `delay.mean` or `range.0` |
/// | a list of numbers or texts | one cell |
/// | a `Duration` | its seconds |
/// | a histogram, in a struct with `table` | a part with a row for each bucket: `from`, `to` and `count` |
/// | a struct with collections in it | a *part* for each, named by its field, and the part `all` for its other fields |
///
/// ```
/// use aggregate::{Table, prelude::*};
///
/// struct Sale { city: &'static str, year: i16, price: f64 }
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = Sale, table)]
/// struct Sales {
///     #[aggregate(by = (sample.city, sample.year), of = sample.price)]
///     total: Mapped<(String, i16), Sum<f64>>,
/// }
///
/// let sales = [("Oslo", 1.5), ("Rome", 30.25), ("Oslo", 2.0)];
/// let sales = Sales::from_samples(&sales.map(|(city, price)| Sale { city, year: 2024, price }));
/// let table = Table::of(sales)?.sort_desc("total")?;
/// assert_eq!(table.to_string(), "\
/// city  year  total
/// Rome  2024  30.25
/// Oslo  2024   3.50");
/// # Ok::<(), aggregate::TableError>(())
/// ```
///
/// A cell keeps its kind, so sorting, filtering and writing go by its value and not by its text. The kinds are
/// integers, floats, decimals, booleans, text, the dates, times and durations of std, jiff, chrono and time,
/// IP addresses, variants and lists. Any other type that serializes as a string is text.
///
/// When printed, a float has at least four significant digits and two decimal places, but trailing zeros that its
/// whole column shares are dropped. `{:.1}` sets the number of places. Integers and `Decimal`s keep every digit, a
/// missing value is `-`, and control characters are escaped. CSV and JSON keep every digit of a float too.
#[derive(Debug, Clone)]
#[must_use = "a table does nothing until it is printed or written"]
pub struct Table {
    parts: Vec<Part>,
    is_verbatim: bool,
}

impl Table {
    /// Finishes an aggregate, and lays it out. A derived struct needs `#[aggregate(table)]`.
    ///
    /// # Errors
    ///
    /// If the `Serialize` of a finished value fails.
    pub fn of<A: Finish<Output: Serialize>>(aggregate: A) -> Result<Self, TableError> {
        Self::new(&aggregate.finish())
    }

    /// Lays out any value. For an aggregate use [`of`](Self::of), since this method would show its inner state.
    ///
    /// # Errors
    ///
    /// If the value's `Serialize` fails.
    pub fn new<T: Serialize + ?Sized>(value: &T) -> Result<Self, TableError> {
        let mut root = Branch::default();
        shred::shred(value, &mut root, 0)?;
        compound::join_members(&mut root, false);
        Ok(Self { parts: layout::parts(root), is_verbatim: false })
    }

    /// Serializes a field of a struct with `table`. Only a table is told the names of its keys: to any
    /// other format, the field is as it would be without them.
    #[doc(hidden)]
    #[inline]
    pub fn __field<T: Serialize + ?Sized, S: Serializer>(
        key_names: &'static str,
        value: &T,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        if typeid::of::<S::Error>() == typeid::of::<TableError>() {
            serializer.serialize_newtype_struct(key_names, value)
        } else {
            value.serialize(serializer)
        }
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
        Ok(Self { parts: vec![Part { hidden_keys: Vec::new(), ..part }], ..self })
    }

    /// Keeps the keys and these columns, in this order. `delay` stands for every column inside it, such as
    /// `delay.mean`. A part with none of the columns is left out.
    ///
    /// # Errors
    ///
    /// If no part has one of the columns. A part with no rows accepts any name, since its columns may be unknown.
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

    /// Makes [`write_csv`](Self::write_csv) put no apostrophe before any text. It is for a file that a
    /// program will read, and not a spreadsheet.
    pub fn verbatim(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    /// Writes a header and the rows. A missing value is an empty cell, and empty text is `""`. In a table of
    /// one column both are `""`, since readers would skip a blank line.
    ///
    /// Text that a spreadsheet would run as a formula, such as `=A1` or `-x`, gets an apostrophe before it,
    /// unless the table is [`verbatim`](Self::verbatim).
    ///
    /// # Errors
    ///
    /// If writing fails, or if there are several parts: choose one with [`part`](Self::part).
    pub fn write_csv(&self, writer: impl Write) -> io::Result<()> {
        csv::write(self.only_part("a CSV file").map_err(invalid)?, self.is_verbatim, writer)
    }

    /// The rows as one batch, of `arrow-array` 60. Every column is nullable.
    ///
    /// | Cell | Arrow |
    /// |---|---|
    /// | `bool`, floats, integers to 64 bits | the same |
    /// | decimals and wider integers | `Decimal128`, or `Decimal256` beyond 38 digits, with the places of the longest fraction |
    /// | dates | `Date32` |
    /// | times of day, local times, instants | `Time64`, `Timestamp`, `Timestamp` in UTC; in microseconds, unless one needs nanoseconds |
    /// | durations | `Duration` in nanoseconds; beyond 292 years, in microseconds or seconds |
    /// | lists | `List` |
    /// | text, variants, addresses, or a mixture of kinds | `Utf8`, or `LargeUtf8` beyond 2 GiB |
    ///
    /// A column with no values keeps the type of its field. Its type is `Null` if the field has a type of your own,
    /// or if the map that the column belongs to was empty.
    ///
    /// # Errors
    ///
    /// If there are several parts, or if no such type holds every value of a column exactly.
    #[cfg(feature = "arrow-60")]
    pub fn to_arrow(&self) -> Result<arrow_array::RecordBatch, TableError> {
        arrow::batch(self.only_part("a batch")?)
    }

    /// Writes the rows as a Parquet file, compressed with Snappy. Numbers, decimals, booleans, dates, timestamps,
    /// durations and lists keep their kinds, as in `to_arrow`.
    ///
    /// # Errors
    ///
    /// If writing fails, if there are several parts, or if no one type holds every value of a column exactly.
    #[cfg(feature = "parquet")]
    pub fn write_parquet(&self, writer: impl Write) -> io::Result<()> {
        let batch = self.only_part("a Parquet file").and_then(arrow::batch).map_err(invalid)?;
        parquet::write(&batch, writer)
    }

    /// Writes a list with an object for each row. Several parts become an object of such lists, by their
    /// names. A missing value is `null`, and NaN and the infinities are `"NaN"`, `"inf"` and `"-inf"`.
    ///
    /// Outside a struct with `table`, an empty `Frequencies` does not become a part until
    /// [`keys_of`](Self::keys_of) names it. So to get one shape whatever the data, name every part, or choose one
    /// with [`part`](Self::part).
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_json(&self, writer: impl Write) -> io::Result<()> {
        json::write(&self.parts, writer)
    }

    fn only_part(&self, holder: &str) -> Result<&Part, TableError> {
        let [only] = self.parts.as_slice() else {
            return Err(self.parts_error(format_args!(
                "{holder} holds one table; choose it with `.part(..)` from"
            )));
        };
        Ok(only)
    }

    fn no_column(&self, name: &str) -> TableError {
        no_column(name, &self.header())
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

fn invalid(error: TableError) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, error)
}

fn no_column(name: &str, header: &[String]) -> TableError {
    TableError::listing(
        format_args!("there is no column {name:?}; the columns are"),
        header.iter().map(String::as_str),
    )
}

/// The text does not end in a line break.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, part) in self.parts.iter().enumerate() {
            f.write_str(if place == 0 { "" } else { "\n\n" })?;
            // A part's title is left out if its only figure has the same name.
            let names = part.figures.iter().map(|figure| &figure.heading.name);
            if self.parts.len() > 1 && !part.name.is_empty() && names.ne([&part.name]) {
                writeln!(f, "{}", crate::printable::printable(&part.name))?;
            }
            text::write(part, f)?;
        }
        Ok(())
    }
}
