"""The default test holds its size for every family under every scheme. So does every statistic
of the oldest families in a life test, on samples that scipy draws at another scale."""

import numpy as np
import pytest

from gofdist.core.designs.registry import LIFE_TESTS, STUDY_SCHEMES
from gofdist.core.families import FAMILIES, Null
from gofdist.core.statistics.declaration import built_ins
from gofdist.study.simulation import Simulator
from gofdist.study.validation import load_design
from tests.support import simulate

pytestmark = pytest.mark.filterwarnings("ignore:Warp speed only", "ignore:.* on the spacings")

ALPHA = 0.1
# By scipy's names, so that scipy draws them. The exponentiated gamma has no scale, only a shape.
OTHER_MEMBER = {
    "exponential": "expon(scale=37)",
    "weibull": "weibull_min(2.5,scale=37)",
    "lognormal": "lognorm(0.4,scale=37)",
    "loglogistic": "fisk(3,scale=37)",
    "gamma": "chi2(4,scale=37)",
    "normal": "norm(loc=-5,scale=37)",
    "exponentiated-gamma": "exponentiated-gamma(2.5)",
}
PLAN = {
    "complete": {"observed": None},
    "progressive": {"removals": "even"},
    "hybrid1": {"r": 30},
    "hybrid2": {"r": 26},
    "type2-double": {"hidden": 3},
    "progressive-hybrid": {"r": 30, "removals": "even"},
    "adaptive-progressive": {"r": 30, "removals": "even"},
}
# Their null laws move so fast with F(T) that a bootstrap is conservative; tb is nearly always 0.
# So is that of Greenwood's Kaplan–Meier form, as docs/evidence/atlas.md says.
CONSERVATIVE = ["t1", "t2", "t3", "tp", "tb", "greenwood(of=times)"]
BOOTSTRAP_BIAS = 0.02
ERRORS = 4.5
"""Of some 2,000 sizes, chance would put one beyond four standard errors once in eight seeds."""


@pytest.mark.parametrize("scheme", LIFE_TESTS.values(), ids=LIFE_TESTS)
@pytest.mark.parametrize("family", [FAMILIES[name] for name in OTHER_MEMBER], ids=OTHER_MEMBER)
def test_the_size_of_every_statistic(family, scheme):
    null = Null.of(family)
    # A generalised gamma's fit is too dear for so many, and lr has tests of its own.
    suited = [s.name for s in built_ins() if not s.declaration.unsuited(null, scheme)]
    suited = [name for name in suited if not name.startswith("lr(")]
    results = simulate(
        "store",
        null="gamma(2)" if family.shape_matters else family.name,
        scheme=scheme.name,
        n=40,
        statistics=suited,
        alternatives=OTHER_MEMBER[family.name],
        cut="own" if scheme.observed_is in ("time", "chance") else "null",
        replications=4096,
        calibration="warp",  # nested has tests of its own, and is too dear for so many
        **{"observed": 0.7} | PLAN.get(scheme.name, {}),
    )
    for calibration in ("oracle", "plugin"):
        rates = results.power(ALPHA, calibration, dist=OTHER_MEMBER[family.name]).compute()
        misses = {}
        for name in suited:
            rate = rates.sel(statistic=name).squeeze()
            exact = rate["calibration"] in ("exact", "oracle")
            allowed = ERRORS * rate["se"] + (0 if exact else BOOTSTRAP_BIAS)
            assert rate["undefined"] == 0
            least = 0 if name == "tb" or (name in CONSERVATIVE and not exact) else ALPHA
            if name == "chi-square" and exact:
                # Counts tie, and a test rejects only beyond its critical value.
                values = results.values(dist="null", statistic=name).values.ravel()
                least = np.mean(values > np.quantile(values, 1 - ALPHA))
            if not least - allowed <= rate["power"] <= ALPHA + allowed:
                misses[name] = float(rate["power"])
        assert misses == {}, calibration
        if np.all(rates["calibration"] == "exact"):
            break


MEMBERS = {
    "gamma": "gamma(2)",
    "normal": "normal(5, 1)",
    "logistic": "logistic(8, 0.5)",
    "gumbel": "gumbel(5, 1)",
    "smallest-extreme": "smallest-extreme(8, 1)",
    "exponential2": "exponential2(threshold=0.2)",
    "weibull3": "weibull3(1.8, threshold=0.2)",
    "generalised-gamma": "generalised-gamma(0.6, 0.5)",
    "gompertz": "gompertz(0.4)",
    "inverse-gaussian": "inverse-gaussian(2)",
    "birnbaum-saunders": "birnbaum-saunders(0.6)",
    "weibull-cure": "weibull-cure(1.5, 0.9)",
    "lognormal3": "lognormal3(0.6, threshold=0.2)",
    "gamma3": "gamma3(1.5, threshold=0.4, scale=0.5)",
    "weibull-competing": "weibull-competing(0.8, 4, 4, 1)",
    "weibull-mixture": "weibull-mixture(1.5, 0.3, 4, 1.2, 0.3)",
}
SETTINGS = PLAN | {
    "hybrid1": {"r": 45},
    "hybrid2": {"r": 40},
    "progressive-hybrid": {"r": 45, "removals": "even"},
    "adaptive-progressive": {"r": 45, "removals": "even"},
    "random": {"censoring": "uniform"},
    "readouts": {"readouts": [6, 7, 8, 8.5, 9, 10]},
    "rounded": {"resolution": 0.1},
}
UNTIL_THE_LAST_FAILURE = (
    "complete",
    "type2-left",
    "progressive",
    "adaptive-progressive",
    "detection-limit",
)
NO_MAXIMUM_IF_TRUNCATED = ("exponential2", "weibull-cure")
SAMPLES = 16


@pytest.mark.parametrize("family", FAMILIES)
def test_the_default_test_has_uniform_p_values_under_every_scheme(family):
    found, samples = {}, SAMPLES if FAMILIES[family].ranked else SAMPLES // 2  # the rest are dear
    for scheme in STUDY_SCHEMES:
        if family == "weibull-cure" and scheme in UNTIL_THE_LAST_FAILURE:
            continue
        listable = FAMILIES[family].truncatable and family not in NO_MAXIMUM_IF_TRUNCATED
        if scheme == "right-truncated" and not listable:
            continue
        keys = {"null": MEMBERS.get(family, family), "scheme": scheme, "n": 60, "observed": 0.6}
        keys |= {"statistics": "combined", "calibration": "nested", "resamples": 99}
        keys |= SETTINGS.get(scheme, {})
        design = load_design({key: value for key, value in keys.items() if value is not None})
        cell = next(cell for cell in design.cells() if cell.nested)
        (p_values,) = Simulator.of(design).simulate(cell, design.nested_columns, 0, samples)
        found[scheme] = own = p_values[~np.isnan(p_values)]
        assert len(own) >= samples / 2, scheme
        assert abs(own.mean() - 0.5) < 4 * np.sqrt(1 / 12 / len(own)), scheme
    pooled = np.concatenate([*found.values()])
    assert abs(pooled.mean() - 0.5) < 3.5 * np.sqrt(1 / 12 / len(pooled)) + BOOTSTRAP_BIAS
    assert abs((pooled <= ALPHA).mean() - ALPHA) < 3.5 * np.sqrt(ALPHA * (1 - ALPHA) / len(pooled))
