"""A study of 1,000 cells in a bucket that takes 30 ms to answer, against a local disk."""

import shutil
from statistics import median

from benchmarks.measure import EXPONENTIAL_AD, STORE, command, print_table, write_spec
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
    seconds: dict[str, list[list[float]]] = {"run": [[], []], "power": [[], []]}
    for _ in range(_ROUNDS):
        shutil.rmtree(STORE, ignore_errors=True)
        with slow_bucket(0.03):
            for i, store in enumerate((STORE, "s3://studies/store.zarr")):
                seconds["run"][i].append(command("run", spec, "--store", store).seconds)
            for i, store in enumerate((STORE, "s3://studies/store.zarr")):
                seconds["power"][i].append(command("power", store).seconds)
    return [
        [
            *(name, f"`{verb}`", f"{median(disk):.1f} s", f"{median(bucket):.1f} s"),
            f"{median(b / d for b, d in zip(bucket, disk, strict=True)):.2f}",
        ]
        for verb, (disk, bucket) in seconds.items()
    ]


def main() -> None:
    header = ["1,000 cells", "Command", "Disk", "Bucket", "Ratio (target 2)"]
    rows = (row for name in _STUDIES for row in _rows(name))
    print_table(f"A bucket at 30 ms: medians of {_ROUNDS} pairs", header, rows)
