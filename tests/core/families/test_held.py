"""Nulls that hold some parameters and fit the rest."""

import itertools

import numpy as np
import pytest

import gofdist
from gofdist.analysis.membership import satisfies_null
from gofdist.core.asymptotics import limit_law
from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.progressive import Progressive
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.families import FAMILIES, Null, parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows
from gofdist.core.statistics import evaluate, parse_statistic
from gofdist.errors import GofdistWarning, InputError
from gofdist.inference.calibrate.dependence import dependence
from gofdist.store.formats import fits_format_1
from gofdist.study.validation import load_design
from tests import plain_families
from tests import plain_rows as plain
from tests.support import simulate

AD = parse_statistic("ad")


@pytest.mark.parametrize("name", ["weibull", "lognormal", "loglogistic", "gamma", "normal"])
@pytest.mark.parametrize("at", [0, 1])
def test_the_free_parameter_maximises_a_plain_likelihood(name, at):
    rows, family = plain.any_rows(np.random.default_rng(at)), FAMILIES[name]
    null = Null.of(family).holding({family.parameter_names[at]: 1.3})
    found = Fitted(RowBatch.of(int(rows[3].sum()), Rows(*rows)), null).parameters[:, 0]

    def height(free):
        return plain.log_likelihood(name, np.insert(np.exp(free), at, 1.3), rows)

    assert found[at] == 1.3
    assert found[1 - at] == pytest.approx(np.exp(plain.maximum(height, [0.0])[0][0]), rel=1e-5)


def test_a_weibull_of_known_shape_is_the_exponential_of_a_power():
    times = 50 * np.random.default_rng(1).weibull(2.5, 30)
    held = gofdist.test(times, null="weibull", fix={"shape": 2.5})
    power = gofdist.test(times**2.5)
    assert held.parameters["scale"] ** 2.5 == pytest.approx(np.mean(times**2.5))
    assert (held.method, held.value) == ("exact", pytest.approx(power.value))
    assert held.p_value == pytest.approx(power.p_value, abs=6 * power.se)
    assert held.aic == pytest.approx(2 - 2 * held.log_likelihood)


@pytest.mark.parametrize(
    ("text", "fix", "point"),
    # 5% points of A² (Stephens 1986): exponential; normal of known variance, and of known mean.
    [("weibull(3)", "shape", 1.321), ("normal", "scale", 1.087), ("normal", "loc", 2.308)],
)
def test_limit_laws_allow_only_for_the_free_parameters(text, fix, point):
    limit = limit_law(AD, parse_null(text, fix=[fix]), Complete, 1.0)
    assert limit.critical_values(0.05)[1] == pytest.approx(point, abs=0.002)


def test_holding_every_parameter_states_the_law():
    null = Null.of(FAMILIES["weibull"]).holding({"shape": 2}).holding({"scale": 3})
    assert null == parse_null("weibull(2, scale=3)", fit=False)
    assert Fitted(TypeII(3, 2).draw(null.law, np.random.default_rng(0), 1), null).law.scale == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fix": "shape"}, "NAME=VALUE"),
        ({"fix": "shap=2"}, "Did you mean 'shape'"),
        ({"fix": {"shape": -1}}, "must be above 0"),
        ({"fix": {"shape": np.nan}}, "finite"),
        ({"fix": ["shape=1", "Shape=2"]}, "twice"),
        ({"fix": "shape=2", "null": "all"}, "in place of all"),
        ({"fix": "shape=2", "null": "weibull(2, scale=1)"}, "nothing to fit"),
    ],
)
def test_a_bad_fix_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test([1, 2, 3, 4.5], **{"null": "weibull"} | options)


MEMBERS = plain_families.MEMBERS | {
    "exponential": (2.0,),
    "exponentiated-gamma": (2.0,),
    **dict.fromkeys(("weibull", "lognormal", "loglogistic", "gamma", "normal"), (1.4, 2.0)),
}
FACTORS = [1.6, 1.25, 1.1, 1.4, 1.2]


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_test_is_called_exact_just_where_the_free_parameters_cannot_move_its_statistic(family):
    """The same uniforms make samples from two members that differ in every free parameter."""
    names, plan = family.parameter_names, Progressive(60, (0,) * 19 + (40,))
    first = np.array(MEMBERS[family.name])
    for count in range(len(names)):
        for fixed in itertools.combinations(names, count):
            null = Null(family, family.law(first), True, fixed)
            second = np.where(np.isin(names, fixed), first, first * FACTORS[: len(names)])
            draws = (
                plan.draw(family.law(p), np.random.default_rng(1), 20) for p in (first, second)
            )
            values = [evaluate([AD], Fitted(batch, null))[0] for batch in draws]
            exact = dependence(AD, null, Progressive) == "nothing"
            assert np.allclose(*values, rtol=1e-4) == exact, fixed


def test_a_study_holds_the_values_of_its_null_and_serves_only_that_test():
    alternatives = ["weibull(2,scale=5)", "weibull(3)"]
    keys = {"scheme": "complete", "observed": None, "n": 12, "statistics": "ad", "estimates": True}
    results = simulate("held", null="weibull(2)", fix="shape", alternatives=alternatives, **keys)
    power = results.power(0.05).compute().squeeze()
    size = power.sel(dist=alternatives[0])
    assert float(size["power"]) == pytest.approx(0.05, abs=4 * float(size["se"]))
    assert float(power["power"].sel(dist=alternatives[1])) > 0.15
    assert [satisfies_null(results.design, dist) for dist in alternatives] == [True, False]
    assert (results.store.format, results.design.parameters) == (2, ("scale",))
    times, location = np.arange(1.0, 13), results.store.location
    stored = {"null": "weibull", "statistics": "ad", "store": str(location), "replications": 99}
    assert gofdist.test(times, fix="shape=2", **stored).method == "exact, stored"
    for fix in (None, "scale=1"):
        with pytest.warns(GofdistWarning, match="holds no exact null law"):
            gofdist.test(times, fix=fix, **stored)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"null": "weibull", "fix": "shape"}, r"as in weibull\(2\)"),
        ({"null": "weibull(2)", "fix": "shape=2"}, "takes names"),
        ({"null": "weibull(2)", "fix": ["shape", "scale"]}, "fit = false"),
        ({"null": "weibull(2)", "fix": "shape", "fit": False}, "not fitted"),
        ({"null": "weibull-cure(2, 0.5)", "scheme": "type1", "observed": 0.6}, "below 0.5"),
        ({"null": "weibull-cure(2, 0.5)", "scheme": "random", "observed": 0.3}, "add censoring"),
        ({"alternatives": "weibull-cure(2, 0.5)"}, "must stop sooner"),
    ],
)
def test_a_study_that_could_not_run_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_design({"scheme": "complete", "n": 10, "statistics": "ad"} | keys)


@pytest.mark.parametrize(
    ("keys", "first"),
    [
        ({"null": "gumbel"}, False),
        ({"null": "fisk(2)"}, False),
        ({"alternatives": "weibull3(2, threshold=1)"}, False),
        ({"alternatives": ["gompertz(2)", "gumbel_r"], "null": "normal"}, True),
    ],
)
def test_a_store_keeps_the_first_format_only_if_the_first_release_knows_its_laws(keys, first):
    design = load_design({"scheme": "complete", "n": 10, "statistics": "ad"} | keys)
    assert fits_format_1(design) == first


@pytest.mark.parametrize("text", ["exponential2", "weibull3(3)", "weibull-cure(2,0.8)", "fisk(2)"])
def test_an_irregular_fit_has_no_limit_law(text):
    with pytest.raises(InputError, match=text.partition("(")[0]):
        limit_law(AD, parse_null(text), TypeII, 0.5)


@pytest.mark.parametrize(
    ("text", "fix", "same"),
    [
        ("smallest-extreme", [], "weibull"),
        ("logistic", [], "loglogistic"),
        ("weibull3(2, threshold=4)", ["threshold"], "weibull"),
        ("generalised-gamma(0.5, 0)", ["q"], "lognormal"),
        ("gompertz(0.3)", ["scale"], "exponential"),
    ],
)
def test_families_that_are_one_on_another_clock_share_a_limit_law(text, fix, same):
    found, expected = (
        limit_law(AD, null, TypeII, 0.7).critical_values(0.05)[1]
        for null in (parse_null(text, fix=fix), parse_null(same))
    )
    assert found == pytest.approx(expected, rel=1e-4)
