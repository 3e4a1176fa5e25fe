use aggregate::{fold, fold::WindowEvent, prelude::*, source};

#[derive(serde::Deserialize)]
struct Reading { time: jiff::Timestamp, sensor: String, celsius: f64 }

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let readings = source::csv("data/readings.csv").rows::<Reading>();
    let mean = fold::mean().map_input(|reading: &Reading| reading.celsius);
    let windows = mean.try_time_windows(300, |reading| reading.time.as_second(), readings);
    for event in windows.by_key(|reading| reading.sensor.clone()) {
        match event? {
            (sensor, WindowEvent::Closed { start, output }) => {
                let (start, mean) = (jiff::Timestamp::from_second(start)?, output.ok_or("empty")?);
                println!("{sensor} {start} {mean:.1}");
            }
            (sensor, WindowEvent::Late(reading)) => println!("{sensor} {} late", reading.time),
        }
    }
    Ok(())
}
