"""The rival statistics against the tables and outputs of R packages and scipy."""

import csv
from functools import cache

import numpy as np
import pytest

from gofdist.core.asymptotics import limit_law
from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.families import parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.statistics import evaluate, parse_statistic
from tests.support import REPOSITORY, observe

FLUID = np.array([0.19, 0.78, 0.96, 1.31, 2.78, 3.16, 4.15, 4.67, 4.85, 6.5, 7.35, 8.01, 8.27])
FLUID = np.append(FLUID, [12.06, 31.75, 32.52, 33.91, 36.71, 72.89])
with (REPOSITORY / "tests/reference/rivals.csv").open() as file:
    ROWS = list(csv.DictReader(file))
# EWGoF approximates expected order statistics, E₁ and the Weibull's fit; gofgamma, the gamma's.
APPROXIMATED = {"tiku-singh": 0.01, "mann-scheuer-fertig": 0.01, "lockhart-oreilly-stephens": 0.03}
APPROXIMATED |= {"henze": 1e-4, "ozturk-korukoglu": 1e-3, "liao-shimokawa": 1e-4}


def rows(wanted):
    chosen = [row for row in ROWS if wanted(row)]
    keys = ("null", "statistic", "n", "level", "alternative")
    return pytest.mark.parametrize("row", chosen, ids=lambda row: "-".join(row[k] for k in keys))


@cache
def simulated(null, statistic, n, law, count):
    rng, null = np.random.default_rng(n), parse_null(null)
    batch = Complete(n, n).draw(parse_law(law) if law else null.law, rng, count)
    return evaluate([parse_statistic(statistic)], Fitted(batch, null))[0]


@rows(lambda row: row["kind"] == "value on data")
def test_values(row):
    r, gamma = 14 if row["scheme"] == "type2" else 19, row["null"] == "gamma"
    null = parse_null("gamma(1)" if gamma else row["null"])
    fitted = Fitted(observe(TypeII(19, r), FLUID[:r], np.ones(r)), null)
    found = evaluate([parse_statistic(row["statistic"])], fitted)[0, 0]
    allowed = 1e-3 if gamma else APPROXIMATED.get(row["statistic"], 1e-7)
    assert found == pytest.approx(float(row["value"]), rel=allowed)


@rows(lambda row: "critical" in row["kind"] and row["n"] != "inf")
def test_critical_values(row):
    name, n, level = row["statistic"], int(row["n"]), float(row["level"])
    point, count = float(row["value"]), 1500 if name.startswith("lr") else 20_000
    if "greenwood" in name:
        name, point = "greenwood(of=times)", (point + 1) / n
    values = simulated(row["null"], name, n, "", count)
    beyond = np.mean(values > point if row["kind"].startswith("upper") else values < point)
    assert not np.isnan(values).any()
    assert beyond == pytest.approx(level, abs=3.5 * np.sqrt(level * (1 - level) / count))


@rows(lambda row: row["n"] == "inf")
def test_limits(row):
    limit = limit_law(parse_statistic(row["statistic"]), parse_null(row["null"]), Complete, 1.0)
    assert limit.critical_values(float(row["level"]))[1] == pytest.approx(
        float(row["value"]), rel=0.01
    )


@rows(lambda row: row["kind"] == "power")
def test_powers(row):
    null, other = (
        simulated("exponential", row["statistic"], 500, law, count)
        for law, count in (("", 3000), (row["alternative"], 500))
    )
    power, theirs = np.mean(other > np.quantile(null, 0.95)), float(row["value"])
    # Theirs rest on about 1,000 samples, and both critical values have errors too.
    middle = np.clip((power + theirs) / 2, 0.01, 0.99)
    error = np.sqrt(middle * (1 - middle) * (1 / 500 + 1 / 1000) * 1.5)
    assert power == pytest.approx(theirs, abs=3.5 * error)
