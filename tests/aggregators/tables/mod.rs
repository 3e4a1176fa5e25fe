//! Tables: their layout, their steps and their writers.

mod corners;
mod declared;
mod kinds;
mod pivots;
mod shapes;

use aggregate::Table;

#[track_caller]
fn table(value: impl serde::Serialize) -> Table {
    Table::new(&value).unwrap()
}

#[track_caller]
fn csv(table: &Table) -> String {
    let mut bytes = Vec::new();
    table.write_csv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn json_text(table: &Table) -> String {
    let mut bytes = Vec::new();
    table.write_json(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn json(table: &Table) -> serde_json::Value {
    serde_json::from_str(&json_text(table)).unwrap()
}

#[track_caller]
fn header(table: &Table) -> String {
    csv(table).lines().next().unwrap().to_owned()
}

/// The rows of the table's Parquet file, as our own source reads them.
#[track_caller]
fn through_parquet<R: serde::de::DeserializeOwned + Send + 'static>(table: &Table) -> Vec<R> {
    let file = tempfile::NamedTempFile::new().unwrap();
    table.write_parquet(&file).unwrap();
    aggregate::source::parquet(file.path()).rows::<R>().into_iter().map(Result::unwrap).collect()
}
