"""A trial of a plugin's statistic."""

import numpy as np

from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.families import Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.statistics import Statistic, evaluate
from gofdist.errors import InputError


def try_out(statistic: Statistic, null: Null, plan: LifeTest, observed: float) -> None:
    """Runs a plugin's statistic on a few samples, so that its faults show before any work."""
    family, unit = null.family, null.family.parameters_of(null.law)
    sets = (family.parameter_names,) if family.groups is None else family.groups
    group = max(({*each} & {*null.free} for each in sets), key=len, default=set())
    moved = unit * [{"scale": 3.0}.get(n, 1.5) if n in group else 1 for n in family.parameter_names]
    values = []
    for law in (null.law, family.law(moved)):
        # The same quantiles of another member of the family, censored at the same quantile.
        same = plan
        if plan.observed_is == "chance":
            same = Random.planned(plan.n, 0.7, law, None)
        elif plan.fixed_stop is not None:
            same = plan.configured({"stop_time": float(law.quantile(observed))}, positive=True)
        batch = same.draw_failures(law, np.random.default_rng(0), 5)
        values.append(evaluate([statistic], Fitted(batch, null)))
    if statistic.invariant and null.fit and not np.allclose(values[0], values[1], equal_nan=True):
        raise InputError(
            f"{statistic.name} changes with the parameters of the {family.name} null, so one "
            "critical value cannot serve. Build it on samples.cdf, or declare invariant=False."
        )
