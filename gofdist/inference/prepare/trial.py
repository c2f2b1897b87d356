"""A trial of a plugin's statistic."""

import numpy as np

from gofdist.core.designs.life_tests.life_test import LifeTest
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.families import Null
from gofdist.core.families.family import LOCATIONS
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import Statistic, evaluate
from gofdist.errors import InputError

_FIRST_SAMPLES, _SAMPLES = 5, 64
_STRETCHES = (3.0, 1e-6, 1e6)
"""A rounded constant errs with the logarithm of the unit of time, and a fault with its power."""
_ALLOWED = 0.05
"""Of the null's standard deviation. So great a shift takes a size of 5% to about 5.5%."""


def try_out(statistic: Statistic, null: Null, plan: LifeTest, observed: float) -> None:
    """Runs a plugin's statistic on a few samples, so that its faults show before any work."""

    def values(law: Law, size: int) -> Floats:
        """At the same quantiles of any member of the family, censored at the same quantile."""
        same = plan
        if plan.observed_is == "chance":
            same = Random.planned(plan.n, 0.7, law, None)
        elif plan.fixed_stop is not None:
            same = plan.configured({"stop_time": float(law.quantile(observed))}, positive=True)
        batch = same.draw_failures(law, np.random.default_rng(0), size)
        return np.asarray(evaluate([statistic], Fitted(batch, null))[0])

    here, there = (values(law, _FIRST_SAMPLES) for law in (null.law, _moved(null, _STRETCHES[0])))
    if not (statistic.invariant and null.fit) or np.allclose(here, there, equal_nan=True):
        return
    here = values(null.law, _SAMPLES)
    for law in (_moved(null, stretch) for stretch in _STRETCHES):
        if discrepancy := _discrepancy(here, values(law, _SAMPLES)):
            raise InputError(
                f"{statistic.name} changes with the parameters of the {null.family.name} null, so "
                f"one critical value cannot serve: from {null.law.name} to {law.name}, "
                f"{discrepancy}. Build it on samples.cdf, or declare invariant=False."
            )


def _moved(null: Null, stretch: float) -> Law:
    """Another member, that a change in the scale of time reaches and that the fit can follow."""
    family, names = null.family, null.family.parameter_names
    sets = (names,) if family.groups is None else family.groups
    group = max(({*each} & {*null.free} for each in sets), key=len, default=set())
    moved = dict(zip(names, family.parameters_of(null.law).tolist(), strict=True))
    stretch = stretch if "scale" in group else 1.0
    for name in group:
        if name in LOCATIONS:
            moved[name] = stretch * (1.5 * moved[name] + 0.5 * null.law.scale)
        else:
            moved[name] *= stretch if name == "scale" else 1.5
    return family.law(np.array([*moved.values()]))


def _discrepancy(here: Floats, there: Floats) -> str:
    """Empty if it is no more than rounded constants would leave."""
    if lost := int((np.isnan(here) != np.isnan(there)).sum()):
        return f"{lost} of {len(here)} samples gain or lose a value"
    if not (known := ~np.isnan(here)).any():
        return ""
    gap, spread = abs(there - here)[known].max(), here[known].std()
    if gap <= _ALLOWED * spread:
        return ""
    if not spread:
        return f"its value moves by up to {gap:.3g}"
    return (
        f"its value moves by up to {gap:.3g}, which is {gap / spread:.2g} times its standard "
        f"deviation (rounded constants are allowed {_ALLOWED:g})"
    )
