//! Reads daily weather from CSV. Columns are found by name, and others are ignored.

use csv::{ReaderBuilder, StringRecord, Trim};
use jiff::civil::Date;

const COLUMNS: [&str; 5] = ["date", "precipitation", "temp_max", "temp_min", "weather"];

pub struct Day {
    pub year: i16,
    pub precipitation: f64,
    pub temp_max: f64,
    pub temp_min: f64,
    pub weather: String,
}

pub fn days(bytes: &[u8]) -> Result<Vec<Day>, String> {
    let (text, encoding, damaged) = encoding_rs::UTF_8.decode(bytes);
    if damaged {
        let line = line_at(&text, text.find('\u{FFFD}').unwrap_or(0));
        return Err(format!(
            "line {line}: this is not {}; save the file as UTF-8",
            encoding.name()
        ));
    }
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    let delimiter =
        [b';', b'\t', b'|'].into_iter().find(|&byte| first_line.contains(char::from(byte)));
    let reader = ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b','))
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());

    let mut header: Option<Header> = None;
    let mut days: Vec<Day> = Vec::new();
    for record in reader.into_records() {
        let record = record.map_err(|error| error.to_string())?;
        let outcome = match &header {
            _ if record.iter().all(str::is_empty) => Ok(()),
            None => Header::new(&record).map(|found| header = Some(found)),
            Some(header) => header.day(&record).map(|day| days.push(day)),
        };
        let offset = record.position().map_or(0, |position| position.byte() as usize);
        outcome.map_err(|cause| format!("line {}: {cause}", line_at(&text, offset)))?;
    }
    if days.is_empty() { Err("there are no days in the file".to_owned()) } else { Ok(days) }
}

/// The line of the first text from `offset` on. The `csv` crate's own count is that of the end of
/// the previous record, which is too small after a blank line or a carriage return.
fn line_at(text: &str, offset: usize) -> usize {
    let start = text.len() - text[offset..].trim_start_matches(['\r', '\n']).len();
    1 + text[..start].replace("\r\n", "\n").matches(['\r', '\n']).count()
}

struct Header {
    width: usize,
    positions: [usize; COLUMNS.len()],
}

impl Header {
    fn new(record: &StringRecord) -> Result<Self, String> {
        let mut positions = [0; COLUMNS.len()];
        for (position, name) in positions.iter_mut().zip(COLUMNS) {
            let mut found =
                (0..record.len()).filter(|&index| record[index].eq_ignore_ascii_case(name));
            *position = match (found.next(), found.next()) {
                (Some(index), None) => index,
                _ => return Err(format!("the header needs exactly one `{name}` column")),
            };
        }
        Ok(Self { width: record.len(), positions })
    }

    fn day(&self, record: &StringRecord) -> Result<Day, String> {
        if record.iter().any(|cell| cell.contains(['\r', '\n'])) {
            return Err("a cell runs over the end of the line; is a quote left open?".to_owned());
        }
        if record.len() != self.width {
            return Err(format!("{} cells, where the header has {}", record.len(), self.width));
        }
        let cell = |column: usize| &record[self.positions[column]];
        let expected = |column: usize, what: &str| {
            format!("`{}` is {:?}, not {what}", COLUMNS[column], cell(column))
        };
        let number = |column: usize| {
            let finite = cell(column).parse::<f64>().ok().filter(|value| value.is_finite());
            finite.ok_or_else(|| expected(column, "a number such as 12.8"))
        };
        let date = cell(0).replace('/', "-").parse::<Date>();
        if cell(4).is_empty() || cell(4).contains(char::is_control) {
            return Err(expected(4, "a kind of weather such as sun"));
        }
        Ok(Day {
            year: date.map_err(|_| expected(0, "a date such as 2012-01-31"))?.year(),
            precipitation: number(1)?,
            temp_max: number(2)?,
            temp_min: number(3)?,
            weather: cell(4).to_owned(),
        })
    }
}
