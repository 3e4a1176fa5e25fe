//! Times a question for `benches/peers/run`, which sets the variables and reads the lines printed.

use std::time::Instant;

pub fn setting(name: &str, default: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| default.to_owned())
}

/// The number in a key such as `id007`.
pub fn number(key: &str) -> i32 {
    key[2..].parse().expect("a key ends in its number")
}

pub struct Bench {
    questions: String,
    turns: usize,
}

impl Bench {
    pub fn from_settings(questions: &str) -> Self {
        let turns = setting("TURNS", "3").parse().expect("TURNS is a number");
        Self { questions: setting("QUESTIONS", questions), turns }
    }

    /// Prints the fastest time, the most memory that was added, and sums that stand for the answer.
    pub fn question<T: IntoIterator>(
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
        let seconds = super::fastest(times);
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
