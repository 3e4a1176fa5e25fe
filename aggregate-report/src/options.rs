use std::collections::BTreeMap;
use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::str::FromStr;

use aggregate::source::cell::MissingWords;
use serde::{Serialize, Serializer};

use crate::Error;
use crate::cell::ShortYears;
use crate::limits::MAX_DEPTH;

/// Overrides for what would otherwise be detected. Start from `Options::default()`.
///
/// `decimal`, `date_order` and `types` take effect in [`Profile::report`](crate::Profile::report),
/// and the others in reading.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The column whose values split the rows into groups.
    pub by: Option<String>,
    /// The columns to report on, in this order. An empty list means all. An entry that is not the name of a column
    /// is split at its commas. Other columns are skipped while reading, so a saved profile lacks them too.
    pub columns: Vec<String>,
    /// How many levels of objects in JSON Lines, or of structs in Parquet, give their members as
    /// columns, such as `size.w`. It is 3 by default, and more than 128 counts as 128. What lies deeper is text.
    pub depth: usize,
    /// The ASCII character between cells.
    pub delimiter: Option<char>,
    /// The encoding, by any of its usual names, such as `windows-1250`, `cp932` or `utf-8-sig`.
    pub encoding: Option<String>,
    /// Where the names of the columns are.
    pub header: Header,
    /// The number of rows under the header to skip, such as labels or units.
    pub skip_rows: u64,
    /// Whether `"` quotes a cell. If not, it is an ordinary character.
    pub quotes: bool,
    /// Whether `\"` stands for a quote inside a quoted cell. If this is `false`, the style is detected.
    pub backslash_quotes: bool,
    /// Whether a line that starts with `#` may be a comment.
    pub comments: bool,
    /// The cells that mean "no value", besides an empty one. JSON Lines and Parquet have null for that, so in those
    /// formats the default words are ordinary text, and only the words that you add count.
    pub missing: Vec<String>,
    /// The mark before a fraction.
    pub decimal: Option<DecimalMark>,
    /// How to read `01/02/2024`.
    pub date_order: Option<DateOrder>,
    /// The first of the hundred years that a two-digit year can mean: with 1930, `29` is 2029 and `30` is 1930.
    ///
    /// For a column with too many distinct cells to keep, this and [`DateOrder::YearFirst`] take effect while
    /// reading.
    pub century: Option<u16>,
    /// Types by column name. Cells that do not fit are counted as unreadable.
    pub types: BTreeMap<String, ColumnType>,
    /// The number of threads, or `None` for one on each core.
    pub threads: Option<NonZeroUsize>,
    /// The most bytes of memory that the whole process may hold, or `None` for what the machine and its
    /// limits allow. Past that, reading, merging and reporting end with an error.
    pub memory: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            by: None,
            columns: Vec::new(),
            depth: 3,
            delimiter: None,
            encoding: None,
            header: Header::Detect,
            skip_rows: 0,
            quotes: true,
            backslash_quotes: false,
            comments: true,
            missing: MissingWords::USUAL.iter().map(|&word| word.to_owned()).collect(),
            century: None,
            decimal: None,
            date_order: None,
            types: BTreeMap::new(),
            threads: None,
            memory: None,
        }
    }
}

impl Options {
    /// Every column name that `by` and `columns` could mean. An entry with commas is given both whole and in parts.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> + Clone {
        let entries = self.columns.iter().map(String::as_str);
        let parts = entries.clone().flat_map(|entry| entry.split(',').map(str::trim));
        entries.chain(parts).chain(self.by.as_deref())
    }

    /// The words for a missing value that the user chose: those added after the default list, or all of them if the
    /// list was replaced.
    pub(crate) fn own_missing(&self) -> &[String] {
        match self.missing.split_at_checked(MissingWords::USUAL.len()) {
            Some((usual, added)) if usual == MissingWords::USUAL => added,
            _ => &self.missing,
        }
    }

    /// Whether the nested value `name`, `level` levels down, stays one column of text instead of a column for each
    /// member.
    pub(crate) fn keeps_whole(&self, name: &str, level: usize) -> bool {
        level >= self.depth.min(MAX_DEPTH)
            || self.by.as_deref() == Some(name)
            || self.types.contains_key(name)
    }

    pub(crate) fn short_years(&self) -> ShortYears {
        ShortYears {
            come_first: self.date_order == Some(DateOrder::YearFirst),
            century: self.century,
        }
    }
}

/// Where the names of the columns are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// Detected, after any title rows.
    Detect,
    /// On this line. The lines before it are skipped.
    Line(NonZeroU64),
    /// Nowhere: the first row is data.
    Absent,
}

/// Declares an enum whose variants are written as words.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $word,)*
                })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(word: &str) -> Result<Self, Error> {
                match word {
                    $($word => Ok(Self::$variant),)*
                    _ => Err(Error::new(format_args!("expected one of: {}", [$($word),*].join(", ")))),
                }
            }
        }
    };
}

words! {
    /// The mark before a fraction. The other one may separate thousands.
    DecimalMark {
        /// `1,234.5`
        Point = "point",
        /// `1.234,5`
        Comma = "comma",
    }
}

words! {
    /// How to read a date of three numbers that does not start with a year of four digits.
    DateOrder {
        /// `01/02/2024` is in January.
        MonthFirst = "mdy",
        /// `01/02/2024` is in February.
        DayFirst = "dmy",
        /// `24/01/02` is in January 2024.
        YearFirst = "ymd",
    }
}

words! {
    /// What all the cells of a column are.
    ColumnType {
        /// Whole numbers of up to 38 digits.
        Integer = "integer",
        /// Numbers, some with a fraction or an exponent.
        Float = "float",
        /// `true` and `false`, or `yes` and `no`, in any case.
        Boolean = "boolean",
        /// Days.
        Date = "date",
        /// Days, some with a time.
        DateTime = "datetime",
        /// Anything else.
        Text = "text",
        /// Every cell is missing.
        Empty = "empty",
        /// Months, such as `2024-02`.
        Month = "month",
        /// Times of day.
        Time = "time",
        /// Lengths of time, in seconds.
        Duration = "duration",
    }
}

impl Serialize for ColumnType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
