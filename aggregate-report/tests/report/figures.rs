use rand::{Rng, SeedableRng};
use serde_json::json;

use crate::*;

#[test]
fn agree_with_the_naive_computation_whether_exact_or_estimated() {
    let mut rng = rand::rngs::SmallRng::seed_from_u64(1);
    for (rows, range) in [(2, 9), (500, 20), (40_000, 9000), (40_000, 1_000_000)] {
        let mut xs: Vec<i64> = (0..rows).map(|_| rng.random_range(-range / 10..range)).collect();
        let input: String = xs.iter().map(|x| format!("{x}\n")).collect();
        let column = &json(&report(format!("x\n{input}")))["columns"][0];

        xs.sort_unstable();
        let distinct = xs.chunk_by(i64::eq).count();
        let is_exact = distinct <= 10_000;
        assert_eq!(
            column["estimated"],
            if is_exact { json!([]) } else { json!(["distinct", "quantiles"]) }
        );
        assert_eq!((&column["min"], &column["max"]), (&json!(xs[0]), &json!(xs[rows - 1])));
        assert_near(&column["distinct"], distinct as f64, if is_exact { 0.0 } else { 0.04 });
        for q in [0.25, 0.5, 0.75] {
            assert_near(
                &column["quantiles"][q.to_string()],
                xs[(q * rows as f64).ceil() as usize - 1] as f64,
                if is_exact { 0.0 } else { 0.01 },
            );
        }
        let mean = xs.iter().sum::<i64>() as f64 / rows as f64;
        let squares: f64 = xs.iter().map(|&x| (x as f64 - mean).powi(2)).sum();
        assert_near(&column["mean"], mean, 1e-15);
        assert_near(&column["std_dev"], (squares / (rows - 1) as f64).sqrt(), 1e-12);
        let edges: Vec<i64> = serde_json::from_value(column["histogram"]["edges"].clone()).unwrap();
        let counts: Vec<usize> = edges
            .windows(2)
            .map(|edge| xs.iter().filter(|x| (edge[0]..edge[1]).contains(x)).count())
            .collect();
        assert_eq!((&column["histogram"]["counts"], counts.iter().sum()), (&json!(counts), rows));
    }
}

#[test]
fn integers_stay_exact_past_2_to_the_53() {
    let report = report(column_of(&[
        "18446744073709551611",
        "18446744073709551612",
        "18446744073709551613",
    ]));
    let column = &json(&report)["columns"][0];
    assert_eq!(
        (&column["min"], &column["quantiles"]["0.5"]),
        (&json!(u64::MAX - 4), &json!(u64::MAX - 3))
    );
    assert_eq!((&column["distinct"], &column["std_dev"]), (&json!(3), &json!(1.0)));
    assert!(report.to_text(200).contains("18,446,744,073,709,551,613"));
}

#[test]
fn categories_are_exact_up_to_the_stated_limit() {
    for (keys, is_exact) in [(10_000, true), (10_001, false)] {
        let input: String =
            (0..keys).map(|n| format!("{}{n}\n", ["k", "a key that is long "][n % 2])).collect();
        let report = report(format!("x\n{input}k0\n"));
        assert_eq!(
            report.columns[0].categories.as_ref().map(|all| (all.len(), all[0].count)),
            is_exact.then_some((keys, 2))
        );
        assert_eq!(report.to_text(80).contains('~'), !is_exact);
    }
}

#[test]
fn estimated_quartiles_of_times_are_close_for_their_range() {
    let input: String = (0..20_000)
        .map(|n| format!("2024-03-01 {:02}:{:02}:{:02}\n", n / 3600, n / 60 % 60, n % 60))
        .collect();
    let column = &json(&report(format!("t\n{input}")))["columns"][0];
    assert!(
        column["quantiles"]["0.5"].as_str().unwrap().starts_with("2024-03-01T02:46:"),
        "{column}"
    );
}

#[test]
fn each_group_is_the_report_of_its_rows() {
    let report_by = report_with(
        "k,v\n10,1\n9,2.5\nNA,3\n10,5\n",
        &options(|options| options.by = Some("k".into())),
    );
    let groups = report_by.groups.as_ref().unwrap();
    let keys: Vec<_> = groups.iter().map(|group| (group.key.as_deref(), group.rows)).collect();
    assert_eq!(keys, [(Some("9"), 1), (Some("10"), 2), (None, 1)]);
    assert_eq!(
        groups[1].columns,
        report("k,v\n10,1.0\n10,5.0\n")
            .columns
            .into_iter()
            .map(|mut column| {
                column.notes.clear();
                column
            })
            .collect::<Vec<_>>()
    );
    assert_eq!(figures(&report_by), figures(&report("k,v\n10,1\n9,2.5\nNA,3\n10,5\n")));
}
