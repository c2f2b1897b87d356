import math

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.measures.power_series import evaluated, fitted
from tests.support import cli, cli_rows, simulate

SIZES = [6, 10, 15, 25, 40, 70]
COMPLETE = {"scheme": "complete", "observed": None, "alternatives": None}
COUNT = 20_000
SE = math.sqrt(0.05 * 0.95 / COUNT)


@pytest.fixture(scope="module")
def specified(tmp_path_factory):
    """Where scipy has the exact law of ks at each n."""
    keys = {"fit": False, "n": SIZES, "statistics": ["ks"], "replications": COUNT}
    return simulate(tmp_path_factory.mktemp("specified"), name="specified", **COMPLETE | keys)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    statistics = ["ad", "ks", "gini(of=spacings)", "moran(of=spacings)"]
    keys = {"n": SIZES, "statistics": statistics, "replications": COUNT}
    return simulate(tmp_path_factory.mktemp("fitted"), **COMPLETE | keys)


def value(formula, n):
    return eval(formula, {"sqrt": math.sqrt, "n": n})


def test_the_printed_formula_holds_its_level_by_the_exact_law_at_every_n(specified):
    (row,) = cli_rows("formula", specified.location)
    assert (row["n_min"], row["n_max"], row["tied"], row["limit"]) == ("6", "70", "True", "0.0")
    lead = float(row["formula"].partition("/sqrt(n)")[0])
    assert lead == pytest.approx(stats.kstwobign.isf(0.05), abs=1e-3)
    misses = [stats.kstwo.sf(value(row["formula"], n), n) - 0.05 for n in range(6, 71, 4)]
    assert np.abs(misses).max() < min(3 * SE, abs(float(row["worst_size"]) - 0.05) + 2 * SE)


def test_limits_are_those_of_the_limit_laws_or_are_marked_as_guesses(results):
    found = results.formula().squeeze().compute()
    upper, z = found.sel(tail="upper"), stats.norm.isf(0.025)
    # Stephens's 5% point of ad for a fitted exponential is 1.321.
    assert upper["limit"].values == pytest.approx([1.321, 0, 0.5, math.inf], abs=1e-3)
    assert upper["tied"].values.tolist() == [1, 0, 1, 1]
    gini = found["coefficient"].sel(statistic="gini")[:, 1]
    assert gini.values == pytest.approx(np.array([-z, z]) / math.sqrt(12), abs=2e-3)
    assert upper["coefficient"][3, 0] == pytest.approx(2 * np.euler_gamma, abs=2e-3)
    assert np.isnan(found["fits"].sel(statistic="ad", tail="lower"))
    terms = (upper["coefficient"] * 33.0 ** upper["exponent"]).sum("term")
    assert [value(text, 33) for text in upper["formula"].values] == pytest.approx(terms.values)
    text = cli("formula", results.location).stdout
    assert all(part in text for part in ("0?", "gini of spacings", "/√n", "6–70"))


def test_the_worst_size_is_on_an_n_that_its_fit_never_saw(results):
    """Each inner size against the formula of a query that leaves it out."""
    values = results.values(statistic="ad").squeeze().values
    sizes = []
    for n, own in zip(SIZES, values, strict=True):
        kept = [m for m in SIZES if m != n or n in (6, 70)]
        formula = results.formula(n=kept, statistic="ad")["formula"].values.ravel()[1]
        sizes.append(np.mean(own > value(formula, n)))
    worst = int(np.abs(np.array(sizes) - 0.05).argmax())
    found = results.formula(statistic="ad").sel(tail="upper").squeeze().compute()
    assert (found["worst_n"], found["worst_size"]) == (SIZES[worst], sizes[worst])


def test_no_formula_is_given_where_rounded_failures_make_a_saw_of_the_values():
    keys = {"n": list(range(7, 15)), "observed": [0.5], "statistics": ["greenwood(of=spacings)"]}
    simulate("s", alternatives=None, **keys)
    assert {(r["formula"], r["fits"]) for r in cli_rows("formula", "s")} == {("", "False")}
    assert "No short formula fits greenwood of spacings" in cli("formula", "s").stdout


def test_a_fixed_number_of_failures_is_tied_to_no_limit():
    """gini of r spacings is the mean of r − 1 uniforms, whatever n."""
    keys = {"n": [6, 10, 20, 40], "observed": None, "r": [5], "statistics": ["gini(of=spacings)"]}
    found = simulate("s", alternatives=None, **keys).formula().sel(r=5).squeeze().compute()
    assert not found["tied"].any()
    sizes = stats.irwinhall(4).cdf(4 * found["limit"].values)
    assert sizes == pytest.approx([0.025, 0.975], abs=4 * math.sqrt(0.025 / 20_000))


def test_each_study_is_tied_to_the_limit_of_its_own_null(results, specified):
    both = gofdist.open([results.location, specified.location]).formula(statistic="ks")
    own = [r.formula(statistic="ks")["formula"].values.ravel()[1] for r in (results, specified)]
    assert both["formula"].sel(tail="upper").values.ravel().tolist() == own


def test_a_fit_finds_a_known_form_and_heeds_the_errors():
    n = np.array([5.0, 8, 12, 20, 35, 60, 100, 200])
    values, se = 2 - 0.7 / np.sqrt(n) + 3 / n, np.full(8, 1e-4)
    values[3], se[3] = values[3] + 0.5, 1.0
    assert fitted(n, values, se, {}, 4) == pytest.approx({0: 2, -0.5: -0.7, -1: 3}, abs=1e-3)
    assert evaluated(fitted(n, np.full(8, 3.0), 0 * se, {}, 4), n) == pytest.approx(3)


@pytest.mark.parametrize(
    ("options", "message"),
    [("--sel n=6,10,15", "4 to 200 values of n"), ("--tolerance 2", "between 0 and 1")],
)
def test_bad_requests_are_explained(results, options, message):
    assert message in cli("formula", results.location, *options.split(), code=2).stderr
