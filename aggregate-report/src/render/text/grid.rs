//! Fits a table to a width: by shorter figures, then narrower gaps, and last by fewer columns.

use textwrap::core::display_width;

use super::charts::upright;
use crate::quoting::printable;
use crate::render::figures::{Room, lined_up};
use crate::render::labels::labels;
use crate::render::tables::{Cells, Grid, Subject};

/// Names get this much before figures get any more than they need, and at least that much.
const NAME_WIDTHS: [usize; 2] = [20, 10];
const CHART_WIDTHS: [usize; 2] = [8, 5];
const CATEGORY_WIDTHS: [usize; 2] = [16, 8];

/// A column whose heading and cells are all of one width.
struct Fitted {
    lines: Vec<String>,
    rank: usize,
}

/// A line of a table, and the chart that ends it.
pub(super) struct Line(pub(super) String, pub(super) String);

pub(super) fn padded(text: &str, width: usize, is_right: bool) -> String {
    let padding = " ".repeat(width.saturating_sub(display_width(text)));
    if is_right { padding + text } else { text.to_owned() + &padding }
}

pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a String>) -> usize {
    texts.into_iter().map(|text| display_width(text)).max().unwrap_or(0)
}

/// One way to lay a table out.
struct Layout {
    columns: Vec<Fitted>,
    /// The charts, and their rank.
    charts: Option<(Vec<Vec<u64>>, usize)>,
    gap: usize,
    /// An index of the widths above.
    squeeze: usize,
}

impl Layout {
    fn new(grid: Grid<'_>, gap: usize, lines_up: bool) -> Self {
        let squeeze = usize::from(gap == 1);
        let categories = grid
            .iter()
            .filter(|column| matches!(column.cells, Cells::Shares(_)))
            .map(|column| column.heading);
        let mut categories = labels(categories, CATEGORY_WIDTHS[squeeze]).into_iter();
        let mut layout = Self { columns: Vec::new(), charts: None, gap, squeeze };
        for column in grid {
            let (heading, cells, is_right) = match column.cells {
                Cells::Words(words) => (column.heading.to_owned(), words, false),
                Cells::Figures(figures) => (
                    column.heading.to_owned(),
                    if lines_up { lined_up(&figures, [' '; 2]) } else { figures },
                    true,
                ),
                Cells::Shares(shares) => (
                    categories.next().unwrap_or_default(),
                    shares.into_iter().map(|share| share.1).collect(),
                    true,
                ),
                Cells::Charts(charts) => {
                    layout.charts = Some((charts, column.rank));
                    continue;
                }
            };
            let width = widest(cells.iter().chain([&heading]));
            let lines =
                [&heading].into_iter().chain(&cells).map(|cell| padded(cell, width, is_right));
            layout.columns.push(Fitted { lines: lines.collect(), rank: column.rank });
        }
        layout
    }

    /// What the figures and the shortest charts take.
    fn width(&self) -> usize {
        let columns: usize =
            self.columns.iter().map(|column| display_width(&column.lines[0]) + self.gap).sum();
        columns + self.charts.as_ref().map_or(0, |_| CHART_WIDTHS[self.squeeze] + self.gap)
    }

    /// Drops columns of up to `rank` until it is no wider than `room`, and says whether it is.
    fn shed(&mut self, rank: usize, room: usize) -> bool {
        while self.width() > room {
            let ranks = self
                .columns
                .iter()
                .map(|column| column.rank)
                .chain(self.charts.iter().map(|charts| charts.1));
            let Some(lowest) = ranks.min().filter(|&lowest| lowest <= rank) else { return false };
            self.columns.retain(|column| column.rank != lowest);
            self.charts.take_if(|charts| charts.1 == lowest);
        }
        true
    }
}

/// The heading, and a line for each subject.
pub(super) fn fit<'a>(
    heading: &str,
    subjects: &[Subject<'_>],
    grid: impl Fn(Room) -> Grid<'a>,
    width: usize,
) -> Vec<Line> {
    let names = || subjects.iter().map(|subject| &*subject.name);
    let longest =
        names().chain([heading]).map(|name| display_width(&printable(name))).max().unwrap_or(0);
    let ways = [
        (Room::Brief, 2, true, 0),
        (Room::Brief, 2, false, 0),
        (Room::Tight, 2, false, 0),
        (Room::Tight, 1, false, usize::MAX),
    ];
    let layout = ways.into_iter().find_map(|(room, gap, lines_up, rank)| {
        let mut layout = Layout::new(grid(room), gap, lines_up);
        let name_width = longest.min(NAME_WIDTHS[layout.squeeze]);
        layout.shed(rank, width.saturating_sub(name_width)).then_some(layout)
    });
    let layout = layout.expect("a table with no columns fits");

    let names: Vec<String> = labels([heading], width - layout.width())
        .into_iter()
        .chain(labels(names(), width - layout.width()))
        .collect();
    let name_width = widest(&names);
    let chart_width =
        CHART_WIDTHS[layout.squeeze] + width.saturating_sub(layout.width() + name_width);
    let line = |(row, name): (usize, &String)| {
        let cells = layout.columns.iter().map(|column| column.lines[row].as_str());
        let chart = layout.charts.as_ref().map(|(charts, _)| {
            if row == 0 { "chart".to_owned() } else { upright(&charts[row - 1], chart_width) }
        });
        let text = cells.chain([""]).fold(padded(name, name_width, false), |text, cell| {
            text + &" ".repeat(layout.gap) + cell
        });
        Line(text, chart.unwrap_or_default())
    };
    names.iter().enumerate().map(line).collect()
}
