use std::collections::BTreeMap;
use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::str::FromStr;

use serde::{Serialize, Serializer};

use crate::Error;

/// Overrides for what would otherwise be detected. Start from `Options::default()`.
///
/// `decimal`, `date_order` and `types` take effect in [`Profile::report`](crate::Profile::report),
/// and the others in reading.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The column whose values split the rows into groups.
    pub by: Option<String>,
    /// The ASCII character between cells.
    pub delimiter: Option<char>,
    /// The encoding, by any of its WHATWG labels, such as `windows-1250` or `utf-16le`.
    pub encoding: Option<String>,
    /// Where the names of the columns are.
    pub header: Header,
    /// Whether `"` quotes a cell. If not, it is an ordinary character.
    pub quotes: bool,
    /// The cells that mean "no value", besides an empty one.
    pub missing: Vec<String>,
    /// The mark before a fraction.
    pub decimal: Option<DecimalMark>,
    /// How to read `01/02/2024`.
    pub date_order: Option<DateOrder>,
    /// Types by column name. Cells that do not fit are counted as unreadable.
    pub types: BTreeMap<String, ColumnType>,
    /// The number of threads, or `None` for one on each core.
    pub threads: Option<NonZeroUsize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            by: None,
            delimiter: None,
            encoding: None,
            header: Header::Detect,
            quotes: true,
            missing: ["NA", "N/A", "n/a", "#N/A", "null", "Null", "NULL", "NaN", "nan"]
                .map(str::to_owned)
                .into(),
            decimal: None,
            date_order: None,
            types: BTreeMap::new(),
            threads: None,
        }
    }
}

/// Where the names of the columns are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// After any title rows.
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
    /// How to read a date whose year comes last.
    DateOrder {
        /// `01/02/2024` is in January.
        MonthFirst = "mdy",
        /// `01/02/2024` is in February.
        DayFirst = "dmy",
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
    }
}

impl Serialize for ColumnType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
