//! The rows of the db-benchmark group-by task.

use std::fmt::Write as _;
use std::io::{BufWriter, Result, Write};
use std::path::Path;

use rand::Rng;

use crate::common::generate;

/// `T` is `&str` or `String`.
pub struct Row<T> {
    pub id1: T,
    pub id2: T,
    pub id3: T,
    pub id4: i32,
    pub id5: i32,
    pub id6: i32,
    pub v1: i32,
    pub v2: i32,
    pub v3: f64,
}

/// Rows whose text keys are still numbers.
pub type Numbers = Row<i32>;

/// `keys` is `uniform`; `skewed`, where the chance of key `k` falls as `1 / k`; or `sorted`.
pub fn numbers(len: usize, keys: &str) -> Vec<Numbers> {
    let mut rows = generate(len, |rng| {
        let mut key = |count: i32| match keys {
            "skewed" => (f64::from(count + 1).powf(rng.random()) as i32).min(count),
            _ => rng.random_range(1..=count),
        };
        let [id1, id2, id3, id4, id5, id6] = [100, 100, 100_000, 100, 100, 100_000].map(&mut key);
        let (v1, v2, v3) =
            (rng.random_range(1..=5), rng.random_range(1..=15), rng.random_range(0.0..100.0));
        Row { id1, id2, id3, id4, id5, id6, v1, v2, v3 }
    });
    if keys == "sorted" {
        // Each column by itself, so that every question meets its keys in runs.
        let columns: [fn(&mut Numbers) -> &mut i32; 6] = [
            |r| &mut r.id1,
            |r| &mut r.id2,
            |r| &mut r.id3,
            |r| &mut r.id4,
            |r| &mut r.id5,
            |r| &mut r.id6,
        ];
        for column in columns {
            let mut values: Vec<i32> = rows.iter_mut().map(|row| *column(row)).collect();
            values.sort_unstable();
            rows.iter_mut().zip(values).for_each(|(row, value)| *column(row) = value);
        }
    }
    rows
}

/// The text keys of every row, end to end, as a parser's buffer would hold them.
pub fn text(numbers: &[Numbers]) -> String {
    numbers.iter().fold(String::new(), |mut text, row| {
        let _ = write!(text, "id{:03}id{:03}id{:010}", row.id1, row.id2, row.id3);
        text
    })
}

pub fn with_text<'a, T: From<&'a str>>(numbers: Vec<Numbers>, text: &'a str) -> Vec<Row<T>> {
    let row = |(index, Row { id4, id5, id6, v1, v2, v3, .. }): (usize, Numbers)| {
        let keys = &text[index * 22..][..22];
        Row {
            id1: keys[..5].into(),
            id2: keys[5..10].into(),
            id3: keys[10..].into(),
            id4,
            id5,
            id6,
            v1,
            v2,
            v3,
        }
    };
    numbers.into_iter().enumerate().map(row).collect()
}

/// Writes each row as eight little-endian `i32`s and an `f64`, for the peers.
pub fn dump(numbers: &[Numbers], path: &Path) -> Result<()> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    for r in numbers {
        file.write_all(
            [r.id1, r.id2, r.id3, r.id4, r.id5, r.id6, r.v1, r.v2]
                .map(i32::to_le_bytes)
                .as_flattened(),
        )?;
        file.write_all(&r.v3.to_le_bytes())?;
    }
    file.flush()
}
