//! A typed source reads what the report reads, and what is ambiguous is an error.

use aggregate::source::ReadErrorKind;
use aggregate::source::cell::{DateOrder, DecimalMark};
use jiff::civil::{Date, date};
use serde::Deserialize;

use crate::*;

#[derive(Debug, Clone, PartialEq, Deserialize)]
struct Price {
    city: String,
    price: Option<f64>,
}

#[test]
fn files_as_people_save_them() {
    let clean = "city,price\nKöln,1234.5\nUlm,\n";
    let utf_16: Vec<u8> = clean.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let texts = [
        &format!("\u{FEFF}{}", clean.replace('\n', "\r\n")),
        &clean.replace('\n', "\r"),
        &format!("Prices\n{clean}"),
        &format!("# a remark\n{clean}# another\n,\n"),
        "City;Price\nKöln;1.234,5\nUlm;N/A",
        "city\tprice\t\n\"Köln\"\t$1,234.50\t\nUlm\n",
    ];
    let expected = [
        Price { city: "Köln".into(), price: Some(1234.5) },
        Price { city: "Ulm".into(), price: None },
    ];
    for bytes in texts
        .map(str::as_bytes)
        .into_iter()
        .chain([&utf_16[..], b"city,price\nK\xf6ln,1234.5\nUlm,\n"])
    {
        assert_eq!(read::<Price>(bytes).unwrap(), expected);
        assert_eq!(
            source::csv(&file(bytes)).rows::<Price>().aggregate::<Vec<Price>>().unwrap(),
            expected
        );
    }
}

#[test]
fn what_is_ambiguous_names_its_option_and_the_option_settles_it() {
    fn check<T: DeserializeOwned + Clone + Send>(text: &str, option: &str) {
        let error = csv(text)
            .skip_bad_rows(&mut Default::default())
            .rows::<T>()
            .aggregate::<Vec<T>>()
            .err()
            .unwrap();
        assert!(
            error.kind() == ReadErrorKind::Ambiguous && error.to_string().contains(option),
            "{error}"
        );
    }
    let first_date = |source: Source<'_, Csv<'_, Reader<&[u8]>>>| {
        source.rows::<Date>().aggregate::<Vec<Date>>().unwrap()[0]
    };
    check::<Date>("d\n01/02/2024\n", ".date_order(");
    assert_eq!(
        first_date(csv("d\n01/02/2024\n").date_order(DateOrder::DayFirst)),
        date(2024, 2, 1)
    );
    check::<Date>("d\n23/05/17\n", ".date_order(");
    assert_eq!(
        first_date(csv("d\n23/05/17\n").date_order(DateOrder::YearFirst)),
        date(2023, 5, 17)
    );
    check::<Date>("d\n4/18/47\n", ".century(");
    assert_eq!(first_date(csv("d\n4/18/47\n").century(1900)), date(1947, 4, 18));

    for text in ["a\tb\n310.500\tx\n", "a;b\n310.500;x\n", "a,b\n\"310,500\",x\n"] {
        check::<f64>(text, ".decimal_mark(");
        check::<u32>(text, ".decimal_mark(");
    }
    let thousands = csv("a;b\n310.500;x\n").decimal_mark(DecimalMark::Comma);
    assert_eq!(thousands.rows::<u32>().aggregate(), Ok(vec![310_500_u32]));

    let stray = "a\tb\n\"x\t1\ny\"\t3\n";
    check::<String>(stray, ".no_quotes()");
    assert_eq!(
        csv(stray).no_quotes().rows::<String>().aggregate::<Vec<String>>().unwrap(),
        ["\"x", "y\""]
    );
    assert_eq!(
        csv(stray).doubled_quotes().rows::<String>().aggregate::<Vec<String>>().unwrap(),
        ["x\t1\ny"]
    );
    check::<(String, f64)>("Oslo,3.5\nLima,2\n", ".no_header()");
}

#[test]
fn other_cells_settle_a_column() {
    assert_eq!(read::<(f64, f64)>("a;b\n1.250;0,5\n"), Ok(vec![(1250.0, 0.5)]));
    assert_eq!(read::<(f64, String)>("a,b\n1.250,\"1,2\"\n").unwrap()[0].0, 1.25);
    assert_eq!(
        read::<(Date, Date)>("a,b\n01/02/2024,13/02/2024\n").unwrap()[0].0,
        date(2024, 2, 1)
    );

    // A file is searched as far as it takes. A reader cannot be.
    let late = format!("a;b\n{}13/02/2024;2,5\n", "01/02/2024;1.250\n".repeat(20_000));
    let rows: Vec<(Date, f64)> =
        source::csv(&file(&late)).rows::<(Date, f64)>().aggregate().unwrap();
    assert_eq!((rows[0], rows.len()), ((date(2024, 2, 1), 1250.0), 20_001));
    assert_eq!(read::<Date>(&late).unwrap_err().kind(), ReadErrorKind::Ambiguous);
}

#[test]
fn a_cell_against_its_columns_convention_is_not_misread() {
    let after =
        |first: &str, last: &str| format!("a;b\n{}{last};x\n", format!("{first};x\n").repeat(300));
    assert!(refusal::<f64>(&after("1,5", "2.5")).contains("decimal comma"));
    assert!(refusal::<f64>(&after("$1", "€1")).contains("has €"));
    assert!(refusal::<Date>(&after("13/02/2024", "02/13/2024")).contains(".date_order("));
    assert!(
        refusal::<f64>(&format!("a\n{}\"1,5\"\n", "1.250\n".repeat(300)))
            .contains(".decimal_mark(")
    );
    assert_eq!(
        csv("a,long name\n-999,1\n").missing(["-999"]).rows::<Option<i32>>().aggregate(),
        Ok(vec![None::<i32>])
    );
}

#[test]
fn the_caller_sees_what_was_detected() {
    let mut seen = Vec::new();
    let source = csv(b"Title\n\ncity;price\nK\xf6ln;1,5\n")
        .on_layout(|layout| seen.push(layout.to_string()));
    source.rows::<Price>().aggregate::<aggregate::Count>().unwrap();
    assert_eq!(
        seen,
        [
            "in.csv: windows-1252 (a guess), delimiter ';', header on line 3, a decimal comma in \"price\""
        ]
    );
}

#[test]
fn dates_that_skip_serde_equal_those_that_do_not() {
    use jiff::civil::{Date, date};
    let days = std::iter::successors(Some(date(1999, 12, 1)), |day| day.tomorrow().ok());
    let mut expected: Vec<(u8, Option<Date>)> = days.take(900).map(|day| (1, Some(day))).collect();
    let text: String = expected.iter().map(|(_, day)| format!("1,{}\n", day.unwrap())).collect();
    let text =
        format!("n,day\n{text}").replace("2001-05-05", "").replace("2001-06-06", " 2001-06-06");
    expected.iter_mut().find(|row| row.1 == Some(date(2001, 5, 5))).unwrap().1 = None;
    let read = |text: &str| {
        let input = aggregate::source::reader("days", text.as_bytes());
        aggregate::source::csv(input).rows::<(u8, Option<Date>)>().aggregate::<Vec<_>>()
    };
    assert_eq!(read(&text).unwrap(), expected);
    assert!(read(&text.replace("2001-02-28", "2001-02-29")).is_err());
}
