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

#[test]
fn a_glob_is_its_files_in_order_and_an_empty_one_has_no_rows() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("b.csv", numbers(3..6)), ("a.csv", numbers(0..3)), ("ab.csv", String::new())];
    for (name, text) in files.into_iter().chain([(".a.csv", numbers(0..9))]) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let read =
        |pattern| source::csv(source::glob(folder.path().join(pattern))).aggregate::<InOrder>();
    assert_eq!(read("*.csv").unwrap().0, [0, 1, 2, 3, 4, 5]);
    assert!(read("ab.*").unwrap().0.is_empty());
    assert!(
        read("*.tsv").unwrap_err().to_string().ends_with("*.tsv: no file matches this pattern")
    );
    assert_eq!(read("[a").unwrap_err().kind(), source::ReadErrorKind::InvalidOption);
    let lines = source::file_lines(source::glob(folder.path().join("*.tsv")));
    assert!(lines.par_run(&aggregate::fold::count()).unwrap_err().to_string().contains("no file"));
}

#[test]
fn padding_long_windows_and_skippable_frames() {
    let text = numbers(0..3000);
    let mut long = zstd::Encoder::new(Vec::new(), 1).unwrap();
    long.window_log(28).unwrap();
    long.write_all(text.as_bytes()).unwrap();
    let long = long.finish().unwrap();
    let (start, end) = text.as_bytes().split_at(77);
    let inputs = [
        [gzip(start), vec![0; 3], gzip(end), vec![0; 100_000]].concat(),
        [&b"\x5e\x2a\x4d\x18\x01\0\0\0?"[..], &long].concat(),
        long.clone(),
    ];
    for packed in inputs {
        assert!(csv(&packed).aggregate::<InOrder>().unwrap().0.into_iter().eq(0..3000));
        assert_eq!(
            source::file_lines(file(&packed).path()).par_run(&aggregate::fold::count()).unwrap(),
            3001
        );
    }
    let error = |packed: &[u8]| csv(packed).aggregate::<InOrder>().unwrap_err().to_string();
    assert!(error(&[gzip(start), b"\0\0more text".to_vec()].concat()).contains("gzip"));
    // The sixth byte is the exponent of the window.
    let too_wide = error(&[&long[..5], &[22 << 3], &long[6..]].concat());
    assert!(too_wide.contains("Zstandard") && too_wide.contains("too much memory"), "{too_wide}");
}

#[test]
fn a_file_that_is_replaced_is_read_as_it_was_and_one_that_is_emptied_is_an_error() {
    let text = numbers(0..60_000);
    for threads in [1, 2, 4] {
        let read = |change: fn(&std::path::Path)| {
            let path = file(&text);
            // This runs while the file is being opened, before any thread has its range.
            type Change = (fn(&std::path::Path), std::path::PathBuf);
            thread_local!(static CHANGE: std::cell::Cell<Option<Change>> = Default::default());
            struct Changing(Row);
            impl<'de> serde::Deserialize<'de> for Changing {
                fn deserialize<D: serde::Deserializer<'de>>(row: D) -> Result<Self, D::Error> {
                    CHANGE.take().inspect(|(change, path)| change(path));
                    Row::deserialize(row).map(Self)
                }
            }
            let sum = aggregate::fold::sum().map_input(|row: &Changing| u64::from(row.0.n));
            on_threads(threads, || {
                CHANGE.set(Some((change, path.path().to_owned())));
                source::csv(&path).rows().par_run(&sum)
            })
        };
        let replace = |path: &_| drop(file("half,n\n1,1\n").persist(path).unwrap());
        assert_eq!(read(replace), Ok((0..60_000).sum()));
        assert_eq!(read(|path| std::fs::remove_file(path).unwrap()), Ok((0..60_000).sum()));
        let error = read(|path| std::fs::write(path, "").unwrap()).unwrap_err();
        assert!(error.cause().contains("cut short"), "{error}");
    }
}

#[test]
fn a_watcher_may_use_rayon() {
    use rayon::prelude::*;
    let files: Vec<_> = (0..8).map(|_| file(numbers(0..500))).collect();
    let busy = || assert_eq!((0..2000_u32).into_par_iter().with_max_len(9).count(), 2000);
    for count in [1, 8].repeat(10) {
        let (mut last, mut layouts) = (None, 0);
        let source = source::csv(source::files(&files[..count]))
            .chunk_len(200)
            .on_progress(|now| (last, _) = (Some(now), busy()))
            .on_layout(|_| (layouts, _) = (layouts + 1, busy()));
        assert_eq!(on_threads(4, || source.aggregate::<InOrder>()).unwrap().0.len(), 500 * count);
        assert_eq!(
            (Some(last.unwrap().bytes_read()), layouts),
            (last.unwrap().total_bytes(), count)
        );
    }
}

#[test]
fn a_stream_of_many_groups_keeps_its_order_and_its_bad_rows() {
    let row = |n: u32| {
        format!("{},{}\n", n * 7 % 5000, if n % 9000 == 8999 { "x".into() } else { n.to_string() })
    };
    let text = format!("key,n\n{}", (0..30_000).map(row).collect::<String>());
    let mut naive = std::collections::BTreeMap::<u32, Vec<u32>>::new();
    for n in (0..30_000).filter(|n| n % 9000 != 8999) {
        naive.entry(n * 7 % 5000).or_default().push(n);
    }
    // On two threads, the pieces after the first few go straight to the total.
    for threads in [2, 3] {
        let mut skipped = source::BadRows::default();
        let groups = on_threads(threads, || {
            let source = crate::csv(&text).chunk_len(128).skip_bad_rows(&mut skipped);
            source.rows::<(u32, u32)>().aggregate::<Mapped<u32, Vec<u32>>>()
        });
        assert!(groups.unwrap().finish() == naive);
        assert!(skipped.first().iter().map(|bad| bad.line().unwrap()).eq([9001, 18_001, 27_001]));
        let rows = crate::csv(&text).chunk_len(128).rows::<(u32, u32)>();
        let stopped = on_threads(threads, || rows.aggregate::<Mapped<u32, Count>>());
        assert_eq!(stopped.unwrap_err(), skipped.first()[0]);
    }
}

#[test]
fn an_empty_file_is_told_from_a_damaged_one() {
    let error = |bytes: &[u8]| csv(bytes).aggregate::<InOrder>().unwrap_err();
    for empty in [&b""[..], b"\n\r\n", b"\xef\xbb\xbf", &gzip(b"")] {
        assert!(error(empty).is_empty_input(), "{empty:?}");
        assert_eq!(error(empty).kind(), source::ReadErrorKind::Malformed);
    }
    for damaged in [&b"\"n"[..], b"%PDF-1.7", &gzip(b"n\n1\n")[..12]] {
        assert!(!error(damaged).is_empty_input(), "{damaged:?}");
    }
}
