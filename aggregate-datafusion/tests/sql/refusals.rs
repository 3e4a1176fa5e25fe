//! What cannot be right is an error.

use super::*;

#[tokio::test]
async fn wrong_arguments_fail_when_the_query_is_planned() {
    let cases = [
        ("stats(product)", "`stats` takes (product, value), and was given 1"),
        ("stats_state(product, value, shop)", "takes (product, value), and was given 3"),
        ("stats()", "stats"),
        ("stats(value, product)", "needs Utf8 for `product`, and was given Int64"),
        ("stats(product, value * 1.5)", "needs Int64 for `value`, and was given Float64"),
        ("stats(product, '5')", "needs Int64 for `value`"),
        ("stats_merge(product)", "needs Binary for `state`"),
    ];
    for (call, cause) in cases {
        assert_fails(context(&[]).sql(&format!("SELECT {call} FROM sales")).await, cause);
    }
}

#[tokio::test]
async fn a_value_that_its_field_cannot_hold_names_the_argument() {
    let sql = "SELECT stats('p', CAST(18446744073709551615 AS BIGINT UNSIGNED))";
    let cause = "`stats`: argument `value`: value \"18446744073709551615\": `i64` does not hold";
    assert_fails(run(&context(&[]), sql).await, cause);
}

#[tokio::test]
async fn an_overflow_fails_only_the_query() {
    // In one partition, and where two partitions are merged.
    let large = |len| vec![(1, Some("p".to_owned()), Some(i64::MAX / 2000)); len];
    let small_batches = || SessionConfig::new().with_batch_size(1500).with_target_partitions(4);
    for context in [context(&large(20_000)), context_with(small_batches(), &large(3000))] {
        for end in ["", "GROUP BY shop"] {
            let sql = format!("SELECT stats(product, value) FROM sales {end}");
            assert_fails(run(&context, &sql).await, "overflow");
        }
        assert_eq!(figures(&context, "SELECT 0, stats('p', 4)").await[&0].total, 4);
    }
}

#[tokio::test]
async fn distinct_order_and_sliding_frames_are_refused() {
    let cases = [
        ("stats(DISTINCT product, value)", "takes no DISTINCT"),
        ("stats(DISTINCT product, value) OVER ()", "takes no DISTINCT"),
        ("stats(product, value ORDER BY value)", "takes no ORDER BY"),
        ("stats(product, value) OVER (ORDER BY shop ROWS 2 PRECEDING)", "UNBOUNDED PRECEDING"),
        ("stats(product, value) IGNORE NULLS", "NULLS"),
    ];
    for partitions in [1, 3] {
        let config = SessionConfig::new().with_target_partitions(partitions);
        let context = context_with(config, &sales(100, 5));
        for (call, cause) in cases {
            for end in ["", "GROUP BY shop, product, value"] {
                assert_fails(
                    run(&context, &format!("SELECT {call} FROM sales {end}")).await,
                    cause,
                );
            }
        }
    }
}

/// DataFusion rewrites this one as a group-by.
#[tokio::test]
async fn distinct_of_one_argument_is_right() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = i64, output = Total, output_derive(Serialize, Deserialize))]
    struct Adder(Sum);

    let mut context = context(&sales(5000, 5));
    aggregate_datafusion::register::<Adder>(&mut context, "adder").unwrap();
    assert_eq!(
        rows::<i64>(&context, "SELECT adder(DISTINCT value) FROM sales").await,
        rows::<i64>(&context, "SELECT sum(DISTINCT value) FROM sales").await
    );
}

#[test]
fn a_struct_that_sql_cannot_call_is_not_registered() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = Vec<i64>, output = A, output_derive(Serialize, Deserialize))]
    struct AnyWidth(Count);

    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = i64, output = B, output_derive(Serialize, Deserialize))]
    struct Unstorable(#[aggregate(of = Some(*sample))] Option<First<Option<i64>>>);

    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Loose {
        Number(u64),
    }

    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = i64, output = C, output_derive(Serialize, Deserialize))]
    #[aggregate(computed(loose: Loose = Loose::Number(self.count.0)))]
    struct Untyped {
        count: Count,
    }

    let context = &mut SessionContext::new();
    assert_fails(aggregate_datafusion::register::<AnyWidth>(context, "f"), "its row must be");
    assert_fails(aggregate_datafusion::register::<Unstorable>(context, "f"), "cannot be stored");
    assert_fails(
        aggregate_datafusion::register::<Untyped>(context, "f"),
        "`loose` has no Arrow type",
    );
}

#[test]
fn a_name_that_datafusion_would_take_for_its_own_is_refused() {
    let names = [
        "sum",
        "Sum",
        "COUNT",
        "min",
        "mAx",
        "grouping",
        "first_value",
        "last_value",
        "nth_value",
        "array_agg",
        "unnest",
        "make_map",
        "log",
        "pow",
    ];
    for name in names {
        let context = &mut SessionContext::new();
        assert_fails(aggregate_datafusion::register::<Stats>(context, name), "another name");
        assert!(context.udaf(&format!("{name}_state")).is_err());
    }

    let context = &mut SessionContext::new();
    let scalar = context.udf("log").unwrap().as_ref().clone().with_aliases(["f_merge"]);
    SessionContext::register_udf(context, scalar);
    assert_fails(aggregate_datafusion::register::<Stats>(context, "f"), "`f_merge`");
    assert!(context.udaf("f").is_err());
}

#[tokio::test]
async fn any_other_aggregate_or_window_function_is_replaced() {
    let sales = sales(300, 5);
    for name in ["avg", "median", "rank", "Log"] {
        let mut context = context(&sales);
        aggregate_datafusion::register::<Stats>(&mut context, name).unwrap();
        for end in ["FROM sales GROUP BY shop", "OVER (PARTITION BY shop) FROM sales"] {
            let sql = format!("SELECT shop, \"{name}\"(product, value) {end}");
            assert_eq!(figures(&context, &sql).await, by_shop(&sales, |_| true));
        }
    }
}

/// The planner would otherwise feel free to change how often a row reaches the function.
#[test]
fn the_planner_is_told_that_duplicates_are_not_removed() {
    for name in ["stats", "stats_state", "stats_merge"] {
        let handling = context(&[]).udaf(name).unwrap().distinct_handling();
        assert_eq!(handling, datafusion::logical_expr::DistinctHandling::Unsupported);
    }
}

#[tokio::test]
async fn a_panic_in_serialize_fails_only_the_query() {
    #[derive(Aggregate, Deserialize)]
    #[aggregate(sample = i64, output = Kept, output_derive(Serialize, Deserialize))]
    struct Touchy(Vec<i64>);

    impl Serialize for Touchy {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            assert!(!self.0.contains(&-1), "it is touchy");
            serializer.serialize_newtype_struct("Touchy", &self.0)
        }
    }

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Touchy>(&mut context, "f").unwrap();
    assert_fails(run(&context, "SELECT f(-1)").await, "it is touchy");

    // The groups that stay are measured when the first ones leave.
    let column = |values: Vec<i64>| Arc::new(Int64Array::from(values)) as ArrayRef;
    let schema = RecordBatch::try_from_iter([("a", column(Vec::new()))]).unwrap().schema();
    let mut groups = groups_of(&context, schema);
    groups.update_batch(&[column(vec![0; 1000])], &[0; 1000], None, 1).unwrap();
    groups.update_batch(&[column(vec![-1])], &[1], None, 2).unwrap();
    assert_fails(groups.evaluate(datafusion::logical_expr::EmitTo::First(1)), "it is touchy");
}

#[tokio::test]
async fn two_gib_of_text_in_a_field_are_an_error_that_gives_the_limit() {
    #[derive(Aggregate, Serialize, Deserialize)]
    #[aggregate(sample = usize, output = Padded, output_derive(Serialize, Deserialize))]
    // Zeros that are never written take no memory.
    #[aggregate(computed(text: String = String::from_utf8(vec![0; self.len.0]).unwrap()))]
    struct Padding {
        len: Max<usize>,
    }

    let mut context = SessionContext::new();
    aggregate_datafusion::register::<Padding>(&mut context, "f").unwrap();
    assert_fails(run(&context, "SELECT f(2147483648)").await, "`text` has 2 GiB or more");
}
