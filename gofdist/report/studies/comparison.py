"""Which test is best, and whether the comparison is fair: a test must first hold its level."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import xarray as xr

from gofdist.analysis.analyses import POWER_LEVEL, Analyses, with_nulls
from gofdist.analysis.membership import satisfies_null
from gofdist.analysis.selection import select
from gofdist.measures.points import usual_method
from gofdist.measures.power import off_level
from gofdist.measures.regret import TIE_ERRORS
from gofdist.report.formats.table import Record, grouped
from gofdist.report.studies.labels import NAMES, Labels
from gofdist.report.studies.records import labels_of, tidy
from gofdist.study.design import NULL, Design
from gofdist.study.joint import STUDY

ABOVE, BELOW = "↑", "↓"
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
    "nested": "Calibration is nested: each sample gets its p-value from resamples of its own, as "
    "in gofdist test. For a smaller error, raise the nested replications.",
    "warp": "Calibration is warp speed: critical values come from one bootstrap draw for each "
    "replication. That only approximates the test that a user runs, and can be far off.",
}


@dataclass(frozen=True)
class Comparison:
    design: Design
    finished: float
    """The share of the replications that exist."""
    records: Sequence[Record]
    """Those selected, with `is_size`, `best`, and `off_level`: ABOVE, BELOW or empty."""
    sizes: Sequence[Record]
    """Of the same tests and plans, under each law of the study that satisfies the null."""

    def of_sizes(self) -> Self:
        return replace(self, records=sorted(self.sizes, key=lambda size: size["dist"] != NULL))

    def size_warning(self, labels: Labels = NAMES) -> list[str]:
        sentences = []
        for mark, side, extreme in ((ABOVE, "above", max), (BELOW, "below", min)):
            if off := _faults(self.sizes, mark):
                worst = extreme(off, key=lambda size: size["power"] / size["alpha"])
                names = labels.listed("statistic", labels_of(off, "statistic"))
                where = labels.place(axes := self.design.plan_axes, [worst[k] for k in axes])
                under = f", under {labels.law(worst['dist'])}" if worst["dist"] != NULL else ""
                sentences.append(
                    f"Size is {side} the level for {names}; at worst {worst['power']:.3g} for "
                    f"{worst['alpha']:g} ({labels.statistic(worst['statistic'])}, {where}{under})."
                )
        moral = "Powers at unequal sizes do not compare fairly."
        return [" ".join([*sentences, moral])] if sentences else []

    def calibration_notes(self, labels: Labels = NAMES) -> list[str]:
        return calibration_notes(self.records, labels)


def calibration_notes(records: Sequence[Record], labels: Labels) -> list[str]:
    notes = []
    for (method,), members in grouped(records, ["calibration"]).items():
        if method in CALIBRATION_NOTES:
            names = labels.listed("statistic", labels_of(members, "statistic"))
            if STUDY in members[0]:
                names += f" in {labels.listed(STUDY, labels_of(members, STUDY))}"
            mixed = len(members) < len(records)
            notes.append(CALIBRATION_NOTES[method] + (f" Applies to {names}." if mixed else ""))
    return notes


def compare(
    results: Analyses,
    alpha: float | Iterable[float] = POWER_LEVEL,
    calibration: str | None = None,
    **selection: Any,
) -> Comparison:
    """As `Results.power`, but sizes are checked even if they are not selected."""
    design = results.design
    dists, widened = with_nulls(design, selection)
    dataset = results.power(alpha, calibration, **widened).compute()
    comparison, shown = compared(dataset, design), set(dists)
    return replace(comparison, records=[r for r in comparison.records if r["dist"] in shown])


def compared(dataset: xr.Dataset, design: Design) -> Comparison:
    """Knows only the sizes that `dataset` holds."""
    records = cast(list[dict[str, Any]], tidy(dataset))  # not copied: there may be very many
    for record in records:
        record["is_size"] = satisfies_null(design.study_of(record), record["dist"])
    sizes = [record for record in records if record["is_size"]]
    plan = [*list(design.panel.axes)[1:], "alpha"]
    marks = {
        tuple(size[name] for name in [*plan, "statistic"]): mark
        for mark in (BELOW, ABOVE)
        for size in _faults(sizes, mark)
    }
    contests = grouped(records, ["dist", *plan])
    winners = {id(winner) for rivals in contests.values() for winner in _best_of(rivals)}
    for record in records:
        mark = marks.get(tuple(record[name] for name in [*plan, "statistic"]), "")
        record["off_level"] = _off_level(record) if record["is_size"] else mark
        record["best"] = id(record) in winners
    return Comparison(design, dataset.attrs["finished"], records, sizes)


def usable_calibration(design: Design, selection: dict[str, Any]) -> str | None:
    """That of `power`, unless a store lacks what that needs."""
    chosen = select(design, selection).axes["statistic"]
    wanted = ((s, name) for s in design.studies.values() for name in s.spec.statistics)
    methods = {usual_method(study, name) for study, name in wanted if name in chosen}
    return "oracle" if "oracle" in methods else None


def _best_of(rivals: Sequence[Record]) -> list[Record]:
    """Tests share their samples, so taking errors as independent usually errs toward a tie."""
    known = [r for r in rivals if math.isfinite(r["power"]) and not r["is_size"]]
    if len(known) < 2:
        return []
    top = max(known, key=lambda r: r["power"])
    return [
        r
        for r in known
        if not top["power"] - r["power"] > TIE_ERRORS * math.hypot(top["se"], r["se"])
    ]


def _faults(sizes: Sequence[Record], mark: str) -> list[Record]:
    """Any member of the null can show a test too large; too small counts at the design's own."""
    return [s for s in sizes if _off_level(s) == mark and (mark == ABOVE or s["dist"] == NULL)]


def _off_level(size: Record) -> str:
    side = off_level(size["power"], size["se"], size["replications"], size["alpha"])
    return {1: ABOVE, 0: "", -1: BELOW}[side]
