//! The command line.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use aggregate_report::{ColumnType, DateOrder, DecimalMark, Header, Options};
use bytesize::ByteSize;
use clap::{Parser, ValueEnum};

const DETECTED: &str = "Overriding what is detected";

const EXAMPLES: &str = "\
Examples:
  aggregate-report sales.csv
  aggregate-report sales.parquet --overview
  aggregate-report folder-of-parquet --by year
  aggregate-report sales.csv.gz --by region --columns price,weight -o sales.html
  aggregate-report log.jsonl --format csv > overview.csv
  aggregate-report january.csv --save year.report
  aggregate-report year.report february.csv --save year.report";

/// Reports on every column of CSV, TSV, JSON Lines or Parquet files, in one pass.
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Text, which may be gzip or Zstandard; Parquet files or folders; patterns such as "sales/*.parquet"; or reports saved with --save. All are reported together; `-` or none for standard input
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,

    /// What to write [default: by the extension of --output, or text]
    #[arg(short, long)]
    format: Option<FormatName>,

    /// Write the report to a file, which is replaced only by a whole report
    #[arg(short, long, value_name = "PATH")]
    pub(crate) output: Option<PathBuf>,

    /// Write only the overview: one line for each column
    #[arg(long)]
    pub(crate) overview: bool,

    /// Report only on these columns, parted by commas; may be repeated
    #[arg(short, long, value_name = "NAMES")]
    pub(crate) columns: Vec<String>,

    /// Also compare the groups of rows that share a value of this column; 1 and 1.0 are one value, unless --type makes the column text
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,

    /// Also save the partial report, to be given as a FILE later
    #[arg(long, value_name = "PATH")]
    pub(crate) save: Option<PathBuf>,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// The most memory to use, such as 500MB or 4GiB [default: what the machine and its limits allow]
    #[arg(long, value_name = "SIZE")]
    memory: Option<ByteSize>,

    /// How many levels of nested members are columns, such as size.w, up to 128; deeper ones are text
    #[arg(long, value_name = "N", default_value_t = Options::default().depth)]
    depth: usize,

    /// The encoding, such as utf-8, utf-16le or windows-1250
    #[arg(long, value_name = "NAME", help_heading = DETECTED)]
    encoding: Option<String>,

    /// The character between cells, or `tab`
    #[arg(short, long, value_name = "CHAR", value_parser = delimiter, help_heading = DETECTED)]
    delimiter: Option<char>,

    /// The line with the names of the columns, counting from 1
    #[arg(long, value_name = "N", help_heading = DETECTED)]
    header_line: Option<NonZeroU64>,

    /// The first row is data
    #[arg(long, conflicts_with = "header_line", help_heading = DETECTED)]
    no_header: bool,

    /// Skip so many rows under the header, such as labels or units
    #[arg(long, value_name = "N", help_heading = DETECTED)]
    skip_rows: Option<u64>,

    /// A quote is an ordinary character
    #[arg(long, help_heading = DETECTED)]
    no_quotes: bool,

    /// A quote inside a quoted cell is written \"
    #[arg(long, conflicts_with = "no_quotes", help_heading = DETECTED)]
    backslash_quotes: bool,

    /// A line that starts with # is a row like any other
    #[arg(long, help_heading = DETECTED)]
    no_comments: bool,

    /// Another cell that means "no value"; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = DETECTED)]
    missing: Vec<String>,

    /// NA, N/A, null, NaN, NaT and their like are ordinary text
    #[arg(long, help_heading = DETECTED)]
    no_default_missing: bool,

    /// The mark before a fraction
    #[arg(long, value_name = "point|comma", help_heading = DETECTED)]
    decimal: Option<DecimalMark>,

    /// Whether 01/02/03 has the day, the month or the year first
    #[arg(long, value_name = "dmy|mdy|ymd", help_heading = DETECTED)]
    date_order: Option<DateOrder>,

    /// A year of two digits is one of the hundred from this year on [default: 1969]
    #[arg(long, value_name = "YEAR", help_heading = DETECTED)]
    century: Option<u16>,

    /// Read a column as integer, float, boolean, date, datetime, month, time, duration or text; may be repeated
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = column_type, help_heading = DETECTED)]
    types: Vec<(String, ColumnType)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum FormatName {
    Text,
    Json,
    Html,
    Csv,
}

impl Arguments {
    pub(crate) fn format(&self) -> FormatName {
        let by_extension =
            || FormatName::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(by_extension).unwrap_or(FormatName::Text)
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.by.clone_from(&self.by);
        options.columns.clone_from(&self.columns);
        options.encoding.clone_from(&self.encoding);
        options.header = if self.no_header {
            Header::Absent
        } else {
            self.header_line.map_or(Header::Detect, Header::Line)
        };
        options.missing.retain(|_| !self.no_default_missing);
        options.missing.extend(self.missing.iter().map(|word| word.trim().to_owned()));
        options.types = self.types.iter().cloned().collect();
        (options.delimiter, options.quotes, options.threads) =
            (self.delimiter, !self.no_quotes, self.threads);
        (options.decimal, options.date_order) = (self.decimal, self.date_order);
        (options.backslash_quotes, options.comments, options.century) =
            (self.backslash_quotes, !self.no_comments, self.century);
        (options.depth, options.skip_rows) = (self.depth, self.skip_rows.unwrap_or(0));
        options.memory = self.memory.map(|size| size.as_u64());
        options
    }
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    if ["tab", "\\t"].contains(&text) {
        Ok('\t')
    } else {
        text.parse().map_err(|_| "expected one character, or `tab`")
    }
}

fn column_type(text: &str) -> Result<(String, ColumnType), String> {
    let (column, name) = text.rsplit_once('=').ok_or("expected COLUMN=TYPE, such as zip=text")?;
    Ok((column.to_owned(), name.parse::<ColumnType>().map_err(|error| error.to_string())?))
}
