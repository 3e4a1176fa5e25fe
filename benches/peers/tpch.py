"""TPC-H query 1 for the peers: in floats as question 1, and in decimals as question 2."""

import subprocess
import sys
from decimal import Decimal
from pathlib import Path

QUERY = """SELECT l_returnflag, l_linestatus, sum(q), sum(p), sum(p * (1 - d)), sum(p * (1 - d) * (1 + t)), avg(q), avg(p), avg(d), count(*)
FROM (SELECT *, l_quantity{cast} q, l_extendedprice{cast} p, l_discount{cast} d, l_tax{cast} t FROM read_parquet('{path}'))
WHERE l_shipdate <= DATE '1998-09-02' GROUP BY ALL"""


def make(folder: Path) -> Path:
    path = folder / "lineitem.parquet"
    if not path.exists():
        generator = Path(sys.executable).with_name("tpchgen-cli")
        subprocess.run([generator, "parquet", "--scale-factor", "1", "--tables", "lineitem", "--output-dir", folder], check=True)
    return path


def polars_ways(path: str, question: int):
    import datetime

    import engines
    import polars as pl

    # Polars rounds a product of decimals to the larger scale, so they are widened first.
    kind = pl.Float64 if question == 1 else pl.Decimal(38, 6)
    q, p, d, t = (pl.col(f"l_{name}").cast(kind) for name in ["quantity", "extendedprice", "discount", "tax"])
    values = [q.sum(), p.sum(), (p * (1 - d)).sum(), (p * (1 - d) * (1 + t)).sum(), q.mean(), p.mean(), d.mean(), pl.len()]
    shipped = pl.scan_parquet(path).filter(pl.col("l_shipdate") <= datetime.date(1998, 9, 2))
    return engines.polars_ways(shipped.group_by("l_returnflag", "l_linestatus").agg(value.alias(f"value_{n}") for n, value in enumerate(values)))


def duckdb_ways(db, path: str, question: int):
    """For floats, its decimals count too, since they may be faster."""
    import engines

    exact, fetch = engines.duckdb_ways(db, QUERY.format(path=path, cast=""))
    return exact + (engines.duckdb_ways(db, QUERY.format(path=path, cast="::DOUBLE"))[0] if question == 1 else []), fetch


def check_exactly(path: str, ours: list[str]) -> None:
    """The sums and counts of the example, to the last digit."""
    import duckdb

    theirs = [(*row[:6], row[-1]) for row in sorted(duckdb.sql(QUERY.format(path=path, cast="")).fetchall())]
    found = [(*cells[:2], *map(Decimal, cells[2:6]), int(cells[-1])) for cells in (line.split(",") for line in ours)]
    if found != theirs:
        sys.exit(f"the decimals differ from DuckDB's:\n{found}\n{theirs}")
    print(f"The decimals equal DuckDB's. The first group: {ours[0]}\n")
