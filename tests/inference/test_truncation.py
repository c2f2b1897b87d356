"""Lists that hold only the units that failed by some time."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks.covariates import truncated_list
from tests import plain_regression as plain
from tests.support import cli

pytestmark = pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")

TRUTH = stats.weibull_min(1.7, scale=100)


def claims(seed=0, n=120, law=TRUTH, reach=4):
    return truncated_list(law, n, reach, np.random.default_rng(seed))


@pytest.mark.parametrize("family", plain.LAWS)
@pytest.mark.parametrize("kind", ["alone", "late", "mixed"])
def test_the_fit_is_that_of_scipy(family, kind):
    times, until = claims(reach=6).values()
    units = {"lower": times, "upper": times, "truncated_at": until}
    if kind == "late":
        units["entry"] = times * np.resize([0, 0.1, 0.3], len(times))
    if kind == "mixed":  # some have only bounds, and some were listed whether or not they failed
        lower = np.where(np.arange(120) < 30, 0.8 * times, times)
        units |= {"lower": lower, "upper": np.where(np.arange(120) < 10, np.inf, times)}
        units["truncated_at"] = np.where(np.arange(120) < 20, np.inf, until)
    height, _, line = plain.maximum(family, units)
    result = gofdist.test(**units, null=family, replications=19)
    assert "right-truncated" in result.scheme
    assert result.log_likelihood == pytest.approx(height, abs=1e-5)
    assert result.parameters["scale"] == pytest.approx(np.exp(line[0]), rel=1e-3)


def test_each_unit_is_resampled_within_its_own_window():
    units = claims()
    result = gofdist.test(**units, null="weibull", replications=19)
    rows = result._assessment.setting.cases[0].draw(np.zeros(1, int), 0, 100).rows()
    assert (np.sort(units["truncated_at"]) == np.sort(rows.until, axis=0).T).all()
    shares = result.law.cdf(rows.upper) / result.law.cdf(rows.until)
    assert stats.kstest(shares.ravel(), "uniform").pvalue > 0.001


def test_the_size_and_the_power():
    def p_values(law, count):
        options = {"null": "weibull", "replications": 19}
        return [gofdist.test(**claims(i, law=law), **options, seed=i).p_value for i in range(count)]

    assert abs(np.mean(p_values(TRUTH, 100)) - 0.525) < 3.5 * np.sqrt(1 / 12 / 100)
    assert np.mean(p_values(stats.lognorm(0.6), 30)) < 0.525 - 3.5 * np.sqrt(1 / 12 / 30)


def test_a_list_that_cannot_fix_the_scale_says_so():
    shares = (np.arange(40) + 0.5) / 40
    rising = 100 * shares**0.3 * (1 - (1 - shares) ** 4 / 3)
    with pytest.raises(gofdist.InputError, match="cannot fix the scale"):
        gofdist.test(rising, truncated_at=100, null="weibull")
    held = gofdist.test(rising, truncated_at=100, null="weibull", fix={"scale": 300})
    assert held.parameters["scale"] == 300
    few = gofdist.test(
        [3, 8, 14, 19, 26, 33, 41, 55], truncated_at=60, null="weibull", replications=99
    )
    assert few.estimates["scale"].high == np.inf
    assert "do not fix the scale" in few.conclusion


def test_the_command_marks_every_life_and_draws_the_list():
    rows = (
        f"{np.ceil(time)},{np.ceil(until)}\n"
        for time, until in zip(*claims().values(), strict=True)
    )
    Path("claims.csv").write_text("days,limit\n" + "".join(rows))
    given = ["--time", "days", "--truncated-at", "limit", "--resolution", 1, "--rounded", "up"]
    run = cli(
        "test", "claims.csv", *given, "--null", "weibull", "--replications", 99, "--plot", "a.svg"
    )
    text = " ".join(run.stdout.split())
    assert "not rejected" in text and text.count(", beyond the data") == 3
    assert "unlisted" in Path("a.svg").read_text()
