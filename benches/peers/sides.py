"""Runs each side of a comparison in a process of its own, and sets their lines side by side."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

PEERS = ["polars", "duckdb"]

# By side and then by question: the line that the side printed.
Results = dict[str, dict[int, dict]]


def run_side(side: str, bench: str, script: str, settings: dict[str, str]) -> list[dict]:
    command = ["cargo", "bench", "--quiet", "--all-features", "--bench", bench]
    if side in PEERS:
        command = [sys.executable, "-B", str(Path(__file__).with_name(script)), side]
    output = subprocess.run(command, env=os.environ | settings | {"TEXT": side}, stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in output.stdout.splitlines()]


def measure(sides: list[str], bench: str, script: str, settings: dict[str, str], rounds: int) -> Results:
    """In rounds, so that a slow spell of the machine does not fall on one side alone."""
    results: Results = {side: {} for side in sides}
    for _ in range(rounds):
        for side, best in results.items():
            for line in run_side(side, bench, script, settings):
                best[line["question"]] = min(best.get(line["question"], line), line, key=lambda found: found["seconds"])
    return results


def check_answers(results: Results, tolerances: dict[int, float] | None = None) -> None:
    for side, lines in results.items():
        for question, line in lines.items():
            other = results[PEERS[-1]][question]
            tolerance = (tolerances or {}).get(question, 1e-9)
            sums_agree = all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(line["sums"], other["sums"], strict=True))
            if line["rows"] != other["rows"] or not sums_agree:
                sys.exit(f"question {question}: {side} disagrees with {PEERS[-1]}:\n{line}\n{other}")
    print("All sides give the same answers.\n")


def speeds(results: Results, side: str) -> dict[int, float]:
    """How many times as fast as the faster peer."""
    return {q: min(results[peer][q]["seconds"] for peer in PEERS) / line["seconds"] for q, line in results[side].items()}


def show(results: Results) -> None:
    ours = [side for side in results if side not in PEERS]
    headings = [f"{side}, ms" for side in results] + [f"{side}, speed" for side in ours] + [f"{side}, peak MB" for side in results]
    print(f"| Question | {' | '.join(headings)} |\n|{'---|' * (len(headings) + 1)}")
    for question in results[ours[0]]:
        cells = [f"{lines[question]['seconds'] * 1000:.0f}" for lines in results.values()]
        cells += [f"{speeds(results, side)[question]:.2f}" for side in ours]
        cells += [f"{lines[question]['peak']}" for lines in results.values()]
        print(f"| {question} | {' | '.join(cells)} |")
    print()
