//! Stored partial results, and a job in two processes.

mod common;

use std::collections::HashMap;
use std::hash::Hash;
use std::net::TcpListener;
use std::process::{Child, Command};

use aggregate::dataflow::Job;
use aggregate::{partial, prelude::*};
use common::{Target, compare};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

const GROUPS: u64 = 1_000_000;
const JOB_SAMPLES: u64 = 100_000_000;
const PEER_FLAG: &str = "--peer";

#[derive(Clone, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = i64)]
struct Group {
    count: Count,
    total: Sum,
    largest: Max<i64>,
}

fn scramble(n: u64) -> u64 {
    n.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 24
}

fn round_trips<K: Clone + Eq + Hash + Serialize + DeserializeOwned>(
    keys: &str,
    key: impl Fn(u64) -> K,
) {
    let groups = |count: u64| (0..count).map(|n| (key(n), Group::from_sample(&(n as i64))));
    let (large, small): (Mapped<K, Group>, Mapped<K, Group>) =
        (groups(GROUPS).collect(), groups(GROUPS / 10).collect());
    let plain: HashMap<K, Group> = groups(GROUPS).collect();

    let ours = |map: &Mapped<K, Group>| {
        partial::from_bytes::<Mapped<K, Group>>(&partial::to_bytes(map).expect("storable"))
            .expect("whole")
    };
    let bare = || {
        rmp_serde::from_slice::<HashMap<K, Group>>(
            &rmp_serde::to_vec_named(&plain).expect("storable"),
        )
        .expect("whole")
    };
    compare(
        &format!("a million {keys} groups / bare serde HashMap"),
        Target::TimeAtMost(1.5),
        || ours(&large),
        bare,
    );
    compare(
        &format!("a million {keys} groups / a tenth of them"),
        Target::TimeAtMost(15.0),
        || ours(&large),
        || ours(&small),
    );
}

fn run_job(job: &Job) -> Option<Mapped<u64, Group>> {
    let sample = |n: u64| (scramble(n) % 1000, (scramble(n + 1) % 5000) as i64);
    job.run(move |share| Ok(share.range(JOB_SAMPLES).map(sample).aggregate()))
        .expect("the job failed")
}

/// This process and a new one, whose start counts towards the time.
fn two_processes() -> Option<Mapped<u64, Group>> {
    let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").expect("a free port"));
    let addresses =
        listeners.map(|listener| listener.local_addr().expect("it is bound").to_string());
    let this = std::env::current_exe().expect("this program's path");
    let mut peer: Child =
        Command::new(this).arg(PEER_FLAG).args(&addresses).spawn().expect("a second process");
    let result = run_job(&Job::threads(1).cluster(0, addresses));
    assert!(peer.wait().expect("it was started").success());
    result
}

fn main() {
    let mut args = std::env::args().skip(1);
    if args.next().is_some_and(|first| first == PEER_FLAG) {
        return drop(run_job(&Job::threads(1).cluster(1, args)));
    }
    round_trips("text", |n| format!("user-{}", scramble(n)));
    round_trips("integer", scramble);
    compare("two processes / one", Target::SpeedAtLeast(1.5), two_processes, || {
        run_job(&Job::threads(1))
    });
}
