//! Reads delimited text, such as CSV and TSV.

use std::io::Read;

use aggregate::source::delimited::{CsvChunk, CsvFile, Doubt, Layout};
use aggregate::source::{self, Csv, PartitionFolder, Reader};

use super::tally::{self, Plan};
use super::{Contents, Source};
use crate::aggregates::Spelling;
use crate::budget::Budget;
use crate::error::from_source;
use crate::limits::{FIRST_ROWS, check_groups};
use crate::quoting::excerpt;
use crate::schema::{Schema, picked};
use crate::{Error, Header, Options};

/// Words for a missing value that are also real codes: `NA` for Namibia, North America or sodium, and `nan` for a
/// language.
const CODE_WORDS: [&str; 2] = ["NA", "nan"];

pub(super) fn configured<'a, R: Read>(
    input: Reader<R>,
    options: &Options,
) -> Result<source::Source<'a, Csv<'a, Reader<R>>>, Error> {
    let mut csv = match options.header {
        Header::Detect => source::csv(input),
        Header::Line(line) => source::csv(input).header_line(line.get()),
        Header::Absent => source::csv(input).no_header(),
    };
    csv = csv.skip_rows(options.skip_rows).missing(&options.missing);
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

pub(crate) fn read(
    mut file: CsvFile<'_>,
    folders: &[&PartitionFolder],
    options: &Options,
    budget: &Budget,
) -> Result<Contents, Error> {
    let (spelling, mut names) = (&Spelling::new(options), file.layout().columns().to_vec());
    // A partition folder such as `year=2024` adds a column, unless the file has one of that name. In the schema,
    // indices below `own` are the file's columns, and the rest are the folders'.
    let folders: Vec<&&PartitionFolder> =
        folders.iter().filter(|folder| !names.iter().any(|name| name == folder.key())).collect();
    let own = names.len();
    names.extend(folders.iter().map(|folder| folder.key().to_owned()));
    let mut all = Schema::of_text(names);
    let by = options.by.as_ref().map(|by| all.find(by, "--by")).transpose()?;
    let mut chosen = all.choose(&options.columns)?;
    let columns: &Vec<usize> = &chosen.iter().copied().filter(|&column| column < own).collect();
    let (by_folder, by) = (by.and_then(|by| by.checked_sub(own)), by.filter(|&by| by < own));

    let mut first_rows: Vec<Vec<String>> = Vec::new();
    let next = || {
        let chunk = file.next_chunk().map_err(|error| from_source(&error))?;
        Ok(chunk.inspect(|chunk| keep_first_rows(chunk, columns, &mut first_rows)))
    };
    // A word that the user gave with `--missing` is certainly meant as missing, and needs no warning.
    let is_by_default = |word: &&str| {
        spelling.missing.contains(word) && !options.own_missing().iter().any(|own| own == word)
    };
    let (codes, threads) =
        (CODE_WORDS.into_iter().filter(is_by_default).collect(), budget.threads(options.threads));
    let tally = tally::in_parallel(&Plan { columns, by, threads, spelling, codes, budget }, next)?;
    for &(column, word) in &tally.missing_codes {
        all.origins[columns[column]].missing_code = Some(word.to_owned());
    }
    for (origin, folder) in all.origins[own..].iter_mut().zip(&folders) {
        let code = folder.value().filter(|word| CODE_WORDS.contains(word) && is_by_default(word));
        origin.missing_code = code.map(str::to_owned);
    }
    check_groups(tally.groups.len(), chosen.len()).map_err(Error::new)?;

    // A delimiter at the end of each line makes a column with no name and no values. Such columns are dropped.
    let layout = file.layout();
    if options.columns.is_empty() {
        let unnamed = layout.header().iter().rev().take_while(|name| name.is_empty()).count();
        let width = (own - unnamed).max(tally.groups.used_width()).max(by.map_or(1, |by| by + 1));
        chosen.retain(|column| !(width..own).contains(column));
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
    let (mut groups, written) =
        (tally.groups, folders.iter().map(|folder| folder.value().unwrap_or("")));
    let values: Vec<Option<&str>> = written
        .clone()
        .map(|text| Some(text).filter(|text| !spelling.missing.contains(text)))
        .collect();
    if !values.is_empty() {
        groups.add_constants(columns.len(), &values, spelling);
    }
    if let Some(folder) = by_folder {
        // All the rows of a file share the folder's value, so they were read ungrouped and now get their key.
        groups.tables = groups
            .take()
            .tables
            .into_iter()
            .map(|(_, all)| (values[folder].map(str::to_owned), all))
            .collect();
    }
    // The aggregates hold the file's chosen columns and then all the folders' columns. `places` puts them in the
    // order in which they were chosen.
    let mut next_own = 0..;
    let place = |&column: &usize| {
        column.checked_sub(own).map(|folder| columns.len() + folder).or_else(|| next_own.next())
    };
    let places: Vec<usize> = chosen.iter().filter_map(place).collect();
    for row in &mut first_rows {
        row.extend(written.clone().map(str::to_owned));
        *row = picked(row, &places);
    }
    let groups = groups.select(&places, budget)?;
    Ok(Contents { sources: vec![source], schema: all.select(&chosen), first_rows, groups })
}

fn keep_first_rows(chunk: &CsvChunk, columns: &[usize], kept: &mut Vec<Vec<String>>) {
    if kept.len() < FIRST_ROWS {
        // An error is reported by the thread that aggregates the chunk.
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
        Doubt::NoHeader => "the first row looks like the others, and was read as data; if it names the columns, set --header-line".to_owned(),
        Doubt::LaterHeader(line) => format!("line {line} looks like the header of a narrower table; if it is, use --header-line {line}"),
        Doubt::RowsUnderHeader(1) => "the row under the header has words where the others have numbers; if it holds labels or units, use --skip-rows 1".to_owned(),
        Doubt::RowsUnderHeader(rows) => format!("{rows} rows under the header have words where the others have numbers; if they hold labels or units, use --skip-rows {rows}"),
        Doubt::RowNames => "each row has one cell more than the header, so its first was read as its name, in column_1; if a cell holds the delimiter, quote it".to_owned(),
        Doubt::NumberInHeader(name) => format!("the header has a column named {name:?}; if that row is data, use --no-header"),
        _ => "the header leaves columns without a name; if that row is a title, set --header-line".to_owned(),
    }
}
