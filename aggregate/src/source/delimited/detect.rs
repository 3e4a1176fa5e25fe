//! Finds the dialect and the header from the start of a file.

use super::dialect::{
    Comments, Dialect, Quotes, Unfinished, binary, count_lines, is_plainly_comment, lines,
    too_long, unclosed,
};
use super::first_rows::FirstRows;
use super::options::{HeaderOption, Options};
use super::sample::{Sample, is_year};
use super::sniff::Sniffer;
use super::{Doubt, Layout, MAX_COLUMNS, MAX_ROW_LEN};
use crate::source::cell::is_quantity;
use crate::source::rows::{Flaw, ReadError, ReadErrorKind, RowType, column_names};
use crate::source::text::{Chunk, ChunkReader, Split, Splitter, json, not_utf_8};

/// The layout is detected from this many lines, not counting comments, or from this many bytes if lines are long.
const HEAD_LINES: usize = 200;
const HEAD_LEN: usize = 4 << 20;

/// Where the table of a file starts, and how it is written.
struct Start {
    dialect: Dialect,
    has_header: bool,
    has_row_names: bool,
    comment_lines: u64,
    doubt: Option<Doubt>,
    /// The number of columns, if `skip_rows` has left no row to take it from.
    width_of_no_rows: Option<usize>,
}

/// Detects the layout, and consumes the text before the first row of data. The row type, if given, is used as evidence.
pub(super) fn detect(
    name: &str,
    options: &Options,
    row_type: Option<&RowType>,
    chunks: &mut ChunkReader<'_>,
) -> Result<(Layout, Dialect), ReadError> {
    let delimiter = options.checked_delimiter()?;
    if let HeaderOption::Line(line) = options.header {
        skip_to_line(chunks, line)?;
    }
    let find_start = |chunks: &mut ChunkReader<'_>| match delimiter.filter(|_| options.is_strict) {
        Some(delimiter) => Ok(strict_start(delimiter, options, chunks)),
        None => guess_start(delimiter, options, row_type, chunks),
    };
    let (mut start, mut skipped_rows) = (find_start(chunks)?, options.skipped_rows);
    // With no header, the width must come from the rows that are kept. So the rows are skipped first, and the start is
    // then detected again.
    if options.header == HeaderOption::Absent && skipped_rows > 0 {
        let first = first_row(chunks, start.dialect)?.0;
        skip_rows(
            chunks,
            Dialect { width: first.len(), ..start.dialect },
            std::mem::take(&mut skipped_rows),
        )?;
        read_head(chunks);
        if chunks.pending.text.trim_ascii().is_empty() {
            start.width_of_no_rows = Some(first.len());
        } else {
            let next = find_start(chunks)?;
            start = Start { comment_lines: start.comment_lines + next.comment_lines, ..next };
        }
    }
    let line = chunks.pending.lines_before + 1;
    let (mut header, len) = match start.width_of_no_rows {
        Some(width) => (vec![String::new(); width], 0),
        None => first_row(chunks, start.dialect)?,
    };
    if start.has_header {
        skip(chunks, len);
        header.splice(..0, start.has_row_names.then(String::new));
    } else {
        header.fill(String::new());
    }
    let dialect = Dialect { width: header.len(), ..start.dialect };
    let number = header.iter().find(|name| !is_year(name) && is_quantity(name));
    let doubt = start.doubt.or_else(|| number.cloned().map(Doubt::NumberInHeader));
    let mut doubt = doubt.filter(|_| options.header == HeaderOption::Detect);
    if skipped_rows > 0 {
        skip_rows(chunks, dialect, skipped_rows)?;
    } else if start.has_header && row_type.is_none() && !options.is_strict {
        // Rows of labels or units are looked for only when there is no row type. A row type's fields reveal them by
        // failing to read them.
        let (rows, before) =
            (FirstRows::of(whole_lines(chunks), dialect), chunks.pending.lines_before);
        let later = rows.later_header().filter(|_| options.header == HeaderOption::Detect);
        doubt = (later.map(|lines| Doubt::LaterHeader(before + lines + 1)).or(doubt))
            .or_else(|| rows.of_labels(&options.missing).map(Doubt::RowsUnderHeader));
    }
    let layout = Layout {
        file: name.to_owned(),
        encoding: chunks.decoder.encoding().0,
        delimiter: dialect.delimiter,
        header_line: start.has_header.then_some(line),
        columns: column_names(&header),
        header,
        comment_lines: start.comment_lines,
        doubts: doubt.into_iter().collect(),
        notes: Vec::new(),
    };
    Ok((layout, dialect))
}

fn strict_start(delimiter: u8, options: &Options, chunks: &mut ChunkReader<'_>) -> Start {
    read_head(chunks);
    skip(chunks, whole_lines(chunks).iter().take_while(|byte| b"\r\n".contains(byte)).count());
    let quotes = options.quotes.unwrap_or(Quotes::Doubled);
    Start {
        dialect: Dialect { delimiter, quotes, is_strict: true, ..Dialect::LINES },
        has_header: options.header != HeaderOption::Absent,
        has_row_names: false,
        comment_lines: 0,
        doubt: None,
        width_of_no_rows: None,
    }
}

fn guess_start(
    mut delimiter: Option<u8>,
    options: &Options,
    row_type: Option<&RowType>,
    chunks: &mut ChunkReader<'_>,
) -> Result<Start, ReadError> {
    // With no header, a leading line that starts with `#` may be a row. Such lines are kept, so that the row type can
    // decide.
    let keeps_rows = options.header == HeaderOption::Absent && row_type.is_some();
    let mut comment_lines = 0;
    if options.has_comments && !keeps_rows && !matches!(options.header, HeaderOption::Line(_)) {
        comment_lines = skip_far_comments(chunks);
    }
    read_head(chunks);
    // Excel reads and writes a first line such as `sep=;`, which names the delimiter.
    if let [b's', b'e', b'p', b'=', named @ ..0x80, b'\r' | b'\n', ..] = chunks.pending.text[..] {
        delimiter = delimiter.or(Some(named).filter(|named| !b"\"\r\n\0".contains(named)));
        skip(chunks, 5);
    }
    let head = whole_lines(chunks);
    if delimiter.is_none() {
        refuse_json(head)?;
    }
    let sniffer = Sniffer { head, options, delimiter };
    let mut sample = sniffer.choose();
    let mut has_header = match options.header {
        HeaderOption::Detect => !starts_with_data(&sample, head, options, row_type),
        given => given != HeaderOption::Absent,
    };
    if let Some(better) = row_type.and_then(|row_type| sniffer.reconsider(&sample, row_type)) {
        let is_named =
            row_type.is_some_and(RowType::has_names) && options.header != HeaderOption::Absent;
        has_header = is_named
            || (has_header && !starts_with_data(&better, head, options, row_type))
            || matches!(options.header, HeaderOption::Line(_));
        sample = better;
    }

    let first = sample.rows.first();
    let title = sample.title.filter(|_| first.is_some_and(|row| !row.follows_blank)).map(|start| {
        String::from_utf8_lossy(lines(&head[start..]).next().unwrap_or_default()).trim().to_owned()
    });
    let has_bare_row_names = has_header && row_type.is_none() && sample.has_bare_row_names();
    let has_row_names = has_header && sample.has_row_names();
    let doubt = match title {
        Some(title) => Some(Doubt::SkippedTitle(title)),
        None if !has_header => Some(Doubt::NoHeader),
        None if has_row_names => None,
        None if has_bare_row_names => Some(Doubt::RowNames),
        None => sample.is_partly_named().then_some(Doubt::PartlyNamed),
    };
    let has_row_names = has_row_names || has_bare_row_names;
    let mut dialect = Dialect { width: sample.width(), ..sample.dialect };
    if options.has_comments && dialect.width == 1 && row_type.is_none() && sample.is_of_quantities()
    {
        dialect.comments = Comments::Spaced;
    }
    let is_before_rows = |start: usize, line: &[u8]| match first {
        None => line.trim_ascii().is_empty(),
        Some(first) if keeps_rows && line.starts_with(b"#") && start < first.start => {
            dialect.comment(&head[start..], true) != Ok(None)
        }
        Some(first) => start < first.start,
    };
    let start = lines(head).try_fold(0, |start, line| {
        if is_before_rows(start, line) { Ok(start + line.len()) } else { Err(start) }
    });
    skip(chunks, start.unwrap_or_else(|start| start));
    comment_lines += sample.comment_lines;
    Ok(Start { dialect, has_header, has_row_names, comment_lines, doubt, width_of_no_rows: None })
}

/// Whether the first row is data, because it is all numbers and dates or because it resembles the rows below. A row of
/// nothing but years is more likely a header.
fn starts_with_data(
    sample: &Sample,
    head: &[u8],
    options: &Options,
    row_type: Option<&RowType>,
) -> bool {
    let goes_by_position = row_type.is_some_and(|row_type| !row_type.uses_names());
    sample.rows.first().is_some_and(|row| {
        let cells = sample.dialect.texts(&head[row.start..]);
        let is_missing = |cell: &&String| {
            !cell.is_empty() && options.missing.contains(cell) && !is_quantity(cell)
        };
        let missing =
            if row.quantities > row.years { cells.iter().filter(is_missing).count() } else { 0 };
        if row.quantities + missing == row.filled {
            return row.years < row.filled || (goes_by_position && row.cells == 1);
        }
        (goes_by_position || row_type.is_none())
            && row.quantities > row.years
            && FirstRows::of(&head[row.start..], sample.dialect).first_is_like_the_rest()
    })
}

/// Skips `left` rows. Blank lines and comments are skipped too, but do not count.
fn skip_rows(
    chunks: &mut ChunkReader<'_>,
    dialect: Dialect,
    mut left: u64,
) -> Result<(), ReadError> {
    while left > 0 {
        read_head(chunks);
        if chunks.pending.text.is_empty() {
            break;
        }
        let (cells, len) = first_row(chunks, dialect)?;
        let comment = dialect.comment(&chunks.pending.text, true).ok().flatten();
        left -= u64::from(comment.is_none() && cells.iter().any(|cell| !cell.is_empty()));
        skip(chunks, comment.unwrap_or(len));
    }
    Ok(())
}

pub(super) fn skip(chunks: &mut ChunkReader<'_>, len: usize) {
    chunks.take(&Dialect::LINES, len, &mut Chunk::default());
}

/// The pending text, without a last line that may be incomplete.
fn whole_lines<'a>(chunks: &'a ChunkReader<'_>) -> &'a [u8] {
    let text = &chunks.pending.text;
    match Dialect::LINES.cut(text, chunks.at_end()) {
        Split::Rows(len @ 1..) => &text[..len],
        _ => text,
    }
}

fn read_head(chunks: &mut ChunkReader<'_>) {
    let is_short = |text: &[u8]| {
        text.len() < HEAD_LEN
            && lines(text).filter(|line| !is_plainly_comment(line)).nth(HEAD_LINES).is_none()
    };
    while is_short(&chunks.pending.text) && chunks.read_more(chunks.pending.text.len().max(1)) {}
}

fn skip_to_line(chunks: &mut ChunkReader<'_>, line: u64) -> Result<(), ReadError> {
    loop {
        read_head(chunks);
        let (left, head) =
            (line.saturating_sub(chunks.pending.lines_before + 1), whole_lines(chunks));
        let len: usize =
            lines(head).take(left.try_into().unwrap_or(usize::MAX)).map(<[u8]>::len).sum();
        if line > 0 && len < head.len() {
            skip(chunks, len);
            return Ok(());
        }
        if line == 0 || head.is_empty() {
            let cause =
                format!("there is no line {line} for `.header_line(..)`; lines count from 1");
            return Err(ReadError::new(ReadErrorKind::InvalidOption, cause));
        }
        skip(chunks, len);
    }
}

/// Skips the leading comments that would crowd the rows out of the head, and returns their number. The last
/// `HEAD_LINES` of them stay, since the header may be among those.
fn skip_far_comments(chunks: &mut ChunkReader<'_>) -> u64 {
    let mut skipped = 0;
    loop {
        read_head(chunks);
        let comments: Vec<usize> = lines(whole_lines(chunks))
            .take_while(|line| is_plainly_comment(line))
            .map(<[u8]>::len)
            .collect();
        let far = &comments[..comments.len().saturating_sub(HEAD_LINES)];
        if far.is_empty() {
            return skipped;
        }
        skip(chunks, far.iter().sum());
        skipped += far.len() as u64;
    }
}

fn refuse_json(head: &[u8]) -> Result<(), ReadError> {
    let all = lines(head).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let rows: Vec<&[u8]> =
        all.skip_while(|line| line.starts_with(b"#") || line.starts_with(b"//")).collect();
    let objects = rows.iter().filter(|line| line.starts_with(b"{")).count();
    let (kind, cause) = match rows.first().copied() {
        _ if json::starts_array(head) => return Err(json::array()),
        Some(b"{") if json::starts_object(head) => return Err(json::object()),
        // A row of CSV may start with a JSON object too, but it has other cells after the object.
        Some(first) if json::is_object(first) && 2 * objects >= rows.len() => (
            ReadErrorKind::JsonLines,
            "this is JSON Lines, not CSV; read it with `source::json_lines`",
        ),
        _ => return Ok(()),
    };
    Err(ReadError::new(kind, cause))
}

/// The cells of the next row, and its length in bytes. The row is not consumed.
fn first_row(
    chunks: &mut ChunkReader<'_>,
    dialect: Dialect,
) -> Result<(Vec<String>, usize), ReadError> {
    let is_short = |chunks: &ChunkReader<'_>| {
        matches!(
            dialect.row(&chunks.pending.text, chunks.at_end(), drop),
            Err(Unfinished::Short(_))
        )
    };
    while is_short(chunks)
        && chunks.pending.text.len() <= MAX_ROW_LEN
        && chunks.read_more(chunks.pending.text.len())
    {}

    let Chunk { text, lines_before } = &chunks.pending;
    let (mut cells, mut count) = (Vec::<Vec<u8>>::new(), 0);
    let read = dialect.row(text, chunks.at_end(), |cell| {
        count += 1;
        if count <= MAX_COLUMNS {
            cells.push(Vec::new());
            dialect.unescape(cell, &mut cells[count - 1]);
        }
    });
    let error = match read {
        _ if text.is_empty() && chunks.at_end() => {
            return Err(ReadError::of_flaw(Flaw::EmptyInput, "there is no text in the file"));
        }
        _ if !dialect.is_strict && text[..read.unwrap_or(text.len())].contains(&0) => binary(),
        Err(Unfinished::Unclosed(quote)) => {
            return Err(unclosed("").at_line(lines_before + count_lines(&text[..quote]) + 1));
        }
        // Either the row is too long or reading failed. Asking for the next chunk gives the right error.
        Err(Unfinished::Short(_)) => {
            return Err(chunks
                .next(&dialect, &mut Chunk::default())
                .err()
                .unwrap_or_else(too_long));
        }
        Ok(len) if len > MAX_ROW_LEN => too_long(),
        Ok(_) if count > MAX_COLUMNS => ReadError::new(
            ReadErrorKind::Malformed,
            format_args!("{count} columns are more than the limit of {MAX_COLUMNS}"),
        ),
        Ok(len) => match cells
            .iter()
            .map(|cell| {
                std::str::from_utf8(cell)
                    .map(|name| if dialect.is_strict { name } else { name.trim() }.to_owned())
            })
            .collect()
        {
            Ok(names) => return Ok((names, len)),
            Err(_) => not_utf_8("set `.encoding(..)`"),
        },
    };
    Err(error.at_line(lines_before + 1))
}
