from pathlib import Path

import numpy as np
import pytest

import gofdist
from tests.support import cli, cli_rows, simulate, write_spec

OWN_WEIBULL = """
import numpy as np
import gofdist

@gofdist.law
def own(times, k):
    "A Weibull law by another name."
    return -times**k

@gofdist.law(quantile=lambda p, k: (-np.log1p(-p)) ** (1 / k))
def quick(times, k):
    return -times**k

@gofdist.statistic(invariant=False)
def first(samples):
    return samples.times[:, 0]
"""
KEYS = {"n": 10, "observed": 0.5, "statistics": "ad"}


def plugin(source=OWN_WEIBULL):
    Path("mine.py").write_text(source)
    return ["mine.py"]


def test_the_least_of_ten_times_from_a_plugins_law_has_its_closed_form():
    laws = ["own(2)", "quick(2)", "competing(own(2,scale=2),own(2,scale=1.1547005))"]
    keys = KEYS | {"statistics": "first", "calibration": "warp"}
    found = simulate("s", plugin(), **keys, alternatives=laws).moments(dist=laws).compute()
    assert (abs(found["mean"] - np.sqrt(np.pi / 40)) < 4 * found["mean_se"]).all()


def test_it_is_queried_without_its_code_and_extended_only_with_the_same():
    results = simulate("small.zarr", plugin(), **KEYS, alternatives="own(1.5:2.5:0.5)")
    listed = cli_rows("list", "alternatives", "--plugin", "mine.py")
    assert {"law": "own(k)", "summary": "A Weibull law by another name."} in listed
    spec = write_spec(**KEYS)
    plugin(OWN_WEIBULL.replace("-times**k", "-times**(2 * k)", 1))
    assert "own has changed" in cli("run", spec, "--plugin", "mine.py", code=2).stderr
    Path("mine.py").unlink()
    assert "own comes from a plugin" in cli("run", spec, code=2).stderr
    assert len(cli_rows("power", "small.zarr", "--sel", "dist=own")) == 3
    assert results.plot("curves").axes[0].get_xlabel() == "shape"
    assert "Not drawn" in results.plot("alternatives").get_supxlabel()


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        ("own(t): return np.exp(-t)", "no continuous law"),
        ("own(t): return -np.floor(t)", "no continuous law"),
        ("own(t): return -1 - t", "no continuous law"),
        ("own(t): return t * np.nan", "no continuous law"),
        ("own(t): return -1.0", "each entry"),
        ("own(t): return 1 / 0", "raised ZeroDivisionError"),
        ("own(t, k): return -t", r"write own\(k\)"),
        ("own(t, scale): return -t", "needs no loc or scale"),
        ("gamma(t): return -t", "a name that is taken"),
    ],
)
def test_a_faulty_law_is_refused_before_any_work(definition, message):
    source = f"import gofdist, numpy as np\n@gofdist.law\ndef {definition}"
    with pytest.raises(gofdist.InputError, match=message):
        simulate("s", plugin(source), alternatives="own")
    assert not Path("s").exists()
