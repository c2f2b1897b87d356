"""Every family × scheme × statistic holds its size on samples that scipy draws at another scale."""

import numpy as np
import pytest

from gofdist.core.designs.registry import LIFE_TESTS
from gofdist.core.families import FAMILIES, Null
from gofdist.core.statistics import STATISTICS
from tests.support import simulate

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
}
# Their null laws move so fast with F(T) that a bootstrap is conservative; tb is nearly always 0.
CONSERVATIVE = ["t1", "t2", "t3", "tp", "tb"]
BOOTSTRAP_BIAS = 0.02


@pytest.mark.parametrize("scheme", LIFE_TESTS.values(), ids=LIFE_TESTS)
@pytest.mark.parametrize("family", [FAMILIES[name] for name in OTHER_MEMBER], ids=OTHER_MEMBER)
def test_size(family, scheme):
    suited = [name for name, d in STATISTICS.items() if not d.unsuited(Null.of(family), scheme)]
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
        for name in suited:
            rate = rates.sel(statistic=name).squeeze()
            exact = rate["calibration"] in ("exact", "oracle")
            allowed = 4 * rate["se"] + (0 if exact else BOOTSTRAP_BIAS)
            assert rate["undefined"] == 0
            assert rate["power"] <= ALPHA + allowed, name
            if name != "tb" and (exact or name not in CONSERVATIVE):
                assert rate["power"] >= ALPHA - allowed, name
        if np.all(rates["calibration"] == "exact"):
            break
