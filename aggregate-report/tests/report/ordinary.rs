//! Files that people really have, and that are easy to misread.

use aggregate_report::{ColumnType, DateOrder};
use serde_json::json;

use crate::*;

/// The type, the least and the greatest value of each column.
fn ranges(report: &Report) -> Value {
    let range = |column: &Value| json!([column["type"], column["min"], column["max"]]);
    json(report)["columns"].as_array().unwrap().iter().map(range).collect()
}

fn names(report: &Report) -> Vec<&str> {
    report.columns.iter().map(|column| column.name.as_str()).collect()
}

#[track_caller]
fn assert_warns(input: &str, words: &str) {
    let warnings = report(input).warnings().join("\n");
    assert!(warnings.contains(words), "{input:?}: {warnings}");
}

#[test]
fn cells() {
    let cases = [
        ("kg,doors\n3.125,\"1,2\"\n4.500,\"3,4\"\n", json!(["float", 3.125, 4.5])),
        ("x\n0.5\nInf\n-infinity\n", json!(["float", "-inf", "inf"])),
        ("x\n+ €7.50\n- €2\n", json!(["float", -2.0, 7.5])),
        ("x\n4.\n0.5\n", json!(["float", 0.5, 4.0])),
        ("x\n2023-11\nJan 2024\n12/2023\n", json!(["month", "2023-11", "2024-01"])),
        ("x\n7:05\n11:30:01 pm\n", json!(["time", "07:05:00", "23:30:01"])),
        (
            "x\n2016-12-31T23:59:60Z\n",
            json!(["datetime", "2016-12-31T23:59:59Z", "2016-12-31T23:59:59Z"]),
        ),
    ];
    for (input, range) in cases {
        assert_eq!(
            (&ranges(&report(input))[0], report(input).warnings()),
            (&range, vec![]),
            "{input}"
        );
    }
    for cell in [
        "05/Mar/2021:09:00:00 +0100",
        "Fri, 5 Mar 2021 03:00:00 EST",
        "Fri Mar  5 08:00:00 2021",
        "20210305T080000Z",
        "2021-03-05T09:00:00+01:00[Europe/Paris]",
    ] {
        assert!(
            ranges(&report(column_of(&[cell])))[0][1]
                .as_str()
                .unwrap()
                .starts_with("2021-03-05T08:00:00"),
            "{cell}"
        );
    }
}

#[test]
fn doubts_name_their_flags() {
    assert_warns("born\n4/18/47\n2/27/91\n", "--century");
    assert_warns("day\n23/05/17\n23/06/19\n", "--date-order ymd");
    assert_warns("day\n99-05-17\n98-06-19\n", "--date-order ymd");
    assert_warns("a\tb\nx\t310.500\ny\t70\n", "--decimal");
    assert_warns("a\tb\n\"x\t1\ny\t2\nz\"\t3\n", "--no-quotes");
    assert_warns("name,age,,\nx,y,z,w\nb,1,2,3\nc,1,2,3\n", "--header-line");
}

#[test]
fn short_years_follow_their_options_in_columns_of_any_size() {
    let chosen = options(|options| {
        (options.date_order, options.century) = (Some(DateOrder::YearFirst), Some(1900))
    });
    for years in [1, 40] {
        let days = (0..years * 336)
            .map(|n| format!("{}/{:02}/{:02}\n", 20 + n / 336, n / 28 % 12 + 1, n % 28 + 1));
        let input = format!("day\n{}", days.collect::<String>());
        let report = report_with(&input, &chosen);
        assert_eq!(
            ranges(&report)[0],
            json!(["date", "1920-01-01", format!("19{}-12-28", 19 + years)])
        );
        assert_eq!(
            (report.columns[0].estimated.is_empty(), report.warnings()),
            (years == 1, vec![])
        );
    }
}

#[test]
fn no_warning_recommends_dropping_cells() {
    let input = "hour\n09\n10\n14\n";
    assert_warns(input, "--type \"hour\"=integer");
    let typed = report_with(
        input,
        &options(|options| options.types = [("hour".into(), ColumnType::Integer)].into()),
    );
    assert_eq!(
        (typed.columns[0].unreadable, &json(&typed)["columns"][0]["mean"], typed.warnings()),
        (0, &json!(11.0), vec![])
    );
    assert!(!report("x\n1\n2\n3 kg\n").warnings()[0].contains("use --"));
}

#[test]
fn layouts() {
    let many: String = (0..3000).map(|n| format!("# remark {n}, \"so far\n")).collect();
    let cases: [(&str, &[&str], u64); 15] = [
        (&format!("{many}a,b\n1,2\n"), &["a", "b"], 1),
        ("# by us, in May, 2021\nyear,v\n2001,1.5\n2002,2\n", &["year", "v"], 2),
        ("# by us,2021\nyear,v\n2001,1.5\n2002,2\n", &["year", "v"], 2),
        ("a,b\n# checked\n1,2\n#again\n3,4\n", &["a", "b"], 2),
        ("colour,n\n#ff0000,3\n#1,3\n", &["colour", "n"], 2),
        ("##meta\n#id,n\n1,2\n", &["#id", "n"], 1),
        ("# of rooms,price\n1,2\n3,4\n", &["# of rooms", "price"], 2),
        ("id mark\n1 250\n2 350\n", &["id", "mark"], 2),
        ("  id  mark\n   1  ab\n  20   c\n", &["id", "mark"], 2),
        ("full name\nAnn Lee\nBo Li\n", &["full name"], 2),
        ("\"x\" \"y\"\n\"1\" 0.5 \"a b\"\n\"2\" 1.5 \"c\"\n", &["column_1", "x", "y"], 2),
        ("place\nLima\nBath, UK\nYork, UK\nUlm, DE\n", &["place"], 4),
        ("name,age,,\nx,y,z,w\nb,1,2,3\nc,1,2,3\n", &["name", "age", "column_3", "column_4"], 3),
        ("n,size\n1,\"3\\\", long\"\n2,\"x\"\n", &["n", "size"], 2),
        ("{\"b\": 1, \"a\": \"x\"}\n{\"a\": null, \"c\": [1]}\n", &["b", "a", "c"], 2),
    ];
    for (input, columns, rows) in cases {
        let report = report(input);
        assert_eq!(
            (names(&report).as_slice(), report.rows),
            (columns, rows),
            "{:?}",
            &input[input.len().saturating_sub(80)..]
        );
    }
    assert!(report(cases[0].0).to_text(200).contains("3,000 comment lines skipped"));
    assert_eq!(report(cases[13].0).first_rows[0][1], "3\", long");
}

#[test]
fn encodings_and_compression() {
    let text = "商品,数\nりんご,1\nバナナ,2\nみかん,3\n";
    let japanese = encoding_rs::SHIFT_JIS.encode(text).0;
    assert_eq!(names(&report(&japanese))[0], "商品");
    let labelled = [
        ("cp932", &japanese[..]),
        ("Shift-JIS", &japanese),
        ("utf-8-sig", text.as_bytes()),
        ("UTF_8", text.as_bytes()),
    ];
    for (label, bytes) in labelled {
        assert_eq!(
            names(&report_with(bytes, &options(|options| options.encoding = Some(label.into()))))
                [0],
            "商品"
        );
    }
    assert_eq!(
        names(&report_with(
            b"caf\xe9\n1\n",
            &options(|options| options.encoding = Some("Latin-1".into()))
        )),
        ["café"]
    );

    for text in [text, "{\"a\": 1}\n{\"a\": 2}\n"] {
        let gzip = flate2::read::GzEncoder::new(text.as_bytes(), flate2::Compression::fast());
        let unpacked =
            Profile::read("input", gzip, &Options::default()).unwrap().report(&Options::default());
        assert_eq!(unpacked.unwrap(), report(text));
    }
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn the_public_files_of_these_kinds() {
    let text = |name: &str| std::fs::read(public_data::data("ordinary").join(name)).unwrap();
    let first_columns = [
        ("other-column-decides.csv", 2, "weight", json!(["float", 1.25, 2.375])),
        ("space-separated.csv", 3, "id", json!(["integer", 10, 12])),
        ("json-lines.jsonl", 3, "id", json!(["integer", 0, 2])),
        ("comment-with-commas.csv", 3, "year", json!(["integer", 2001, 2003])),
        ("comment-after-header.csv", 2, "a", json!(["integer", 1, 3])),
        ("r-write-table.csv", 3, "column_1", json!(["integer", 1, 3])),
        ("backslash-quote.csv", 3, "id", json!(["integer", 1, 3])),
        ("one-column-commas.csv", 6, "city", json!(["text", "Bern, CH", "Rome"])),
        ("header-trailing-blanks.csv", 4, "name", json!(["text", "ann", "di"])),
        ("infinity.csv", 5, "x", json!(["float", "-inf", "inf"])),
        ("sign-space-currency.csv", 2, "amt", json!(["float", -5.0, 20.0])),
        ("trailing-point.csv", 3, "x", json!(["float", 1.0, 3.0])),
        ("year-month.csv", 3, "m", json!(["month", "2024-01", "2024-03"])),
        ("time-of-day.csv", 2, "at", json!(["time", "06:15:00", "22:40:00"])),
    ];
    for (file, rows, name, range) in first_columns {
        let report = report(text(file));
        assert_eq!(
            (report.rows, names(&report)[0], &ranges(&report)[0]),
            (rows, name, &range),
            "{file}"
        );
    }
    let warned = [
        ("two-digit-year", "--century"),
        ("year-first-short", "ymd"),
        ("tsv-stray-quotes", "--no-quotes"),
        ("tab-thousands", "--decimal"),
    ];
    for (file, flag) in warned {
        assert_warns(&String::from_utf8(text(&format!("{file}.csv"))).unwrap(), flag);
    }
    assert!(report(text("comment-lines.csv")).sources[0].comment_lines == 31);
    assert_eq!(names(&report(text("shift-jis.csv")))[0], "品名");
    let timestamps = report(text("timestamps.csv"));
    for (range, name) in ranges(&timestamps).as_array().unwrap().iter().zip(names(&timestamps)) {
        assert!(
            range[0] == "datetime"
                && (name == "leap"
                    || range[1].as_str().unwrap().starts_with("2024-02-13T10:00:00")),
            "{name}"
        );
    }
}
