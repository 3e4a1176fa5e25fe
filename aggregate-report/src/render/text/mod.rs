//! The report for a terminal.

mod charts;
mod grid;

use std::io::{self, Write};

use grid::{Line, padded, widest};
use textwrap::core::display_width;
use textwrap::{WordSeparator, WordSplitter};

use super::Document;
use super::figures::lined_up;
use super::labels::labels;
use super::tables::{self, Bar, Subject};
use crate::quoting::printable;

const NARROWEST: usize = 24;
const MOST_CATEGORIES: usize = 5;
const LONGEST_BAR: usize = 24;
const INDENT: &str = "  ";
const BLOCK_GAP: &str = "    ";

const PLAIN: &str = "";
const BOLD: &str = "\x1b[1m";
const DIM: &str = "\x1b[2m";
const YELLOW: &str = "\x1b[33m";
const CYAN: &str = "\x1b[36m";
const RESET: &str = "\x1b[0m";

struct Page<'a> {
    output: &'a mut dyn Write,
    width: usize,
    is_colored: bool,
}

pub(super) fn write(
    document: &Document<'_>,
    width: usize,
    is_colored: bool,
    output: &mut dyn Write,
) -> io::Result<()> {
    let (mut page, report) =
        (Page { output, width: width.max(NARROWEST), is_colored }, &document.report);
    page.paragraph(
        BOLD,
        "",
        &format!("{}: {}", report.title(), report.size(document.keys().len())),
    )?;
    for source in &report.sources {
        page.paragraph(DIM, "", &source.description())?;
        source.warnings.iter().try_for_each(|warning| {
            page.paragraph(YELLOW, INDENT, &format!("warning: {warning}"))
        })?;
    }
    let columns = document.columns();
    writeln!(page.output)?;
    page.table(
        "",
        grid::fit("column", &columns, |room| tables::overview(&columns, room), page.width),
    )?;

    for (place, (name, remark, is_warning)) in report.remarks().enumerate() {
        if place == 0 {
            page.heading("Worth a look")?;
        }
        let (style, kind) = if is_warning { (YELLOW, "warning: ") } else { (PLAIN, "") };
        page.item(style, &format!("{name}: {kind}{remark}"))?;
    }
    if document.is_overview {
        return Ok(());
    }
    for (place, column) in columns.iter().enumerate() {
        page.column(column)?;
        page.comparison(
            report.by.as_deref().unwrap_or_default(),
            column,
            &document.in_each_group(place),
        )?;
    }
    writeln!(page.output)?;
    report.footnotes().iter().try_for_each(|note| page.paragraph(DIM, "", note))
}

impl Page<'_> {
    fn room(&self) -> usize {
        self.width - INDENT.len()
    }

    fn heading(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.output)?;
        self.paragraph(BOLD, "", text)
    }

    fn table(&mut self, indent: &str, lines: Vec<Line>) -> io::Result<()> {
        for (place, Line(text, chart)) in lines.into_iter().enumerate() {
            let line = match place {
                0 => self.styled(DIM, (text + &chart).trim_end()),
                _ => text + &self.styled(CYAN, &chart),
            };
            writeln!(self.output, "{indent}{}", line.trim_end())?;
        }
        Ok(())
    }

    fn column(&mut self, subject: &Subject<'_>) -> io::Result<()> {
        let column = &*subject.column;
        self.heading(&format!("{} ({})", column.name, column.column_type))?;
        self.figures(&tables::details(subject))?;
        if let Some([low, high]) = tables::axis_ends(column) {
            let mark = if column.chart.is_estimate { "~" } else { "" };
            self.paragraph(
                CYAN,
                INDENT,
                &format!(
                    "{low} {mark}{} {high}",
                    charts::upright(&column.chart.counts, usize::MAX)
                ),
            )?;
        }
        self.bars(&tables::bars(column, MOST_CATEGORIES))?;
        column.notes.iter().try_for_each(|note| self.paragraph(DIM, INDENT, note))
    }

    fn comparison(
        &mut self,
        by: &str,
        whole: &Subject<'_>,
        groups: &[Subject<'_>],
    ) -> io::Result<()> {
        if groups.is_empty() {
            return Ok(());
        }
        writeln!(self.output)?;
        let lines = grid::fit(
            by,
            groups,
            |room| tables::comparison(&whole.column, groups, room),
            self.room(),
        );
        let axis = tables::axis_ends(&whole.column).filter(|_| !lines[0].1.is_empty());
        self.table(INDENT, lines)?;
        axis.map_or(Ok(()), |[low, high]| {
            self.paragraph(DIM, INDENT, &format!("each chart runs from {low} to {high}"))
        })
    }

    /// Blocks of names and figures, side by side as far as they fit.
    fn figures(&mut self, blocks: &[Vec<(&str, String)>]) -> io::Result<()> {
        let mut lines: Vec<String> = Vec::new();
        for block in blocks {
            let figures = lined_up(
                &block.iter().map(|(_, figure)| printable(figure).into()).collect::<Vec<String>>(),
            );
            let name_width = block.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            let (figure_width, is_text) = (widest(&figures), figures[0].starts_with('"'));
            let width = name_width + 1 + figure_width;
            if widest(&lines) + BLOCK_GAP.len() + width > self.room() {
                lines
                    .drain(..)
                    .try_for_each(|line| writeln!(self.output, "{INDENT}{}", line.trim_end()))?;
            }
            if width > self.room() {
                block.iter().try_for_each(|(name, figure)| {
                    self.paragraph(PLAIN, INDENT, &format!("{name} {figure}"))
                })?;
                continue;
            }
            let start = if lines.is_empty() { 0 } else { widest(&lines) + BLOCK_GAP.len() };
            lines.resize(lines.len().max(block.len()), String::new());
            for ((line, (name, _)), figure) in lines.iter_mut().zip(block).zip(&figures) {
                *line = format!(
                    "{}{name:name_width$} {}",
                    padded(line, start, false),
                    padded(figure, figure_width, !is_text)
                );
            }
        }
        lines.iter().try_for_each(|line| writeln!(self.output, "{INDENT}{}", line.trim_end()))
    }

    fn bars(&mut self, bars: &[Bar<'_>]) -> io::Result<()> {
        let (longest, count_width) = (
            bars.iter().map(|bar| bar.length).max().unwrap_or(0),
            widest(bars.iter().map(|bar| &bar.count)),
        );
        let room = self.room().saturating_sub(count_width + 3);
        let labels = labels(bars.iter().map(|bar| &*bar.label), room - (room / 5).min(LONGEST_BAR));
        let label_width = widest(&labels);
        for (label, Bar { length, count, .. }) in labels.iter().zip(bars) {
            let bar =
                charts::lying(*length, longest, LONGEST_BAR.min(room.saturating_sub(label_width)));
            let line = format!(
                "{}  {count:>count_width$} {}",
                padded(label, label_width, false),
                self.styled(CYAN, &bar)
            );
            writeln!(self.output, "{INDENT}{}", line.trim_end())?;
        }
        Ok(())
    }

    /// Writes an item of a list, with a hanging indent.
    fn item(&mut self, style: &str, text: &str) -> io::Result<()> {
        self.wrapped(style, INDENT, INDENT, text)
    }

    fn paragraph(&mut self, style: &str, indent: &str, text: &str) -> io::Result<()> {
        self.wrapped(style, indent, "", text)
    }

    fn wrapped(&mut self, style: &str, indent: &str, hanging: &str, text: &str) -> io::Result<()> {
        let options = textwrap::Options::new(self.width - display_width(indent))
            .subsequent_indent(hanging)
            .word_separator(WordSeparator::AsciiSpace)
            .word_splitter(WordSplitter::NoHyphenation);
        textwrap::wrap(&printable(text), options).iter().try_for_each(|line| {
            let line = self.styled(style, line);
            writeln!(self.output, "{indent}{line}")
        })
    }

    fn styled(&self, style: &str, text: &str) -> String {
        if self.is_colored && !style.is_empty() && !text.is_empty() {
            format!("{style}{text}{RESET}")
        } else {
            text.to_owned()
        }
    }
}
