//! Keys that are found by their place in a dictionary, against a plain map of their texts.

use std::collections::BTreeMap;
use std::sync::Arc;

use aggregate::{prelude::*, source};
use arrow_array::{ArrayRef, DictionaryArray, Int32Array, Int64Array, RecordBatch, StringArray};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::common::{on_threads, rng};
use crate::{groups_of, write};

#[derive(serde::Deserialize)]
struct Row<'a> {
    a: Option<&'a str>,
    b: &'a str,
    n: i64,
}

impl Row<'_> {
    fn start(&self) -> &str {
        &self.b[..self.b.len().min(self.n as usize % 3)]
    }
}

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Keys {
    #[aggregate(by = sample.a, of = sample.n)]
    optional: Mapped<Option<String>, Sum>,
    #[aggregate(by = sample.b, of = sample.n)]
    plain: Mapped<String, Sum>,
    #[aggregate(when = sample.n % 3 > 0, by = (sample.a.unwrap_or(sample.b), sample.b), of = sample.n)]
    pairs: Mapped<(String, String), Sum>,
    #[aggregate(by = (sample.a?, sample.b), of = sample.n)]
    present: Mapped<(String, String), Sum>,
    #[aggregate(by = sample.a.unwrap_or("none"), of = sample.n)]
    foreign: Mapped<String, Sum>,
    #[aggregate(by = &sample.b[..sample.b.len().min(sample.n as usize % 3)], of = sample.n)]
    parts: Mapped<String, Sum>,
}

type Rows = Vec<(Option<String>, String, i64)>;

#[track_caller]
fn check(keys: Keys, rows: &Rows) {
    #[track_caller]
    fn same<K: Ord + std::hash::Hash + std::fmt::Debug>(
        map: Mapped<K, Sum>,
        rows: &Rows,
        key: impl Fn(&Row<'_>) -> Option<K>,
    ) {
        let mut plain = BTreeMap::new();
        for (a, b, n) in rows {
            if let Some(key) = key(&Row { a: a.as_deref(), b, n: *n }) {
                *plain.entry(key).or_default() += n;
            }
        }
        assert_eq!(map.len(), plain.len());
        assert!(
            map.into_iter().map(|(key, sum)| (key, sum.0)).collect::<BTreeMap<K, i64>>() == plain
        );
    }
    same(keys.optional, rows, |row| Some(row.a.map(String::from)));
    same(keys.plain, rows, |row| Some(row.b.into()));
    same(keys.pairs, rows, |row| {
        (row.n % 3 > 0).then(|| (row.a.unwrap_or(row.b).into(), row.b.into()))
    });
    same(keys.present, rows, |row| Some((row.a?.into(), row.b.into())));
    same(keys.foreign, rows, |row| Some(row.a.unwrap_or("none").into()));
    same(keys.parts, rows, |row| Some(row.start().into()));
}

/// Many have one length, so another dictionary has other texts at the same places.
fn text(n: usize) -> String {
    match n % 10 {
        0 if n == 0 => String::new(),
        1 => format!("{n:060}"),
        _ => format!("{:04}", n * 7 % 10_000).chars().rev().collect(),
    }
}

#[test]
fn dictionaries_change_between_row_groups_and_files_and_fall_back_to_plain_pages() {
    let (mut rng, folder, mut all) = (rng(1), tempfile::tempdir().unwrap(), Rows::new());
    for (file, (distinct, group, dictionary_bytes)) in
        [(20, 9000, 1 << 20), (30, 1500, 1 << 20), (3000, 20_000, 2000), (25, 40_000, 1 << 20)]
            .into_iter()
            .enumerate()
    {
        let rows: Rows = (0..20_000)
            .map(|n| {
                let a = rng.random_bool(0.9).then(|| text(rng.random_range(0..distinct)));
                (a, text(rng.random_range(0..distinct.min(5 + n / 10))), rng.random_range(0..1000))
            })
            .collect();
        let batch = RecordBatch::try_from_iter([
            (
                "a",
                Arc::new(StringArray::from_iter(rows.iter().map(|row| row.0.clone()))) as ArrayRef,
            ),
            ("b", Arc::new(StringArray::from_iter_values(rows.iter().map(|row| &row.1)))),
            ("n", Arc::new(Int64Array::from_iter_values(rows.iter().map(|row| row.2)))),
        ]);
        let properties = groups_of(group)
            .set_dictionary_page_size_limit(dictionary_bytes)
            .set_write_batch_size(100);
        write(&folder.path().join(format!("{file}.parquet")), &batch.unwrap(), properties);
        all.extend(rows);
    }
    for threads in [1, 3] {
        check(on_threads(threads, || source::parquet(folder.path()).aggregate().unwrap()), &all);
    }
}

#[test]
fn a_dictionary_may_hold_a_null_or_a_text_twice() {
    let (mut rng, mut all) = (rng(2), Rows::new());
    let mut texts: Vec<Option<String>> =
        (0..30).map(|n| Some(text(n % 20))).chain([None, None]).collect();
    let mut batch = || {
        texts.shuffle(&mut rng);
        let present: Vec<String> = texts.iter().flatten().cloned().collect();
        let picks: Vec<(Option<i32>, i32, i64)> = (0..9000)
            .map(|n| {
                (rng.random_bool(0.9).then(|| rng.random_range(0..32)), rng.random_range(0..30), n)
            })
            .collect();
        all.extend(picks.iter().map(|&(a, b, n)| {
            (a.and_then(|a| texts[a as usize].clone()), present[b as usize].clone(), n)
        }));
        let a = Int32Array::from_iter(picks.iter().map(|pick| pick.0));
        let b = Int32Array::from_iter_values(picks.iter().map(|pick| pick.1));
        RecordBatch::try_from_iter([
            (
                "a",
                Arc::new(DictionaryArray::new(a, Arc::new(StringArray::from(texts.clone()))))
                    as ArrayRef,
            ),
            ("b", Arc::new(DictionaryArray::new(b, Arc::new(StringArray::from(present))))),
            ("n", Arc::new(Int64Array::from_iter_values(picks.iter().map(|pick| pick.2)))),
        ])
        .unwrap()
    };
    let batches: Vec<RecordBatch> = (0..4).map(|_| batch()).collect();
    check(on_threads(2, || source::arrow(&batches).aggregate().unwrap()), &all);
}
