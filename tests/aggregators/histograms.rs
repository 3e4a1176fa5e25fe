use aggregate::prelude::*;
use aggregate::{Bins, Edges, FixedEdges, HistogramSummary};
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::*;

/// Recounts the samples against the summary's own edges.
#[track_caller]
fn assert_counts(xs: &[f64], summary: &HistogramSummary) {
    let count = |test: &dyn Fn(f64) -> bool| xs.iter().filter(|&&x| test(x)).count() as u64;
    let (low, high) = (summary.edges.first().unwrap_or(&0.0), summary.edges.last().unwrap_or(&0.0));
    let in_bucket =
        |pair: &[f64]| count(&|x| pair[0] <= x && (x < pair[1] || (x == pair[1] && x == *high)));
    assert_eq!(summary.counts, summary.edges.windows(2).map(in_bucket).collect::<Vec<_>>());
    assert_eq!(
        (summary.below, summary.above, summary.nan),
        (count(&|x| x < *low), count(&|x| x > *high), count(&f64::is_nan))
    );
}

#[test]
fn the_adaptive_histogram_is_exact_in_any_order_or_split() {
    let odd = select(vec![
        0.0,
        -0.0,
        5e-324,
        -5e-324,
        f64::MAX / 2.0,
        f64::MIN,
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
    ]);
    let close = (0..200_u64).prop_map(|n| f64::from_bits(1e15_f64.to_bits() + n));
    for values in [
        odd.boxed(),
        close.boxed(),
        (-3.0..900.0).boxed(),
        any::<u64>().prop_map(f64::from_bits).boxed(),
    ] {
        for_all(lists(values), |mut xs| {
            let histogram = Histogram::from_samples(&xs);
            for most in [1, 5, 64, usize::MAX] {
                let summary = histogram.coarsened(most);
                assert_counts(&xs, &summary);
                assert!(summary.counts.len() <= most.clamp(2, 64));
                assert_eq!(
                    summary.below + summary.above,
                    xs.iter().filter(|x| x.is_infinite()).count() as u64
                );
            }
            xs.reverse();
            assert_code_paths::<Histogram, _>(&xs, histogram.finish());
        });
    }
}

#[test]
fn the_adaptive_histogram_is_as_fine_as_it_can_be() {
    assert_eq!((0..64).aggregate::<Histogram>().finish().counts, [1; 64]);
    assert_eq!((0..66).aggregate::<Histogram>().finish().counts, [2; 33]);
    assert_eq!(Histogram::from_samples(&[0.0, f64::MAX]).finish().edges.last(), Some(&f64::MAX));
}

fn counted(edges: &Edges, xs: &[f64]) -> HistogramSummary {
    let mut bins = Bins::new(edges);
    bins.push_slice(xs);
    bins.finish()
}

#[test]
fn values_on_and_beside_every_edge_land_by_the_edges() {
    let bounds = prop_oneof![
        (-1e3..1e3, 1e-6..1e3).prop_map(|(low, span)| (low, low + span)),
        Just((f64::MIN, f64::MAX)),
        Just((0.0, 1e-320))
    ];
    for_all((bounds, 1..200_usize), |((low, high), buckets)| {
        let even = Edges::try_even(low, high, buckets).unwrap();
        let edges = Bins::new(&even).edges().to_vec();
        assert_eq!((edges.len(), edges[0], edges[buckets]), (buckets + 1, low, high));
        let xs: Vec<f64> = edges
            .iter()
            .flat_map(|edge| [edge.next_down(), *edge, edge.next_up(), f64::NAN])
            .collect();
        assert_counts(&xs, &counted(&even, &xs));
        assert_eq!(counted(&Edges::try_listed(edges).unwrap(), &xs), counted(&even, &xs));
    });
}

#[test]
fn known_cases() {
    let xs = [-1.0 / 3.0, 0.0, 1.0, 2.0, 3.0, 7.0];
    assert_eq!(counted(&Edges::even(xs[0], 7.0, 3), &xs).counts, [4, 1, 1]);
    let summary =
        counted(&Edges::listed(&[0.0, 0.25, 0.5, 0.75, 1.0]), &[0.0, f64::NAN, 0.5, f64::NAN, 1.0]);
    assert_eq!((summary.counts, summary.nan), (vec![1, 0, 1, 1], 2));
    assert_eq!(
        counted(&Edges::even(0.0, 1.0, 10), &[0.3, 0.6, 0.7]).counts,
        [0, 0, 0, 1, 0, 0, 1, 1, 0, 0]
    );
}

#[test]
fn fixed_histograms_by_every_code_path() {
    struct Uneven;
    impl FixedEdges for Uneven {
        const EDGES: Edges = Edges::listed(&[-1.0, 0.5, 8.0]);
    }
    for_all(lists(-3.0..12.0), |xs| {
        for (_, (even, uneven)) in
            code_paths::<(FixedHistogram<Even<0, 10, 7>>, FixedHistogram<Uneven>), _>(&xs)
        {
            assert_counts(&xs, &even.finish());
            assert_counts(&xs, &uneven.finish());
        }
    });
}

#[test]
fn bad_edges_are_refused() {
    let cases = [
        (Edges::try_listed([1.0]), "two edges"),
        (Edges::try_listed([0.0, 1.0, 1.0]), "greater"),
        (Edges::try_listed([0.0, f64::NAN]), "finite"),
        (Edges::try_even(0.0, 1.0, 0), "one bucket"),
        (Edges::try_even(1.0, 0.0, 3), "greater"),
        (Edges::try_even(0.0, 1.0, usize::MAX), "at most"),
        (Edges::try_even(1e16, 1e16 + 2.0, 10), "too narrow"),
    ];
    for (edges, cause) in cases {
        assert!(edges.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
#[should_panic(expected = "different edges")]
fn unequal_edges_do_not_merge() {
    let _ = Bins::new(&Edges::even(0.0, 1.0, 2)) + Bins::new(&Edges::even(0.0, 2.0, 2));
}

#[test]
fn a_decimal_starts_the_bucket_that_is_named_after_it() {
    for exponent in [-300, -25, -3, -1, 0, 17, 290] {
        for (low, step) in (-12..12).flat_map(|low| [(low, 1), (low, 7)]) {
            for buckets in 1..12 {
                let written = |index: i32| format!("{}e{exponent}", low + index * step);
                let edges: Vec<f64> =
                    (0..=buckets).map(|index| written(index).parse().unwrap()).collect();
                let even =
                    aggregate::Edges::even(edges[0], edges[edges.len() - 1], edges.len() - 1);
                let mut bins = aggregate::Bins::new(&even);
                bins.push_slice(&edges[..edges.len() - 1]);
                assert_eq!(
                    (bins.edges(), bins.counts()),
                    (&edges[..], &vec![1; edges.len() - 1][..])
                );
            }
        }
    }
}
