import csv
import math

import pytest

from gofdist.reproduce.figures import Estimate, Figure, printed_table
from tests.support import REPOSITORY


def verdict(printed, ours, *theirs, quantity="critical_value"):
    return Figure(quantity=quantity, printed=printed).beside(ours, *theirs).verdict


def test_rounding_is_read_from_the_last_printed_digit():
    assert verdict("0.12", Estimate(0.1249)) == "agrees"
    assert verdict("0.120", Estimate(0.1249)) == "unexplained"
    assert verdict("1.2e7", Estimate(1.249e7)) == "agrees"
    assert verdict("1.2e7", Estimate(1.251e7)) == "unexplained"


def test_the_papers_own_simulation_error_counts():
    # With a third of our replications theirs has three times our variance: 2 errors in all.
    assert verdict("1.00000", Estimate(1.079, 0.01, 30_000), 10_000) == "agrees"
    assert verdict("1.00000", Estimate(1.081, 0.01, 30_000), 10_000) == "unexplained"


def test_a_rate_of_zero_is_not_taken_for_exact():
    assert verdict("0.0030", Estimate(0, 0.0005, 1000), 50_000, quantity="power") == "agrees"
    assert verdict("0.0300", Estimate(0, 0.0005, 1000), 50_000, quantity="power") == "unexplained"


def test_an_explanation_needs_a_difference_and_evidence():
    differing, agreeing = (
        Figure(quantity="value", printed="1.0").beside(Estimate(x)) for x in (2, 1)
    )
    assert differing.explained("why", shown=True).verdict == "explained"
    assert differing.explained("why", shown=False).verdict == "unexplained"
    assert agreeing.explained("why", shown=True).explanation == ""
    assert verdict("1.0", Estimate(math.nan)) == "not computed"


@pytest.mark.parametrize("paper", ["pakyari", "alizadeh", "mahmoud", "coronel"])
def test_the_product_ships_every_printed_figure_and_no_recomputed_one(paper):
    shipped = (REPOSITORY / f"gofdist/reproduce/printed/{paper}.csv").read_text().splitlines()
    assert shipped[0] == "table,quantity,dist,n,observed,statistic,alpha,printed"
    with (REPOSITORY / f"tests/reference/{paper}.csv").open() as file:
        reference = {tuple(r[k] for k in shipped[0].split(",")) for r in csv.DictReader(file)}
    assert reference <= set(map(tuple, csv.reader(shipped)))
    assert sum(len(printed_table(paper, table)) for table in range(1, 6)) == len(shipped) - 1
