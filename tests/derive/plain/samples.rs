//! Plain fields with `of`, `by`, `when` and `each`, against a loop and against their typed twins.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use aggregate::{laws, prelude::*};
use proptest::prelude::*;

use crate::common::*;

#[derive(Debug, Clone)]
struct Hit {
    path: String,
    status: u16,
    bytes: u32,
    retries: Option<u8>,
    tags: Vec<Tag>,
}

/// It is not `Hash`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Tag(u8);

fn hits() -> impl Strategy<Value = Vec<Hit>> {
    let hit = (0..4_u8, 0..3_u16, 0..999_u32, any::<Option<u8>>(), 0..3_u8);
    lists(hit.prop_map(|(path, status, bytes, retries, tags)| Hit {
        path: format!("/{path}"),
        status: 200 + 150 * status,
        bytes,
        retries,
        tags: (0..tags).map(Tag).collect(),
    }))
}

#[derive(Debug, Clone, Default, PartialEq, Aggregate)]
#[aggregate(sample = Hit, sum, output = Figures, output_derive(Debug, Default))]
struct Stats {
    #[aggregate(of = 1)]
    rows: u64,
    #[aggregate(of = sample.bytes)]
    bytes: u64,
    #[aggregate(max, of = sample.bytes)]
    largest: u32,
    #[aggregate(merge, of = sample.bytes)]
    median: Median,
    #[aggregate(of = Duration::from_micros(sample.bytes.into()))]
    busy: Duration,
    #[aggregate(of = sample.retries?)]
    retries: Option<u32>,
    #[aggregate(saturating_sum, of = sample.retries?)]
    capped: u8,
    #[aggregate(or, of = sample.status == 500)]
    failed: bool,
    #[aggregate(min, of = sample.path)]
    least: Option<String>,
    #[aggregate(first, when = sample.status == 500, of = sample.path.as_str())]
    first_failure: Option<String>,
    #[aggregate(last, empty = 0, of = sample.bytes % 3)]
    last_odd: u32,
    #[aggregate(by = sample.path, by = sample.status, of = (1, u64::from(sample.bytes)))]
    paths: BTreeMap<String, BTreeMap<u16, (u16, u64)>>,
    #[aggregate(max, by = (sample.path.trim(), sample.status / 100), of = sample.bytes)]
    peaks: BTreeMap<(String, u16), u32>,
    #[aggregate(each = &sample.tags, by = item, of = 1)]
    tags: BTreeMap<Tag, usize>,
    #[aggregate(of = [u16::from(sample.status == 200), 1])]
    flags: [u16; 2],
    #[aggregate(sum, of = vec![1; sample.tags.len()])]
    depths: Vec<u32>,
    #[aggregate(with = std::ops::BitXorAssign::bitxor_assign, of = sample.status)]
    checksum: u32,
}

fn by_hand(hits: &[Hit]) -> Figures {
    let mut all = Figures::default();
    for hit in hits {
        all.rows += 1;
        all.bytes += u64::from(hit.bytes);
        all.largest = all.largest.max(hit.bytes);
        all.busy += Duration::from_micros(hit.bytes.into());
        if let Some(retries) = hit.retries {
            *all.retries.get_or_insert(0) += u32::from(retries);
            all.capped = all.capped.saturating_add(retries);
        }
        if hit.status == 500 {
            all.failed = true;
            all.first_failure.get_or_insert(hit.path.clone());
        }
        if hit.bytes % 3 > 0 {
            all.last_odd = hit.bytes % 3;
        }
        let path = all.paths.entry(hit.path.clone()).or_default().entry(hit.status).or_default();
        *path = (path.0 + 1, path.1 + u64::from(hit.bytes));
        let peak = all.peaks.entry((hit.path.clone(), hit.status / 100)).or_default();
        *peak = hit.bytes.max(*peak);
        all.depths.resize(all.depths.len().max(hit.tags.len()), 0);
        for (depth, tag) in hit.tags.iter().enumerate() {
            *all.tags.entry(*tag).or_default() += 1;
            all.depths[depth] += 1;
        }
        all.flags = [all.flags[0] + u16::from(hit.status == 200), all.flags[1] + 1];
        all.checksum ^= u32::from(hit.status);
    }
    all.least = hits.iter().map(|hit| hit.path.clone()).min();
    all.median = hits.iter().map(|hit| hit.bytes).aggregate::<Median>().value();
    all
}

#[test]
fn every_code_path_equals_the_loop() {
    for_all(hits(), |hits| {
        assert_code_paths::<Stats, _>(&hits, by_hand(&hits));
        laws::check::<Stats, _>(&hits[..hits.len().min(4)]).unwrap();
    });
}

#[test]
fn floats_have_the_bits_of_their_typed_twins() {
    #[derive(Aggregate)]
    #[aggregate(sample = f64)]
    struct Plain(#[aggregate(sum)] f64, #[aggregate(max)] f64, #[aggregate(min)] Option<f64>);
    #[derive(Aggregate)]
    #[aggregate(sample = f64)]
    struct Typed(Sum<f64>, Max<f64>, Nullable<Min<f64>>);

    for_all(lists(prop_oneof![999 => -9.0..9.0, 1 => Just(f64::NAN)]), |xs| {
        let twins = code_paths::<Plain, f64>(&xs).into_iter().zip(code_paths::<Typed, f64>(&xs));
        for ((path, plain), (_, typed)) in twins.filter(|(own, _)| !own.0.contains("filtered")) {
            let typed = (typed.0.0, typed.1.0, typed.2.finish());
            assert_eq!(
                format!("{:?}", (plain.0, plain.1, plain.2)),
                format!("{typed:?}"),
                "{path}"
            );
        }
    });
}

#[test]
fn by_works_on_stds_maps_as_on_a_mapped() {
    #[derive(Debug, Aggregate)]
    #[aggregate(sample = Hit, output = Finished, output_derive(Debug))]
    struct Maps {
        #[aggregate(by = sample.path)]
        ordered: BTreeMap<String, Count>,
        #[aggregate(when = sample.status == 200, by = sample.retries?, by = sample.path.as_str(), of = sample.bytes)]
        inner: Mapped<u8, BTreeMap<String, Vec<u32>>>,
        #[aggregate(by = 7, by = sample.path.to_uppercase())]
        outer: HashMap<u8, Mapped<String, Count>>,
    }
    for_all(hits(), |hits| {
        let mut expected = Maps::empty().finish();
        for hit in &hits {
            *expected.ordered.entry(hit.path.clone()).or_default() += 1;
            if let (200, Some(retries)) = (hit.status, hit.retries) {
                let paths = expected.inner.entry(retries).or_default();
                paths.entry(hit.path.clone()).or_default().push(hit.bytes);
            }
            *expected.outer.entry(7).or_default().entry(hit.path.clone()).or_default() += 1;
        }
        assert_code_paths::<Maps, _>(&hits, expected);
    });
}

#[test]
fn parameters_and_generics() {
    #[derive(Aggregate)]
    #[aggregate(sample = (K, T), params = T, sum)]
    struct Over<K: Ord + Clone, T: aggregate::Addend + Clone + PartialOrd> {
        #[aggregate(when = sample.1 > *params, of = 1)]
        rows: u32,
        #[aggregate(when = sample.1 > *params, by = sample.0, of = sample.1)]
        totals: BTreeMap<K, T>,
        #[aggregate(max, of = sample.1)]
        top: Option<T>,
    }
    #[derive(Aggregate)]
    #[aggregate(sample = T)]
    struct Total<T>(#[aggregate(sum)] T, #[aggregate(last)] Option<T>);

    let samples = repeated(&[('a', 1), ('a', 5), ('b', 7)], 900);
    let over = Over::<char, i32>::with(&4).run_slice(&samples);
    assert_eq!((over.rows, over.totals[&'a'], over.top), (600, 1500, Some(7)));
    let Total(total, last) = Total::<u8>::from_samples(&[1, 2]);
    assert_eq!((total, last), (3, Some(2)));
}

#[test]
fn one_for_each_sample_counts_in_any_type() {
    #[derive(Aggregate)]
    #[aggregate(sample = u8, sum, ops(by_ref), output = Counts, output_derive(Debug, PartialEq))]
    struct Ones(
        #[aggregate(when = sample % 3 == 1, of = 1)] i16,
        #[aggregate(each = 0..*sample, when = item > 0, of = 1)] usize,
        #[aggregate(when = *sample == 9, of = 1)] Option<u32>,
        #[aggregate(of = 1)] f64,
    );
    for_all(lists(0..10_u8), |xs| {
        let count = |test: fn(u8) -> bool| xs.iter().filter(|&&x| test(x)).count();
        let items = xs.iter().map(|&x| usize::from(x.saturating_sub(1))).sum();
        let nines = Some(count(|x| x == 9) as u32).filter(|&nines| nines > 0);
        let expected = Counts(count(|x| x % 3 == 1) as i16, items, nines, xs.len() as f64);
        assert_code_paths::<Ones, _>(&xs, expected);
    });
}
