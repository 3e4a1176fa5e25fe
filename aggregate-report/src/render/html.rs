//! The report as one page, with no script and nothing to fetch.

use std::io::{self, Write};

use super::Document;
use super::figures::{Room, bar_length};
use super::labels::labels;
use super::tables::{self, Bar, Commonest, Grid, GridCells, Subject};
use super::ticks::{Tick, ticks};
use super::wording::counted;
use crate::quoting::{clipped, grouped, printable};
use crate::{ColumnReport, Report};

const STYLE: &str = include_str!("page.css");
const MOST_CATEGORIES: usize = 8;
const LONGEST_TEXT: usize = 200;
const LONGEST_LABEL: usize = 60;
const LONGEST_COMMONEST: usize = 40;
const LONGEST_HEADING: usize = 24;

/// With more groups than this, their tables start collapsed, or the page would be slow to lay out.
const MOST_OPEN_GROUPS: usize = 50;

type Output<'a> = &'a mut dyn Write;

/// Escapes users' text for use in an element or a quoted attribute.
fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(&printable(text)).into_owned()
}

/// Like [`escaped`], but clips the text first, since a cell may be very long.
fn cell(text: &str) -> String {
    escaped(&clipped(text, LONGEST_TEXT))
}

pub(super) fn write(document: &Document<'_>, out: Output<'_>) -> io::Result<()> {
    let (report, title) = (&*document.report, escaped(&document.report.title()));
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
    writeln!(
        out,
        r#"<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"#
    )?;
    writeln!(out, "<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>")?;
    writeln!(
        out,
        "<h1>{title} <small>{}</small></h1>",
        escaped(&report.size(document.keys().len()))
    )?;
    for source in &report.sources {
        notes(out, &[source.description()])?;
        source.warnings.iter().try_for_each(|text| {
            writeln!(out, r#"<p class="warning">Warning: {}</p>"#, escaped(text))
        })?;
    }
    let columns = document.columns();
    writeln!(out, "<h2>Overview</h2>")?;
    table(out, "column", &columns, tables::overview(&columns, Room::Brief), !document.is_overview)?;
    remarks(out, report)?;
    if !document.is_overview {
        writeln!(
            out,
            "<h2>Columns</h2>\n<div class=\"cards{}\">",
            if report.by.is_some() { " grouped" } else { "" }
        )?;
        for (place, column) in columns.iter().enumerate() {
            card(out, place, column)?;
            comparison(
                out,
                report.by.as_deref().unwrap_or_default(),
                &column.column,
                &document.in_each_group(place),
            )?;
            writeln!(out, "</section>")?;
        }
        writeln!(out, "</div>")?;
        first_rows(out, report)?;
    }
    writeln!(out, "<footer>")?;
    notes(out, &report.footnotes())?;
    writeln!(out, "</footer>\n</body>\n</html>")
}

fn notes(out: Output<'_>, notes: &[String]) -> io::Result<()> {
    notes.iter().try_for_each(|note| writeln!(out, r#"<p class="note">{}</p>"#, escaped(note)))
}

fn remarks(out: Output<'_>, report: &Report) -> io::Result<()> {
    if report.remarks().next().is_none() {
        return Ok(());
    }
    writeln!(out, "<h2>Worth a look</h2>\n<ul>")?;
    for (name, remark, is_warning) in report.remarks() {
        let (class, kind) =
            if is_warning { (r#" class="warning""#, "Warning: ") } else { ("", "") };
        writeln!(out, "<li{class}><b>{}</b> {kind}{}</li>", cell(name), escaped(remark))?;
    }
    writeln!(out, "</ul>")
}

fn first_rows(out: Output<'_>, report: &Report) -> io::Result<()> {
    write!(out, "<h2>First rows</h2>\n<div class=\"rows first\"><table>\n<tr>")?;
    report
        .columns
        .iter()
        .try_for_each(|column| write!(out, r#"<th scope="col">{}</th>"#, cell(&column.name)))?;
    for row in &report.first_rows {
        write!(out, "</tr>\n<tr>")?;
        row.iter().try_for_each(|text| write!(out, "<td>{}</td>", cell(text)))?;
    }
    writeln!(out, "</tr>\n</table></div>")
}

/// Writes a table. With `links`, each row's name links to the card of the column with the same index.
fn table(
    out: Output<'_>,
    heading: &str,
    subjects: &[Subject<'_>],
    grid: Grid<'_>,
    links: bool,
) -> io::Result<()> {
    write!(out, r#"<div class="rows"><table><tr><th scope="col">{}</th>"#, cell(heading))?;
    let categories = grid
        .iter()
        .filter(|column| matches!(column.cells, GridCells::Shares(_)))
        .map(|column| column.heading);
    let (mut categories, mut columns) =
        (labels(categories, LONGEST_HEADING).into_iter(), Vec::<Vec<String>>::new());
    // A column of text has no mean or median, so its commonest value spans the cells of those figures. The spanned
    // cells must then be left out of that row.
    let spanned =
        (grid.iter().skip_while(|column| !matches!(column.cells, GridCells::Commonest(_))))
            .filter(|column| matches!(column.cells, GridCells::Figures(_)))
            .count();
    let mut commonest: &[Option<Commonest>] = &[];
    for column in &grid {
        let is_figure = matches!(column.cells, GridCells::Figures(_) | GridCells::Shares(_));
        let class = if is_figure { r#" class="n""# } else { "" };
        let heading = match column.cells {
            GridCells::Shares(_) => categories.next(),
            GridCells::Commonest(_) if spanned > 0 => None,
            _ => Some(column.heading.to_owned()),
        };
        heading.iter().try_for_each(|heading| {
            write!(out, r#"<th scope="col"{class}>{}</th>"#, escaped(heading))
        })?;
        let share = |(share, text): &(f64, String)| {
            format!(
                r#"<td class="n share" style="--share:{:.0}%">{}</td>"#,
                100.0 * share,
                escaped(text)
            )
        };
        let figure = |(row, figure): (usize, &String)| match commonest.get(row) {
            Some(Some(_)) => String::new(),
            _ => format!("<td{class}>{}</td>", escaped(figure)),
        };
        columns.push(match &column.cells {
            GridCells::Words(words) => {
                words.iter().map(|word| format!("<td>{word}</td>")).collect()
            }
            GridCells::Figures(all) => all.iter().enumerate().map(figure).collect(),
            GridCells::Shares(shares) => shares.iter().map(share).collect(),
            GridCells::Charts(charts) => charts
                .iter()
                .map(|counts| format!(r#"<td class="chart">{}</td>"#, small_chart(counts)))
                .collect(),
            GridCells::Commonest(all) => {
                commonest = all;
                all.iter().map(|own| commonest_cell(own.as_ref(), spanned)).collect()
            }
        });
    }
    for (row, name) in
        labels(subjects.iter().map(|subject| &*subject.name), LONGEST_LABEL).iter().enumerate()
    {
        let name = if links {
            format!(r##"<a href="#column-{row}">{}</a>"##, escaped(name))
        } else {
            escaped(name)
        };
        write!(out, "</tr>\n<tr><th scope=\"row\">{name}</th>")?;
        columns.iter().try_for_each(|cells| out.write_all(cells[row].as_bytes()))?;
    }
    writeln!(out, "</tr></table></div>")
}

/// The cell for a commonest value. It spans `spanned` figure columns, or has a column of its own if that is 0.
fn commonest_cell(commonest: Option<&Commonest>, spanned: usize) -> String {
    let Some(Commonest { value, share, is_text }) = commonest else {
        return if spanned == 0 { "<td></td>".to_owned() } else { String::new() };
    };
    let caption = if *is_text && spanned > 0 { "<span>commonest:</span> " } else { "" };
    let value = escaped(&labels([value.as_str()], LONGEST_COMMONEST)[0]);
    format!(
        r#"<td class="commonest" colspan="{}">{caption}{value} <span>({})</span></td>"#,
        spanned.max(1),
        escaped(share)
    )
}

fn small_chart(counts: &[u64]) -> String {
    const HEIGHT: usize = 20;
    let Some(tallest) = counts.iter().copied().max().filter(|&tallest| tallest > 0) else {
        return String::new();
    };
    let bar = |(place, &count): (usize, &u64)| {
        format!("M{place}.5 {HEIGHT}v-{}", bar_length(count.into(), tallest.into(), HEIGHT))
    };
    let bars: String =
        counts.iter().enumerate().filter(|(_, count)| **count > 0).map(bar).collect();
    format!(
        r#"<svg viewBox="0 0 {} {HEIGHT}" preserveAspectRatio="none"><path d="{bars}"/></svg>"#,
        counts.len()
    )
}

/// Writes a column's card. The `section` is left open, so that the caller can add the comparison of the groups.
fn card(out: Output<'_>, place: usize, subject: &Subject<'_>) -> io::Result<()> {
    let column = &*subject.column;
    writeln!(
        out,
        "<section id=\"column-{place}\">\n<h3>{} <small>{}</small></h3>\n<div class=\"whole\"><div>",
        cell(&column.name),
        column.column_type
    )?;
    histogram(out, column)?;
    categories(out, &tables::bars(column, MOST_CATEGORIES))?;
    notes(out, &column.notes)?;
    // The quartiles come first, so that in a two-column layout the other blocks stand beside them.
    let mut blocks = tables::details(subject);
    blocks.rotate_left(usize::from(column.quantiles.is_some()));
    let width = |(name, figure): &(&str, String)| name.len() + figure.chars().count() + 2;
    let widest = blocks.iter().flatten().map(width).max().unwrap_or(0);
    write!(out, r#"</div><div class="figures" style="--width:{widest}ch">"#)?;
    for block in blocks {
        let pairs = block
            .iter()
            .map(|(name, figure)| format!("<dt>{name}</dt><dd>{}</dd>", escaped(figure)));
        write!(out, "<dl>{}</dl>", pairs.collect::<String>())?;
    }
    writeln!(out, "</div></div>")
}

fn comparison(
    out: Output<'_>,
    by: &str,
    whole: &ColumnReport,
    groups: &[Subject<'_>],
) -> io::Result<()> {
    if groups.is_empty() {
        return Ok(());
    }
    let open = if groups.len() <= MOST_OPEN_GROUPS { " open" } else { "" };
    let axis = tables::axis_ends(whole)
        .map_or(String::new(), |[low, high]| format!("; each chart runs from {low} to {high}"));
    writeln!(
        out,
        "<details{open}><summary>{}{}</summary>",
        counted(groups.len() as u64, "group"),
        escaped(&axis)
    )?;
    // The charts come first, so that a narrow page shows them.
    let mut grid = tables::comparison(whole, groups, Room::Brief);
    grid.sort_by_key(|column| !matches!(column.cells, GridCells::Charts(_)));
    table(out, by, groups, grid, false)?;
    writeln!(out, "</details>")
}

fn percent(count: u64, most: u64) -> f64 {
    100.0 * count as f64 / most.max(1) as f64
}

fn histogram(out: Output<'_>, column: &ColumnReport) -> io::Result<()> {
    let Some([low, high]) = tables::axis_ends(column).map(|ends| ends.map(|end| escaped(&end)))
    else {
        return Ok(());
    };
    let (counts, mark) = (&column.chart.counts, if column.chart.is_estimate { "~" } else { "" });
    let tallest = counts.iter().copied().max().unwrap_or(0);
    writeln!(out, r#"<figure role="img" aria-label="Histogram from {low} to {high}">"#)?;
    write!(
        out,
        r#"<div class="scale"><span>{mark}{}</span><span>rows</span><span>0</span></div><div class="histogram">"#,
        grouped(tallest)
    )?;
    for (bucket, &count) in counts.iter().enumerate() {
        let bar = if count > 0 {
            format!(r#"<i style="height:{:.1}%"></i>"#, percent(count, tallest))
        } else {
            String::new()
        };
        let mut ends = Vec::from_iter(tables::ends(column, bucket, bucket).into_iter().flatten());
        ends.dedup();
        write!(
            out,
            r#"<div title="{}: {mark}{}">{bar}</div>"#,
            escaped(&ends.join(" to ")),
            grouped(count)
        )?;
    }
    let (ticks, is_crowded) = ticks(column);
    write!(out, "</div>\n<figcaption{}>", if is_crowded { r#" class="crowded""# } else { "" })?;
    for Tick { place, label } in ticks {
        write!(out, r#"<b style="left:{:.1}%">{}</b>"#, 100.0 * place, escaped(&label))?;
    }
    writeln!(out, "<span>{low}</span><span>{high}</span></figcaption></figure>")
}

fn categories(out: Output<'_>, bars: &[Bar<'_>]) -> io::Result<()> {
    let Some(longest) = bars.iter().map(|bar| bar.length).max() else { return Ok(()) };
    writeln!(out, r#"<div class="categories">"#)?;
    for (short, Bar { label, length, count }) in
        labels(bars.iter().map(|bar| &*bar.label), LONGEST_LABEL).iter().zip(bars)
    {
        let bar = if *length > 0 {
            format!(r#"<i style="width:{:.1}%"></i>"#, percent(*length, longest))
        } else {
            String::new()
        };
        writeln!(
            out,
            r#"<span title="{}">{}</span><div>{bar}</div><b>{count}</b>"#,
            cell(label),
            escaped(short)
        )?;
    }
    writeln!(out, "</div>")
}
