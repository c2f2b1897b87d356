"""Both shortcuts against the parametric bootstrap that they stand for, run in full."""

import numpy as np
import pytest

from gofdist.core.designs.registry import SCHEMES
from gofdist.core.families import parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.statistics import evaluate, parse_statistic
from tests.support import simulate

pytestmark = pytest.mark.filterwarnings("ignore:Warp speed only")

SAMPLES, RESAMPLES, ALPHA = 1000, 199, 0.1


@pytest.mark.parametrize(
    ("null", "scheme", "n", "statistic", "dist", "method"),
    [
        ("weibull", "type1", 40, "tp", "weibull(1)", "plugin"),
        ("exponential", "type1", 300, "t3", "gamma(1.2)", "plugin"),
        ("exponential", "hybrid2", 20, "cvm", "weibull(1.5)", "plugin"),
        ("gamma(2)", "type2", 12, "ad", "lognormal(2)", "plugin"),
        ("exponential", "random", 30, "ad", "weibull(1.5)", "warp"),
    ],
)
def test_power_is_that_of_the_full_bootstrap(null, scheme, n, statistic, dist, method):
    r = 12 if scheme == "hybrid2" else None
    keys = {"null": null, "scheme": scheme, "n": n, "observed": 0.75, "r": r}
    results = simulate("store", **keys, calibration="warp", statistics=statistic, alternatives=dist)
    found = results.power(ALPHA, dist=dist).squeeze().compute()

    hypothesis, tested, rng = (
        parse_null(null),
        [parse_statistic(statistic)],
        np.random.default_rng(7),
    )
    plan, rejected = SCHEMES[scheme].planned(n, 0.75, hypothesis.law, r), 0
    for _ in range(SAMPLES):
        fitted = Fitted(plan.draw(parse_law(dist), rng, 1), hypothesis)
        again = Fitted(
            plan.resampler_of(fitted.batch, fitted.law).draw(fitted.law, rng, RESAMPLES), hypothesis
        )
        as_extreme = np.sum(evaluate(tested, again) >= evaluate(tested, fitted))
        rejected += (as_extreme + 1) / (RESAMPLES + 1) <= ALPHA
    power = rejected / SAMPLES
    error = np.hypot(float(found["se"]), np.sqrt(power * (1 - power) / SAMPLES))
    assert found["calibration"] == method
    assert found["power"] == pytest.approx(power, abs=3.5 * error)
