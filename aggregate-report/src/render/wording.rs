//! The sentences that the text and the HTML share.

use std::fmt::Write;

use crate::limits::MAX_EXACT_KEYS;
use crate::quoting::{grouped, printable};
use crate::{Report, Source};

impl Report {
    /// Every warning, each after the name of its file or column, with control characters escaped.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        let of_sources = self.sources.iter().map(|source| (source.name.clone(), &source.warnings));
        let of_columns = self
            .columns
            .iter()
            .map(|column| (format!("column {:?}", column.name), &column.warnings));
        let label = |(subject, warnings): (String, &Vec<String>)| {
            warnings
                .iter()
                .map(|warning| printable(&format!("{subject}: {warning}")).into_owned())
                .collect::<Vec<String>>()
        };
        of_sources.chain(of_columns).flat_map(label).collect()
    }

    /// Each warning and finding of a column, after the column's name, and whether it is a warning.
    pub(super) fn remarks(&self) -> impl Iterator<Item = (&str, &str, bool)> {
        self.columns.iter().flat_map(|column| {
            let all = column
                .warnings
                .iter()
                .map(|text| (text, true))
                .chain(column.findings.iter().map(|text| (text, false)));
            all.map(|(text, is_warning)| (column.name.as_str(), text.as_str(), is_warning))
        })
    }

    pub(super) fn title(&self) -> String {
        match self.sources.as_slice() {
            [first, _, _, ..] => {
                format!("{} and {} more files", first.name, self.sources.len() - 1)
            }
            few => {
                few.iter().map(|source| source.name.as_str()).collect::<Vec<&str>>().join(" and ")
            }
        }
    }

    pub(super) fn size(&self, groups: usize) -> String {
        let size = format!(
            "{}, {}",
            counted(self.rows, "row"),
            counted(self.columns.len() as u64, "column")
        );
        self.by.iter().fold(size, |size, by| {
            format!("{size}, grouped by {by} into {}", counted(groups as u64, "group"))
        })
    }

    /// The notes that apply to the whole report.
    pub(super) fn footnotes(&self) -> Vec<String> {
        let words: String = self.missing_words.iter().map(|word| format!(", {word}")).collect();
        let typed = self.sources.iter().filter(|source| source.is_typed()).count();
        let mut notes = vec![match typed {
            0 => format!("Missing means an empty cell{words}."),
            _ if typed == self.sources.len() => {
                format!("Missing means null, absent, a float that is NaN{words}.")
            }
            _ => {
                format!("Missing means null or absent, and in delimited text an empty cell{words}.")
            }
        }];
        if self.columns.iter().any(|column| !column.estimated.is_empty()) {
            notes.push(format!(
                "~ marks an estimate. Counts are exact up to {} distinct cells in a column, or fewer if cells are very long.",
grouped(MAX_EXACT_KEYS as u64)
            ));
        }
        notes.push(if typed == self.sources.len() {
            "To read a column as another type: --type. To open more or fewer levels of nested values: --depth."
        } else {
            "To override what was detected: --encoding, --delimiter, --header-line, --no-header, --skip-rows, --missing, --decimal, --date-order, --century, --type."
        }.to_owned());
        notes
    }
}

impl Source {
    pub(super) fn description(&self) -> String {
        if let Some(format) = &self.format {
            return format!("{}: {format}", self.name);
        }
        let delimiter = match self.delimiter {
            ',' => "comma".to_owned(),
            ';' => "semicolon".to_owned(),
            '\t' => "tab".to_owned(),
            '|' => "bar".to_owned(),
            ' ' => "space".to_owned(),
            other => format!("{other:?}"),
        };
        let header = self
            .header_line
            .map_or("no header".to_owned(), |line| format!("header on line {line}"));
        let mut description =
            format!("{}: {}, {delimiter}-separated, {header}", self.name, self.encoding);
        for (rows, kind, fate) in [
            (self.comment_lines, "comment line", "skipped"),
            (self.empty_rows, "empty row", "skipped"),
            (self.short_rows, "short row", "filled with missing cells"),
        ] {
            if rows > 0 {
                _ = write!(description, ", {} {fate}", counted(rows, kind));
            }
        }
        description
    }
}

pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}
