//! Everyday files that are easy to misread, and whether a warning's advice works when it is followed.

use serde_json::json;

use crate::*;

/// The first warning's advice: the flags after its first "use", as a shell would pass them on.
#[track_caller]
fn advice(warnings: &str) -> String {
    let line = warnings.lines().next().expect("there is no warning");
    let flags = line.split_once("use --").unwrap_or_else(|| panic!("no advice in {line}")).1;
    format!("--{}", flags.split(';').next().unwrap().replace('"', ""))
}

/// The report with that advice taken, which then has no warning.
#[track_caller]
pub(crate) fn followed(input: &str) -> Value {
    let here = std::path::Path::new(".");
    let flags = advice(&command::run(here, "-f json", input).2);
    let (succeeded, output, warnings) = command::run(here, &format!("-f json {flags}"), input);
    assert!(succeeded && warnings.is_empty(), "{flags}: {warnings}");
    serde_json::from_str(&output).unwrap()
}

#[test]
fn placeholders_are_named_however_many_they_are() {
    for cells in ["-,-,-,4,8", "--,2,4,8,10", "?,\u{2014},.,4,8", "n.d.,2,4,8,10", "-,4%,8%"] {
        let input = column_of(&cells.split(',').collect::<Vec<_>>());
        assert_eq!(followed(&input)["columns"][0]["mean"], 6.0, "{cells}");
    }
    assert_eq!(followed("x\n-\n2024-01-05\n-\n")["columns"][0]["type"], "date");
    let many: String = (0..30_001).map(|n| format!("{n},a\n")).collect();
    assert_eq!(followed(&format!("x,y\n{many}-,a\n"))["columns"][0]["mean"], 15_000.0);
    // Words among few numbers are values.
    assert!(report("x\nred\nblue\nred\n7\n").warnings().is_empty());
    assert!(!report("x\n1\n2\n3\n4a\n").warnings()[0].contains("--missing"));
}

#[test]
fn a_code_that_was_taken_as_missing() {
    let input = "region,n\nEU,1\nNA,2\nAS,3\n,4\n";
    let found = &followed(input)["columns"][0];
    assert_eq!([&found["missing"], &found["distinct"]], [1, 3]);
    let grouped = options(|options| options.by = Some("n".into()));
    assert_eq!(report_with(input, &grouped).warnings().len(), 1);
    let confirmed = options(|options| options.missing.push("NA".into()));
    assert!(report_with(input, &confirmed).warnings().is_empty());
    for plain in ["state,n\nOH,1\n,2\nWA,3\n", "name,n\nAl,1\nNA,2\nBea,3\n", "a,n\nNA,1\nNA,2\n"] {
        assert!(report(plain).warnings().is_empty(), "{plain}");
    }
}

#[test]
fn years_of_two_digits_that_would_lie_in_the_future() {
    let found = &followed("born\n3/21/41\n9/30/66\n5/17/88\n2/14/09\n")["columns"][0];
    assert_eq!([&found["min"], &found["max"]], ["1941-03-21", "2009-02-14"]);
}

#[test]
fn the_firsts_of_months_settle_the_order() {
    for spell in [|m, y| format!("01/{m:02}/{y}"), |m, y| format!("{m}/1/{y}")] {
        let days = |years: u32| {
            let days: Vec<String> =
                (0..12 * years).map(|n| spell(n % 12 + 1, 2010 + n / 12)).collect();
            report(format!("day\n{}", days.join("\n")))
        };
        assert_eq!(
            (&column(&days(3), "day")["max"], days(3).warnings().len()),
            (&json!("2012-12-01"), 0)
        );
        assert!(days(1).warnings()[0].contains("ambiguous"));
    }
}

#[test]
fn dates_without_marks_are_read_on_request_however_many() {
    for len in [3, 25_000] {
        let days = jiff::civil::date(1950, 1, 30).series(jiff::Span::new().days(1)).take(len);
        let days: Vec<jiff::civil::Date> = days.collect();
        let input: String = days.iter().map(|day| day.strftime("%Y%m%d\n").to_string()).collect();
        let input = format!("day\n{input}");
        assert!(report(&input).columns[0].notes[0].ends_with("use --type \"day\"=date"));
        let as_dates =
            options(|options| options.types = [("day".into(), "date".parse().unwrap())].into());
        let found = column(&report_with(input + "20231301\n2025-01-01\n", &as_dates), "day");
        assert_eq!([&found["min"], &found["max"]], ["1950-01-30", "2025-01-01"]);
        assert!(
            found["unreadable"] == 1 && found["warnings"][0].as_str().unwrap().contains("20231301")
        );
    }
}

#[test]
fn amounts_with_the_code_of_a_currency() {
    for input in ["a,x\np,\"1,000.50 NOK\"\nq,-0.50 NOK\n", "a;x\np;EUR 1.000,5\nq;EUR -0,5\n"] {
        assert_eq!(followed(input)["columns"][1]["mean"], 500.0);
    }
    let as_numbers =
        options(|options| options.types = [("x".into(), "float".parse().unwrap())].into());
    let warnings =
        report_with("a,x\np,5 USD\nq,6 CHF\nr,7 USD\n", &as_numbers).warnings().join("\n");
    assert!(
        warnings.contains("1 of 3 cells have CHF") && warnings.contains("2 of 3 cells have USD"),
        "{warnings}"
    );
}

#[test]
fn rows_of_labels_and_notes_above_the_header() {
    let table = "1,2.5\n2,3.5\n3,6\n";
    for start in [
        "day,depth\n,m\n",
        "day,depth\nThe day,How deep?\n\n\"two\nlines\",{id}\n",
        "site,lat,lon\nA,5.5,6.5\nday,depth\n",
    ] {
        let found = followed(&format!("{start}{table}"));
        assert_eq!(
            (&found["rows"], &found["columns"][1]["name"]),
            (&json!(3), &json!("depth")),
            "{start}"
        );
        assert_eq!(found["columns"][1]["mean"], 4.0);
    }
    assert!(report(format!("day,depth\nNA,NA\n{table}")).warnings().is_empty());
}

#[test]
fn tables_with_no_header_or_a_short_one() {
    assert_eq!(report("pear,A,3\nfig,B,5\nplum,A,9\n").rows, 3);
    let named = report("in,out\nmon,1,2\ntue,3,6\n");
    assert_eq!(
        (names(&named), &column(&named, "out")["mean"]),
        (vec!["column_1", "in", "out"], &json!(4.0))
    );
    assert!(named.warnings()[0].contains("one cell more"));
}

#[test]
fn numbers_set_in_columns_with_spaces() {
    assert_eq!(report("   2\n   4\n   9\n").first_rows, [["2"], ["4"], ["9"]]);
    assert_eq!(report("  1  2\n  3  4\n").first_rows, [["1", "2"], ["3", "4"]]);
    let titled = report("Station 4\nheight 12 m\n 1  10.5\n 2   9.5\n 3  13.0\n");
    assert_eq!((titled.rows, &column(&titled, "column_2")["mean"]), (3, &json!(11.0)));
    assert!(titled.warnings()[0].contains("skipped as a title"));
    assert_eq!(names(&report("phone\n555 123 4567\n555 765 4321\n")), ["phone"]);
}

#[test]
fn a_first_row_of_text_that_comes_again_may_be_data() {
    for input in [
        "red,small\nblue,large\nred,large\nblue,small\nred,small\n",
        "Al,yes\nBo,no\nCy,yes\nDi,no\nEd,no\n",
        "red\nblue\nred\nblue\ngreen\n",
    ] {
        assert_eq!(followed(input)["rows"], 5, "{input}");
        let confirmed = command::run(std::path::Path::new("."), "-f json --header-line 1", input);
        assert_eq!(confirmed.2, "");
    }
    for headed in ["name,size\nname,4\nage,8\n", "colour,size\nred,small\nred,small\n"] {
        assert!(report(headed).warnings().is_empty(), "{headed}");
    }
}

#[test]
fn a_repeated_header_or_a_row_of_totals_is_called_that() {
    let years = "year,n\n2020,1\n2021,2\n2022,4\n2023,4\n";
    let many: String = (0..30_000).map(|n| format!("{n},a\n")).collect();
    for (input, row) in [
        ("city,n\nA,1\nB,2\ncity,n\nD,5\n".to_owned(), "header seems to be repeated"),
        (format!("n,x\n{many}n,x\n{many}"), "header seems to be repeated"),
        ("city,land\nA,x\ncity,land\nB,y\n".to_owned(), "header is repeated"),
        (format!("{years}Total,10\n"), "row of totals"),
        (format!("{years}Yhteensä,11\n"), "row of totals"),
        (format!("n,x\n{many}Grand total:,\n"), "row of totals"),
    ] {
        let warnings = report(&input).warnings();
        let says_so = |warning: &String| warning.contains(row) && !warning.contains("--missing");
        assert!(warnings.len() == 1 && says_so(&warnings[0]), "{warnings:?}");
    }
    assert!(report(format!("{years}unknown,3\n")).warnings()[0].contains("--missing"));
}
