import numpy as np
import pytest
import xarray as xr
from scipy import stats

import gofdist
from tests.support import cli, cli_rows, simulate

KEYS = {"n": 10, "observed": 0.8, "statistics": "ad", "estimates": True, "replications": 20_000}


@pytest.mark.parametrize("keep", ["all", "summary"])
def test_the_exponential_mean_under_type2_is_a_gamma_variable(keep):
    results = simulate("s", **KEYS, keep=keep, alternatives=["expon(scale=3)", "weibull(2)"])
    found = results.estimates().squeeze().compute()
    for dist, scale in (("null", 1), ("expon(scale=3)", 3)):
        own, sd = found.sel(dist=dist), scale / np.sqrt(8)
        assert own["true"] == scale
        for name, expected in (("mean", scale), ("bias", 0), ("sd", sd), ("rmse", sd)):
            assert own[name] == pytest.approx(expected, abs=4 * float(own[f"{name}_se"]))
    outside = found.sel(dist="weibull(2)")
    assert np.isnan([outside[name] for name in ("true", "bias", "bias_se", "rmse")]).all()
    assert outside["sd"] > 0


def test_the_normal_sd_has_its_known_bias_and_each_error_is_that_of_its_mean():
    keys = KEYS | {"null": "normal(5,2)", "scheme": "complete", "observed": None, "n": 5}
    found = simulate("s", **keys, alternatives=None).estimates(parameter="scale").squeeze()
    law = stats.chi(4, scale=2 / np.sqrt(5))
    squared = law.expect(lambda x: (x - 2) ** 2)
    spread = np.sqrt(law.expect(lambda x: (x - 2) ** 4) - squared**2)
    assert found["bias"] == pytest.approx(law.mean() - 2, abs=4 * float(found["bias_se"]))
    assert found["rmse"] == pytest.approx(np.sqrt(squared), abs=4 * float(found["rmse_se"]))
    assert found["bias_se"] == pytest.approx(law.std() / np.sqrt(20_000), rel=0.03)
    assert found["rmse_se"] == pytest.approx(spread / np.sqrt(4 * squared * 20_000), rel=0.05)


def test_they_can_be_added_to_a_study_and_are_read_by_plain_xarray():
    keys = KEYS | {"null": "weibull(2)", "alternatives": "exponential", "replications": 5000}
    simulate("s", **keys | {"estimates": None})
    assert "estimates = true" in cli("estimates", "s", code=2).stderr
    simulate("s", **keys)
    rows = cli_rows("estimates", "s", "--sel", "parameter=shape")
    assert [float(row["true"]) for row in rows] == [2, 1]
    shapes = xr.open_zarr("s", consolidated=False)["estimate"].sel(dist="null", parameter="shape")
    assert float(rows[0]["mean"]) == pytest.approx(shapes.values.mean(dtype=float))
    assert "rmse" in cli("estimates", "s").stdout
    with pytest.raises(gofdist.InputError, match="no estimates"):
        simulate("other", estimates=True, fit=False, statistics="ad")
