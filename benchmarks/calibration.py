"""How near a study's power is to that of `gofdist test`: python -m benchmarks.calibration

`warp` compares warp speed with nested calibration. `stopping` measures what nested calibration
loses by its few resamples, on the same samples as a test of 9,999. `cost` times the two.
"""

import itertools
import tempfile
import time
import warnings
from typing import Any

import click
import numpy as np
import xarray as xr

from gofdist.analysis.analyses import Analyses
from gofdist.errors import GofdistWarning
from gofdist.runner.jobs.run import draft_job, run_job
from gofdist.runner.jobs.shards import Shard
from gofdist.study.spec import TABLE_LEVELS
from gofdist.study.validation import load_design

RIVALS = {"exponential": "weibull(1.3)", "weibull": "lognormal(0.8)"}
RANDOM = {"scheme": "random", "cut": "own", "statistics": ["ad", "cvm", "ks", "residual-ad"]}


def run(folder: str, keys: dict[str, Any]) -> Analyses:
    """On one core, in this process."""
    job = draft_job(load_design(keys), tempfile.mkdtemp(dir=folder), Shard(1, 1))
    return Analyses(run_job(job))


def warp(folder: str, samples: int) -> None:
    click.echo("null         n    observed  statistic    warp   nested  se of the difference")
    for (null, rival), n in itertools.product(RIVALS.items(), (30, 100)):
        keys = {"null": null, "alternatives": rival, "n": n, "observed": [0.4, 0.8]}
        keys |= RANDOM | {"calibration": ["warp", "nested"], "nested_replications": samples}
        results = run(folder, keys | {"replications": 50_000})
        both = [
            results.power(0.05, way, dist=rival).squeeze().compute() for way in ("warp", "nested")
        ]
        for observed, statistic in itertools.product(keys["observed"], keys["statistics"]):
            one, other = (rates.sel(observed=observed, statistic=statistic) for rates in both)
            click.echo(
                f"{null:13}{n:<5}{observed:<10}{statistic:13}{one['power']:.3f}  "
                f"{other['power']:.3f}   {np.hypot(one['se'], other['se']):.3f}"
            )


def stopping(folder: str, samples: int) -> None:
    """A nested sample does not depend on `resamples`, so the two runs test the same ones."""
    keys = {"scheme": "type1", "n": 20, "observed": 0.8, "statistics": "ad", "replications": 100}
    keys |= {
        "alternatives": "weibull(1.7)",
        "calibration": "nested",
        "nested_replications": samples,
    }
    p_values = []
    for resamples in (999, 9_999):
        place = run(folder, keys | {"resamples": resamples}).location
        stored = xr.open_zarr(place, group="nested", consolidated=False)["p_value"]
        p_values.append(stored.sel(dist="weibull(1.7)").values.ravel())
    click.echo("alpha  999    9,999  difference  se")
    for alpha in TABLE_LEVELS:
        few, many = ((p <= np.float32(alpha)) * 1.0 for p in p_values)
        lost, se = np.mean(few - many), np.std(few - many) / np.sqrt(samples)
        click.echo(f"{alpha:<7}{few.mean():.3f}  {many.mean():.3f}  {lost:<+12.4f}{se:.4f}")


def cost(folder: str, samples: int) -> None:
    click.echo("null         n    CPU seconds: warp  nested  ratio")
    for (null, rival), n in itertools.product(RIVALS.items(), (30, 100)):
        keys = RANDOM | {"null": null, "alternatives": rival, "n": n, "observed": 0.4}
        seconds = []
        for changes in ({"replications": 10}, {"calibration": "warp"}, {}):
            began = time.process_time()
            run(folder, keys | changes)
            seconds.append(time.process_time() - began)
        _, old, new = seconds
        click.echo(f"{null:13}{n:<18}{old:<6.1f}{new:<8.1f}{new / old:.1f}")


PARTS = {part.__name__: part for part in (warp, stopping, cost)}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--samples", default=2000, show_default=True, type=click.IntRange(100))
def main(parts: tuple[str, ...], samples: int) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=GofdistWarning),
    ):
        for name in parts or PARTS:
            PARTS[name](folder, samples)


if __name__ == "__main__":
    main()
