use std::fmt;

/// How one CSV file was read: what was detected, or set by an option.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layout {
    pub(super) file: String,
    pub(super) encoding: &'static str,
    pub(super) delimiter: u8,
    pub(super) header_line: Option<u64>,
    pub(super) header: Vec<String>,
    pub(super) columns: Vec<String>,
    pub(super) comment_lines: u64,
    pub(super) doubts: Vec<Doubt>,
    pub(super) notes: Vec<String>,
}

/// A guess about a file that may well be wrong.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The file is not UTF-8, and nothing in it names its encoding.
    Encoding,
    /// This line was skipped as a title, though no blank line sets it apart from the header.
    SkippedTitle(String),
    /// The header names only its first columns, and could be a title.
    PartlyNamed,
    /// The first row holds only numbers and dates, or is like the others, and was read as data.
    NoHeader,
    /// The header has this number or date as a name, and could be data.
    NumberInHeader(String),
    /// The line with this number could be the header of a narrower table, with the lines above it as notes.
    LaterHeader(u64),
    /// This many rows under the header have words where the other rows have numbers, as labels or units do.
    RowsUnderHeader(u64),
    /// Each row has one cell more than the header, and its first cell was read as the row's name.
    RowNames,
}

impl Layout {
    /// The name of the input.
    #[must_use]
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The encoding, by its WHATWG name.
    #[must_use]
    pub fn encoding(&self) -> &str {
        self.encoding
    }

    /// The byte between cells.
    #[must_use]
    pub fn delimiter(&self) -> u8 {
        self.delimiter
    }

    /// The line of the header, counting from 1, or `None` if there is no header. Lines before it were skipped.
    #[must_use]
    pub fn header_line(&self) -> Option<u64> {
        self.header_line
    }

    /// The header's cell for each column, as it is written. It is empty for a column that the header does not name.
    #[must_use]
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// A unique name for each column. An empty or repeated name gets the column's position added.
    #[must_use]
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The number of comment lines before the header.
    #[must_use]
    pub fn comment_lines(&self) -> u64 {
        self.comment_lines
    }

    /// The guesses that may well be wrong. A guess that would change the values of a typed row is an error instead.
    #[must_use]
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    pub(super) fn with_encoding(&self, (encoding, is_guess): (&'static str, bool)) -> Self {
        let doubts =
            is_guess.then_some(Doubt::Encoding).into_iter().chain(self.doubts.iter().cloned());
        Self { encoding, doubts: doubts.collect(), ..self.clone() }
    }
}

/// A one-line summary for people. It includes the decimal marks and the date orders that were found.
impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let guessed = if self.doubts.contains(&Doubt::Encoding) { " (a guess)" } else { "" };
        write!(
            f,
            "{}: {}{guessed}, delimiter {:?}, ",
            crate::printable::printable(&self.file),
            self.encoding,
            char::from(self.delimiter)
        )?;
        match self.header_line {
            Some(line) => write!(f, "header on line {line}")?,
            None => f.write_str("no header")?,
        }
        self.notes.iter().try_for_each(|note| write!(f, ", {note}"))
    }
}
