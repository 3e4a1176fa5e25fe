//! Windows by timestamp against their definitions. An item is its place in the input.

use std::collections::{BTreeMap, BTreeSet};

use aggregate::fold::{self, SessionEvent, WindowEvent};
use aggregate::{prelude::*, stream};
use futures::executor::block_on;
use futures::{FutureExt, StreamExt};
use proptest::prelude::*;

use crate::common::*;

/// Times that mostly rise, with gaps, from below zero or near an end of `i64`.
pub fn times() -> impl Strategy<Value = Vec<i64>> {
    let moves =
        proptest::collection::vec((prop_oneof![9 => 0..3_i64, 1 => 0..40_i64], -9..3_i64), 0..80);
    (proptest::sample::select(vec![-50, -50, i64::MIN, i64::MAX - 90]), moves).prop_map(
        |(mut clock, moves)| {
            let time = |(step, jitter)| {
                clock = clock.saturating_add(step);
                clock.saturating_add(jitter)
            };
            moves.into_iter().map(time).collect()
        },
    )
}

pub fn widths() -> impl Strategy<Value = u64> {
    prop_oneof![6 => 1..12_u64, 1 => u64::MAX - 3..=u64::MAX]
}

fn latest_before(times: &[i64], index: usize) -> i128 {
    times[..index].iter().max().map_or(i128::MIN, |&time| time.into())
}

#[test]
fn windows_with_an_offset_overlap_and_empty_ones() {
    let offsets = prop_oneof![-9..9_i64, any::<i64>()];
    for_all(
        (times(), widths(), 1..4_u64, offsets, 0..6_u64, any::<bool>()),
        |(times, width, overlap, offset, lateness, keeps_empty)| {
            let step = width.div_ceil(overlap);
            let (mut windows, mut late) = (BTreeMap::<i128, Vec<usize>>::new(), Vec::new());
            for (index, &time) in times.iter().enumerate() {
                let (time, near) =
                    (i128::from(time), (i128::from(time) - i128::from(offset)) / i128::from(step));
                let starts = (near - 5..near + 2)
                    .map(|number| number * i128::from(step) + i128::from(offset));
                let own =
                    starts.filter(|&start| (start..start + i128::from(width)).contains(&time));
                let open: Vec<i128> = own
                    .filter(|start| {
                        latest_before(&times, index)
                            < start + i128::from(width) + i128::from(lateness)
                    })
                    .collect();
                late.extend(open.is_empty().then_some(index));
                open.into_iter().for_each(|start| windows.entry(start).or_default().push(index));
            }
            if let (true, Some(&first), Some(&last)) =
                (keeps_empty, windows.keys().next(), windows.keys().last())
            {
                (first..last)
                    .step_by(step as usize)
                    .for_each(|start| _ = windows.entry(start).or_default());
            }
            let closed = windows.into_iter().map(|(start, output)| WindowEvent::Closed {
                start: start.max(i64::MIN.into()) as i64,
                output,
            });
            let expected: Vec<_> = closed.chain(late.into_iter().map(WindowEvent::Late)).collect();

            macro_rules! set_up {
                ($windows:expr) => {{
                    let windows = $windows.every(step).offset(offset).allow_lateness(lateness);
                    if keeps_empty { windows.keep_empty() } else { windows }
                }};
            }
            let (time, items) = (|index: &usize| times[*index], 0..times.len());
            let mut found: Vec<_> =
                set_up!(fold::to_vec().time_windows(width, time, items.clone())).collect();
            let streamed = set_up!(stream::time_windows(
                fold::to_vec(),
                width,
                time,
                futures::stream::iter(items)
            ));
            assert_eq!(block_on(streamed.collect::<Vec<_>>()), found);
            found.sort_by_key(|event| matches!(event, WindowEvent::Late(_)));
            assert_eq!(found, expected);
        },
    );
}

/// The items in runs whose times are less than `gap` apart.
fn runs(times: &[i64], items: &[usize], gap: u64) -> Vec<(i64, i64, BTreeSet<usize>)> {
    let mut items = items.to_vec();
    items.sort_by_key(|&index| times[index]);
    let runs = items.chunk_by(|&a, &b| times[a].abs_diff(times[b]) < gap);
    runs.map(|run| (times[run[0]], times[run[run.len() - 1]], run.iter().copied().collect()))
        .collect()
}

#[test]
fn sessions_are_the_runs_of_the_items_that_were_in_time() {
    for_all((times(), widths(), 0..3_u64), |(times, gap, lateness)| {
        let (lateness, mut taken, mut late) = (4 * lateness, Vec::new(), Vec::new());
        for (index, &time) in times.iter().enumerate() {
            let is_closed = |last: i64| {
                i128::from(last) + i128::from(gap) + i128::from(lateness)
                    <= latest_before(&times, index)
            };
            let is_shut_out = runs(&times, &taken, gap).iter().any(|run| {
                is_closed(run.1) && i128::from(time) < i128::from(run.1) + i128::from(gap)
            });
            let own = runs(&times, &[&taken[..], &[index]].concat(), gap)
                .into_iter()
                .find(|run| run.2.contains(&index));
            if is_shut_out || is_closed(own.unwrap().1) {
                late.push(index)
            } else {
                taken.push(index)
            }
        }
        let closed = runs(&times, &taken, gap)
            .into_iter()
            .map(|(start, last, output)| SessionEvent::Closed { start, last, output });
        let expected: Vec<_> = closed.chain(late.into_iter().map(SessionEvent::Late)).collect();

        let (set, time, items) =
            (BTreeSet::<usize>::fold(), |index: &usize| times[*index], 0..times.len());
        let sessions = set.sessions(gap, time, items.clone());
        let mut found: Vec<_> =
            if lateness > 0 { sessions.allow_lateness(lateness) } else { sessions }.collect();
        let streamed =
            stream::sessions(set, gap, time, futures::stream::iter(items)).allow_lateness(lateness);
        assert_eq!(block_on(streamed.collect::<Vec<_>>()), found);
        found.sort_by_key(|event| matches!(event, SessionEvent::Late(_)));
        assert_eq!(found, expected);
    });
}

#[test]
fn each_key_gets_what_it_would_alone_between_its_idle_spells() {
    for_all(
        (times(), 1..9_u64, prop_oneof![Just(u64::MAX), 1..20_u64]),
        |(mut times, width, patience)| {
            let key = |index: &usize| index * index % 7;
            (0..times.len())
                .filter(|index| key(index) == 2)
                .for_each(|index| times[index] = times[index].saturating_sub(1000));
            let (time, items) = (|index: &usize| times[*index], 0..times.len());
            let windows =
                || fold::to_vec().time_windows(width, time, items.clone()).keep_empty().by_key(key);
            let windows: Vec<_> =
                if patience == u64::MAX { windows() } else { windows().close_idle(patience) }
                    .collect();
            let sessions =
                stream::sessions(fold::to_vec(), width, time, futures::stream::iter(items.clone()));
            let sessions: Vec<_> = block_on(sessions.by_key(key).close_idle(patience).collect());

            fn of<E>(events: &[(usize, E)], key: usize) -> impl Iterator<Item = &E> {
                events.iter().filter(move |event| event.0 == key).map(|event| &event.1)
            }
            for own in 0..7 {
                let items: Vec<usize> = items.clone().filter(|index| key(index) == own).collect();
                let spells = || {
                    items
                        .chunk_by(|&a, &b| {
                            latest_before(&times, b) - latest_before(&times, a + 1)
                                < patience.into()
                        })
                        .map(<[usize]>::to_vec)
                };
                assert!(of(&windows, own).cloned().eq(spells().flat_map(|items| {
                    fold::to_vec().time_windows(width, time, items).keep_empty()
                })));
                assert!(
                    of(&sessions, own)
                        .cloned()
                        .eq(spells().flat_map(|items| fold::to_vec().sessions(width, time, items)))
                );
            }
        },
    );
}

#[test]
fn a_failure_ends_the_items_and_closes_every_window() {
    let total = fold::sum().try_map_input(|&n: &i64| if n == 3 { Err(n) } else { Ok(n) });
    let events: Vec<_> = total.sessions(5, |&n| n, 0..).by_key(|n| n % 2).collect();
    assert!(matches!(
        &events[..],
        [
            (0, SessionEvent::Closed { output: Ok(2), .. }),
            (1, SessionEvent::Closed { output: Err(_), .. })
        ]
    ));
}

#[test]
fn an_endless_window_lets_other_tasks_run() {
    let mut windows =
        stream::time_windows(fold::count(), 1, |_: &u8| 0, futures::stream::repeat(0_u8));
    assert_eq!(windows.next().now_or_never(), None);
}

#[test]
fn settings_that_would_lose_items_are_refused() {
    let attempts: [(fn(), &str); 4] = [
        (
            || drop(fold::count().time_windows(5, |&time| time, 0..3).every(6)),
            "from 1 to its width",
        ),
        (|| drop(fold::count().sessions(0, |&time| time, 0..3)), "gap must be"),
        (|| _ = aggregate::live::TimeWindow::<Count>::new(1, 300), "from 1 to its span"),
        (
            || {
                let mut windows = fold::count().time_windows(1, |&time| time, 0..3);
                windows.next();
                drop(windows.offset(1));
            },
            "before their first item",
        ),
    ];
    for (attempt, cause) in attempts {
        let panic = std::panic::catch_unwind(attempt).unwrap_err();
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        assert!(text.unwrap().contains(cause));
    }
}

#[test]
fn an_error_ends_windows_after_those_that_closed_before_it() {
    for_all((times(), 1..12_u64, 0..90_usize), |(times, width, bad)| {
        let time = |&index: &usize| times[index];
        macro_rules! check {
            ($plain:ident, $fallible:ident $(, $key:expr)?) => {
                let items = (0..times.len()).map(|index| if index == bad { Err(index) } else { Ok(index) });
                let found: Vec<_> = fold::to_vec().$fallible(width, time, items)$(.by_key($key))?.collect();
                let pulled = std::cell::Cell::new(0);
                let counted = (0..times.len()).inspect(|_| pulled.set(pulled.get() + 1));
                let plain = fold::to_vec().$plain(width, time, counted)$(.by_key($key))?;
                let before = plain.take_while(|_| pulled.get() <= bad).map(Ok);
                let expected: Vec<_> = before.chain((bad < times.len()).then_some(Err(bad))).collect();
                assert_eq!(found, expected);
            };
        }
        check!(time_windows, try_time_windows);
        check!(time_windows, try_time_windows, |index| index % 3);
        check!(sessions, try_sessions);
        check!(sessions, try_sessions, |index| index % 3);
    });
}

#[test]
fn windows_that_an_error_cuts_short_are_still_finished() {
    let finished = std::cell::Cell::new(0);
    let counted = fold::count().map(|_| finished.set(finished.get() + 1));
    let windows = counted.try_time_windows(1, |&time| time, [Ok(1), Ok(2), Ok(3), Err(())]);
    assert!(windows.allow_lateness(9).eq([Err(())]));
    assert_eq!(finished.get(), 3);
}
