//! A random table, cut into files at random and laid out as writers leave them. The report's tests use it too.
#![allow(dead_code)]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use rand::prelude::*;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
pub(crate) struct Sale {
    pub(crate) id: i64,
    pub(crate) year: Option<i64>,
    pub(crate) city: String,
    pub(crate) cents: Option<i64>,
}

pub(crate) const FORMATS: [&str; 3] = ["csv", "jsonl", "parquet"];

pub(crate) fn put(root: &Path, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = root.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, contents).unwrap();
    path
}

pub(crate) fn parquet_of(columns: Vec<(&str, ArrayRef)>) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter_with_nullable(
        columns.into_iter().map(|(name, array)| (name, array, true)),
    )
    .unwrap();
    let mut writer =
        parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

fn cell(row: &Sale, column: &str) -> Option<String> {
    match column {
        "id" => Some(row.id.to_string()),
        "year" => row.year.map(|year| year.to_string()),
        "city" => Some(row.city.clone()),
        _ => row.cents.map(|cents| cents.to_string()),
    }
}

fn encode(format: &str, rows: &[&Sale], columns: &[&str]) -> Vec<u8> {
    let lines = |line: &dyn Fn(&Sale) -> String| {
        rows.iter().map(|row| line(row) + "\n").collect::<String>()
    };
    let member = |row: &Sale, name: &str| match cell(row, name) {
        Some(city) if name == "city" => Some(format!("{name:?}:{city:?}")),
        number => Some(format!("{name:?}:{}", number?)),
    };
    let array = |&name: &&str| -> ArrayRef {
        let cells = rows.iter().map(|row| cell(row, name));
        match name {
            "city" => Arc::new(StringArray::from_iter(cells)),
            _ => Arc::new(Int64Array::from_iter(cells.map(|cell| cell?.parse().ok()))),
        }
    };
    match format {
        "csv" => {
            let line = |row: &Sale| {
                Vec::from_iter(columns.iter().map(|name| cell(row, name).unwrap_or_default()))
                    .join(",")
            };
            format!("{}\n{}", columns.join(","), lines(&line)).into_bytes()
        }
        "jsonl" => lines(&|row| {
            format!(
                "{{{}}}",
                Vec::from_iter(columns.iter().filter_map(|name| member(row, name))).join(",")
            )
        })
        .into_bytes(),
        _ => parquet_of(columns.iter().map(|name| (*name, array(name))).collect()),
    }
}

pub(crate) struct Lake {
    root: tempfile::TempDir,
    pub(crate) rows: Vec<Sale>,
    pub(crate) joined: PathBuf,
    pub(crate) folder: PathBuf,
    pub(crate) patterns: Vec<PathBuf>,
}

pub(crate) fn lake(format: &str, seed: u64) -> Lake {
    let (rng, root) = (&mut SmallRng::seed_from_u64(seed), tempfile::tempdir().unwrap());
    let sale = |id| Sale {
        id,
        year: Some(rng.random_range(2020..2024)).filter(|&year| year != 2020 || id == 0),
        city: ["Oslo", "São Paulo", "a/b", "x=y"].choose(rng).unwrap().to_string(),
        cents: Some(rng.random_range(-500..500)).filter(|cents| cents % 7 != 0 || id == 0),
    };
    let rows: Vec<Sale> = (0..40 + seed as i64 * 7).map(sale).collect();
    let all = ["id", "year", "city", "cents"];
    let joined =
        put(root.path(), &format!("joined.{format}"), encode(format, &Vec::from_iter(&rows), &all));

    let (folder, depth, parts) =
        (root.path().join("lake"), rng.random_range(0..3), rng.random_range(1..4));
    let mut files = std::collections::BTreeMap::<(String, u32), Vec<&Sale>>::new();
    for row in &rows {
        let value = |name| {
            cell(row, name).map_or("__HIVE_DEFAULT_PARTITION__".into(), |text| {
                text.replace('/', "%2F").replace('=', "%3D")
            })
        };
        let place: String =
            all[1..=depth].iter().map(|name| format!("{name}={}/", value(name))).collect();
        files.entry((place, rng.random_range(0..parts))).or_default().push(row);
    }
    let keeps_keys = rng.random_bool(0.3);
    let mut columns: Vec<&str> =
        all.into_iter().filter(|name| keeps_keys || !all[1..=depth].contains(name)).collect();
    for ((place, part), rows) in &files {
        columns.shuffle(rng);
        // A folder may be named as a file is.
        let place = format!(
            "{place}{}",
            if *part == 1 { format!("batch.{format}/") } else { String::new() }
        );
        let (name, bytes) = (format!("part-{part}.{format}"), encode(format, rows, &columns));
        let path = put(&folder, &format!("{place}{name}"), &bytes);
        let litter = [
            "_SUCCESS",
            &format!(".{name}.crc"),
            &format!("{name}.crc"),
            &format!("{name}._COPYING_"),
            &format!("_temporary/0/{name}"),
            &format!(".staging/{name}"),
        ]
        .map(str::to_owned);
        for name in litter.iter().filter(|_| rng.random_bool(0.3)) {
            put(&folder, &format!("{place}{name}"), &bytes);
        }
        if rng.random_bool(0.3) {
            let empty = if format == "parquet" || rng.random() {
                encode(format, &[], &columns)
            } else {
                Vec::new()
            };
            put(&folder, &format!("{place}empty.{format}"), empty);
        }
        #[cfg(unix)]
        {
            use std::os::unix::fs::symlink;
            let _ = match rng.random_range(0..6) {
                0 => symlink(path.parent().unwrap(), folder.join("latest")),
                1 => symlink(&path, folder.join(format!("a-link.{format}"))),
                2 => symlink(&folder, path.with_file_name("up")),
                3 => fs::hard_link(&path, path.with_file_name(format!("copy.{format}"))),
                _ => Ok(()),
            };
        }
    }
    let patterns = ["*", "**", "**/*", "**/**/*", &format!("**/*.{format}")]
        .map(|end| folder.join(end))
        .to_vec();
    Lake { root, rows, joined, folder, patterns }
}
