use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use aggregate::source::cell::{self, DateOrder, DecimalMark, MissingWords, Moment, Notation, Number, Precision};
use aggregate::source::delimited::{Cells, CsvChunk, CsvFile, Doubt, Layout};
use aggregate::source::{self, BadRows, Csv, Files, JsonLines, Progress, ReadError, ReadErrorKind, Reader, RowsOf, Source};
use aggregate::{TextKey, fold, prelude::*};
use rust_decimal::Decimal;
use serde::Deserialize;

fn csv<'a>(text: &'a str) -> Source<'a, Csv<'a, Reader<&'a [u8]>>> {
    source::csv(source::reader("in.csv", text.as_bytes()))
}

fn one<T: serde::de::DeserializeOwned + Clone + Send + ToString>(cell: &str) -> String {
    csv(&format!("when\n\"{cell}\"\n")).rows::<T>().aggregate::<Vec<T>>().unwrap()[0].to_string()
}

#[derive(Deserialize)]
struct Sale<'a> { city: &'a str, cents: i64, rating: Option<u8>, #[serde(borrow, default)] note: Cow<'a, str> }

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Sale<'_>)]
pub struct Sales {
    #[aggregate(by = sample.city, of = sample.cents)]
    revenue: Mapped<TextKey, Sum>,
    #[aggregate(of = sample.rating?)]
    rating: Mean,
}

#[derive(Aggregate)]
#[aggregate(sample = Sale<'_>, params = i64)]
struct Large(#[aggregate(when = sample.cents > *params)] Count);

#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Owned { city: String, cents: i64 }

const SALES: &str = "Sales\n\nCity;Day;Cents;Rating\n Oslo ;Mon;500;4\n# checked\nOslo;Tue;(200);NA\n";

#[test]
fn ways_to_run() -> Result<(), ReadError> {
    let mut sales: Sales = csv(SALES).aggregate()?;
    csv(SALES).push_to(&mut sales)?;
    assert_eq!((sales.revenue["Oslo"], sales.rating.value()), (Sum(600), Some(4.0)));
    assert_eq!(csv(SALES).aggregate_with::<Large>(&0_i64)?.0, Count(1));

    let rows = || -> RowsOf<'_, Csv<'_, Reader<&[u8]>>, Owned> { csv(SALES).rows() };
    let by: Mapped<String, Count> = rows().aggregate_by(|sale| &sale.city)?;
    assert_eq!(by["Oslo"], Count(2));
    assert_eq!(rows().aggregate_by::<String, Count, str>(|sale| sale.city.as_str())?, by);
    let mut all: Vec<Owned> = rows().aggregate()?;
    rows().push_to(&mut all)?;
    assert_eq!(all.len(), 4);
    let cents = fold::sum().map_input(|sale: &Owned| sale.cents);
    assert_eq!((csv(SALES).rows().run(&cents)?, rows().par_run(&cents)?), (300, 300));

    // The input need not be `Send`, and nor need the rows or the state on this thread.
    let shared = std::io::Cursor::new(std::rc::Rc::<[u8]>::from(SALES.as_bytes()));
    assert_eq!(source::csv(source::reader("rc", shared)).aggregate::<Sales>()?.revenue.len(), 1);
    let counted = fold::last().map_input(|sale: &Owned| std::rc::Rc::new(sale.cents));
    assert_eq!(rows().run(&counted)?.as_deref(), Some(&-200));

    // A source of files may go to another thread.
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, SALES)?;
    let both: Files = source::files([file.path(), file.path()]);
    let source = source::csv(both.clone());
    assert_eq!(std::thread::spawn(move || source.aggregate::<Sales>()).join().unwrap()?, sales);
    let sent = source::csv(both).rows::<Owned>();
    assert_eq!(std::thread::spawn(move || sent.aggregate::<Count>()).join().unwrap()?, Count(4));
    Ok(())
}

#[test]
fn dates_in_other_spellings() {
    use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};
    for day in ["2024-02-13", "2024/2/13", "13.02.2024", "2/13/24", "13 Feb 2024", "February 13th, 2024", "20240213"] {
        assert_eq!([one::<NaiveDate>(day), one::<jiff::civil::Date>(day)], ["2024-02-13"; 2]);
        assert_eq!(one::<NaiveDateTime>(day), "2024-02-13 00:00:00");
    }
    assert_eq!(one::<NaiveDate>("2024-02"), "2024-02-01");
    assert_eq!(one::<jiff::civil::Date>("2024-02-13 10:30"), "2024-02-13");
    assert_eq!(one::<jiff::civil::Time>("2024-02-13 10:30"), "10:30:00");
    assert_eq!(one::<NaiveDateTime>("2/13/2024 1:05 pm"), "2024-02-13 13:05:00");
    for time in ["2024-02-13T11:00+01:00", "13/Feb/2024:11:00:00 +0100", "Tue, 13 Feb 2024 11:00:00 +0100"] {
        assert_eq!(one::<DateTime<Utc>>(time), "2024-02-13 10:00:00 UTC");
        assert_eq!(one::<DateTime<FixedOffset>>(time), "2024-02-13 11:00:00 +01:00");
        assert_eq!(one::<NaiveDateTime>(time), "2024-02-13 10:00:00");
        assert_eq!(one::<jiff::Timestamp>(time), "2024-02-13T10:00:00Z");
    }
    assert_eq!(one::<NaiveTime>("6:15 pm"), "18:15:00");
    assert_eq!(one::<time::Date>("13.02.2024"), "2024-02-13");
    assert_eq!(one::<jiff::SignedDuration>("1h 30m"), "PT1H30M");

    #[derive(Debug, Clone, Deserialize)]
    struct Day(NaiveDate);
    #[derive(Debug, Clone, Deserialize)]
    struct Row {
        day: Day,
        until: Option<NaiveDate>,
        #[serde(with = "chrono::serde::ts_seconds")]
        seen: DateTime<Utc>,
        #[serde(with = "time::serde::rfc3339")]
        sent: time::OffsetDateTime,
    }
    let rows: Vec<Row> = csv("day,until,seen,sent\n13/02/2024,NA,60,1970-01-01 01:02 +0100\n").rows::<Row>().aggregate().unwrap();
    let row = &rows[0];
    assert_eq!((row.day.0.to_string(), row.until, row.seen.timestamp(), row.sent.unix_timestamp()), ("2024-02-13".into(), None, 60, 120));
}

#[test]
fn numbers_and_shapes() {
    assert_eq!(one::<Decimal>("(1.234,50 €)"), "-1234.50");
    assert_eq!(one::<bigdecimal::BigDecimal>("$1,234.10"), "1234.10");
    assert_eq!([one::<i64>("1,200,000"), one::<u8>("5.0"), one::<f32>("13%"), one::<bool>("Yes")], ["1200000", "5", "13", "true"]);

    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Point { x: i8, y: Option<f64> }
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Labelled { label: String, #[serde(flatten)] point: Point }
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Denying { x: i8 }
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Repeated { a_1: u8, a_2: u8, column_3: u8 }
    let text = "label,x,y\nk,1,NA\n";
    let point = Point { x: 1, y: None };
    assert_eq!(csv(text).rows::<Labelled>().aggregate(), Ok(vec![Labelled { label: "k".into(), point: point.clone() }]));
    assert_eq!(csv(text).rows::<Denying>().aggregate(), Ok(vec![Denying { x: 1 }]));
    assert_eq!(csv("a,a,\n1,2,3\n").rows::<Repeated>().aggregate(), Ok(vec![Repeated { a_1: 1, a_2: 2, column_3: 3 }]));
    assert_eq!(csv(text).rows::<(String, i64)>().aggregate(), Ok(vec![("k".to_owned(), 1_i64)]));
    assert_eq!(csv("name\nAnn\n").rows::<String>().aggregate(), Ok(vec!["Ann".to_owned()]));
    let maps: Vec<HashMap<String, String>> = csv(text).rows::<HashMap<String, String>>().aggregate().unwrap();
    assert_eq!(maps[0]["y"], "NA");
    let values: Vec<BTreeMap<String, serde_json::Value>> = csv(text).rows::<BTreeMap<String, serde_json::Value>>().aggregate().unwrap();
    assert_eq!(serde_json::json!(values), serde_json::json!([{"label": "k", "x": 1, "y": null}]));
    assert_eq!(csv("1,\n").no_header().rows::<Point>().aggregate(), Ok(vec![point]));
}

#[test]
fn options_and_errors() {
    let (mut skipped, mut layouts, mut last) = (BadRows::default(), Vec::<Layout>::new(), None::<Progress>);
    let rows: Vec<(jiff::civil::Date, Option<f64>)> = csv("title\nday:price\n01/02/55:1.250\n02/02/55:-\nx:1\n")
        .encoding("utf-8").delimiter(b':').header_line(2).no_quotes().backslash_quotes().doubled_quotes().no_comments()
        .missing(["-"]).decimal_mark(DecimalMark::Comma).date_order(DateOrder::DayFirst).century(1900)
        .skip_bad_rows(&mut skipped).on_layout(|layout| layouts.push(layout.clone())).on_progress(|now| last = Some(now))
        .rows::<(jiff::civil::Date, Option<f64>)>().aggregate().unwrap();
    assert_eq!(format!("{rows:?}"), "[(1955-02-01, Some(1250.0)), (1955-02-02, None)]");
    let error: &ReadError = &skipped.first()[0];
    assert_eq!((skipped.count(), error.kind(), error.file(), error.line(), error.row()), (1, ReadErrorKind::BadRow, Some("in.csv"), Some(5), None));
    assert_eq!((error.column(), error.cell(), error.cause().is_empty()), (Some("day"), Some("x"), false));
    assert_eq!((layouts[0].header_line(), layouts[0].delimiter(), layouts[0].encoding()), (Some(2), b':', "UTF-8"));
    assert!(last.unwrap().bytes_read() > 0 && last.unwrap().total_bytes().is_none());
    assert_eq!(csv("a\n1\n").aggregate::<Sales>().unwrap_err().kind(), ReadErrorKind::MissingColumn);
    assert_eq!(csv("{\"a\": 1}\n").aggregate::<Sales>().unwrap_err().kind(), ReadErrorKind::JsonLines);
    let io: std::io::Error = source::csv("no such file").aggregate::<Sales>().unwrap_err().into();
    assert_eq!(io.kind(), std::io::ErrorKind::NotFound);
}

#[test]
fn cells_as_text() -> Result<(), ReadError> {
    let mut file: CsvFile<'_> = csv("1;2,5\n3\n").open()?;
    assert_eq!((file.layout().doubts(), file.layout().columns().len()), (&[Doubt::NoHeader][..], 2));
    let chunk: CsvChunk = file.next_chunk()?.unwrap();
    std::thread::spawn(move || chunk.for_each_block(|cells: Cells<'_>| {
        assert_eq!((cells.rows(), cells.get(0, 1), cells.line(1), cells.short_rows()), (2, "2,5", 2, 1));
        assert_eq!((cells.empty_rows(), cells.comment_lines(), cells.doubtful_quote()), (0, 0, None));
        Ok::<(), ReadError>(())
    })).join().unwrap()?;

    let number = Number::read("1.234,5 €", DecimalMark::Comma).unwrap();
    assert_eq!((number.to_f64(), number.unit(), number.notation(), number.whole()), (1234.5, Some('€'), Notation::Fraction, None));
    assert_eq!(Moment::read("01/02/2024", DateOrder::DayFirst, None).unwrap().precision(), Precision::Day);
    assert!(MissingWords::new(MissingWords::USUAL).contains("NA") && cell::boolean("no") == Some(false));
    Ok(())
}

#[test]
fn json_and_lines() -> Result<(), ReadError> {
    #[derive(Clone, Deserialize)]
    struct Price { amount: Decimal, day: chrono::NaiveDate }
    let log = "{\"city\": \"K\\u00f6ln\", \"cents\": 5, \"amount\": 1234567890123456.78, \"day\": \"2024-02-13\"}\n";
    let lines = || -> Source<'_, JsonLines<Reader<&[u8]>>> { source::json_lines(source::reader("log", log.as_bytes())) };
    assert_eq!(lines().aggregate::<Sales>()?.revenue["Köln"], Sum(5));
    assert_eq!(lines().rows::<Price>().aggregate::<Vec<Price>>()?[0].amount.to_string(), "1234567890123456.78");

    fn sale(line: &str) -> Result<Sale<'_>, String> {
        let (city, cents) = line.split_once(' ').ok_or("no space")?;
        Ok(Sale { city, cents: cents.parse().map_err(|_| "no number")?, rating: None, note: "".into() })
    }
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, "Oslo 5\nOslo 7")?;
    assert_eq!(source::file_lines(&file).parse(sale).aggregate::<Sales>()?.revenue["Oslo"], Sum(12));
    let factor = &2;
    let doubled = source::lines(&b"1\n2\n"[..]).parse(|line: &str| line.parse().map(|n: i64| n * factor));
    assert_eq!(doubled.rows().aggregate::<Sum>()?, Sum(6));
    Ok(())
}
