//! The same table in every format gives the same report.

use std::io::Write;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Date32Array, Float64Array, Int64Array, RecordBatch, StringArray,
};
use serde_json::json;

use crate::*;

const ROWS: i32 = 3000;

fn number(row: i32) -> Option<i64> {
    (row % 5 > 0).then(|| i64::from(row * 7 % 1000) - 300)
}

fn city(row: i32) -> &'static str {
    ["Köln", "Bonn", "New York"][row as usize % 3]
}

fn objects() -> impl Iterator<Item = Value> {
    (0..ROWS).map(|row| {
        let day = format!("1970-01-{:02}", row % 28 + 1);
        json!({"city": city(row), "day": day, "even": row % 2 == 0, "n": number(row), "x": f64::from(row) / 2.0 + 0.25})
    })
}

fn csv() -> String {
    let cell = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    let line = |row: Value| {
        row.as_object().unwrap().values().map(cell).collect::<Vec<_>>().join(",") + "\n"
    };
    "city,day,even,n,x\n".to_owned() + &objects().map(line).collect::<String>()
}

fn parquet() -> Vec<u8> {
    let columns: [(&str, ArrayRef); 5] = [
        ("city", Arc::new(StringArray::from_iter_values((0..ROWS).map(city)))),
        ("day", Arc::new(Date32Array::from_iter_values((0..ROWS).map(|row| row % 28)))),
        ("even", Arc::new(BooleanArray::from_iter((0..ROWS).map(|row| Some(row % 2 == 0))))),
        ("n", Arc::new(Int64Array::from_iter((0..ROWS).map(number)))),
        (
            "x",
            Arc::new(Float64Array::from_iter_values(
                (0..ROWS).map(|row| f64::from(row) / 2.0 + 0.25),
            )),
        ),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut writer =
        parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    for start in (0..ROWS as usize).step_by(1000) {
        writer.write(&batch.slice(start, 1000)).unwrap();
        writer.flush().unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn parquet_json_lines_and_compressed_text_agree_with_csv() {
    let lines: String = objects().map(|row| format!("{row}\n")).collect();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(lines.as_bytes()).unwrap();
    let inputs = [
        parquet(),
        gzip.finish().unwrap(),
        zstd::encode_all(csv().as_bytes(), 1).unwrap(),
        lines.into_bytes(),
    ];

    let folder = tempfile::tempdir().unwrap();
    let grouped = options(|options| {
        (options.by, options.columns) = (Some("city".into()), vec!["x,n".into()])
    });
    for options in [Options::default(), grouped] {
        let expected = report_with(csv(), &options);
        for input in &inputs {
            std::fs::write(folder.path().join("input"), input).unwrap();
            let opened = Profile::open(folder.path().join("input"), &options).unwrap();
            for found in [report_with(input, &options), opened.report(&options).unwrap()] {
                assert_eq!(
                    (figures(&found), &found.groups),
                    (figures(&expected), &expected.groups)
                );
            }
        }
    }
}

#[test]
fn a_cut_parquet_file_is_an_error_with_its_name() {
    let whole = parquet();
    for len in [8, 100, whole.len() - 1] {
        let error = Profile::read("sales.parquet", &whole[..len], &Options::default())
            .unwrap_err()
            .to_string();
        assert!(error.starts_with("sales.parquet: ") && !error.contains(".tmp"), "{error}");
    }
}
