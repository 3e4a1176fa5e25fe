use aggregate_report::{ColumnType, DateOrder, DecimalMark};
use serde_json::{Value, json};

use crate::*;

/// The type and the least value of a column.
fn read(cells: &[&str]) -> (Value, Value) {
    let column = &json(&report(column_of(cells)))["columns"][0];
    (column["type"].clone(), column["min"].clone())
}

#[test]
fn numbers() {
    let integers = [
        ("+13%", 13),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("12 345", 12345),
        ("1'000", 1000),
        ("12,34,567", 1234567),
        ("(5)", -5),
        ("5-", -5),
        ("\u{2212}5", -5),
        ("-$5", -5),
        ("5 €", 5),
        ("0", 0),
    ];
    for (cell, value) in integers {
        assert_eq!(read(&[cell]), (json!("integer"), json!(value)), "{cell}");
    }
    let floats = [
        ("1,5", 1.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        (".5", 0.5),
        ("1e3", 1e3),
        ("-1,5E-2", -0.015),
        ("0,123", 0.123),
        ("12.5 %", 12.5),
    ];
    for (cell, value) in floats {
        assert_eq!(read(&[cell]), (json!("float"), json!(value)), "{cell}");
    }
}

#[test]
fn what_only_looks_like_a_number_or_a_date_stays_text() {
    let long = "9".repeat(40);
    for cell in [
        "00001",
        "-01",
        "1.",
        "1,2,3",
        "12 34",
        "1.2.10",
        "10.0.0.1",
        "1e",
        "e5",
        "1e999",
        "1e-999",
        "inf",
        "--1",
        "0x1F",
        "- 3",
        &long,
        "2023-02-29",
        "1-2-10",
        "25:30",
        "2024-01-01T25:00",
        "May",
    ] {
        assert_eq!(read(&[cell]).0, "text", "{cell}");
    }
}

#[test]
fn dates_and_times() {
    for cell in [
        "2024-02-13",
        "2024/2/13",
        "13/02/2024",
        "2/13/24",
        "13.02.2024",
        "13.02.24",
        "13-02-2024",
        "13 Feb 2024",
        "13-FEB-24",
        "Tuesday, February 13th, 2024",
        "2024-Feb-13",
    ] {
        assert_eq!(read(&[cell]), (json!("date"), json!("2024-02-13")), "{cell}");
    }
    let times = [
        ("2024-02-13 09:05", "2024-02-13T09:05:00"),
        ("2/13/2024 12:05:01 AM", "2024-02-13T00:05:01"),
        ("Feb 13, 2024, 1:05 pm", "2024-02-13T13:05:00"),
        ("2024-02-13T09:05:01.000000007Z", "2024-02-13T09:05:01.000000007Z"),
        ("2024-02-13T01:00:00+05:30", "2024-02-12T19:30:00Z"),
        ("Tue, 13 Feb 2024 23:00:00 -0100", "2024-02-14T00:00:00Z"),
        ("9999-12-31 23:59:59", "9999-12-31T23:59:59"),
    ];
    for (cell, instant) in times {
        assert_eq!(read(&[cell]), (json!("datetime"), json!(instant)), "{cell}");
    }
}

#[test]
fn booleans_and_missing_cells() {
    let column =
        &json(&report(column_of(&["TRUE", "no", " true ", "NA", "null", "N/A"])))["columns"][0];
    assert_eq!((&column["type"], &column["missing"]), (&json!("boolean"), &json!(3)));
    assert_eq!(
        column["categories"],
        json!([{"value": "true", "count": 2}, {"value": "false", "count": 1}])
    );
    assert_eq!(read(&["NA", "NULL"]), (json!("empty"), Value::Null));
    assert_eq!(
        report_with("country\nNA\n", &options(|options| options.missing.clear())).columns[0]
            .missing,
        0
    );
}

#[test]
fn an_ambiguous_column_names_its_flag_and_the_flag_settles_it() {
    let input = "day,amount\n01/02/2024,\"1,234\"\n";
    let warnings = report(input).warnings();
    assert!(
        warnings[0].contains("ambiguous") && warnings[0].contains("--date-order dmy"),
        "{warnings:?}"
    );
    assert!(
        warnings[1].contains("ambiguous") && warnings[1].contains("--decimal comma"),
        "{warnings:?}"
    );

    let european = options(|options| {
        (options.date_order, options.decimal) =
            (Some(DateOrder::DayFirst), Some(DecimalMark::Comma))
    });
    let settled = report_with(input, &european);
    assert_eq!(figures(&settled), figures(&report("day,amount\n2024-02-01,1.234\n")));
    assert!(settled.warnings().is_empty());
    assert!(report("a;b\n1.234;x\n").warnings()[0].contains("ambiguous"));
}

#[test]
fn another_cell_or_another_column_settles_it_too() {
    let settled = report("a;b;c\n01/02/2024;1.234;0,5\n13/02/2024;2.000;1\n");
    assert_eq!(
        figures(&settled),
        figures(&report("a,b,c\n2024-02-01,1234,0.5\n2024-02-13,2000,1\n"))
    );
    assert!(settled.warnings().is_empty());
}

#[test]
fn a_late_cell_that_does_not_fit_is_named_and_kept() {
    for rows in [100, 60_000] {
        let input: String = (0..rows).map(|n| format!("{n},{n}\n")).collect();
        let input = format!("x,y\n{input}n.d.,1\n");
        let as_text = report(&input);
        assert_eq!(
            as_text.columns.iter().map(|column| column.column_type).collect::<Vec<_>>(),
            [ColumnType::Text, ColumnType::Integer]
        );
        assert_eq!(as_text.columns[0].missing, 0);
        assert!(
            as_text.warnings()[0].contains("\"n.d.\"") && as_text.warnings()[0].contains("--type")
        );

        let forced = report_with(
            &input,
            &options(|options| options.types = [("x".to_owned(), ColumnType::Integer)].into()),
        );
        assert_eq!(
            (forced.columns[0].unreadable, &json(&forced)["columns"][0]["max"]),
            (1, &json!(rows - 1))
        );
    }
}

#[test]
fn no_cell_panics() {
    use rand::{Rng, SeedableRng, seq::IndexedRandom};
    let pieces = [
        "0", "1", "12", "2024", "9999", "-", "+", "/", ".", ",", ":", " ", "T", "Z", "e", "é", "€",
        "%", "(", ")", "pm", "Feb", "e308",
    ];
    let mut rng = rand::rngs::SmallRng::seed_from_u64(3);
    let mut cell = || {
        (0..rng.random_range(1..10)).map(|_| *pieces.choose(&mut rng).unwrap()).collect::<String>()
    };
    let row: Vec<String> = (0..5000).map(|_| cell()).collect();
    let report = report_with(
        row.join("|"),
        &options(|options| {
            (options.header, options.delimiter) = (aggregate_report::Header::Absent, Some('|'))
        }),
    );
    assert!(report.columns.iter().any(|column| column.column_type == ColumnType::Float));
    assert!(!report.to_html().is_empty() && !report.to_text(40).is_empty());
}

#[test]
fn not_a_time_is_missing_among_dates_and_times_only() {
    for len in [3, 25_000] {
        let days = jiff::civil::date(1950, 1, 30).series(jiff::Span::new().days(1)).take(len);
        let input: String = days.map(|day| format!("{day}\nNaT\n")).collect();
        let found = report(format!("x\n{input}"));
        let x = column(&found, "x");
        assert_eq!([&x["type"], &x["min"]], ["date", "1950-01-30"]);
        assert_eq!([&x["missing"], &x["unreadable"]], [len, 0]);
        assert!(found.warnings().is_empty() && !x["frequent"].to_string().contains("NaT"));
        let warning = &report(format!("x\n{input}soon\n")).warnings()[0];
        assert!(warning.contains("1 of") && !warning.contains("NaT"), "{warning}");
    }
    assert_eq!(report(column_of(&["10:30", "NaT"])).columns[0].missing, 1);
    let literal = options(|options| options.missing.clear());
    for found in [
        report(column_of(&["NaT", "Nat"])),
        report(column_of(&["NaT", "NaT"])),
        report(column_of(&["NaT", "5"])),
        report("{\"x\": \"2024-01-01\"}\n{\"x\": \"NaT\"}"),
        report_with(column_of(&["2024-01-01", "NaT"]), &literal),
    ] {
        assert!(column(&found, "x")["type"] == "text" && found.columns[0].missing == 0);
    }
}
