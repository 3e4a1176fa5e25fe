//! The report as one page, with no script and nothing to fetch.

use std::fmt::{self, Display, Formatter};

use super::grouped;
use crate::quoting::{clipped, printable};
use crate::{Buckets, ColumnReport, Report};

const STYLE: &str = include_str!("page.css");
const MOST_CATEGORIES: usize = 8;
const LONGEST_TEXT: usize = 200;

impl Report {
    /// The report as one self-contained HTML page.
    #[must_use]
    pub fn to_html(&self) -> String {
        Page(self).to_string()
    }
}

/// Users' text, safe in an element or a quoted attribute.
fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(&printable(text)).into_owned()
}

/// As [`escaped`], for a cell, which may be very long.
fn cell(text: &str) -> String {
    escaped(&clipped(text, LONGEST_TEXT))
}

struct Page<'a>(&'a Report);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (report, title) = (self.0, escaped(&self.0.title()));
        writeln!(f, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(
            f,
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        )?;
        writeln!(f, "<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>")?;
        writeln!(f, "<h1>{title} <small>{}</small></h1>", report.size())?;
        for source in &report.sources {
            remarks(f, &[source.description()], &source.warnings)?;
        }
        first_rows(f, report)?;

        writeln!(f, "<h2>Columns</h2>")?;
        cards(f, report.columns.iter())?;
        for (index, group) in report.groups.iter().flatten().enumerate() {
            // A page of thousands of open groups would be slow to lay out.
            let open = if index < 10 { " open" } else { "" };
            writeln!(
                f,
                "<details{open}><summary><h2>{}</h2></summary>",
                cell(&report.group_title(group))
            )?;
            cards(f, report.shown_columns(group))?;
            writeln!(f, "</details>")?;
        }
        writeln!(f, "<footer>")?;
        remarks(f, &report.footnotes(), &[])?;
        writeln!(f, "</footer>\n</body>\n</html>")
    }
}

fn remarks(f: &mut Formatter<'_>, notes: &[String], warnings: &[String]) -> fmt::Result {
    notes.iter().try_for_each(|note| writeln!(f, "<p class=\"note\">{}</p>", escaped(note)))?;
    warnings.iter().try_for_each(|warning| {
        writeln!(f, "<p class=\"warning\">Warning: {}</p>", escaped(warning))
    })
}

fn first_rows(f: &mut Formatter<'_>, report: &Report) -> fmt::Result {
    write!(f, "<h2>First rows</h2>\n<div class=\"rows\"><table>\n<tr>")?;
    report
        .columns
        .iter()
        .try_for_each(|column| write!(f, "<th scope=\"col\">{}</th>", cell(&column.name)))?;
    for row in &report.first_rows {
        write!(f, "</tr>\n<tr>")?;
        row.iter().try_for_each(|text| write!(f, "<td>{}</td>", cell(text)))?;
    }
    writeln!(f, "</tr>\n</table></div>")
}

fn cards<'a>(
    f: &mut Formatter<'_>,
    columns: impl Iterator<Item = &'a ColumnReport>,
) -> fmt::Result {
    writeln!(f, "<div class=\"cards\">")?;
    for column in columns {
        writeln!(
            f,
            "<section>\n<h3>{} <small>{}</small></h3>",
            cell(&column.name),
            column.column_type
        )?;
        match &column.histogram {
            Some(buckets) => histogram(f, buckets)?,
            None if column.categories.is_some() => categories(f, column)?,
            None if column.distinct > 0 => {
                remarks(f, &["Too many distinct values to count each.".to_owned()], &[])?
            }
            None => {}
        }
        write!(f, "<dl>")?;
        for (name, figure) in column.counts().into_iter().chain(column.figures()) {
            write!(f, "<div><dt>{name}</dt><dd>{}</dd></div>", escaped(&figure))?;
        }
        writeln!(f, "</dl>")?;
        remarks(f, &column.notes, &column.warnings)?;
        writeln!(f, "</section>")?;
    }
    writeln!(f, "</div>")
}

fn percent(count: u64, most: u64) -> f64 {
    100.0 * count as f64 / most.max(1) as f64
}

fn histogram(f: &mut Formatter<'_>, Buckets { edges, counts }: &Buckets) -> fmt::Result {
    let labels: Vec<String> = edges.iter().map(|edge| escaped(&edge.rounded())).collect();
    let ([low, .., high], tallest) = (labels.as_slice(), counts.iter().copied().max().unwrap_or(0))
    else {
        return Ok(());
    };
    writeln!(f, "<figure role=\"img\" aria-label=\"Histogram from {low} to {high}\">")?;
    write!(
        f,
        "<div class=\"scale\"><span>{}</span><span>rows</span><span>0</span></div><div class=\"histogram\">",
        grouped(tallest)
    )?;
    for (&count, range) in counts.iter().zip(labels.windows(2)) {
        let bar = if count > 0 {
            format!("<i style=\"height:{:.1}%\"></i>", percent(count, tallest))
        } else {
            String::new()
        };
        write!(f, "<div title=\"{} to {}: {}\">{bar}</div>", range[0], range[1], grouped(count))?;
    }
    writeln!(f, "</div>\n<figcaption><span>{low}</span><span>{high}</span></figcaption></figure>")
}

fn categories(f: &mut Formatter<'_>, column: &ColumnReport) -> fmt::Result {
    let bars = column.bars(MOST_CATEGORIES);
    let longest = bars.first().map_or(0, |(_, count, _)| *count);
    writeln!(f, "<div class=\"categories\">")?;
    for (label, count, is_rest) in bars {
        let bar = if is_rest {
            String::new()
        } else {
            format!("<i style=\"width:{:.1}%\"></i>", percent(count, longest))
        };
        writeln!(
            f,
            "<span title=\"{0}\">{0}</span><div>{bar}</div><b>{1}</b>",
            cell(&label),
            grouped(count)
        )?;
    }
    writeln!(f, "</div>")
}
