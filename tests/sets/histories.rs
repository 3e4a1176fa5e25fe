//! Random histories of some files and their cache. After each step, a cached read equals a fresh one.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use aggregate::prelude::*;
use aggregate::source::{self, BadRows, Files, Progress, ReadError};
use arrow_array::{Int64Array, StringArray};
use rand::prelude::*;
use serde::{Deserialize, Serialize};

use crate::cached::settle;
use crate::common::{on_threads, rng};
use crate::lake::{FORMATS, parquet_of, put};
use crate::wrapped_store::{Wrapped, failure};

#[derive(Deserialize)]
struct Call<'a> {
    shop: u8,
    user: Option<&'a str>,
    seconds: u16,
}

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Call<'_>, params = u16)]
struct Usage {
    #[aggregate(when = sample.seconds > *params, of = sample.seconds)]
    long: Vec<u16>,
    #[aggregate(by = (sample.shop, sample.user?), of = sample.seconds)]
    users: Mapped<(u8, String), Seconds>,
}

type Seconds = (First<u16>, Last<u16>, Sum);
type Rows = Vec<(char, i64)>;

/// Every row has the same length. One with seconds below zero is bad.
fn rows(rng: &mut SmallRng, len: usize) -> Rows {
    (0..len)
        .map(|_| {
            (
                rng.random_range('a'..'e'),
                if rng.random_ratio(1, 150) { -10 } else { rng.random_range(100..1000) },
            )
        })
        .collect()
}

fn encode(format: &str, rows: &Rows) -> Vec<u8> {
    match format {
        "csv" => rows
            .iter()
            .fold("user,seconds\n".to_owned(), |text, (user, seconds)| {
                text + &format!("{user},{seconds}\n")
            })
            .into(),
        "jsonl" => String::from_iter(
            rows.iter()
                .map(|(user, seconds)| format!("{{\"user\":\"{user}\",\"seconds\":{seconds}}}\n")),
        )
        .into(),
        _ => parquet_of(vec![
            (
                "user",
                Arc::new(StringArray::from_iter_values(rows.iter().map(|row| row.0.to_string()))),
            ),
            ("seconds", Arc::new(Int64Array::from_iter_values(rows.iter().map(|row| row.1)))),
        ]),
    }
}

#[derive(Clone, Copy, Default)]
struct Job<'a> {
    format: &'a str,
    longest: u16,
    stops_at_bad_rows: bool,
    has_option: bool,
}

impl Job<'_> {
    fn run(
        self,
        inbox: &Path,
        cache: Option<Files>,
        watch: impl FnMut(Progress) + Send,
    ) -> (Result<Usage, ReadError>, BadRows) {
        let mut bad = BadRows::default();
        macro_rules! run {
            ($source:expr, $option:expr) => {{
                let source = $source.on_progress(watch);
                let source = if self.has_option { $option(source) } else { source };
                let source =
                    if self.stops_at_bad_rows { source } else { source.skip_bad_rows(&mut bad) };
                match cache {
                    Some(cache) => source.cached(cache).version("1").aggregate_with(&self.longest),
                    None => source.aggregate_with(&self.longest),
                }
            }};
        }
        let result = match self.format {
            "csv" => run!(source::csv(inbox), |csv| source::Source::<source::Csv<_>>::missing(
                csv,
                ["a"]
            )),
            "jsonl" => run!(source::json_lines(inbox), |json| source::Source::columns(
                json,
                ["seconds", "user", "seconds"]
            )),
            _ => run!(source::parquet(inbox), |parquet| source::Source::where_in(
                parquet,
                "shop",
                1..
            )
            .where_in("seconds", ..700)),
        };
        (result, bad)
    }
}

fn history(format: &str, seed: u64) -> u64 {
    let (rng, root) = (&mut rng(seed), tempfile::tempdir().unwrap());
    let (inbox, cache) = (&root.path().join("inbox"), &root.path().join("cache"));
    let (mut job, mut files, mut reused) =
        (Job { format, ..Job::default() }, Vec::<(PathBuf, Rows)>::new(), 0);
    let full = Arc::new(Wrapped::default());
    full.set_hook(|_, inner| {
        if futures::executor::block_on_stream(object_store::ObjectStore::list(inner, None)).count()
            < 2
        {
            Ok(Duration::ZERO)
        } else {
            Err(failure("no room"))
        }
    });

    for step in 0..60 {
        let new_path = inbox.join(format!(
            "shop={}/{}-{step}.{format}",
            rng.random_range(0..3),
            rng.random_range(0..10)
        ));
        let write = |(path, rows): &(PathBuf, Rows)| {
            put(Path::new(""), path.to_str().unwrap(), encode(format, rows))
        };
        let stored = Vec::from_iter(
            fs::read_dir(cache).into_iter().flatten().map(|entry| entry.unwrap().path()),
        );
        let mut stored = Vec::from_iter(stored.into_iter().filter(|path| path.is_file()));
        stored.sort();
        let (pick, action) = (
            rng.random_range(0..files.len().max(1)),
            if files.len() < 3 { 0 } else { rng.random_range(0..17) },
        );
        let mut folder = Files::from(cache);
        match action {
            0..=2 => {
                let len = rng.random_range(0..20);
                files.push((new_path, rows(rng, len)));
                write(files.last().unwrap());
            }
            3 => {
                files[pick].1.extend(rows(rng, 3));
                write(&files[pick]);
            }
            4 | 5 => {
                let modified = files[pick].0.metadata().unwrap().modified().unwrap();
                files[pick].1.reverse();
                fs::File::options()
                    .write(true)
                    .open(write(&files[pick]))
                    .unwrap()
                    .set_modified(modified)
                    .unwrap();
            }
            6 => {
                fs::create_dir_all(new_path.parent().unwrap()).unwrap();
                fs::rename(std::mem::replace(&mut files[pick].0, new_path.clone()), new_path)
                    .unwrap();
            }
            7 => fs::remove_file(files.remove(pick).0).unwrap(),
            8 => job.has_option ^= true,
            9 => job.longest = rng.random_range(0..1000),
            10 => job.stops_at_bad_rows = !job.stops_at_bad_rows && rng.random(),
            11 => {
                for path in stored.iter().step_by(2) {
                    let bytes = fs::read(path).unwrap();
                    fs::write(path, &bytes[..rng.random_range(0..=bytes.len())]).unwrap();
                }
            }
            12 => stored.windows(2).take(1).for_each(|pair| drop(fs::copy(&pair[0], &pair[1]))),
            13 => drop(fs::remove_dir_all(cache)),
            // Not even root can write below a file.
            14 => {
                folder = if rng.random() {
                    files[0].0.join("cache").into()
                } else {
                    source::objects(full.clone(), "cache")
                }
            }
            15 => {
                let (_, mut left) = (fs::remove_dir_all(cache), rng.random_range(1..6));
                let kill = move |_| {
                    left -= 1;
                    if left == 0 {
                        resume_unwind(Box::new("killed"));
                    }
                };
                drop(catch_unwind(AssertUnwindSafe(|| job.run(inbox, Some(cache.into()), kill))));
            }
            _ => {}
        }
        if action <= 7 && rng.random_ratio(2, 3) {
            settle();
        }
        // Every so often two jobs share the folder, and each removes the other's results.
        let other = (action == 16)
            .then_some(Job { longest: job.longest + rng.random_range(0..2) * 300, ..job });
        let check = |job: Job, threads: usize| {
            let mut count = 0;
            let cached = on_threads(threads, || {
                job.run(inbox, Some(folder.clone()), |progress| count = progress.files_reused())
            });
            assert_eq!(
                cached,
                job.run(inbox, None, drop),
                "{format}, seed {seed}, step {step}, action {action}"
            );
            count
        };
        let threads = rng.random_range(1..4);
        reused += std::thread::scope(|scope| {
            other.map(|other| scope.spawn(move || check(other, 2)));
            check(job, threads)
        });
    }
    reused
}

#[test]
fn a_cached_read_equals_a_fresh_one_whatever_has_happened() {
    std::thread::scope(|scope| {
        for (format, seed) in FORMATS.into_iter().cycle().zip(0..9) {
            scope.spawn(move || {
                assert!(
                    history(format, seed) > 30,
                    "{format} with seed {seed} hardly used its cache"
                )
            });
        }
    });
}
