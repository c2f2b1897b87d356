"""Whether the verdict would stand if the recorded times meant something else."""

import math
import warnings
from dataclasses import replace
from typing import get_args

import numpy as np

from gofdist.core.designs.scheme import Stated
from gofdist.core.families import Null
from gofdist.core.families.estimators import MLE
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.rounding import STEPS_BELOW, Direction
from gofdist.core.statistics import Statistic, parse_statistic
from gofdist.core.statistics.declaration import COMBINED
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.calibrate.p_values import outcomes
from gofdist.inference.diagnostics.ties import HARMLESS_TIE
from gofdist.inference.prepare.setting import arrange
from gofdist.inference.request import Request
from gofdist.stages import stage

_FEWEST_TIES = 3


def verdicts_by_direction(
    units: Lifetimes, null: Null, request: Request, step: float, statistic: Statistic | None = None
) -> dict[Direction, bool]:
    """Whether the model is rejected, for each way of rounding that could have given these rows."""
    verdicts = {
        direction: _rejects(
            units, null, request.stating(resolution=step, rounded=direction), statistic
        )
        for direction in get_args(Direction)
    }
    return {direction: verdict for direction, verdict in verdicts.items() if verdict is not None}


def survivors_would_acquit(
    units: Lifetimes, null: Null, request: Request, statistic: Statistic
) -> bool:
    """Whether a rejection falls if the survivors' times were rounded as the failures' were."""
    step, direction, survived = request.resolution, request.rounded, ~units.failed
    if step is None or direction not in ("up", "down") or not survived.any():
        return False
    steps = units.lower[survived] / step
    if not np.allclose(steps, np.rint(steps), rtol=1e-9):
        return False
    middles = np.maximum(units.lower + (0.5 - STEPS_BELOW[direction]) * step, units.entry.clip(0))
    moved = replace(units, lower=np.where(survived, middles, units.lower), removals=None)
    unplanned = replace(request, stated=Stated(resolution=step, rounded=direction))
    # Middles are only near the truth, and in a large sample a second knot would see that.
    lenient = parse_statistic("spline-lr") if statistic.name == COMBINED else statistic
    return _rejects(moved, null, unplanned, lenient) is False


def verdict_as_inspections(units: Lifetimes, null: Null, request: Request) -> bool | None:
    """Whether the model is rejected if failures were only found at their times. None unless they
    share times, as they would then."""
    counts = units.ties[1]
    if request.inspections is not None or counts.sum() - len(counts) < _FEWEST_TIES:
        return None
    if counts.max() ** 2 <= HARMLESS_TIE * counts.sum():
        return None
    return _rejects(units, null, replace(request, stated=Stated(), inspections=()), None)


@stage("trying other readings of the times")
def _rejects(
    units: Lifetimes, null: Null, request: Request, statistic: Statistic | None
) -> bool | None:
    """None if the rows cannot be tested so. A verdict needs fewer samples than a p-value does."""
    named = statistic or parse_statistic(COMBINED)
    enough = min(math.ceil(25 / request.alpha), request.replications or 10**6)
    request = replace(request, replications=enough, method="auto", store=None)
    try:
        with warnings.catch_warnings(action="ignore", category=GofdistWarning):
            setting = arrange(units, null.by(MLE), request)
            deciding = setting.members_of(named)
            (found,) = outcomes(setting.case_for(deciding), [deciding], verdict_only=True)
    except InputError:
        return None
    return None if math.isnan(found.p_value) else found.p_value <= request.alpha
