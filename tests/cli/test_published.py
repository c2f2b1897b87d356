"""The command line against an independent recomputation of two papers' tables."""

import csv

import numpy as np
import pytest

from tests.support import REPOSITORY, cli, cli_rows, write_spec

REPLICATIONS = 20_000
REFERENCE_REPLICATIONS = 50_000
KEYS = ("dist", "n", "observed", "statistic", "alpha")


def run(folder, **keys):
    spec = write_spec(folder / "study.toml", replications=REPLICATIONS, **keys)
    cli("run", spec, "--store", folder / "store")
    return folder / "store"


def assert_matches(paper, quantity, rows, least, calibration=None, se="se"):
    found = {tuple(row.get(key, "") for key in KEYS): row for row in rows}
    with (REPOSITORY / f"tests/reference/{paper}.csv").open() as file:
        pairs = [
            (found[key], float(row["recomputed"]))
            for row in csv.DictReader(file)
            if (key := tuple(row[k] for k in KEYS)) in found
            and row["quantity"] == quantity
            and calibration in (None, row["calibration"])
        ]
    assert len(pairs) >= least
    widen = np.sqrt(1 + REPLICATIONS / REFERENCE_REPLICATIONS)
    for row, expected in pairs:
        assert float(row[quantity]) == pytest.approx(expected, abs=4 * widen * float(row[se])), row


@pytest.fixture(scope="module")
def pakyari(tmp_path_factory):
    return run(
        tmp_path_factory.mktemp("pakyari"),
        scheme="type1",
        n=[10, 20, 30],
        observed=[0.5, 0.9],
        statistics=["t1", "t2", "t3", "tp(sort=false)", "ks", "cvm", "ad"],
        alternatives=[
            "gamma(2)",
            "weibull(0.5)",
            "lognormal(1)",
            "lomax(4)",
            "exponential(scale=2)",
        ],
    )


@pytest.mark.parametrize(("calibration", "least"), [("oracle", 120), ("plugin", 72)])
def test_pakyari_power(pakyari, calibration, least):
    rows = cli_rows("power", pakyari, "--alpha", 0.1, "--calibration", calibration)
    assert_matches("pakyari", "power", rows, least, calibration)


def test_pakyari_skewness(pakyari):
    assert_matches("pakyari", "skewness", cli_rows("moments", pakyari), 8, se="skewness_se")


@pytest.mark.parametrize(
    ("calibration", "dist", "statistic", "expected", "rounding"),
    [
        ("oracle", "exponential(scale=2)", "t3", 0.84, 0.005),
        ("oracle", "gamma(2)", "t3", 0.9997, 0.00005),
        ("plugin", "gamma(2)", "t3", 0.55, 0.005),
        ("plugin", "gamma(2)", "ad", 0.64, 0.005),
    ],
)
def test_t3_owes_its_power_to_the_oracle(pakyari, calibration, dist, statistic, expected, rounding):
    cell = ["n=30", "observed=0.9", f"dist={dist}", f"statistic={statistic}"]
    selection = [word for text in cell for word in ("--sel", text)]
    (row,) = cli_rows("power", pakyari, "--alpha", 0.1, "--calibration", calibration, *selection)
    assert float(row["power"]) == pytest.approx(expected, abs=4 * float(row["se"]) + rounding)


def test_plugin_is_the_default_and_oracle_is_flagged_in_every_format(pakyari):
    assert {row["calibration"] for row in cli_rows("power", pakyari, "--sel", "n=10")} == {"plugin"}
    for form in ("text", "csv", "json"):
        result = cli("power", pakyari, "--sel", "n=10", "--calibration", "oracle", "--format", form)
        assert "A user cannot run this test" in " ".join(result.output.split())


def test_alizadeh_noughabi(tmp_path):
    names = ["brain-shapiro", "brain-shapiro-quadratic(square=false)", "samanta-schwarz", "park"]
    store = run(
        tmp_path,
        observed=[0.5, 0.7, 0.9],
        statistics=[*names, "ratio-cvm", "ratio-ks", "ratio-ad"],
        alternatives=["weibull(0.5)", "uniform", "gamma(2)", "lognormal(1.2)", "beta(0.5,1)"],
    )
    assert_matches("alizadeh", "critical_value", cli_rows("table", store), 36)
    assert_matches("alizadeh", "power", cli_rows("power", store, "--alpha", 0.1), 180)
