"""How tests rank over many cells, from their powers and those powers' swings."""

from functools import cache

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.measures.groups import GROUPS

ESTIMATES = ("mean_power", "mean_regret", "worst_regret", "behind")
FIELDS = (
    "rank",
    *(f"{name}{se}" for name in ESTIMATES for se in ("", "_se")),
    *("wins", "ties", "worst_cell"),
)
TIE_ERRORS = 2


def standings(power: Floats, swings: Floats) -> dict[str, Floats]:
    """For each test. `power` is over cells and tests, and `swings` over groups too.

    A shortfall from the best is not linear in the powers, and the highest of several is too high on
    average. So every figure is worked out again on powers that are shaken by their errors, and its
    error is the root of its mean squared change, which counts that bias.
    """
    shaken = (swings.reshape(-1, GROUPS) @ _mixing()).reshape(swings.shape)
    shaken += power[..., None]
    means = power.mean(axis=0).round(12)  # equal counts must tie, in whatever order they are summed
    found, again = (_estimates(p, int(means.argmax())) for p in (power[..., None], shaken))
    fields = {name: values[:, 0] for name, values in zip(ESTIMATES, found, strict=True)}
    for name, values, others in zip(ESTIMATES, found, again, strict=True):
        fields[f"{name}_se"] = np.sqrt(np.mean((others - values) ** 2, axis=-1))
    regret = power.max(axis=1, keepdims=True) - power
    of_best = swings[np.arange(len(power)), power.argmax(axis=1)]
    gap_se = np.array(
        [np.linalg.norm(s - b, axis=-1) for s, b in zip(swings, of_best, strict=True)]
    )
    return fields | {
        "rank": 1.0 + (means[:, None] < means).sum(axis=1),
        "wins": (regret == 0).sum(axis=0),
        "ties": ((regret > 0) & (regret <= TIE_ERRORS * gap_se)).sum(axis=0),
        "worst_cell": regret.argmax(axis=0),
    }


def _estimates(power: Floats, leader: int) -> tuple[Floats, ...]:
    regret, mean = power.max(axis=1, keepdims=True) - power, power.mean(axis=0)
    return mean, regret.mean(axis=0), regret.max(axis=0), (mean[leader] - mean).round(14)


@cache
def _mixing() -> Floats:
    """A rotation, which makes swings into nearly normal errors with just their covariance."""
    rotation, _ = np.linalg.qr(np.random.default_rng(0).standard_normal((GROUPS, GROUPS)))
    return np.asarray(rotation * np.sqrt(GROUPS))
