use std::collections::{BTreeMap, HashSet};

#[derive(serde::Deserialize)]
struct Event { time: jiff::civil::DateTime, user: String, #[serde(flatten)] action: Action }

#[derive(serde::Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Action { View, Cart, Buy { cents: i64 } }

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut days: BTreeMap<jiff::civil::Date, ([HashSet<String>; 3], i64)> = BTreeMap::new();
    let file = std::io::BufReader::new(std::fs::File::open("data/events.jsonl")?);
    for event in serde_json::Deserializer::from_reader(file).into_iter() {
        let event: Event = event?;
        let ([users, carted, bought], total) = days.entry(event.time.date()).or_default();
        users.insert(event.user.clone());
        match event.action {
            Action::View => {}
            Action::Cart => _ = carted.insert(event.user),
            Action::Buy { cents } => {
                bought.insert(event.user);
                *total += cents;
            }
        }
    }
    println!("day         users  carted  bought  cents  conversion");
    for (day, (steps, cents)) in days {
        let [users, carted, bought] = steps.map(|users| users.len());
        let conversion = bought as f64 / users as f64;
        println!("{day} {users:6} {carted:7} {bought:7} {cents:6} {conversion:11.4}");
    }
    Ok(())
}
