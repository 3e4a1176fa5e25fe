//! The report, through its library and its command.

mod advice;
mod bad_input;
mod cells;
mod command;
mod data_sets;
mod figures;
mod findings;
mod formats;
mod groups;
mod layouts;
mod memory;
mod merging;
mod nested;
mod ordinary;
mod presentation;
mod public_data;
mod sets;

use aggregate_report::{Options, Profile, Report};
use serde_json::Value;

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

#[track_caller]
fn profile(input: impl AsRef<[u8]>, options: &Options) -> Profile {
    Profile::read("input", input.as_ref(), options).unwrap()
}

#[track_caller]
fn report_with(input: impl AsRef<[u8]>, options: &Options) -> Report {
    profile(input, options).report(options).unwrap()
}

#[track_caller]
fn report(input: impl AsRef<[u8]>) -> Report {
    report_with(input, &Options::default())
}

fn json(report: &Report) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

fn names(report: &Report) -> Vec<&str> {
    report.columns.iter().map(|column| column.name.as_str()).collect()
}

/// One column, as JSON.
#[track_caller]
fn column(report: &Report, name: &str) -> Value {
    let place = names(report).iter().position(|own| *own == name);
    json(report)["columns"][place.unwrap_or_else(|| panic!("no {name} in {:?}", names(report)))]
        .clone()
}

/// The rows and columns, without the remarks on how they were written.
fn figures(report: &Report) -> (u64, Vec<Value>) {
    let mut columns = json(report)["columns"].as_array().unwrap().clone();
    for column in &mut columns {
        (column["notes"], column["warnings"]) = (Value::Null, Value::Null);
    }
    (report.rows, columns)
}

/// A file of one column, `x`, with each cell quoted.
fn column_of(cells: &[&str]) -> String {
    cells.iter().fold("x\n".to_owned(), |text, cell| format!("{text}\"{cell}\"\n"))
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!(
        (found.as_f64().unwrap() - expected).abs() <= tolerance * expected.abs(),
        "{found} is not {expected}"
    );
}
