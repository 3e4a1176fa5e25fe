"""Runs the ten group-by questions, or the column report, beside Polars and DuckDB."""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import chart
import flights

THREADS = "2"
OURS = ["&str", "String"]
PEERS = ["polars", "duckdb"]

# By side and then by question: the line that the side printed.
Results = dict[str, dict[int, dict]]


def run_side(side: str, settings: dict[str, str]) -> list[dict]:
    """Each side has a process of its own, so that its memory is its own."""
    command = [sys.executable, "-B", str(Path(__file__).with_name("engines.py")), side]
    if side in OURS:
        command = ["cargo", "bench", "--quiet", "--bench", "group_by"]
    output = subprocess.run(command, env=os.environ | settings | {"TEXT": side}, stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in output.stdout.splitlines()]


def measure(arguments: argparse.Namespace) -> Results:
    settings = {"ROWS": str(arguments.rows), "KEYS": arguments.keys, "QUESTIONS": arguments.questions, "TURNS": str(arguments.turns)}
    results: Results = {side: {} for side in arguments.text + PEERS}
    with tempfile.TemporaryDirectory(dir="target") as folder:
        settings["DATA"] = str(Path(folder, "rows").resolve())
        run_side(OURS[0], settings | {"DUMP": settings["DATA"]})
        # In rounds, so that a slow spell of the machine does not fall on one side alone.
        for _ in range(arguments.rounds):
            for side, best in results.items():
                for line in run_side(side, settings):
                    best[line["question"]] = min(best.get(line["question"], line), line, key=lambda found: found["seconds"])
    return results


def check_answers(results: Results) -> None:
    for side, lines in results.items():
        for question, line in lines.items():
            other = results[PEERS[-1]][question]
            sums_agree = all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(line["sums"], other["sums"], strict=True))
            if line["rows"] != other["rows"] or not sums_agree:
                sys.exit(f"question {question}: {side} disagrees with {PEERS[-1]}:\n{line}\n{other}")
    print("All sides give the same answers.\n")


def speeds(results: Results, side: str) -> dict[int, float]:
    """How many times as fast as the faster peer."""
    return {q: min(results[peer][q]["seconds"] for peer in PEERS) / line["seconds"] for q, line in results[side].items()}


def show(results: Results) -> None:
    ours = [side for side in results if side in OURS]
    headings = [f"{side}, ms" for side in results] + [f"{side}, speed" for side in ours] + [f"{side}, peak MB" for side in results]
    print(f"| Question | {' | '.join(headings)} |\n|{'---|' * (len(headings) + 1)}")
    for question in results[ours[0]]:
        cells = [f"{lines[question]['seconds'] * 1000:.0f}" for lines in results.values()]
        cells += [f"{speeds(results, side)[question]:.2f}" for side in ours]
        cells += [f"{lines[question]['peak']}" for lines in results.values()]
        print(f"| {question} | {' | '.join(cells)} |")
    print()
    for side in ours:
        for first, last, target in [(1, 5, 1.5), (6, 10, 1.0)]:
            ratios = [ratio for question, ratio in speeds(results, side).items() if first <= question <= last]
            if ratios:
                mean = statistics.geometric_mean(ratios)
                is_met = mean >= target and (first > 1 or min(ratios) >= 1)
                print(f"{side}, questions {first} to {last}: geometric mean {mean:.2f}, least {min(ratios):.2f}: {'met' if is_met else 'MISSED'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["group-by", "report"])
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--keys", choices=["uniform", "skewed", "sorted"], default="uniform")
    parser.add_argument("--questions", default="1,2,3,4,5,6,7,8,9,10")
    parser.add_argument("--text", nargs="+", choices=OURS, default=OURS, help="the type of the text in our rows")
    parser.add_argument("--turns", type=int, default=3, help="runs of a question in one process")
    parser.add_argument("--rounds", type=int, default=2, help="processes for each side")
    parser.add_argument("--chart", type=Path, help="write an SVG chart of the speeds here")
    arguments = parser.parse_args()
    os.environ.update(dict.fromkeys(["THREADS", "RAYON_NUM_THREADS", "POLARS_MAX_THREADS"], THREADS))

    if arguments.only != "report":
        results = measure(arguments)
        check_answers(results)
        show(results)
        if arguments.chart:
            arguments.chart.write_text(chart.svg({side: speeds(results, side) for side in arguments.text}))
    if arguments.only != "group-by":
        flights.compare()


if __name__ == "__main__":
    main()
