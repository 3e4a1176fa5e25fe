"""From a file to the answer, beside Polars and DuckDB. As a script, it is one peer's side."""

import argparse
import os
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import tpch

FOLDER = Path("target/peers/files")

# For each format: its questions, the least speed for each, and for their geometric mean.
TARGETS = {"csv": ("1,2,3,4,5", 1.5, 2.0), "stations": ("1", 2.0, 2.0), "json": ("1", 1.5, 1.5), "quoted": ("1", 1.0, 1.0)}
TARGETS |= {"owned": ("1", 1.4, 1.4), "gzip": ("1,3", 1.0, 1.2), "zstd": ("1,3", 1.0, 1.2), "distinct": ("11", 1.0, 1.0)}
TARGETS |= {"long-keys": ("1", 1.2, 1.2), "null-keys": ("1", 1.2, 1.2), "months": None}
TARGETS |= {"parquet": ("1,2,3,4,5", 1.0, 1.5), "arrow": ("1,2,3,4,5", 1.0, 1.5), "tpch": ("1,2", 1.0, 1.0), "processes": None}

# The formats that ask other questions of another's file, or ask them in another way.
SAME_FILE = {"owned": "csv", "distinct": "parquet"}


def table(rows: int, seed: int):
    """The group-by task's columns, as db-benchmark writes them."""
    import numpy as np
    import polars as pl
    from engines import DIGITS, INTEGERS

    rng = np.random.default_rng(seed)
    counts = [100, 100, 100_000, 100, 100, 100_000, 5, 15]
    numbers = {name: rng.integers(1, count + 1, rows, dtype=np.int32) for name, count in zip(INTEGERS, counts)}
    keys = [("id" + pl.col(name).cast(pl.String).str.zfill(n)).alias(name) for name, n in DIGITS.items()]
    return pl.DataFrame(numbers | {"v3": rng.uniform(0, 100, rows).round(6)}).with_columns(keys)


def stations(rows: int, seed: int):
    """413 made-up names, as long as the challenge's and some not ASCII, with temperatures in tenths."""
    import numpy as np
    import polars as pl

    rng = np.random.default_rng(0)
    letters, lengths = list("aeiou" * 8 + "bdghklmnprst" * 4 + "é"), np.clip(rng.gamma(7, 1.15, 413).round(), 3, 26).astype(int)
    names = pl.Series(["".join(rng.choice(letters, length)).title() for length in lengths])
    means, rng = rng.uniform(-5, 30, 413), np.random.default_rng(seed)
    picks = rng.integers(0, 413, rows)
    return pl.DataFrame({"station": names.gather(picks), "temperature": (rng.normal(means[picks], 10).round(1) + 0.0)})


def with_keys(form: str, frame):
    """Makes `id1` 60 bytes long, or null in a tenth of the rows."""
    import polars as pl

    keys = {"long-keys": "id" + pl.col("id1").str.slice(2).str.zfill(58), "null-keys": pl.when(pl.col("id6") % 10 > 0).then("id1")}
    return frame.with_columns(id1=keys.get(form, "id1"))


def write_parquet(frame, path: Path) -> None:
    import pyarrow.parquet

    pyarrow.parquet.write_table(frame.to_arrow(), path)


def make_set(form: str, rows: int) -> Path:
    """Eight files, each with a quarter of `rows`."""
    folder = FOLDER / f"set-of-{form}-{rows}"
    folder.mkdir(parents=True, exist_ok=True)
    for path in (folder / f"{n}.{form}" for n in range(8)):
        if not path.exists():
            frame = table(rows // 4, int(path.stem))
            frame.write_csv(path) if form == "csv" else write_parquet(frame, path)
    return folder


def compress(plain: Path, codec: str) -> Path:
    """At the level that its command takes by default."""
    import gzip
    import shutil

    import pyarrow

    path = plain.with_suffix({"gzip": ".csv.gz", "zstd": ".csv.zst"}[codec])
    if not path.exists():
        part = path.with_suffix(".part")
        if codec == "gzip":
            with plain.open("rb") as source, gzip.open(part, "wb", compresslevel=6) as packed:
                shutil.copyfileobj(source, packed)
        else:
            part.write_bytes(pyarrow.Codec("zstd", 3).compress(plain.read_bytes(), asbytes=True))
        part.rename(path)
    return path


def make(form: str, rows: int) -> Path:
    if form == "tpch":
        return tpch.make(FOLDER)
    if form in SAME_FILE:
        return make(SAME_FILE[form], rows)
    if form in ("gzip", "zstd"):
        return compress(make("csv", rows), form)
    if form in ("parquet", "arrow", "long-keys", "null-keys"):
        path = FOLDER / (f"{form}-{rows}.parquet" if form.endswith("keys") else f"{rows}.parquet")
        if not path.exists():
            FOLDER.mkdir(parents=True, exist_ok=True)
            write_parquet(with_keys(form, table(rows, 1)), path)
        return path
    path = FOLDER / f"{form}-{rows}"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".part").open("wb") as file:
            for start in range(0, rows, 10_000_000):
                frame = (stations if form == "stations" else table)(min(10_000_000, rows - start), start + 1)
                if form == "json":
                    frame.write_ndjson(file)
                elif form == "stations":
                    frame.write_csv(file, separator=";", include_header=False, float_precision=1)
                else:
                    frame.write_csv(file, include_header=start == 0, quote_style="non_numeric" if form == "quoted" else "never", float_scientific=False)
        path.with_suffix(".part").rename(path)
    return path


def polars_engine(form: str, path: str) -> Callable:
    import engines
    import polars as pl

    if form == "stations":
        value = pl.col("temperature")
        scan = pl.scan_csv(path, separator=";", has_header=False, schema={"station": pl.String, "temperature": pl.Float64}, quote_char=None)
        query = scan.group_by("station").agg(value.min().alias("least"), value.mean(), value.max().alias("greatest"))
        return lambda _: engines.polars_ways(query)
    form = "parquet" if form.endswith("keys") else SAME_FILE.get(form, form)
    if form == "tpch":
        return lambda question: tpch.polars_ways(path, question)
    scans = {"json": pl.scan_ndjson, "parquet": pl.scan_parquet, "arrow": lambda path: pl.read_parquet(path).rechunk().lazy()}
    return engines.polars_questions(scans.get(form, pl.scan_csv)(path))


def duckdb_engine(form: str, path: str) -> Callable:
    import engines

    db = engines.connect()
    if form == "stations":
        read = f"read_csv('{path}', delim = ';', header = false, quote = '', columns = {{station: VARCHAR, t: DOUBLE}}, auto_detect = false)"
        return lambda _: engines.duckdb_ways(db, f"SELECT station, min(t), avg(t), max(t) FROM {read} GROUP BY station")
    form = "parquet" if form.endswith("keys") else SAME_FILE.get(form, form)
    if form == "tpch":
        return lambda question: tpch.duckdb_ways(db, path, question)
    if form == "arrow":
        import pyarrow.parquet

        db.register("batches", pyarrow.parquet.read_table(path))
        return engines.duckdb_questions(db, "batches")
    read = {"json": "read_ndjson", "parquet": "read_parquet"}.get(form, "read_csv")
    return engines.duckdb_questions(db, f"{read}('{path}')")


def processes(rows: int) -> None:
    for form in ("csv", "parquet"):
        print(f"\n## two processes, {form}, {2 * rows:,} rows\n", flush=True)
        settings = {"FORMAT": "processes", "DATA": str(make_set(form, rows).resolve()), "RAYON_NUM_THREADS": "1"}
        subprocess.run(["cargo", "bench", "--quiet", "--all-features", "--bench", "files"], env=os.environ | settings, check=True)


def months(rows: int) -> None:
    """Sixty months, in one file sorted by day and in a folder for each."""
    import datetime

    import numpy as np
    import polars as pl
    import pyarrow.parquet

    folder = FOLDER / f"months-{rows}"
    if not folder.exists():
        folder.mkdir(parents=True)
        days = pl.Series(np.arange(rows) * 1826 // rows + (datetime.date(2020, 1, 1) - datetime.date(1970, 1, 1)).days).cast(pl.Date)
        frame = table(rows, 1).with_columns(day=days).with_columns(year=pl.col("day").dt.year(), month=pl.col("day").dt.month())
        pyarrow.parquet.write_table(frame.to_arrow(), folder / "sorted.parquet", row_group_size=122_880)
        pyarrow.parquet.write_to_dataset(frame.to_arrow(), folder / "partitioned", partition_cols=["year", "month"])
    print(f"\n## one month of sixty, {rows:,} rows\n", flush=True)
    settings = {"FORMAT": "months", "DATA": str(folder.resolve())}
    subprocess.run(["cargo", "bench", "--quiet", "--all-features", "--bench", "files"], env=os.environ | settings, check=True)


def compare(arguments: argparse.Namespace) -> None:
    from sides import PEERS, check_answers, measure, run_side, show, speeds

    for form in arguments.formats:
        if TARGETS[form] is None:
            {"processes": processes, "months": months}[form](arguments.rows)
            continue
        questions, least, mean = TARGETS[form]
        rows = arguments.rows * (10 if form == "stations" else 1)
        settings = {"FORMAT": form, "DATA": str(make(form, rows).resolve()), "QUESTIONS": questions, "TURNS": str(arguments.turns)}
        print(f"\n## {form}, " + ("scale 1" if form == "tpch" else f"{rows:,} rows") + "\n")
        if form == "tpch":
            tpch.check_exactly(settings["DATA"], run_side("ours", "files", "", settings | {"QUESTIONS": "exact"})[0])
        results = measure(["ours", *PEERS], "files", "files.py", settings, arguments.rounds)
        check_answers(results)
        show(results)
        ratios = list(speeds(results, "ours").values())[: 1 if form == "tpch" else None]
        is_met = statistics.geometric_mean(ratios) >= mean and min(ratios) >= least
        print(f"geometric mean {statistics.geometric_mean(ratios):.2f}, least {min(ratios):.2f}: {'met' if is_met else 'MISSED'}")


if __name__ == "__main__":
    import engines

    engines.answer({"polars": polars_engine, "duckdb": duckdb_engine}[sys.argv[1]](os.environ["FORMAT"], os.environ["DATA"]))
