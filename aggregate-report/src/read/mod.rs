//! From bytes to rows: decoding, finding the layout, and splitting the text across threads.

mod chunks;
mod decode;
mod layout;
mod records;
mod source;
mod tally;

use std::io::Read;
use std::num::NonZeroUsize;

use chunks::Chunks;
use layout::Layout;
use records::Records;
pub use source::Source;
use tally::Plan;

use crate::limits::{FIRST_ROWS, MAX_COLUMNS, check_groups};
use crate::state::{Groups, MissingWords};
use crate::{Error, Options};

/// What one input holds.
pub(crate) struct Contents {
    pub(crate) source: Source,
    pub(crate) names: Vec<String>,
    pub(crate) first_rows: Vec<Vec<String>>,
    pub(crate) groups: Groups,
}

pub(crate) fn read(name: &str, input: impl Read, options: &Options) -> Result<Contents, Error> {
    let mut chunks = Chunks::new(decode::Decoder::new(input, options.encoding.as_deref())?);
    let layout = Layout::detect(chunks.head()?, options)?;
    chunks.skip(layout.start);
    let mut first =
        chunks.next(layout.dialect)?.ok_or_else(|| Error::new("there is no text in the file"))?;
    let header_line = first.line_at(0);

    let mut records = Records::new(layout.dialect);
    records.start(&first);
    let mut rows: Vec<Vec<String>> = Vec::new();
    while let Some(record) =
        records.next_rows(&first.text, usize::from(rows.len() <= FIRST_ROWS)).next()
    {
        if rows.is_empty() && record.len() > MAX_COLUMNS {
            return Err(Error::at_line(
                header_line,
                format_args!("{} columns are more than the limit of {MAX_COLUMNS}", record.len()),
            ));
        }
        if rows.is_empty() || !record.is_blank() {
            rows.push(record.texts().take(MAX_COLUMNS).map(str::to_owned).collect());
        }
    }
    let width = rows.first().ok_or_else(|| Error::new("there is no text in the file"))?.len();
    let header: Vec<String> =
        if layout.has_header { rows.remove(0) } else { vec![String::new(); width] };
    if layout.has_header {
        first.skip = 1;
    }
    let mut names = layout::column_names(&header);
    let by = options.by.as_ref().map(|by| find_column(&names, by, "--by")).transpose()?;

    let plan = Plan { layout: &layout, width, by, missing: MissingWords::new(&options.missing) };
    let threads = options
        .threads
        .or_else(|| std::thread::available_parallelism().ok())
        .map_or(1, NonZeroUsize::get);
    let mut tally = tally::in_parallel(&plan, threads, first, &mut chunks)?;
    check_groups(tally.groups.len(), width).map_err(Error::new)?;

    // A delimiter at the end of each line makes a column with no name and no values.
    let unnamed = header.iter().rev().take_while(|name| name.is_empty()).count();
    names.truncate((width - unnamed).max(tally.groups.used_width()).max(by.map_or(1, |by| by + 1)));
    tally.groups = tally.groups.select(&(0..names.len()).collect::<Vec<usize>>());

    let source = Source {
        name: name.to_owned(),
        encoding: chunks.encoding().to_owned(),
        delimiter: layout.dialect.delimiter.into(),
        header_line: layout.has_header.then_some(header_line),
        empty_rows: tally.empty_rows.0,
        short_rows: tally.short_rows.0,
        warnings: [chunks.warning(), layout.warning(&header)].into_iter().flatten().collect(),
    };
    let pad = |mut row: Vec<String>| {
        row.resize(names.len(), String::new());
        row
    };
    let first_rows = rows.into_iter().take(FIRST_ROWS).map(pad).collect();
    Ok(Contents { source, names, first_rows, groups: tally.groups })
}

pub(crate) fn find_column(names: &[String], wanted: &str, flag: &str) -> Result<usize, Error> {
    names.iter().position(|name| name == wanted).ok_or_else(|| {
        Error::new(format_args!(
            "{flag} names no column: {wanted:?} is not among {}",
            crate::quoting::quoted_list(names)
        ))
    })
}
