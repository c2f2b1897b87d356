"""Field data from plain NumPy, as the keywords that a user would give `gofdist.test`.

Each design takes a sampler of lifetimes whose scale is about 1, and the number of units.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Floats

Sampler: TypeAlias = Callable[[np.random.Generator, int], Floats]
Design: TypeAlias = Callable[[Sampler, np.random.Generator, int], dict[str, Any]]

READOUTS = np.array([0.2, 0.4, 0.7, 1, 1.4, 2])
COHORTS, MONTH = 24, 0.025


def _right_censored(lifetimes: Floats, ends: Floats) -> dict[str, Any]:
    return {"data": np.minimum(lifetimes, ends), "status": lifetimes <= ends}


def _between(lifetimes: Floats, visits: Floats) -> dict[str, Any]:
    """`visits` has a row for each unit, with NaN for a visit that never took place."""
    before = visits < lifetimes[:, None]
    after = visits >= lifetimes[:, None]
    return {
        "lower": np.where(before, visits, 0).max(axis=1),
        "upper": np.where(after, visits, np.inf).min(axis=1),
    }


def censored_share(share: float) -> Design:
    """By an exponential time, whose mean is solved for so that this share is censored."""
    means: dict[Sampler, float] = {}

    def design(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
        if law not in means:
            pilot = np.random.default_rng(0)
            means[law] = np.quantile(law(pilot, 10**6) / pilot.exponential(1, 10**6), 1 - share)
        return _right_censored(law(rng, n), rng.exponential(means[law], n)) | {"scheme": "random"}

    return design


def readouts(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    return _between(law(rng, n), np.tile(READOUTS, (n, 1)))


def visits(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    ages = rng.uniform(0.1, 0.5, (n, 25)).cumsum(axis=1)
    return _between(law(rng, n), np.where(ages <= rng.uniform(0.8, 2.5, (n, 1)), ages, np.nan))


def scheduled(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    """Two visits, each near its planned age. A fifth of the units leave before the second."""
    ages = np.array([0.4, 1.2]) + rng.normal(0, 0.03, (n, 2))
    ages[rng.random(n) < 0.2, 1] = np.nan
    return _between(law(rng, n), ages)


def missed(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    """Common readouts, of which each unit misses three in ten."""
    ages = np.where(rng.random((n, len(READOUTS))) < 0.3, np.nan, READOUTS)
    ages[np.isnan(ages).all(axis=1), -1] = READOUTS[-1]
    return _between(law(rng, n), ages)


def late_visits(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    """Units enter late, and are then visited three times."""
    lifetimes, entry = law(rng, 20 * n), rng.uniform(0, 0.8, 20 * n)
    kept = np.flatnonzero(lifetimes > entry)[:n]
    ages = entry[kept, None] + rng.uniform(0.2, 0.5, (n, 3)).cumsum(axis=1)
    bounds = _between(lifetimes[kept], ages)
    return bounds | {"lower": np.maximum(bounds["lower"], entry[kept]), "entry": entry[kept]}


def late_scheduled(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    """Units enter late, and are visited near those of three planned ages that are still to come."""
    lifetimes, entry = law(rng, 20 * n), rng.uniform(0, 0.6, 20 * n)
    kept = np.flatnonzero(lifetimes > entry)[:n]
    ages = np.array([0.4, 0.9, 1.5]) + rng.normal(0, 0.03, (n, 3))
    bounds = _between(lifetimes[kept], np.where(ages > entry[kept, None], ages, np.nan))
    return bounds | {"lower": np.maximum(bounds["lower"], entry[kept]), "entry": entry[kept]}


def one_inspection(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    return _between(law(rng, n), rng.uniform(0.05, 2.2, (n, 1)))


def late_entry(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    lifetimes, entry = law(rng, 20 * n), rng.uniform(0, 1, 20 * n)
    kept = np.flatnonzero(lifetimes > entry)[:n]
    ends = entry[kept] + rng.uniform(0.2, 1, n)
    return _right_censored(lifetimes[kept], ends) | {"entry": entry[kept]}


def detection_limits(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    values, limits = law(rng, n), rng.choice([0.2, 0.4, 0.6], n)
    return {"lower": np.where(values < limits, 0, values), "upper": np.maximum(values, limits)}


def mixed(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    """Half the units are watched all along, and half have visits of their own."""
    lifetimes, ends = law(rng, n // 2), rng.uniform(0.8, 2.5, n // 2)
    seen = {
        "lower": np.minimum(lifetimes, ends),
        "upper": np.where(lifetimes <= ends, lifetimes, np.inf),
    }
    return {key: np.append(seen[key], bound) for key, bound in visits(law, rng, n - n // 2).items()}


def cohorts(law: Sampler, rng: np.random.Generator, n: int) -> dict[str, Any]:
    """A warranty table: like cohorts of 1 to 24 months, a failure in month k recorded as k."""
    months, ends = np.ceil(law(rng, n) / MONTH), np.arange(n) % COHORTS + 1
    rows, count = np.unique([np.minimum(months, ends), months <= ends], axis=1, return_counts=True)
    return {
        "data": rows[0],
        "status": rows[1] == 1,
        "count": count,
        "resolution": 1,
        "rounded": "up",
    }


DESIGNS: dict[str, Design] = {
    "60%-censored": censored_share(0.6),
    "99%-censored": censored_share(0.99),
    "readouts": readouts,
    "visits": visits,
    "scheduled": scheduled,
    "missed": missed,
    "late-visits": late_visits,
    "late-scheduled": late_scheduled,
    "one-inspection": one_inspection,
    "late-entry": late_entry,
    "detection-limits": detection_limits,
    "mixed": mixed,
    "cohorts": cohorts,
}


def units_for(design: str, law: Sampler, failures: int) -> int:
    """The n at which that many failures are expected. A value below a limit does not count."""
    sample = DESIGNS[design](law, np.random.default_rng(0), 100_000)
    if "status" in sample:
        failed = sample["status"] * sample.get("count", 1)
    else:
        failed = sample["lower"] > 0 if design == "detection-limits" else sample["upper"] < np.inf
    return round(failures * 100_000 / failed.sum())
