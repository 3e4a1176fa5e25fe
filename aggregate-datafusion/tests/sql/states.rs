//! States pass between SQL, Parquet and `partial`.

use aggregate::partial;

use super::*;

fn literal(bytes: &[u8]) -> String {
    format!("X'{}'", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
}

#[tokio::test]
async fn states_in_parquet_are_merged_later_or_opened() {
    let (sales, folder) = (sales(5000, 30), tempfile::tempdir().unwrap());
    let path = folder.path().join("states.parquet").display().to_string();
    let states =
        "SELECT shop, product, stats_state(product, value) AS state FROM sales GROUP BY 1, 2";
    run(&context(&sales), &format!("COPY ({states}) TO '{path}'")).await.unwrap();

    let later = context(&[]);
    later.register_parquet("states", &path, Default::default()).await.unwrap();
    let merged = figures(&later, "SELECT shop, stats_merge(state) FROM states GROUP BY shop").await;
    assert_eq!(merged, by_shop(&sales, |_| true));
    let some =
        "SELECT shop, stats_merge(state) FILTER (WHERE product = 'p2') FROM states GROUP BY 1";
    assert_eq!(figures(&later, some).await, by_shop(&sales, |row| row.1.as_deref() == Some("p2")));

    let stored = rows::<(Vec<u8>,)>(&later, "SELECT state FROM states").await;
    let opened = stored.iter().map(|(bytes,)| partial::from_bytes::<Stats>(bytes).unwrap());
    assert_eq!(aggregate::concat(opened).finish(), Stats::from_samples(&samples(&sales)).finish());
}

#[tokio::test]
async fn stored_partials_are_merged_and_a_null_is_skipped() {
    let sales = sales(200, 5);
    let stored = |rows| literal(&partial::to_bytes(&Stats::from_samples(&samples(rows))).unwrap());
    let (first, second) = (stored(&sales[..50]), stored(&sales[50..]));
    let sql = format!("SELECT 0, stats_merge(column1) FROM (VALUES ({first}), (NULL), ({second}))");
    let expected = Stats::from_samples(&samples(&sales)).finish();
    assert_eq!(figures(&context(&[]), &sql).await[&0], expected);

    let empty =
        rows::<(Vec<u8>,)>(&context(&[]), "SELECT stats_state(product, value) FROM sales").await;
    assert_eq!(empty, [(partial::to_bytes(&Stats::empty()).unwrap(),)]);
}

#[tokio::test]
async fn foreign_or_damaged_bytes_are_an_error() {
    let good = partial::to_bytes(&Stats::empty()).unwrap();
    let mut damaged = good.clone();
    *damaged.last_mut().unwrap() ^= 1;
    let cases = [
        (b"some text".to_vec(), "not a stored aggregate"),
        (good[..good.len() - 1].to_vec(), "cut short"),
        (damaged, "damaged"),
        (partial::to_bytes(&Count(3)).unwrap(), "a different aggregate"),
    ];
    for (bytes, cause) in cases {
        for end in ["", "GROUP BY value % 2"] {
            let sql = format!("SELECT stats_merge({}) FROM range(4) {end}", literal(&bytes));
            assert_fails(run(&context(&[]), &sql).await, &format!("`stats_merge`: {cause}"));
        }
    }
}
