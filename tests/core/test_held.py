"""Nulls that hold some parameters and fit the rest."""

import numpy as np
import pytest

import gofdist
from gofdist.core.asymptotics import limit_law
from gofdist.core.families import FAMILIES, Null, parse_null
from gofdist.core.fitted import Fitted
from gofdist.core.rows import RowBatch
from gofdist.core.schemes import Complete, TypeII
from gofdist.core.statistics import parse_statistic
from gofdist.errors import InputError
from tests import plain_rows as plain

AD = parse_statistic("ad")


@pytest.mark.parametrize("name", ["weibull", "lognormal", "loglogistic", "gamma", "normal"])
@pytest.mark.parametrize("at", [0, 1])
def test_the_free_parameter_maximises_a_plain_likelihood(name, at):
    rows, family = plain.any_rows(np.random.default_rng(at)), FAMILIES[name]
    null = Null.of(family).holding({family.parameter_names[at]: 1.3})
    found = Fitted(RowBatch.of(int(rows[3].sum()), *rows), null).parameters[:, 0]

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
