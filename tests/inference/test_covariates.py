"""Models with covariates, as a user tests them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofdist
from benchmarks import covariates as simulated
from gofdist.core.fitting.profile.regression import Profile
from gofdist.inference.calibrate.case import Case
from tests import plain_regression as plain
from tests.support import cli, cli_rows

pytestmark = pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")

USE = {"x": -3, "arm": 1}
HALF_CHI2 = stats.chi2.ppf(0.95, 1) / 2


def fitted(units, null="weibull", **options):
    return gofdist.test(**units, null=null, **{"replications": 19} | options)


@pytest.fixture
def oven():
    rng, n = np.random.default_rng(0), 60
    table = pd.DataFrame({"temp": np.resize([60.0, 80, 100], n), "volts": np.repeat([5.0, 10], 30)})
    table["lot"] = np.resize(list("aabbb"), n)
    life = 1000 * rng.weibull(2, n) * np.exp((60 - table.temp) / 25)
    return table.assign(hours=np.minimum(life, 900), failed=1 * (life <= 900))


def tested(table, covariates="temp", **options):
    given = {"time": "hours", "status": "failed", "null": "weibull", "replications": 99} | options
    return gofdist.test(table, covariates=covariates, **given)


tested.__test__ = False


@pytest.mark.parametrize(
    ("family", "kind"),
    [
        *(("weibull", kind) for kind in plain.KINDS),
        *[("exponential", "late"), ("lognormal", "intervals"), ("loglogistic", "right")],
        *[("gamma", "intervals"), ("gamma", "truncated")],
    ],
)
def test_the_fit_is_that_of_scipy(family, kind):
    units = plain.sample(kind)
    height, shape, line = plain.maximum(family, units, units["covariates"].values())
    result = fitted(units, family, use=USE)
    assert result.log_likelihood == pytest.approx(height, abs=1e-5)
    assert result.aic == pytest.approx(2 * (3 + (family != "exponential")) - 2 * height, abs=1e-4)
    assert [each.value for each in result.coefficients.values()] == pytest.approx(
        line[1:], abs=1e-4
    )
    in_use = plain.LAWS[family](shape, np.exp(line @ [1, *USE.values()]))
    assert result.estimates["b10"].value == pytest.approx(in_use.ppf(0.1), rel=1e-3)
    assert result.law.median() == pytest.approx(in_use.median(), rel=1e-3)


@pytest.mark.parametrize(
    ("family", "kind"), [("weibull", "right"), ("lognormal", "late"), ("loglogistic", "intervals")]
)
def test_the_ratios_are_those_of_scipy(family, kind):
    units = plain.sample(kind, seed=1)
    x, arm = units["covariates"].values()
    result, base = fitted(units, family), plain.maximum(family, units, [x, arm])[0]
    shaped = plain.maximum(family, units, [x, arm], [x, arm])[0]
    curved = plain.maximum(family, units, [x, arm, x**2])[0]
    without = 2 * (base - plain.maximum(family, units, [x])[0])
    assert result.statistics["shape-lr"].value == pytest.approx(2 * (shaped - base), abs=1e-4)
    assert result.statistics["curve-lr"].value == pytest.approx(2 * (curved - base), abs=1e-4)
    assert result.effects["arm"] == pytest.approx((without, 1, stats.chi2.sf(without, 1)), rel=1e-3)


def test_a_statistic_of_times_is_that_of_the_residuals(oven):
    result = tested(oven, statistics="ad", use={"temp": 0})
    residuals = oven.hours / np.exp(result.coefficients["temp"].value * oven.temp)
    alone = gofdist.test(residuals, oven.failed, null="weibull", statistics="ad", replications=19)
    assert result.value == pytest.approx(alone.value, rel=1e-6)


def test_intervals_end_where_the_profile_has_fallen_enough():
    units = plain.sample("right")
    x, arm = units["covariates"].values()
    result = fitted(units, use=USE)
    for end in result.estimates["b10"][1:3]:

        def log_scale(shape, end=end):
            return np.log(end) - np.log(-np.log(0.9)) / shape

        apart = [x - USE["x"], arm - USE["arm"]]
        height = plain.maximum("weibull", units, apart, offset=log_scale, intercept=False)[0]
        assert result.log_likelihood - height == pytest.approx(HALF_CHI2, abs=0.01)
    for end in result.coefficients["arm"][1:3]:
        height = plain.maximum("weibull", units, [x], offset=lambda _, end=end: end * arm)[0]
        assert result.log_likelihood - height == pytest.approx(HALF_CHI2, abs=0.01)


def test_the_slow_search_finds_the_same_intervals(oven, monkeypatch):
    quick = tested(oven, use={"temp": 40}, at=500).estimates
    monkeypatch.setattr(Profile, "_end", lambda *_: np.nan)
    for name, each in tested(oven, use={"temp": 40}, at=500).estimates.items():
        assert each[:3] == pytest.approx(quick[name][:3], rel=2e-3), name


def test_a_held_shape_stays(oven):
    units = {"lower": oven.hours, "upper": np.where(oven.failed, oven.hours, np.inf)}
    squared = {key: times**2 for key, times in units.items()}
    line = plain.maximum("exponential", squared, [(oven.temp - 80) / 20])[2] / 2
    result = tested(oven, fix={"shape": 2}, use={"temp": 80})
    assert result.parameters == pytest.approx({"shape": 2, "scale": np.exp(line[0])}, rel=1e-4)
    assert result.coefficients["temp"].value == pytest.approx(line[1] / 20, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_no_result_depends_on_units_or_the_order_of_rows(oven, seed):
    rng = np.random.default_rng(seed)
    stretch, slope, shift = 10.0 ** rng.uniform(-6, 6, 3)
    other = oven.assign(hours=stretch * oven.hours, temp=slope * (oven.temp + shift))
    here, there = tested(oven), tested(other.sample(frac=1, random_state=seed))
    assert (there.p_value, there.value) == pytest.approx((here.p_value, here.value))
    assert there.coefficients["temp"].value * slope == pytest.approx(
        here.coefficients["temp"].value
    )


def test_a_narrow_law_with_vast_effects_is_fitted():
    rng = np.random.default_rng(3)
    x = np.resize([0.0, 1, 2, 3], 60)
    result = gofdist.test(rng.weibull(60, 60) * np.exp(9 * x), covariates={"x": x}, null="weibull")
    assert result.coefficients["x"].value == pytest.approx(9, abs=0.01)
    assert result.estimates["shape"].low < 60 < result.estimates["shape"].high


def test_terms_mean_what_they_say(oven):
    by_hand = oven.assign(
        a=11604.518 / (oven.temp + 273.15), b=np.log(oven.volts), c=1.0 * (oven.lot == "b")
    )
    wanted = tested(by_hand.assign(d=by_hand.b * by_hand.c), list("abcd")).coefficients
    terms = ["arrhenius(temp)", "LN( volts )", "lot", "log(volts):lot"]
    found = tested(oven, terms).coefficients
    assert list(found) == ["arrhenius(temp)", "log(volts)", "lot=b", "log(volts):lot=b"]
    assert np.array([*found.values()]) == pytest.approx(np.array([*wanted.values()]))
    for name, values in {"temp_K": oven.temp + 273.15, "temp (°F)": oven.temp * 1.8 + 32}.items():
        (own,) = tested(oven.assign(**{name: values}), f"arrhenius({name})").coefficients.values()
        assert own == pytest.approx(tested(by_hand, "a").coefficients["a"])
    assert tested(oven, "factor(temp)").effects["factor(temp)"].df == 2


def test_each_level_is_censored_as_it_was():
    rng = np.random.default_rng(1)
    x = np.repeat([0.0, 1, 2], 12)
    lives = np.sort(rng.weibull(2, (3, 12))).ravel() * np.exp(-x)
    ends = np.repeat([0.8, lives[12 + 6], np.inf], 12)
    result = fitted(
        {"data": np.minimum(lives, ends), "status": lives <= ends, "covariates": {"x": x}}
    )
    assert result.scheme == "type1+type2+complete"
    rows = result._assessment.setting.cases[0].draw(np.zeros(1, int), 0, 200).rows()
    failures = [(rows.count * rows.failed * (rows.level == i)).sum(axis=0) for i in range(3)]
    assert np.ptp(failures[0]) > 0 and (failures[1] == 7).all() and (failures[2] == 12).all()
    assert set(rows.lower[(rows.level == 0) & ~rows.failed & (rows.count > 0)]) == {0.8}


def test_units_that_are_drawn_singly_fail_as_often_as_counted_ones():
    units = plain.sample("late") | {"count": np.ones(90, int)}
    twice = units | {"count": np.full(90, 2)}
    means = []
    for each in (units, twice):
        case: Case = fitted(each)._assessment.setting.cases[0]
        rows = case.draw(np.zeros(1, int), 0, 2000).rows()
        weight = rows.count * rows.failed * case.fitted.relation.design[rows.level, 1]
        means.append(weight.sum(axis=0) / each["count"][0])
    assert stats.ttest_ind(*means, equal_var=False).pvalue > 0.001


@pytest.mark.parametrize(
    ("layout", "censoring"),
    [("stresses", "type2"), ("measured", "random"), ("stresses", "readouts")],
)
def test_the_size(layout, censoring):
    def draw(rng):
        return simulated.sample(simulated.LAWS["weibull"], layout, censoring, 52, rng)

    rng, samples = np.random.default_rng(5), 120
    p_values = [fitted(draw(rng), seed=seed).p_value for seed in range(samples)]
    assert abs(np.mean(p_values) - 0.525) < 3.5 * np.sqrt(1 / 12 / samples)


@pytest.mark.parametrize(
    ("truth", "assumption"),
    [
        ("a weak tenth", "the family"),
        ("ln shape - 0.35x", "the common shape"),
        ("a square term", "the form of the relation"),
    ],
)
def test_the_verdict_names_the_assumption_that_fails(truth, assumption):
    rng = np.random.default_rng(2)
    x = np.resize([-1.5, -0.5, 0.5, 1.5], 240)
    lives = np.exp(simulated.truths(0.24)[truth](rng, x) - 0.6 * x)
    result = gofdist.test(lives, covariates={"x": x}, null="weibull", replications=999)
    assert result.rejected
    assert f"against {assumption}" in result.conclusion


def test_the_conclusion_says_what_the_design_cannot_show(oven):
    text = tested(oven, ["temp", "volts"], use={"temp": 40, "volts": 7}).conclusion
    assert "form of the relation cannot be checked for volts" in text
    assert "temp = 40 is outside the 60 to 100" in text and "volts = 7 is outside" not in text
    assert "life depends on temp (p < 0.0001)" in text
    assert "do not show that life depends on volts" in text
    two = tested(oven[oven.temp < 100], use={"temp": 70})
    assert "curve-lr" not in two.statistics and "extrapolated" not in two.conclusion
    assert not two.estimates["median"].beyond_data
    idle = oven.assign(failed=oven.failed * (oven.temp > 60))
    assert "No unit failed at temp = 60" in tested(idle).conclusion
    tied = oven.assign(volts=oven.temp / 10 + np.resize([0, 0.5], 60))
    corner = tested(tied, ["temp", "volts"], use={"temp": 60, "volts": 10})
    assert "no units ran near that combination" in corner.conclusion
    assert corner.estimates["median"].beyond_data


def test_the_conclusion_says_when_degrees_are_assumed(oven):
    kelvins = oven.assign(temp=oven.temp + 273.15, temp_K=oven.temp + 273.15)
    assert "assumes that temp is in °C" in tested(kelvins, "arrhenius(temp)").conclusion
    assert "in °C" not in tested(kelvins, "arrhenius(temp_K)").conclusion


def test_a_missing_product_is_not_laid_to_the_family_alone():
    a, b = np.resize([0.0, 0, 1, 1], 400), np.resize([0.0, 1], 400)
    lives = np.random.default_rng(0).weibull(3, 400) * np.exp(2 * a * b - a - b)
    text = fitted({"data": lives, "covariates": {"a": a, "b": b}}, replications=199).conclusion
    assert "against the family" in text and "A term that is missing" in text


def test_lives_need_the_conditions_of_use(oven):
    result = tested(oven)
    assert "b10" not in result.estimates and "give the conditions" in repr(result)
    with pytest.raises(gofdist.InputError, match="give theirs with"):
        result.quantile(0.1)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (
            {"k": lambda t: 2 * t.temp + 1},
            {"covariates": ["temp", "volts", "k"]},
            "k follows from temp,",
        ),
        ({"k": 1.0}, {"covariates": "k"}, "the same for every unit"),
        (
            {"temp": lambda t: t.temp.where(t.index != 4)},
            {},
            "row 5: the value in column 'temp' is missing",
        ),
        (
            {"failed": lambda t: t.failed * (t.lot == "b")},
            {"covariates": "lot"},
            "no unit failed at lot = a",
        ),
        ({"failed": lambda t: t.failed * (t.temp == 100)}, {}, "except at temp = 100"),
        ({"hours": lambda t: np.exp(t.temp / 20), "failed": 1}, {}, "has no maximum"),
        ({"k": range(60)}, {"covariates": "factor(k)"}, "59 coefficients"),
        ({"failed": lambda t: 1 * t.index.isin([0, 1, 2])}, {}, "Use fewer terms"),
        ({"volts": lambda t: t.volts - 5}, {"covariates": "log(volts)"}, "needs values above 0"),
        ({}, {"covariates": "log(lot)"}, "needs numbers"),
        ({}, {"covariates": "sqrt(temp)"}, "cannot read the term"),
        ({}, {"covariates": "__import__('os')"}, "there is no column"),
        ({}, {"covariates": ["temp", "volts"], "use": {"temp": 40}}, "lacks volts"),
        ({}, {"covariates": "lot", "use": {"lot": "c"}}, "values that were run, a, b"),
        ({}, {"use": {"temp": -4e7}}, "check its units"),
        ({}, {"covariates": None, "use": {"temp": 40}}, "name them with"),
        ({}, {"estimator": "mps"}, "maximum likelihood"),
        ({}, {"null": "exponentiated-gamma"}, "no one scale"),
        ({}, {"covariates": "volts", "statistics": "curve-lr"}, "enough values to show a curve"),
        ({}, {"covariates": None, "statistics": "shape-lr"}, "a model with covariates"),
    ],
)
def test_refusals_name_the_cause(oven, change, options, message):
    with pytest.raises(gofdist.InputError, match=message):
        tested(oven.assign(**change), **options)


def test_pooled_levels_are_pointed_out_and_chance_ones_are_not(oven):
    text = tested(oven, None).conclusion
    assert "differ plainly with temp: they are shorter at 100 than at 60" in text
    assert "differ plainly" not in tested(oven.drop(columns="temp"), None).conclusion
    # A column that only restates the status divides nothing.
    found = oven.drop(columns="temp").assign(lot=np.where(oven.failed, "x", "y"))
    assert "differ plainly" not in tested(found, None).conclusion


def test_the_command_gives_tables_plots_and_columns(oven):
    oven.to_csv("oven.csv", index=False)
    model = ["test", "oven.csv", "--covariate", "arrhenius(temp)", "--covariate", "lot"]
    model += ["--use", "temp=40", "--use", "lot=A", "--replications", 99]
    row = cli_rows(*model, "--null", "weibull")[0]
    energy = float(row["coef_arrhenius(temp)"])
    assert float(row["coef_arrhenius(temp)_low"]) < energy < float(row["coef_arrhenius(temp)_high"])
    factor = np.exp(energy * 11604.518 * (1 / 313.15 - 1 / 373.15))
    assert float(row["acceleration_at_temp=100_lot=a"]) == pytest.approx(factor)
    assert "b10" in row["beyond_data"]
    ranked = ["--null", "lognormal", "--null", "weibull", "--plot", "fit.svg", "-o", "fit.html"]
    text = " ".join(cli(*model, *ranked).stdout.split())
    assert "weibull has the lowest AIC" in text and "Life at temp = 40, lot = a" in text
    assert "acceleration" in Path("fit.html").read_text()
    drawn = Path("fit.svg").read_text()
    assert all(
        title in drawn for title in ("Each level, with the fit", "Life, with 95%", "Residuals")
    )


def test_a_vast_sample_keeps_its_rare_group_when_thinned():
    rng, n = np.random.default_rng(4), 24_000
    covariates = {"x": rng.normal(size=n), "rare": 1.0 * (np.arange(n) < 6)}
    lives = rng.weibull(1.5, n) * np.exp(0.3 * covariates["x"])
    result = gofdist.test(lives, covariates=covariates, null="weibull", replications=39)
    assert result.method == "thinned bootstrap"
    assert result.statistics["combined"].replications == 39
