"""Runs the ten group-by questions, the everyday ones, the readers of files, a nightly job or the column report beside Polars and DuckDB."""

import argparse
import os
import statistics
import tempfile
from pathlib import Path

import chart
import everyday
import files
import flights
import nightly
from sides import PEERS, Results, check_answers, measure, run_side, show, speeds

THREADS = "2"
OURS = ["&str", "String"]


def group_by(arguments: argparse.Namespace) -> Results:
    settings = {"ROWS": str(arguments.rows), "KEYS": arguments.keys, "QUESTIONS": arguments.questions, "TURNS": str(arguments.turns)}
    with tempfile.TemporaryDirectory(dir="target") as folder:
        settings["DATA"] = str(Path(folder, "rows").resolve())
        run_side(OURS[0], "group_by", "engines.py", settings | {"DUMP": settings["DATA"]})
        return measure(arguments.text + PEERS, "group_by", "engines.py", settings, arguments.rounds)


def judge(results: Results, ours: list[str]) -> None:
    for side in ours:
        ratios = speeds(results, side).values()
        print(f"{side}: geometric mean {statistics.geometric_mean(ratios):.2f}, least {min(ratios):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["group-by", "everyday", "files", "nightly", "report"])
    parser.add_argument("--forms", nargs="+", choices=everyday.FORMS, default=list(everyday.FORMS), help="of the everyday questions")
    parser.add_argument("--formats", nargs="+", choices=files.TARGETS, default=list(files.TARGETS))
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--keys", choices=["uniform", "skewed", "sorted"], default="uniform")
    parser.add_argument("--questions", default="1,2,3,4,5,6,7,8,9,10")
    parser.add_argument("--text", nargs="+", choices=OURS, default=OURS, help="the type of the text in our rows")
    parser.add_argument("--turns", type=int, default=3, help="runs of a question in one process")
    parser.add_argument("--rounds", type=int, default=2, help="processes for each side")
    parser.add_argument("--chart", type=Path, help="write an SVG chart of the speeds here")
    arguments = parser.parse_args()
    os.environ.update(dict.fromkeys(["THREADS", "RAYON_NUM_THREADS", "POLARS_MAX_THREADS"], THREADS))

    if arguments.only in (None, "group-by"):
        results = group_by(arguments)
        check_answers(results)
        show(results)
        judge(results, arguments.text)
        if arguments.chart:
            arguments.chart.write_text(chart.svg({side: speeds(results, side) for side in arguments.text}))
    if arguments.only in (None, "everyday"):
        everyday.compare(arguments)
    if arguments.only in (None, "files"):
        files.compare(arguments)
    if arguments.only in (None, "nightly"):
        nightly.compare(arguments.turns)
    if arguments.only in (None, "report"):
        flights.compare(arguments.rows)


if __name__ == "__main__":
    main()
