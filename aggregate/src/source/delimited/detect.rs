//! Finds the dialect and the header from the start of a file.

use super::dialect::{
    Dialect, Quotes, Unfinished, binary, count_lines, is_plainly_comment, unclosed,
};
use super::layout::column_names;
use super::options::{Header, Options};
use super::sample::{Sample, is_year};
use super::{Doubt, Layout, MAX_COLUMNS, MAX_ROW_LEN};
use crate::source::cell::{DateOrder, Moment, is_quantity};
use crate::source::rows::{ReadError, ReadErrorKind};
use crate::source::text::{Chunk, Chunks, Cut, Cutter, not_utf_8};

/// In rising order of preference on a tie: a comma is the likeliest to be there for another reason.
const DELIMITERS: [u8; 4] = *b",|;\t";

/// The layout is found from this many lines that are no comments, or this many bytes if they are long.
const HEAD_LINES: usize = 200;
const HEAD_LEN: usize = 4 << 20;

/// Any dialect counts lines alike.
const LINES: Dialect = Dialect {
    delimiter: b',',
    quotes: Quotes::Ordinary,
    is_aligned: false,
    has_comments: false,
    width: 0,
};

/// Reads up to the first row of data.
pub(super) fn detect(
    name: &str,
    options: &Options,
    chunks: &mut Chunks<'_>,
) -> Result<(Layout, Dialect), ReadError> {
    let mut delimiter = options.checked_delimiter()?;
    let mut comment_lines = 0;
    if let Header::Line(line) = options.header {
        skip_to_line(chunks, line)?;
    } else if options.has_comments {
        comment_lines = skip_far_comments(chunks);
    }
    read_head(chunks);
    // Excel reads and writes a first line that names the delimiter.
    if let [b's', b'e', b'p', b'=', named @ ..0x80, b'\r' | b'\n', ..] = chunks.pending.text[..] {
        delimiter = delimiter.or(Some(named).filter(|named| !b"\"\r\n\0".contains(named)));
        skip(chunks, 5);
    }
    let head = whole_lines(chunks);
    if delimiter.is_none() && is_json(head) {
        return Err(ReadError::new(
            ReadErrorKind::JsonLines,
            "this is JSON Lines, not CSV; read it with `source::json_lines`",
        ));
    }

    let sample = choose(head, delimiter, options);
    let first = sample.rows.first();
    let is_data = first.is_some_and(|row| row.quantities == row.filled && row.years < row.filled);
    let has_header =
        if options.header == Header::Detect { !is_data } else { options.header != Header::Absent };
    let title = sample.title.filter(|_| first.is_some_and(|row| !row.follows_blank)).map(|start| {
        String::from_utf8_lossy(lines(&head[start..]).next().unwrap_or_default()).trim().to_owned()
    });
    let start = first.map_or_else(
        || lines(head).take_while(|line| line.trim_ascii().is_empty()).map(<[u8]>::len).sum(),
        |row| row.start,
    );
    skip(chunks, start);

    let line = chunks.pending.lines_before + 1;
    let (mut header, len) = first_row(chunks, sample.dialect)?;
    if has_header {
        skip(chunks, len);
        if sample.has_row_names() {
            header.insert(0, String::new());
        }
    } else {
        header.fill(String::new());
    }
    let doubt = match title {
        Some(title) => Some(Doubt::SkippedTitle(title)),
        None if !has_header => Some(Doubt::NoHeader),
        None if sample.is_partly_named() && !sample.has_row_names() => Some(Doubt::PartlyNamed),
        None => header
            .iter()
            .find(|name| !is_year(name) && is_quantity(name))
            .cloned()
            .map(Doubt::NumberInHeader),
    };
    let dialect = Dialect { width: header.len(), ..sample.dialect };
    let layout = Layout {
        file: name.to_owned(),
        encoding: chunks.decoder.encoding().0,
        delimiter: dialect.delimiter,
        header_line: has_header.then_some(line),
        columns: column_names(&header),
        header,
        comment_lines: comment_lines + sample.comment_lines,
        doubts: doubt.filter(|_| options.header == Header::Detect).into_iter().collect(),
        notes: Vec::new(),
    };
    Ok((layout, dialect))
}

/// Each line with its end.
fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', text)
            .map_or(text.len(), |end| end + 1 + usize::from(text[end..].starts_with(b"\r\n")));
        text.split_off(..end).filter(|line| !line.is_empty())
    })
}

fn skip(chunks: &mut Chunks<'_>, len: usize) {
    chunks.take(&LINES, len, &mut Chunk::default());
}

/// The pending text, less a last line that may go on.
fn whole_lines<'a>(chunks: &'a Chunks<'_>) -> &'a [u8] {
    let text = &chunks.pending.text;
    match LINES.cut(text, chunks.at_end()) {
        Cut::Rows(len @ 1..) => &text[..len],
        _ => text,
    }
}

fn read_head(chunks: &mut Chunks<'_>) {
    let is_short = |text: &[u8]| {
        text.len() < HEAD_LEN
            && lines(text).filter(|line| !is_plainly_comment(line)).nth(HEAD_LINES).is_none()
    };
    while is_short(&chunks.pending.text) && chunks.read_more(chunks.pending.text.len().max(1)) {}
}

fn skip_to_line(chunks: &mut Chunks<'_>, line: u64) -> Result<(), ReadError> {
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

/// Skips comments that would fill the head, and counts them. The last may be the header, and stays.
fn skip_far_comments(chunks: &mut Chunks<'_>) -> u64 {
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

fn is_json(head: &[u8]) -> bool {
    let mut first =
        lines(head).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty()).take(2).peekable();
    let is_object = |line: &[u8]| {
        line.ends_with(b"}")
            && line.strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii().starts_with(b"\""))
    };
    first.peek().is_some() && first.all(is_object)
}

fn choose(head: &[u8], delimiter: Option<u8>, options: &Options) -> Sample {
    let sample = |delimiter: u8, is_aligned: bool| {
        let with = |quotes: Quotes| {
            let dialect = Dialect {
                delimiter,
                quotes,
                is_aligned,
                has_comments: options.has_comments,
                width: 0,
            };
            Sample::of(
                head,
                dialect,
                options.header == Header::Detect,
                matches!(options.header, Header::Line(_)),
            )
        };
        let usual = with(options.quotes.unwrap_or(Quotes::Doubled));
        let may_escape = options.quotes.is_none() && memchr::memmem::find(head, br#"\""#).is_some();
        let rank = |sample: &Sample| (!sample.has_stray_quotes(), sample.fit(), sample.rows.len());
        let escaped = may_escape.then(|| with(Quotes::Backslashed));
        escaped
            .filter(|escaped| {
                !escaped.has_stray_quotes()
                    && escaped.rows.len() >= usual.rows.len()
                    && rank(escaped) > rank(&usual)
            })
            .unwrap_or(usual)
    };
    if let Some(given) = delimiter {
        return sample(given, false);
    }
    let mut candidates: Vec<Sample> =
        DELIMITERS.iter().map(|&delimiter| sample(delimiter, false)).collect();
    let fitting = (0..candidates.len()).filter(|&index| candidates[index].fit() > 0);
    if let Some(best) = fitting.max_by_key(|&index| candidates[index].fit()) {
        return candidates.swap_remove(best);
    }
    // One column, whose commas any other delimiter keeps whole; or columns parted by spaces.
    let (commas, whole) = (&candidates[0], &candidates[DELIMITERS.len() - 1]);
    let mostly = |count: usize| 2 * count >= whole.rows.len();
    let is_moment =
        |cell: &&str| DateOrder::ALL.iter().any(|&order| Moment::read(cell, order, None).is_some());
    let has_unit = |cell: &&str| is_quantity(cell) && cell.contains(['%', '$', '€', '£', '¥']);
    if !mostly(whole.first_cells().filter(|cell| is_moment(cell) || has_unit(cell)).count())
        && let Some(spaced) = [false, true]
            .into_iter()
            .map(|is_aligned| sample(b' ', is_aligned))
            .find(Sample::is_table_of_words)
    {
        return spaced;
    }
    let has_commas = commas.rows.iter().filter(|row| row.cells > 1).count();
    let are_numbers = whole.rows.len() > 2
        && 2 * whole.rows.iter().map(|row| row.quantities).sum::<usize>() > whole.rows.len()
        && mostly(has_commas);
    let is_one_column = whole.rows.iter().all(|row| row.cells == 1)
        && (are_numbers || (has_commas > 0 && commas.is_prose()));
    candidates.swap_remove(if is_one_column { DELIMITERS.len() - 1 } else { 0 })
}

/// The cells and the length of the row that is next.
fn first_row(chunks: &mut Chunks<'_>, dialect: Dialect) -> Result<(Vec<String>, usize), ReadError> {
    let is_short = |chunks: &Chunks<'_>| {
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
    let fault = match read {
        _ if text.is_empty() && chunks.at_end() => {
            return Err(ReadError::new(ReadErrorKind::Malformed, "there is no text in the file"));
        }
        _ if text[..read.unwrap_or(text.len())].contains(&0) => binary(),
        Err(Unfinished::Unclosed(quote)) => {
            return Err(unclosed("").at_line(lines_before + count_lines(&text[..quote]) + 1));
        }
        // The row is too long, or reading failed, and the next chunk says which.
        Err(Unfinished::Short(_)) => {
            return Err(chunks
                .next(&dialect, &mut Chunk::default())
                .err()
                .unwrap_or_else(super::dialect::too_long));
        }
        Ok(_) if count > MAX_COLUMNS => ReadError::new(
            ReadErrorKind::Malformed,
            format_args!("{count} columns are more than the limit of {MAX_COLUMNS}"),
        ),
        Ok(len) => match cells
            .iter()
            .map(|cell| std::str::from_utf8(cell).map(|name| name.trim().to_owned()))
            .collect()
        {
            Ok(names) => return Ok((names, len)),
            Err(_) => not_utf_8("set `.encoding(..)`"),
        },
    };
    Err(fault.at_line(lines_before + 1))
}
