"""Pitman efficiencies, beside their bound and those that the literature quotes."""

from collections.abc import Sequence

from gofdist.core.asymptotics.influence import find_alternative, pitman_efficiency
from gofdist.core.statistics import Statistic
from gofdist.report.formats.table import Entry, Record, Table, pivot

QUOTED = {
    "Kango (1993)": {"weibull": 0.132, "lfr": 0.433, "makeham": 0.144},
    "Mugdadi and Ahmad (2005)": {"weibull": 0.170, "lfr": 0.408, "makeham": 0.039},
    "Mahmoud and Abdul Alim (2008)": {"weibull": 0.405, "lfr": 0.433, "makeham": 0.289},
}
"""From Table 1 of Mahmoud, Abdul Alim and Mansour (2014)."""


def efficiency_table(statistics: Sequence[Statistic], alternatives: Sequence[str]) -> Table:
    families = list(dict.fromkeys(map(find_alternative, alternatives)))
    named = {statistic.name: statistic for statistic in statistics}
    records: list[Record] = [
        {"statistic": name, "alternative": family, "source": "computed"}
        | pitman_efficiency(statistic, family)._asdict()
        for name, statistic in named.items()
        for family in families
    ]
    bounds = {record["alternative"]: record["bound"] for record in records}
    quoted: list[Record] = [
        {"statistic": test, "alternative": family, "source": "quoted"}
        | {"efficiency": figures[family], "bound": bounds[family]}
        for test, figures in QUOTED.items()
        for family in families
        if family in figures
    ]
    best = [
        {"statistic": "any scale-free test", "alternative": k, "source": "bound", "efficiency": v}
        for k, v in bounds.items()
    ]
    panels = pivot(
        [*records, *best, *quoted],
        panels=[],
        rows=["source", "statistic"],
        across="alternative",
        entries=lambda group: [
            Entry(f"{r['efficiency']:.{3 if r['source'] == 'quoted' else 4}f}") for r in group
        ],
    )
    notes = [
        "Efficiency is |d mean / dθ| / σ at the exponential law, for complete samples. The sample "
        "size that a test needs is inverse to its square.",
        *(
            ["Quoted figures are from Table 1 of Mahmoud, Abdul Alim and Mansour (2014)."]
            if quoted
            else []
        ),
    ]
    columns = ["statistic", "alternative", "efficiency", "bound", "source"]
    return Table("Pitman asymptotic efficiency", columns, records + quoted, panels, notes)
