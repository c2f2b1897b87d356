"""Decorated functions that stand where names belong."""

import threading
from functools import partial

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.analysis.membership import satisfies_null
from gofdist.plugins.loading import Plugin, declarations, read_plugins
from gofdist.study.files import spec_with_plugins
from tests.support import SMALL_SPEC, simulate

TIMES = 1e4 * np.random.default_rng(1).weibull(2.5, 30)
QUICK = {"replications": 99}
COMPLETE = {"scheme": "complete", "observed": None, "n": 12, "replications": 500}


@gofdist.statistic(schemes="complete")
def distance(samples, power=2.0):
    middles = (np.arange(samples.n) + 0.5) / samples.n
    return (abs(samples.cdf - middles) ** power).sum(axis=1) + 1 / (12 * samples.n)


@gofdist.law(scale=False)
def wear(times, rate=1.0, power=2.0):
    return -rate * times**power


@gofdist.law
def shapeless(times, k):
    return -(times**k)


def study(store="s.zarr", plugins=(), **changes):
    keys = {k: v for k, v in (SMALL_SPEC | COMPLETE | changes).items() if v is not None}
    spec, loaded = spec_with_plugins(keys, plugins)
    return simulate(store, loaded, **spec.model_dump())


@pytest.mark.parametrize("given", [distance, [distance], "distance", "Distance(power=2)"])
def test_a_function_or_its_name_is_tested(given):
    result = gofdist.test(TIMES, statistics=given, **QUICK)
    expected = stats.cramervonmises(TIMES, stats.expon(scale=TIMES.mean()).cdf).statistic
    assert (result.statistic, result.value) == ("distance", pytest.approx(expected))


def test_functions_stand_in_every_list_of_a_spec():
    laws = [wear, partial(wear, power=3), partial(shapeless, k=2, scale=5), "shapeless(1:2:1)"]
    found = study(statistics=["cvm", distance, partial(distance, power=1)], alternatives=laws)
    values = found.values()
    assert list(values["statistic"].values) == ["cvm", "distance", "distance(power=1)"]
    assert list(values["dist"].values[1:4]) == ["wear(1,2)", "wear(1,3)", "shapeless(2,scale=5)"]
    np.testing.assert_allclose(values.sel(statistic="distance"), values.sel(statistic="cvm"), 1e-6)


def test_a_study_keeps_the_variables_as_they_were_when_it_began():
    weight = [1.0]
    own = gofdist.statistic(name="own")(lambda samples: weight[0] * samples.cdf[:, 0])
    before = read_plugins([own])
    weight[0] = 2.0
    first, second = (
        study(store, plugins, statistics="own").values(dist="null")
        for store, plugins in (("a", before), ("b", [own]))
    )
    np.testing.assert_allclose(2 * first, second)


def test_a_law_without_a_scale_is_fitted_in_any_unit_of_time():
    weibull = gofdist.test(TIMES, null="weibull", statistics="ad", **QUICK)
    own = gofdist.test(TIMES, null=wear, statistics="ad", **QUICK)
    shape, _, scale = stats.weibull_min.fit(TIMES, floc=0)
    assert own.parameters == pytest.approx({"rate": scale**-shape, "power": shape}, rel=1e-3)
    assert (own.aic, own.p_value) == pytest.approx((weibull.aic, weibull.p_value))


def test_tables_say_what_a_plugins_null_fits():
    keys = {"statistics": "ad", "alternatives": None, "replications": 50}
    study("a", null=wear, **keys)
    study("b", null="shapeless(2)", **keys)
    for store, fitted in (("a", "rate and power"), ("b", "k and scale")):
        assert f"null (fitting {fitted})" in str(gofdist.open(store).tabulate("moments"))


def test_a_law_without_a_scale_is_refused_where_its_likelihood_has_no_maximum():
    @gofdist.law(scale=False)
    def pareto2(times, a=1.0, b=1.0):
        return -a * np.log1p(times / b)

    with pytest.raises(gofdist.InputError, match="no maximum"):
        gofdist.test(TIMES, null=pareto2, **QUICK)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"plugins": [np.e]}, "is no plugin"),
        ({"statistics": [lambda samples: 0]}, "not marked @gofdist.statistic"),
        ({"alternatives": [distance]}, "not marked @gofdist.law"),
        ({"alternatives": [shapeless]}, "needs its k"),
        ({"alternatives": [partial(shapeless, 2)]}, "by name"),
        ({"statistics": "absent"}, "unknown statistic"),
    ],
)
def test_what_cannot_stand_there_is_refused(keys, message):
    with pytest.raises(gofdist.InputError, match=message):
        study(**keys)


@pytest.mark.parametrize(
    ("held", "message"),
    [(threading.Lock(), "cannot be sent"), (np.ones(10**6), "limited to 1 MiB")],
)
def test_what_cannot_travel_is_refused_in_a_study_but_serves_in_a_test(held, message):
    own = gofdist.statistic(name="own")(lambda samples: samples.cdf[:, 0] * (held is not None))
    assert gofdist.test(TIMES, statistics=own, **QUICK).statistic == "own"
    with pytest.raises(gofdist.InputError, match=message):
        study(statistics=own)


def test_bytecode_of_another_python_is_not_run():
    (sent,) = read_plugins([distance])
    with pytest.raises(gofdist.InputError, match=r"sent from Python 2\.7"):
        declarations([Plugin(sent.label, "Python 2.7", sent.sources)])


def test_a_plugin_keeps_a_name_that_has_since_become_a_built_ins():
    @gofdist.law(name="lindley")
    def own(times, k):
        return -(times**k)

    keys = {"null": "lindley(2)", "fit": False, "statistics": "ad", "alternatives": None}
    found = study("a", [own], **keys | {"null": "weibull(2)", "alternatives": "lindley(2)"})
    power = found.power(alpha=0.1, dist="lindley(2)").compute()
    assert power["power"].item() == pytest.approx(0.1, abs=4 * power["se"].item())
    found = study("b", [own], **keys)
    assert not found.design.fitted
    assert not satisfies_null(found.design, "lindley(2)")
    with pytest.raises(gofdist.InputError, match="lindley comes from a plugin"):
        simulate("b", **COMPLETE | keys)
    simulate("c", **COMPLETE | keys)
    with pytest.raises(gofdist.InputError, match="is the built-in one here"):
        study("c", [own], **keys)
