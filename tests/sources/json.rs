use aggregate::prelude::*;
use aggregate::source::BadRows;
use rust_decimal::Decimal;

use crate::common::on_threads;
use crate::*;

#[derive(serde::Deserialize)]
struct Order<'a> {
    city: &'a str,
    #[serde(borrow, default)]
    tags: Vec<&'a str>,
    amount: Option<Decimal>,
}

#[derive(Debug, Aggregate)]
#[aggregate(sample = Order<'_>)]
struct Orders(
    #[aggregate(by = sample.city, of = sample.amount?)] Mapped<String, Sum<Decimal>>,
    #[aggregate(each = sample.tags)] Vec<String>,
);

#[test]
fn strings_with_escapes_are_borrowed_and_decimals_are_whole() {
    let text = "\u{FEFF}{\"city\": \"K\\u00f6ln\", \"amount\": 1234567890123456.78, \"tags\": [\"a\\\"b\"]}\r\n\n\
                {\"other\": {}, \"amount\": \"0.01\", \"city\": \"Köln\"}\n{\"city\": \"Ulm\", \"amount\": null}";
    let Orders(amounts, tags) = source::json_lines(&file(text)).aggregate().unwrap();
    assert_eq!(
        (amounts["Köln"].to_string(), amounts.len(), tags),
        ("1234567890123456.79".into(), 1, vec!["a\"b".into()])
    );
}

#[test]
fn bad_lines_have_their_place_on_any_thread() {
    let good: String =
        (0..20_000).map(|n| format!("{{\"city\": \"a\", \"tags\": [\"{n}\"]}}\n")).collect();
    let faults = [
        ("{\"tags\": [], \"city\": 5}", "column \"city\": cell \"5\": invalid type: integer"),
        ("{\"town\": \"a\"}", "missing field `city`; the line has [\"town\"]"),
        ("{\"city\": \"a\"", "one whole JSON value"),
        ("{\"city\": \"a\"} {}", "trailing characters"),
    ];
    for (bad, cause) in faults {
        let (path, mut skipped) = (file(format!("{good}{bad}\n{bad}\n")), BadRows::default());
        let error = on_threads(3, || source::json_lines(&path).aggregate::<Orders>().unwrap_err());
        assert!(error.line() == Some(20_001) && error.to_string().contains(cause), "{error}");
        let Orders(_, tags) =
            source::json_lines(&path).skip_bad_rows(&mut skipped).aggregate().unwrap();
        assert!(skipped.count() == 2 && tags.into_iter().eq((0..20_000).map(|n| n.to_string())));
    }
}

fn lines<T: DeserializeOwned + Clone + Send>(text: &str) -> Result<Vec<T>, ReadError> {
    let source = source::json_lines(source::reader("in", text.as_bytes()));
    source.rows::<T>().aggregate()
}

#[test]
fn a_decimal_has_every_digit_or_is_refused() {
    assert_eq!(
        format!("{:?}", lines::<Decimal>("1.50\n\"2e-3\"\n1E2").unwrap()),
        "[1.50, 0.002, 100]"
    );
    let long = "0.12345678901234567890123456789012";
    for text in [long, &format!("\"{long}\""), &format!("{long}e1"), "1e-29", "1e29"] {
        assert!(lines::<Decimal>(text).unwrap_err().cause().contains("more digits"), "{text}");
    }
    assert_eq!(lines::<bigdecimal::BigDecimal>(long).unwrap()[0].to_string(), long);

    // Where serde buffers a row, a string keeps the digits that a number loses.
    #[derive(Clone, serde::Deserialize)]
    #[serde(tag = "type")]
    enum Event {
        Paid { amount: Decimal },
    }
    let Event::Paid { amount } =
        lines(r#"{"type": "Paid", "amount": "1234567890123456.78"}"#).unwrap()[0];
    assert_eq!(amount.to_string(), "1234567890123456.78");
}

#[test]
fn an_array_and_a_nan_are_called_what_they_are() {
    type Object = std::collections::BTreeMap<String, f64>;
    for text in
        ["[\n  {\"a\": 1},\n  {\"a\": 2}\n]\n", "[{\"a\":1},{\"a\":2}]", "[{\"a\":1},\n{\"a\":2}]"]
    {
        for error in [lines::<Object>(text).unwrap_err(), read::<Object>(text).unwrap_err()] {
            assert!(
                error.cause().contains("JSON array") && error.cause().contains("jq"),
                "{error}"
            );
            assert_eq!(error.kind(), source::ReadErrorKind::Malformed);
        }
    }
    assert_eq!(lines::<Vec<Object>>("[{\"a\":1},{\"a\":2}]\n").unwrap()[0].len(), 2);
    for word in ["NaN", "-Infinity", "Infinity", "nan"] {
        let error = lines::<Object>(&format!("{{\"a\": 1, \"b\": {word}}}")).unwrap_err();
        assert_eq!((error.column(), error.cell()), (Some("b"), Some(word)), "{error}");
        assert!(error.cause().contains("no NaN"));
    }
}

#[test]
fn a_key_with_an_escape_is_borrowed() {
    type Counts<'a> = std::collections::BTreeMap<&'a str, u8>;
    #[derive(serde::Deserialize)]
    struct Row<'a> {
        #[serde(borrow)]
        tags: Counts<'a>,
        #[serde(borrow, flatten)]
        rest: Counts<'a>,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = Row<'_>)]
    struct Keys(
        #[aggregate(each = sample.tags.keys().chain(sample.rest.keys()).copied())] Vec<String>,
    );

    let keys: Keys =
        source::json_lines(&file(r#"{"tags": {"\u00e9": 1}, "a\"b": 2}"#)).aggregate().unwrap();
    assert_eq!(keys.0, ["é", "a\"b"]);
}

#[test]
fn numbered_rows_count_blank_and_skipped_lines() {
    let line = |n: u64| match n % 7 {
        0 => "\n".to_owned(),
        3 => "bad\n".to_owned(),
        _ => format!("{n}\n"),
    };
    let (text, mut skipped) = ((1..70_000).map(line).collect::<String>(), BadRows::default());
    let source = source::json_lines(source::reader("in", text.as_bytes()));
    let rows: Vec<(u64, u64)> =
        source.skip_bad_rows(&mut skipped).numbered_rows().map(Result::unwrap).collect();
    assert!(rows.len() == 50_000 && rows.iter().all(|(line, written)| line == written));
}
