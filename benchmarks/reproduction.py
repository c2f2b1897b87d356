"""Compares a full `gofdist reproduce all` with the independent recomputation in tests/reference.

Usage: python benchmarks/reproduction.py [FOLDER OF STORES]
"""

import csv
import io
import math
import subprocess
import sys
from collections import Counter
from pathlib import Path

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"
PAPERS = ("pakyari", "alizadeh", "mahmoud", "coronel")
LEAST_REFERENCE_REPLICATIONS = 50_000
ERRORS_ALLOWED = 4
LIMIT_TOLERANCE = 0.0005


def place(row: dict[str, str]) -> tuple[object, ...]:
    numbers = (float(row[name] or 0) for name in ("n", "observed", "alpha"))
    return (
        row["table"].removeprefix("Table "),
        row["quantity"],
        row["dist"],
        row["statistic"],
        *numbers,
    )


def distance(ours: dict[str, str], recomputed: float) -> float:
    """In standard errors of the difference."""
    value, replications = float(ours["value"]), int(ours["replications"])
    variance = float(ours["se"]) ** 2
    if ours["quantity"] == "power":
        between = (value + recomputed) / 2
        variance = max(variance, between * (1 - between) / replications)
    variance *= 1 + replications / LEAST_REFERENCE_REPLICATIONS
    return (value - recomputed) / math.sqrt(variance)


def compare(paper: str, rows: list[dict[str, str]]) -> None:
    ours = {place(row): row for row in rows if row["paper"] == paper}
    distances, gaps = [], []
    for row in csv.DictReader((REFERENCE / f"{paper}.csv").read_text().splitlines()):
        found, recomputed = ours[place(row)], float(row["recomputed"])
        if row["n"] == "inf":
            gaps.append(abs(float(found["value"]) / recomputed - 1))
            continue
        distances.append(distance(found, recomputed))
        if abs(distances[-1]) > ERRORS_ALLOWED:
            figures = f"{float(found['value']):.5g} against {recomputed:g}"
            print(f"  {place(row)}: {figures}, {distances[-1]:+.1f} errors")
    within = sum(abs(z) <= ERRORS_ALLOWED for z in distances)
    spread = math.sqrt(sum(z * z for z in distances) / len(distances))
    print(f"{paper}: {within} of {len(distances)} simulated figures match; RMS {spread:.2f} errors")
    if gaps:
        within = sum(gap <= LIMIT_TOLERANCE for gap in gaps)
        print(f"{paper}: {within} of {len(gaps)} limits match; largest gap {max(gaps):.4%}")
    counted = Counter(r["verdict"] for r in rows if r["paper"] == paper and r["counted"] == "True")
    print(f"{paper}: against the printed figures, {dict(counted)}")


def main() -> None:
    stores = ["--stores", *sys.argv[1:2]] if sys.argv[1:] else []
    command = [sys.executable, "-m", "gofdist", "reproduce", "all", "--format", "csv", *stores]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = list(csv.DictReader(io.StringIO(output)))
    for paper in PAPERS:
        compare(paper, rows)


if __name__ == "__main__":
    main()
