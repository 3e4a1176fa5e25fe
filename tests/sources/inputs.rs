//! Files, readers and compression, on any number of threads.

use std::io::{Read, Write};

use aggregate::prelude::*;

use crate::common::on_threads;
use crate::*;

fn numbers(range: std::ops::Range<u32>) -> String {
    range.fold("n,half\n".to_owned(), |text, n| text + &format!("{n},{}\n", f64::from(n) / 2.0))
}

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(text, flate2::Compression::fast())
        .read_to_end(&mut packed)
        .unwrap();
    packed
}

#[derive(serde::Deserialize)]
struct Row {
    n: u32,
    half: f64,
}

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Row)]
struct InOrder(
    #[aggregate(of = sample.n)] Vec<u32>,
    #[aggregate(of = sample.half.sqrt())] Sum<f64>,
);

#[test]
fn every_kind_of_input_keeps_the_order_and_repeats_its_bits() {
    let text = numbers(0..20_000);
    let (start, end) = text.as_bytes().split_at(1001);
    let zstd = |text: &[u8]| zstd::encode_all(text, 1).unwrap();
    let many = || (0..20).map(|part| file(numbers(part * 1000..part * 1000 + 1000)));
    let inputs = [
        vec![file(&text)],
        vec![file([gzip(start), gzip(end)].concat())],
        vec![file([zstd(start), zstd(end)].concat())],
        vec![file("half;n\n0;0\n"), file("n,half\n"), file(gzip(numbers(1..20_000).as_bytes()))],
        many().collect(),
    ];
    for threads in [1, 2, 5] {
        for files in &inputs {
            let run =
                || source::csv(source::files(files)).chunk_len(500).aggregate::<InOrder>().unwrap();
            let (first, second) = on_threads(threads, || (run(), run()));
            assert!(first.0.iter().copied().eq(0..20_000) && first == second);
        }
    }
}

#[test]
fn an_error_names_its_own_file() {
    let files: Vec<_> = (0..8)
        .map(|part| file(numbers(0..50) + if part % 3 == 2 { "x,1\n" } else { "" }))
        .collect();
    let error =
        on_threads(2, || source::csv(source::files(&files)).aggregate::<InOrder>().unwrap_err());
    assert_eq!((error.file(), error.line()), (files[2].path().to_str(), Some(52)));
}

#[test]
fn a_cut_archive_is_an_error() {
    let text = numbers(0..20_000);
    for (packed, format) in [
        (gzip(text.as_bytes()), "gzip"),
        (zstd::encode_all(text.as_bytes(), 1).unwrap(), "Zstandard"),
    ] {
        for len in [10, packed.len() / 2, packed.len() - 1] {
            let error = csv(&packed[..len]).aggregate::<InOrder>().unwrap_err();
            assert!(error.to_string().contains(format), "{error}");
        }
    }
}

#[test]
fn a_legacy_letter_far_down_decides_the_encoding() {
    let mut path = file(format!("x\n{}", "plain\n".repeat(100_000)));
    std::io::Seek::seek(&mut path, std::io::SeekFrom::End(0)).unwrap();
    path.write_all(b"caf\xe9\n").unwrap();
    let words: Frequencies<String> =
        on_threads(2, || source::csv(&path).rows::<String>().aggregate().unwrap());
    assert_eq!((words.count("plain"), words.count("café")), (100_000, 1));
}

#[test]
fn progress_rises_to_the_size_of_the_input() {
    let text = numbers(0..50_000);
    let (path, mut seen) = (file(&text), Vec::new());
    source::csv(&path).on_progress(|progress| seen.push(progress)).aggregate::<InOrder>().unwrap();
    assert!(seen.len() > 3 && seen.is_sorted_by_key(|progress| progress.bytes_read()));
    let last = seen.last().unwrap();
    assert_eq!(
        (last.bytes_read(), last.total_bytes()),
        (text.len() as u64, Some(text.len() as u64))
    );
}
