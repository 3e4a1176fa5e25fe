use aggregate::{Table, prelude::*, source};

#[derive(serde::Deserialize)]
struct Flight<'a> { carrier: &'a str, origin: &'a str, dest: &'a str, delay: Option<f64> }

#[derive(Aggregate)]
#[aggregate(sample = Flight<'_>, table)]
struct Route { flights: Count, #[aggregate(of = sample.delay?)] delay: ExactQuantiles }

#[derive(Aggregate)]
#[aggregate(sample = Flight<'_>, table)]
struct Routes {
    #[aggregate(by = (sample.carrier, sample.origin, sample.dest))]
    routes: Mapped<(String, String, String), Route>,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let routes: Routes = source::csv("data/flights.csv").aggregate()?;
    let busy = Table::of(routes)?.where_in("flights", 30..)?.columns(["flights", "delay.p95"])?;
    let worst = busy.sort_desc("delay.p95")?.limit_by(["carrier"], 3)?.sort("carrier")?;
    println!("{worst}");
    Ok(worst.write_parquet(std::fs::File::create("worst.parquet")?)?)
}
