import numpy as np
import pytest
from scipy import stats

from gofdist.analysis.density import densities
from tests.support import simulate

STUDY = {"n": [10], "observed": [0.6], "alternatives": None, "replications": 20_000}


@pytest.mark.parametrize("reader", ["sorted", "streamed", "summary"])
def test_the_density_of_greenwoods_statistic_of_two_spacings_is_its_closed_form(
    reader, monkeypatch
):
    """Greenwood's U² + (1 − U)² has the CDF √(2x − 1)."""
    if reader == "streamed":
        monkeypatch.setattr("gofdist.measures.distribution._SORTED_UP_TO", 0)
    keep = "summary" if reader == "summary" else "all"
    results = simulate(
        "s", **STUDY | {"observed": [0.2]}, statistics=["greenwood(of=spacings)"], keep=keep
    )
    found = densities(results).squeeze().compute()
    middles, width = found["value"].values, np.diff(found["value"])[0]
    mass = np.sqrt(2 * middles + width - 1) - np.sqrt(np.maximum(2 * middles - width - 1, 0))
    errors = (found["density"].values * width - mass) / np.sqrt(mass * (1 - mass) / 20_000)
    assert np.abs(errors).max() < stats.norm.isf(1e-5)


def test_undefined_replications_are_left_out_as_numpy_would():
    results = simulate("s", **STUDY | {"observed": [0.1]}, scheme="type1", statistics=["ad"])
    found, values = densities(results).squeeze().compute(), results.values().values.ravel()
    values, width = values[~np.isnan(values)].astype(float), np.diff(found["value"])[0]
    edges = np.append(found["value"] - width / 2, found["value"][-1] + width / 2)
    counts = found["density"].values * width * len(values)
    assert counts == pytest.approx(np.histogram(values, edges)[0], abs=1.01)
    assert found["undefined"].values == pytest.approx(1 - len(values) / 20_000)
