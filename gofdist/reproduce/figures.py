"""A printed figure beside ours, and the verdict on the pair."""

import csv
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from importlib import resources
from typing import NamedTuple, Self

AGREES, EXPLAINED, UNEXPLAINED = "agrees", "explained", "unexplained"
NOT_COMPUTED, NOT_PRINTED = "not computed", "not printed"
ERRORS_ALLOWED = 4.0
"""Among some 2,000 simulated figures, chance alone puts one beyond this in about one run of 8."""


class Estimate(NamedTuple):
    value: float
    se: float = 0.0
    replications: int = 0
    """0 for a value that is not simulated."""


@dataclass(frozen=True, kw_only=True)
class Figure:
    quantity: str
    statistic: str = ""
    dist: str = "null"
    n: float = math.nan
    observed: float = math.nan
    alpha: float = math.nan
    calibration: str = ""
    printed: str = ""
    """As text, since its last digit says how it was rounded."""
    ours: Estimate = field(default=Estimate(math.nan))
    allowance: float = 0.0
    """How far apart chance, and the paper's numerical method, may put the two."""
    explanation: str = ""

    def beside(self, ours: Estimate, their_replications: int = 0, their_error: float = 0.0) -> Self:
        """With our value. `their_error` is relative, for a figure that the paper integrated."""
        variance = ours.se**2
        if ours.replications and their_replications and self.printed:
            if self.quantity in ("power", "p_value"):  # a rate near 0 or 1 understates its error
                between = (ours.value + float(self.printed)) / 2
                variance = max(variance, between * (1 - between) / ours.replications)
            variance *= 1 + ours.replications / their_replications
        allowance = ERRORS_ALLOWED * math.sqrt(variance) + their_error * abs(ours.value)
        return replace(self, ours=ours, allowance=allowance)

    def explained(self, explanation: str, *, shown: bool) -> Self:
        """A difference gets an explanation only where this run has `shown` that it applies."""
        applies = shown and self.verdict == UNEXPLAINED
        return replace(self, explanation=explanation) if applies else self

    @property
    def gap(self) -> float:
        return abs(self.ours.value - float(self.printed))

    @property
    def agrees(self) -> bool:
        return self.verdict == AGREES

    @property
    def verdict(self) -> str:
        if not self.printed:
            return NOT_PRINTED
        if math.isnan(self.ours.value + self.allowance):
            return NOT_COMPUTED
        rounding = 0.5 * 10.0 ** int(Decimal(self.printed).as_tuple().exponent)
        if self.gap <= self.allowance + rounding:
            return AGREES
        return EXPLAINED if self.explanation else UNEXPLAINED


@dataclass(frozen=True)
class Section:
    """One of a paper's tables, or one that it lacks."""

    label: str
    title: str
    figures: Sequence[Figure]
    rows: Sequence[str]
    across: str | None = None
    panels: Sequence[str] = ()
    notes: Sequence[str] = ()
    finding: str = ""
    """A line for the summary."""
    evidence: bool = False
    """Whether it reads printed figures a second time, another way, and so is not counted."""


def printed_table(paper: str, table: int) -> list[Figure]:
    text = (resources.files(__package__) / "printed" / f"{paper}.csv").read_text(encoding="utf-8")
    return [
        Figure(
            quantity=row["quantity"],
            statistic=row["statistic"],
            dist=row["dist"],
            n=math.inf if row["n"] == "inf" else int(row["n"]),
            observed=float(row["observed"] or math.nan),
            alpha=float(row["alpha"] or math.nan),
            printed=row["printed"],
        )
        for row in csv.DictReader(text.splitlines())
        if row["table"] == str(table)
    ]


def agreeing(figures: Iterable[Figure]) -> str:
    verdicts = [figure.agrees for figure in figures if figure.printed]
    return f"{sum(verdicts)} of {len(verdicts)}"
