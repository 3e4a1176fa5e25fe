//! The report as text, HTML, JSON and CSV.
//!
//! `figures` and `labels` format values, `tables` arranges them, and each format's module writes the result.

mod csv;
mod figures;
mod html;
mod json;
mod labels;
mod tables;
mod text;
mod ticks;
mod wording;

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use crate::report::PendingGroups;
use crate::{ColumnReport, GroupReport, Report};

/// What a [`Document`] is written as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Plain text, in lines of at most this many columns. A width below 24 counts as 24.
    Text(usize),
    /// Like `Text`, with ANSI colours.
    ColoredText(usize),
    /// One self-contained page.
    Html,
    /// The fields of [`Report`].
    Json,
    /// The overview: a row for each column, and for each column of each group.
    Csv,
}

/// A report that is written as it is made. Made by [`Profile::document`](crate::Profile::document).
///
/// ```
/// use aggregate_report::{Format, Options, Profile};
///
/// let options = Options::default();
/// let profile = Profile::read("prices.csv", "price\n1.5\n2.5\n".as_bytes(), &options)?;
/// profile.document(&options)?.overview().write(Format::Text(80), std::io::stdout())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Document<'a> {
    report: Cow<'a, Report>,
    /// The groups that are yet to be described. It is `None` if `report` holds its groups already.
    pending: Option<PendingGroups<'a>>,
    is_overview: bool,
}

impl<'a> Document<'a> {
    pub(crate) fn new(report: Report, groups: PendingGroups<'a>) -> Self {
        Self { report: Cow::Owned(report), pending: Some(groups), is_overview: false }
    }

    /// Leaves out the groups. Text and HTML also leave out the section for each column.
    #[must_use]
    pub fn overview(self) -> Self {
        Self { is_overview: true, ..self }
    }

    /// As [`Report::warnings`].
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        self.report.warnings()
    }

    /// Writes the report in `format`. `output` need not be buffered.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write(&self, format: Format, output: impl Write) -> io::Result<()> {
        let output = &mut BufWriter::with_capacity(1 << 16, output);
        match format {
            Format::Text(width) => text::write(self, width, false, output),
            Format::ColoredText(width) => text::write(self, width, true, output),
            Format::Html => html::write(self, output),
            Format::Json => json::write(self, output),
            Format::Csv => csv::write(self, output),
        }?;
        output.flush()
    }

    fn held_groups(&self) -> &[GroupReport] {
        self.report.groups.as_deref().unwrap_or_default()
    }

    /// Each group's key and rows.
    fn keys(&self) -> Vec<(Option<&str>, u64)> {
        let held = self.held_groups().iter().map(|group| (group.key.as_deref(), group.rows));
        held.chain(self.pending.iter().flat_map(PendingGroups::keys)).collect()
    }

    /// The groups that are to be written.
    fn groups(&self) -> impl Iterator<Item = Cow<'_, GroupReport>> {
        (0..if self.is_overview { 0 } else { self.keys().len() }).map(|group| match &self.pending {
            Some(pending) => Cow::Owned(pending.group(group)),
            None => Cow::Borrowed(&self.held_groups()[group]),
        })
    }

    /// One column's report in each group. Categories that are not in `wanted` may be dropped, to save memory.
    ///
    /// The fields of a `Report` are public, so a user may have removed or moved a group's columns. The column is
    /// therefore found by name, and is `None` in a group that lacks it.
    fn in_each(&self, column: usize, wanted: &[&str]) -> Vec<Option<Cow<'_, ColumnReport>>> {
        let Some(pending) = &self.pending else {
            let name = &self.report.columns[column].name;
            let held = self.held_groups().iter().map(|GroupReport { columns, .. }| {
                columns.get(column).into_iter().chain(columns).find(|own| own.name == *name)
            });
            return held.map(|own| own.map(Cow::Borrowed)).collect();
        };
        let trim = |own: &mut ColumnReport| {
            own.categories.iter_mut().for_each(|all| {
                all.retain(|one| wanted.contains(&one.value.as_str()));
                all.shrink_to_fit();
            });
        };
        pending.in_each(column, trim).into_iter().map(|own| Some(Cow::Owned(own))).collect()
    }
}

impl std::fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Document").field("report", &self.report).finish_non_exhaustive()
    }
}

impl Report {
    /// The report as plain text, in lines of at most `width` columns. A width below 24 counts as 24.
    #[must_use]
    pub fn to_text(&self, width: usize) -> String {
        self.written_as(Format::Text(width))
    }

    /// As [`to_text`](Self::to_text), with ANSI colours.
    #[must_use]
    pub fn to_colored_text(&self, width: usize) -> String {
        self.written_as(Format::ColoredText(width))
    }

    /// The report as one self-contained HTML page.
    #[must_use]
    pub fn to_html(&self) -> String {
        self.written_as(Format::Html)
    }

    /// The report as JSON, with a line end after it.
    #[must_use]
    pub fn to_json(&self) -> String {
        self.written_as(Format::Json)
    }

    fn written_as(&self, format: Format) -> String {
        let (document, mut bytes) = (
            Document { report: Cow::Borrowed(self), pending: None, is_overview: false },
            Vec::new(),
        );
        document.write(format, &mut bytes).expect("memory takes any bytes");
        String::from_utf8(bytes).expect("every format is text")
    }
}
