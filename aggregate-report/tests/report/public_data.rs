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
