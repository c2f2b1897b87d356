"""What the cluster and the store add to the kernels, and how long commands take to answer."""

from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import Any

from benchmarks.measure import command, kernel, print_table, run, seconds_each
from benchmarks.speed import CASES

ROUNDS = 3
JOB_SECONDS = 60
COMMANDS = {
    "--help": ["--help"],
    "run quickstart": ["run", "quickstart", "--store", "{}.zarr"],
    "table": ["table", "0.zarr"],
    "power": ["power", "0.zarr"],
    "test insulating-fluid": ["test", "insulating-fluid"],
}


def _kernel_rate(spec: dict[str, Any], count: int) -> float:
    return 1 / seconds_each(kernel(spec), count)


def _efficiency() -> None:
    spec = next(case.spec for case in CASES if case.spec["scheme"] == "type1")
    alone = kernel(spec)
    replications = round(JOB_SECONDS / seconds_each(alone, 2_000_000))
    job, rounds = spec | {"replications": replications}, []
    for _ in range(ROUNDS):
        # The machine's speed drifts, so the kernel is timed on both sides of the run.
        before = seconds_each(alone, replications // 6)
        one = run(job, "--workers", 1)
        ideal = replications * (before + seconds_each(alone, replications // 6)) / 2
        two = run(job, "--workers", 2)
        busy = one.cpu_seconds / one.seconds
        with ProcessPoolExecutor(2) as pool:
            both = sum(pool.map(_kernel_rate, [spec] * 2, [replications // 8] * 2))
        ceiling = both * ideal / replications
        rounds.append((one.seconds, ideal / one.seconds, one.seconds / two.seconds, ceiling, busy))
    seconds, share, speed_up, ceiling, busy = map(median, zip(*rounds, strict=True))
    print_table(
        f"{replications:,} Type-I replications, the whole command: medians of {ROUNDS}",
        ["Measure", "Value", "Target"],
        [
            ["one worker, seconds", f"{seconds:.0f}", ""],
            ["share of the kernels' own rate", f"{share:.0%}", "90%"],
            ["two workers against one", f"{speed_up:.2f}×", "1.8×"],
            ["two bare kernels against one", f"{ceiling:.2f}×", ""],
            ["cores busy with one worker", f"{busy:.2f}", "1"],
        ],
    )


def _seconds(words: list[str]) -> float:
    return median(command(*(word.format(i) for word in words)).seconds for i in range(5))


def main() -> None:
    _efficiency()
    rows = ([f"`gofdist {name}`", f"{_seconds(words):.2f}"] for name, words in COMMANDS.items())
    print_table("Warm commands: medians of 5", ["Command", "Seconds"], rows)
