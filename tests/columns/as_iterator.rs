//! `filter`, `map`, `for` and `columns` on Parquet and Arrow.

use aggregate::prelude::*;
use aggregate::source::{self, ReadErrorKind};

use crate::common::on_threads;
use crate::{file, groups_of, key, numbered};

#[test]
fn steps_and_named_columns_give_what_an_iterator_gives() {
    let batches = [numbered(0..100_000)];
    let stored = file(&batches[0], groups_of(30_000));
    let expected: Vec<(String, i64)> = (0..100_000).step_by(7).map(|n| (key(n), 2 * n)).collect();
    macro_rules! check {
        ($open:expr) => {
            let rows = || {
                let named = $open.columns(["KEY", "n", "n"]).rows::<(String, i64, i64)>();
                named.filter(|row| row.1 % 7 == 0).map(|(key, n, again)| (key, n + again))
            };
            assert_eq!(on_threads(3, || rows().aggregate()), Ok(expected.clone()));
            assert!(rows().into_iter().map(Result::unwrap).eq(expected.clone()));
            let absent = $open.columns(["m"]).rows::<i64>().aggregate::<Count>();
            assert_eq!(absent.unwrap_err().kind(), ReadErrorKind::MissingColumn);
            let mut narrow = $open.columns(["n"]).rows::<u16>().into_iter().skip(65_535);
            assert_eq!(narrow.next(), Some(Ok(65_535)));
            assert_eq!(narrow.next().unwrap().unwrap_err().row(), Some(65_537));
            assert_eq!(narrow.next(), None);
        };
    }
    check!(source::arrow(&batches));
    check!(source::parquet(stored.path()));
}
