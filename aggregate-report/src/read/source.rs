use serde::{Deserialize, Serialize};

/// How one input was read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The name under which the input was given.
    pub name: String,
    /// The encoding, by its WHATWG name.
    pub encoding: String,
    /// The character between cells.
    pub delimiter: char,
    /// The line with the names of the columns, if it has one. Lines before it were skipped.
    pub header_line: Option<u64>,
    /// Rows with nothing but delimiters and spaces, which were skipped as blank lines are.
    pub empty_rows: u64,
    /// The number of rows with fewer cells than the header. The cells that they lack count as missing.
    pub short_rows: u64,
    /// Guesses that may well be wrong, each with the flag that overrides it.
    pub warnings: Vec<String>,
    /// Lines that start with `#`, which were skipped.
    #[serde(default)]
    pub comment_lines: u64,
    /// The format, such as `JSON Lines`, unless it is delimited text.
    #[serde(default)]
    pub format: Option<String>,
}

impl Source {
    pub(super) fn typed(name: &str, format: &str, warnings: Vec<String>) -> Self {
        Self {
            name: name.to_owned(),
            encoding: "UTF-8".to_owned(),
            delimiter: ',',
            header_line: None,
            empty_rows: 0,
            short_rows: 0,
            warnings,
            comment_lines: 0,
            format: Some(format.to_owned()),
        }
    }

    /// Whether the input's format has its own types and nulls, as JSON Lines and Parquet do.
    pub(crate) fn is_typed(&self) -> bool {
        self.format.is_some()
    }
}
