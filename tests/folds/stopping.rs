use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;

use aggregate::fold::{self, Batch, count, sum};
use aggregate::prelude::*;

use crate::common::*;

/// How many items of an endless iterator a run pulls.
fn pulled(fold: impl Fold<Item = i64>) -> i64 {
    let mut numbers = 0..;
    fold.run(&mut numbers);
    numbers.start
}

#[test]
fn a_fold_that_is_done_pulls_nothing_more() {
    assert_eq!(pulled(fold::first()), 1);
    assert_eq!(pulled(sum().take(0)), 0);
    assert_eq!(pulled((fold::nth(2), fold::any(|n| *n == 5), fold::constant(()))), 6);
    assert_eq!(pulled(sum().take_while(|n| *n < 3)), 4);
    assert_eq!(pulled(sum::<i64>().take(3).unpack(|n: &i64, sink| sink.extend(*n..))), 1);
    assert_eq!(pulled(sum().pipe(fold::find(|total| *total > 5))), 4);
    assert_eq!(pulled(sum().take(2).repeat(count().take(2))), 4);
    assert_eq!(
        pulled(fold::until((), |(), n| if *n == 2 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })),
        3
    );
    let mut batch = Batch::new();
    batch.add(fold::find(|n| *n == 2));
    assert_eq!(pulled(batch), 3);
}

fn failing_at(bad: i64) -> impl Fn(&i64) -> Result<i64, i64> + Copy {
    move |&n| if n >= bad { Err(n) } else { Ok(n) }
}

#[test]
fn a_failure_anywhere_stops_the_whole_run() {
    let failing = sum().try_map_input(failing_at(3));
    assert_eq!(pulled((count(), failing)), 4);
    assert_eq!(pulled(vec![failing.map(drop).boxed(), count().map(drop).boxed()]), 4);
    assert_eq!(pulled(failing.group_by(|n| n % 2)), 4);
    assert_eq!(pulled(failing.take(2).repeat(count())), 4);
    assert_eq!(pulled(count().partition(|n| *n == 0, failing)), 4);
    assert_eq!(failing.take(2).runs(0..).map(|run| run.ok()).collect::<Vec<_>>(), [Some(1), None]);

    let (counted, stopped) = (count(), failing).run_slice(&(0..2000).collect::<Vec<_>>());
    assert_eq!(
        (counted, stopped.map_err(|stopped| (stopped.error, stopped.partial))),
        (4, Err((3, 3)))
    );
}

#[test]
fn a_parallel_run_reports_the_first_error_that_one_pass_would_reach() {
    let numbers: Vec<i64> = (0..50_000).collect();
    on_threads(5, || {
        assert_eq!(
            sum().try_map_input(failing_at(12_345)).par_run(&numbers).unwrap_err().error,
            12_345
        );
        assert_eq!(
            fold::find(|n| *n == 99).try_map_input(failing_at(100)).par_run(&numbers),
            Ok(Some(99))
        );
    });
}

#[test]
fn a_writer_is_flushed_when_something_else_fails() {
    let mut writer = BufWriter::new(Vec::new());
    let stopped = fold::write_to(&mut writer, |out, n: &i64| write!(out, "{n}"))
        .try_run([Ok(1), Ok(2), Err("bad")])
        .unwrap_err();
    assert_eq!((stopped.error, stopped.partial.is_ok()), ("bad", true));
    assert_eq!(writer.get_ref(), b"12");
}

#[test]
fn a_writer_says_when_it_could_not_write_or_flush() {
    let (mut small, write) = ([0_u8; 2], |out: &mut dyn Write, n: &i64| write!(out, "{n}"));
    assert_eq!(pulled(fold::write_to(&mut small[..], |out, n| write(out, n))), 3);

    let buffered = fold::write_to(BufWriter::new(&mut small[..]), |out, n| write(out, n));
    let stopped = buffered.try_run([Ok(100), Err("bad")]).unwrap_err();
    assert_eq!(stopped.partial.unwrap_err().kind(), io::ErrorKind::WriteZero);
}

#[test]
fn the_end_action_follows_every_start_that_succeeded() {
    for (can_start, bad, expected, log) in
        [(true, 9, Ok(3), "SF"), (true, 1, Err(1), "SF"), (false, 9, Err(-1), "S")]
    {
        let actions = std::cell::RefCell::new(String::new());
        let act = |name| actions.borrow_mut().push(name);
        let fold = fold::try_new(
            || {
                act('S');
                if can_start { Ok(0) } else { Err(-1) }
            },
            |total, n| failing_at(bad)(n).map(|n| *total += n),
            |total| {
                act('F');
                Ok(total)
            },
        );
        assert_eq!((fold.run(0..3), actions.take().as_str()), (expected, log));
    }
}
