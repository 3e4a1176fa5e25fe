//! Folds as values: a formula, an early stop, groups and an error.
//!
//!     cargo run --example folds

use aggregate::fold::{self, count, sum};
use aggregate::prelude::*;

fn main() {
    let n = count().map(|n| n as f64);
    let mean = sum() / n;
    let deviation = (sum().map_input(|x: &f64| x * x) / n - mean * mean).map(f64::sqrt);
    let scores = [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0];
    println!("mean and deviation, in one pass: {:?}", (mean, deviation).run(scores));

    let mut squares = (1_u64..).map(|n| n * n);
    let found = fold::find(|square| square % 1000 == 444).run(&mut squares);
    println!(
        "the first square to end in 444: {found:?}; the iterator goes on with {:?}",
        squares.next()
    );

    let by_length = count().group_by_ordered(str::len);
    println!("words by length: {:?}", by_length.run("the quick brown fox is not a dog".split(' ')));

    if let Err(stopped) = sum().try_map_input(str::parse::<i64>).run("10 20 thirty 40".split(' ')) {
        println!("stopped by \"{stopped}\", with a total so far of {}", stopped.partial);
    }
}
