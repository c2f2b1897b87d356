"""The tables of limit laws: critical values and p-values."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from gofdist.core.asymptotics import Limit
from gofdist.core.asymptotics.distributions import CorrectedNormal, Normal
from gofdist.report.formats.table import (
    MISSING,
    TWO_SIDED_NOTE,
    Entry,
    Panel,
    Table,
    grouped,
    pivot,
    spell,
)

Limits = Mapping[tuple[str, float], Limit]
"""By statistic and observed."""

TB_NOTE = "tb is not N(0, 1): the fit follows the number of failures, which shrinks its variance."


def five_digits(value: float) -> str:
    return f"{value:z#.5g}".rstrip(".") if math.isfinite(value) else MISSING


def limit_table(limits: Limits, alphas: Sequence[float], n: int | None, setting: str) -> Table:
    records = [
        _record(limit, observed, n) | {"alpha": alpha, "critical_value": value, "tail": tail}
        for (_, observed), limit in limits.items()
        for alpha in alphas
        for tail, value in zip(("lower", "upper"), limit.critical_values(alpha, n), strict=True)
        if limit.tail in (tail, "two-sided")
    ]
    panels = []
    for members in grouped(records, ["statistic"]).values():
        two_sided = len({record["tail"] for record in members}) > 1
        panels += pivot(
            members,
            panels=["quantity"] if two_sided else ["quantity", "tail"],
            rows=["observed", *(["tail"] if two_sided else [])],
            across="alpha",
            entries=lambda group: [Entry(five_digits(r["critical_value"])) for r in group],
        )
    notes = _laws(limits, n, alphas)
    notes += [TWO_SIDED_NOTE] if any(limit.tail == "two-sided" for limit in limits.values()) else []
    columns = ["observed", "statistic", "alpha", "critical_value", "tail", "quantity", "n"]
    return Table(_title("critical values", setting, n), columns, records, panels, notes)


def p_value_table(limits: Limits, values: Sequence[float], n: int | None, setting: str) -> Table:
    records: list[dict[str, Any]] = [
        _record(limit, observed, n)
        | {"value": value, "p_value": limit.p_value(value, n), "tail": limit.tail}
        for (_, observed), limit in limits.items()
        for value in values
    ]
    header = ["statistic", "tail", "observed", "value", "p_value"]
    rows = [
        [*(Entry(spell(r[name])) for name in header[:-1]), Entry(_p_value(r["p_value"]))]
        for r in records
    ]
    columns = ["observed", "statistic", "value", "p_value", "tail", "n"]
    title = _title("p-values", setting, n)
    return Table(title, columns, records, [Panel("", header, rows, 3)], _laws(limits, n, [0.05]))


def _p_value(p: float) -> str:
    return f"{p:.4g}" if p >= 1e-300 else "<1e-300"


def _record(limit: Limit, observed: float, n: int | None) -> dict[str, Any]:
    name = limit.statistic.name
    quantity = limit.quantity if n is None else name
    return {"observed": observed, "statistic": name, "quantity": quantity, "n": n or math.inf}


def _title(what: str, setting: str, n: int | None) -> str:
    return f"Asymptotic {what}: {setting}" + (f", applied to n = {n:,}" if n else "")


def _laws(limits: Limits, n: int | None, alphas: Sequence[float]) -> list[str]:
    notes, alpha = [], min(alphas, key=lambda level: abs(level - 0.05))
    for (name, observed), limit in limits.items():
        tends = f"{limit.quantity} tends to {limit.description}"
        if isinstance(limit.law, CorrectedNormal):
            size = 2 * limit.law.tails(Normal(0, 1).point(alpha / 2, upper=True))[1]
            tends = (
                f"At observed = {observed:g}, {tends}; a test at alpha = {alpha:g} "
                f"that takes it for N(0, 1) has size {_p_value(size)} in the limit"
            )
            notes.append(TB_NOTE)
        elif limit.statistic.declaration.name == "tb":
            tends = f"At observed = {observed:g}, {tends}"
        if n is None and limit.quantity != name:
            tends += f"; --n gives the values of {name} itself"
        notes.append(f"{tends}.")
    return list(dict.fromkeys(notes))
