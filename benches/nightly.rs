//! A year of daily files with a cache, and Parquet in a slow object store.
//!
//! With `DATA` set to a folder, it leaves the daily files there, for `benches/peers/run --only nightly`.

mod common;
#[path = "../tests/sets/wrapped_store.rs"]
mod wrapped_store;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use aggregate::{prelude::*, source};
use arrow_array::{ArrayRef, Int64Array, RecordBatch};
use common::{Target, compare, generate, is_selected, seconds};
use parquet::arrow::ArrowWriter;
use rand::Rng;
use serde::{Deserialize, Serialize};
use wrapped_store::Wrapped;

#[derive(Deserialize)]
struct Request<'a> {
    path: &'a str,
    status: u16,
    millis: Option<u32>,
}

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Request<'_>)]
struct Latency(
    #[aggregate(when = sample.status < 500, by = sample.path, of = sample.millis?)]
    Mapped<String, (Count, Sum, Max<u32>)>,
);

fn write_year(inbox: &Path) {
    fs::create_dir_all(inbox).expect("a folder");
    let requests = generate(200_000, |rng| {
        let millis = rng.random_bool(0.95).then(|| rng.random_range(1..3000).to_string());
        let (path, status) =
            (rng.random_range(0..300), if rng.random_ratio(1, 20) { 503 } else { 200 });
        format!("/api/page/{path},{status},{}", millis.unwrap_or_default())
    });
    for (day, date) in
        jiff::civil::date(2023, 1, 1).series(jiff::Span::new().days(1)).take(365).enumerate()
    {
        let mut text = String::from("time,path,status,millis\n");
        for (row, request) in requests[day * 200..][..100_000].iter().enumerate() {
            writeln!(
                text,
                "{date}T{:02}:{:02}:{:02}Z,{request}",
                row / 4200,
                row / 70 % 60,
                row % 60
            )
            .expect("text grows");
        }
        fs::write(inbox.join(format!("{date}.csv")), text).expect("room on the disk");
    }
}

fn cache() {
    let folder = tempfile::tempdir().expect("a folder");
    let inbox: PathBuf =
        std::env::var_os("DATA").map_or(folder.path().join("inbox"), PathBuf::from);
    write_year(&inbox);
    std::thread::sleep(Duration::from_secs(3));
    let fresh = || source::csv(&inbox).aggregate::<Latency>().expect("it reads");
    let cached =
        |cache: &Path| source::csv(&inbox).cached(cache).aggregate::<Latency>().expect("it reads");

    let mut empty = (0..).map(|turn: u32| folder.path().join(turn.to_string()));
    let first_run = || cached(&empty.next().expect("there is no last"));
    compare("cache, the first run / a fresh read", Target::TimeAtMost(1.2), first_run, fresh);

    // To take away the last file's result is to make that file new.
    let (cache, last) = (folder.path().join("cache"), inbox.join("2023-12-31.csv"));
    let results =
        || fs::read_dir(&cache).expect("a folder").map(|entry| entry.expect("a name").path());
    let all_but_last = source::Files::from(&inbox)
        .paths()
        .expect("a listing")
        .into_iter()
        .filter(|path| *path != last);
    source::csv(source::files(all_but_last))
        .cached(&cache)
        .aggregate::<Latency>()
        .expect("it reads");
    let old: Vec<PathBuf> = results().collect();
    assert_eq!(cached(&cache), fresh());
    let newest = results().find(|path| !old.contains(path)).expect("the last file's");
    let next_night = || fs::remove_file(&newest).map(|()| cached(&cache)).expect("it was stored");
    compare(
        "cache, one new file of 365 / a fresh read",
        Target::SpeedAtLeast(50.0),
        next_night,
        fresh,
    );
}

fn store() {
    #[derive(Deserialize)]
    struct Row {
        c3: i64,
        c17: i64,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = Row)]
    struct Totals(#[aggregate(by = sample.c3 % 100, of = sample.c17)] Mapped<i64, Sum>);

    let values: ArrayRef =
        Arc::new(Int64Array::from(generate(10_000, |rng| rng.random_range(0..1 << 20))));
    let batch = RecordBatch::try_from_iter((0..20).map(|n| (format!("c{n}"), values.clone())))
        .expect("equal lengths");
    let mut bytes: Vec<u8> = Vec::new();
    let mut writer = ArrowWriter::try_new(&mut bytes, batch.schema(), None).expect("a known type");
    let metadata = writer.write(&batch).and_then(|()| writer.close()).expect("memory");
    let footer = u32::from_le_bytes(*bytes[bytes.len() - 8..].first_chunk().expect("a length")) + 8;
    let needed = 200 * (2 * metadata.row_group(0).column(3).compressed_size() + i64::from(footer));

    let latency = Duration::from_millis(20);
    let store = Wrapped { latency, ..Wrapped::default() }
        .with((0..200).map(|n| (format!("lake/sales/{n}.parquet"), &bytes)));
    let time = seconds(&mut || {
        source::parquet(source::objects(store.clone(), "lake/sales"))
            .aggregate::<Totals>()
            .expect("it reads")
    });
    let (requests, fetched) = (store.requests.load(SeqCst), store.bytes.load(SeqCst));
    let in_turn = requests as f64 * latency.as_secs_f64();
    println!(
        "store, 200 objects: {time:.2} s for {requests} requests, {:.3} of their time in turn (at most 0.1)",
        time / in_turn
    );
    println!(
        "store, 2 columns of 20: {:.2} times the bytes of those and the footers (at most 1.5)",
        fetched as f64 / needed as f64
    );
}

fn main() {
    if is_selected("cache") {
        cache();
    }
    if is_selected("store") {
        store();
    }
}
