//! A guess from the first rows is held to every row. Wherever an odd row stands, the outcome is the
//! same, or an error that names an option.

use jiff::civil::{Date, date};
use serde::Deserialize;

use crate::common::on_threads;
use crate::*;

#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Row {
    item: String,
    note: Option<String>,
    price: Option<f64>,
    day: Option<Date>,
}

fn row(item: &str, note: Option<&str>, price: Option<f64>, day: Option<Date>) -> Option<Row> {
    Some(Row { item: item.into(), note: note.map(Into::into), price, day })
}

const ROWS: usize = 2400;

/// Puts `odd` at the top, deep inside, round the edge of two threads and last, and gives each outcome.
fn outcomes(plain: &[u8], odd: &[u8]) -> Vec<(usize, Result<Vec<Row>, ReadError>)> {
    let header =
        if plain.contains(&b';') { "item;note;price;day\n" } else { "item,note,price,day\n" };
    let mut all = Vec::new();
    for place in [0, 150, 700, ROWS / 2 - 1, ROWS / 2, ROWS / 2 + 1, ROWS] {
        let text =
            [header.as_bytes(), &plain.repeat(place), odd, &plain.repeat(ROWS - place)].concat();
        let path = file(&text);
        on_threads(2, || {
            all.push((place, source::csv(&path).chunk_len(1000).rows::<Row>().aggregate()));
            all.push((place, csv(&text).chunk_len(1000).rows::<Row>().aggregate()));
        });
    }
    all
}

#[test]
fn an_odd_row_is_read_rightly_or_refused() {
    // Long, so that most of the file lies past the first block that is decoded.
    let (item, day) = (&"plain".repeat(20), Some(date(2024, 2, 1)));
    let cases: [(&str, _, &[u8], _); 11] = [
        (",,1,", row(item, None, Some(1.0), None), b"# checked\n", None),
        (",,1,", row(item, None, Some(1.0), None), b"# so,\"far\n", None),
        (
            ",,1,",
            row(item, None, Some(1.0), None),
            b"# 7,\"a\nb, c\",,\n",
            row("# 7", Some("a\nb, c"), None, None),
        ),
        (
            ",,1,",
            row(item, None, Some(1.0), None),
            b"b,\"say \\\"hi\\\", go\",,\n",
            row("b", Some("say \"hi\", go"), None, None),
        ),
        (
            ",,1,",
            row(item, None, Some(1.0), None),
            b"b,\"say \\\"hi\\\"\",,\n",
            row("b", Some("say \"hi\""), None, None),
        ),
        (",,1,", row(item, None, Some(1.0), None), b"caf\xe9,,,\n", row("café", None, None, None)),
        (
            ",,1,",
            row(item, None, Some(1.0), None),
            b"b,,\"2,5\",\n",
            row("b", None, Some(2.5), None),
        ),
        (
            ",,1.200,",
            row(item, None, Some(1200.0), None),
            b"b,,\"2,5\",\n",
            row("b", None, Some(2.5), None),
        ),
        (
            ";;1.200;",
            row(item, None, Some(1200.0), None),
            b"b;;2,5;\n",
            row("b", None, Some(2.5), None),
        ),
        (
            ";;1.200;",
            row(item, None, Some(1.2), None),
            b"b;;2.5;\n",
            row("b", None, Some(2.5), None),
        ),
        (
            ",,,01/02/2024",
            row(item, None, None, day),
            b"b,,,13/02/2024\n",
            row("b", None, None, Some(date(2024, 2, 13))),
        ),
    ];
    for (plain, plain_row, odd, odd_row) in cases {
        for (place, outcome) in outcomes(format!("{item}{plain}\n").as_bytes(), odd) {
            let mut expected = vec![plain_row.clone().unwrap(); ROWS];
            expected.splice(place..place, odd_row.clone());
            let case = format!("{:?} at {place}", String::from_utf8_lossy(odd));
            match outcome {
                Ok(rows) => assert!(rows == expected, "{case}"),
                Err(error) => assert!(place > 0 && error.cause().contains("`."), "{case}: {error}"),
            }
        }
    }
}

#[test]
fn rows_that_contradict_each_other_are_refused_wherever_they_stand() {
    let item = "plain".repeat(20);
    let cases: [(&[u8], &[u8]); 5] = [
        (b"caf\xe9,,,\n", "café,,,\n".as_bytes()),
        ("café,,,\n".as_bytes(), b"caf\xe9,,,\n"),
        (b";;1.200;\n", b"b;;2,5;\nb;;2,5;\nb;;2.5;\n"),
        (b",,,01/02/2024\n", b"b,,,13/02/2024\nb,,,02/13/2024\n"),
        (b",,,\n", b"b,\"say \"hi\", go\",,\n"),
    ];
    for (plain, odd) in cases {
        for (place, outcome) in outcomes(&[item.as_bytes(), plain].concat(), odd) {
            let error = outcome
                .map(drop)
                .expect_err(&format!("{:?} at {place}", String::from_utf8_lossy(odd)));
            assert!(error.cause().contains("`."), "{error}");
        }
    }
    // The search for a cell that settles a column ends long before the one that contradicts it.
    let far = "01/02/2024,1\n".repeat(20_000);
    let path = file(format!("day,n\n{far}13/02/2024,1\n{far}02/13/2024,1\n"));
    let error =
        on_threads(2, || source::csv(&path).rows::<Date>().aggregate::<Vec<Date>>()).unwrap_err();
    assert!(error.line() == Some(40_003) && error.cause().contains(".date_order("), "{error}");
}

#[test]
fn a_delimiter_at_the_end_of_each_row_is_no_sign_of_row_names() {
    #[derive(Clone, serde::Deserialize)]
    struct Day {
        temp: f64,
    }
    let days =
        crate::read::<Day>("\"day\";\"temp\"\n\"Mon\";\"9.8\";\n\"Tue\";\"11.2\";\n").unwrap();
    assert_eq!((days[0].temp, days[1].temp), (9.8, 11.2));
}

#[test]
fn with_no_header_a_skipped_row_does_not_set_the_width() {
    let rows = |text| {
        crate::csv(text)
            .no_header()
            .skip_rows(1)
            .rows::<Vec<String>>()
            .aggregate::<Vec<Vec<String>>>()
    };
    assert_eq!(rows("day,ppm\n2020-01,1.5,7,1\n").unwrap(), [["2020-01", "1.5", "7", "1"]]);
    assert_eq!(rows("a,b,c\n1,2\n").unwrap(), [["1", "2"]]);
    assert_eq!(rows("day,ppm\n"), Ok(vec![]));
}

#[test]
fn a_missing_word_does_not_make_the_first_row_a_header() {
    let rows = crate::csv("1,?\n2,4\n3,5\n").missing(["?"]).rows::<(u8, Option<u8>)>().aggregate();
    assert_eq!(rows, Ok(vec![(1, None), (2, Some(4)), (3, Some(5))]));
}
