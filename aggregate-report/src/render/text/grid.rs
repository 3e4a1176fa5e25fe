//! Fits a table to a width: by shorter figures, then narrower gaps, and last by fewer columns.

use textwrap::core::display_width;

use super::charts::upright;
use crate::quoting::printable;
use crate::render::figures::{Room, lined_up};
use crate::render::labels::labels;
use crate::render::tables::{Commonest, Grid, GridCells, Subject};

/// The width that is reserved for the rows' names. In each of these pairs, the first width is for the normal layout
/// and the second for the tightest.
const NAME_WIDTHS: [usize; 2] = [20, 10];
const CHART_WIDTHS: [usize; 2] = [8, 5];
const CATEGORY_WIDTHS: [usize; 2] = [16, 8];

/// The widths of the commonest value with its share, when it has a column of its own. When it spans other columns,
/// it is shown only if they are at least `NARROWEST_COMMONEST` wide.
const COMMONEST_WIDTHS: [usize; 2] = [36, 18];
const NARROWEST_COMMONEST: usize = 11;

/// A column whose heading and cells are all of one width.
struct Fitted {
    lines: Vec<String>,
    rank: usize,
    /// Whether a commonest value may span this column.
    is_spanned: bool,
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

impl Commonest {
    /// The value and its share in at most `width` characters, after `caption` if there is room for it.
    fn within(&self, width: usize, caption: &str) -> String {
        const SHORTEST_VALUE: usize = 8;
        let share = format!(" ({})", self.share);
        let caption = if self.is_text && width >= caption.len() + SHORTEST_VALUE + " (00.0%)".len()
        {
            caption
        } else {
            ""
        };
        let value =
            labels([self.value.as_str()], width.saturating_sub(caption.len() + share.len()));
        format!("{caption}{}{share}", value[0])
    }
}

/// One way to lay a table out.
struct Fit {
    columns: Vec<Fitted>,
    /// The charts, and their rank.
    charts: Option<(Vec<Vec<u64>>, usize)>,
    commonest: Vec<Option<Commonest>>,
    gap: usize,
    /// The index into `NAME_WIDTHS` and the other pairs: 0 for the normal layout, and 1 for the tightest.
    squeeze: usize,
}

impl Fit {
    fn new(grid: Grid<'_>, gap: usize, lines_up: bool) -> Self {
        let squeeze = usize::from(gap == 1);
        let categories = grid
            .iter()
            .filter(|column| matches!(column.cells, GridCells::Shares(_)))
            .map(|column| column.heading);
        let mut categories = labels(categories, CATEGORY_WIDTHS[squeeze]).into_iter();
        let mut layout =
            Self { columns: Vec::new(), charts: None, commonest: Vec::new(), gap, squeeze };
        let figures_last =
            grid.iter().rfind(|column| !matches!(column.cells, GridCells::Charts(_)));
        let has_own_column =
            figures_last.is_some_and(|column| matches!(column.cells, GridCells::Commonest(_)));
        for mut column in grid {
            let (heading, cells, is_right) = match column.cells {
                GridCells::Words(words) => (column.heading.to_owned(), words, false),
                GridCells::Figures(figures) => (
                    column.heading.to_owned(),
                    if lines_up { lined_up(&figures) } else { figures },
                    true,
                ),
                GridCells::Shares(shares) => (
                    categories.next().unwrap_or_default(),
                    shares.into_iter().map(|share| share.1).collect(),
                    true,
                ),
                GridCells::Commonest(all) if has_own_column => {
                    let cell = |own: &Option<Commonest>| {
                        own.as_ref().map(|own| own.within(COMMONEST_WIDTHS[squeeze], ""))
                    };
                    column.rank = 4;
                    (
                        column.heading.to_owned(),
                        all.iter().map(|own| cell(own).unwrap_or_default()).collect(),
                        false,
                    )
                }
                GridCells::Commonest(all) => {
                    layout.commonest = all;
                    continue;
                }
                GridCells::Charts(charts) => {
                    layout.charts = Some((charts, column.rank));
                    continue;
                }
            };
            let width = widest(cells.iter().chain([&heading]));
            let lines =
                [&heading].into_iter().chain(&cells).map(|cell| padded(cell, width, is_right));
            let is_spanned = !layout.commonest.is_empty();
            layout.columns.push(Fitted { lines: lines.collect(), rank: column.rank, is_spanned });
        }
        layout
    }

    /// The cells of one line of the table. Line 0 is the heading.
    fn cells(&self, line: usize) -> Vec<String> {
        let mut cells: Vec<String> =
            self.columns.iter().map(|column| column.lines[line].clone()).collect();
        let first = self.columns.iter().take_while(|column| !column.is_spanned).count();
        let width = display_width(&cells[first..].join(&" ".repeat(self.gap)));
        if let Some(Some(commonest)) =
            self.commonest.get(line.wrapping_sub(1)).filter(|_| width >= NARROWEST_COMMONEST)
        {
            cells.splice(first.., [padded(&commonest.within(width, "commonest: "), width, false)]);
        }
        cells
    }

    /// The width of the figure columns and of the narrowest chart, without the names.
    fn width(&self) -> usize {
        let columns: usize =
            self.columns.iter().map(|column| display_width(&column.lines[0]) + self.gap).sum();
        columns + self.charts.as_ref().map_or(0, |_| CHART_WIDTHS[self.squeeze] + self.gap)
    }

    /// Drops columns of rank at most `rank`, the lowest first, until the table fits in `room`. Returns whether it
    /// fits.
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

/// Lays a table out in `width` characters. Returns the heading's line, and then a line for each subject.
pub(super) fn fit<'a>(
    heading: &str,
    subjects: &[Subject<'_>],
    grid: impl Fn(Room) -> Grid<'a>,
    width: usize,
) -> Vec<Line> {
    let names = || subjects.iter().map(|subject| &*subject.name);
    let longest =
        names().chain([heading]).map(|name| display_width(&printable(name))).max().unwrap_or(0);
    // The layouts to try, from the roomiest: the room for a figure, the gap, whether digits are lined up, and the
    // highest rank that may be dropped. The last may drop every column, so it always fits.
    let ways = [
        (Room::Brief, 2, true, 0),
        (Room::Brief, 2, false, 0),
        (Room::Tight, 2, false, 0),
        (Room::Tight, 1, false, usize::MAX),
    ];
    let layout = ways.into_iter().find_map(|(room, gap, lines_up, rank)| {
        let mut layout = Fit::new(grid(room), gap, lines_up);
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
        let cells = layout.cells(row);
        let chart = layout.charts.as_ref().map(|(charts, _)| {
            if row == 0 { "chart".to_owned() } else { upright(&charts[row - 1], chart_width) }
        });
        let text = cells
            .iter()
            .map(String::as_str)
            .chain([""])
            .fold(padded(name, name_width, false), |text, cell| {
                text + &" ".repeat(layout.gap) + cell
            });
        Line(text, chart.unwrap_or_default())
    };
    names.iter().enumerate().map(line).collect()
}
