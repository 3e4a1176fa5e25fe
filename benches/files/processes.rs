//! Question 2 on a folder of files, by two processes and by one.

use std::net::TcpListener;
use std::path::PathBuf;
use std::process::Command;

use aggregate::dataflow::Job;
use aggregate::source;

use crate::Q2;
use crate::common::answers::setting;
use crate::common::{Target, compare};

fn run_job(job: &Job, folder: &str) -> Option<Q2> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let is_csv = folder.contains("csv");
    let result = job.run(move |share| {
        let files = source::files(&paths);
        Ok(if is_csv {
            source::csv(files).share(share).aggregate()?
        } else {
            source::parquet(files).share(share).aggregate()?
        })
    });
    result.expect("the job failed")
}

/// This process and a new one, whose start counts towards the time.
fn two_processes(folder: &str) -> Option<Q2> {
    let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").expect("a free port"));
    let addresses =
        listeners.map(|listener| listener.local_addr().expect("it is bound").to_string());
    let mut peer = Command::new(std::env::current_exe().unwrap())
        .env("JOIN", addresses.join(" "))
        .spawn()
        .expect("a second process");
    let result = run_job(&Job::threads(1).cluster(0, addresses), folder);
    assert!(peer.wait().expect("it was started").success());
    result
}

pub fn run(folder: &str) {
    let join = setting("JOIN", "");
    if !join.is_empty() {
        return drop(run_job(&Job::threads(1).cluster(1, join.split(' ')), folder));
    }
    let (two, one) = (|| two_processes(folder), || run_job(&Job::threads(1), folder));
    assert!(two().unwrap().0 == one().unwrap().0, "the answers differ");
    compare("two processes / one", Target::SpeedAtLeast(1.7), two, one);
}
