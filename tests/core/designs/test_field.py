"""Each field scheme against a plain version, written a unit at a time."""

import math

import numpy as np
import pytest
from scipy import stats

from gofdist.core.designs.field.detection_limit import DetectionLimit
from gofdist.core.designs.field.late_entry import LateEntry
from gofdist.core.designs.field.one_inspection import OneInspection
from gofdist.core.designs.field.readouts import Readouts
from gofdist.core.designs.field.rounded import Rounded
from gofdist.core.designs.field.visits import Visits
from gofdist.core.designs.registry import FIELD_SCHEMES
from gofdist.core.laws import parse_law
from gofdist.errors import InputError
from gofdist.study.validation import load_design
from tests.support import columns

LAW = parse_law("weibull(1.5)")
UNITS, NEW, NEVER = 4000, -math.inf, math.inf


def between(lifetime, visits):
    lower = max((age for age in visits if age < lifetime), default=NEW)
    return NEW, lower, min((age for age in visits if age >= lifetime), default=NEVER)


def visited(rng):
    end, ages = rng.uniform(0.8, 2.5), np.cumsum(rng.uniform(0.1, 0.5, 30))
    return between(rng.weibull(1.5), [*ages[ages < end], end])


def entered(rng):
    while (lifetime := rng.weibull(1.5)) <= (entry := rng.uniform()):
        pass
    end = entry + rng.uniform(0.2, 1)
    return (entry, lifetime, lifetime) if lifetime <= end else (entry, end, NEVER)


def measured(rng):
    value, limit = rng.weibull(1.5), rng.choice([0.25, 0.5])
    return (NEW, NEW, limit) if value < limit else (NEW, value, value)


def rounded(shift):
    return lambda rng: between(rng.weibull(1.5), [*np.arange(0.25 - shift, 1.3, 0.25), 1.3])


PLAIN = [
    (Readouts(20, (0.5, 1, 2)), lambda rng: between(rng.weibull(1.5), [0.5, 1, 2])),
    (OneInspection(20), lambda rng: between(rng.weibull(1.5), [rng.uniform()])),
    (Visits(20), visited),
    (LateEntry(20), entered),
    (DetectionLimit(20, (0.25, 0.5)), measured),
    (Rounded(20, 1.3, 0.25, "up"), rounded(0)),
    (Rounded(20, 1.3, 0.25, "down"), rounded(0)),
    (Rounded(20, 1.3, 0.25, "nearest"), rounded(0.125)),
]


def units_of(batch):
    *bounds, count = columns(batch.rows())
    assert (count.sum(axis=0) == batch.n).all()
    return np.repeat(np.reshape(bounds, (3, -1)), count.ravel().astype(int), axis=1)


@pytest.mark.parametrize(("plan", "plain"), PLAIN, ids=[plan.name for plan, _ in PLAIN])
def test_its_units_have_the_law_of_the_plain_version(plan, plain):
    rng = np.random.default_rng(3)
    ours = units_of(plan.draw(LAW, rng, UNITS // plan.n))
    theirs = np.array([plain(rng) for _ in range(UNITS)]).T

    def features(units):
        entry, lower, upper = np.clip(units, -1, 9).round(9)
        return entry, lower, upper, upper - lower, lower - entry

    for one, other in zip(features(ours), features(theirs), strict=True):
        assert stats.ks_2samp(one, other).pvalue > 1e-3


# A truncated list holds only failures, so test_stresses.py checks its share.
LISTING_ALL = {name: own for name, own in FIELD_SCHEMES.items() if name != "right-truncated"}


@pytest.mark.parametrize("observed", [0.1, 0.8])
@pytest.mark.parametrize("scheme", LISTING_ALL.values(), ids=LISTING_ALL)
def test_the_share_that_is_asked_for_is_seen(scheme, observed):
    plan = scheme.planned(100, observed, LAW, None)
    _, lower, upper = units_of(plan.draw(LAW, np.random.default_rng(4), 400))
    seen = lower == upper if scheme is DetectionLimit else upper < NEVER
    assert seen.mean() == pytest.approx(observed, abs=4 * math.sqrt(0.16 / seen.size))


@pytest.mark.parametrize(
    ("direction", "record"), [("up", np.ceil), ("down", np.floor), ("nearest", np.rint)]
)
def test_rounded_failures_are_written_as_a_user_has_them(direction, record):
    plan = Rounded(200, 1.3, 0.25, direction)
    lifetimes = LAW.draw(np.random.default_rng(5), 1, 200).ravel()
    _, lower, upper, _ = columns(plan.as_written(plan.draw(LAW, np.random.default_rng(5), 1)))
    expected = 0.25 * record(np.sort(lifetimes[lifetimes <= 1.3]) / 0.25)
    np.testing.assert_array_equal(np.sort(upper[upper < NEVER]), expected)
    assert set(lower[upper == NEVER]) == {1.3}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"scheme": "readout"}, "Did you mean 'readouts'"),
        ({"scheme": "readouts", "statistics": "ad"}, "use .*spline-lr"),
        ({"scheme": "readouts", "readouts": [1, 2], "null": "weibull"}, "at least 3 readouts"),
        ({"scheme": "readouts", "readouts": [0, 1, 2]}, "positive times"),
        ({"scheme": "readouts", "calibration": "warp"}, "no warp speed"),
        ({"scheme": "readouts", "gaps": "uniform"}, "belongs to visits"),
        ({"scheme": "visits", "observed": [], "gaps": "uniform"}, "or else censoring"),
        ({"scheme": "visits", "gaps": "uniform(scale=1e-6)"}, "widen the gaps"),
        ({"scheme": "late-entry", "entry": "uniform(loc=50)"}, "last until their entry"),
        ({"scheme": "rounded"}, "needs resolution"),
        ({"scheme": "rounded", "resolution": 1, "rounded": "sideways"}, "'up' or 'down'"),
    ],
)
def test_a_design_that_cannot_be_drawn_or_tested_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_design({"n": 50, "observed": 0.6, "statistics": "spline-lr"} | keys)
