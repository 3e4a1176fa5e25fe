//! Finds the delimiter and the header from the start of a file.

use std::collections::HashSet;

use super::chunks::{Chunk, Dialect, count_lines};
use super::records::Records;
use crate::cell::Cell;
use crate::quoting::excerpt;
use crate::{Error, Header, Options};

/// In rising order of preference on a tie: a comma is the likeliest to be there for another reason.
const DELIMITERS: [u8; 4] = *b",|;\t";

const SAMPLE_ROWS: usize = 100;
const MAX_TITLE_ROWS: usize = 30;

pub(super) struct Layout {
    pub(super) dialect: Dialect,
    /// The offset of the header, or of the first row if there is none.
    pub(super) start: usize,
    pub(super) has_header: bool,
    header_is_guess: bool,
    /// A line that was skipped as a title, though no blank line sets it apart from the header.
    doubtful_title: Option<String>,
}

/// What the layout depends on of one row.
struct Row {
    start: usize,
    follows_blank: bool,
    cells: usize,
    /// The cells up to the last that is not empty.
    width: usize,
    filled: usize,
    quantities: usize,
    years: usize,
}

impl Layout {
    pub(super) fn detect(head: &[u8], options: &Options) -> Result<Self, Error> {
        let mut skipped = match options.header {
            Header::Line(line) => start_of_line(head, line.get()).ok_or_else(|| {
                Error::new(format_args!(
                    "--header-line {line} is past the end of the file, or too far into it"
                ))
            })?,
            _ => 0,
        };
        let mut delimiter = options.delimiter.map(checked_delimiter).transpose()?;
        // Excel reads and writes a first line that names the delimiter.
        if let [b's', b'e', b'p', b'=', named @ ..0x80, b'\r' | b'\n', ..] = head[skipped..] {
            (delimiter, skipped) = (delimiter.or(Some(named)), skipped + 5);
        }
        let head = &head[skipped..];

        let candidates = delimiter
            .map_or(DELIMITERS.to_vec(), |given| vec![given])
            .into_iter()
            .map(|delimiter| {
                let dialect = Dialect { delimiter, quotes: options.quotes };
                let mut rows = sample(head, dialect);
                if options.header == Header::Detect {
                    rows.drain(..title_rows(&rows));
                }
                (dialect, rows)
            });
        let mut candidates: Vec<(Dialect, Vec<Row>)> = candidates.collect();
        let best = (0..candidates.len())
            .filter(|&index| fit(&candidates[index].1) > 0)
            .max_by_key(|&index| fit(&candidates[index].1));
        // One column. If its numbers have commas, any other delimiter keeps them whole.
        let numbers_with_commas = |(_, rows): &(Dialect, Vec<Row>)| {
            rows.len() > 2
                && rows.iter().all(|row| row.cells == 1)
                && 2 * rows.iter().map(|row| row.quantities).sum::<usize>() > rows.len()
                && 2 * candidates[0].1.iter().filter(|row| row.cells > 1).count() >= rows.len()
        };
        let index = best.or_else(|| candidates.iter().rposition(numbers_with_commas)).unwrap_or(0);
        let (dialect, rows) = candidates.swap_remove(index);

        let first = rows.first();
        let is_data =
            first.is_some_and(|row| row.quantities == row.filled && row.years < row.filled);
        let has_header = match options.header {
            Header::Detect => !is_data,
            given => given != Header::Absent,
        };
        let start =
            first.map_or_else(|| head.len() - head.trim_ascii_start().len(), |row| row.start);
        let doubtful_title = first.filter(|row| !row.follows_blank).and_then(|row| {
            let above = String::from_utf8_lossy(&head[..row.start]);
            above.trim().rsplit(['\r', '\n']).next().filter(|line| !line.is_empty()).map(excerpt)
        });
        Ok(Self {
            doubtful_title,
            dialect,
            start: skipped + start,
            has_header,
            header_is_guess: options.header == Header::Detect,
        })
    }

    pub(super) fn warning(&self, header: &[String]) -> Option<String> {
        if !self.header_is_guess {
            None
        } else if let Some(title) = &self.doubtful_title {
            Some(format!(
                "{title} was skipped as a title; if it names the columns, set --header-line"
            ))
        } else if !self.has_header {
            Some("the first row holds only numbers and dates, and was read as data; if it names the columns, set --header-line".to_owned())
        } else {
            let odd =
                header.iter().find(|name| !is_year(name) && Cell::read(name).is_quantity())?;
            Some(format!(
                "the header has a column named {odd:?}; if that row is data, use --no-header"
            ))
        }
    }
}

fn checked_delimiter(delimiter: char) -> Result<u8, Error> {
    let usable =
        u8::try_from(delimiter).ok().filter(|byte| byte.is_ascii() && !b"\"\r\n\0".contains(byte));
    usable.ok_or_else(|| {
        Error::new(format_args!(
            "{delimiter:?} cannot be the delimiter; it must be ASCII, and not a quote or a line end"
        ))
    })
}

fn start_of_line(text: &[u8], line: u64) -> Option<usize> {
    let is_end =
        |&at: &usize| text[at] == b'\n' || (text[at] == b'\r' && text.get(at + 1) != Some(&b'\n'));
    let mut starts = std::iter::once(0).chain((0..text.len()).filter(is_end).map(|end| end + 1));
    starts.nth(usize::try_from(line - 1).ok()?).filter(|&start| start < text.len())
}

fn is_year(text: &str) -> bool {
    text.parse::<u16>().is_ok_and(|year| (1800..2200).contains(&year))
}

/// The first rows that are not blank.
fn sample(head: &[u8], dialect: Dialect) -> Vec<Row> {
    let len = start_of_line(head, 4 * SAMPLE_ROWS as u64).unwrap_or(head.len());
    let mut chunk = Chunk { text: head[..len].to_vec(), skip: 0, lines_before: 0 };
    let sound = dialect.scan(&mut chunk.text, true).whole_len;
    chunk.text.truncate(sound);

    let (mut records, mut rows, mut after_empty_row) =
        (Records::new(dialect), Vec::<Row>::new(), false);
    records.start(&chunk);
    for record in records.next_rows(&chunk.text, SAMPLE_ROWS) {
        if !record.is_blank() {
            let before = &chunk.text[..record.start];
            let gap = &before
                [before.iter().rposition(|byte| !matches!(byte, b'\r' | b'\n')).unwrap_or(0)..];
            let filled = || record.texts().enumerate().filter(|(_, text)| !text.is_empty());
            rows.push(Row {
                start: record.start,
                follows_blank: after_empty_row || count_lines(gap) > 1,
                cells: record.len(),
                width: filled().last().map_or(0, |(index, _)| index + 1),
                filled: filled().count(),
                quantities: filled().filter(|(_, text)| Cell::read(text).is_quantity()).count(),
                years: filled().filter(|(_, text)| is_year(text)).count(),
            });
        }
        after_empty_row = record.is_blank();
    }
    rows
}

/// How many rows stand above the header. A header that is merely narrower than its rows is a fault
/// to report, so rows are skipped only when the one after them has the marks of a header.
fn title_rows(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows[rows.len() / 2..].iter().map(|row| row.width).collect();
    widths.sort_unstable();
    let Some(&typical) = widths.get(widths.len().saturating_sub(1) / 2) else { return 0 };
    // A heading and a blank line outweigh short rows further down.
    let typical = match rows {
        [heading, next, ..] if heading.width == 1 && next.follows_blank => typical.max(next.width),
        _ => typical,
    };
    let Some(count) = rows.iter().position(|row| row.width >= typical) else { return 0 };
    let (titles, header, next) = (&rows[..count], &rows[count], rows.get(count + 1));

    let is_titles =
        count <= MAX_TITLE_ROWS && titles.iter().all(|row| row.filled <= 2.max(typical / 2));
    let values = header.quantities - header.years;
    let stands_out = values == 0 && next.is_some_and(|row| row.quantities > 0);
    let is_set_apart = header.follows_blank && header.quantities < header.filled;
    let follows_headings = titles.iter().all(|row| row.filled == 1) && values == 0;
    if is_titles && (stands_out || is_set_apart || follows_headings) { count } else { 0 }
}

/// How well rows bear out the first of them as a header of several columns.
fn fit(rows: &[Row]) -> usize {
    let Some(header) = rows.first().filter(|header| header.cells > 1) else { return 0 };
    let points = |row: &Row| match row.cells {
        cells if cells == header.cells || (cells > header.cells && row.width <= header.cells) => 2,
        cells => usize::from(cells > 1 && cells < header.cells),
    };
    rows.iter().map(points).sum()
}

/// A name for each column, no two the same.
pub(super) fn column_names(header: &[String]) -> Vec<String> {
    let given: HashSet<&str> = header.iter().map(String::as_str).collect();
    let mut used: HashSet<String> = HashSet::new();
    let mut name = |(index, cell): (usize, &String)| {
        let mut name = if cell.is_empty() { format!("column_{}", index + 1) } else { cell.clone() };
        while used.contains(&name) || (name != *cell && given.contains(name.as_str())) {
            name = format!("{name}_{}", index + 1);
        }
        used.insert(name.clone());
        name
    };
    header.iter().enumerate().map(&mut name).collect()
}
