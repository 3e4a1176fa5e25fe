//! The scanner equals `csv-core`, at every size of chunk and wherever threads split the file.

use aggregate::prelude::*;
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::common::{on_threads, rng};
use crate::oracle::{WIDTH, by_csv_core, by_source};
use crate::*;

#[test]
fn seeded_files_at_every_chunk_size_and_split() {
    let plain = ["a", "", "1.5", "é", " x ", "#", "a longer cell, that is not"]
        .map(|cell| cell.replace(',', ""));
    let quoted = ["\"a,b\"", "\"\"", "\" \"", "\"é\""].map(str::to_owned);
    let awkward = ["\"\"\"\"", "\"a\nb\"", "\"\n1,2,3\n\"", "\",\r\n\"\"\"", "5\" pipe", "x\""]
        .map(str::to_owned);
    let rng = &mut rng(4);
    let pools: Vec<_> = (1..=5)
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
        .collect();
    for case in 0..60 {
        // Without the last kinds of cell and row, the whole file takes the fast way.
        let cells = [&plain[..], &quoted, &awkward][..=case % 3].concat();
        let ends = [&["\n"][..], &["\r\n"], &["\n", "\r\n"], &["\n", "\r", "\r\n", "\n\n", ",\n"]]
            [case / 3 % 4];
        let mut text = String::new();
        for _ in 0..rng.random_range(1..24) {
            let width = if ends.len() > 2 { rng.random_range(1..=WIDTH) } else { WIDTH };
            text += &(0..width)
                .map(|_| cells.choose(rng).unwrap().as_str())
                .collect::<Vec<_>>()
                .join(",");
            text += ends.choose(rng).unwrap();
        }
        let text = if case % 5 == 0 { text.trim_end_matches(['\r', '\n']) } else { &text };
        let (expected, path) = (by_csv_core(text).unwrap(), file(format!("a,b,c\n{text}")));
        for chunk_len in 1..=text.len() + 1 {
            let found =
                pools[chunk_len % pools.len()].install(|| by_source(path.path(), chunk_len));
            assert_eq!(found.as_ref(), Ok(&expected), "{text:?} in chunks of {chunk_len}");
        }
    }
}

#[test]
fn rows_inside_a_quoted_cell_are_not_rows() {
    // A thread that starts inside the cell sees rows whose sum overflows.
    let inner = format!("{},x\n", i64::MAX).repeat(20_000);
    let path = file(format!("n,text\n1,a\n2,\"{inner}\"\n3,b\n"));
    for threads in [2, 7] {
        let total =
            on_threads(threads, || source::csv(&path).chunk_len(1000).rows::<i64>().aggregate());
        assert_eq!(total, Ok(Sum(6_i64)));
    }
}
