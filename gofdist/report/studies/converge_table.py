"""How a study's critical values and sizes approach their limits."""

import math
from collections.abc import Sequence

import xarray as xr

from gofdist.report.formats.table import (
    MISSING,
    SE_NOTE,
    TWO_SIDED_NOTE,
    Entry,
    Panel,
    Record,
    Table,
    grouped,
    pivot,
    spell,
    with_error,
)
from gofdist.report.studies.records import study_notes, tidy, titled
from gofdist.report.theory.limit_tables import TB_NOTE, five_digits
from gofdist.study.design import Design


def converge_table(dataset: xr.Dataset, design: Design) -> Table:
    tails = {info.name: info.tail for info in design.statistics}
    records: list[Record] = [
        {**r, "smallest_n": int(r["smallest_n"]) if math.isfinite(r["smallest_n"]) else math.nan}
        for r in tidy(dataset)
        if tails[r["statistic"]] in (r["tail"], "two-sided")
    ]
    plan = list(design.panel.axes)[2:]
    shown_plan = [
        "observed" if design.counts_failures and a == "r" else a for a in design.plan_axes[1:]
    ]
    tolerance = dataset.attrs["tolerance"]
    limited = [r for r in records if math.isfinite(r["limit"])]
    panels = [
        _approach(members, ["statistic", "alpha"], shown_plan)
        for members in grouped(limited, ["statistic", "alpha"]).values()
    ]
    if limited:
        panels += pivot(
            ({**r, "smallest n": f"size within {100 * tolerance:g}% of alpha"} for r in limited),
            panels=["smallest n"],
            rows=["statistic", *shown_plan],
            across="alpha",
            entries=lambda group: [Entry(spell(r["smallest_n"])) for r in group],
        )
    notes = (
        [
            SE_NOTE,
            "size is the true size of the test that uses the limit. From the smallest n on, it is "
            f"within tolerance at every n shown; {MISSING} means that it is not at the largest.",
        ]
        if limited
        else []
    )
    notes += study_notes(design) + _cautions(limited, tolerance, design)
    notes += [reason[0].upper() + reason[1:] for reason in dataset["no_limit"].values if reason]
    if dataset.attrs["finished"] < 1:
        notes.append("The study is unfinished: only finished blocks are used.")
    columns = [
        *("dist", "n", *plan, "statistic", "alpha", "critical_value", "se", "tail", "limit"),
        *("size", "size_se", "smallest_n", "undefined", "replications", "no_limit"),
    ]
    title = titled("Approach to the limit", design)
    return Table(title, columns, records, panels, notes)


def _approach(members: Sequence[Record], by: Sequence[str], plan: Sequence[str]) -> Panel:
    two_sided = len({record["tail"] for record in members}) > 1
    stubs = [*plan, "n", *(["tail"] if two_sided else [])]

    def figure(r: Record) -> Entry:
        if r["figure"] == "limit":
            return Entry(five_digits(r["limit"]))
        if r["figure"] == "simulated":
            return Entry(with_error(r["critical_value"], r["se"]))
        repeated = two_sided and r["tail"] == "upper"
        return Entry("" if repeated else with_error(r["size"], r["size_se"]))

    ordered = sorted(members, key=lambda r: [r[name] for name in stubs])
    (panel,) = pivot(
        ({**r, "figure": name} for r in ordered for name in ("simulated", "limit", "size")),
        panels=by,
        rows=stubs,
        across="figure",
        entries=lambda group: list(map(figure, group)),
    )
    return Panel(panel.caption, panel.header, panel.rows, panel.stubs)


def _cautions(records: Sequence[Record], tolerance: float, design: Design) -> list[str]:
    notes = []
    if {r["statistic"] for r in records} & {
        i.name for i in design.statistics if i.tail == "two-sided"
    }:
        notes.append(f"{TWO_SIDED_NOTE} Its size counts both.")
    if any(r["statistic"].partition("(")[0] == "tb" for r in records):
        notes.append(f"{TB_NOTE} Its limit here allows for the continuity correction at each n.")
    # The tolerance must span two standard errors, or chance alone decides the smallest n.
    needed = max((4 * (1 - r["alpha"]) / r["alpha"] / tolerance**2 for r in records), default=0)
    if needed > design.spec.replications:
        notes.append(
            f"Simulation error is large beside this tolerance: the smallest n is reliable only "
            f"with {math.ceil(round(needed, 3)):,} replications or more."
        )
    if any(r["undefined"] > 0 for r in records):
        notes.append("Undefined replications count as not rejected.")
    return notes
