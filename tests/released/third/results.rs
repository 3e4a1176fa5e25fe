use aggregate::fold::{self, WindowEvent};
use aggregate::{Table, partial, prelude::*, stream};
use futures::executor::block_on_stream;

#[derive(Aggregate)]
#[aggregate(sample = (&str, i8, i64), output = Figures, output_derive(serde::Serialize))]
struct Region {
    #[aggregate(by = (sample.0, sample.1), of = sample.2)]
    months: Mapped<(String, i8), Sum>,
    #[aggregate(by = sample.0, of = sample.2)]
    regions: Mapped<String, Sum>,
}

#[test]
fn pivots_and_shares() -> Result<(), Box<dyn std::error::Error>> {
    let all = Region::from_samples(&[("East", 1, 10), ("East", 2, 20), ("West", 1, 10)]);
    let table = Table::new(&all.finish())?.keys_of("months", ["region", "month"])?.keys_of("regions", ["region"])?;
    let csv = |table: Table| { let mut bytes = Vec::new(); table.write_csv(&mut bytes).map(|()| String::from_utf8(bytes).unwrap()) };
    assert_eq!(csv(table.clone().part("months")?.pivot("month")?)?, "region,1,2\nEast,10,20\nWest,10,\n");
    assert_eq!(csv(table.part("regions")?.share("regions")?)?, "region,regions,regions_share\nEast,30,0.75\nWest,10,0.25\n");
    Ok(())
}

#[test]
fn many_partials() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let paths = ["a", "b"].map(|name| folder.path().join(name));
    partial::save(&paths[0], &ExactDistinct::<u8>::from_samples(&[1_u8, 2]))?;
    partial::save(&paths[1], &ExactDistinct::<u8>::from_samples(&[2_u8, 3]))?;
    assert_eq!(partial::load_all::<ExactDistinct<u8>>(&paths)?.len(), 3);
    Ok(())
}

#[test]
fn windows_over_results_and_outputs_of_streams() {
    let times = || [Ok::<i64, String>(5), Ok(70)];
    let minutes: Result<Vec<_>, String> = fold::count().try_time_windows(60, |&time: &i64| time, times()).collect();
    assert_eq!(minutes.unwrap()[1], WindowEvent::Closed { start: 60, output: 1 });
    assert_eq!(fold::count().try_sessions(10, |&time: &i64| time, times()).count(), 2);
    assert!(block_on_stream(stream::scan(fold::sum(), futures::stream::iter(1..=3))).eq([1, 3, 6]));
    assert!(block_on_stream(stream::runs(fold::sum().take(2), futures::stream::iter(1..=3))).eq([3, 3]));
}
