use std::collections::BTreeMap;

#[derive(serde::Deserialize)]
struct Flight { carrier: String, origin: String, dest: String, delay: Option<f64> }

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut carriers: BTreeMap<String, BTreeMap<_, Vec<Option<f64>>>> = BTreeMap::new();
    for flight in csv::Reader::from_path("data/flights.csv")?.deserialize() {
        let Flight { carrier, origin, dest, delay } = flight?;
        carriers.entry(carrier).or_default().entry((origin, dest)).or_default().push(delay);
    }
    println!("carrier  origin  dest  flights  delay.p95");
    for (carrier, routes) in carriers {
        let mut busy = Vec::new();
        for (route, delays) in routes.iter().filter(|route| route.1.len() >= 30) {
            let mut known: Vec<f64> = delays.iter().flatten().copied().collect();
            known.sort_by(f64::total_cmp);
            busy.push((route, delays.len(), known[(known.len() * 95).div_ceil(100) - 1]));
        }
        busy.sort_by(|a, b| b.2.total_cmp(&a.2));
        for ((origin, dest), flights, p95) in busy.into_iter().take(3) {
            println!("{carrier:8} {origin:7} {dest:5} {flights:7} {p95:10}");
        }
    }
    Ok(())
}
