"""Pitman efficiencies, against closed forms and quadrature."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate

import gofdist
from tests.support import cli, cli_rows

QUICK = {"n": 640, "replications": 1000}
WEIBULL_BOUND = np.pi / 6**0.5


def assert_within_errors(found, expected):
    assert (abs(found["efficiency"] - expected) < 4 * found["error"]).all(), found


@gofdist.statistic
def zeta(samples, s=0.2):
    y = samples.times / samples.times.mean(axis=1, keepdims=True)
    return 2 * s * (1 - np.exp(-y).mean(axis=1)) - (s + 1) * (1 - np.exp(-s * y).mean(axis=1))


def test_a_plugins_ebul_has_the_efficiencies_of_the_paper_over_6_25():
    found = gofdist.efficiency([zeta, "ebul"], **QUICK)
    assert found["source"].tolist() == ["simulated"] * 3 + ["computed"] * 3
    assert_within_errors(found, np.tile([7.34682, 4.19399, 1.71572], 2) / 6.25)
    assert found["error"].max() < 0.02
    assert set(found["moves"]) == {"up"}


def test_statistics_that_are_no_smooth_means_or_that_follow_the_fit():
    @gofdist.statistic
    def median(samples):
        return samples.cdf[:, samples.n // 2]

    @gofdist.statistic(invariant=False)
    def mean_log(samples):
        return np.log(samples.times).mean(axis=1)

    found = gofdist.efficiency([median, mean_log, "moran"], "weibull", **QUICK)
    # ln(median/mean) has slope 1 − γ − ln ln 2, and variance 1/ln²2 − 1.
    slope, variance = 1 - np.euler_gamma - np.log(np.log(2)), np.log(2) ** -2 - 1
    # A symmetric function of the spacings has no power at this distance.
    assert_within_errors(found, [slope / variance**0.5, (np.pi**2 / 6 - 1) ** -0.5, 0])


def test_the_known_influences_point_the_way_that_the_statistics_move():
    strong = np.random.default_rng(1).weibull(3, 100)
    weak = np.random.default_rng(1).weibull(1, 100)
    found = gofdist.efficiency(["ebul", "brain-shapiro", "samanta-schwarz"], "weibull")
    for name, moves in zip(found["statistic"], found["moves"], strict=True):
        low, high = (
            gofdist.test(x, statistics=name, replications=99).value for x in (weak, strong)
        )
        assert moves == ("up" if high > low else "down")


@pytest.mark.parametrize(
    ("scheme", "watched"),
    [("type1", lambda x: x < -np.log(0.3)), ("random", lambda x: np.exp(-x * 3 / 7))],
)
def test_the_score_test_reaches_the_bound_under_censoring(scheme, watched):
    @gofdist.statistic
    def score(samples):
        hazard = -samples.log_sf_at(samples.rows.lower)
        terms = (samples.rows.upper < np.inf) * (1 + np.log(hazard)) - hazard * np.log(hazard)
        return (samples.rows.count * terms).sum(axis=1)

    def moment(k):
        def term(x):
            return np.log(x) ** k * np.exp(-x) * watched(x)

        return integrate.quad(term, 0, 40, points=[-np.log(0.3)])[0]

    bound = np.sqrt(moment(2) - moment(1) ** 2 / moment(0))
    found = gofdist.efficiency(score, "weibull", scheme=scheme, observed=0.7, **QUICK)
    assert found["bound"].item() == pytest.approx(bound, 1e-5)
    assert_within_errors(found, bound)


def test_kurtosis_is_the_best_test_of_the_normal_against_students_law():
    @gofdist.statistic
    def kurtosis(samples):
        squares = (samples.times - samples.times.mean(axis=1, keepdims=True)) ** 2
        return (squares**2).mean(axis=1) / squares.mean(axis=1) ** 2

    # Student's law has the excess kurtosis 6θ, whose estimate has the variance 24.
    found = gofdist.efficiency(kurtosis, "t", null="normal", **QUICK)
    assert found["bound"].item() == pytest.approx(6 / 24**0.5, 1e-5)
    assert_within_errors(found, 6 / 24**0.5)


@gofdist.law
def wear(times, k):
    return -(times**k)


@pytest.mark.parametrize(
    ("family", "theta", "bound"),
    [
        (wear, 1, WEIBULL_BOUND),
        ("weibull(1 + theta, scale=9)", 0, WEIBULL_BOUND),
        ("gengamma(1, theta)", 1, WEIBULL_BOUND),
        ("gamma", 1, (np.pi**2 / 6 - 1) ** 0.5),
        ("lomax", 0, 1),
        # The score is x²/2 − 1, of which the scale takes 2(x − 1).
        ("mixture(theta*gamma(3), exponential)", 0, 1),
    ],
)
def test_any_family_has_its_bound(family, theta, bound):
    found = gofdist.efficiency("ebul", family)
    assert (found["theta"].item(), found["bound"].item()) == pytest.approx((theta, bound), 1e-5)


def test_what_is_not_normal_gets_a_reason_and_no_number():
    @gofdist.statistic
    def log_cvm(samples):
        """Its shape is very nearly normal."""
        return np.log(((samples.cdf - (np.arange(samples.n) + 0.5) / samples.n) ** 2).sum(axis=1))

    @gofdist.statistic
    def largest(samples):
        return -samples.log_sf[:, -1]

    @gofdist.statistic(invariant=False)
    def mean(samples):
        return samples.times.mean(axis=1)

    names = ["ks", "kuiper", log_cvm, largest, mean, "combined", "ebul"]
    found = gofdist.efficiency(names, "lfr", **QUICK)
    assert found["efficiency"].isna().tolist() == [True] * 6 + [False]
    assert found["reason"][:4].str.contains("not asymptotically normal").all()
    assert "follows the fitted parameters" in found["reason"][4]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"alternatives": "weibull(2)"}, "one law, and not a family"),
        ({"alternatives": "beta"}, r"beta\(theta,b\)"),
        ({"alternatives": "exponential(loc=theta)"}, "infinite"),
        ({"alternatives": "mixture(theta*exponential(scale=3), exponential)"}, "infinite"),
        ({"alternatives": "mixture(theta*gamma(2), exponential)"}, "every test has efficiency 0"),
        ({"alternatives": []}, "from 1 to 50"),
        ({"null": "exponential2"}, "no Pitman efficiencies"),
        ({"null": "weibull", "alternatives": "gamma"}, "does not suit the weibull null"),
        ({"scheme": "type1"}, "needs `observed`"),
        ({"scheme": "hybrid1", "observed": 0.5}, "not hybrid1"),
        ({"n": 10}, "from 320"),
    ],
)
def test_bad_input_is_refused(keywords, message):
    with pytest.raises(gofdist.InputError, match=message):
        gofdist.efficiency(**keywords)


def test_the_command_takes_a_plugin_and_explains_a_gap():
    Path("mine.py").write_text(
        "import gofdist\n@gofdist.statistic\n"
        "def cv(s): return s.times.std(axis=1) / s.times.mean(axis=1)"
    )
    command = "efficiency --plugin mine.py --statistic cv --statistic ad --alternative gamma"
    command += " --n 320 --replications 1000"
    own, refused = cli_rows(*command.split())
    assert float(own["efficiency"]) == pytest.approx(0.5, abs=4 * float(own["error"]))
    assert (refused["efficiency"], own["moves"]) == ("", "down")
    assert "ad has no Pitman efficiency" in cli(*command.split()).stdout
