//! Merges partial results from plain `std::thread` workers.
//!
//!     cargo run --release --example threads

use std::thread;

use aggregate::prelude::*;

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = u64)]
struct Squares {
    #[aggregate(by = sample * sample % 10)]
    by_last_digit: Mapped<u64, Count>,
    #[aggregate(when = sample * sample % 1000 == 444)]
    ending_in_444: (Nullable<First<u64>>, Nullable<Last<u64>>),
}

fn main() {
    let numbers: Vec<u64> = (1..=1_000_000).collect();

    let merged: Squares = thread::scope(|scope| {
        let workers: Vec<_> = numbers
            .chunks(250_000)
            .map(|share| scope.spawn(|| Squares::from_samples(share)))
            .collect();
        // Joining in the order of the shares is what keeps `First` and `Last` right.
        concat_map(workers, |worker| worker.join().expect("a worker panicked"))
    });

    assert_eq!(merged, Squares::from_samples(&numbers));
    println!("{merged:?}");
}
