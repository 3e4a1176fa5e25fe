//! Aggregates generated requests on timely dataflow: in one process, or across several.
//!
//!     cargo run --release --features cluster --example cluster
//!     cargo run --release --features cluster --example cluster -- -n 2 -p 0 100000000    # and, at the same time,
//!     cargo run --release --features cluster --example cluster -- -n 2 -p 1 100000000
//!
//! `-w` sets the threads of each process, and `-h` names a file with one `host:port` for each.

use std::error::Error;
use std::process::ExitCode;

use aggregate::dataflow::Job;
use aggregate::prelude::*;
use serde::{Deserialize, Serialize};

struct Request {
    id: u64,
    status: u16,
    millis: f64,
}

fn request(id: u64) -> Request {
    let noise = id.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40;
    Request {
        id,
        status: if noise % 50 == 7 { 500 } else { 200 },
        millis: (noise % 4000) as f64 / 10.0,
    }
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Request)]
struct Traffic {
    #[aggregate(by = sample.status, of = sample.millis)]
    latency: Mapped<u16, (Count, Mean)>,
    #[aggregate(when = sample.status == 500, of = sample.id)]
    failures: Nullable<(First<u64>, Last<u64>)>,
}

fn run() -> Result<(), Box<dyn Error>> {
    let (job, rest) = Job::from_args(std::env::args().skip(1))?;
    let requests: u64 = rest.first().map_or(Ok(1_000_000), |count| count.parse())?;

    let result: Option<Traffic> =
        job.run(move |share| Ok(share.range(requests).map(request).aggregate()))?;

    if let Some(traffic) = result {
        for (status, (count, mean)) in traffic.latency.finish() {
            println!("status {status}: {count} requests, mean {:.2} ms", mean.unwrap_or(f64::NAN));
        }
        println!("first and last failure: {:?}", traffic.failures.finish());
    }
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
