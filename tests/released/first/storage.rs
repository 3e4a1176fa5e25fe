use aggregate::dataflow::{AggregateOperators, Job};
use aggregate::partial::{self, ErrorKind};
use aggregate::prelude::*;
use serde::{Deserialize, Serialize};
use timely::dataflow::operators::{Inspect, ToStream};

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = u64)]
struct Stats {
    #[aggregate(by = sample % 2)]
    totals: Mapped<u64, Sum<u64>>,
    last: Nullable<Last<u64>>,
}

#[test]
fn files_and_jobs() -> Result<(), Box<dyn std::error::Error>> {
    let stats: Stats = (0..10).aggregate();
    let folder = tempfile::tempdir()?;
    partial::save(folder.path().join("state"), &stats)?;
    assert_eq!(partial::load::<Stats>(folder.path().join("state"))?, stats);
    assert_eq!(partial::from_bytes::<Sum>(&partial::to_bytes(&stats)?).unwrap_err().kind(), ErrorKind::DifferentAggregate);

    let (job, rest) = Job::from_args(["-w", "2", "file"].map(String::from))?;
    let groups: Mapped<u64, Sum<u64>> = job.run_keyed(|share, groups| {
        share.range(10).for_each(|n| groups.push(&(n % 2), &n));
        Ok(())
    })?;
    assert_eq!((&groups, rest.len()), (&stats.totals, 1));
    assert_eq!(Job::threads(3).run(|share| Ok(share.range(10).aggregate::<Stats>()))?, Some(stats));

    timely::example(|scope| {
        let numbers = (1..=4).to_stream(scope).container::<Vec<i64>>();
        numbers.clone().aggregate::<Sum>().inspect(|total| assert_eq!(*total, Sum(10)));
        numbers.aggregate_by::<_, Count>(|n| n % 2).inspect(|group| assert_eq!(group.1, Count(2)));
    });
    Ok(())
}
