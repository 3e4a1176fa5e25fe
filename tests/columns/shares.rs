//! The workers' shares, laid end to end, are the input.

use std::io::Write;
use std::path::PathBuf;

use aggregate::dataflow::Job;
use aggregate::{prelude::*, source};

use crate::inputs::{All, one_pass};
use crate::{groups_of, key, numbered, write};

const SETS: [&[i64]; 3] = [&[0, 3000], &[0, 0, 1, 2000, 2000, 2100, 3000, 3000], &[0, 2]];

/// With line breaks in quotes, and text after them that looks like a row.
fn csv(rows: std::ops::Range<i64>) -> String {
    let row = |n: i64| format!("{n},{},\"x\n7,k,y\n8,k,\"\n", key(n));
    "n,key,note\n".to_owned() + &rows.map(row).collect::<String>()
}

fn shared(
    workers: usize,
    read: impl Fn(aggregate::dataflow::Share) -> Result<All, source::ReadError> + Send + Sync + 'static,
) -> (All, Vec<bool>) {
    let job = Job::threads(workers).run(move |share| {
        let all = read(share)?;
        let has_rows = all != All::empty();
        Ok((all, vec![has_rows]))
    });
    job.unwrap().unwrap()
}

#[test]
fn shares_equal_one_pass() {
    for (edges, format) in
        SETS.iter().flat_map(|edges| ["parquet", "csv", "gz"].map(|format| (edges, format)))
    {
        let folder = tempfile::tempdir().unwrap();
        let make = |(index, rows): (usize, &[i64])| {
            let (path, rows) = (folder.path().join(format!("{index}.{format}")), rows[0]..rows[1]);
            match format {
                "parquet" => write(&path, &numbered(rows), groups_of(2500)),
                "csv" => std::fs::write(&path, csv(rows)).unwrap(),
                _ => {
                    let mut packed = flate2::write::GzEncoder::new(
                        std::fs::File::create(&path).unwrap(),
                        Default::default(),
                    );
                    packed.write_all(csv(rows).as_bytes()).unwrap();
                    packed.finish().unwrap();
                }
            }
            path
        };
        let paths: Vec<PathBuf> = edges.windows(2).enumerate().map(make).collect();
        let rows = edges[edges.len() - 1];
        for workers in [1, 2, 5] {
            let files = source::files(&paths);
            let (all, had_rows) = shared(workers, move |share| match format {
                "parquet" => source::parquet(files.clone()).share(share).aggregate(),
                _ => source::csv(files.clone()).chunk_len(500).share(share).aggregate(),
            });
            assert!(all == one_pass(rows), "{edges:?} {format} {workers}");
            assert!(
                rows < 100 || format == "gz" || !had_rows.contains(&false),
                "{edges:?} {format} {had_rows:?}"
            );
        }
    }
}

#[test]
fn an_error_in_a_later_share_has_its_line() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, csv(0..3000) + "bad,k,\n").unwrap();
    let path = file.path().to_owned();
    let job = Job::threads(3)
        .run(move |share| Ok(source::csv(&path).chunk_len(500).share(share).aggregate::<All>()?));
    assert!(job.unwrap_err().to_string().contains("line 9002"));
}

#[test]
fn a_reader_cannot_be_shared() {
    let job = Job::threads(2).run(|share| {
        Ok(source::csv(source::reader("in", &b"n,key\n1,k\n"[..]))
            .share(share)
            .aggregate::<All>()?)
    });
    assert!(job.unwrap_err().to_string().contains("only regular files"));
}

#[test]
fn a_file_that_only_the_first_worker_lacks_is_an_error() {
    let file = crate::file(&numbered(0..100), groups_of(10));
    let path = file.path().to_owned();
    let job = Job::threads(2).run(move |share| {
        let path = if share.index() == 0 { path.with_extension("missing") } else { path.clone() };
        Ok(source::parquet(path).share(share).aggregate::<All>()?)
    });
    assert!(job.unwrap_err().to_string().contains(".missing"));
}
