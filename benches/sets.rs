//! Folders of many small files.

mod common;

use std::path::Path;
use std::sync::Arc;

use aggregate::prelude::*;
use aggregate::source::{self, Files};
use arrow_array::{ArrayRef, Int64Array, RecordBatch};
use common::{Target, compare, is_selected};
use parquet::arrow::ArrowWriter;
use tempfile::TempDir;

const FEW: u32 = 2000;
const ROWS: i64 = 20;

type Listing = fn(&Path) -> Files;

#[derive(serde::Deserialize)]
struct Sale {
    shop: u32,
    cents: Option<i64>,
}

#[derive(Aggregate)]
#[aggregate(sample = Sale)]
struct Revenue(#[aggregate(by = sample.shop, of = sample.cents?)] Mapped<u32, Sum>);

fn contents(format: &str) -> Vec<u8> {
    let cents = (0..ROWS).map(|n| (n % 7 != 0).then_some(n * 25));
    let texts =
        cents.clone().map(|cents| cents.map_or("null".to_owned(), |cents| cents.to_string()));
    match format {
        "csv" => texts.fold("cents\n".to_owned(), |all, text| all + &text + "\n").into_bytes(),
        "jsonl" => {
            texts.fold(String::new(), |all, text| all + "{\"cents\":" + &text + "}\n").into_bytes()
        }
        _ => {
            let column: ArrayRef = Arc::new(Int64Array::from_iter(cents));
            let batch = RecordBatch::try_from_iter([("cents", column)]).expect("one column");
            let mut writer =
                ArrowWriter::try_new(Vec::new(), batch.schema(), None).expect("a plain schema");
            writer.write(&batch).and_then(|()| writer.into_inner()).expect("it is in memory")
        }
    }
}

/// Two files to a folder.
fn lake(format: &str, files: u32) -> std::io::Result<TempDir> {
    let (root, bytes) = (tempfile::tempdir()?, contents(format));
    for file in 0..files {
        let folder = root.path().join(format!("shop={}", file / 2));
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join(format!("part-{}.{format}", file % 2)), &bytes)?;
    }
    Ok(root)
}

fn read(format: &str, files: Files) -> usize {
    let revenue: Result<Revenue, source::ReadError> = match format {
        "csv" => source::csv(files).aggregate(),
        "jsonl" => source::json_lines(files).aggregate(),
        _ => source::parquet(files).aggregate(),
    };
    revenue.expect("the files are sound").0.len()
}

fn main() -> std::io::Result<()> {
    let inputs: [(&str, Listing); 2] =
        [("folder", |root| root.into()), ("pattern", |root| source::glob(root.join("**/*")))];
    for format in ["csv", "jsonl", "parquet"].into_iter().filter(|format| is_selected(format)) {
        let (many, few) = (lake(format, 10 * FEW)?, lake(format, FEW)?);
        for (name, input) in inputs {
            compare(
                &format!("{format}: 20,000 files by a {name} / a tenth of them"),
                Target::TimeAtMost(12.5),
                || read(format, input(many.path())),
                || read(format, input(few.path())),
            );
        }
    }
    Ok(())
}
