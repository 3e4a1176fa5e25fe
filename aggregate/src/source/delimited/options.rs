//! The entry point, `source::csv`, and its options.

use super::Layout;
use super::dialect::Quotes;
use crate::source::cell::{DateOrder, DecimalMark, MissingWords};
use crate::source::rows::{ReadError, ReadErrorKind, Source, SourceInput, Watcher};

/// Reads rows from CSV, TSV and their kin: a file, [several](super::super::Files) or any
/// [`reader`](super::super::reader), plain or compressed.
///
/// The row is a serde type. Its fields name the columns that are read, in any letter case, and may
/// borrow from the input. The encoding, the delimiter, the header, decimal commas and the spelling of
/// dates are detected. What is ambiguous is an error that names the option. With
/// [`strict`](Source::strict), nothing is detected.
///
/// ```
/// use aggregate::{prelude::*, source};
///
/// #[derive(serde::Deserialize)]
/// struct Sale<'a> { city: &'a str, cents: i64, rating: Option<u8> }
///
/// #[derive(Aggregate)]
/// #[aggregate(sample = Sale<'_>)]
/// struct Sales {
///     #[aggregate(by = sample.city, of = sample.cents)]
///     revenue: Mapped<String, Sum>,
///     #[aggregate(of = sample.rating?)]
///     rating: Mean,
/// }
///
/// # let path = tempfile::NamedTempFile::new()?;
/// std::fs::write(&path, "City;Day;Cents;Rating\nOslo;Mon;500;4\nOslo;Tue;-200;NA\n")?;
/// let sales: Sales = source::csv(&path).aggregate()?;
/// assert_eq!((sales.revenue["Oslo"], sales.rating.value()), (Sum(300), Some(4.0)));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # The header, comments and blank rows
///
/// - The first row is data if it is all numbers and dates, or if it has a number and also a text that occurs again in
///   the same column.
/// - For a struct, the delimiter and the header line are those under which its fields find their columns.
/// - For a tuple whose members would accept any text, the first line is the header. If it is not, use
///   [`no_header`](Source::no_header).
/// - Row names, as R writes them, become the column `column_1`.
/// - In a file of one column, `""` is a row with a missing cell, and `# 1 fan` is a row if the row type reads it.
///
/// # What is ambiguous
///
/// - `1,234`, `01/02/2024` or `24/01/15`, unless another cell of the column settles it, or the other columns do. The
///   whole file is searched for such a cell, and then the other files of its set. A `reader` cannot be searched. Dates
///   that can all be read as the first of a month, over more than one year, are read that way.
/// - `1.234` likewise, unless the delimiter is a comma or spaces and no column has a decimal comma.
/// - A number other than zero that has no `%`, in a column where other numbers have one.
/// - A year from `30` to `68`, which spreadsheets and POSIX put in different centuries.
/// - A `\"` inside quotes that first appears after the first 100 rows, or a line of UTF-8 in a file of another
///   encoding.
/// - In a file delimited by tabs or bars, a quote that joins lines which each look like a whole row.
/// - For a tuple, a first line that reads as a row, such as `Oslo,2000` for `(String, i64)`.
///
/// # Types that do not say what they want
///
/// These types get whatever the cell looks like:
///
/// | Type | Gets a number from | Gets a missing cell as |
/// |---|---|---|
/// | a field under `#[serde(flatten)]` | any spelling with no unit | none |
/// | an `untagged` enum, `serde_json::Value` | digits with commas and points | none |
/// | your visitor, through `deserialize_any` | Rust's own spelling, with no `+` | its text |
///
/// A code such as `007` stays text for all three. Under `flatten`, a `String` field therefore refuses `12`, which
/// arrives as a number, and an empty cell, which arrives as none. A `Decimal` gets a fraction as an `f64`. A flattened
/// field finds a column by its exact name, or by that name in `snake_case`. If any of this matters, avoid `flatten`.
///
/// # A time in a field for dates
///
/// jiff's `Date` accepts a cell with any time of day and keeps its date, as jiff itself does. The date types of
/// `chrono` and `time` accept a time only if it is midnight.
pub fn csv<'a, I: SourceInput>(input: I) -> Source<'a, Csv<'a, I>> {
    let options = Options {
        encoding: None,
        delimiter: None,
        header: HeaderOption::Detect,
        skipped_rows: 0,
        quotes: None,
        has_comments: true,
        missing: MissingWords::new(MissingWords::USUAL),
        decimal_mark: None,
        date_order: None,
        century: None,
        chunk_len: None,
        is_strict: false,
        has_own_missing: false,
    };
    Source::new(Csv { input, options, on_layout: Watcher::none() })
}

/// The format of [`csv()`]. Its options are methods of [`Source`].
pub struct Csv<'a, I> {
    pub(super) input: I,
    pub(super) options: Options,
    pub(super) on_layout: Watcher<'a, Layout>,
}

opaque_debug!([I] Csv<'_, I>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum HeaderOption {
    Detect,
    Line(u64),
    Absent,
}

#[derive(Debug, Clone)]
pub(super) struct Options {
    pub(super) encoding: Option<String>,
    delimiter: Option<u8>,
    pub(super) header: HeaderOption,
    pub(super) skipped_rows: u64,
    pub(super) quotes: Option<Quotes>,
    pub(super) has_comments: bool,
    pub(super) missing: MissingWords,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) century: Option<u16>,
    pub(super) chunk_len: Option<usize>,
    pub(super) is_strict: bool,
    has_own_missing: bool,
}

impl Options {
    /// Whether a number must be in its type's own spelling.
    pub(super) fn has_strict_numbers(&self) -> bool {
        self.is_strict && self.decimal_mark.is_none()
    }

    pub(super) fn has_strict_dates(&self) -> bool {
        self.is_strict && self.date_order.is_none() && self.century.is_none()
    }

    /// Checks the options, and returns the delimiter if one was given.
    pub(super) fn checked_delimiter(&self) -> Result<Option<u8>, ReadError> {
        let invalid = |cause: String| Err(ReadError::new(ReadErrorKind::InvalidOption, cause));
        match (self.delimiter, self.century) {
            (Some(byte), _) if !byte.is_ascii() || b"\"\r\n\0".contains(&byte) => invalid(format!(
                "{:?} cannot be the delimiter; it must be ASCII, and not a quote or a line end",
                char::from(byte)
            )),
            (_, Some(year)) if !(100..=9900).contains(&year) => {
                invalid(format!("`.century(..)` takes a year such as 1900, not {year}"))
            }
            _ => Ok(self.delimiter),
        }
    }
}

/// The options of [`csv()`]. Each overrides what would be detected.
impl<'a, I: SourceInput> Source<'a, Csv<'a, I>> {
    fn with(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.format.options);
        self
    }

    /// Guesses nothing, and reads rows as the `csv` crate does.
    ///
    /// The file is RFC 4180 in UTF-8, with a header on its first line. Names must match exactly, and
    /// `#[serde(deny_unknown_fields)]` is honoured. Nothing is trimmed, there are no comments, and every
    /// line that is not empty is a row with as many cells as the header. Only an empty cell is missing,
    /// and numbers and dates are in their types' own spelling. Other options apply, before or after this.
    ///
    /// Unlike that crate, it refuses a quote that is not closed or has text after it. It also refuses a field that has
    /// no column, unless the field has `#[serde(default)]`. A decimal keeps every digit, or is refused.
    ///
    /// ```
    /// use aggregate::source;
    ///
    /// let file = || source::csv(source::reader("codes", "code\n NO\nNA\n".as_bytes()));
    /// let detected: Vec<Option<String>> = file().rows::<Option<String>>().aggregate()?;
    /// let strict: Vec<Option<String>> = file().strict().rows::<Option<String>>().aggregate()?;
    /// assert_eq!(detected, [Some("NO".into()), None]);
    /// assert_eq!(strict, [Some(" NO".into()), Some("NA".into())]);
    /// # Ok::<(), source::ReadError>(())
    /// ```
    pub fn strict(self) -> Self {
        self.with(|options| {
            (options.is_strict, options.has_comments) = (true, false);
            options.encoding.get_or_insert_with(|| "utf-8".to_owned());
            options.delimiter.get_or_insert(b',');
            options.quotes.get_or_insert(Quotes::Doubled);
            if options.header == HeaderOption::Detect {
                options.header = HeaderOption::Line(1);
            }
            if !options.has_own_missing {
                options.missing = MissingWords::new([""; 0]);
            }
        })
    }

    /// Sets the encoding, by any of its usual names: `utf-8-sig`, `Latin-1`, `cp932`, `windows-1250`.
    pub fn encoding(self, label: &str) -> Self {
        self.with(|options| options.encoding = Some(label.to_owned()))
    }

    /// Sets the ASCII character between cells.
    pub fn delimiter(self, delimiter: u8) -> Self {
        self.with(|options| options.delimiter = Some(delimiter))
    }

    /// The header is on this line, counting from 1. The lines before it are skipped.
    pub fn header_line(self, line: u64) -> Self {
        self.with(|options| options.header = HeaderOption::Line(line))
    }

    /// The first row is data, and the row type takes the columns by position.
    pub fn no_header(self) -> Self {
        self.with(|options| options.header = HeaderOption::Absent)
    }

    /// Skips this many rows under the header, such as labels or units. Blank lines and comments do not count.
    pub fn skip_rows(self, rows: u64) -> Self {
        self.with(|options| options.skipped_rows = rows)
    }

    /// A quote is an ordinary character.
    pub fn no_quotes(self) -> Self {
        self.with(|options| options.quotes = Some(Quotes::Ordinary))
    }

    /// Quotes enclose cells, and one inside a cell is doubled, as in RFC 4180.
    pub fn doubled_quotes(self) -> Self {
        self.with(|options| options.quotes = Some(Quotes::Doubled))
    }

    /// Quotes enclose cells, and one inside a cell is written `\"`.
    pub fn backslash_quotes(self) -> Self {
        self.with(|options| options.quotes = Some(Quotes::Backslashed))
    }

    /// A line that starts with `#` is a row like any other.
    pub fn no_comments(self) -> Self {
        self.with(|options| options.has_comments = false)
    }

    /// Sets the cells that mean "no value" besides an empty one, in place of [`MissingWords::USUAL`].
    pub fn missing(self, words: impl IntoIterator<Item: AsRef<str>>) -> Self {
        self.with(|options| {
            (options.missing, options.has_own_missing) = (MissingWords::new(words), true)
        })
    }

    /// Sets the mark before a fraction, in every column.
    pub fn decimal_mark(self, mark: DecimalMark) -> Self {
        self.with(|options| options.decimal_mark = Some(mark))
    }

    /// Sets how to read `01/02/2024`, in every column.
    pub fn date_order(self, order: DateOrder) -> Self {
        self.with(|options| options.date_order = Some(order))
    }

    /// Reads a two-digit year as one of the hundred years that start with `first_year`: with 1900, `55` is 1955.
    pub fn century(self, first_year: u16) -> Self {
        self.with(|options| options.century = Some(first_year))
    }

    /// Sets the length of a chunk. This is for tests, which need to cut the text at every byte.
    #[doc(hidden)]
    pub fn chunk_len(self, len: usize) -> Self {
        self.with(|options| options.chunk_len = Some(len.max(1)))
    }

    /// Calls `watch` with the layout of each file, once the file has been read or a row of it has failed.
    pub fn on_layout(mut self, mut watch: impl FnMut(&Layout) + Send + 'a) -> Self {
        self.format.on_layout = Watcher::new(move |layout| watch(&layout));
        self
    }
}
