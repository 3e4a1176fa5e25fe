use std::sync::Arc;

use aggregate::engine::{self, FromRows, RowReader};
use aggregate::source::{self, schema::{ColumnKind, ColumnSchema, FileSchema}};
use aggregate::prelude::*;
use arrow_array::*;
use arrow_schema::DataType;
use jiff::civil::date;
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
struct Sale<'a> { year: u16, city: &'a str, cents: i64 }

#[derive(Debug, PartialEq, Aggregate, Serialize, Deserialize)]
#[aggregate(sample = Sale<'_>)]
struct Revenue(#[aggregate(by = (sample.year, sample.city), of = sample.cents)] Mapped<(u16, String), Sum>);

#[test]
fn partitions_filters_and_schemas() -> Result<(), Box<dyn std::error::Error>> {
    let batch = RecordBatch::try_from_iter([
        ("city", Arc::new(StringArray::from(vec!["Oslo", "Oslo", "Rome"])) as ArrayRef),
        ("day", Arc::new(Date32Array::from(vec![0, 40, 1]))),
        ("cents", Arc::new(Int64Array::from(vec![5, 70, 900]))),
    ])?;
    let folder = tempfile::tempdir()?;
    for year in ["year=2023", "year=2024"] {
        std::fs::create_dir(folder.path().join(year))?;
        let mut writer = parquet::arrow::ArrowWriter::try_new(std::fs::File::create(folder.path().join(year).join("a.parquet"))?, batch.schema(), None)?;
        writer.write(&batch)?;
        writer.close()?;
    }
    std::fs::write(folder.path().join("_SUCCESS"), "")?;

    let sales = source::parquet(folder.path()).where_eq("city", "Oslo").where_in("year", 2024..);
    let revenue: Revenue = sales.where_in("day", date(1970, 1, 1)..date(1970, 2, 1)).aggregate()?;
    assert_eq!(revenue.0, Mapped::from([((2024, "Oslo".to_owned()), Sum(5))]));
    assert_eq!(source::parquet(source::glob(folder.path().join("*/*.parquet"))).aggregate::<Revenue>()?.0.total(), Sum(1950));

    let files: Vec<FileSchema> = source::parquet(folder.path()).schemas()?;
    assert_eq!((files.len(), files[1].rows(), files[1].path()), (2, 3, folder.path().join("year=2024/a.parquet").as_path()));
    let columns: Vec<(&str, ColumnKind)> = files[0].columns().iter().map(|column: &ColumnSchema| (column.name(), column.kind())).collect();
    assert_eq!(columns, [("city", ColumnKind::Text), ("day", ColumnKind::Date), ("cents", ColumnKind::Integer), ("year", ColumnKind::Text)]);
    assert!(files[0].columns()[0].members().is_empty());
    Ok(())
}

#[derive(Aggregate, Serialize, Deserialize)]
#[aggregate(sample = i64)]
struct Total(Sum);

#[derive(Aggregate)]
#[aggregate(sample = i64, params = i64)]
struct Over(#[aggregate(when = sample > params)] Count);

fn reader<A: FromRows>() -> RowReader<A> { RowReader::new() }

#[test]
fn an_engine() -> Result<(), Box<dyn std::error::Error>> {
    let columns = [Arc::new(Int64Array::from(vec![1, 20, 300])) as ArrayRef];
    let (mut totals, mut over) = ([Total::empty(), Total::empty()], [Over::empty()]);
    reader().push(&columns, &mut totals, &[0, 1, 0])?;
    RowReader::with_params(10_i64).push(&columns, &mut over, &[0, 0, 0])?;
    assert_eq!((over[0].0, reader::<Total>().fields()[0].data_type()), (Count(2), &DataType::Int64));
    assert!(engine::field_of::<Option<f64>>("x").is_nullable());

    let mut bytes = Vec::new();
    engine::write_state(&totals[0], &mut bytes)?;
    assert_eq!(engine::read_state::<Total>(&bytes)?.0, Sum(301));
    Ok(())
}
