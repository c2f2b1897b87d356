"""What `gofdist run` ends with: a first look at the results, and what to try next."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from gofdist.cli.options import show

if TYPE_CHECKING:
    from gofdist.store import Store
    from gofdist.study.design import Design

_EXCERPT_REPLICATIONS = 1_000_000


def load_ending() -> None:
    """Its imports take most of its time."""
    import_module("gofdist.report.studies.brief")


def print_ending(stores: Sequence["Store"], location: str) -> None:
    """Of the first study: the largest n, and at most a screenful."""
    from gofdist.analysis.analyses import Analyses
    from gofdist.report.formats.plain import printable
    from gofdist.report.studies.brief import critical_values_in_brief, power_in_brief
    from gofdist.report.studies.comparison import compare, usable_calibration
    from gofdist.report.studies.tables import comparison_table, critical_table

    # The first blocks alone, so that a vast study does not end with a long query.
    store, whole = stores[0], stores[0].design.spec
    first = min(whole.replications, math.ceil(_EXCERPT_REPLICATIONS / store.block) * store.block)
    design = store.design.model_copy(update={"spec": whole.changed(replications=first)})
    results, selection = Analyses(replace(store, design=design)), _last_plans(design)
    no_plugin = usable_calibration(design, {}) == "oracle"
    if design.spec.alternatives and not no_plugin:
        dists, statistics = design.panel.axes["dist"][:3], design.spec.statistics[:5]
        comparison = compare(results, dist=dists, statistic=statistics, **selection)
        table = comparison_table(comparison)
        table = replace(table, panels=table.panels[:1])
        paragraphs = power_in_brief(comparison)
    else:
        table = critical_table(
            results.table(statistic=design.spec.statistics[:2], **selection), design
        )
        paragraphs = critical_values_in_brief(table.records, design)
    show(replace(table, notes=(), bold_marks="", legend=()), "text")
    for lines in paragraphs:
        click.echo("\n".join(["", *map(printable, lines)]))

    quoted = printable(shlex.quote(location))
    part = f", which has {whole.replications:,} replications" if first < whole.replications else ""
    if stores[1:]:
        part += f", which holds {len(stores)} studies; --sel study=NAME picks one"
    click.echo(f"\nThat is an excerpt from {quoted}{part}. For more, with every note:")
    click.echo(f"  gofdist table {quoted} --sel n={max(design.spec.n)}")
    if design.spec.alternatives:
        calibration = " --calibration oracle" if no_plugin else ""
        click.echo(f"  gofdist power {quoted} --alpha 0.1{calibration}")
    click.echo(f"  gofdist moments {quoted} --sel dist=null --format csv")
    if design.parameters:
        click.echo(f"  gofdist estimates {quoted}")
    click.echo(f"  gofdist plot {quoted}")
    click.echo(f"  gofdist report {quoted} -o report.html")


def _last_plans(design: "Design") -> dict[str, Any]:
    """Selects the largest n, at up to four levels of censoring."""
    n = max(design.spec.n)
    plans = [plan for plan in design.panel.plans if plan[0] == n]
    plans = [plan for plan in plans if plan[2:] == plans[0][2:]][-4:]
    axes = zip(list(design.panel.axes)[1:], zip(*plans, strict=True), strict=True)
    return {name: sorted(set(labels)) for name, labels in axes}
