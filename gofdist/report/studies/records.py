"""A study's results as records, the axes along which to lay them out, and what to say of them."""

import math
from collections.abc import Sequence
from typing import Any

import xarray as xr

from gofdist.report.formats.table import MISSING, Record
from gofdist.study.design import Design


def tidy(dataset: xr.Dataset) -> list[Record]:
    """A record for each point of the design, in the order of the dimensions."""
    dims = next(iter(dataset.data_vars.values())).dims
    frame = dataset.compute().to_dataframe(dim_order=dims).reset_index()
    frame = frame[frame["replications"].notna()].astype({"replications": int})
    return list(frame.to_dict("records"))


def labels_of(records: Sequence[Record], name: str) -> list[Any]:
    """Numbers in ascending order, and names in the order they come."""
    labels = list(dict.fromkeys(record[name] for record in records))
    return labels if labels and isinstance(labels[0], str) else sorted(labels)


def varies(records: Sequence[Record], name: str) -> bool:
    return any(record[name] != records[0][name] for record in records)


def plan_axes(design: Design) -> list[str]:
    """What tells one censoring plan from another, in the terms in which the spec gave it."""
    spec, (n, observed, *extra) = design.spec, list(design.panel.axes)[1:]
    if spec.scheme == "complete" or (spec.removals and not (spec.observed or spec.r)):
        return [n, *extra]
    return [n, "r" if design.counts_failures and spec.r else observed, *extra]


def column_axis(records: Sequence[Record], design: Design) -> str:
    """The axis to lay across a page: the censoring if that varies, and otherwise n."""
    n, *others = plan_axes(design)
    return next((axis for axis in [*others[:1], n, *others[1:]] if varies(records, axis)), n)


def describe(design: Design) -> str:
    spec = design.spec
    null = f"{spec.null} null" if spec.fit else f"fully specified {spec.null} null"
    sampling = "complete samples" if spec.scheme == "complete" else f"{spec.scheme} censoring"
    return f"{null}, {sampling}, {spec.replications:,} replications"


def percent(share: float) -> str:
    """Two digits, and never 0% or 100% for a share that is neither."""
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 0.01%" if 0 < share < 1e-4 else f"{float(f'{100 * share:.2g}'):g}%"


def undefined_note(records: Sequence[Record], fate: str) -> list[str]:
    most = max((r["undefined"] for r in records if r["undefined"] > 0), default=0)
    note = (
        "A statistic is undefined on some samples, such as those with too few failures: "
        f"{percent(most)} of a cell at most. These {fate}."
    )
    return [note] if most else []


def gap_notes(records: Sequence[Record], value: str, finished: float) -> list[str]:
    notes = []
    if any(math.isnan(record[value]) for record in records):
        notes.append(
            f"A missing value ({MISSING}) is unfinished, or has too few defined replications."
        )
    if finished < 1:
        notes.append("The study is unfinished: only finished blocks are used.")
    return notes
