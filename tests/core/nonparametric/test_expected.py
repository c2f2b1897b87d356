import numpy as np
import pytest
from scipy import integrate, stats

from benchmarks.field_designs import DESIGNS
from gofdist.core.laws import parse_law
from gofdist.core.nonparametric import expected
from gofdist.core.samples.rows import Rows
from tests import plain_rows

LAW, PLAIN = parse_law("weibull(1.5)"), stats.weibull_min(1.5)
TIMES = np.array([0.3, 0.7, 1.1, 2.5])


def test_any_rows_against_quadrature():
    rows = plain_rows.any_rows(np.random.default_rng(1), 12)

    def counts(life, entry, time):
        at_risk = max(min(life, time), entry, 0) ** 1.5 - max(entry, 0) ** 1.5
        return np.array([life <= time, at_risk])

    def row(entry, lower, upper, time):
        if lower == upper or upper == np.inf:
            return counts(lower, entry, time) * [lower == upper, 1]
        weighed = lambda life: counts(life, entry, time) * PLAIN.pdf(life)  # noqa: E731
        mean, _ = integrate.quad_vec(weighed, max(lower, 0), upper, points=[time], epsabs=1e-7)
        return mean / (PLAIN.sf(lower) - PLAIN.sf(upper))

    plain = [sum(c * row(*r, time) for *r, c in zip(*rows, strict=True)) for time in TIMES[1:3]]
    found = expected.of_those_at_risk(Rows(*rows), LAW, TIMES[1:3])
    np.testing.assert_allclose(np.transpose(found), plain, rtol=1e-5)


@pytest.mark.parametrize(
    ("design", "count"),
    [
        ("late-entry", expected.of_those_at_risk),
        ("visits", expected.of_those_at_risk),
        ("mixed", expected.of_those_at_risk),
        ("readouts", expected.of_all_units),
        ("detection-limits", expected.of_all_units),
        ("one-inspection", expected.of_those_inspected),
    ],
)
def test_a_true_law_expects_what_is_observed(design, count):
    n = 40_000
    given = DESIGNS[design](lambda rng, n: rng.weibull(1.5, n), np.random.default_rng(2), n)
    if "data" in given:
        given |= {"lower": given["data"], "upper": np.where(given["status"], given["data"], np.inf)}
    rows = Rows(given.get("entry", np.full(n, -np.inf)), given["lower"], given["upper"], np.ones(n))
    observed, due = count(rows, LAW, TIMES)
    assert (abs(observed - due) < 4 * np.sqrt(due)).all()
    assert observed[-1] == pytest.approx((rows.upper < np.inf).sum(), rel=0.03)
    observed, due = count(rows, parse_law("weibull(1.5, scale=1.2)"), TIMES)
    assert observed[-1] - due[-1] > 4 * np.sqrt(due[-1]) or design == "detection-limits"
