//! Histograms chosen at run time, all computed in one parallel pass.
//!
//!     cargo run --release --example batch [BUCKETS]...

use std::error::Error;

use aggregate::fold::{self, Batch, Handle};
use aggregate::{Bins, Edges, prelude::*};

fn main() -> Result<(), Box<dyn Error>> {
    let mut sizes: Vec<usize> =
        std::env::args().skip(1).map(|size| size.parse()).collect::<Result<_, _>>()?;
    if sizes.is_empty() {
        sizes = vec![2, 5, 10];
    }

    let mut batch = Batch::new();
    let spread = batch.add(fold::variance());
    let mut histograms: Vec<Handle<Bins>> = Vec::new();
    for buckets in sizes {
        histograms.push(batch.add(fold::histogram(&Edges::try_even(-1.0, 1.0, buckets)?)));
    }

    let wave: Vec<f64> = (0..100_000).map(|step| f64::from(step).sin()).collect();
    let results = batch.par_run(&wave);

    println!("deviation {:.4?}", results.get(spread)?.sample_std_dev);
    for handle in histograms {
        println!("{:?}", results.get(handle)?.counts());
    }
    Ok(())
}
