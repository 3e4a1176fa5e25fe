//! Random tables that the `csv` crate writes. Read strictly, our rows are that crate's. With detection
//! they are too, unless a documented rule says otherwise or there is an error.

use std::fmt::{self, Debug};

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use serde::Deserialize;
use serde::de::{Deserializer, Error, Visitor};
use serde_with::{
    DefaultOnError, DisplayFromStr, NoneAsEmptyString, StringWithSeparator, serde_as,
};

use crate::common::{on_threads, rng};
use crate::*;

/// `[h:]m:s`, as seconds.
fn lap<'de, D: Deserializer<'de>>(cell: D) -> Result<u32, D::Error> {
    struct Lap;
    impl Visitor<'_> for Lap {
        type Value = u32;
        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a lap time")
        }
        fn visit_str<E: Error>(self, text: &str) -> Result<u32, E> {
            text.split(':')
                .try_fold(0, |sum, part| Ok(sum * 60 + part.parse::<u32>().map_err(E::custom)?))
        }
    }
    cell.deserialize_str(Lap)
}

/// It panics on a text that is too short.
#[derive(Debug, Clone)]
struct Code(#[allow(dead_code)] [String; 2]);

impl std::str::FromStr for Code {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        Ok(Self(<[&str; 2]>::from(text.split_at(2)).map(str::to_owned)))
    }
}

#[derive(Debug, Clone, Deserialize)]
enum Side {
    Buy,
    Sell,
}

#[serde_as]
#[derive(Debug, Clone, Deserialize)]
#[allow(dead_code)]
struct Wide {
    text: String,
    note: Option<String>,
    count: Option<i64>,
    ratio: f64,
    narrow: f32,
    open: bool,
    side: Side,
    day: chrono::NaiveDate,
    #[serde(deserialize_with = "lap")]
    lap: u32,
    #[serde_as(as = "DisplayFromStr")]
    code: Code,
    #[serde_as(as = "NoneAsEmptyString")]
    phone: Option<String>,
    #[serde_as(as = "StringWithSeparator<serde_with::formats::SpaceSeparator, u16>")]
    sizes: Vec<u16>,
    #[serde_as(as = "DefaultOnError")]
    lenient: u8,
}

#[derive(Debug, Clone, Deserialize)]
#[allow(dead_code)]
struct Narrow {
    text: String,
}

#[rustfmt::skip]
const AWKWARD: [&str; 32] = [
    "", "plain", " padded ", "NA", "null", "é", "a,b", "a, b", "red;blue", "a|b|c", "a\tb", "Hall 1", "# 1 fan", "#ff0000", "#",
    "5\" pipe", "\"", "say \"hi\", then", "C:\\dir\\", "a\\\"b", "two\nlines", "two\r\nlines", "\n1,2\n", "1,5", "1.200",
    "2024-02", "+4930123456", "(555)", "1999", "sep=;", "{\"a\": 1}", "text",
];

const COLUMNS: [(&str, &[&str]); 14] = [
    ("text", &AWKWARD),
    ("note", &AWKWARD),
    ("unused", &AWKWARD),
    (
        "count",
        &["", "0", "-17", "+5", "007", "0x1f", "9223372036854775807", "-9223372036854775808"],
    ),
    ("ratio", &["0.1", "1.250", "-0.0", "1e-7", "inf", "12", ".5", "0.30000000000000004"]),
    ("narrow", &["0.1", "16777217", "-2.5e10"]),
    ("open", &["true", "false"]),
    ("side", &["Buy", "Sell"]),
    ("day", &["2024-02-29", "0001-01-01", "2024-2-3"]),
    ("lap", &["3:45", "45:10", "1:02:03"]),
    ("code", &["DE123", "2024-02", "+49 30"]),
    ("phone", &["", "(555)", "NA", "030 1234"]),
    ("sizes", &["10 200 300", "1 2"]),
    ("lenient", &["7", "007", "x", "", "300", "(5)"]),
];

type Cells = Vec<Vec<&'static str>>;

/// A header and rows. Each column draws from a few of its cells, so that it may well look regular.
fn table(columns: &[(&'static str, &[&'static str])], rng: &mut SmallRng) -> Cells {
    let pools: Vec<Vec<&str>> = columns
        .iter()
        .map(|(_, cells)| {
            let count = rng.random_range(1..6);
            cells.choose_multiple(rng, count).copied().collect()
        })
        .collect();
    let rows = *[1, 2, 3, 5, 20, 20, 300].choose(rng).unwrap();
    let row = |_| pools.iter().map(|pool| *pool.choose(rng).unwrap()).collect();
    [columns.iter().map(|column| column.0).collect()]
        .into_iter()
        .chain((0..rows).map(row))
        .collect()
}

fn written(cells: &Cells, style: usize) -> Vec<u8> {
    use csv::{QuoteStyle, Terminator};
    let mut writer = csv::WriterBuilder::new()
        .quote_style([QuoteStyle::Necessary, QuoteStyle::Always, QuoteStyle::NonNumeric][style % 3])
        .terminator([Terminator::Any(b'\n'), Terminator::CRLF][style % 2])
        .from_writer(Vec::new());
    cells.iter().for_each(|row| writer.write_record(row).unwrap());
    writer.into_inner().unwrap()
}

/// The table as the documented rules of detection have it: spaces are dropped, and so are blank rows
/// among several columns; an `Option` takes some words as missing; and a negative zero is zero.
fn by_the_rules(cells: &Cells) -> Cells {
    let cell = |(cell, name): (&&'static str, &&str)| match (*name, cell.trim()) {
        ("note", "NA" | "null") => "",
        ("ratio", "-0.0") => "0",
        (_, trimmed) => trimmed,
    };
    let is_kept = |row: &&Vec<&str>| row.len() == 1 || !row.concat().trim().is_empty();
    cells.iter().filter(is_kept).map(|row| row.iter().zip(&cells[0]).map(cell).collect()).collect()
}

/// Says whether detection gave rows.
fn check<T: DeserializeOwned + Clone + Send + Debug>(cells: &Cells, case: usize) -> bool {
    let theirs = |cells: &Cells| {
        let text = written(cells, case);
        let rows: Result<Vec<T>, _> = csv::Reader::from_reader(&text[..]).deserialize().collect();
        format!("{:?}", rows.unwrap())
    };
    let (text, chunk_len) = (written(cells, case), [64, 1 << 17][case / 6 % 2]);
    let (path, shown) = (file(&text), String::from_utf8_lossy(&text[..text.len().min(600)]));
    let [strict, detected] = on_threads(1 + case % 3, || {
        [source::csv(&path).strict(), source::csv(&path)].map(|source| {
            source
                .chunk_len(chunk_len)
                .rows::<T>()
                .aggregate()
                .map(|rows: Vec<T>| format!("{rows:?}"))
        })
    });
    assert_eq!(strict, Ok(theirs(cells)), "{shown:?}");
    detected.inspect(|rows| assert_eq!(*rows, theirs(&by_the_rules(cells)), "{shown:?}")).is_ok()
}

#[test]
fn wide_tables_of_many_types() {
    let (rng, mut columns) = (&mut rng(20), COLUMNS);
    let mut case = |case: &usize| {
        columns.shuffle(rng);
        check::<Wide>(&table(&columns, rng), *case)
    };
    let read = (0..150).filter(&mut case).count();
    assert!(read > 135, "{read}");
}

#[test]
fn narrow_tables_of_awkward_text() {
    let (rng, mut read) = (&mut rng(21), [0, 0]);
    for case in 0..900 {
        let cells = table(&COLUMNS[..1 + case / 12 % 3], rng);
        read[0] += usize::from(check::<Narrow>(&cells, case));
        read[1] += usize::from(match cells[0].len() {
            1 => check::<String>(&cells, case),
            _ => check::<(String, Option<String>)>(&cells, case),
        });
    }
    assert!(read[0] > 880 && read[1] > 800, "{read:?}");
}
