use std::collections::BTreeMap;

#[derive(serde::Deserialize)]
struct Reading { time: jiff::Timestamp, sensor: String, celsius: f64 }

fn print(sensor: &str, (start, sum, count): (i64, f64, f64)) -> Result<(), jiff::Error> {
    println!("{sensor} {} {:.1}", jiff::Timestamp::from_second(start)?, sum / count);
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut open: BTreeMap<String, (i64, f64, f64)> = BTreeMap::new();
    for reading in csv::Reader::from_path("data/readings.csv")?.deserialize() {
        let Reading { time, sensor, celsius } = reading?;
        let start = time.as_second().div_euclid(300) * 300;
        let window = open.entry(sensor.clone()).or_insert((start, 0.0, 0.0));
        if start < window.0 {
            println!("{sensor} {time} late");
        } else if start > window.0 {
            print(&sensor, std::mem::replace(window, (start, celsius, 1.0)))?;
        } else {
            *window = (start, window.1 + celsius, window.2 + 1.0);
        }
    }
    Ok(open.into_iter().try_for_each(|(sensor, window)| print(&sensor, window))?)
}
