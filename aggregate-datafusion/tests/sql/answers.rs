//! Against `from_samples`, and against DataFusion's own aggregates.

use super::*;

const BY_SHOP: &str = "SELECT shop, stats(product, value) FROM sales GROUP BY shop";

#[tokio::test]
async fn groups_equal_from_samples_in_every_kind_of_plan() {
    let sales = sales(20_000, 300);
    let partitions = |count| SessionConfig::new().with_target_partitions(count);
    let skips_partial = partitions(3)
        .set_usize("datafusion.execution.skip_partial_aggregation_probe_rows_threshold", 10)
        .set_str("datafusion.execution.skip_partial_aggregation_probe_ratio_threshold", "0.01");
    for config in [partitions(1), partitions(3), partitions(2).with_batch_size(7), skips_partial] {
        let context = context_with(config, &sales);
        assert_eq!(figures(&context, BY_SHOP).await, by_shop(&sales, |_| true));
        // The filter is null for a null product, and that product is then no argument.
        let filtered =
            "SELECT shop, stats(CASE WHEN product IS NULL THEN 'x' ELSE product END, value)
            FILTER (WHERE product <> 'p1') FROM sales GROUP BY shop";
        let expected = by_shop(&sales, |row| row.1.as_deref() != Some("p1"));
        assert_eq!(figures(&context, filtered).await, expected);
    }
}

#[tokio::test]
async fn sorted_groups_are_given_out_as_they_end() {
    let sales = sales(5000, 300);
    let context = context_with(SessionConfig::new().with_batch_size(100), &sales);
    let sql = "SELECT shop, stats(product, value)
        FROM (SELECT * FROM sales ORDER BY shop LIMIT 5000) GROUP BY shop";
    assert_eq!(figures(&context, sql).await, by_shop(&sales, |_| true));
}

#[tokio::test]
async fn a_batch_may_be_longer_than_a_block_of_the_reader() {
    let mut context =
        SessionContext::new_with_config(SessionConfig::new().with_batch_size(1 << 18));
    aggregate_datafusion::register::<Stats>(&mut context, "stats").unwrap();
    let sql = "SELECT value % 7, stats('p', value) FROM range(150000) GROUP BY 1";
    let sales: Vec<Row> = (0..150_000).map(|n| (n % 7, Some("p".into()), Some(n))).collect();
    assert_eq!(figures(&context, sql).await, by_shop(&sales, |_| true));
}

#[tokio::test]
async fn fields_equal_the_built_ins_over_a_join_and_a_rollup() {
    let context = context(&sales(10_000, 40));
    let from =
        "FROM sales JOIN (SELECT value AS id, value % 4 AS region FROM range(35)) ON shop = id
        WHERE product IS NOT NULL AND shop > 0 GROUP BY ROLLUP (region, product)";
    let ours = format!(
        "SELECT region, product, s.count, s.total, s.mean, s.least
        FROM (SELECT region, product, stats(product, value) AS s {from}) ORDER BY 1, 2"
    );
    let theirs = format!(
        "SELECT region, product, count(value), sum(value), avg(value), min(value) {from} ORDER BY 1, 2"
    );
    type Line = (Option<i64>, Option<String>, u64, i64, f64, i64);
    let expected: Vec<Line> = rows(&context, &theirs).await;
    assert_eq!(expected.len(), 4 * 5 + 4 + 1);
    assert_eq!(rows::<Line>(&context, &ours).await, expected);
}

#[tokio::test]
async fn with_no_group_there_is_one_result_even_for_no_rows() {
    for sales in [sales(5000, 10), Vec::new()] {
        let context = context(&sales);
        let expected = Stats::from_samples(&samples(&sales)).finish();
        assert_eq!(
            figures(&context, "SELECT 0, stats(product, value) FROM sales").await[&0],
            expected
        );
        assert_eq!(figures(&context, BY_SHOP).await, by_shop(&sales, |_| true));
        let nulls = figures(&context, "SELECT 0, stats(NULL, value) FROM sales").await;
        assert_eq!(nulls[&0], Stats::empty().finish());
    }
}

#[tokio::test]
async fn a_subquery_that_finds_no_rows_gives_the_empty_struct() {
    let sales = sales(100, 3);
    let sql = "SELECT r.value, (SELECT stats(product, sales.value) FROM sales WHERE shop = r.value)
        FROM range(5) AS r";
    let mut expected = by_shop(&sales, |_| true);
    expected.extend([3, 4].map(|shop| (shop, Stats::empty().finish())));
    assert_eq!(figures(&context(&sales), sql).await, expected);
}

#[tokio::test]
async fn a_window_that_only_grows_is_right() {
    let sales = sales(300, 20);
    let context = context(&sales);
    let whole = "SELECT shop, stats(product, value) OVER (PARTITION BY shop) FROM sales";
    assert_eq!(figures(&context, whole).await, by_shop(&sales, |_| true));
    let running = "SELECT shop, stats(product, value) OVER (ORDER BY shop) FROM sales";
    for (shop, found) in rows::<(i64, Figures)>(&context, running).await {
        let so_far = samples(sales.iter().filter(|row| row.0 <= shop));
        assert_eq!(found, Stats::from_samples(&so_far).finish());
    }
}

#[tokio::test]
async fn an_option_gets_its_nulls_and_each_name_has_its_parameters() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = (&str, Option<i64>), params = i64)]
    #[aggregate(output = Counts, output_derive(Serialize, Deserialize))]
    struct Over {
        #[aggregate(when = sample.1.is_none())]
        missing: Count,
        #[aggregate(when = sample.1? > *params)]
        over: Count,
    }

    let mut context = context(&sales(5000, 10));
    aggregate_datafusion::register_with::<Over>(&mut context, "low", 10).unwrap();
    aggregate_datafusion::register_with::<Over>(&mut context, "high", 900).unwrap();
    for end in ["", "GROUP BY shop ORDER BY shop"] {
        let ours = "get_field(low(product, value), 'missing'), get_field(low(product, value), 'over'), get_field(high(product, value), 'over')";
        let theirs = ["value IS NULL", "value > 10", "value > 900"]
            .map(|filter| format!("count(product) FILTER (WHERE {filter})"))
            .join(", ");
        assert_eq!(
            rows::<[u64; 3]>(&context, &format!("SELECT {ours} FROM sales {end}")).await,
            rows::<[u64; 3]>(&context, &format!("SELECT {theirs} FROM sales {end}")).await
        );
    }
}

#[tokio::test]
async fn ignore_nulls_in_a_window_skips_a_null_even_for_an_option() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Option<i64>, output = Seen, output_derive(Serialize, Deserialize))]
    struct Rows(Count);

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Rows>(&mut context, "f").unwrap();
    let cases = [
        ("OVER ()", [3, 3, 3]),
        ("RESPECT NULLS OVER ()", [3, 3, 3]),
        ("IGNORE NULLS OVER ()", [2, 2, 2]),
        ("IGNORE NULLS OVER (ORDER BY n)", [1, 1, 2]),
    ];
    for (clause, expected) in cases {
        let values = "(VALUES (1, 7), (2, NULL), (3, 9)) AS t (n, x)";
        let sql = format!("SELECT f(x) {clause} FROM {values} ORDER BY n");
        assert_eq!(rows::<u64>(&context, &sql).await, expected, "{clause}");
    }
}

#[tokio::test]
async fn a_running_window_clones_the_fields_and_stores_them_only_if_it_must() {
    use std::sync::atomic::{AtomicUsize, Ordering};

    static READS: AtomicUsize = AtomicUsize::new(0);

    fn counted<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Median, D::Error> {
        READS.fetch_add(1, Ordering::Relaxed);
        Median::deserialize(from)
    }

    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = i64, output = Middle, output_derive(Serialize, Deserialize))]
    struct Running(#[serde(deserialize_with = "counted")] Median);

    // Its field is not `Clone`.
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = i64, output = Inner, output_derive(Serialize, Deserialize))]
    struct Outer(Running);

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Running>(&mut context, "cloned").unwrap();
    aggregate_datafusion::register::<Outer>(&mut context, "stored").unwrap();
    let expected: Vec<f64> = (0..200).map(|last| f64::from(last) / 2.0).collect();
    for (name, reads) in [("cloned", 0), ("stored", 200)] {
        READS.store(0, Ordering::Relaxed);
        let sql = format!("SELECT {name}(value) OVER (ORDER BY value) FROM range(200)");
        assert_eq!(rows::<f64>(&context, &sql).await, expected);
        assert_eq!(READS.load(Ordering::Relaxed), reads);
    }
}
