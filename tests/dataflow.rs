//! Aggregates on timely: on threads, and in real processes on loopback.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::rc::Rc;
use std::time::Duration;

use aggregate::dataflow::{AggregateOperators, Job, Share};
use aggregate::{prelude::*, source};
use serde::{Deserialize, Serialize};
use timely::dataflow::InputHandleVec;
use timely::dataflow::operators::Inspect;

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = u64)]
struct Stats {
    total: Sum<u64>,
    ends: (Nullable<First<u64>>, Nullable<Last<u64>>),
    #[aggregate(when = sample % 100 == 1, by = sample % 3)]
    in_order: Mapped<u64, Vec<u64>>,
    distinct: Distinct,
}

const SAMPLES: u64 = 2000;

fn stats_of(share: Share) -> Stats {
    // The earlier shares finish last.
    std::thread::sleep(Duration::from_millis(10 * (share.count() - share.index()) as u64));
    share.range(SAMPLES).aggregate()
}

#[test]
fn a_job_on_threads_gives_the_single_pass_answer() {
    for threads in [1, 2, 5] {
        assert_eq!(
            Job::threads(threads).run(|share| Ok(stats_of(share))),
            Ok(Some((0..SAMPLES).aggregate()))
        );
    }
}

#[test]
fn groups_keep_their_order_when_they_travel_in_several_parcels() {
    let (samples, key) = (300_000, |n: u64| n % 70_001);
    let groups: Mapped<u64, Vec<u64>> = Job::threads(2)
        .run_keyed(move |share, groups| {
            share.range(samples).for_each(|n| groups.push(&key(n), &n));
            Ok(())
        })
        .unwrap();
    assert!(groups == (0..samples).map(|n| (key(n), n)).aggregate());
}

#[test]
fn a_share_that_fails_or_panics_fails_the_job() {
    let failing = Job::threads(3)
        .run(|share| if share.index() == 1 { Err("no such shard".into()) } else { Ok(Count(1)) });
    assert_eq!(failing.unwrap_err().to_string(), "share 1 failed: no such shard");
    let overflowing = Job::threads(2).run(|_| Ok(Sum(i64::MAX)));
    assert!(overflowing.unwrap_err().to_string().contains("`Sum<i64>` overflowed"));
    assert!(Job::threads(0).run(|_| Ok(Count(1))).is_err());
    assert!(
        Job::threads(1).cluster(2, ["127.0.0.1:1", "127.0.0.1:2"]).run(|_| Ok(Count(1))).is_err()
    );
}

#[test]
fn operators_give_a_result_for_each_timestamp() {
    const WORKERS: u64 = 3;
    let share = |time: u64, worker: u64| (0..3000).map(move |n| time * 100_000 + worker * 3000 + n);
    let workers = timely::execute(timely::Config::process(WORKERS as usize), move |worker| {
        let (wholes, groups) =
            (Rc::new(RefCell::new(Vec::new())), Rc::new(RefCell::new(Vec::new())));
        let (mut input, seen) =
            (InputHandleVec::<u64, u64>::new(), (wholes.clone(), groups.clone()));
        worker.dataflow(|scope| {
            let samples = input.to_stream(scope);
            samples
                .clone()
                .aggregate::<Vec<u64>>()
                .inspect(move |all| seen.0.borrow_mut().push(all.clone()));
            samples
                .aggregate_by::<_, Vec<u64>>(|n| (n / 100_000, n % 30))
                .inspect(move |group| seen.1.borrow_mut().push(group.clone()));
        });
        for time in [0, 2] {
            input.advance_to(time);
            share(time, worker.index() as u64).for_each(|n| input.send(n));
        }
        drop(input);
        while worker.step() {}
        (wholes.take(), groups.take())
    });
    let (wholes, groups): (Vec<_>, Vec<_>) =
        workers.unwrap().join().into_iter().map(Result::unwrap).unzip();

    let expected =
        [0, 2].map(|time| (0..WORKERS).flat_map(|worker| share(time, worker)).collect::<Vec<_>>());
    assert_eq!(wholes, [expected.to_vec(), vec![], vec![]]);
    assert!(groups.iter().all(|own| !own.is_empty()));
    assert_eq!(groups.concat().len(), 60);
    let by_key = expected.concat().into_iter().map(|n| ((n / 100_000, n % 30), n));
    assert_eq!(
        Mapped::from_iter(groups.concat()),
        by_key.aggregate::<Mapped<(u64, u64), Vec<u64>>>()
    );
}

const PEER: &str = "AGGREGATE_TEST_PEER";

/// If this process is a peer that a test started, plays its part and exits.
fn act_as_peer() {
    let Ok(orders) = std::env::var(PEER) else { return };
    let (job, rest) = Job::from_args(orders.split('\n').map(str::to_owned)).unwrap();
    let outcome = match rest[0].as_str() {
        "whole" => job.run(|share| Ok(stats_of(share))).map(|result| format!("{result:?}")),
        files if files.contains('.') => {
            let path = files.to_owned();
            let result = job.run::<Stats, _>(move |share| {
                Ok(if path.ends_with(".csv") {
                    source::csv(&path).chunk_len(100).share(share).aggregate()?
                } else {
                    source::parquet(&path).share(share).aggregate()?
                })
            });
            result.map(|result| format!("{result:?}"))
        }
        "other" => job.run(|_| Ok(Count(1))).map(|result| format!("{result:?}")),
        "impatient" => job
            .connect_timeout(Duration::from_millis(500))
            .run(|_| Ok(Count(1)))
            .map(|result| format!("{result:?}")),
        "keyed" => {
            let groups = job.run_keyed::<u64, Last<u64>, _>(|share, groups| {
                share.range(SAMPLES).for_each(|n| groups.push(&(n % 50), &n));
                Ok(())
            });
            groups.map(|groups| serde_json::to_string(&groups).unwrap())
        }
        _ => job
            .run::<Count, _>(|_| {
                println!("working");
                std::thread::sleep(Duration::from_secs(100));
                Ok(Count(1))
            })
            .map(|result| format!("{result:?}")),
    };
    match &outcome {
        Ok(result) => println!("result: {result}"),
        Err(error) => println!("error: {error}"),
    }
    std::process::exit(outcome.is_err().into());
}

/// Kills a peer that a failing test leaves behind.
struct Peer(Child);

impl Drop for Peer {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Peer {
    /// Its last line, which says `result` exactly when it succeeded.
    fn outcome(mut self) -> String {
        let mut output = String::new();
        self.0.stdout.as_mut().unwrap().read_to_string(&mut output).unwrap();
        let start = output.find("result: ").or(output.find("error: ")).expect(&output);
        assert_eq!(self.0.wait().unwrap().success(), output.contains("result: "));
        // A slow worker may say that it has started only after its process has failed.
        output[start..].replace("\nworking", "").trim_end().to_owned()
    }
}

/// Starts one of three processes, with two threads each, for every part given.
fn start(parts: &[&str], hosts: &tempfile::NamedTempFile) -> Vec<Peer> {
    let free_ports = [(); 3].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    std::fs::write(hosts, free_ports.map(|port| port.local_addr().unwrap().to_string()).join("\n"))
        .unwrap();
    let spawn = |(index, part): (usize, &&str)| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--exact", "across_processes", "--nocapture"]);
        command.env(PEER, format!("-n3\n-w2\n-p{index}\n-h{}\n{part}", hosts.path().display()));
        Peer(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap())
    };
    parts.iter().enumerate().map(spawn).collect()
}

/// The samples as CSV and as Parquet.
fn sample_files(folder: &std::path::Path) -> [String; 2] {
    let [csv, parquet] = ["n.csv", "n.parquet"].map(|name| folder.join(name).display().to_string());
    std::fs::write(&csv, (0..SAMPLES).fold("n\n".to_owned(), |text, n| format!("{text}{n}\n")))
        .unwrap();
    let numbers = std::sync::Arc::new(arrow_array::UInt64Array::from_iter_values(0..SAMPLES));
    let batch = arrow_array::RecordBatch::try_from_iter([("n", numbers as _)]).unwrap();
    let file = std::fs::File::create(&parquet).unwrap();
    let mut writer = parquet::arrow::ArrowWriter::try_new(file, batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.close().unwrap();
    [csv, parquet]
}

// One test, so that no two of these race for a free port.
#[test]
fn across_processes() {
    act_as_peer();
    let hosts = tempfile::NamedTempFile::new().unwrap();
    let outcomes =
        |parts: &[&str]| start(parts, &hosts).into_iter().map(Peer::outcome).collect::<Vec<_>>();

    let single_pass = format!("result: {:?}", Some((0..SAMPLES).aggregate::<Stats>()));
    assert_eq!(outcomes(&["whole"; 3]), [&single_pass, "result: None", "result: None"]);

    let folder = tempfile::tempdir().unwrap();
    for path in sample_files(folder.path()) {
        assert_eq!(outcomes(&[path.as_str(); 3]), [&single_pass, "result: None", "result: None"]);
    }

    let parse = |outcome: &String| serde_json::from_str(&outcome["result: ".len()..]).unwrap();
    let shards: Vec<Mapped<u64, Last<u64>>> = outcomes(&["keyed"; 3]).iter().map(parse).collect();
    assert!(shards.iter().all(|shard| !shard.is_empty()));
    assert_eq!(shards.iter().map(Mapped::len).sum::<usize>(), 50);
    assert_eq!(concat(shards), (0..SAMPLES).map(|n| (n % 50, n)).aggregate());

    let mixed = outcomes(&["whole", "whole", "other"]);
    assert!(
        mixed[0].contains("a different aggregate")
            && mixed.iter().all(|outcome| outcome.starts_with("error")),
        "{mixed:?}"
    );

    for outcome in outcomes(&["impatient"; 2]) {
        assert!(
            outcome.starts_with("error: process ")
                && outcome.ends_with("did not join within 500ms"),
            "{outcome}"
        );
    }

    for victim in [0, 2] {
        let mut peers = start(&["slow"; 3], &hosts);
        for peer in &mut peers {
            let mut lines = BufReader::new(peer.0.stdout.as_mut().unwrap()).lines();
            assert!(lines.any(|line| line.unwrap().ends_with("working")));
        }
        drop(peers.remove(victim));
        for survivor in peers {
            assert_eq!(survivor.outcome(), "error: another process of the job failed or was lost");
        }
    }
}

#[test]
fn equal_keys_meet_however_they_are_serialised() {
    use rust_decimal::Decimal;
    // Worker 0 has 3.5, worker 1 has 3.50, and so on.
    let keys = |worker: usize| {
        (0..40).map(move |n| Decimal::new(n * 10_i64.pow(worker as u32), 1 + worker as u32))
    };
    let workers = timely::execute(timely::Config::process(3), move |worker| {
        let (counts, index) = (Rc::new(RefCell::new(Vec::new())), worker.index());
        let seen = counts.clone();
        worker.dataflow::<u64, _, _>(|scope| {
            timely::dataflow::operators::ToStream::to_stream(keys(index), scope)
                .container::<Vec<Decimal>>()
                .aggregate_by::<_, Count>(|key| *key)
                .inspect(move |group| seen.borrow_mut().push(group.1));
        });
        while worker.step() {}
        counts.take()
    });
    let counts: Vec<Count> = workers.unwrap().join().into_iter().flat_map(Result::unwrap).collect();
    assert_eq!(counts, [Count(3); 40]);
}

#[test]
fn a_key_that_hashes_differently_on_arrival_is_an_error() {
    #[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
    struct Key(u64, #[serde(skip)] u64);

    let groups = Job::threads(2).run_keyed::<Key, Count, _>(|_, groups| {
        (0..100).for_each(|n| groups.push(&Key(n, 1), &()));
        Ok(())
    });
    assert!(groups.err().unwrap().to_string().contains("hashes differently"));
}

#[test]
fn flags_that_would_run_the_whole_job_in_each_process_are_refused() {
    let parse = |flags: &str| Job::from_args(flags.split(' ').map(str::to_owned));
    for flags in ["-p 1", "-p1 -w2", "-h hosts", "-n 1 -p 1", "-n 0", "-n 2 -p 2", "-w 0"] {
        assert!(parse(flags).is_err(), "{flags}");
    }
    assert_eq!(parse("-p 0 -w 2 file").unwrap().1, ["file"]);
}
