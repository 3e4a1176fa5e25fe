use aggregate::fold::{self, SessionEvent, WindowEvent};
use aggregate::live::{Recorder, TimeWindow};
use aggregate::partial::Destination;
use aggregate::{Table, TableError, prelude::*};

#[derive(Clone, Aggregate)]
#[aggregate(sample = (&str, f64), output = Figures, output_derive(serde::Serialize))]
struct Delays {
    #[aggregate(output_attr(serde(rename = "flights")))]
    count: Count,
    #[aggregate(of = sample.1)]
    median: Median,
    #[aggregate(by = sample.0, of = sample.1)]
    routes: Mapped<String, Sum<f64>>,
}

#[test]
fn tables() -> Result<(), Box<dyn std::error::Error>> {
    let delays = Delays::from_samples(&[("SEA", 10.0), ("LAX", 2.5), ("SEA", 5.0)]);
    assert_eq!(delays.routes.largest(1, |sum| sum.0)[0].0, "SEA");
    let table = Table::new(&delays.finish())?.keys(["to"]);
    assert_eq!(table.clone().part("all")?.columns(["flights"])?.to_string(), "flights\n      3");
    let _: TableError = table.clone().sort("nothing").unwrap_err();
    let (routes, mut json) = (table.part("routes")?.sort_desc("routes")?.limit(1), Vec::new());
    routes.write_json(&mut json)?;
    assert_eq!(json, b"[{\"to\":\"SEA\",\"routes\":15.0}]\n");

    let file = tempfile::NamedTempFile::new()?;
    Destination::new(&file)?.write(|out| routes.write_csv(out))?;
    assert_eq!(std::fs::read_to_string(&file)?, "to,routes\nSEA,15.0\n");
    Ok(())
}

#[test]
fn live_and_windows() {
    static BYTES: Recorder<Sum> = Recorder::new();
    std::thread::spawn(|| BYTES.record(&500)).join().unwrap();
    let mut recent = TimeWindow::<Sum>::new(300, 1);
    assert_eq!(BYTES.snapshot(), Sum(500));
    recent.push_partial(1000, BYTES.take());
    assert!(recent.push(1001, &1));
    assert_eq!((recent.value(1001), recent.value(1300)), (Sum(501), Sum(1)));

    let minutes = fold::count().time_windows(60, |item: &(u8, i64)| item.1, [(1, 5), (2, 70)]).offset(1).by_key(|item| item.0);
    assert_eq!(minutes.filter(|(_, event)| matches!(event, WindowEvent::Closed { output: 1, .. })).count(), 2);
    let visits = fold::count().sessions(10, |&time: &i64| time, [1, 2, 30]);
    assert_eq!(visits.filter(|event| matches!(event, SessionEvent::Closed { .. })).count(), 2);
}
