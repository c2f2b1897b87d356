import warnings

import pytest

from gofdist.errors import GofdistWarning
from tests.support import cli, simulate

ONE_CELL = {"n": 10, "observed": 0.8, "replications": 10_000}


@pytest.mark.parametrize("query", ["table", "power", "converge"])
def test_below_ten_exceedances_a_query_names_the_replications_needed(query):
    ask = getattr(simulate("s", **ONE_CELL), query)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ask(0.001, statistic="ad")
    with pytest.warns(GofdistWarning, match=r"alpha = 0.0001.*about 1\).* 100,000 replications"):
        ask([0.05, 1e-4], statistic="ad")
    with pytest.warns(GofdistWarning, match="takes 20,000 replications"):
        ask(0.001, statistic="brain-shapiro")


def test_a_table_carries_the_warning_and_allows_for_undefined_replications():
    simulate("s", **ONE_CELL | {"scheme": "type1", "observed": 0.05, "statistics": "ad"})
    printed = cli("table", "s", "--alpha", 0.001).stdout
    needed = int(printed.split("0.001 takes")[1].split()[0].replace(",", ""))
    assert needed == pytest.approx(10 / 0.001 / (1 - 0.95**10), rel=0.05)
    assert "trusted" not in cli("table", "s").output
