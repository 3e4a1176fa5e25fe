//! A struct of plain fields goes wherever another does. SQL is tested in its own crate.

use std::collections::BTreeMap;
use std::time::Duration;

use aggregate::live::{Recorder, TimeWindow};
use aggregate::{Table, Window, partial, prelude::*, source};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Request<'a> {
    host: &'a str,
    status: u16,
    millis: u64,
}

#[derive(Debug, Clone, Default, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Request<'_>, sum, output = Figures, output_derive(Serialize))]
struct Stats {
    #[aggregate(of = 1)]
    requests: u64,
    #[aggregate(of = Duration::from_millis(sample.millis))]
    busy: Duration,
    #[aggregate(last, of = sample.host)]
    host: Option<String>,
    #[aggregate(by = sample.status, of = 1)]
    by_status: BTreeMap<u16, u64>,
}

const TEXT: &str = "host,status,millis\na,200,500\nb,404,250\na,200,750\n";

fn requests() -> [Request<'static>; 3] {
    [("a", 200, 500), ("b", 404, 250), ("a", 200, 750)].map(|(host, status, millis)| Request {
        host,
        status,
        millis,
    })
}

fn expected() -> Stats {
    let (busy, by_status) = (Duration::from_millis(1500), BTreeMap::from([(200, 2), (404, 1)]));
    Stats { requests: 3, busy, host: Some("a".into()), by_status }
}

#[test]
fn threads_maps_windows_and_files() {
    let parts = requests().map(|request| Stats::from_sample(&request));
    assert_eq!(parts.par_iter().cloned().reduce(Stats::empty, Stats::combine), expected());
    let keyed: Mapped<u8, Stats> = parts.iter().map(|part| (1, part.clone())).collect();
    assert_eq!(keyed[&1], expected());

    let (recorder, mut last, mut recent) = (Recorder::new(), Window::new(3), TimeWindow::new(3, 1));
    for (time, part) in (0..).zip(parts.iter().cycle().take(9)) {
        recorder.record_partial(part.clone());
        last.push_partial(part.clone());
        recent.push_partial(time, recorder.take());
    }
    assert_eq!((last.value(), recent.value(8)), (expected(), expected()));
    assert_eq!(source::csv(source::reader("log", TEXT.as_bytes())).aggregate(), Ok(expected()));
}

#[test]
fn it_is_stored_as_it_was_before_the_derive() {
    mod before {
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct Stats {
            requests: u64,
            busy: std::time::Duration,
            host: Option<String>,
            by_status: std::collections::BTreeMap<u16, u64>,
        }
    }
    let json = r#"{"requests":3,"busy":{"secs":1,"nanos":500000000},"host":"a","by_status":{"200":2,"404":1}}"#;
    assert_eq!(serde_json::to_string(&expected()).unwrap(), json);
    let stored = partial::to_bytes(&serde_json::from_str::<before::Stats>(json).unwrap()).unwrap();
    assert_eq!(partial::from_bytes::<Stats>(&stored).unwrap(), expected());
}

#[test]
fn every_container_is_stored_with_its_empty_values() {
    #[derive(Debug, PartialEq, Semigroup, Monoid, Serialize, Deserialize)]
    #[aggregate(min)]
    struct Least(f64, [u64; 16], (i128, Duration), Option<std::time::SystemTime>);
    let stored = partial::to_bytes(&Least::empty()).unwrap();
    assert_eq!(partial::from_bytes::<Least>(&stored).unwrap(), Least::empty());
}

#[test]
fn a_table_shows_its_plain_values() {
    let hosts: Mapped<String, Stats> = requests().iter().aggregate_by(|request| request.host);
    let table = Table::new(&hosts.finish()).unwrap().part("all").unwrap();
    let mut csv = Vec::new();
    table.write_csv(&mut csv).unwrap();
    assert_eq!(String::from_utf8(csv).unwrap(), "key,requests,busy,host\na,2,1.25,a\nb,1,0.25,b\n");
}
