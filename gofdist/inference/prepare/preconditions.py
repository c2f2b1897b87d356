"""Refusing, with the cause, a sample that a null cannot be fitted to or tested on."""

import warnings
from dataclasses import replace

import numpy as np

from gofdist.core.families import Null
from gofdist.core.families.exponential import ExponentiatedGamma
from gofdist.core.families.fitted import Fitted
from gofdist.core.families.regressed import Regressed
from gofdist.core.fitting.likelihood import may_have_maximum
from gofdist.core.names import spell_number
from gofdist.core.samples.lifetimes import TIME_RANGE, Lifetimes
from gofdist.core.samples.rounding import recorded
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.prepare.adrift import why_adrift
from gofdist.inference.request import Request
from gofdist.options import option
from gofdist.text import counted

_SLOW_FIT = 0.005
_LAST_HAZARD = 600.0
"""A little further on, a survival underflows, and the life that remains would seem endless."""


def usable(units: Lifetimes, null: Null, request: Request) -> Lifetimes:
    """In one canonical order, with like rows merged, and without units that were never at risk."""
    resolution, family = request.resolution, null.family
    times = np.array([units.entry, units.lower, units.upper])
    times[np.isinf(times)] = 0
    if family.positive:
        units.refuse(times.min(axis=0) < 0, f"is negative, which no {family.name} lifetime is.")
    if null.relation:
        units.refuse(times.min(axis=0) < 0, "is negative, and covariates act by multiplying times.")
    smallest, largest = TIME_RANGE
    units.refuse(
        ((abs(times) > largest) | ((abs(times) < smallest) & (times != 0))).any(axis=0),
        f"is outside the limits of {smallest:g} to {largest:g}: use another unit of time.",
    )
    began = np.maximum(units.entry, -np.inf if (times < 0).any() else 0)
    if (idle := ~units.failed & (units.lower == began)).any():
        units = units.where(~idle)
    bounded = family.positive and null.free == ("scale",) and len(units.count) > 0
    # If some units never fail, no scale need be ruled out.
    bounded = bounded and null.law.cdf(np.inf) == 1 and not null.relation
    chosen = null.fixed or (request.null_named and len(request.nulls) == 1)
    if not (units.failed.any() or (bounded and chosen)):
        raise InputError(
            f"{no_failures()} For a bound on life, give {option('null', 'exponential')}, or "
            f"{option('null', 'weibull')} with a known shape, as in {option('fix', 'shape=2')}."
        )
    if resolution is not None:
        steps = units.times / resolution
        units.refuse(
            units.exact & (abs(steps - np.rint(steps)) > 1e-6 + 1e-12 * abs(steps)),
            f"is not a multiple of the resolution, {spell_number(resolution)}.",
        )
    if family.positive and (zero := units.upper == 0).any():
        possible = units.exact & (resolution is not None and request.rounded != "up")
        units.refuse(
            zero & ~possible,
            f"is impossible under the {family.name} null. If times are rounded down or to the "
            f"nearest, say so with {option('resolution')} and {option('rounded')}; if the unit "
            "never ran, remove the row.",
        )
        if resolution is not None and request.rounded is None:
            # Only zeros move, so that ties with censored times and the stop time stay exact.
            moved = recorded(units.times, resolution, positive=True)
            lower, upper = np.where(zero, moved, units.lower), np.where(zero, moved, units.upper)
            units = replace(units, lower=lower, upper=upper)
    units = units.merged()
    _say_if_slow(null, len(units.count))
    return units


def no_failures() -> str:
    return (
        "every unit is censored, and without failures there is nothing to test. "
        f"If the status is read the wrong way round, give {option('failure_code')}."
    )


def _say_if_slow(null: Null, rows: int) -> None:
    """Before the first fit. The usual warning of a long test cannot know of a slow law."""
    family = null.family
    seconds = 1e-9 * rows * family.cost * family.slowness if null.fit else 0.0
    if seconds > _SLOW_FIT and family.slowness > 5:
        warnings.warn(
            f"{family.name} is slow to compute: a fit takes roughly {seconds:.1g} s, and the test "
            f"makes 1,000 or more. {option('replications')} sets their number.",
            GofdistWarning,
            stacklevel=2,
        )


def require_fit(fitted: Fitted, units: Lifetimes, request: Request | None = None) -> Fitted:
    family = fitted.null.family
    parameters, relation = fitted.null.width, fitted.null.relation
    otherwise = "Use fewer terms." if relation else "A null with stated parameters can be tested."
    failures = units.failures
    if units.exact.any() and (units.failed == (units.exact | units.left)).all():
        failures = int(units.count[units.exact].sum())
    if failures <= parameters:
        have = "one failure" if failures == 1 else f"{failures} failures"
        if failures < units.failures:
            have += " whose time is known"
        raise InputError(
            f"with only {have}, fitting the {family.name} null leaves no information to test it: "
            f"that takes at least {parameters + 1}. {otherwise}"
        )
    if not units.exact.any():
        # If all units entered late, only ratios of survivals are seen: one fewer than the ages.
        ages = np.union1d(units.inspections, units.entry[units.late])
        if (distinct := len(ages) - int(units.late.all())) <= parameters and not relation:
            raise InputError(
                f"units were inspected at only {counted(distinct, 'distinct time')}, and "
                f"the {family.name} null has as many parameters to match the failures there, so "
                f"these rows cannot test it: that takes at least {parameters + 1}. {otherwise}"
            )
    threshold = fitted.null.held.get("threshold", -np.inf)
    units.refuse(
        units.upper <= threshold,
        f"is a failure, which cannot happen until after the threshold, {threshold:g}.",
    )
    if isinstance(fitted, Regressed):
        _require_within_reach(fitted)
    if fitted.unfitted[0] and (relation or units.truncated.any()):
        raise InputError(f"the {family.name} null cannot be fitted: {why_adrift(fitted, units)}.")
    # However far-fetched, its fit is a true maximum, which whoever asks for it alone may test.
    alone = request is not None and len(request.nulls) == 1
    if fitted.objection and not (alone and isinstance(family, ExponentiatedGamma)):
        raise InputError(f"the {family.name} null cannot suit these data: {fitted.objection}.")
    if fitted.unfitted[0]:
        raise InputError(
            f"the {family.name} null cannot be fitted: {_why_unfitted(fitted, units)}."
        )
    given = None if request is None else request.given
    if given is not None and not fitted.first_law.log_sf(given) > -_LAST_HAZARD:
        raise InputError(
            f"by the {family.name} fit, no unit lasts to {option('given', given)}: check its unit."
        )
    return fitted


def _require_within_reach(fitted: Regressed) -> None:
    relation, line = fitted.relation, fitted.solution.line[:, 0]
    if abs(relation.reference[1:] @ line[1:]) > np.log(TIME_RANGE[1]):
        raise InputError(
            f"{option('use')} lies so far from the conditions that were run that life there would "
            f"differ by a factor of over {TIME_RANGE[1]:g}: check its units."
        )


def _why_unfitted(fitted: Fitted, units: Lifetimes) -> str:
    family, free, times = fitted.null.family, fitted.null.free, units.upper[units.failed]
    seen = (units.exact == units.failed).all()
    if seen and times.min() == times.max() and len(free) > 1:
        return "all failure times are equal"
    if not may_have_maximum(fitted.batch.rows(), len(free))[0]:
        return "no unit is known to outlive another's failure, so its likelihood has no maximum"
    if seen and fitted.null.shape_matters and np.ptp(times) < 0.01 * times.max():
        return "the times are so nearly equal that its shape has no bound; try normal"
    if "scale" not in family.parameter_names:
        return "it has no scale, and these times are far outside its range"
    if (units.left == units.failed).all():
        return "the share found failed does not rise with age, so its likelihood has no maximum"
    if units.late.any():
        return "under this late entry its likelihood keeps rising toward the edge of the family"
    return "no maximum of its likelihood was found"
