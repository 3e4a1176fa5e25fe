//! Our side of `benches/peers/run --only files`: from a file to the answer, as a user would write it.
//! That sets `DATA` to the file, and `FORMAT` to its format. Run alone, this does nothing.

#[path = "../common/mod.rs"]
mod common;
mod processes;
mod tpch;

use aggregate::{prelude::*, source};
use arrow_array::RecordBatch;
use common::answers::{Bench, number, setting};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Row1<'a> {
    id1: &'a str,
    v1: i32,
}

#[derive(Aggregate)]
#[aggregate(sample = Row1<'_>)]
struct Q1(#[aggregate(by = sample.id1, of = sample.v1)] Mapped<String, Sum>);

#[derive(Deserialize)]
struct NullableRow<'a> {
    id1: Option<&'a str>,
    v1: i32,
}

#[derive(Aggregate)]
#[aggregate(sample = NullableRow<'_>)]
struct NullKeys(#[aggregate(by = sample.id1, of = sample.v1)] Mapped<Option<String>, Sum>);

#[derive(Deserialize)]
struct Row2<'a> {
    id1: &'a str,
    id2: &'a str,
    v1: i32,
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Row2<'_>)]
struct Q2(
    #[aggregate(by = (sample.id1, sample.id2), of = sample.v1)] Mapped<(String, String), Sum>,
);

#[derive(Deserialize)]
struct Row3<'a> {
    id3: &'a str,
    v1: i32,
    v3: f64,
}

#[derive(Aggregate)]
#[aggregate(sample = Row3<'_>)]
struct SumAndMean(#[aggregate(of = sample.v1)] Sum, #[aggregate(of = sample.v3)] Mean);

#[derive(Aggregate)]
#[aggregate(sample = Row3<'_>)]
struct Q3(#[aggregate(by = sample.id3)] Mapped<String, SumAndMean>);

#[derive(Deserialize)]
struct Row4 {
    id4: i32,
    v1: i32,
    v2: i32,
    v3: f64,
}

#[derive(Aggregate)]
#[aggregate(sample = Row4)]
struct Means(
    #[aggregate(of = sample.v1)] Mean,
    #[aggregate(of = sample.v2)] Mean,
    #[aggregate(of = sample.v3)] Mean,
);

#[derive(Aggregate)]
#[aggregate(sample = Row4)]
struct Q4(#[aggregate(by = sample.id4)] Mapped<i32, Means>);

#[derive(Deserialize)]
struct Row5 {
    id6: i32,
    v1: i32,
    v2: i32,
    v3: f64,
}

#[derive(Aggregate)]
#[aggregate(sample = Row5)]
struct Sums(
    #[aggregate(of = sample.v1)] Sum,
    #[aggregate(of = sample.v2)] Sum,
    #[aggregate(of = sample.v3)] Sum<f64>,
);

#[derive(Aggregate)]
#[aggregate(sample = Row5)]
struct Q5(#[aggregate(by = sample.id6)] Mapped<i32, Sums>);

#[derive(Deserialize)]
struct Ids<'a> {
    id1: &'a str,
    id6: i32,
}

#[derive(Aggregate)]
#[aggregate(sample = Ids<'_>)]
struct DistinctIds(
    #[aggregate(by = sample.id1, of = sample.id6)] Mapped<String, ExactDistinct<i32>>,
);

/// Question 1 with an owned row and a closure.
#[derive(Deserialize)]
struct OwnedRow {
    id1: String,
    v1: i32,
}

#[derive(Aggregate)]
#[aggregate(sample = OwnedRow)]
struct Total(#[aggregate(of = sample.v1)] Sum);

#[derive(Aggregate)]
#[aggregate(sample = (&str, f64))]
struct Stations(
    #[aggregate(by = sample.0, of = sample.1)] Mapped<String, (Min<f64>, Mean, Max<f64>)>,
);

/// Questions 1 to 5 on a source, whose type differs with its format.
macro_rules! five_questions {
    ($bench:expr, $source:expr) => {{
        $bench.question(1, || $source.aggregate::<Q1>().unwrap().0, read_1);
        $bench.question(
            2,
            || $source.aggregate::<Q2>().unwrap().0,
            |((a, b), sum)| (number(&a) + 2 * number(&b), vec![Some(sum.0 as f64)]),
        );
        $bench.question(
            3,
            || {
                Vec::from_iter(
                    $source
                        .aggregate::<Q3>()
                        .unwrap()
                        .0
                        .into_iter()
                        .map(|(id, of)| (id, of.0.0, of.1.value())),
                )
            },
            |(id, sum, mean)| (number(&id), vec![Some(sum as f64), mean]),
        );
        $bench.question(
            4,
            || $source.aggregate::<Q4>().unwrap().0,
            |(id, of)| (id, [of.0, of.1, of.2].finish().into()),
        );
        $bench.question(
            5,
            || $source.aggregate::<Q5>().unwrap().0,
            |(id, of)| (id, [of.0.0 as f64, of.1.0 as f64, of.2.0].map(Some).into()),
        );
    }};
}

fn read_1((id, sum): (String, Sum)) -> (i32, Vec<Option<f64>>) {
    (number(&id), vec![Some(sum.0 as f64)])
}

fn batches(path: &str) -> Vec<RecordBatch> {
    let reader =
        ParquetRecordBatchReaderBuilder::try_new(std::fs::File::open(path).unwrap()).unwrap();
    reader.with_batch_size(1 << 17).build().unwrap().map(Result::unwrap).collect()
}

/// Question 1 on one month, against all sixty.
fn months(folder: &str) {
    use jiff::civil::date;
    let [sorted, partitioned] = ["sorted.parquet", "partitioned"]
        .map(|name| move || source::parquet(format!("{folder}/{name}")));
    let by_day =
        || sorted().where_in("day", date(2022, 3, 1)..date(2022, 4, 1)).aggregate::<Q1>().unwrap();
    let by_folder =
        || partitioned().where_eq("year", 2022).where_eq("month", 3).aggregate::<Q1>().unwrap();
    assert!(by_day().0 == by_folder().0, "the answers differ");
    let target = common::Target::TimeAtMost(0.1);
    common::compare("a month of a sorted file / all", target, by_day, || {
        sorted().aggregate::<Q1>().unwrap()
    });
    common::compare("a month of folders / all", target, by_folder, || {
        partitioned().aggregate::<Q1>().unwrap()
    });
}

fn main() {
    let (bench, path) = (Bench::from_settings("1,2,3,4,5"), &setting("DATA", ""));
    match setting("FORMAT", "").as_str() {
        "csv" | "quoted" | "gzip" | "zstd" => five_questions!(bench, source::csv(path)),
        "owned" => bench.question(
            1,
            || source::csv(path).rows::<OwnedRow>().aggregate_by(|row| &row.id1).unwrap(),
            |(id, total): (String, Total)| read_1((id, total.0)),
        ),
        "distinct" => bench.question(
            11,
            || source::parquet(path).aggregate::<DistinctIds>().unwrap().0.finish(),
            |(id, count)| (number(&id), vec![Some(count as f64)]),
        ),
        "months" => months(path),
        "null-keys" => bench.question(
            1,
            || source::parquet(path).aggregate::<NullKeys>().unwrap().0,
            |(id, sum)| (id.as_deref().map_or(0, number), vec![Some(sum.0 as f64)]),
        ),
        "parquet" | "long-keys" => five_questions!(bench, source::parquet(path)),
        "arrow" => {
            let batches = batches(path);
            five_questions!(bench, source::arrow(&batches));
        }
        "tpch" => tpch::run(&bench, path),
        "processes" => processes::run(path),
        "json" => {
            bench.question(1, || source::json_lines(path).aggregate::<Q1>().unwrap().0, read_1)
        }
        "stations" => bench.question(
            1,
            || {
                source::csv(path)
                    .delimiter(b';')
                    .no_header()
                    .aggregate::<Stations>()
                    .unwrap()
                    .0
                    .finish()
            },
            |(name, (least, mean, greatest))| {
                (name.len() as i32, vec![Some(least), mean, Some(greatest)])
            },
        ),
        _ => {}
    }
}
