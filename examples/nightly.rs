//! A nightly job over a folder of logs, which reads only the files that it has not seen.
//!
//! `cargo run --release --example nightly` makes up the logs of five days, one each night.

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use aggregate::{prelude::*, source};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Call<'a> {
    user: &'a str,
    seconds: i64,
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Call<'_>)]
struct Usage {
    calls: Count,
    #[aggregate(by = sample.user, of = sample.seconds)]
    seconds: Mapped<String, Sum>,
}

fn nightly_job(inbox: &Path, cache: &Path) -> Result<(), source::ReadError> {
    let mut reused: u64 = 0;
    let usage: Usage = source::csv(inbox)
        .on_progress(|progress| reused = progress.files_reused())
        .cached(cache)
        .aggregate()?;
    println!(
        "{} calls, {} seconds of them Ada's; {reused} files were not read again",
        usage.calls, usage.seconds["ada"]
    );
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::temp_dir().join(format!("aggregate-nightly-{}", std::process::id()));
    let (inbox, cache) = (folder.join("inbox"), folder.join("cache"));
    std::fs::create_dir_all(&inbox)?;
    for day in 1..=5 {
        let call = |n: usize| format!("{},{}\n", ["ada", "bo", "cy"][n % 3], n * day % 600);
        let calls: String = (0..10_000).map(call).collect();
        std::fs::write(
            inbox.join(format!("2024-03-{day:02}.csv")),
            format!("user,seconds\n{calls}"),
        )?;
        // A file that has only just been written is read, but its result is not stored.
        std::thread::sleep(Duration::from_millis(100));
        nightly_job(&inbox, &cache)?;
    }
    Ok(std::fs::remove_dir_all(folder)?)
}
