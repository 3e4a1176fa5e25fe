//! Real files, which are kept outside the repository, in the folder `AGGREGATE_TEST_DATA`.

use std::path::PathBuf;

use serde_json::json;

use crate::*;

pub(crate) fn data(name: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("AGGREGATE_TEST_DATA").expect("AGGREGATE_TEST_DATA names no folder"),
    )
    .join(name)
}

/// Checks a file's size, and gives its report and one column.
#[track_caller]
fn open(file: &str, size: (u64, usize), column: &str) -> (Report, Value) {
    let report = report(std::fs::read(data(file)).expect(file));
    assert_eq!((report.rows, report.columns.len()), size);
    let index = report.columns.iter().position(|found| found.name == column).unwrap();
    let column = json(&report)["columns"][index].clone();
    (report, column)
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn each_file_gives_its_known_facts() {
    let (penguins, mass) = open("csv/penguins.csv", (344, 8), "body_mass_g");
    assert_eq!(penguins.columns.iter().map(|column| column.missing).sum::<u64>(), 19);
    assert_eq!([&mass["missing"], &mass["distinct"]], [2, 94]);
    assert_eq!(mass["quantiles"], json!({"0.25": 3550, "0.5": 4050, "0.75": 4750}));
    assert_near(&mass["mean"], 4201.754386, 1e-9);
    assert_near(&mass["std_dev"], 801.954536, 1e-9);

    let (gdp, last_year) = open("csv/worldbank-gdp.csv", (248, 60), "2015");
    assert_eq!((gdp.sources[0].header_line, &last_year["type"]), (Some(5), &json!("empty")));

    let (_, turnout) = open("csv/cologne-election-2013.csv", (86, 101), "Wahlbeteiligung");
    assert_eq!([&turnout["min"], &turnout["max"]], [42.46, 88.71]);
    assert_near(&turnout["mean"], 70.752209, 1e-8);

    assert_eq!(open("csv/cologne-streets.csv", (5888, 9), "strassenschluessel").1["min"], "00001");
    assert_eq!(open("csv/cologne-streets.csv", (5888, 9), "hausnr_ungerade_bis").1["type"], "text");
    assert_eq!(open("csv/riddler-castles-2.csv", (902, 11), "Castle 10").1["type"], "integer");

    let (pulitzer, circulation) =
        open("csv/pulitzer-circulation.csv", (50, 7), "Daily Circulation, 2004");
    assert_eq!([&circulation["min"], &circulation["max"]], [215_735, 2_192_098]);
    assert_near(&circulation["mean"], 462_421.74, 1e-12);
    assert_eq!(json(&pulitzer)["columns"][3]["type"], "integer");
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn the_reader_agrees_with_csv_spectrum() {
    let files: Vec<PathBuf> = std::fs::read_dir(data("csv-spectrum/csvs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert_eq!(files.len(), 11);
    for file in files {
        let expected = std::fs::read(
            data("csv-spectrum/json").join(file.file_name().unwrap()).with_extension("json"),
        )
        .unwrap();
        let report = report(std::fs::read(&file).unwrap());
        let record = |row: &Vec<String>| {
            report
                .columns
                .iter()
                .map(|column| column.name.clone())
                .zip(row.clone())
                .collect::<Value>()
        };
        assert_eq!(
            report.first_rows.iter().map(record).collect::<Value>(),
            serde_json::from_slice::<Value>(&expected).unwrap(),
            "{file:?}"
        );
    }
}

#[track_caller]
fn of_path(name: &str, change: impl FnOnce(&mut Options)) -> Report {
    let options = options(change);
    Profile::open(data(name), &options).unwrap().report(&options).unwrap()
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn the_files_of_other_writers() {
    let open = |name: &str| of_path(&format!("writers/{name}"), |_| {});
    assert_eq!(column(&open("empty-part.spark"), "n")["sum"], 5);
    assert_eq!(open("repeated-names.pyarrow.parquet").columns.len(), 4);
    for file in ["interval.duckdb.parquet", "infinite-date.duckdb.parquet"] {
        assert!(open(file).warnings()[0].contains("cannot be read"), "{file}");
        let chosen =
            of_path(&format!("writers/{file}"), |options| options.columns = vec!["n".into()]);
        assert!(chosen.warnings().is_empty() && chosen.rows > 0);
    }
    assert_eq!(column(&open("int128-and-duration.polars.parquet"), "d")["max"], 5.0);
    let hive = open("hive.pyarrow");
    assert_eq!([&column(&hive, "year")["max"], &column(&hive, "cents")["sum"]], [2024, 10]);
    let error = Profile::open(data("writers/delta"), &Options::default()).unwrap_err().to_string();
    assert!(error.contains("deleted rows") && !error.contains("source::"), "{error}");
}

#[test]
#[ignore = "needs AGGREGATE_TEST_DATA"]
fn everyday_files() {
    let open = |name: &str| of_path(&format!("everyday/{name}"), |_| {});
    let followed = |name: &str| {
        advice::followed(&std::fs::read_to_string(data("everyday").join(name)).unwrap())
    };
    for (file, name, field, right) in [
        ("nested.jsonl", "size.w", "mean", json!(2.0)),
        ("nested.jsonl", "at.$date", "type", json!("datetime")),
        ("namibia.jsonl", "code", "missing", json!(1)),
        ("first-of-month.csv", "month", "max", json!("2022-12-01")),
        ("dotted-dates.csv", "day", "max", json!("2023-04-02")),
        ("spaces-after-title.dat", "column_6", "sum", json!(246)),
        ("indented-numbers.txt", "column_1", "mean", json!(2.5)),
        ("headerless.csv", "column_3", "sum", json!(116)),
        ("unquoted-row-names.csv", "Web", "mean", json!(55.0)),
    ] {
        assert_eq!(column(&open(file), name)[field], right, "{file}");
    }
    for (file, place, field, right) in [
        ("namibia.csv", 0, "missing", json!(0)),
        ("future-years.csv", 1, "min", json!("1962-07-14")),
        ("future-years.csv", 1, "max", json!("2004-01-25")),
        ("dash-majority.csv", 1, "mean", json!(16.25)),
        ("dash-minority.csv", 1, "mean", json!(13.375)),
        ("currency-code.csv", 1, "mean", json!(419.25)),
        ("metadata-wider-than-table.csv", 2, "mean", json!(5.0)),
        ("survey-three-headers.csv", 1, "mean", json!(45.0)),
    ] {
        assert_eq!(followed(file)["columns"][place][field], right, "{file}");
    }
    let as_dates =
        |options: &mut Options| options.types = [("day".into(), "date".parse().unwrap())].into();
    assert_eq!(
        column(&of_path("everyday/compact-dates.csv", as_dates), "day")["min"],
        "2023-12-30"
    );
    for file in ["everyday/json-array.json", "everyday/json-array-one-line.json"] {
        assert!(
            Profile::open(data(file), &Options::default())
                .unwrap_err()
                .to_string()
                .contains("JSON array")
        );
    }
}
