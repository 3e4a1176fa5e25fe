use std::sync::Arc;

use aggregate::{Window, WithParams, prelude::*, source};
use futures::executor::block_on;

#[derive(Clone, serde::Deserialize)]
struct Request<'a> {
    path: &'a str,
    ms: u32,
}

struct Limits<'a> {
    slow_ms: u32,
    watched: Option<&'a str>,
}

// Public, with a private sample and private parameters.
#[derive(Debug, Clone, PartialEq, Eq, Aggregate)]
#[aggregate(sample = Request<'_>, params = Limits<'_>)]
pub struct Health {
    #[aggregate(when = sample.ms > params.slow_ms)]
    slow: Count,
    #[aggregate(when = sample.path == params.watched?, of = sample.ms)]
    watched: Vec<u32>,
    #[aggregate(of = 1)]
    rows: Sum<u16>,
}

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Request<'_>)]
struct Plain(#[aggregate(of = sample.ms)] Sum);

#[derive(Debug, PartialEq, Aggregate)]
#[aggregate(sample = Request<'_>, params = Limits<'_>)]
struct Service {
    all: Health,
    plain: Plain,
    #[aggregate(when = sample.ms.is_multiple_of(2))]
    even: Health,
    #[aggregate(by = sample.ms / params.slow_ms)]
    bands: Mapped<u32, (Count, Box<Health>)>,
    maybe: Nullable<Health>,
    #[aggregate(each = [sample, sample])]
    twice: Health,
}

fn health<'a>(requests: impl Iterator<Item = &'a Request<'a>> + Clone, limits: &Limits) -> Health {
    let watched = requests.clone().filter(|request| Some(request.path) == limits.watched);
    Health {
        slow: Count(requests.clone().filter(|request| request.ms > limits.slow_ms).count() as u64),
        watched: watched.map(|request| request.ms).collect(),
        rows: Sum(requests.count().try_into().unwrap()),
    }
}

fn requests() -> Vec<Request<'static>> {
    (0..1500)
        .map(|n| Request {
            path: ["/a", "/b", "/c"][n % 3],
            ms: (n * 37 % 1000).try_into().unwrap(),
        })
        .collect()
}

#[test]
fn parameters_reach_every_nested_struct_by_every_code_path() {
    let requests = requests();
    let lines: Vec<String> =
        requests.iter().map(|request| format!("{},{}", request.path, request.ms)).collect();
    let csv = format!("path,ms\n{}\n", lines.join("\n"));
    for limits in
        [Limits { slow_ms: 300, watched: Some("/b") }, Limits { slow_ms: 999, watched: None }]
    {
        let band = |band| {
            let own = health(
                requests.iter().filter(|request| request.ms / limits.slow_ms == band),
                &limits,
            );
            (band, (Count(own.rows.0.into()), Box::new(own)))
        };
        let expected = Service {
            all: health(requests.iter(), &limits),
            plain: Plain(Sum(requests.iter().map(|request| i64::from(request.ms)).sum())),
            even: health(requests.iter().filter(|request| request.ms % 2 == 0), &limits),
            bands: (0..=999 / limits.slow_ms).map(band).collect(),
            maybe: Nullable(Some(health(requests.iter(), &limits))),
            twice: health(requests.iter().flat_map(|request| [request, request]), &limits),
        };
        let fold = Service::with(&limits);
        assert_eq!(fold.run(&requests), expected);
        assert_eq!(fold.run_slice(&requests), expected);
        assert_eq!(fold.par_run(&requests), expected);
        assert_eq!(block_on(fold.run_stream(futures::stream::iter(&requests))), expected);
        let one = |request| Service::from_sample(&WithParams::new(request, &limits));
        assert_eq!(concat_map(&requests, one), expected);
        let file = source::csv(source::reader("requests", csv.as_bytes()));
        assert_eq!(file.aggregate_with::<Service>(&limits).unwrap(), expected);
    }
}

#[test]
fn parameters_may_be_owned_shared_unsized_or_generic() {
    let limits = Arc::new(Limits { slow_ms: 500, watched: None });
    let fold = Health::with(Arc::clone(&limits));
    let found = std::thread::spawn(move || fold.run(requests())).join().unwrap();
    assert_eq!(found, health(requests().iter(), &limits));

    let mut recent = Window::<Health>::new(2);
    for request in requests() {
        recent.push(&WithParams::new(&request, &*limits));
    }
    assert_eq!(recent.value(), health(requests()[1498..].iter(), &limits));
}

#[test]
fn parameters_may_be_unsized_or_generic() {
    #[derive(Aggregate)]
    #[aggregate(sample = str, params = str)]
    struct Starting(#[aggregate(when = sample.starts_with(params))] Count);

    #[derive(Aggregate)]
    #[aggregate(sample = T, params = T)]
    struct Above<T: Clone + PartialOrd>(#[aggregate(when = sample > params)] Vec<T>);

    assert_eq!(Starting::with("t").run("to be or not to".split(' ')).0, Count(2));
    assert_eq!(Above::<char>::with('b').run_slice(&['a', 'c']).0, ['c']);
}

#[test]
fn attributes_reach_the_output() {
    #[derive(Aggregate)]
    #[aggregate(sample = u8, output = Out, output_derive(serde::Serialize))]
    #[aggregate(output_attr(serde(rename_all = "camelCase")))]
    struct Named {
        row_count: Count,
        #[aggregate(output_attr(serde(rename = "Σ")))]
        total: Sum,
    }
    let json = serde_json::to_string(&Named::from_samples(&[2, 3]).finish()).unwrap();
    assert_eq!(json, r#"{"rowCount":2,"Σ":5}"#);
}

#[test]
fn an_output_may_hold_itself() {
    #[derive(Semigroup, Monoid)]
    #[aggregate(output = Past)]
    struct History {
        earlier: Vec<Past>,
        parts: Mapped<u8, Box<Tree>>,
    }
    #[derive(Semigroup, Monoid)]
    #[aggregate(output = Branches)]
    struct Tree(Mapped<u8, Box<Self>>);
    let past = History {
        earlier: vec![History::empty().finish()],
        parts: [(1, Box::new(Tree::empty()))].into(),
    }
    .finish();
    assert_eq!((past.earlier.len(), past.parts[&1].0.len()), (1, 0));
}
