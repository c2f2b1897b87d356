"""Pitman efficiencies, beside their bound and those that the literature quotes."""

import math
from collections.abc import Iterator, Sequence

from gofdist.core.asymptotics.efficiency import Efficiency
from gofdist.core.asymptotics.slices import Slices
from gofdist.report.formats.table import MISSING, Entry, Record, Table, pivot, with_error

QUOTED = {
    "Kango (1993)": {"weibull": 0.132, "lfr": 0.433, "makeham": 0.144},
    "Mugdadi and Ahmad (2005)": {"weibull": 0.170, "lfr": 0.408, "makeham": 0.039},
    "Mahmoud and Abdul Alim (2008)": {"weibull": 0.405, "lfr": 0.433, "makeham": 0.289},
}
"""From Table 1 of Mahmoud, Abdul Alim and Mansour (2014)."""
_DECIMALS = 4


def efficiency_table(found: Sequence[Efficiency], slices: Slices) -> Table:
    records: list[Record] = [each._asdict() for each in found]
    families = {each.alternative: each for each in found}
    best = [
        {"statistic": "any test", "alternative": name, "source": "bound"}
        | {"efficiency": each.bound, "error": each.bound_error}
        for name, each in families.items()
    ]
    usual = slices.null.label == "exponential" and slices.null.fit and slices.observed == 1
    quoted: list[Record] = [
        each._replace(
            statistic=test, efficiency=figures[name], source="quoted", error=math.nan, moves=""
        )._asdict()
        | {"reason": ""}
        for test, figures in (QUOTED.items() if usual else ())
        for name, each in families.items()
        if name in figures
    ]
    panels = pivot(
        [*sorted(records, key=lambda record: record["source"]), *best, *quoted],
        panels=[],
        rows=["source", "statistic"],
        across="alternative",
        entries=lambda group: [Entry(_spelt(record)) for record in group],
    )
    notes = [*_notes(found, slices)]
    if quoted:
        notes.append("Quoted figures are from Table 1 of Mahmoud, Abdul Alim and Mansour (2014).")
    return Table(
        "Pitman asymptotic efficiency", Efficiency._fields, records + quoted, panels, notes
    )


def reasons(found: Sequence[Efficiency]) -> list[str]:
    """A sentence for each statistic that lacks a figure, or for each figure if it has others."""
    partly = {each.statistic for each in found if not each.reason}
    sentences = (
        f"{each.statistic} has no Pitman efficiency"
        + (f" against {each.alternative}" if each.statistic in partly else "")
        + f": {each.reason}."
        for each in found
        if each.reason
    )
    return list(dict.fromkeys(sentences))


def _spelt(record: Record) -> str:
    value, error = record["efficiency"], record["error"]
    if math.isnan(value):
        return MISSING
    if record["source"] == "quoted":
        return f"{value:.3f}"
    exact = record["source"] != "simulated" and error < 10**-_DECIMALS
    return f"{value:.{_DECIMALS}f}" if exact else with_error(value, max(error, 10**-_DECIMALS))


def _notes(found: Sequence[Efficiency], slices: Slices) -> Iterator[str]:
    null, scheme = slices.null, slices.scheme
    sampling = f"{scheme.name} censoring with observed = {slices.observed:g}"
    sampling = "complete samples" if slices.observed == 1 else sampling
    fitted = f"fitting {' and '.join(null.free)}" if null.fit else "fully specified"
    yield (
        f"Efficiency is |d mean / dθ| / σ at the {null.name} law ({fitted}), for {sampling}. The "
        "sample size that a test needs is inverse to its square."
    )
    if any(each.source == "simulated" and not each.reason for each in found):
        yield (
            "In parentheses: the error of simulation and of the step to infinite n, in units of "
            "the last digit."
        )
    yield from reasons(found)
