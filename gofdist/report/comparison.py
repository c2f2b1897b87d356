"""Which test is best, and whether the comparison is fair: a test must first hold its level."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import xarray as xr

from gofdist.analysis.membership import satisfies_null
from gofdist.analysis.query import Query
from gofdist.analysis.results import Results
from gofdist.errors import InputError, UnfinishedWarning
from gofdist.report.records import plan_axes, tidy
from gofdist.report.table import Record, grouped, spell
from gofdist.study.design import NULL, Design

TIE_ERRORS = 2
"""Tests share their samples, so treating their errors as independent errs toward a tie."""
SIZE_ERRORS = 4
"""So many that a thousand sound sizes rarely raise one alarm."""
SIZE_SHARE = 0.1
ABOVE, BELOW = "†", "‡"
BEST = (
    "the highest power, and any that ties with it: within two standard errors of their difference"
)
SIZE_KEY = f"{ABOVE} marks a test whose size is above its level there, and {BELOW} one below it."
CALIBRATION_NOTES = {
    "plugin": "Calibration is plugin: each sample meets the critical value at its own estimate of "
    "the unknown quantity, as in a parametric bootstrap. A user can run this test.",
    "oracle": "Calibration is oracle: the critical values use the true null parameters, which a "
    "user does not know. A user cannot run this test, and its power partly reflects a change of "
    "scale.",
    "warp": "Calibration is warp speed: critical values come from one bootstrap draw for each "
    "replication. This approximates the parametric bootstrap that a user would run.",
}


@dataclass(frozen=True)
class Comparison:
    design: Design
    dataset: xr.Dataset
    records: Sequence[Record]
    """Those of the dataset, with `is_size`, `best`, and `off_level`: ABOVE, BELOW or empty."""
    sizes: Sequence[Record]
    """Of the same tests and plans, under each law of the study that satisfies the null."""

    def of_sizes(self) -> Self:
        sizes = [
            {**r, "is_size": True, "best": False, "off_level": _off_level(r)} for r in self.sizes
        ]
        return replace(self, records=sorted(sizes, key=lambda size: size["dist"] != NULL))

    def size_warning(self) -> list[str]:
        sentences = []
        for mark, side, extreme in ((ABOVE, "above", max), (BELOW, "below", min)):
            if off := [size for size in self.sizes if _off_level(size) == mark]:
                worst = extreme(off, key=lambda size: size["power"] / size["alpha"])
                names = ", ".join(dict.fromkeys(size["statistic"] for size in off))
                where = ", ".join(f"{k} = {spell(worst[k])}" for k in plan_axes(self.design))
                under = f", under {worst['dist']}" * (worst["dist"] != NULL)
                sentences.append(
                    f"Size is {side} the level for {names}; at worst {worst['power']:.3g} for "
                    f"{worst['alpha']:g} ({worst['statistic']}, {where}{under})."
                )
        moral = "Powers at unequal sizes do not compare fairly."
        return [" ".join([*sentences, moral])] if sentences else []

    def calibration_notes(self) -> list[str]:
        notes = []
        for (method,), members in grouped(self.records, ["calibration"]).items():
            if method in CALIBRATION_NOTES:
                names = ", ".join(dict.fromkeys(r["statistic"] for r in members))
                mixed = len(members) < len(self.records)
                notes.append(CALIBRATION_NOTES[method] + f" Applies to {names}." * mixed)
        return notes


def compare(results: Results, **query: Any) -> Comparison:
    """Takes the arguments of `Results.power`. Sizes are checked even where they are not selected."""
    design, dataset = results.store.design, results.power(**query)
    selected = set(dataset["dist"].values)
    unseen = [dist for dist in null_laws(design) if dist not in selected]
    if not unseen:
        return compared(dataset, design)
    others = {name: wanted for name, wanted in query.items() if name.strip().lower() != "dist"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnfinishedWarning)
        sizes = tidy(results.power(**others, dist=unseen))
    return compared(dataset, design, sizes)


def compared(dataset: xr.Dataset, design: Design, more_sizes: Sequence[Record] = ()) -> Comparison:
    records = [{**r, "is_size": satisfies_null(design, r["dist"])} for r in tidy(dataset)]
    sizes = [*(record for record in records if record["is_size"]), *more_sizes]
    plan = [*list(design.panel.axes)[1:], "alpha"]
    marks = {
        # A test that rejects too often under one member of the null is too large, whatever else.
        key: min(filter(None, map(_off_level, members)), key=[ABOVE, BELOW].index, default="")
        for key, members in grouped(sizes, [*plan, "statistic"]).items()
    }
    contests = grouped(records, ["dist", *plan])
    winners = {id(winner) for rivals in contests.values() for winner in _best_of(rivals)}
    for record in records:
        mark = marks.get(tuple(record[name] for name in [*plan, "statistic"]), "")
        record["off_level"] = _off_level(record) if record["is_size"] else mark
        record["best"] = id(record) in winners
    return Comparison(design, dataset, records, sizes)


def null_laws(design: Design) -> list[str]:
    return [dist for dist in map(str, design.panel.axes["dist"]) if satisfies_null(design, dist)]


def usable_calibration(results: Results, selection: dict[str, Any]) -> str:
    """plugin, unless the store lacks what that needs."""
    query = Query(results.store, selection)
    try:
        for statistic in query.selection.axes["statistic"]:
            query.method(str(statistic), "plugin")
    except InputError:
        return "oracle"
    return "plugin"


def _best_of(rivals: Sequence[Record]) -> list[Record]:
    known = [r for r in rivals if math.isfinite(r["power"]) and not r["is_size"]]
    if len(known) < 2:
        return []
    top = max(known, key=lambda r: r["power"])
    return [
        r
        for r in known
        if not top["power"] - r["power"] > TIE_ERRORS * math.hypot(top["se"], r["se"])
    ]


def _off_level(size: Record) -> str:
    if not math.isfinite(size["power"]):
        return ""
    alpha, excess = size["alpha"], size["power"] - size["alpha"]
    # A rate that is low by chance has an estimated error that is too small.
    se = max(math.sqrt(alpha * (1 - alpha) / size["replications"]), size["se"])
    if abs(excess) <= max(SIZE_ERRORS * se, SIZE_SHARE * alpha):
        return ""
    return ABOVE if excess > 0 else BELOW
