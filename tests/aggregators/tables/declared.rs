//! Structs with `table`.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use aggregate::{Table, prelude::*};
use jiff::civil::{Date, date};
use serde::Serialize;
use serde_json::json;

use super::{csv, header, json, through_parquet};

struct Day {
    date: Date,
    weather: String,
    wind: Option<f64>,
    tags: Vec<&'static str>,
}

fn days() -> Vec<Day> {
    let day = |year, weather: &str, wind| Day {
        date: date(year, 1, 1),
        weather: weather.into(),
        wind,
        tags: vec!["wet"],
    };
    vec![
        day(2023, "sun", Some(1.0)),
        day(2023, "fog", None),
        day(2023, "fog", Some(2.5)),
        day(2024, "sun", Some(9.0)),
    ]
}

#[derive(Aggregate)]
#[aggregate(sample = Day, table, computed(twice: u64 = 2 * self.days.0))]
struct Days {
    days: Count,
    #[aggregate(of = sample.wind?)]
    wind: Mean,
}

#[derive(Aggregate)]
#[aggregate(sample = Day, table)]
struct Weather {
    #[aggregate(by = (sample.date.year(), sample.weather))]
    kinds: Mapped<(i16, String), Days>,
}

#[test]
fn the_top_of_each_group_reaches_parquet() {
    let top = |days: &[Day]| {
        let table = Table::of(Weather::from_samples(days))?.where_in("days", 1..)?;
        table.sort_desc("days")?.limit_by(["year"], 1)
    };
    let table = top(&days()).unwrap();
    assert_eq!(csv(&table), "year,weather,days,wind,twice\n2023,fog,2,2.5,4\n2024,sun,1,9.0,2\n");
    let read: Vec<(i16, String, u64, f64, u64)> = through_parquet(&table);
    assert_eq!(read[0], (2023, "fog".into(), 2, 2.5, 4));
    assert_eq!(header(&table.clone().keys(["y"])), "y,weather,days,wind,twice");
    assert_eq!(header(&table.keys_of("kinds", ["y", "w"]).unwrap()), "y,w,days,wind,twice");

    let empty = top(&[]).unwrap();
    assert_eq!(csv(&empty), "year,weather\n");
    assert_eq!(through_parquet::<(i16, String)>(&empty), []);
}

#[test]
fn keys_are_named_after_their_expressions() {
    struct Limits {
        step: f64,
    }
    #[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
    struct Season {
        year: i16,
    }
    fn initial(text: &str) -> Option<char> {
        text.chars().next()
    }
    macro_rules! assert_header {
        ($header:literal, $type:ty, $($attribute:tt)*) => {{
            #[derive(Aggregate)]
            #[aggregate(sample = Day, params = Limits, table)]
            struct One {
                #[aggregate($($attribute)*)]
                n: $type,
            }
            let table = Table::of(One::with(&Limits { step: 5.0 }).run(days())).unwrap();
            assert_eq!(header(&table), $header);
        }};
    }
    assert_header!("weather,n", Mapped<String, Count>, by = sample.weather.as_str().trim().to_lowercase());
    assert_header!("weather,n", BTreeMap<String, u32>, sum, by = &sample.weather, of = 1);
    assert_header!("wind,n", Mapped<i64, Count>, by = (sample.wind? / params.step) as i64);
    assert_header!("weather,n", Mapped<char, Count>, by = initial(&sample.weather)?);
    assert_header!("weather,n", Mapped<String, Count>, by = format!("{}!", sample.weather));
    assert_header!("is_some,len,n", Mapped<bool, Mapped<usize, Count>>, by = sample.wind.is_some(), by = sample.tags.len());
    assert_header!("year,month,key3,n", Mapped<((i16, i8), u8), Count>, by = ((sample.date.year(), sample.date.month()), 1));
    assert_header!("tags,n", Mapped<String, Count>, each = &sample.tags, by = item);
    assert_header!("speed,n", Mapped<bool, Count>, when = let Some(speed) = sample.wind, by = speed > 2.0);
    assert_header!("year,n", Mapped<Season, Count>, by = Season { year: sample.date.year() });
    assert_header!("year,weather,n", Mapped<i16, Frequencies<String>>, by = sample.date.year(), of = sample.weather);
    assert_header!("key,n", TopKBy<f64, String, 1>, of = (sample.wind?, sample.weather));
    // A declared field keeps its name, and a key keeps its own beside the name of its map.
    assert_header!("wind_2,days,wind,twice", Mapped<bool, Days>, by = sample.wind? > 2.0);
}

#[test]
fn parts_are_the_same_with_and_without_data() {
    #[derive(Aggregate)]
    #[aggregate(sample = Day, table)]
    struct Years(#[aggregate(by = sample.date.year())] Mapped<i16, Count>);

    #[derive(Aggregate)]
    #[aggregate(sample = Day, table)]
    struct Both {
        all_days: Days,
        years: Years,
        #[aggregate(of = sample.weather)]
        kinds: Frequencies<String>,
        #[aggregate(of = sample.date)]
        date: Frequencies<Date>,
    }
    assert_eq!(
        csv(&Table::of(Years::from_samples(&days())).unwrap()),
        "year,value\n2023,3\n2024,1\n"
    );
    for days in [days(), vec![]] {
        let table = Table::of(Both::from_samples(&days)).unwrap();
        let header = |name: &str| header(&table.clone().part(name).unwrap());
        assert_eq!(json(&table).as_object().unwrap().len(), 4);
        assert_eq!(header("all"), "all_days.days,all_days.wind,all_days.twice");
        assert_eq!([header("kinds"), header("date")], ["weather,kinds", "key,date"]);
        assert!(header("years").starts_with("year"));
        assert!(table.to_arrow().unwrap_err().to_string().contains("`.part(..)`"));
    }
}

#[test]
fn other_formats_see_a_plain_struct() {
    #[derive(Semigroup, Monoid)]
    #[aggregate(sum, table, output = Totals, output_derive(Debug, PartialEq, Serialize, serde::Deserialize))]
    #[aggregate(output_attr(serde(rename_all = "camelCase")))]
    struct Stats {
        by_status: BTreeMap<u16, u64>,
        #[aggregate(max, output_attr(serde(rename = "slowest")))]
        longest: Duration,
        #[aggregate(min, output_attr(serde(skip)))]
        started: Option<std::time::Instant>,
        #[aggregate(max)]
        seen: Option<SystemTime>,
    }
    let totals = || {
        let (longest, seen) = (Duration::from_millis(1500), Some(SystemTime::UNIX_EPOCH));
        Stats { by_status: [(200, 3)].into(), longest, started: None, seen }.finish()
    };
    assert_eq!(serde_json::to_value(totals()).unwrap()["byStatus"], json!({"200": 3}));
    assert_eq!(
        postcard::from_bytes::<Totals>(&postcard::to_stdvec(&totals()).unwrap()).unwrap(),
        totals()
    );
    let expected = json!({
        "all": [{"slowest": 1.5, "seen": "1970-01-01T00:00:00Z"}],
        "byStatus": [{"key": 200, "byStatus": 3}],
    });
    assert_eq!(json(&super::table(totals())), expected);
    // Without `table`, it has the columns that it had.
    assert_eq!(header(&super::table(SystemTime::UNIX_EPOCH)), "secs_since_epoch,nanos_since_epoch");
}

#[test]
fn a_histogram_has_a_row_for_each_bucket() {
    type Winds = FixedHistogram<Even<0, 4, 2>>;
    #[derive(Aggregate)]
    #[aggregate(sample = (&str, f64), table)]
    struct Cities {
        #[aggregate(by = sample.0, of = sample.1)]
        winds: Mapped<String, Winds>,
    }
    let winds =
        [("a", 1.0), ("a", 1.5), ("a", 1.5), ("b", -1.0), ("b", 3.0), ("b", 9.0), ("b", f64::NAN)];
    let table =
        Table::of(Cities::from_samples(&winds)).unwrap().keys_of("winds", ["city"]).unwrap();
    let expected = "\
city  from   to  count
a        0    2      3  ██████████████████████████████
a        2    4      0
b     -inf    0      1  ██████████
b        0    2      0
b        2    4      1  ██████████
b        4  inf      1  ██████████
b      NaN  NaN      1  ██████████";
    assert_eq!(table.to_string(), expected);
    assert_eq!(through_parquet::<(String, f64, f64, u64)>(&table)[0], ("a".into(), 0.0, 2.0, 3));
    assert!(
        csv(&table.pivot("city").unwrap()).starts_with("from,to,a,b\n-inf,0.0,,1\n0.0,2.0,3,0\n")
    );

    #[derive(Aggregate)]
    #[aggregate(sample = f64, table)]
    struct Alone(Histogram);
    let samples: Vec<f64> = (0..500).map(|n| f64::from(n * n)).collect();
    let rows: Vec<(f64, f64, u64)> =
        through_parquet(&Table::of(Alone::from_samples(&samples)).unwrap());
    assert_eq!(rows.iter().map(|row| row.2).sum::<u64>(), 500);
    for (from, to, count) in rows {
        assert_eq!(
            samples.iter().filter(|sample| (from..to).contains(sample)).count() as u64,
            count
        );
    }
    assert_eq!(csv(&Table::of(Alone::empty()).unwrap()), "from,to,count\n");
    assert_eq!(header(&Table::of(Winds::empty()).unwrap()), "edges,counts,below,above,nan");
}
