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
