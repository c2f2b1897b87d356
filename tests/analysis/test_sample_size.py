from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from gofdist.analysis.sample_size import _first
from tests.support import cli, cli_rows

TOTAL_TIME = """
import gofdist

@gofdist.statistic(schemes="complete")
def total(samples):
    return samples.times.sum(axis=1)
"""


def test_the_answer_matches_a_test_whose_power_is_known():
    Path("total.py").write_text(TOTAL_TIME)
    (row,) = cli_rows(
        *("plan", "--no-fit", "--plugin", "total.py", "--statistic", "total"),
        *("--alternative", "exponential(scale=1.7)", "--power", 0.9),
    )
    n = np.arange(1, 100)
    powers = stats.gamma.sf(stats.gamma.isf(0.05, n) / 1.7, n)
    assert int(row["n_low"]) <= n[powers >= 0.9][0] <= int(row["n_high"]) <= int(row["n_low"]) + 3
    assert float(row["power"]) == pytest.approx(powers[int(row["n"]) - 1], abs=4 * float(row["se"]))


def test_a_nested_search_finds_it_too():
    Path("total.py").write_text(TOTAL_TIME)
    (row,) = cli_rows(
        *("plan", "--no-fit", "--plugin", "total.py", "--statistic", "total"),
        *("--alternative", "exponential(scale=3)", "--power", 0.7, "--max-n", 8),
        *("--calibration", "nested", "--nested-replications", 300),
    )
    n = np.arange(1, 9)
    powers = stats.gamma.sf(stats.gamma.isf(0.05, n) / 3, n)
    assert int(row["n_low"]) <= n[powers >= 0.7][0] <= int(row["n_high"])
    assert float(row["power"]) == pytest.approx(powers[int(row["n"]) - 1], abs=4 * float(row["se"]))
    assert float(row["size"]) == pytest.approx(0.05, abs=4 * np.sqrt(0.0475 / 300))
    assert (row["calibration"], row["replications"]) == ("nested", "300")


def test_under_field_data_it_plans_for_the_statistic_that_decides():
    design = ("--scheme", "readouts", "--readouts", "0.5,1,2", "--nested-replications", 20)
    (row,) = cli_rows("plan", "--alternative", "weibull(2)", *design, "--max-n", 8)
    assert (row["statistic"], row["calibration"]) == ("combined", "nested")


def test_a_power_out_of_reach_is_said_to_be():
    result = cli(
        "plan", "--alternative", "exponential(scale=2)", "--max-n", 20, "--replications", 1000
    )
    assert "> 20" in result.stdout


def test_the_search_looks_behind_a_dip():
    assert _first(lambda n: n in (21, 22) or n >= 25, 100, 4) == 21


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--power", 80], "between alpha and 1"),
        (["--statistic", "tp"], "does not suit complete"),
        (["--scheme", "type1"], "needs observed"),
        (["--replications", 10], "400 to"),
    ],
)
def test_bad_plans_are_refused(arguments, message):
    assert message in cli("plan", "--alternative", "gamma(2)", *arguments, code=2).stderr
