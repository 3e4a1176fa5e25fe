//! Our side of `benches/peers/run`, which sets the variables below and reads the lines printed.
//! Run alone, it times the ten questions on a million rows.

#[path = "../common/mod.rs"]
mod common;
mod rows;

use std::time::Instant;

macro_rules! questions_on {
    ($module:ident, $text:ty) => {
        #[path = "."]
        #[allow(clippy::duplicate_mod)]
        mod $module {
            pub mod questions;
            #[allow(unused_lifetimes)]
            type Row<'a> = crate::rows::Row<$text>;
        }
    };
}

questions_on!(borrowed, &'a str);
questions_on!(owned, String);

fn setting(name: &str, default: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| default.to_owned())
}

/// The number in a key such as `id007`.
fn number(key: &str) -> i32 {
    key[2..].parse().expect("a key ends in its number")
}

pub struct Bench {
    questions: String,
    turns: usize,
}

impl Bench {
    /// Prints the fastest time, the most memory that was added, and sums that stand for the answer.
    fn question<T: IntoIterator>(
        &self,
        question: u8,
        work: impl Fn() -> T,
        read: impl Fn(T::Item) -> (i32, Vec<Option<f64>>),
    ) {
        if !self.questions.split(',').any(|wanted| wanted == question.to_string()) {
            return;
        }
        // Linux restarts its record of the peak.
        let _ = std::fs::write("/proc/self/clear_refs", "5");
        let (before, mut times, mut answer) = (resident_mb("VmRSS"), Vec::<f64>::new(), None::<T>);
        for _ in 0..self.turns {
            drop(answer.take());
            let start = Instant::now();
            answer = Some(work());
            times.push(start.elapsed().as_secs_f64());
        }
        let peak = resident_mb("VmHWM");

        let (mut rows, mut sums) = (0_u64, Vec::<f64>::new());
        for (key, values) in answer.into_iter().flatten().map(read) {
            rows += 1;
            sums.resize(values.len(), 0.0);
            sums.iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += f64::from(key % 1009 + 1) * value.unwrap_or(0.0));
        }
        let seconds = common::fastest(times);
        let line = serde_json::json!({"question": question, "seconds": seconds, "before": before, "peak": peak, "rows": rows, "sums": sums});
        println!("{line}");
    }
}

fn resident_mb(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find(|line| line.starts_with(field));
    line.and_then(|line| line.split_whitespace().nth(1)?.parse::<u64>().ok())
        .map_or(0, |kb| kb / 1024)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers = rows::numbers(setting("ROWS", "1000000").parse()?, &setting("KEYS", "uniform"));
    if let Some(path) = std::env::var_os("DUMP") {
        return Ok(rows::dump(&numbers, path.as_ref())?);
    }
    let bench = Bench {
        questions: setting("QUESTIONS", "1,2,3,4,5,6,7,8,9,10"),
        turns: setting("TURNS", "3").parse()?,
    };
    let text = rows::text(&numbers);
    if setting("TEXT", "&str") == "String" {
        let rows = rows::with_text(numbers, &text);
        drop(text);
        owned::questions::run(&rows, &bench);
    } else {
        borrowed::questions::run(&rows::with_text(numbers, &text), &bench);
    }
    Ok(())
}
