"""A year of daily files, of which one is new. The peers have no cache, and read them all."""

import os
import subprocess
import tempfile
import time
from pathlib import Path


def compare(turns: int) -> None:
    # Here, since Polars reads its number of threads when it is imported.
    import engines
    import polars as pl

    with tempfile.TemporaryDirectory(dir="target") as folder:
        command = ["cargo", "bench", "--quiet", "--all-features", "--bench", "nightly", "--", "cache"]
        subprocess.run(command, env=os.environ | {"DATA": str(Path(folder).resolve())}, check=True)
        millis, db = pl.col("millis"), engines.connect()
        rows = pl.scan_csv(f"{folder}/*.csv").filter(pl.col("status") < 500).drop_nulls("millis")
        query = rows.group_by("path").agg(pl.len(), millis.sum(), most=millis.max())
        sql = f"SELECT path, count(millis), sum(millis), max(millis) FROM '{folder}/*.csv' WHERE status < 500 GROUP BY path"
        sides = {"Polars": lambda: query.collect(engine="streaming"), "DuckDB": lambda: db.execute(sql).fetchall()}
        for name, work in sides.items():
            times = []
            for _ in range(turns):
                start = time.perf_counter()
                work()
                times.append(time.perf_counter() - start)
            print(f"{name}, a fresh read: {min(times) * 1000:.0f} ms")
