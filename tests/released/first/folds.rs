use aggregate::fold::{self, Batch, Interrupted, Status, WindowEvent};
use aggregate::prelude::*;
use aggregate::source::{self, SourceError};
use futures::executor::block_on;
use futures::{StreamExt, stream};

struct Longest;
impl Fold for Longest {
    type Item = str;
    type State = usize;
    type Output = usize;
    fn start(&self) -> usize { 0 }
    fn step(&self, state: &mut usize, item: &str) { *state = item.len().max(*state) }
    fn status(&self, _: &usize) -> Status { Status::Open }
    fn finish(&self, state: usize) -> usize { state }
}
impl MergeFold for Longest {
    fn merge(&self, state: &mut usize, later: usize) { *state = later.max(*state) }
}

#[test]
fn combinators() {
    let sales = [("Oslo", 500_i64), ("Oslo", -200)];
    let cents = (fold::sum(), fold::count().filter(|&cents| cents < 0), Mean::fold().finished());
    let by_city = cents.map_input(|sale: &(&str, i64)| sale.1).group_by(|sale| sale.0);
    assert_eq!(by_city.par_run(&sales)["Oslo"], (300, 1, Some(150.0)));
    assert_eq!((fold::sum() / fold::count().map(|n| n as f64)).run([1.0, 3.0]), 2.0);
    assert_eq!(fold::sum().take(2).repeat(fold::max()).run(1..=5), Some(7));
    assert!(fold::sum().scan(1..=3).eq([1, 3, 6]));
    let Interrupted { partial, .. } = fold::sum().try_run(["1", "x"].map(str::parse::<i32>)).unwrap_err();
    assert_eq!(partial, 1);

    let windows: fold::TimeWindows<_, _, _> = fold::count().time_windows(10, |&time| time, [1, 12, 4]);
    let seen: Vec<i64> = windows.map(|event| match event {
        WindowEvent::Closed { start, output } => start + output as i64,
        WindowEvent::Late(time) => -time,
    }).collect();
    assert_eq!(seen, [1, -4, 11]);

    let mut batch = Batch::<i64>::new();
    let total = batch.add(fold::sum());
    assert_eq!(batch.run([1, 2]).take(total).unwrap(), 3);
}

#[test]
fn sources_and_streams() -> std::io::Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, "one\r\nthree\n")?;
    let lines: source::FileLines = source::file_lines(file.path()).max_len(100).clone();
    assert_eq!(lines.par_run(&Longest)?, 5);
    let stopped = source::lines(&b"long"[..]).max_len(2).run(&Longest).unwrap_err();
    assert!(matches!(stopped.error, SourceError::LineTooLong { line: 1, .. }));
    assert_eq!(source::chunks(&[0_u8; 9][..]).run(&fold::sum().map_input(<[u8]>::len))?, 9);

    assert_eq!(block_on(stream::iter(1..=4).aggregate::<Sum>()), Sum(10));
    assert_eq!(block_on(fold::last().run_stream(stream::iter(1..=4))), Some(4));
    assert_eq!(block_on(aggregate::stream::run_all(&fold::to_vec(), [1..2, 7..8].map(stream::iter))), [1, 7]);
    let windows = aggregate::stream::tick_windows(fold::sum(), stream::iter(1..=3), stream::pending::<()>());
    assert_eq!(block_on(windows.collect::<Vec<_>>()), [6]);
    Ok(())
}
