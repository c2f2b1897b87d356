"""What `gofdist verify` found."""

from collections.abc import Iterator
from typing import Any

from gofdist.report.formats.table import Entry, Panel, Table, spell
from gofdist.store.damage import Verification

_SHOWN = 20


def verdict(*each: Verification) -> str:
    faults = sum(len(found.damage) + len(found.metadata) for found in each)
    parts = [f"Read {sum(found.chunks for found in each):,} chunks and the metadata:"]
    parts.append(f"{faults:,} missing or damaged." if faults else "all are sound.")
    if unfinished := sum(found.unfinished_replications for found in each):
        parts.append(
            f"The study is unfinished: {unfinished:,} replications are yet to "
            "be simulated, by running or submitting it again."
        )
    return " ".join(parts)


def damage_table(*each: Verification) -> Table:
    axes = dict.fromkeys(axis for found in each for axis in found.store.design.panel.axes)
    columns = [*(["study"] if each[1:] else []), "key", "fault", *axes, "statistic", "variable"]
    records = [
        {name: fault.get(name) for name in columns} for found in each for fault in _faults(found)
    ]
    header = columns[:-1]
    rows = [[Entry(spell(record[name])) for name in header] for record in records[:_SHOWN]]
    notes = [f"And {len(records) - _SHOWN:,} more."] if len(records) > _SHOWN else []
    return Table(verdict(*each), columns, records, [Panel("", header, rows, len(header))], notes)


def _faults(found: Verification) -> Iterator[dict[str, Any]]:
    design = found.store.design
    study = {"study": design.spec.name}
    for key in found.metadata:
        yield study | {"key": key, "fault": "is missing, damaged or out of date"}
    for cell, column, _, key, fault in found.damage:
        place = (cell.dist, cell.n, cell.observed, cell.extra)
        names: dict[str, Any] = {"nuisance": [None], "estimate": design.parameters}
        statistic = names.get(column.variable, design.spec.statistics)[column.statistic]
        variable = "p_value" if cell.nested else column.variable
        own = {"key": key, "fault": fault, "statistic": statistic, "variable": variable}
        yield study | dict(zip(design.panel.axes, place, strict=False)) | own
