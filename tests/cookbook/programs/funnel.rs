use aggregate::{Table, prelude::*, source};

#[derive(serde::Deserialize)]
struct Event { time: jiff::civil::DateTime, user: String, #[serde(flatten)] action: Action }

#[derive(serde::Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Action { View, Cart, Buy { cents: i64 } }

#[derive(Aggregate)]
#[aggregate(sample = Event, table)]
#[aggregate(computed(conversion: f64 = self.bought.len() as f64 / self.users.len() as f64))]
struct Funnel {
    #[aggregate(of = sample.user)]
    users: ExactDistinct<String>,
    #[aggregate(when = let Action::Cart = sample.action, of = sample.user)]
    carted: ExactDistinct<String>,
    #[aggregate(when = let Action::Buy { .. } = sample.action, of = sample.user)]
    bought: ExactDistinct<String>,
    #[aggregate(when = let Action::Buy { cents } = sample.action, of = cents)]
    cents: Sum,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let events = source::json_lines("data/events.jsonl").rows::<Event>();
    let days: Mapped<_, Funnel> = events.aggregate_by_owned(|event| event.time.date())?;
    println!("{}", Table::of(days)?.keys(["day"]));
    Ok(())
}
