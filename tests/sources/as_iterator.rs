//! `filter`, `map`, `for` and `columns` against the same work on a list of the rows.

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::atomic::{AtomicU64, Ordering};

use aggregate::source::{self, BadRows, ReadErrorKind};
use aggregate::{fold, prelude::*};
use serde::Deserialize;

use crate::common::on_threads;
use crate::{csv, file};

// Not `Clone`, since no step needs that.
#[derive(Debug, PartialEq, Deserialize)]
struct Sale {
    id: i64,
    city: String,
}

const ROWS: i64 = 60_000;

fn sales() -> impl Iterator<Item = Sale> {
    (0..ROWS).map(|id| Sale { id, city: format!("c{}", id * id % 13) })
}

fn parse(line: &str) -> Result<Sale, std::num::ParseIntError> {
    let (id, city) = line.split_once(',').unwrap();
    Ok(Sale { id: id.parse()?, city: city.into() })
}

/// Runs `$test` with `$open` giving the sales in each text format. The row `$bad` has no number.
macro_rules! in_each_format {
    ($bad:expr, |$open:ident| $test:expr) => {{
        let id = |sale: &Sale| if sale.id == $bad { "true".into() } else { sale.id.to_string() };
        let lines: String = sales().map(|sale| format!("{},{}\n", id(&sale), sale.city)).collect();
        let json =
            sales().map(|sale| format!("{{\"city\":{:?},\"id\":{}}}\n", sale.city, id(&sale)));
        let files = [format!("id,city\n{lines}"), json.collect(), lines].map(file);
        for threads in [1, 3] {
            on_threads(threads, || {
                let $open = || source::csv(files[0].path());
                $test;
                let $open = || source::json_lines(files[1].path());
                $test;
                let $open = || source::file_lines(files[2].path()).parse(parse);
                $test;
            });
        }
    }};
}

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Sale)]
struct Ids(#[aggregate(of = sample.id)] Vec<i64>);

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Sale, params = i64)]
struct Over(#[aggregate(when = sample.id > *params, of = sample.id)] Vec<i64>);

#[test]
fn steps_give_what_an_iterator_gives() {
    let keep = |sale: &Sale| sale.id % 3 == 1;
    let doubled: Vec<i64> =
        sales().filter(keep).map(|sale| sale.id * 2).filter(|n| n % 5 > 0).collect();
    let over: Vec<i64> = sales().filter(keep).map(|sale| sale.id).filter(|&id| id > 77).collect();
    let mut groups = BTreeMap::<(String, i64), Vec<i64>>::new();
    for sale in sales().filter(keep) {
        groups.entry((sale.city, sale.id % 4)).or_default().push(sale.id);
    }
    in_each_format!(-1, |open| {
        let kept = || open().rows::<Sale>().filter(keep);
        let mapped = || kept().map(|sale| sale.id * 2).filter(|n| n % 5 > 0);
        assert_eq!(mapped().aggregate::<Vec<i64>>().unwrap(), doubled);
        let at_once = kept().filter_map(|sale| Some(sale.id * 2).filter(|n| n % 5 > 0));
        assert_eq!(at_once.aggregate::<Vec<i64>>().unwrap(), doubled);
        assert_eq!(mapped().par_run(&fold::to_vec()).unwrap(), doubled);
        assert_eq!(mapped().run(&fold::to_vec().take(9000)).unwrap(), doubled[..9000]);
        assert_eq!(mapped().into_iter().collect::<Result<Vec<_>, _>>().unwrap(), doubled);

        let by: Mapped<_, Ids> =
            kept().aggregate_by_owned(|sale| (sale.city.clone(), sale.id % 4)).unwrap();
        assert_eq!(
            by.into_iter().map(|(key, ids)| (key, ids.0)).collect::<BTreeMap<_, _>>(),
            groups
        );

        let mut twice: Over = kept().aggregate_with(&77).unwrap();
        kept().push_to_with(&mut twice, &77).unwrap();
        open().push_to_with(&mut twice, &(ROWS - 2)).unwrap();
        assert_eq!(twice.0, [&over[..], &over, &[ROWS - 1]].concat());
    });
}

#[test]
fn a_bad_row_ends_a_loop_or_is_counted() {
    in_each_format!(50_000, |open| {
        let mut rows = open().rows::<Sale>().into_iter();
        assert!(rows.by_ref().take(50_000).map(Result::unwrap).eq(sales().take(50_000)));
        let error = rows.next().unwrap().unwrap_err();
        assert_eq!(rows.count(), 0);
        assert_eq!(
            open().rows::<Sale>().filter(|_| false).aggregate::<Count>(),
            Err(error.clone())
        );

        let (mut skipped, mut last) = (BadRows::default(), None);
        let source = open().skip_bad_rows(&mut skipped).on_progress(|now| last = Some(now));
        let ids = source.rows::<Sale>().map(|sale| sale.id).into_iter().map(Result::unwrap);
        assert!(ids.eq((0..ROWS).filter(|&id| id != 50_000)));
        assert_eq!((skipped.count(), skipped.first()), (1, &[error][..]));
        assert_eq!(last.map(|last| last.bytes_read()), last.unwrap().total_bytes());
    });
    let mut absent = source::csv("no such file").rows::<Sale>().into_iter();
    assert_eq!(absent.next().unwrap().unwrap_err().file(), Some("no such file"));
}

#[test]
fn a_loop_reads_little_ahead() {
    struct Endless<'a>(&'a AtomicU64);
    impl Read for Endless<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let before = self.0.fetch_add(buffer.len() as u64, Ordering::Relaxed);
            buffer.iter_mut().zip(before..).for_each(|(byte, at)| *byte = b"7\n"[at as usize % 2]);
            Ok(buffer.len())
        }
    }
    let read = AtomicU64::new(0);
    let rows = source::csv(source::reader("sevens", Endless(&read))).rows::<i64>();
    assert_eq!(rows.into_iter().take(10).try_aggregate(), Ok(Sum(70_i64)));
    assert!(read.into_inner() < 1 << 20);
}

#[test]
fn a_built_in_aggregator_takes_parsed_rows_that_borrow() {
    fn pair(line: &str) -> Result<(&str, u32), &'static str> {
        line.split_once(' ').map(|(key, rest)| (key, rest.len() as u32)).ok_or("no space")
    }
    let log = || source::lines(&b"a xx\nb x\na xxx\n"[..]);
    let mut totals: Mapped<String, Sum> = log().parse(pair).aggregate().unwrap();
    log().parse(pair).push_to(&mut totals).unwrap();
    assert_eq!(totals, [("a".into(), Sum(10)), ("b".into(), Sum(2))].into());

    // The struct still tells a closure what to parse.
    #[derive(Aggregate)]
    #[aggregate(sample = u8)]
    struct Total(Sum);
    let total = source::lines(&b"1\n2\n"[..]).parse(|line: &str| line.parse()).aggregate::<Total>();
    assert_eq!(total.unwrap().0, Sum(3));
}

const WIDE_CSV: &str = "Sales by day\n\nday;Unit Price;city\nMon;1,5;Oslo\nTue;;\"Köln\"\n";
const WIDE_JSON: &str = r#"{"day": [1], "unit_price": 1.5, "city": "Oslo"}
{"c\u0069ty": "K\u00f6ln", "day": {"city": 1}}"#;

#[test]
fn columns_are_chosen_by_name() {
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    struct Pair {
        day: String,
        value: Option<f64>,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = (&str, Option<f64>))]
    struct Borrowing(#[aggregate(of = sample.0)] Vec<String>);

    macro_rules! check {
        ($open:expr) => {
            let pairs = || $open.columns(["city", "unit_price"]);
            let expected = vec![("Oslo".to_owned(), Some(1.5)), ("Köln".to_owned(), None)];
            assert_eq!(pairs().rows::<(String, Option<f64>)>().aggregate(), Ok(expected));
            assert_eq!(pairs().aggregate::<Borrowing>().unwrap().0, ["Oslo", "Köln"]);
            let first = pairs().rows::<Pair>().into_iter().next();
            assert_eq!(first, Some(Ok(Pair { day: "Oslo".into(), value: Some(1.5) })));

            let city = || $open.columns(["city"]);
            assert_eq!(city().rows::<String>().run(&fold::last()), Ok(Some("Köln".into())));
            assert_eq!(city().rows::<(String,)>().run(&fold::last()), Ok(Some(("Köln".into(),))));
            let twice = $open.columns(["city", "city"]).rows::<Vec<String>>().run(&fold::first());
            assert_eq!(twice, Ok(Some(vec!["Oslo".into(); 2])));

            for refused in [
                city().rows::<(String, f64)>().aggregate::<Count>(),
                pairs().rows::<String>().aggregate(),
                pairs().rows::<BTreeMap<String, String>>().aggregate(),
                $open.columns([""; 0]).rows::<Vec<String>>().aggregate(),
            ] {
                assert_eq!(refused.unwrap_err().kind(), ReadErrorKind::InvalidOption);
            }
            let error = pairs().rows::<(f64, f64)>().aggregate::<Count>().unwrap_err();
            assert_eq!(error.column(), Some("city"));
            assert!(error.cell().unwrap().contains("Oslo"));
            let error =
                $open.columns(["unit_price", "city"]).rows::<(f64, f64)>().aggregate::<Count>();
            assert_eq!(error.unwrap_err().column(), Some("city"));
        };
    }
    check!(csv(WIDE_CSV));
    check!(source::json_lines(source::reader("in", WIDE_JSON.as_bytes())));
}

#[test]
fn a_name_that_finds_no_column_or_two_is_an_error() {
    let count = |source: source::Source<'_, source::Csv<'_, source::Reader<&[u8]>>>, name| {
        source.columns([name]).rows::<Option<i64>>().aggregate::<Count>().map_err(|e| e.to_string())
    };
    let absent = "in.csv: there is no column \"c\", only \"a\", \"B\"";
    assert_eq!(count(csv("a,B\n1,2\n"), "c"), Err(absent.into()));
    assert!(count(csv("a,B\n1,2\n").strict(), "b").is_err());
    assert!(count(csv("a,a\n1,2\n"), "a").unwrap_err().contains("two columns"));
    assert_eq!(count(csv("a,a\nx,2\n"), "a_2"), Ok(Count(1)));
    assert_eq!(count(csv("x,1\ny,2\n").no_header(), "column_2"), Ok(Count(2)));

    let json = |text: &str| {
        let source = source::json_lines(source::reader("in", text.as_bytes()));
        source.columns(["a", "b"]).rows::<(u8, u8)>().aggregate::<Count>().unwrap_err().to_string()
    };
    assert!(json(r#"{"a": 1}"#).contains("line 1: column \"b\": the line has no such member"));
    assert!(json(r#"{"b": 1}"#).contains("column \"a\": the line has no such member"));
    assert!(json(r#"{"a": 1, "b": 1, "a": 2}"#).contains("comes twice"));
    assert!(json("[1, 2]").contains("expected an object"));
}

#[test]
fn a_computed_key_is_the_same_call_on_a_file_and_on_a_list() {
    use rayon::prelude::*;

    type Row = (String, i64);
    #[derive(Debug, PartialEq, Aggregate)]
    #[aggregate(sample = Row)]
    struct Cents(#[aggregate(of = sample.1)] Vec<i64>);

    let rows = || csv("city,cents\nOslo,5\nRome,8\nBonn,7\n").rows::<Row>();
    let list: Vec<Row> = rows().into_iter().map(Result::unwrap).collect();
    let all: [Mapped<_, Cents>; 4] = [
        rows().aggregate_by_owned(|row| (row.0.len(), row.1 % 2)).unwrap(),
        list.iter().aggregate_by_owned(|row| (row.0.len(), row.1 % 2)),
        list.par_iter().aggregate_by_owned(|row| (row.0.len(), row.1 % 2)),
        list.into_iter().aggregate_by_owned(|row| (row.0.len(), row.1 % 2)),
    ];
    let expected = Mapped::from([((4, 1), Cents(vec![5, 7])), ((4, 0), Cents(vec![8]))]);
    assert!(all.iter().all(|found| *found == expected), "{all:?}");
}
