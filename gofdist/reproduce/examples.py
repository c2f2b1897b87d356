"""The papers' worked examples, tested as a user would test them."""

from collections.abc import Mapping
from dataclasses import replace

from gofdist.api.lifetimes import test
from gofdist.reading.examples import example_path
from gofdist.reproduce.figures import Estimate, Figure
from gofdist.reproduce.studies import Studies

REPLICATIONS = 100_000


def worked_example(
    studies: Studies, data: str, printed: Mapping[str, str], method: str = "auto"
) -> tuple[list[Figure], list[Figure]]:
    """Each statistic's value beside its `printed` one, and each one's p-value."""
    replications = studies.replications or REPLICATIONS
    result = test(
        example_path(data), statistics=list(printed), method=method, replications=replications
    )
    values, p_values = [], []
    for name, outcome in result.statistics.items():
        figure = Figure(quantity="value", statistic=name, dist=data, n=result.n)
        values.append(replace(figure, printed=printed[name]).beside(Estimate(outcome.value)))
        p_value = Estimate(outcome.p_value, outcome.se, outcome.replications)
        p_values.append(
            replace(figure, quantity="p_value", calibration=outcome.method).beside(p_value)
        )
    return values, p_values
