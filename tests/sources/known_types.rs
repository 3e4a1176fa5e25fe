//! Other spellings are converted for the types that we list. Any other gets the cell as it is written.

use std::fmt::{self, Debug};

use rust_decimal::Decimal;
use serde::de::{Deserialize, Deserializer, Error, Visitor};
use serde_with::{DefaultOnError, DisplayFromStr, NoneAsEmptyString, serde_as};

use crate::*;

/// One quoted cell, often enough to be read ahead too.
fn cell<T: DeserializeOwned + Clone + Send + Debug>(text: &str) -> Result<String, ReadError> {
    let rows = read::<(T, u8)>(&format!("first,n\n{}", format!("\"{text}\",1\n").repeat(300)))?;
    assert_eq!(format!("{:?}", rows[0]), format!("{:?}", rows[299]));
    Ok(format!("{:?}", rows[0].0))
}

macro_rules! check {
    ($($type:ty: $text:expr => $expected:expr;)*) => {$(
        assert_eq!(cell::<$type>($text).as_deref(), Ok($expected), "{}", stringify!($type));
    )*};
}

#[test]
fn each_listed_type_is_known() {
    let (day, zoned) = ("13.02.2024", "13 Feb 2024 11:00 +0100");
    check! {
        jiff::civil::Date: day => "2024-02-13";
        jiff::civil::Time: "6:15 pm" => "18:15:00";
        jiff::civil::DateTime: zoned => "2024-02-13T10:00:00";
        jiff::Timestamp: zoned => "2024-02-13T10:00:00Z";
        chrono::NaiveDate: day => "2024-02-13";
        chrono::NaiveTime: "6:15 pm" => "18:15:00";
        chrono::NaiveDateTime: zoned => "2024-02-13T10:00:00";
        chrono::DateTime<chrono::FixedOffset>: zoned => "2024-02-13T11:00:00+01:00";
        time::Date: day => "2024-02-13";
        time::Time: "6:15 pm" => "18:15:00.0";
        time::PrimitiveDateTime: zoned => "2024-02-13 10:00:00.0";
        time::UtcDateTime: zoned => "2024-02-13 10:00:00.0 +00";
        time::OffsetDateTime: zoned => "2024-02-13 11:00:00.0 +01:00:00";
        Decimal: "(1,234.50)" => "-1234.50";
        serde_json::Value: "NA" => "Null";
    }
    assert_eq!(read::<bigdecimal::BigDecimal>("x\n$1.10\n").unwrap()[0].to_string(), "1.10");

    #[derive(Debug, Clone, serde::Deserialize)]
    struct Formats {
        #[serde(with = "time::serde::rfc2822")]
        mail: time::OffsetDateTime,
        #[serde(with = "time::serde::iso8601::option")]
        iso: Option<time::OffsetDateTime>,
    }
    let row = &read::<Formats>(&format!("mail,iso\n{zoned},{zoned}\n")).unwrap()[0];
    assert_eq!((row.mail.hour(), row.iso), (11, Some(row.mail)));
}

#[test]
fn further_spellings_are_read_exactly_or_refused() {
    check! {
        chrono::NaiveDate: "2024-01-15 00:00:00" => "2024-01-15";
        time::Date: "2024-01-15T00:00:00+01:00" => "2024-01-15";
        jiff::civil::Date: "2023.03.14." => "2023-03-14";
        chrono::NaiveDate: "14. 3. 2023" => "2023-03-14";
        jiff::civil::Date: "20231230" => "2023-12-30";
        chrono::NaiveDate: "20231230" => "2023-12-30";
        time::Date: "20231230" => "2023-12-30";
        Option<jiff::civil::Date>: "NaT" => "None";
        Option<chrono::DateTime<chrono::Utc>>: "NaT" => "None";
        Option<String>: "NaT" => "Some(\"NaT\")";
        chrono::NaiveDateTime: "2016-12-31 23:59:60" => "2016-12-31T23:59:60";
        jiff::Timestamp: "1900-01-01T00:19:32+00:19:32" => "1900-01-01T00:00:00Z";
        chrono::NaiveDateTime: "1900-01-01T00:19:32+00:19:32" => "1900-01-01T00:00:00";
        i64: "1e15" => "1000000000000000";
        u64: "1.8446744073709551615e19" => "18446744073709551615";
        u8: "0x1f" => "31";
        Decimal: "1.5e-3" => "0.0015";
    }
    let refusals = [
        (cell::<chrono::NaiveDate>("2024-01-15 10:00"), "time of day"),
        (cell::<jiff::civil::Date>("45306"), "spreadsheet's serial number"),
        (cell::<chrono::NaiveDateTime>("45306.5"), "spreadsheet's serial number"),
        (cell::<chrono::DateTime<chrono::Utc>>("1900-01-01T00:19:32+00:19:32"), ""),
        (cell::<jiff::SignedDuration>("6:15 pm"), ""),
        (cell::<i64>("1.0000000000000000001e3"), "whole number"),
        (cell::<Decimal>("1.2345678901234567890123456789012e2"), "more digits"),
        (cell::<Decimal>("1e-30"), "more digits"),
    ];
    for (outcome, cause) in refusals {
        let error = outcome.unwrap_err();
        assert!(error.cause().contains(cause) && error.column() == Some("first"), "{error}");
    }
}

/// Takes digits with any punctuation, and so many texts that are dates or numbers too. It panics on
/// a text that no test has in its file.
#[derive(Debug, Clone)]
struct Own<const ASKS_FOR_ANY: bool>(#[allow(dead_code)] String);

impl<const ASKS_FOR_ANY: bool> Visitor<'_> for Own<ASKS_FOR_ANY> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("digits")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self, E> {
        assert!(OWN_CELLS.contains(&text), "{text:?} is not in the file");
        Ok(Self(text.to_owned()))
    }
}

impl<'de, const ASKS_FOR_ANY: bool> Deserialize<'de> for Own<ASKS_FOR_ANY> {
    fn deserialize<D: Deserializer<'de>>(cell: D) -> Result<Self, D::Error> {
        let visitor = Self(String::new());
        if ASKS_FOR_ANY { cell.deserialize_any(visitor) } else { cell.deserialize_str(visitor) }
    }
}

const OWN_CELLS: [&str; 10] =
    ["3:45", "45:10", "+4930123456", "(555)", "2024-02", "10 200 300", "007", "1,5", "NA", ""];

#[test]
fn a_users_type_gets_the_cell_as_it_is_written() {
    for text in OWN_CELLS {
        let expected = Ok(format!("Own({text:?})"));
        assert_eq!(
            (cell::<Own<false>>(text), cell::<Own<true>>(text)),
            (expected.clone(), expected)
        );
    }
}

#[test]
fn adaptors_decide_for_themselves() {
    #[serde_as]
    #[derive(Debug, Clone, PartialEq, serde::Deserialize)]
    struct Row {
        #[serde_as(as = "NoneAsEmptyString")]
        a: Option<f64>,
        #[serde_as(as = "DisplayFromStr")]
        b: std::net::Ipv4Addr,
        #[serde_as(as = "DefaultOnError")]
        c: u8,
    }
    let row = |a, c| Row { a, b: [1, 2, 3, 4].into(), c };
    assert_eq!(
        read("a,b,c\n,1.2.3.4,007\n2.5,1.2.3.4,x\n"),
        Ok(vec![row(None, 7), row(Some(2.5), 0)])
    );

    #[derive(Debug, Clone, serde::Deserialize)]
    #[serde(untagged)]
    #[allow(dead_code)]
    enum Either {
        Number(f64),
        Text(String),
    }
    check! {
        Either: "1,5" => "Number(1.5)";
        Either: "(555)" => "Text(\"(555)\")";
        Either: "10 200 300" => "Text(\"10 200 300\")";
    }
}

#[test]
fn a_duration_of_std_names_a_type_that_reads_the_cell() {
    let text = "lap\n01:16:00\n";
    assert!(crate::refusal::<(std::time::Duration,)>(text).contains("jiff::SignedDuration"));
    assert_eq!(
        crate::read::<(jiff::SignedDuration,)>(text),
        Ok(vec![(jiff::SignedDuration::from_mins(76),)])
    );
}

#[test]
fn a_decimal_in_json_may_have_escapes() {
    let lines =
        aggregate::source::json_lines(aggregate::source::reader("in", &br#""\u0031.5""#[..]));
    assert_eq!(
        lines.rows::<rust_decimal::Decimal>().aggregate(),
        Ok(vec![rust_decimal::Decimal::new(15, 1)])
    );
}
