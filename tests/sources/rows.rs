//! Rows are ordinary serde types.

use std::borrow::Cow;
use std::collections::BTreeMap;

use aggregate::source::ReadErrorKind;
use aggregate::{fold, prelude::*};
use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer};

use crate::*;

#[derive(Deserialize)]
struct Sale<'a> {
    #[serde(borrow)]
    note: Cow<'a, str>,
    city: &'a str,
    cents: i64,
    rating: Option<u8>,
}

/// Public, with a private sample.
#[derive(Aggregate)]
#[aggregate(sample = Sale<'_>)]
pub struct Sales {
    #[aggregate(by = sample.city, of = sample.cents)]
    revenue: Mapped<String, Sum>,
    #[aggregate(of = sample.rating?)]
    rating: Mean,
    #[aggregate(of = sample.note)]
    notes: Vec<String>,
}

#[test]
fn a_row_borrows_the_columns_that_it_names() {
    let text = "City,unused,CENTS,rating,note\n Oslo ,?,500,4,\"a \"\"b\"\"\"\nOslo,,-200,NA,NA\n\"Lima\",1,7,1,\n";
    let sales: Sales = csv(text).aggregate().unwrap();
    assert_eq!((sales.revenue["Oslo"], sales.revenue["Lima"]), (Sum(300), Sum(7)));
    assert_eq!(
        (sales.rating.value(), sales.notes),
        (Some(2.5), vec!["a \"b\"".into(), "NA".into(), String::new()])
    );
}

#[test]
fn serde_attributes_keep_their_meaning() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Kind {
        Sun,
        #[serde(other)]
        Other,
    }
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Id(u16);

    /// It sees the cell as it is written, and nothing else.
    fn percent<'de, D: Deserializer<'de>>(cell: D) -> Result<f64, D::Error> {
        Ok(<&str>::deserialize(cell)?.strip_suffix('%').unwrap().parse::<f64>().unwrap() / 100.0)
    }

    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Row {
        #[serde(default, alias = "zz")]
        absent: u8,
        #[serde(rename = "Sky")]
        kind: Kind,
        #[serde(skip)]
        skipped: u8,
        #[serde(alias = "key", alias = "a")]
        id: Id,
        #[serde(deserialize_with = "percent")]
        share: f64,
        is_open: bool,
        grade: char,
    }
    let row = |kind, id, share, is_open| Row {
        absent: 0,
        kind,
        skipped: 0,
        id: Id(id),
        share,
        is_open,
        grade: 'é',
    };
    assert_eq!(
        read::<Row>("share,key,Sky,Is Open,grade\n50%,007,sun,Yes,é\n25%,8.0,fog,0,é\n").unwrap(),
        [row(Kind::Sun, 7, 0.5, true), row(Kind::Other, 8, 0.25, false)]
    );
}

#[test]
fn other_shapes_of_row() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Point {
        x: i8,
        y: f32,
    }
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Labelled {
        label: String,
        #[serde(flatten)]
        point: Point,
    }
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Either {
        Number(i64),
        Text(String),
    }
    let (text, point) = ("y,x,label\n0.1,2,a\n", Point { x: 2, y: 0.1 });
    assert_eq!(
        read::<Labelled>(text).unwrap(),
        [Labelled { label: "a".into(), point: point.clone() }]
    );
    assert_eq!(read::<(f64, u8)>(text).unwrap(), [(0.1, 2)]);
    assert_eq!(read::<f64>(text).unwrap(), [0.1]);
    assert_eq!(read::<BTreeMap<String, String>>(text).unwrap()[0]["label"], "a");
    assert_eq!(
        read::<Vec<Either>>("a,b\n1,01\n").unwrap(),
        [[Either::Number(1), Either::Text("01".into())]]
    );
    assert_eq!(
        csv("2,0.1\n").no_header().rows::<Point>().aggregate::<Vec<Point>>().unwrap(),
        [point]
    );
    assert!(refusal::<Point>("2,0.1\n").contains("`.no_header()`"));
}

#[test]
fn decimals_keep_every_digit() {
    let amounts =
        read::<(Decimal, Option<Decimal>)>("a;b\n1.234.567.890.123.456,78;NA\n(1.000);0,10\n")
            .unwrap();
    assert_eq!(format!("{amounts:?}"), "[(1234567890123456.78, None), (-1000, Some(0.10))]");
}

#[test]
fn dates_of_jiff_and_chrono_in_any_spelling() {
    use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};
    use jiff::{Timestamp, civil};
    fn shown<T: DeserializeOwned + Clone + Send + ToString>(cell: &str) -> String {
        read::<T>(&format!("when\n\"{cell}\"\n")).unwrap()[0].to_string()
    }
    for day in ["2024-02-13", "2024/2/13", "13.02.2024", "2/13/24", "13 Feb 2024", "20240213"] {
        assert_eq!([shown::<civil::Date>(day), shown::<NaiveDate>(day)], ["2024-02-13"; 2]);
        assert_eq!(shown::<NaiveDateTime>(day), "2024-02-13 00:00:00");
    }
    for time in
        ["2024-02-13T11:00+01:00", "13/Feb/2024:11:00:00 +0100", "Tue, 13 Feb 2024 11:00:00 +0100"]
    {
        assert_eq!(shown::<Timestamp>(time), "2024-02-13T10:00:00Z");
        assert_eq!(shown::<civil::DateTime>(time), "2024-02-13T10:00:00");
        assert_eq!(shown::<DateTime<Utc>>(time), "2024-02-13 10:00:00 UTC");
        assert_eq!(shown::<DateTime<FixedOffset>>(time), "2024-02-13 11:00:00 +01:00");
    }
    assert_eq!([shown::<civil::Time>("6:15 pm"), shown::<NaiveTime>("6:15 pm")], ["18:15:00"; 2]);
    assert_eq!(shown::<String>("13.02.2024"), "13.02.2024");
    assert!(refusal::<Timestamp>("when\n2024-02-13 10:00\n").contains("no offset"));
    assert!(
        refusal::<civil::Date>("when\n2023-02-29\n")
            .contains("line 2: column \"when\": cell \"2023-02-29\"")
    );
}

#[test]
fn a_missing_column_lists_those_that_are_there() {
    #[derive(Debug, Clone, Deserialize)]
    #[allow(dead_code)]
    struct Row {
        city: String,
        rating: Option<u8>,
    }
    let lacking = [
        ("town,rating\nOslo,1\n", "city"),
        ("town,rating\n", "city"),
        ("city,stars\nOslo,1\n", "rating"),
    ];
    for (text, column) in lacking {
        let error = csv(text)
            .skip_bad_rows(&mut Default::default())
            .rows::<Row>()
            .run(&fold::count())
            .unwrap_err();
        let first = &text[..4];
        assert_eq!(error.kind(), ReadErrorKind::MissingColumn);
        assert!(
            error
                .to_string()
                .starts_with(&format!("in.csv: there is no column {column:?}, only {first:?}, ")),
            "{error}"
        );
    }
    assert!(refusal::<Row>("city,rating,city\na,1,b\n").contains("\"city_1\" or \"city_3\""));
    assert!(refusal::<(u8, u8, u8)>("a,b\n1,2\n").contains("reads column 3"));
}

#[test]
fn built_in_aggregators_and_folds_take_an_owned_row() {
    let text = "city,cents\nOslo,5\nLima,7\nOslo,1\nRome,x\n";
    let sound = &text[..text.len() - 7];
    let totals: Mapped<String, Sum> = csv(sound).rows::<(String, i64)>().aggregate().unwrap();
    assert_eq!(totals["Oslo"], Sum(6));
    // These are done before the bad row.
    let cents = fold::sum().map_input(|row: &(String, i64)| row.1);
    assert_eq!(csv(text).rows().run(&cents.take(2)), Ok(12));
    assert_eq!(
        csv(text).rows().par_run(&fold::position(|row: &(String, i64)| row.1 == 7)),
        Ok(Some(1))
    );
}

#[test]
fn the_weather_file_gives_its_published_figures() {
    #[derive(Deserialize)]
    struct Day<'a> {
        date: jiff::civil::Date,
        precipitation: f64,
        temp_max: f64,
        weather: &'a str,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = Day<'_>)]
    struct Weather(
        #[aggregate(by = sample.date.year(), of = sample.precipitation)] Mapped<i16, Sum<f64>>,
        #[aggregate(of = sample.temp_max)] Variance,
        #[aggregate(of = sample.weather)] Frequencies<String>,
    );
    let Weather(rain, highs, kinds) = source::csv("data/seattle-weather.csv").aggregate().unwrap();
    assert_eq!(
        format!("{:.1?}", rain.finish().into_values().collect::<Vec<_>>()),
        "[1226.0, 828.0, 1232.8, 1139.2]"
    );
    assert_eq!(
        format!("{:.7} {:.7}", highs.mean().unwrap(), highs.sample_std_dev().unwrap()),
        "16.4390828 7.3497581"
    );
    assert_eq!((highs.count(), kinds.count("sun")), (1461, 714));
}

/// From the 257th row on, a column's cells are read ahead, by other code.
#[test]
fn cells_that_are_read_ahead_equal_their_plain_reading() {
    use rand::Rng;

    let mut rng = crate::common::rng(3);
    let mut cells = |n: u32| {
        let whole = rng.random::<i64>() >> (n % 64);
        let integer = match n % 9 {
            0 => String::new(),
            1 => format!("{:07}", whole % 1000),
            2 => format!("+{}", whole.unsigned_abs() / 2),
            _ => whole.to_string(),
        };
        let float = match n % 11 {
            0 => String::new(),
            1 => format!("{:e}", whole as f64),
            2 => "-0.0".to_owned(),
            _ => format!("{:.*}", n as usize % 13, whole as f64 / 977.0),
        };
        [integer, float, "é".repeat(n as usize % 5)]
    };
    let rows: Vec<[String; 3]> = (0..6000).map(&mut cells).collect();
    let bits = |float: Option<f64>| float.map(f64::to_bits);
    let expected: Vec<_> = rows
        .iter()
        .map(|[a, b, c]| {
            (a.parse::<i64>().ok(), bits(b.parse().ok().map(|b: f64| b + 0.0)), c.clone())
        })
        .collect();
    for (before, after, end) in
        [("", "", "\n"), ("", "", "\r\n"), ("\"", "\"", "\r\n"), (" ", " ", "\n")]
    {
        let line = |row: &[String; 3]| {
            row.clone().map(|cell| format!("{before}{cell}{after}")).join(",") + ",x" + end
        };
        let text = format!("a,b,c,d{end}") + &rows.iter().map(line).collect::<String>();
        let found = crate::read::<(Option<i64>, Option<f64>, String)>(&text).unwrap();
        assert!(
            found.into_iter().map(|(a, b, c)| (a, bits(b), c)).eq(expected.iter().cloned()),
            "{before:?} {end:?}"
        );
    }
}

#[test]
fn a_decimal_is_never_rounded() {
    let read = |cell: &str| {
        crate::read::<rust_decimal::Decimal>(&format!("x\n{cell}\n"))
            .map(|found| found[0].to_string())
    };
    assert_eq!(read("0.2500000000000000000000000000000").unwrap(), "0.25");
    assert!(
        read("0.25000000000000000000000000000001").unwrap_err().cause().contains("more digits")
    );
}
