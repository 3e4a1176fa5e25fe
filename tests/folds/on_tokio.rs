//! The stream features on tokio, inside spawned tasks.

use std::time::{Duration, Instant};

use aggregate::stream::{run_all, tick_windows, try_new};
use aggregate::{fold, prelude::*};
use futures::{FutureExt, Stream, StreamExt, stream};

/// A channel that already holds all its items.
fn backlog<T>(items: impl IntoIterator<Item = T>) -> impl Stream<Item = T> {
    let (send, mut receive) = tokio::sync::mpsc::unbounded_channel();
    items.into_iter().for_each(|item| assert!(send.send(item).is_ok()));
    stream::poll_fn(move |context| receive.poll_recv(context))
}

#[tokio::test]
async fn windows_keep_ticking_under_load() {
    // Each backlog is at least a second of work, so a slower machine only has more windows.
    for (items, micros) in [(20_000, 50), (1000, 1000)] {
        let work = move |_: &u64| {
            let start = Instant::now();
            while start.elapsed() < Duration::from_micros(micros) {}
            true
        };
        let mut interval = tokio::time::interval(Duration::from_millis(50));
        let ticks = stream::poll_fn(move |context| interval.poll_tick(context).map(Some));
        let windows = tick_windows(fold::count().filter(work), backlog(0..items), ticks);
        let counts: Vec<u64> = tokio::spawn(windows.collect()).await.unwrap();
        assert!(counts.len() >= 15, "{counts:?}");
        assert_eq!(counts.iter().sum::<u64>(), items);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn every_run_can_be_spawned() {
    let task = tokio::spawn(async {
        let total: Sum = backlog(1..=1000_i64).aggregate().await;
        let failed = backlog([Ok(1_i64), Err("no")]).try_aggregate::<Sum>().await;
        let in_order = run_all(&fold::to_vec(), [backlog(0..300), backlog(300..600)]).await;
        let awaiting = try_new(
            async || Ok::<_, ()>(0),
            async |sum, n: &i64| {
                tokio::task::yield_now().await;
                *sum += n;
                Ok(())
            },
            async |sum| Ok(sum),
        );
        (total, failed, in_order, awaiting.run_stream(backlog(1..=3_i64)).await)
    });
    assert_eq!(task.await.unwrap(), (Sum(500_500), Err("no"), (0..600).collect(), Ok(6)));
}

#[tokio::test]
async fn a_fold_with_borrowed_keys_can_be_spawned_once_boxed() {
    struct Sale {
        city: &'static str,
        cents: i64,
    }
    let task = tokio::spawn(async {
        let sales = backlog([5, 7].map(|cents| Sale { city: "Oslo", cents }));
        let by_city = fold::sum().map_input(|sale: &Sale| sale.cents).group_by(|sale| sale.city);
        by_city.run_stream(sales).boxed().await
    });
    assert_eq!(task.await.unwrap()["Oslo"], 12);
}
