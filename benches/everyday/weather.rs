//! Eight questions about nycflights13's weather, which has other kinds of column.

use aggregate::prelude::*;
use chrono::{DateTime, Datelike, NaiveDate, Utc};
use jiff::civil::Date;
use rust_decimal::Decimal;
use serde::Deserialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Station {
    Ewr,
    Jfk,
    Lga,
}

#[derive(Deserialize)]
pub struct Temperature {
    station: Station,
    day: Date,
    temp: Option<f32>,
}

#[derive(Aggregate)]
#[aggregate(sample = Temperature)]
pub struct Q9(
    #[aggregate(by = (sample.station, sample.day.month()), of = sample.temp?)]
    pub  Mapped<(Station, i8), (Mean, Max<f32>)>,
);

#[derive(Deserialize)]
pub struct Rain {
    is_wet: bool,
    wind_dir: Option<i16>,
    precip: Decimal,
}

#[derive(Aggregate)]
#[aggregate(sample = Rain)]
pub struct Q10(
    #[aggregate(when = sample.is_wet, by = sample.wind_dir?, of = sample.precip)]
    pub  Mapped<i16, (Count, Sum<Decimal>)>,
);

#[derive(Deserialize)]
pub struct Pressure {
    time_hour: DateTime<Utc>,
    pressure: Option<f64>,
}

#[derive(Aggregate)]
#[aggregate(sample = Pressure)]
pub struct Q11(
    #[aggregate(by = sample.time_hour.weekday().number_from_monday(), of = sample.pressure?)]
    pub  Mapped<u32, Variance>,
);

#[derive(Deserialize)]
pub struct Gust {
    hour: u8,
    visib: f32,
    wind_gust: Option<f64>,
}

#[derive(Aggregate)]
#[aggregate(sample = Gust)]
pub struct Q12(
    #[aggregate(when = sample.visib >= 5.0 && let Some(gust) = sample.wind_gust, by = sample.hour, of = gust)]
    pub Mapped<u8, (Count, Max<f64>)>,
);

#[derive(Deserialize)]
pub struct Air {
    temp: Option<f32>,
    humid: Option<f32>,
}

#[derive(Aggregate)]
#[aggregate(sample = Air)]
pub struct Q13(
    #[aggregate(by = (sample.temp? / 8.0).floor() as i32, of = sample.humid?)]
    pub  Mapped<i32, (Count, Mean)>,
);

#[derive(Deserialize)]
pub struct Hourly {
    time_hour: jiff::Timestamp,
    temp: Option<f32>,
}

#[derive(Aggregate)]
#[aggregate(sample = Hourly)]
pub struct Q14(
    #[aggregate(by = sample.time_hour, of = sample.temp?)]
    pub  Mapped<jiff::Timestamp, (Min<f32>, Max<f32>)>,
);

#[derive(Aggregate)]
#[aggregate(sample = Air)]
pub struct Q15 {
    #[aggregate(of = (sample.temp?, sample.humid?))]
    pub both: Covariance,
    #[aggregate(when = sample.temp.is_some_and(|temp| temp < 32.0))]
    pub freezing: Count,
}

#[derive(Deserialize)]
pub struct Windy<'a> {
    airport: &'a str,
    day: NaiveDate,
    wind_speed: Option<f64>,
}

#[derive(Aggregate)]
#[aggregate(sample = Windy<'_>)]
pub struct Q16(
    #[aggregate(when = sample.airport.ends_with("Intl") && sample.wind_speed? > 15.0)]
    #[aggregate(by = sample.airport.to_lowercase(), of = sample.day)]
    pub Mapped<String, ExactDistinct<NaiveDate>>,
);

/// Asks them of a source, whose type differs with its format.
macro_rules! ask {
    ($bench:expr, $source:expr) => {{
        use $crate::answers::*;
        use $crate::weather::*;
        $bench.question(
            9,
            || $source.aggregate::<Q9>().unwrap().0,
            |((station, month), (mean, most))| {
                answer(
                    format!("{station:?}{month}").to_uppercase(),
                    [mean.value().unwrap(), most.0.into()],
                )
            },
        );
        $bench.question(
            10,
            || $source.aggregate::<Q10>().unwrap().0,
            |(direction, (hours, rain))| {
                answer(direction, [hours.0 as f64, rain.0.try_into().unwrap()])
            },
        );
        $bench.question(
            11,
            || $source.aggregate::<Q11>().unwrap().0,
            |(weekday, pressure)| answer(weekday, [pressure.sample_variance().unwrap()]),
        );
        $bench.question(
            12,
            || $source.aggregate::<Q12>().unwrap().0,
            |(hour, (gusts, most))| answer(hour, [gusts.0 as f64, most.0]),
        );
        $bench.question(
            13,
            || $source.aggregate::<Q13>().unwrap().0,
            |(band, (hours, mean))| answer(band, [hours.0 as f64, mean.value().unwrap()]),
        );
        $bench.question(
            14,
            || $source.aggregate::<Q14>().unwrap().0,
            |(hour, (least, most))| answer(hour.as_second(), [least.0.into(), most.0.into()]),
        );
        $bench.question(
            15,
            || [$source.aggregate::<Q15>().unwrap()],
            |all| answer("", [all.both.correlation().unwrap(), all.freezing.0 as f64]),
        );
        $bench.question(16, || $source.aggregate::<Q16>().unwrap().0.finish(), count);
    }};
}

pub(crate) use ask;
