"""How a study's critical values and sizes approach their limits."""

import math
from collections.abc import Sequence

import xarray as xr

from gofdist.report.formats.table import (
    MISSING,
    SE_NOTE,
    TWO_SIDED_NOTE,
    Entry,
    Record,
    Table,
    grouped,
    pivot,
    spell,
)
from gofdist.report.studies.records import study_notes, tidy, titled
from gofdist.report.studies.table_layout import QUANTITY, USUAL, Figure, Section, TableLayout
from gofdist.report.theory.limit_tables import TB_NOTE, five_digits
from gofdist.study.design import Design


def converge_table(dataset: xr.Dataset, design: Design, layout: TableLayout = USUAL) -> Table:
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
    sections = [
        _approach(members, ["statistic", "alpha"], shown_plan)
        for members in grouped(limited, ["statistic", "alpha"]).values()
    ]
    panels = []
    if limited:
        panels = pivot(
            ({**r, "smallest n": f"size within {100 * tolerance:g}% of alpha"} for r in limited),
            panels=["smallest n"],
            rows=["statistic", *shown_plan],
            across="alpha",
            entries=lambda group: [Entry(spell(r["smallest_n"])) for r in group],
            naming=layout.labels,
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
    return layout.applied(Table(title, columns, records, panels, notes), sections, design)


def _approach(members: Sequence[Record], by: Sequence[str], plan: Sequence[str]) -> Section:
    two_sided = len({record["tail"] for record in members}) > 1
    stubs = [*plan, "n", *(["tail"] if two_sided else [])]
    figures = []
    for r in sorted(members, key=lambda r: [r[name] for name in stubs]):
        figures += [
            Figure({**r, QUANTITY: "simulated"}, "critical_value", "se"),
            Figure({**r, QUANTITY: "limit"}, "limit", usual=five_digits(r["limit"])),
        ]
        if not (two_sided and r["tail"] == "upper"):  # the size is of both tails together
            figures.append(Figure({**r, QUANTITY: "size"}, "size", "size_se", is_share=True))
    return Section(figures, by, stubs, QUANTITY)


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
