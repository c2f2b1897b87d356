"""The tables of a study: critical values, power and moments."""

import math
from collections.abc import Sequence

import xarray as xr

from gofdist.analysis.moments import FIELDS, MOMENTS
from gofdist.core.summaries import RELATIVE_ERROR
from gofdist.report.table import (
    MISSING,
    SE_NOTE,
    Entry,
    Record,
    Table,
    grouped,
    pivot,
    supported_decimals,
    with_error,
)
from gofdist.study.design import Design

CALIBRATION_NOTES = {
    "plugin": "plugin: each sample meets the critical value at its own estimate of the unknown "
    "quantity, as in a parametric bootstrap. A user can run this test.",
    "oracle": "oracle: the critical values use the true null parameters, which a user does not "
    "know. A user cannot run this test, and its power partly reflects a change of scale.",
    "warp": "warp speed: critical values come from one bootstrap draw for each replication. "
    "This is an approximation to the parametric bootstrap that a user would run.",
}
_TOO_FEW = f"{MISSING} marks a cell that is unfinished, or has too few replications for its level."
_UNDEFINED_SHOWN = 0.0005


def tidy(dataset: xr.Dataset) -> list[Record]:
    """A record for each point of the design, in the order of the dimensions."""
    dims = next(iter(dataset.data_vars.values())).dims
    frame = dataset.compute().to_dataframe(dim_order=dims).reset_index()
    frame = frame[frame["replications"].notna()].astype({"replications": int})
    return list(frame.to_dict("records"))


def critical_table(dataset: xr.Dataset, design: Design) -> Table:
    infos = {info.name: info for info in design.statistics}
    records = [r for r in tidy(dataset) if infos[r["statistic"]].tail in (r["tail"], "two-sided")]
    by = [*_if_varied(records, "dist"), "statistic"]
    panels = []
    for members in grouped(records, by).values():
        two_sided = infos[members[0]["statistic"]].tail == "two-sided"
        panels += pivot(
            members,
            panels=by if two_sided else [*by, "tail"],
            rows=[*_plan_axes(design), *["tail"] * two_sided],
            across="alpha",
            entries=lambda group: [Entry(with_error(r["critical_value"], r["se"])) for r in group],
        )
    notes = [SE_NOTE]
    if any(infos[r["statistic"]].tail == "two-sided" for r in records):
        notes.append("A two-sided test has half of alpha in each tail.")
    if any(infos[r["statistic"]].depends_on != "nothing" for r in records):
        notes.append(
            "These values hold at the design's true parameters, which a user does not know; "
            "`gofdist test` allows for that."
        )
    notes += _caveats(records, "critical_value", dataset, design, "are left out")
    columns = [*_coordinates(design), "alpha", "critical_value", "se", "tail", *_extras(design)]
    return Table(_title("Critical values", design), columns, records, panels, notes)


def power_table(dataset: xr.Dataset, design: Design) -> Table:
    records = tidy(dataset)
    varied = _if_varied(records, "observed") and not _sparse(design)
    across = "observed" if varied else "n"
    others = [axis for axis in _plan_axes(design, with_r=False) if axis != across]
    if across == "n" and _sparse(design) and design.counts_failures:
        others = ["r" if axis == "observed" else axis for axis in others]
    shown = [*_coordinates(design)[:-1], "alpha"]

    def entries(group: Sequence[Record]) -> list[Entry]:
        errors = [r["se"] for r in group if math.isfinite(r["se"])]
        decimals = supported_decimals(max(errors)) if errors else 0
        rivals = grouped((r for r in group if math.isfinite(r["power"])), shown)
        best = {key: max(r["power"] for r in rs) for key, rs in rivals.items() if len(rs) > 1}
        return [
            Entry(
                with_error(r["power"], r["se"], decimals),
                bold=r["dist"] != "null"
                and round(r["power"], decimals)
                == round(best.get(tuple(r[key] for key in shown), math.nan), decimals),
            )
            for r in group
        ]

    panels = []
    for members in grouped(records, ["alpha", *others]).values():
        layout = {"panels": [*others, "alpha"], "rows": ["dist", "statistic"]}
        panels += pivot(members, across=across, entries=entries, **layout)
    notes = [SE_NOTE + " It includes the error of the critical value. The null's rows are sizes."]
    for (method,), members in grouped(records, ["calibration"]).items():
        if method in CALIBRATION_NOTES:
            names = ", ".join(dict.fromkeys(r["statistic"] for r in members))
            mixed = len(members) < len(records)
            notes.append(CALIBRATION_NOTES[method] + f" Applies to {names}." * mixed)
    notes += _caveats(records, "power", dataset, design, "count as not rejected")
    if any(r["undefined"] >= _UNDEFINED_SHOWN for r in records):
        worst = [
            max(rs, key=lambda r: r["undefined"]) for rs in grouped(records, shown[:-1]).values()
        ]
        for members in grouped(worst, others).values():
            if any(r["undefined"] >= _UNDEFINED_SHOWN for r in members):
                panels += pivot(
                    [{**r, "share": "undefined"} for r in members],
                    panels=["share", *others],
                    rows=["dist"],
                    across=across,
                    entries=lambda group: [Entry(f"{r['undefined']:.4f}") for r in group],
                )
    columns = [*_coordinates(design), "alpha", "power", "se", *_extras(design), "calibration"]
    return Table(_title("Power", design), columns, records, panels, notes)


def moments_table(dataset: xr.Dataset, design: Design) -> Table:
    records = tidy(dataset)
    panels = pivot(
        ({**r, "moment": name} for r in records for name in MOMENTS),
        panels=["dist", "statistic"],
        rows=_plan_axes(design),
        across="moment",
        entries=lambda group: [
            Entry(with_error(r[r["moment"]], r[f"{r['moment']}_se"])) for r in group
        ],
    )
    notes = [SE_NOTE, "Kurtosis is 3 for a normal law."]
    notes += _caveats(records, "mean", dataset, design, "are left out")
    columns = [*_coordinates(design), *FIELDS[:-2], *_extras(design)]
    return Table(_title("Moments", design), columns, records, panels, notes)


def describe(design: Design) -> str:
    spec = design.spec
    null = f"{spec.null} null" if spec.fit else f"fully specified {spec.null} null"
    sampling = "complete samples" if spec.scheme == "complete" else f"{spec.scheme} censoring"
    return f"{null}, {sampling}, {spec.replications:,} replications"


def _title(what: str, design: Design) -> str:
    return f"{what} in {design.spec.name}: {describe(design)}"


def _coordinates(design: Design) -> list[str]:
    return [*design.panel.axes, "statistic"]


def _extras(design: Design) -> list[str]:
    return ["undefined", "replications", *["r"] * design.counts_failures]


def _plan_axes(design: Design, *, with_r: bool = True) -> list[str]:
    n, observed, *extra = list(design.panel.axes)[1:]
    if design.spec.scheme == "complete":
        return [n]
    return [n, observed, *["r"] * (with_r and design.counts_failures), *extra]


def _sparse(design: Design) -> bool:
    """Whether `observed` was derived from r, and so differs from one n to the next."""
    return design.counts_failures and bool(design.spec.r) and len(design.spec.n) > 1


def _if_varied(records: Sequence[Record], name: str) -> list[str]:
    labels = {record[name] for record in records}
    return [name] if len(labels) > 1 or (name == "dist" and labels != {"null"}) else []


def _caveats(
    records: Sequence[Record], value: str, dataset: xr.Dataset, design: Design, fate: str
) -> list[str]:
    notes = []
    if (most := max((r["undefined"] for r in records if r["undefined"] > 0), default=0)) > 0:
        notes.append(f"Undefined replications, up to {100 * most:.2g}% of a cell, {fate}.")
    if any(math.isnan(record[value]) for record in records):
        notes.append(_TOO_FEW)
    if dataset.attrs["finished"] < 1:
        notes.append("The study is unfinished: only finished blocks are used.")
    if design.spec.keep == "summary" and value != "mean":
        notes.append(f"From histograms: a critical value is within {RELATIVE_ERROR:.2%} of exact.")
    return notes
