"""What `gofdist verify` found."""

from typing import Any

from gofdist.report.formats.table import Entry, Panel, Table, spell
from gofdist.store.damage import Verification

_SHOWN = 20


def verdict(found: Verification) -> str:
    faults = len(found.damage) + len(found.metadata)
    parts = [f"Read {found.chunks:,} chunks and the metadata:"]
    parts.append(f"{faults:,} missing or damaged." if faults else "all are sound.")
    if found.unfinished_replications:
        parts.append(
            f"The study is unfinished: {found.unfinished_replications:,} replications are yet to "
            "be simulated, by running or submitting it again."
        )
    return " ".join(parts)


def damage_table(found: Verification) -> Table:
    design = found.store.design
    axes = list(design.panel.axes)
    columns = ["key", "fault", *axes, "statistic", "variable"]
    blank: dict[str, Any] = dict.fromkeys(columns)
    records = [
        blank | {"key": key, "fault": "is missing, damaged or out of date"}
        for key in found.metadata
    ]
    for cell, column, _, key, fault in found.damage:
        labels = zip(axes, (cell.dist, cell.n, cell.observed, cell.extra), strict=False)
        names: dict[str, Any] = {"nuisance": [None], "estimate": design.parameters}
        statistic = names.get(column.variable, design.spec.statistics)[column.statistic]
        variable = "p_value" if cell.nested else column.variable
        own = {"key": key, "fault": fault, "statistic": statistic, "variable": variable}
        records.append(blank | dict(labels) | own)
    header = columns[:-1]
    rows = [[Entry(spell(record[name])) for name in header] for record in records[:_SHOWN]]
    notes = [f"And {len(records) - _SHOWN:,} more."] if len(records) > _SHOWN else []
    return Table(verdict(found), columns, records, [Panel("", header, rows, len(header))], notes)
