"""Each family's time for a replication, against the Weibull's."""

import time

import numpy as np

from benchmarks.measure import print_table
from gofdist.core.families import parse_null
from gofdist.core.fitted import Fitted
from gofdist.core.numerics.streams import batch_size
from gofdist.core.schemes import SCHEMES, Random
from gofdist.core.statistics import evaluate, parse_statistic

UNITS, ROUNDS, TARGET = 30, 9, 15
OBSERVED = {"complete": 1.0, "type2": 0.6, "type1": 0.6, "random": 0.7}
NULLS = (
    *("weibull3(2)", "exponential2", "gumbel", "smallest-extreme", "logistic"),
    *("generalised-gamma(0.5,0.6)", "gompertz(0.3)", "inverse-gaussian(2)"),
    *("birnbaum-saunders(0.6)", "weibull-cure(1.5,0.8)", "fisk(2)"),
)


def seconds(text: str, scheme: str) -> float:
    """To draw, fit and compute `ad`: CPU time for one sample of a batch."""
    null, size = parse_null(text), batch_size(UNITS)
    # A law whose units may never fail cannot set the censoring times.
    proper = "cure" in text and SCHEMES[scheme] is Random
    reference = parse_null("weibull(1.5)").law if proper else null.law
    plan = SCHEMES[scheme].planned(UNITS, OBSERVED[scheme], reference, None)
    rng, began = np.random.default_rng(1), time.process_time()
    with np.errstate(all="ignore"):
        evaluate([parse_statistic("ad")], Fitted(plan.draw(null.law, rng, size), null))
    return (time.process_time() - began) / size


def _entry(text: str, scheme: str) -> str:
    if "cure" in text and scheme == "complete":
        return ""
    rounds = [(seconds(text, scheme), seconds("weibull", scheme)) for _ in range(ROUNDS)]
    own, weibull = np.min(rounds, axis=0)
    return f"{1e6 * own:.1f} ({own / weibull:.0f}×)"


def main() -> None:
    rows = ([f"`{text}`", *(_entry(text, scheme) for scheme in OBSERVED)] for text in NULLS)
    title = f"Microseconds a replication (times the Weibull's; the target is {TARGET}×)"
    print_table(title, ["Null", *OBSERVED], rows)
