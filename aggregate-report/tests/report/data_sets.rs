//! Parquet: folders, patterns, footers and types.

use std::path::Path;
use std::sync::Arc;

use arrow_array::builder::{Int32Builder, MapBuilder};
use arrow_array::*;
use serde_json::json;

use crate::*;

fn write(path: impl AsRef<Path>, columns: Vec<(&str, ArrayRef)>) {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    std::fs::create_dir_all(path.as_ref().parent().unwrap()).unwrap();
    let file = std::fs::File::create(path).unwrap();
    let mut writer = parquet::arrow::ArrowWriter::try_new(file, batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.close().unwrap();
}

fn integers(values: &[i64]) -> ArrayRef {
    Arc::new(Int64Array::from(values.to_vec()))
}

#[track_caller]
fn open(path: impl AsRef<Path>, change: impl FnOnce(&mut Options)) -> Report {
    let options = options(change);
    Profile::open(path, &options).unwrap().report(&options).unwrap()
}

fn sales() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    write(at("year=2023/a.parquet"), vec![("cents", integers(&[1, 2]))]);
    write(at("year=2024/b.parquet"), vec![("tip", integers(&[7])), ("Cents", integers(&[30]))]);
    write(at("year=2024/c.parquet"), vec![("cents", integers(&[]))]);
    std::fs::write(at("year=2024/_SUCCESS"), "").unwrap();
    folder
}

#[test]
fn a_folder_or_a_pattern_is_one_table() {
    let folder = sales();
    for path in ["", "*/*", "year=*"].map(|pattern| folder.path().join(pattern)) {
        let found = open(path, |_| {});
        assert_eq!(names(&found), ["cents", "year", "tip"]);
        assert_eq!(found.first_rows, [["1", "2023", ""], ["2", "2023", ""], ["30", "2024", "7"]]);
        assert_eq!([&column(&found, "cents")["sum"], &column(&found, "tip")["missing"]], [33, 2]);
        let warnings = found.warnings();
        assert!(
            warnings.len() == 2
                && warnings[0].contains("\"Cents\"")
                && warnings[1].contains("lack"),
            "{warnings:?}"
        );
    }
    let tips = open(folder.path(), |options| options.columns = vec!["tip".into()]);
    assert_eq!((tips.rows, tips.columns[0].missing), (3, 2));
    let by_year = json(&open(folder.path(), |options| {
        (options.by, options.columns) = (Some("year".into()), vec!["cents".into()])
    }));
    assert_eq!([0, 1].map(|year| &by_year["groups"][year]["columns"][0]["sum"]), [3, 30]);
}

#[test]
fn the_command_takes_them_however_they_are_named() {
    let folder = sales();
    for files in [".", "**/*.parquet", "year=2023/a.parquet year=2024"] {
        let (_, text, errors) = command::run(folder.path(), files, "");
        assert!(text.contains("3 rows, 3 columns"), "{files}: {text}{errors}");
        assert!(
            ["--delimiter", "--decimal", "--encoding"].iter().all(|flag| !text.contains(flag)),
            "{text}"
        );
    }
    ["a.csv", "b.csv"]
        .iter()
        .for_each(|name| std::fs::write(folder.path().join(name), "x\n1\n").unwrap());
    assert!(command::run(folder.path(), "*.csv", "").1.contains("2 rows"));
    assert!(command::run(folder.path(), "*.csv -o a.csv", "").2.contains("overwrite"));
    assert!(command::run(folder.path(), "*.tsv", "").2.contains("no file matches"));
    std::fs::write(folder.path().join("year=2023/cut.parquet"), "PAR1").unwrap();
    assert!(command::run(folder.path(), ".", "").2.contains("year=2023/cut.parquet: "));
}

#[test]
fn a_file_with_no_rows_has_its_columns() {
    let found = open(sales().path().join("year=2024/c.parquet"), |_| {});
    assert_eq!((found.rows, names(&found)), (0, vec!["cents", "year"]));
}

#[test]
fn a_column_that_is_left_out_is_not_decoded() {
    let file = tempfile::NamedTempFile::new().unwrap();
    write(&file, vec![("broken", integers(&[1, 2])), ("n", integers(&[3, 4]))]);
    let mut bytes = std::fs::read(&file).unwrap();
    bytes[5..24].fill(0xff);
    std::fs::write(&file, bytes).unwrap();
    assert!(Profile::open(&file, &Options::default()).unwrap_err().to_string().contains("broken"));
    assert_eq!(column(&open(&file, |options| options.columns = vec!["n".into()]), "n")["sum"], 7);
}

#[test]
fn types_are_believed_whatever_the_flags_for_text_say() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let inner: ArrayRef = Arc::new(DurationMillisecondArray::from(vec![1500, -500, 2000]));
    let mut maps = MapBuilder::new(None, Int32Builder::new(), Int32Builder::new());
    for key in 0..3 {
        maps.keys().append_value(key);
        maps.values().append_value(9);
        maps.append(true).unwrap();
    }
    let floats: ArrayRef = Arc::new(Float64Array::from(vec![1.125, f64::NAN, 2.375]));
    let members = vec![("wait", inner), ("x", floats.clone()), ("map", Arc::new(maps.finish()))];
    write(
        &file,
        vec![
            ("x", floats),
            (
                "price",
                Arc::new(
                    Decimal128Array::from(vec![1250, 2250, 1000])
                        .with_precision_and_scale(9, 3)
                        .unwrap(),
                ),
            ),
            ("day", Arc::new(Date32Array::from(vec![1, i32::MAX, 3]))),
            ("code", Arc::new(StringArray::from(vec![Some("NA"), Some(""), None]))),
            ("span", Arc::new(IntervalYearMonthArray::from(vec![1, 2, 3]))),
            ("trip", Arc::new(StructArray::try_from(members).unwrap())),
            ("x", integers(&[5, 5, 5])),
        ],
    );
    let found = open(&file, |options| options.decimal = "comma".parse().ok());
    let of = |name: &str, field: &str| column(&found, name)[field].clone();
    assert_eq!(
        ["x", "trip.x", "price", "trip.wait", "x_7"].map(|name| of(name, "mean")),
        [1.75, 1.75, 1.5, 1.0, 5.0]
    );
    assert_eq!(
        ["trip.wait", "day", "trip.map"].map(|name| of(name, "type")),
        ["duration", "date", "text"]
    );
    assert_eq!(
        (of("day", "mean"), of("trip.map", "min")),
        (json!("1970-01-03"), json!("{\"0\":9}"))
    );
    assert_eq!(
        [of("day", "unreadable"), of("span", "unreadable"), of("code", "missing")],
        [1, 3, 1]
    );
    assert!(
        found.warnings().len() == 2 && !found.to_text(80).contains("--decimal"),
        "{}",
        found.to_text(80)
    );
    assert_eq!(
        names(&open(&file, |options| options.columns = vec!["x_7,trip.x".into()])),
        ["x_7", "trip.x"]
    );
    assert!(
        column(&open(&file, |options| options.depth = 0), "trip")["min"]
            .as_str()
            .unwrap()
            .starts_with("{\"wait\":")
    );
}

#[test]
fn spaces_are_part_of_a_typed_text() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let columns =
        [("x", ["a", " a", "a "]), ("n", [" 1", "2 ", " - "]), ("b", ["no ", "yes", "no"])];
    let array = |texts: [&str; 3]| Arc::new(StringArray::from(texts.to_vec())) as ArrayRef;
    write(at("a.parquet"), columns.map(|(name, texts)| (name, array(texts))).to_vec());
    let line = |row: usize| Value::from_iter(columns.map(|(name, texts)| (name, texts[row])));
    std::fs::write(at("a.jsonl"), [0, 1, 2].map(|row| line(row).to_string()).join("\n")).unwrap();
    for name in ["a.parquet", "a.jsonl"] {
        let found = open(at(name), |options| options.missing.push("-".into()));
        let [x, n, b] = ["x", "n", "b"].map(|name| column(&found, name));
        assert_eq!([&x["distinct"], &n["sum"], &n["missing"], &b["distinct"]], [3, 3, 1, 2]);
        assert!(x["findings"][0].as_str().unwrap().contains("spaces round them"));
        let grouped = open(at(name), |options| options.by = Some("x".into()));
        assert_eq!(grouped.groups.as_ref().unwrap().len(), 3);
        assert!(grouped.to_text(80).contains("\"a \""));
    }
}

#[test]
fn a_name_with_a_dot_is_never_mixed_with_a_member() {
    let flat = |n: i64| ("a.b", integers(&[n]));
    let nested = |n: i64| {
        ("a", Arc::new(StructArray::try_from(vec![("b", integers(&[n]))]).unwrap()) as ArrayRef)
    };
    let check = |found: Report, sums: [i64; 2]| {
        assert_eq!(names(&found), ["a.b", "a.b_2"]);
        assert_eq!(["a.b", "a.b_2"].map(|name| column(&found, name)["sum"].clone()), sums);
        assert!(found.columns[1].warnings[0].contains("renamed"), "{:?}", found.warnings());
    };
    for (first, second, sums) in [
        (vec![nested(1), flat(100)], vec![flat(200), nested(2)], [3, 300]),
        (vec![flat(100)], vec![nested(2)], [100, 2]),
    ] {
        let (folder, saved) =
            (tempfile::tempdir().unwrap(), tempfile::NamedTempFile::new().unwrap());
        let files = ["0.parquet", "1.parquet"].map(|name| folder.path().join(name));
        write(&files[0], first);
        write(&files[1], second);
        check(open(&folder, |_| {}), sums);

        let read = |path: &Path| Profile::open(path, &Options::default()).unwrap();
        read(&files[0]).save(&saved).unwrap();
        let mut merged = read(saved.path());
        merged.merge(read(&files[1])).unwrap();
        check(merged.report(&Options::default()).unwrap(), sums);
    }
    let mut merged = profile(r#"{"a.b": 100}"#, &Options::default());
    merged.merge(profile(r#"{"a": {"b": 2}, "a.b": 200}"#, &Options::default())).unwrap();
    check(merged.report(&Options::default()).unwrap(), [300, 2]);

    let chosen = options(|options| options.columns = vec!["a.b_3".into()]);
    assert_eq!(report_with(r#"{"a": {"b": 1}, "a.b": 2}"#, &chosen).first_rows, [["2"]]);
}

#[test]
fn a_key_that_is_an_integer_in_one_file_and_a_float_in_another() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path().join("0.parquet"), vec![("g", integers(&[1, 10]))]);
    let floats = Float64Array::from(vec![1.0, 2.0, 10.0]);
    write(folder.path().join("1.parquet"), vec![("g", Arc::new(floats))]);
    let groups = open(&folder, |options| options.by = Some("g".into())).groups.unwrap();
    let found: Vec<_> = groups.iter().map(|group| (group.key.as_deref(), group.rows)).collect();
    assert_eq!(found, [(Some("1"), 2), (Some("2.0"), 1), (Some("10"), 2)]);
}

#[test]
fn decimals_that_one_float_stands_for_are_distinct() {
    let folder = tempfile::tempdir().unwrap();
    let digits = [1, 2, 2, 0].map(|last| 10_i128.pow(18) + last);
    let decimals = Decimal128Array::from(digits.to_vec()).with_precision_and_scale(38, 18).unwrap();
    write(folder.path().join("0.parquet"), vec![("e", Arc::new(decimals))]);
    let column = column(&open(folder.path(), |_| {}), "e");
    assert_eq!((&column["distinct"], &column["findings"]), (&json!(3), &json!([])));
}

/// With `--by`, each value is given its text, as it would be in a CSV file.
#[test]
fn values_that_are_counted_by_type_equal_those_that_are_spelt() {
    const ROWS: i64 = 40_000;
    let folder = tempfile::tempdir().unwrap();
    let values =
        |keys: i64| (0..ROWS).map(move |row| (row % 7 > 0).then_some(row * 31 % keys - 40));
    let text =
        |n: i64| ["", "x", "nine bytes", "more than sixteen bytes", "-"][n.rem_euclid(5) as usize];
    let columns: Vec<(&str, ArrayRef)> = vec![
        ("g", integers(&[0; ROWS as usize])),
        ("few", Arc::new(Int64Array::from_iter(values(100)))),
        ("repeated", Arc::new(Int64Array::from_iter(values(11_000)))),
        ("unique", Arc::new(Int64Array::from_iter(values(1_000_000_007)))),
        ("large", Arc::new(UInt64Array::from_iter(values(100).map(|n| Some(n? as u64))))),
        ("single", Arc::new(Float32Array::from_iter(values(100).map(|n| Some(n? as f32 / 10.0))))),
        (
            "double",
            Arc::new(Float64Array::from_iter(values(100).map(|n| Some((n? as f64).sqrt())))),
        ),
        ("truth", Arc::new(BooleanArray::from_iter(values(100).map(|n| Some(n? > 0))))),
        ("text", Arc::new(StringArray::from_iter(values(100).map(|n| n.map(text))))),
        ("day", Arc::new(Date32Array::from_iter(values(100).map(|n| Some(n? as i32 * 17_500))))),
        (
            "time",
            Arc::new(Time64MicrosecondArray::from_iter(
                values(100).map(|n| Some(n?.abs() * 999_999_999)),
            )),
        ),
        ("local", Arc::new(TimestampMillisecondArray::from_iter(values(100)))),
        ("instant", Arc::new(TimestampSecondArray::from_iter(values(100)).with_timezone("UTC"))),
        (
            "took",
            Arc::new(DurationMillisecondArray::from_iter(values(100).map(|n| Some(n? * 100)))),
        ),
    ];
    let names: Vec<&str> = columns[1..].iter().map(|column| column.0).collect();
    write(folder.path().join("0.parquet"), columns);
    let report = |by: Option<&str>| {
        open(folder.path(), |options| {
            (options.by, options.missing) = (by.map(Into::into), vec!["-".into()])
        })
    };
    let (counted, spelt) = (report(None), report(Some("g")));
    assert_eq!(counted.first_rows, spelt.first_rows);
    for name in names {
        for figure in [
            "type",
            "missing",
            "distinct",
            "min",
            "max",
            "sum",
            "categories",
            "estimated",
            "unreadable",
        ] {
            assert_eq!(
                column(&counted, name)[figure],
                column(&spelt, name)[figure],
                "{figure} of {name}"
            );
        }
    }
    let least = ["day", "time", "local", "instant", "took", "single"]
        .map(|name| column(&counted, name)["min"].clone());
    assert_eq!(
        json!(least),
        json!([
            "0053-06-19",
            "00:00:00",
            "1969-12-31T23:59:59.96",
            "1969-12-31T23:59:20Z",
            -4.0,
            -4.0
        ])
    );
}
