//! What deserves a look, and the figures that go with it.

use serde_json::json;

use crate::*;

#[track_caller]
fn findings(cells: &[&str]) -> String {
    let input = cells.iter().fold("x,y\n".to_owned(), |text, cell| format!("{text}{cell},1\n"));
    let column = &report(input).columns[0];
    [&column.findings[..], &column.warnings].concat().join("; ")
}

#[test]
fn each_is_pointed_out_and_an_ordinary_column_has_none() {
    let cases: [(&[&str], &str); 8] = [
        (&["", "", "", "1", "2"], "mostly missing: 3 of 5"),
        (&["a", "a", "a"], "constant"),
        (&["a", "b", "c", "d", "e"], "all different"),
        (&["kg", "1", "2", "2", "4", "5", "5", "7"], "\"kg\""),
        (&["1", "2", "2", "4", "5", "5", "7", "Total"], "\"Total\""),
        (&["1", "2", "2", "4", "9"], "row of totals"),
        (&["Paris", "paris", "Rome", "Rome"], "differ only in case"),
        (&["caf\u{e9}", "cafe\u{301}", "tea", "tea"], "u{301}"),
    ];
    for (cells, finding) in cases {
        assert!(findings(cells).contains(finding), "{cells:?}: {}", findings(cells));
    }
    for cells in [
        &["a", "b", "a", "", "c"],
        &["1.5", "2.5", "3.25", "4.5", "5.5"],
        &["0", "1", "1", "0", "0"],
    ] {
        assert_eq!(findings(cells), "");
    }
}

#[test]
fn totals_and_lengths_are_the_naive_ones_on_both_sides_of_the_limit() {
    for len in [300_i64, 30_000] {
        let numbers: Vec<i64> =
            (0..len).map(|n| if n % 7 == 0 { 0 } else { n * 37 - 1000 }).collect();
        let words: Vec<String> = numbers.iter().map(|n| format!("é{n}")).collect();
        let rows =
            numbers.iter().zip(&words).map(|(n, word)| format!("{n},{},{word}\n", *n as f64 / 4.0));
        let report = json(&report(format!("n,x,word\n{}", rows.collect::<String>())));
        let [n, x, word] = [0, 1, 2].map(|place| &report["columns"][place]);

        let (sum, zeros) =
            (numbers.iter().sum::<i64>(), numbers.iter().filter(|n| **n == 0).count());
        assert_eq!(
            [&n["sum"], &n["zeros"], &x["sum"], &x["zeros"]],
            [&json!(sum), &json!(zeros), &json!(sum as f64 / 4.0), &json!(zeros)]
        );
        let lengths = || words.iter().map(|word| word.chars().count());
        assert_eq!(
            [&word["lengths"]["min"], &word["lengths"]["max"]],
            [&json!(lengths().min()), &json!(lengths().max())]
        );
        assert_near(&word["lengths"]["mean"], lengths().sum::<usize>() as f64 / len as f64, 1e-12);

        assert_eq!(word["frequent"].is_null(), len < 10_000);
        if let Some(frequent) = word["frequent"].as_array() {
            let [least, most] =
                ["at_least", "at_most"].map(|bound| frequent[0][bound].as_u64().unwrap() as usize);
            assert_eq!((frequent.len(), &frequent[0]["value"]), (1, &json!("é0")));
            assert!((least..=most).contains(&zeros), "{frequent:?}");
        }
    }
}
