//! The ten questions, as a user would write them. The file is included once for each type of `Row`.

use aggregate::{TextKey, prelude::*};
use rayon::prelude::*;

use super::Row;
use crate::{Bench, number};

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q1(#[aggregate(by = sample.id1, of = sample.v1)] Mapped<String, Sum>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q2(#[aggregate(by = (sample.id1, sample.id2), of = sample.v1)] Mapped<(String, String), Sum>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct SumAndMean(#[aggregate(of = sample.v1)] Sum, #[aggregate(of = sample.v3)] Mean);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q3(#[aggregate(by = sample.id3)] Mapped<TextKey, SumAndMean>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Means(#[aggregate(of = sample.v1)] Mean, #[aggregate(of = sample.v2)] Mean, #[aggregate(of = sample.v3)] Mean);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q4(#[aggregate(by = sample.id4)] Mapped<i32, Means>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Sums(#[aggregate(of = sample.v1)] Sum, #[aggregate(of = sample.v2)] Sum, #[aggregate(of = sample.v3)] Sum<f64>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q5(#[aggregate(by = sample.id6)] Mapped<i32, Sums>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q6(#[aggregate(by = (sample.id4, sample.id5), of = sample.v3)] Mapped<(i32, i32), Vec<f64>>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Range(#[aggregate(of = sample.v1)] Max<i32>, #[aggregate(of = sample.v2)] Min<i32>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q7(#[aggregate(by = sample.id3)] Mapped<TextKey, Range>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q8(#[aggregate(by = sample.id6, of = sample.v3)] Mapped<i32, TopK<f64, 2>>);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q9(#[aggregate(by = (sample.id2, sample.id4), of = (sample.v1, sample.v2))] Mapped<(String, i32), Covariance>);

type AllIds = (TextKey, TextKey, TextKey, i32, i32, i32);

#[derive(Aggregate)]
#[aggregate(sample = Row<'_>)]
struct Q10(
    #[aggregate(by = (sample.id1, sample.id2, sample.id3, sample.id4, sample.id5, sample.id6), of = sample.v3)]
    Mapped<AllIds, (Sum<f64>, Count)>,
);

fn median_and_deviation(mut values: Vec<f64>) -> [Option<f64>; 2] {
    let (deviation, len) = (Variance::from_samples(&values).sample_std_dev(), values.len());
    let (lower, &mut middle, _) = values.select_nth_unstable_by(len / 2, f64::total_cmp);
    let below = if len % 2 == 0 { Max::<f64>::from_samples(lower).0 } else { middle };
    [Some((below + middle) / 2.0), deviation]
}

/// What is timed, and then how to read its rows for the comparison of answers.
pub fn run(rows: &[Row<'_>], bench: &Bench) {
    bench.question(1, || Q1::par_from_samples(rows).0, |(id, sum)| (number(&id), vec![Some(sum.0 as f64)]));
    bench.question(2, || Q2::par_from_samples(rows).0, |((a, b), sum)| (number(&a) + 2 * number(&b), vec![Some(sum.0 as f64)]));
    bench.question(
        3,
        || Vec::from_iter(Q3::par_from_samples(rows).0.into_iter().map(|(id, of)| (id, of.0.0, of.1.value()))),
        |(id, sum, mean)| (number(&id), vec![Some(sum as f64), mean]),
    );
    bench.question(
        4,
        || Vec::from_iter(Q4::par_from_samples(rows).0.into_iter().map(|(id, of)| (id, [of.0, of.1, of.2].finish()))),
        |(id, means)| (id, means.into()),
    );
    bench.question(5, || Q5::par_from_samples(rows).0, |(id, of)| (id, [of.0.0 as f64, of.1.0 as f64, of.2.0].map(Some).into()));
    bench.question(
        6,
        || {
            let groups = Vec::from_iter(Q6::par_from_samples(rows).0);
            groups.into_par_iter().map(|(ids, values)| (ids, median_and_deviation(values))).collect::<Vec<_>>()
        },
        |((a, b), figures)| (a + 2 * b, figures.into()),
    );
    bench.question(
        7,
        || Vec::from_iter(Q7::par_from_samples(rows).0.into_iter().map(|(id, of)| (id, of.0.0 - of.1.0))),
        |(id, range)| (number(&id), vec![Some(range.into())]),
    );
    bench.question(
        8,
        || Vec::from_iter(Q8::par_from_samples(rows).0.into_iter().flat_map(|(id, top)| top.finish().into_iter().map(move |v3| (id, v3)))),
        |(id, v3)| (id, vec![Some(v3)]),
    );
    bench.question(
        9,
        || Vec::from_iter(Q9::par_from_samples(rows).0.into_iter().map(|(ids, of)| (ids, of.correlation().map(|r| r * r)))),
        |((a, b), r2)| (number(&a) + 2 * b, vec![r2]),
    );
    bench.question(
        10,
        || Q10::par_from_samples(rows).0,
        |((a, b, c, d, e, f), (sum, count))| {
            let key = number(&a) + 2 * number(&b) + 3 * number(&c) + 4 * d + 5 * e + 6 * f;
            (key, vec![Some(sum.0), Some(count.0 as f64)])
        },
    );
}
