//! The report for a terminal.

use textwrap::core::display_width;
use textwrap::{WordSeparator, WordSplitter};

use super::grouped;
use crate::quoting::printable;
use crate::{Buckets, ColumnReport, Report};

const NARROWEST: usize = 24;
const MOST_CATEGORIES: usize = 5;
const LONGEST_BAR: usize = 24;
const LONGEST_LABEL: usize = 32;

const PLAIN: &str = "";
const BOLD: &str = "\x1b[1m";
const DIM: &str = "\x1b[2m";
const YELLOW: &str = "\x1b[33m";
const CYAN: &str = "\x1b[36m";
const RESET: &str = "\x1b[0m";

impl Report {
    /// The report as plain text, in lines of at most `width` columns, or 24 if that is more.
    #[must_use]
    pub fn to_text(&self, width: usize) -> String {
        Page::new(width, false).report(self)
    }

    /// As [`to_text`](Self::to_text), with ANSI colours.
    #[must_use]
    pub fn to_colored_text(&self, width: usize) -> String {
        Page::new(width, true).report(self)
    }
}

struct Page {
    text: String,
    width: usize,
    is_colored: bool,
}

impl Page {
    fn new(width: usize, is_colored: bool) -> Self {
        Self { text: String::new(), width: width.max(NARROWEST), is_colored }
    }

    fn report(mut self, report: &Report) -> String {
        self.paragraph(BOLD, "", &format!("{}: {}", report.title(), report.size()));
        for source in &report.sources {
            self.paragraph(DIM, "", &source.description());
            self.warnings(&source.warnings);
        }
        report.columns.iter().for_each(|column| self.column(column));
        for group in report.groups.iter().flatten() {
            self.text.push('\n');
            self.paragraph(DIM, "", &"─".repeat(self.width.min(80)));
            self.paragraph(BOLD, "", &report.group_title(group));
            report.shown_columns(group).for_each(|column| self.column(column));
        }
        self.text.push('\n');
        report.footnotes().iter().for_each(|note| self.paragraph(DIM, "", note));
        self.text
    }

    fn column(&mut self, column: &ColumnReport) {
        self.text.push('\n');
        self.paragraph(BOLD, "", &format!("{} ({})", column.name, column.column_type));
        self.figures(&column.counts());
        self.figures(&column.figures());
        if let Some(histogram) =
            column.histogram.as_ref().filter(|histogram| histogram.counts.len() > 1)
        {
            self.histogram(histogram);
        }
        self.bars(&column.bars(MOST_CATEGORIES));
        column.notes.iter().for_each(|note| self.paragraph(DIM, "  ", note));
        self.warnings(&column.warnings);
    }

    /// As many figures on a line as fit, without parting one from its name.
    fn figures(&mut self, figures: &[(&str, String)]) {
        self.items(
            PLAIN,
            figures.iter().map(|(name, figure)| printable(&format!("{name} {figure}"))),
            "   ",
        );
    }

    fn items(&mut self, style: &str, items: impl Iterator<Item = String>, gap: &str) {
        let mut lines: Vec<String> = Vec::new();
        for item in items {
            match lines.last_mut() {
                Some(line)
                    if 2 + display_width(line) + gap.len() + display_width(&item) <= self.width =>
                {
                    *line += &format!("{gap}{item}")
                }
                _ => lines.push(item),
            }
        }
        lines.iter().for_each(|line| self.paragraph(style, "  ", line));
    }

    fn histogram(&mut self, Buckets { edges, counts }: &Buckets) {
        const HEIGHTS: [char; 9] = ['·', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
        let tallest = counts.iter().copied().max().unwrap_or(0);
        let bars: String = counts.iter().map(|&count| HEIGHTS[share(count, tallest, 8)]).collect();
        let [low, high] = [edges.first(), edges.last()]
            .map(|edge| edge.map(|edge| edge.rounded()).unwrap_or_default());
        self.items(CYAN, [low, bars, high].into_iter(), " ");
    }

    fn bars(&mut self, bars: &[(String, u64, bool)]) {
        const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
        let longest = bars
            .iter()
            .filter(|(_, _, is_rest)| !is_rest)
            .map(|(_, count, _)| *count)
            .max()
            .unwrap_or(0);
        let count_width = bars.iter().map(|(_, count, _)| grouped(*count).len()).max().unwrap_or(0);
        let room = self.width.saturating_sub(count_width + 5);
        let labels: Vec<String> = bars
            .iter()
            .map(|(label, ..)| shortened(&printable(label), LONGEST_LABEL.min(room * 2 / 3)))
            .collect();
        let label_width = labels.iter().map(|label| display_width(label)).max().unwrap_or(0);
        for (label, (_, count, is_rest)) in labels.iter().zip(bars) {
            let eighths = if *is_rest {
                0
            } else {
                share(*count, longest, 8 * LONGEST_BAR.min(room.saturating_sub(label_width)))
            };
            let bar = self.styled(CYAN, &("█".repeat(eighths / 8) + EIGHTHS[eighths % 8]));
            let line = format!(
                "  {label}{}  {:>count_width$} {bar}",
                " ".repeat(label_width - display_width(label)),
                grouped(*count)
            );
            self.text += line.trim_end();
            self.text.push('\n');
        }
    }

    fn warnings(&mut self, warnings: &[String]) {
        warnings
            .iter()
            .for_each(|warning| self.paragraph(YELLOW, "  ", &format!("warning: {warning}")));
    }

    fn paragraph(&mut self, style: &str, indent: &str, text: &str) {
        let options = textwrap::Options::new(self.width - indent.len())
            .word_separator(WordSeparator::AsciiSpace)
            .word_splitter(WordSplitter::NoHyphenation);
        for line in textwrap::wrap(&printable(text), options) {
            self.text += &format!("{indent}{}\n", self.styled(style, &line));
        }
    }

    fn styled(&self, style: &str, text: &str) -> String {
        if self.is_colored && !style.is_empty() {
            format!("{style}{text}{RESET}")
        } else {
            text.to_owned()
        }
    }
}

/// `count` in `steps` steps up to `most`, rounded up so that only 0 shows as nothing.
fn share(count: u64, most: u64, steps: usize) -> usize {
    (u128::from(count) * steps as u128).div_ceil(most.max(1).into()) as usize
}

fn shortened(text: &str, width: usize) -> String {
    if display_width(text) <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += display_width(c.encode_utf8(&mut [0; 4]));
        used <= width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
