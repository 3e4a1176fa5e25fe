//! CSV and its kin.

use std::io::Read;

use aggregate::source::delimited::{CsvChunk, CsvFile, Doubt, Layout};
use aggregate::source::{self, Csv, Reader};

use super::tally::{self, Plan};
use super::{Contents, Source, choose_columns, find_column, picked, threads};
use crate::aggregates::Spelling;
use crate::error::from_source;
use crate::limits::{FIRST_ROWS, check_groups};
use crate::quoting::excerpt;
use crate::{Error, Header, Options};

pub(super) fn configured<'a, R: Read>(
    input: Reader<R>,
    options: &Options,
) -> Result<source::Source<'a, Csv<'a, Reader<R>>>, Error> {
    let mut csv = match options.header {
        Header::Detect => source::csv(input),
        Header::Line(line) => source::csv(input).header_line(line.get()),
        Header::Absent => source::csv(input).no_header(),
    };
    if let Some(delimiter) = options.delimiter {
        csv = csv.delimiter(u8::try_from(delimiter).map_err(|_| {
            Error::new(format_args!("{delimiter:?} cannot be the delimiter; it must be ASCII"))
        })?);
    }
    if let Some(label) = &options.encoding {
        csv = csv.encoding(label);
    }
    if let Some(year) = options.century {
        csv = csv.century(year);
    }
    if !options.comments {
        csv = csv.no_comments();
    }
    Ok(match (options.quotes, options.backslash_quotes) {
        (false, _) => csv.no_quotes(),
        (true, true) => csv.backslash_quotes(),
        (true, false) => csv,
    })
}

pub(super) fn read(
    mut file: CsvFile<'_>,
    spelling: &Spelling,
    options: &Options,
) -> Result<Contents, Error> {
    let all = file.layout().columns().to_vec();
    let by = options.by.as_ref().map(|by| find_column(&all, by, "--by")).transpose()?;
    let columns = &choose_columns(&all, &options.columns)?;
    let (mut names, width) = (picked(&all, columns), columns.len());

    let mut first_rows: Vec<Vec<String>> = Vec::new();
    let next = || {
        let chunk = file.next_chunk().map_err(|error| from_source(&error))?;
        Ok(chunk.inspect(|chunk| keep_first_rows(chunk, columns, &mut first_rows)))
    };
    let tally =
        tally::in_parallel(&Plan { columns, by, spelling, threads: threads(options) }, next)?;
    check_groups(tally.groups.len(), width).map_err(Error::new)?;

    // A delimiter at the end of each line makes a column with no name and no values.
    let layout = file.layout();
    if options.columns.is_empty() {
        let unnamed = layout.header().iter().rev().take_while(|name| name.is_empty()).count();
        names.truncate(
            (width - unnamed).max(tally.groups.used_width()).max(by.map_or(1, |by| by + 1)),
        );
        first_rows.iter_mut().for_each(|row| row.truncate(names.len()));
    }

    let stray_quote = tally.doubtful_quote.0.map(|line| {
        format!("a quote on line {} joins lines that look like whole rows; if quotes are ordinary characters, use --no-quotes", line.0)
    });
    let source = Source {
        name: layout.file().to_owned(),
        encoding: layout.encoding().to_owned(),
        delimiter: layout.delimiter().into(),
        header_line: layout.header_line(),
        empty_rows: tally.empty_rows.0,
        short_rows: tally.short_rows.0,
        warnings: layout
            .doubts()
            .iter()
            .map(|doubt| warning(doubt, &layout))
            .chain(stray_quote)
            .collect(),
        comment_lines: layout.comment_lines() + tally.comment_lines.0,
        format: None,
    };
    let groups = tally.groups.select(&(0..names.len()).collect::<Vec<usize>>());
    Ok(Contents { source, names, first_rows, groups })
}

fn keep_first_rows(chunk: &CsvChunk, columns: &[usize], kept: &mut Vec<Vec<String>>) {
    if kept.len() < FIRST_ROWS {
        // A fault is reported by the thread that aggregates the chunk.
        let _: Result<(), source::ReadError> = chunk.for_each_block(|cells| {
            let row = |row: usize| {
                columns.iter().map(|&column| cells.get(row, column).to_owned()).collect()
            };
            kept.extend((0..cells.rows().min(FIRST_ROWS - kept.len())).map(row));
            Ok(())
        });
    }
}

fn warning(doubt: &Doubt, layout: &Layout) -> String {
    match doubt {
        Doubt::Encoding => format!("this is not UTF-8, and was read as {}; if letters look wrong, set --encoding", layout.encoding()),
        Doubt::SkippedTitle(title) => format!("{} was skipped as a title; if it names the columns, set --header-line", excerpt(title)),
        Doubt::NoHeader => "the first row holds only numbers and dates, and was read as data; if it names the columns, set --header-line".to_owned(),
        Doubt::NumberInHeader(name) => format!("the header has a column named {name:?}; if that row is data, use --no-header"),
        _ => "the header leaves columns without a name; if that row is a title, set --header-line".to_owned(),
    }
}
