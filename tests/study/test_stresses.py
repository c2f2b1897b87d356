"""Studies of test plans with stress levels, and of truncated lists."""

import tomllib

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.report.studies.description import spec_as_toml
from gofdist.study.settings import law_of, null_of, plan_of
from gofdist.study.stresses import SCHEMES
from gofdist.study.validation import load_design
from tests.support import cli_rows, simulate

PLAN = {
    "null": "lognormal(0.5, scale=1000)",
    "covariates": ["log(volts)"],
    "levels": {"volts": [10, 20, 40]},
    "shares": [3, 2, 1],
    "coefficients": [-2],
    "use": {"volts": 5},
    "scheme": "complete",
    "observed": None,
    "n": 60,
    "statistics": ["combined"],
    "alternatives": [],
}
X = np.log(np.repeat([10, 20, 40], [30, 20, 10]))
Z = (X - X.mean()) / X.std()


def design(**changes):
    return load_design({key: value for key, value in (PLAN | changes).items() if value is not None})


def drawn(spec, dist=None, size=2000):
    law = law_of(spec, dist, 60) if dist else null_of(spec).law
    plan = plan_of(spec, 60, (spec.observed or [1])[0], (spec.removals or [None])[0], law, ())
    return plan.draw(law, np.random.default_rng(0), size).rows()


@pytest.mark.parametrize(
    ("dist", "shift", "sigma"),
    [
        (None, 0, 0.5),
        ("lognormal(0.2, scale=2000)", np.log(2), 0.2),
        ("shape-slope(0.3)", 0, 0.5 * np.exp(0.3 * Z)),
        ("square-term(0.4)", 0.4 * Z**2, 0.5),
    ],
)
def test_each_level_has_its_share_and_its_law(dist, shift, sigma):
    rows = drawn(design().spec, dist)
    assert np.bincount(rows.level[:, 0]).tolist() == [30, 20, 10]
    errors = (np.log(rows.upper).T - np.log(1000) + 2 * (X - np.log(5)) - shift) / sigma
    for level in range(3):
        assert stats.kstest(errors[:, rows.level[:, 0] == level].ravel(), "norm").pvalue > 0.001


@pytest.mark.parametrize(
    "scheme", sorted(set(SCHEMES) - {"complete", "right-truncated", "late-entry"})
)
def test_observed_is_the_share_over_all_levels(scheme):
    more = {"removals": "even"} if scheme == "progressive" else {}
    rows = drawn(design(scheme=scheme, observed=0.6, **more).spec)
    seen = rows.exact if scheme == "detection-limit" else rows.failed
    shares = (rows.count * seen).sum(axis=0) / 60
    assert shares.mean() == pytest.approx(0.6, abs=4 * shares.std() / np.sqrt(2000) + 1e-9)


def test_estimates_have_the_errors_of_least_squares():
    results = simulate("store", **PLAN, estimates=True, replications=4096, nested_replications=8)
    found = results.estimates().compute().squeeze()
    spread = ((X - X.mean()) ** 2).sum()
    slope, life = found.sel(parameter="coef_log(volts)"), found.sel(parameter="log_b10")
    assert slope["true"] == -2 and abs(slope["bias"]) < 4 * slope["bias_se"]
    assert abs(slope["sd"] - 0.5 / np.sqrt(spread)) < 4 * slope["sd_se"]
    z = stats.norm.ppf(0.1)
    variance = 1 / 60 + (np.log(5) - X.mean()) ** 2 / spread + z**2 * stats.chi(58).var() / 60
    assert life["true"] == pytest.approx(np.log(1000) + 0.5 * z)
    assert abs(life["sd"] - 0.5 * np.sqrt(variance)) < 4 * life["sd_se"]


def test_no_result_without_covariates_is_taken_from_a_study_with_them():
    keys = {"statistics": ["ad"], "replications": 4096}
    results = simulate("store", **PLAN | keys)
    assert "with covariates" in results.converge()["no_limit"].item()
    with pytest.warns(gofdist.GofdistWarning, match="holds no exact null law"):
        gofdist.test(
            np.exp(Z + np.arange(60) / 60), null="lognormal", statistics="ad", store="store"
        )


def test_the_power_of_the_curve_is_that_of_the_f_test():
    keys = {"statistics": ["curve-lr"], "alternatives": ["square-term(0.17)"], "resamples": 199}
    results = simulate("store", **PLAN | keys, replications=4096, nested_replications=150)
    found = results.power(0.05).compute().squeeze()
    bend = 0.17 * (Z**2 - np.polyval(np.polyfit(Z, Z**2, 1), Z))
    power = stats.ncf.sf(stats.f.isf(0.05, 1, 57), 1, 57, (bend**2).sum() / 0.25)
    for dist, wanted in (("null", 0.05), ("square-term(0.17)", power)):
        assert abs(found["power"].sel(dist=dist) - wanted) < 4 * np.sqrt(
            wanted * (1 - wanted) / 150
        )


def test_plan_takes_a_spec_and_a_report_can_give_it_back(tmp_path):
    own = design(alternatives=["square-term(2)"], resamples=99, nested_replications=16)
    text = spec_as_toml(own)
    assert load_design(tomllib.loads(text)).spec == own.spec
    (tmp_path / "plan.toml").write_text(text)
    (row,) = cli_rows("plan", "plan.toml", "--max-n", 32)
    # Four coefficients need five units, and so sharp a bend shows in very few more.
    assert row["dist"] == "square-term(2)" and 5 <= int(row["n"]) <= 12


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"covariates": None}, "levels needs covariates"),
        ({"use": None}, "covariates need use"),
        ({"levels": {"amps": [1, 2, 3]}}, "levels lacks volts"),
        ({"levels": {"volts": [10, 10, 40]}}, "the same conditions"),
        ({"levels": {"volts": [10, "a", 40]}}, "all numbers or all words"),
        ({"levels": {"volts": [10, np.nan, 40]}}, "finite numbers"),
        ({"shares": [1, 2]}, "one entry for each level"),
        ({"coefficients": []}, "one number for each of: log"),
        ({"coefficients": [-2000]}, "check their units"),
        ({"shares": [1000, 1, 1]}, "leaves no unit at volts = 20"),
        ({"scheme": "hybrid1", "observed": 0.5, "r": 20}, "do not apply to hybrid1"),
        ({"alternatives": ["square-term(1, 2)"]}, "at most one number"),
        ({"fit": False}, "a scale that is fitted"),
        ({"levels": {"volts": [10, 20]}, "shares": None, "statistics": "curve-lr"}, "show a curve"),
    ],
)
def test_a_faulty_plan_is_refused(changes, message):
    with pytest.raises(gofdist.InputError, match=message):
        design(**changes)


def test_a_truncated_list_holds_units_that_failed_in_time():
    keys = {"null": "weibull(2)", "scheme": "right-truncated", "n": 60, "statistics": "combined"}
    rows = drawn(load_design(keys | {"observed": 0.5}).spec, size=200)
    law, longest = stats.weibull_min(2), rows.until.max()
    assert law.expect(lambda t: 1 - t / longest, ub=longest) == pytest.approx(0.5, abs=0.002)
    shares = law.cdf(rows.upper) / law.cdf(rows.until)
    assert stats.kstest(shares.ravel(), "uniform").pvalue > 0.001
