"""One peer's side of the group-by task: `engines.py polars|duckdb`, with the variables that
benches/group_by reads. It prints the same lines."""

import json
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

import duckdb
import numpy as np
import polars as pl

INTEGERS = ["id1", "id2", "id3", "id4", "id5", "id6", "v1", "v2"]
DIGITS = {"id1": 3, "id2": 3, "id3": 10}
ALL_IDS = INTEGERS[:6]
KEYS = {
    1: ["id1"], 2: ["id1", "id2"], 3: ["id3"], 4: ["id4"], 5: ["id6"],
    6: ["id4", "id5"], 7: ["id3"], 8: ["id6"], 9: ["id2", "id4"], 10: ALL_IDS, 11: ["id1"],
}  # fmt: skip

# The ways to answer one question, of which the fastest counts, and how to fetch an answer.
Ways = tuple[list[Callable[[], object]], Callable[[object], pl.DataFrame]]


def columns() -> dict[str, np.ndarray]:
    layout = [(name, "<i4") for name in INTEGERS] + [("v3", "<f8")]
    rows = np.fromfile(os.environ["DATA"], dtype=layout)
    return {name: np.ascontiguousarray(rows[name]) for name, _ in layout}


def polars_engine() -> Callable[[int], Ways]:
    keys = [("id" + pl.col(name).cast(pl.String).str.zfill(n)).alias(name) for name, n in DIGITS.items()]
    return polars_questions(pl.DataFrame(columns()).with_columns(keys).rechunk().lazy())


def polars_ways(query: pl.LazyFrame) -> Ways:
    return [lambda: query.collect(engine="in-memory"), lambda: query.collect(engine="streaming")], lambda frame: frame


def polars_questions(table: pl.LazyFrame) -> Callable[[int], Ways]:
    v1, v2, v3 = pl.col("v1"), pl.col("v2"), pl.col("v3")
    values = {
        1: [v1.sum()],
        2: [v1.sum()],
        3: [v1.sum(), v3.mean()],
        4: [v1.mean(), v2.mean(), v3.mean()],
        5: [v1.sum(), v2.sum(), v3.sum()],
        6: [v3.median().alias("median"), v3.std()],
        7: [v1.max() - v2.min()],
        8: [v3.top_k(2)],
        9: [pl.corr("v1", "v2") ** 2],
        10: [v3.sum(), pl.len()],
        11: [pl.col("id6").n_unique().alias("ids")],
    }

    def ways(question: int) -> Ways:
        query = table.group_by(KEYS[question]).agg(values[question])
        return polars_ways(query.explode("v3") if question == 8 else query)

    return ways


def connect() -> duckdb.DuckDBPyConnection:
    db = duckdb.connect(config={"threads": int(os.environ["THREADS"])})
    db.execute("SET enable_progress_bar = false")
    return db


def duckdb_engine() -> Callable[[int], Ways]:
    db = connect()
    db.register("numbers", columns())
    keys = ", ".join(f"'id' || lpad({name}::VARCHAR, {n}, '0') AS {name}" for name, n in DIGITS.items())
    db.execute(f"CREATE TABLE x AS SELECT * REPLACE ({keys}) FROM numbers")
    db.unregister("numbers")
    return duckdb_questions(db, "x")


def duckdb_ways(db: duckdb.DuckDBPyConnection, query: str) -> Ways:
    def fetch(_: object) -> pl.DataFrame:
        columns = [row[:2] for row in db.execute("DESCRIBE answer").fetchall()]
        read = [f"coalesce({name}[3:]::INT, 0) AS {name}" if name in DIGITS else name if kind == "VARCHAR" else f'coalesce("{name}"::DOUBLE, 0) AS "{name}"' for name, kind in columns]
        arrays = db.execute(f"SELECT {', '.join(read)} FROM answer").fetchnumpy()
        return pl.DataFrame({name: list(array) if array.dtype == object else array for name, array in arrays.items()})

    return [lambda: db.execute(f"CREATE OR REPLACE TEMP TABLE answer AS {query}")], fetch


def duckdb_questions(db: duckdb.DuckDBPyConnection, table: str) -> Callable[[int], Ways]:
    values = {
        1: "sum(v1)",
        2: "sum(v1)",
        3: "sum(v1), avg(v3)",
        4: "avg(v1), avg(v2), avg(v3)",
        5: "sum(v1), sum(v2), sum(v3)",
        6: "quantile_cont(v3, 0.5), stddev(v3)",
        7: "max(v1) - min(v2)",
        8: "unnest(max(v3, 2))",
        9: "pow(corr(v1, v2), 2)",
        10: "sum(v3), count(*)",
        11: "count(DISTINCT id6)",
    }

    def ways(question: int) -> Ways:
        keys = ", ".join(KEYS[question])
        return duckdb_ways(db, f"SELECT {keys}, {values[question]} FROM {table} GROUP BY {keys}")

    return ways


def sums(question: int, answer: pl.DataFrame) -> list[float]:
    """Each value column, weighted by its row's key so that a value under the wrong key shows."""
    def number(name: str) -> pl.Expr:
        if name not in INTEGERS:
            return pl.col(name).str.len_bytes().cast(pl.Int64)
        return (pl.col(name).str.slice(2) if answer[name].dtype == pl.String else pl.col(name)).cast(pl.Int64).fill_null(0)

    keys = [name for name in answer.columns if name not in INTEGERS and answer[name].dtype == pl.String] or KEYS[question]
    weight = sum(place * number(name) for place, name in enumerate(keys, 1)) % 1009 + 1
    values = [name for name in answer.columns if name not in keys]
    return [answer.select((weight * pl.col(name).cast(pl.Float64).fill_nan(0)).sum()).item() for name in values]


def resident_mb(field: str) -> int:
    return int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) // 1024


def answer(engine: Callable[[int], Ways], sums: Callable[[int, pl.DataFrame], list[float]] = sums) -> None:
    for question in map(int, os.environ["QUESTIONS"].split(",")):
        ways, fetch = engine(question)
        Path("/proc/self/clear_refs").write_text("5")
        before, times, result = resident_mb("VmRSS"), [], None
        for way in ways * int(os.environ["TURNS"]):
            result = None
            start = time.perf_counter()
            result = way()
            times.append(time.perf_counter() - start)
        peak, table = resident_mb("VmHWM"), fetch(result)
        line = {"question": question, "seconds": min(times), "before": before, "peak": peak}
        print(json.dumps(line | {"rows": len(table), "sums": sums(question, table)}), flush=True)


if __name__ == "__main__":
    answer({"polars": polars_engine, "duckdb": duckdb_engine}[sys.argv[1]]())
