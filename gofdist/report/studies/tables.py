"""The tables of a study: critical values, power, the best tests, and moments."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

import xarray as xr

from gofdist.measures.critical import FEWEST_BEYOND, replications_needed, used_tails
from gofdist.measures.moments import FIELDS, MOMENTS
from gofdist.report.formats.table import (
    SE_NOTE,
    TWO_SIDED_NOTE,
    Entry,
    Panel,
    Record,
    Table,
    grouped,
    pivot,
    supported_decimals,
    with_error,
)
from gofdist.report.studies.comparison import BEST, SIZE_KEY, Comparison
from gofdist.report.studies.labels import NAMES, Labels
from gofdist.report.studies.records import (
    column_axis,
    gap_notes,
    labels_of,
    study_axis,
    study_notes,
    tidy,
    titled,
    undefined_note,
    varies,
)
from gofdist.report.studies.table_layout import (
    QUANTITY,
    USUAL,
    Figure,
    Section,
    TableLayout,
    quantities,
)
from gofdist.study.design import NULL, Design, StatisticInfo
from gofdist.study.spec import TABLE_LEVELS
from gofdist.study.summaries import RELATIVE_ERROR

TRUE_PARAMETERS_NOTE = (
    "These values hold at the design's true parameters, which a user does not know; "
    "the command gofdist test allows for that."
)
_UNDEFINED_SHOWN = 0.0005
_FEW_UNDEFINED = 0.05


def critical_table(dataset: xr.Dataset, design: Design, layout: TableLayout = USUAL) -> Table:
    infos = {info.name: info for info in design.statistics}
    records = [r for r in tidy(dataset) if infos[r["statistic"]].tail in (r["tail"], "two-sided")]
    by = ["statistic"] if all(r["dist"] == NULL for r in records) else ["dist", "statistic"]
    sections = []
    for members in grouped(records, by).values():
        two_sided = infos[members[0]["statistic"]].tail == "two-sided"
        figures = [Figure(record, "critical_value", "se") for record in members]
        rows = [*plan_columns(design), *(["tail"] if two_sided else [])]
        sections.append(Section(figures, by if two_sided else [*by, "tail"], rows, "alpha"))
    shown = [infos[name] for (name,) in grouped(records, ["statistic"])]
    notes = [SE_NOTE]
    if any(info.tail == "two-sided" for info in shown):
        notes.append(TWO_SIDED_NOTE)
    if any(info.depends_on != "nothing" for info in shown):
        notes.append(TRUE_PARAMETERS_NOTE)
    notes += study_notes(design) + _far_tail_note(records, infos)
    notes += _precision_note([r for r in records if not design.study_of(r).is_of_rates], design)
    notes += undefined_note(records, "are left out")
    notes += gap_notes(records, "critical_value", dataset.attrs["finished"]) + _summary_note(design)
    columns = [
        *_coordinates(design),
        "alpha",
        "critical_value",
        "se",
        "tail",
        *extra_columns(design),
    ]
    table = Table(titled("Critical values", design), columns, records, [], notes)
    return layout.applied(table, sections, design)


def comparison_table(comparison: Comparison, layout: TableLayout = USUAL) -> Table:
    design, records, labels = comparison.design, comparison.records, layout.labels
    across = column_axis(records, design)
    study = study_axis(design)
    others = [axis for axis in design.plan_axes if axis not in (across, *study)]
    # Studies that are compared stand one below the other.
    rows = ["dist", "statistic", *study]
    ranks = {k: {v: i for i, v in enumerate(labels_of(records, k))} for k in rows}
    ordered = sorted(
        sorted(records, key=lambda r: [ranks[k][r[k]] for k in rows]) if study else records,
        key=lambda r: [r[axis] for axis in others if axis != "removals"],
    )
    by = [*others, "alpha"]
    figures = [f for panel in grouped(ordered, by).values() for f in _power_figures(panel)]
    panels = (
        [] if layout.arranged else _undefined_panels(records, [*others, *study], across, labels)
    )
    critical = any(r["calibration"] != "nested" for r in records)
    notes = [SE_NOTE + (" It includes the error of the critical value." if critical else "")]
    powers = {r["dist"] for r in records if not r["is_size"]}
    if sizes := dict.fromkeys(
        labels.law(r["dist"])
        + (f" in {labels.value(study[0], r[study[0]])}" if r["dist"] in powers else "")
        for r in records
        if r["is_size"]
    ):
        why = ", as the null hypothesis holds there" if list(sizes) != [labels.law(NULL)] else ""
        what = "figures" if layout.arranged and "dist" not in layout.rows else "rows"
        notes.append(f"The {what} for {', '.join(sizes)} are sizes{why}.")
    notes += study_notes(design) + comparison.calibration_notes(labels)
    notes += comparison.size_warning(labels)
    notes += _precision_note([r for r in records if design.study_of(r).is_of_rates], design)
    notes += undefined_note(records, "count as not rejected")
    notes += gap_notes(records, "power", comparison.finished) + _summary_note(design)
    columns = [*_coordinates(design), "alpha", "power", "se", *extra_columns(design), "calibration"]
    title = titled("Size" if all(r["is_size"] for r in records) else "Power", design)
    table = Table(title, columns, records, panels, notes, BEST, _size_key(records))
    return layout.applied(table, [Section(figures, by, rows, across)], design)


def best_table(comparison: Comparison) -> Table:
    """The most powerful tests against each alternative. There must be a winner somewhere."""
    design = comparison.design
    across = column_axis(comparison.records, design)
    others = [axis for axis in design.plan_axes if axis != across]
    winners = [r for r in comparison.records if r["best"]]
    cells, rivals = [], len(grouped(comparison.records, ["statistic"]))
    for tied in grouped(winners, ["dist", *design.panel.axes, "alpha"]).values():
        tied.sort(key=lambda r: -r["power"])
        names = " = ".join(NAMES.statistic(r["statistic"]) + r["off_level"] for r in tied)
        if len(tied) == rivals:
            names = "all tie" + "".join(sorted({r["off_level"] for r in tied}))
        cells.append({**tied[0], "best": f"{names}: {with_error(tied[0]['power'], tied[0]['se'])}"})
    panels = pivot(
        cells,
        panels=[*others, "alpha"],
        rows=["dist"],
        across=across,
        entries=lambda group: [Entry(r["best"]) for r in group],
    )
    panels = [
        replace(
            p,
            header=["dist", *(f"{across} = {label}" for label in p.header[1:])],
            stubs=len(p.header),
            spanner="",
        )
        for p in panels
    ]
    notes = [
        f"Each cell names the test with {BEST}. Then comes that power, with its standard error."
    ]
    columns = [*design.panel.axes, "alpha", "best"]
    return Table("", columns, cells, panels, notes, legend=_size_key(winners))


def moments_table(dataset: xr.Dataset, design: Design, layout: TableLayout = USUAL) -> Table:
    records = tidy(dataset)
    figures = quantities(records, MOMENTS)
    section = Section(figures, ["dist", "statistic"], plan_columns(design), QUANTITY)
    notes = [SE_NOTE, "Kurtosis is 3 for a normal law.", *study_notes(design)]
    notes += undefined_note(records, "are left out") + gap_notes(
        records, "mean", dataset.attrs["finished"]
    )
    columns = [*_coordinates(design), *FIELDS[:-2], *extra_columns(design)]
    table = Table(titled("Moments", design), columns, records, [], notes)
    return layout.applied(table, [section], design)


def _far_tail_note(records: Sequence[Record], infos: Mapping[str, StatisticInfo]) -> list[str]:
    """Undefined replications do not count, so this can ask for more than the query's warning."""
    needs: dict[float, int] = {}
    for r in (r for r in records if r["undefined"] < 1):
        mass = r["alpha"] * used_tails(infos[r["statistic"]].tail).max()
        mass *= 1 - r["undefined"] * (r["undefined"] > _FEW_UNDEFINED)
        if (needed := replications_needed(mass)) > r["replications"]:
            needs[r["alpha"]] = max(needed, needs.get(r["alpha"], 0))
    takes = "; ".join(f"alpha = {alpha:g} takes {count:,}" for alpha, count in needs.items())
    note = (
        f"Fewer than {FEWEST_BEYOND} replications lie beyond some of these values, so neither they "
        f"nor their errors can be trusted: {takes} replications."
    )
    return [note] if needs else []


def _precision_note(records: Sequence[Record], design: Design) -> list[str]:
    short = sum(
        r["alpha"] in TABLE_LEVELS
        and r.get("calibration") != "oracle"
        and r["se"] > (design.study_of(r).spec.precision or math.inf)
        for r in records
    )
    note = f"Not within the precision asked for: {short:,} of these. Raise replications to go on."
    return [note] if short else []


def _power_figures(records: Sequence[Record]) -> list[Figure]:
    """Rivals share the decimals that their typical error supports; a less precise one has fewer."""
    known = grouped((r for r in records if math.isfinite(r["se"])), ["dist"])
    typical = {dist: median(r["se"] for r in rivals) for (dist,), rivals in known.items()}

    def figure(record: Record) -> Figure:
        power, se = record["power"], record["se"]
        decimals = supported_decimals(max(se, typical[record["dist"]])) if se > 0 else None
        text = with_error(power, se, decimals)
        return Figure(record, "power", "se", True, text, record["off_level"], record["best"])

    return list(map(figure, records))


def _undefined_panels(
    records: Sequence[Record], others: list[str], across: str, labels: Labels
) -> list[Panel]:
    """A row for each law and statistic that is often undefined; one row where all are alike."""
    shown: list[Record] = []
    for members in grouped(records, [*others, "dist"]).values():
        known = [r for r in members if math.isfinite(r["undefined"])]
        cells = grouped(known, [across]).values()
        if varies(known, "statistic") and not any(varies(cell, "undefined") for cell in cells):
            known = [{**cell[0], "statistic": "all"} for cell in cells]
        for row in grouped(known, ["statistic"]).values():
            if any(r["undefined"] >= _UNDEFINED_SHOWN for r in row):
                shown += row
    panels = pivot(
        shown,
        panels=others,
        rows=["dist", "statistic"],
        across=across,
        entries=lambda group: [Entry(f"{r['undefined']:.3f}") for r in group],
        naming=labels,
    )
    lead = "Share of undefined replications"
    return [replace(p, caption=f"{lead}: {p.caption}" if p.caption else lead) for p in panels]


def _size_key(records: Sequence[Record]) -> list[str]:
    return [SIZE_KEY] if any(record["off_level"] for record in records) else []


def _summary_note(design: Design) -> list[str]:
    note = f"From histograms: a critical value is within {RELATIVE_ERROR:.2%} of exact."
    return [note] if any(study.spec.keep == "summary" for study in design.studies.values()) else []


def _coordinates(design: Design) -> list[str]:
    return [*design.panel.axes, "statistic"]


def extra_columns(design: Design) -> list[str]:
    return [
        "undefined",
        "replications",
        *(["r"] if design.counts_failures else []),
        *(["stop_time"] if design.stop_times else []),
    ]


def plan_columns(design: Design) -> list[str]:
    """With the number of failures beside the share that it comes from."""
    axes = design.plan_axes
    if design.counts_failures and "observed" in axes:
        axes.insert(2, "r")
    return axes
