"""A study of 1,000 cells in a bucket that takes 30 ms to answer, against a local disk."""

import shutil
from statistics import median

from benchmarks.measure import EXPONENTIAL_AD, STORE, Usage, command, print_table, write_spec
from benchmarks.slow_bucket import slow_bucket

_ROUNDS = 3
_CELLS = EXPONENTIAL_AD | {"n": list(range(10, 20)), "alternatives": ["weibull(1.01:1.99:0.01)"]}
_STUDIES = {
    "1 statistic, 10,000 replications": {"replications": 10_000},
    "5 statistics, 1,000 replications": {
        "replications": 1000,
        "statistics": ["ad", "cvm", "ks", "kuiper", "watson"],
    },
}


def _rows(name: str) -> list[list[str]]:
    spec = write_spec(_CELLS | _STUDIES[name])
    used: dict[str, list[list[Usage]]] = {"run": [[], []], "power": [[], []]}
    for _ in range(_ROUNDS):
        shutil.rmtree(STORE, ignore_errors=True)
        with slow_bucket(0.03):
            for i, store in enumerate((STORE, "s3://studies/store.zarr")):
                used["run"][i].append(command("run", spec, "--store", store))
            for i, store in enumerate((STORE, "s3://studies/store.zarr")):
                used["power"][i].append(command("power", store))
    return [[name, f"`{verb}`", *_compared(*both)] for verb, both in used.items()]


def _compared(disk: list[Usage], bucket: list[Usage]) -> list[str]:
    pairs = list(zip(disk, bucket, strict=True))
    return [
        *(f"{median(usage.seconds for usage in runs):.1f} s" for runs in (disk, bucket)),
        f"{median(b.seconds / d.seconds for d, b in pairs):.2f}",
        f"{median(b.cpu_seconds / d.cpu_seconds for d, b in pairs):.2f}",
    ]


def main() -> None:
    header = ["1,000 cells", "Command", "Disk", "Bucket", "Ratio (target 2)", "Ratio of CPU time"]
    rows = (row for name in _STUDIES for row in _rows(name))
    print_table(f"A bucket at 30 ms: medians of {_ROUNDS} pairs", header, rows)
