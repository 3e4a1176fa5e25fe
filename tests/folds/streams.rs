use std::cell::Cell;

use aggregate::stream::{run_all, tick_windows, try_new};
use aggregate::{fold, prelude::*};
use futures::channel::mpsc;
use futures::executor::block_on;
use futures::{FutureExt, Stream, StreamExt, stream};

/// Yields to the executor before each item.
fn slow<T>(items: impl IntoIterator<Item = T>) -> impl Stream<Item = T> {
    stream::iter(items).then(|item| async {
        let mut yielded = false;
        std::future::poll_fn(|context| {
            context.waker().wake_by_ref();
            if std::mem::replace(&mut yielded, true) {
                std::task::Poll::Ready(())
            } else {
                std::task::Poll::Pending
            }
        })
        .await;
        item
    })
}

fn positive(n: &i64) -> Result<i64, i64> {
    if *n > 0 { Ok(*n) } else { Err(*n) }
}

#[test]
fn aggregates_and_folds_read_streams() {
    block_on(async {
        assert_eq!(slow(&[1, 2]).aggregate::<Sum>().await, Sum(3));
        assert_eq!(slow([Ok(1), Err('a'), Err('b')]).try_aggregate::<Sum>().await, Err('a'));
        let stopped = fold::sum().try_run_stream(slow([Ok(1), Err('a'), Ok(2)])).await.unwrap_err();
        assert_eq!((stopped.error, stopped.partial), ('a', 1));

        let mut endless = stream::iter(1..);
        assert_eq!(fold::sum().take(3).run_stream(&mut endless).await, 6);
        assert_eq!(endless.next().await, Some(4));
    });
}

#[test]
fn a_step_that_awaits_and_fails_stops_the_run_and_is_finished() {
    let finished = Cell::new(None);
    let checked = try_new(
        async || Ok(0),
        async |total, n: &i64| {
            slow([n]).map(positive).boxed_local().next().await.unwrap().map(|n| *total += n)
        },
        async |total| Ok(finished.replace(Some(total))),
    );
    let both = checked.zip_async(fold::count().map_async(async |n| n * 10));
    assert_eq!(block_on(both.run_stream(slow((-9..=2).rev()))), (Err(0), 30));
    assert_eq!(finished.get(), Some(3));
}

#[test]
fn runs_can_be_sent_to_another_thread() {
    let work = async {
        let pairs = [(1, 'a'), (2, 'b'), (3, 'c')];
        let total: Sum = stream::iter(&pairs).map(|pair| pair.0).aggregate().await;
        fold::write_to(std::io::sink(), |_, _| Ok(()))
            .run_stream(stream::iter(1..3))
            .await
            .unwrap();
        let awaiting = try_new(
            async || Ok::<_, ()>(0),
            async |sum, n: &i64| positive(n).map(|n| *sum += n).map_err(drop),
            async |sum| Ok(sum),
        );
        let doubled = fold::sum().map_input_async(async |n: &i64| n * 2);
        let plain = run_all(&fold::sum(), [stream::iter(1..=3_i64)]).await;
        (total, awaiting.zip_async(doubled).run_stream(stream::iter(1..=3_i64)).await, plain)
    };
    assert_eq!(std::thread::spawn(|| block_on(work)).join().unwrap(), (Sum(6), (Ok(6), 12), 6));
}

#[test]
fn concurrent_mapping_stays_within_its_bound() {
    let (running, most) = (Cell::new(0), Cell::new(0));
    let work = async |n: usize| {
        running.set(running.get() + 1);
        most.set(most.get().max(running.get()));
        slow(0..n % 4).count().await;
        running.set(running.get() - 1);
        n
    };
    let in_order = block_on(fold::to_vec().run_stream(stream::iter(0..20).map(&work).buffered(3)));
    assert_eq!((in_order, most.get()), ((0..20).collect(), 3));
}

#[test]
fn several_streams_run_at_once_and_merge_in_order() {
    // The first stream gets its item only once the second has been read.
    let (send, first) = mpsc::unbounded();
    let second = stream::once(async move { send.unbounded_send(1).map(|()| 2).unwrap() });
    assert_eq!(block_on(run_all(&fold::to_vec(), [first.boxed(), second.boxed()])), [1, 2]);

    let never = || stream::pending::<i64>().boxed();
    assert_eq!(block_on(run_all(&fold::first(), [slow([7]).boxed(), never()])), Some(7));
    let failed =
        block_on(run_all(&fold::sum().try_map_input(positive), [never(), slow([-1]).boxed()]));
    assert_eq!(failed.unwrap_err().error, -1);
}

#[test]
fn ticks_close_windows_and_no_item_is_lost() {
    let ((send, items), (tick, ticks)) = (mpsc::unbounded(), mpsc::unbounded());
    let mut windows = tick_windows(fold::to_vec().take(2), items, ticks);
    let mut after = |items: &[i32], ticks: usize| {
        items.iter().for_each(|&item| send.unbounded_send(item).unwrap());
        (0..ticks).for_each(|_| tick.unbounded_send(()).unwrap());
        windows.next().now_or_never().flatten()
    };
    assert_eq!(after(&[1], 0), None);
    assert_eq!(after(&[2, 3], 1), Some(vec![1, 2]));
    assert_eq!(after(&[], 1), Some(vec![3]));
    assert_eq!(after(&[], 1), Some(vec![]));
    assert_eq!(after(&[4, 5, 6], 0), None);
    drop((send, tick));
    assert_eq!(block_on(windows.collect::<Vec<_>>()), [vec![4, 5], vec![6]]);
}

#[test]
fn items_that_are_always_ready_do_not_starve_the_ticks() {
    let windows = tick_windows(fold::count(), stream::iter(0..), slow(0..));
    assert!(block_on(windows.take(3).all(async |count| count > 0)));
}

#[test]
fn runs_and_scan_give_what_they_give_over_an_iterator() {
    use aggregate::stream::{runs, scan};
    use futures::executor::block_on_stream;
    use proptest::collection::vec;

    crate::common::for_all((vec(0..30_i64, 0..40), 1..5_usize), |(items, width)| {
        let checked = || fold::sum().try_map_input(positive).take(width);
        assert!(block_on_stream(runs(checked(), slow(&items))).eq(checked().runs(&items)));
        let first = || fold::sum::<i64>().take(width * 9);
        assert!(block_on_stream(scan(first(), slow(&items))).eq(first().scan(&items)));
    });
    // A run that is done does not wait for another item, and an endless one lets other tasks in.
    let pair = stream::iter([1, 2]).chain(stream::pending());
    assert_eq!(runs(fold::sum().take(2), pair).next().now_or_never(), Some(Some(3)));
    assert_eq!(runs(fold::count::<u8>(), stream::repeat(1)).next().now_or_never(), None);
}
